"""The actives who are expected to leave in the coming year, by what they will be at its end."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from valuation.engine.actives import pricing_for, workspace_for
from valuation.engine.basis import Basis, Floats
from valuation.engine.cells import environment
from valuation.engine.cohorts import ActiveBatch
from valuation.engine.loops import arrays as a
from valuation.engine.loops import first_year
from valuation.engine.loops.streams import LAST_AGE
from valuation.engine.projection import Projection
from valuation.engine.provisions.lives import death_rates, life, prices_of, streams_of
from valuation.engine.provisions.setting import Setting
from valuation.engine.year_ahead.payments import SURVIVORS, paid_in_first_year
from valuation.model.provisions.payment import Form

# What a leaver is at the year's end. The last three have no record then: they were paid off, or died.
RETIRED, IN_DROP, DEFERRED, DISABLED, SURVIVED, REFUNDED, CASHED_OUT, DEAD = range(8)
OUTCOMES = 8


@dataclass(frozen=True, eq=False)
class Exits:
    """By census record along the last axis, for a weight of 1, and 0 for members out of service."""

    chance: Floats
    """[outcome, record]"""
    liability: Floats
    """[outcome, record]: at the year's end, times the chance."""
    paid: Floats
    """[outcome, record]: during the year, times the chance."""
    paid_with_interest: Floats
    increases: Floats
    """[0 for the year just ended or 1 for the coming one, record]: of pay."""
    pay_credit: Floats


def expected_exits(projection: Projection) -> Exits:
    count = len(projection.plan.census)
    by_outcome, others = np.zeros((3, OUTCOMES, count)), np.zeros((4, count))
    for batch in projection.cohorts.batches:
        if isinstance(batch, ActiveBatch):
            careers, provisions = batch.members.careers, batch.resolved.provisions
            ages, service = np.repeat(careers[:, :2], careers[:, 4] - careers[:, 3], axis=0).T
            sums, growth = _walked(batch, projection.basis), 1 / projection.basis.discount[1]
            by_outcome[:, :, batch.rows] = _by_outcome(batch.setting, ages, sums, growth)
            others[:, batch.rows] = (
                (sums[first_year.PAID_WITH_INTEREST, :, 0] + growth * sums[first_year.LUMP_SUM, :, 0]).sum(
                    axis=0
                )
                + sums[first_year.LUMP_SUM, :, 1].sum(axis=0),
                provisions.tables[a.SALARY_INCREASE, np.maximum(ages - 1, 0), service],
                provisions.tables[a.SALARY_INCREASE, ages, service + 1],
                provisions.tables[provisions.pay_credit_table, ages, service + 1],
            )
    return Exits(by_outcome[0], by_outcome[1], by_outcome[2], others[0], others[1:3], others[3])


def _walked(batch: ActiveBatch, basis: Basis) -> Floats:
    resolved, setting, growth = batch.resolved, batch.setting, 1 / basis.discount[1]
    pricing = pricing_for(batch, basis)
    ages = pricing.youngest + np.arange(len(pricing.annuities))
    by_stream = np.zeros((len(ages), len(resolved.streams), first_year.SUMS - first_year.PAID))
    surroundings, every_age = environment(setting, basis), np.arange(LAST_AGE + 1)
    dying = surroundings._replace(death_rates=surroundings.death_rates.copy())
    dying.death_rates[:SURVIVORS, every_age, every_age] = 1.0
    for index, stream in enumerate(resolved.streams):
        streams = streams_of(stream, setting.sex, ages, 0, 1 - setting.sex, ages + setting.spouse_older_by)
        at_death = growth * prices_of(streams, dying, basis.discount_from_past())
        figures = (
            paid_in_first_year(streams, surroundings),
            paid_in_first_year(streams, surroundings, growth),
            at_death - paid_in_first_year(streams, dying, growth),
            stream.role == "disabled",
            stream.years == stream.certain_years,
        )
        by_stream[:, index] = np.column_stack(np.broadcast_arrays(*figures))
    sums = np.zeros((first_year.SUMS, a.CAUSES, 2, len(batch.rows)))
    first_year.walk_first_year(
        batch.members, resolved.provisions, pricing, by_stream, workspace_for(resolved, 1), sums
    )
    # A pension that starts at the year's end pays nothing in it.
    sums[first_year.PAID : first_year.LEFT_AT_DEATH + 1, :, 1] = 0.0
    return sums


def _by_outcome(setting: Setting, ages: a.Integers, sums: Floats, growth: float) -> Floats:
    """[chance, liability or paid; outcome; member], from sums by [cause, start or end of year, member]."""
    cause = np.arange(a.CAUSES)[:, None, None]
    died, pensioned = cause >= a.DEATH, sums[first_year.VALUE] > 0
    waits = (sums[first_year.DEFERRED] > 0) | (sums[first_year.NEARLY_DUE] > 0)
    # A deferred pension that is due by the year's end is as good as in payment.
    outcome = np.select(
        [died, cause == a.DROP_ENTRY, sums[first_year.DEFERRED] > 0, sums[first_year.DISABLED] > 0],
        [SURVIVED, IN_DROP, DEFERRED, DISABLED],
        RETIRED,
    )
    with_pension = sums[first_year.CHANCE] * pensioned * _share_with_pension(setting, outcome, waits, sums)
    without = sums[first_year.CHANCE] - with_pension
    paid_off = np.select([died, pensioned & ~waits], [DEAD, CASHED_OUT], REFUNDED)

    # One who leaves at the year's start may die before its end.
    rates = death_rates(setting.group.mortality, setting.valuation_date)
    spouse_ages = np.clip(ages + setting.spouse_older_by, 0, LAST_AGE)
    spouse_dies = rates[life("survivor", 1 - setting.sex), spouse_ages, spouse_ages]
    employee, retiree, disabled = (
        rates[life(role, setting.sex), ages, ages] for role in ("employee", "retiree", "disabled")
    )
    dies = np.select(
        [died, waits, outcome == DISABLED],
        [spouse_dies * (sums[first_year.CERTAIN] == 0), employee, disabled],
        retiree,
    )
    dies[:, 1] = 0.0
    left = np.where(died, 0.0, dies * sums[first_year.LEFT_AT_DEATH])
    group = setting.group
    continued = (left > 0) * np.where(
        outcome == DISABLED,
        _share_continued(setting, group.disability_elections, spouse_dies),
        _share_continued(setting, group.elections, spouse_dies),
    )

    figures, members = np.zeros((3, OUTCOMES * len(ages))), np.arange(len(ages))
    for figure, to, amounts in (
        (0, outcome, with_pension * (1 - dies)),
        (0, SURVIVED, with_pension * dies * continued),
        (0, DEAD, with_pension * dies * (1 - continued)),
        (0, paid_off, without),
        (1, outcome, growth * sums[first_year.VALUE] - sums[first_year.PAID_WITH_INTEREST] - left),
        (1, SURVIVED, left),
        (2, outcome, sums[first_year.PAID]),
        (2, np.where(without > 0, paid_off, outcome), sums[first_year.LUMP_SUM]),
    ):
        places = np.broadcast_to(to * len(ages) + members, amounts.shape)
        figures[figure] += np.bincount(places.ravel(), amounts.ravel(), figures.shape[1])
    return figures.reshape(3, OUTCOMES, -1)


def _share_with_pension(
    setting: Setting, outcome: a.Integers, waits: NDArray[np.bool_], sums: Floats
) -> Floats:
    """Of the leavers for whom a pension is valued, the share who are assumed to take one."""
    group, account = setting.group, setting.tier.cash_balance
    married = np.where(sums[first_year.CERTAIN] > 0, 1.0, group.married_share or 0.0)
    refunded = 0.0 if isinstance(group.refund_election, str) else group.refund_election
    cashed = group.lump_sum_election if account and account.with_formula != "sum" else 0.0
    shares: list[Floats | float] = [married, 1 - refunded, 1.0]
    return np.select([outcome == SURVIVED, waits, outcome == DISABLED], shares, 1 - cashed)


def _share_continued(setting: Setting, elections: dict[str, float], spouse_dies: Floats) -> Floats:
    """The share of new pensioners whose death in the year would leave someone a pension."""

    def continues(form: Form, married: float = 1.0) -> Floats:
        if form.certain_years > 1 or (form.payment_years or 0) > 1:
            return np.ones(len(spouse_dies))
        return bool(form.survivor_share) * married * (1 - spouse_dies)

    normal = continues(setting.tier.normal_form, setting.group.married_share or 0.0)
    return sum(
        (share * continues(setting.tier.forms[name]) for name, share in elections.items()),
        max(1 - sum(elections.values()), 0.0) * normal,
    )
