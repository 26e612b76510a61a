"""The actives who are expected to leave in the coming year, by what they will be at its end."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from valuation.engine.actives import ActiveBatch
from valuation.engine.basis import Floats
from valuation.engine.lives import life
from valuation.engine.loops import arrays as a
from valuation.engine.loops.annuities import LAST_AGE
from valuation.engine.projection import Projection
from valuation.engine.year_ahead.leavers import Leavers, leavers_of
from valuation.model.assumptions.group import Elections
from valuation.model.formulas import facts
from valuation.model.formulas.evaluation import Evaluator
from valuation.model.formulas.nodes import Node
from valuation.model.health.tier import HealthTier
from valuation.model.provisions.forms import Form

# What a leaver is at the year's end. The last three have no record then: they were paid off, or died.
RETIRED, IN_DROP, DEFERRED, DISABLED, SURVIVED, REFUNDED, CASHED_OUT, DEAD = range(8)
OUTCOMES = 8
AtExit = Callable[[Node], Floats]
"""By [start or end of year, member]."""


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


def expected_exits(projection: Projection) -> Exits:
    census, growth = projection.plan.census, 1 / projection.basis.discount[1]
    by_outcome, with_interest = np.zeros((3, OUTCOMES, len(census))), np.zeros(len(census))
    for batch in projection.cohorts.batches:
        if isinstance(batch, ActiveBatch):
            sums = leavers_of(batch, projection.basis)
            value = batch.assumptions.for_members(census, batch.rows)
            moments = {fact: value(fact) + np.arange(2)[:, None] for fact in (facts.AGE, facts.WHOLE_YEARS)}
            at_exit = batch.assumptions.for_members(census, batch.rows, moments)
            by_outcome[:, :, batch.rows] = _by_outcome(batch, partial(_or_nothing, at_exit), sums, growth)
            at_start = sums.paid_with_interest[:, a.AT_START] + growth * sums.lump_sum[:, a.AT_START]
            with_interest[batch.rows] = (at_start + sums.lump_sum[:, a.AT_END]).sum(axis=0)
    return Exits(by_outcome[0], by_outcome[1], by_outcome[2], with_interest)


def _or_nothing(value: Evaluator, part: Node) -> Floats:
    """The valuation has shown that nobody reaches what has no value."""
    return np.nan_to_num(value(part))


def _by_outcome(batch: ActiveBatch, at_exit: AtExit, sums: Leavers, growth: float) -> Floats:
    """[chance, liability or paid; outcome; member], from sums by [cause, start or end of year, member]."""
    cause = np.arange(a.EXITS)[:, None, None]
    sex, ages = batch.members.sex, batch.ages
    died, pensioned = cause >= a.DEATH, sums.value > 0
    waits = (sums.deferred != 0) | (sums.nearly_due != 0)
    if isinstance(batch.assumptions.tier, HealthTier):
        # Cover may cost less than nothing, and one who retires without any has still retired.
        pensioned = (sums.value != 0) | (cause == a.RETIREMENT) | (cause == a.DROP_ENTRY)
    # A deferred pension that is due by the year's end is as good as in payment.
    outcome = np.select(
        [died, cause == a.DROP_ENTRY, sums.deferred != 0, sums.disabled != 0],
        [SURVIVED, IN_DROP, DEFERRED, DISABLED],
        RETIRED,
    )
    with_pension = sums.chance * pensioned * _share_with_pension(batch, at_exit, outcome, waits, sums)
    without = sums.chance - with_pension
    paid_off = np.select([died, pensioned & ~waits], [DEAD, CASHED_OUT], REFUNDED)

    # One who leaves at the year's start may die before its end.
    rates = batch.assumptions.death_rates
    spouse_ages = np.clip(ages + batch.members.spouse_older_by, 0, LAST_AGE)
    spouse_dies = rates[life("survivor", 1 - sex), spouse_ages, spouse_ages]
    employee, retiree, disabled = (
        rates[life(role, sex), ages, ages] for role in ("employee", "retiree", "disabled")
    )
    dies = np.select(
        [died, waits, outcome == DISABLED],
        [spouse_dies * (sums.certain == 0), employee, disabled],
        retiree,
    )
    dies[:, 1] = 0.0
    left = np.where(died, 0.0, dies * sums.left_at_death)
    group = batch.assumptions.group
    continued = (left > 0) * np.where(
        outcome == DISABLED,
        _share_continued(batch, at_exit, group.disability_elections, spouse_dies),
        _share_continued(batch, at_exit, group.elections, spouse_dies),
    )

    figures, members = np.zeros((3, OUTCOMES * len(ages))), np.arange(len(ages))
    for figure, to, amounts in (
        (0, outcome, with_pension * (1 - dies)),
        (0, SURVIVED, with_pension * dies * continued),
        (0, DEAD, with_pension * dies * (1 - continued)),
        (0, paid_off, without),
        (1, outcome, growth * sums.value - sums.paid_with_interest - left),
        (1, SURVIVED, left),
        (2, outcome, sums.paid),
        (2, np.where(without > 0, paid_off, outcome), sums.lump_sum),
    ):
        places = np.broadcast_to(to * len(ages) + members, amounts.shape)
        figures[figure] += np.bincount(places.ravel(), amounts.ravel(), figures.shape[1])
    return figures.reshape(3, OUTCOMES, -1)


def _share_with_pension(
    batch: ActiveBatch, at_exit: AtExit, outcome: a.Integers, waits: NDArray[np.bool_], sums: Leavers
) -> Floats:
    """Of the leavers for whom a pension is valued, the share who are assumed to take one."""
    scope, group, account = (
        batch.assumptions.promise.scope,
        batch.assumptions.group,
        batch.assumptions.tier.cash_balance,
    )
    married = np.where(sums.certain > 0, 1.0, at_exit(scope("married")))
    refunded = 0.0 if isinstance(group.refund_election, str) else at_exit(scope.read(group.refund_election))
    cashed = (
        at_exit(scope.read(group.lump_sum_election)) if account and account.with_formula != "sum" else 0.0
    )
    shares: list[Floats | float] = [married, 1 - refunded, 1.0]
    return np.select([outcome == SURVIVED, waits, outcome == DISABLED], shares, 1 - cashed)


def _share_continued(
    batch: ActiveBatch, at_exit: AtExit, elections: Elections, spouse_dies: Floats
) -> Floats:
    """The share of new pensioners whose death in the year would leave someone a pension."""
    scope, tier = batch.assumptions.promise.scope, batch.assumptions.tier

    def continues(form: Form, married: Floats | float = 1.0) -> Floats:
        if form.certain_years > 1 or (form.payment_years or 0) > 1:
            return np.ones(len(spouse_dies))
        return bool(form.survivor_share) * married * (1 - spouse_dies)

    shares = {name: at_exit(scope.read(share)) for name, share in elections.items()}
    normal = np.maximum(1 - sum(shares.values()), 0.0) * continues(
        tier.normal_form, at_exit(scope("married"))
    )
    return sum((share * continues(tier.forms[name]) for name, share in shares.items()), normal)
