"""A schedule of whole appropriations, from the coming fiscal year until the unfunded liability is paid."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from valuation.funding.contribution import Contribution, YearsCost
from valuation.funding.outlook import HORIZON
from valuation.funding.year import Standing, Terms, fund_year
from valuation.model.finance.funding_rules import Schedule
from valuation.model.problems import InputError, Problem

STEEPEST = 0.5
YEARS_AFTER = 2
"""Shown after the end year, with the normal cost alone."""


@dataclass(frozen=True)
class ScheduledYear:
    year: int
    contribution: Contribution
    member_contributions: float
    """As they fall, without interest."""
    opening: float
    """The unfunded liability at the start of the plan year that the appropriation pays for."""
    recognized: float
    closing: float
    decided: bool
    """Whether it was budgeted, or set by an earlier valuation."""

    @property
    def appropriation(self) -> float:
        return float(self.contribution.employer)


def draw_up(
    terms: Terms,
    standing: Standing,
    unfunded: float,
    costs: YearsCost,
    least_total: Callable[[int, float], float],
    recognized: Sequence[float],
    file: str,
) -> tuple[Terms, tuple[ScheduledYear, ...]]:
    """With the terms, in which a rise that was to be found is now a number.

    Raises InputError for a schedule that does not pay off the unfunded liability by its end year.
    """
    schedule = terms.settings.schedule
    assert schedule
    _check_start(schedule, standing, unfunded, file)
    budgeted = {each.year for each in schedule.budgeted}
    last = max(schedule.end_year - standing.year, 0)

    def years_under(rules: Terms) -> list[ScheduledYear]:
        years, now, owed, unlagged = [], standing, unfunded, rules.with_no_lag()
        for t in range(min(max(last, rules.settings.amortization.years_ahead) + YEARS_AFTER + 1, HORIZON)):
            cost, gain = costs.in_year(t), sum(recognized[t : t + 1])
            funded = fund_year(unlagged, now, owed, [cost], least_total(t, owed))
            closing = float(funded.amortized.following.balances.sum()) - gain
            closing = closing if abs(closing) >= 0.5 else 0.0
            decided = t < len(standing.set_ahead) or now.year in budgeted
            years.append(
                ScheduledYear(now.year, funded.due, cost.member_contributions, owed, gain, closing, decided)
            )
            now, owed = funded.following, closing
        return years

    def rising(rate: float) -> Terms:
        settled = schedule.model_copy(update={"increase": rate})
        return replace(terms, settings=terms.settings.model_copy(update={"schedule": settled}))

    if schedule.increase == "least":
        # In hundredths of a point, as a board adopts it.
        low, high = -1, round(STEEPEST * 10_000)
        while high - low > 1:
            middle = (low + high) // 2
            paid_off = years_under(rising(middle / 10_000))[last].closing <= 0
            low, high = (low, middle) if paid_off else (middle, high)
        terms = rising(high / 10_000)
    years = years_under(terms)
    if (left := years[last].closing) > 0:
        fault = (
            f"The schedule does not pay off the unfunded liability of {unfunded:,.0f} by {schedule.end_year}: "
            f"{left:,.0f} is left. That year's appropriation is {years[last].appropriation:,.0f}, and would "
            f"have to be {years[last].appropriation + left / terms.to_year_end:,.0f}."
        )
        cure = 'Allow a greater increase, or a later end year. With increase = "least" and no limit, the rise is found.'
        raise InputError(Problem(file, "funding.schedule", fault, cure))
    return terms, tuple(years)


def _check_start(schedule: Schedule, standing: Standing, unfunded: float, file: str) -> None:
    key, first = "funding.schedule", standing.year
    if schedule.end_year < first and unfunded >= 0.5:
        fault = (
            f"The schedule ended in {schedule.end_year}, but {unfunded:,.0f} is still owed as {first} begins."
        )
        raise InputError(Problem(file, f"{key}.end_year", fault, "Give a later year, or amortize in layers."))
    if schedule.end_year - first >= HORIZON - YEARS_AFTER - 1:
        fault = (
            f"{schedule.end_year} is {schedule.end_year - first} years after the schedule's first, {first}."
        )
        raise InputError(Problem(file, f"{key}.end_year", fault, "Give a year within 95 of it."))
    known = standing.set_ahead or standing.last is not None or any(b.year == first for b in schedule.budgeted)
    if schedule.stepped and not known:
        fault = f"Each appropriation rises from the last, but neither {first - 1}'s nor {first}'s is known."
        raise InputError(Problem(file, f"{key}.budgeted", fault, f"Add {{ year = {first}, amount = … }}."))
