"""The whole plan's contribution, as the sum of its cost groups'."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from valuation.funding.amortization import Amortized, Bases
from valuation.funding.contribution import Contribution, YearsCost
from valuation.funding.outlook import HORIZON, Outlook
from valuation.funding.policy import Determination, Statutory
from valuation.funding.year import Standing


def combined(own: Determination, groups: Sequence[Determination]) -> Determination:
    """`own` is the plan's as if it had no groups, which gives the terms that forecasts go on under."""
    bases, payments = _merged([(each.bases, each.amortized.by_year) for each in groups])
    following, _ = _merged([(each.amortized.following, ()) for each in groups])
    bases = bases.with_payments_set(payments[: own.settings.amortization.wait])
    asked = sum(float(each.contribution.employer) for each in groups)
    # One group's surplus does not pay another's cost, so the total is at least the sum of what each is asked.
    floored = any(each.contribution.added_for_minimum for each in groups)
    contribution = replace(
        Contribution(*_sums([each.contribution for each in groups])), floor=asked * floored
    )
    set_ahead = tuple(map(sum, zip(*(each.standing.set_ahead for each in groups), strict=False)))
    statutory = None
    if any(each.statutory for each in groups):
        paid = sum(
            each.statutory.contribution if each.statutory else float(each.contribution.employer)
            for each in groups
        )
        rates = {each.settings.statutory_employer_rate for each in groups}
        rate = rates.pop() if len(rates) == 1 else paid / (contribution.payroll or np.inf)
        if outlook := _outlook([each.outlook_as_paid for each in groups]):
            statutory = Statutory(rate or 0.0, paid, outlook)
    settings = {"schedule": None, "statutory_employer_rate": statutory and statutory.rate}
    return replace(
        own,
        terms=replace(own.terms, settings=own.settings.model_copy(update=settings)),
        standing=Standing(bases, own.standing.year, set_ahead),
        cost=YearsCost(*_sums([each.cost for each in groups])),
        bases=bases,
        continues=any(each.continues for each in groups),
        restarted=all(each.restarted for each in groups),
        amortized=Amortized(payments, following),
        contribution=contribution,
        overriding_minimum=sum(each.overriding_minimum for each in groups),
        outlook=_outlook([each.outlook for each in groups]),
        statutory=statutory,
        credits=tuple(credit for each in groups for credit in each.credits),
        schedule=(),
    )


def share_of(bases: Bases, share: float, year: int) -> Bases:
    """A group's part of the plan's bases. The year's experience is left to the group's own new base."""
    kept = bases.where(np.array([name != f"Experience, {year}" for name in bases.names], dtype=bool))
    return replace(kept, balances=kept.balances * share).with_payments_set(
        [each * share for each in kept.payments_set]
    )


def _sums(parts: Sequence[Any]) -> list[float]:
    return [float(sum(amounts)) for amounts in zip(*(vars(each).values() for each in parts), strict=True)]


def _merged(groups: Sequence[tuple[Bases, Sequence[np.ndarray]]]) -> tuple[Bases, tuple[np.ndarray, ...]]:
    """Bases of one name and the same terms become one, with the sum of their payments in each year."""
    years = min(len(payments) for _, payments in groups)
    sums: dict[tuple[Any, ...], np.ndarray] = {}
    for bases, payments in groups:
        amounts = np.array([bases.balances, *payments[:years]])
        for at, name in enumerate(bases.names):
            terms = name, int(bases.years[at]), bool(bases.level_percent[at]), bases.ramps.get(at)
            sums[terms] = sums.get(terms, 0.0) + amounts[:, at]
    amounts = np.array(list(sums.values())).reshape(len(sums), years + 1).T
    merged = Bases(
        tuple(terms[0] for terms in sums),
        amounts[0],
        np.array([terms[1] for terms in sums], dtype=int),
        np.array([terms[2] for terms in sums], dtype=bool),
        ramps={at: terms[3] for at, terms in enumerate(sums) if terms[3]},
    )
    return merged, tuple(amounts[1:])


def _outlook(outlooks: Sequence[Outlook | None]) -> Outlook | None:
    """The plan is fully funded when its last group is. A group's own run-off ends when it owes nothing."""
    known = [each for each in outlooks if each]
    if len(known) < len(outlooks):
        return None
    ends = [each.years_to_full_funding for each in known]
    years = max(len(each.payments) for each in known)
    years = min(years, HORIZON) if None in ends else years

    def summed(by_group: list[Sequence[float] | np.ndarray], length: int) -> np.ndarray:
        total = np.zeros(length)
        for amounts in by_group:
            total[: len(amounts)] += amounts[:length]
        return total

    recognized = summed([each.recognized for each in known], max(len(each.recognized) for each in known))
    return Outlook(
        summed([each.balances for each in known], years + 1),
        summed([each.payments for each in known], years),
        None if None in ends else max(end or 0.0 for end in ends),
        tuple(recognized.tolist()),
        [sum(year) for year in zip(*(each.contributions for each in known), strict=False)],
    )
