"""Claims by age from a blended premium: the pool's premiums, shared among its lives by their age factors."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from valuation.model.arrays import Floats
from valuation.model.formulas import facts
from valuation.model.formulas.evaluation import Evaluator
from valuation.model.formulas.members import calendar_facts, for_members
from valuation.model.formulas.nodes import Node, when
from valuation.model.health.benefits import Covered, spouse_is_known
from valuation.model.health.coverage import Life, Pooled
from valuation.model.health.plan import HealthPlan
from valuation.model.members.census import PENSIONERS
from valuation.model.problems import InputError, Problem
from valuation.model.provisions.promise import scope_of

Lives = tuple[Life, Floats, Floats, Floats]
"""Which of the household, with each one's number, sex and age."""


def with_pooled_claims(plan: HealthPlan, file: Path) -> HealthPlan:
    """A pool is every life that has a coverage of one name, in any tier. Lives on Medicare are a pool apart."""
    wanted = {
        (key, on_medicare): name
        for name, tier in plan.tiers.items()
        for key, coverage in tier.coverage.items()
        for _, on_medicare, terms in coverage.every_terms()
        if terms.age_factors is not None and terms.claims is None
    }
    if not wanted:
        return plan
    pools = {
        each: _pool(plan, *each, f"tiers.{name}.coverage.{each[0]}", file) for each, name in wanted.items()
    }
    tiers = {}
    for name, tier in plan.tiers.items():
        coverage = {
            key: each.with_pooled(
                {on_medicare: pool for (of, on_medicare), pool in pools.items() if of == key}
            )
            for key, each in tier.coverage.items()
        }
        tiers[name] = tier.model_copy(update={"coverage": coverage})
    return plan.model_copy(update={"tiers": tiers})


def _pool(plan: HealthPlan, key: str, on_medicare: bool, place: str, file: Path) -> Pooled:
    census, sums = plan.census, np.zeros(3)
    for tier_code, (name, tier) in enumerate(plan.tiers.items()):
        for group_code, (group_name, group) in enumerate(plan.groups.items() if key in tier.coverage else ()):
            covered = Covered(scope_of(group_name, name, group, tier, plan.method), key, tier.coverage[key])
            here = (census.codes("tier") == tier_code) & (census.codes("group") == group_code)
            for status in ("active", "drop", *PENSIONERS):
                if len(rows := np.flatnonzero(here & census.has_status(status))):
                    for lives in _lives(plan, covered, status, rows, on_medicare):
                        sums += _summed(plan, covered, lives, on_medicare)
    place += ".medicare" * on_medicare + ".age_factors"
    if np.isnan(sums).any():
        fault = "A life in the pool has no factor, premium or share: a table has a gap, or a census cell is empty."
        cure = 'Cover every age, with { file = "…", between = "step" } if need be.'
        raise InputError(Problem(str(file), place, fault, cure))
    if not sums[2] > 0:
        fault = "Nobody in the census is in this pool, so its claims cannot be worked out."
        raise InputError(Problem(str(file), place, fault, "Give `claims`, for a life whose factor is 1."))
    return Pooled(*map(float, sums))


def _lives(
    plan: HealthPlan, covered: Covered, status: str, rows: NDArray[np.intp], on_medicare: bool
) -> Iterator[Lives]:
    census, scope, group, coverage = plan.census, covered.scope, covered.group, covered.coverage
    value, working = for_members(census, rows, plan.valuation_date, {}), status in ("active", "drop")
    own = covered.elected * coverage.pool.actives
    spouses, known = own * coverage.pool.spouses, value(spouse_is_known(status)) > 0
    if not working:
        assumed = scope.read(group.retirees_covered)
        own = covered.in_census("coverage", assumed)
        spouses = covered.in_census("spouse_coverage", assumed * scope.read(group.spouses_covered))
    male, age, older_by = (
        value(facts.MALE),
        value(facts.AGE_TODAY),
        value(scope.whole(group.husband_older_by)),
    )
    lives: list[tuple[Life, Node, Floats, Floats]] = [
        ("survivor" if status == "survivor" else "member", own, male, age)
    ]
    if coverage.has_spouses and status != "survivor":
        recorded = census.ages(plan.valuation_date, "beneficiary_birth_date", rows)
        sexes = np.where(known, census.codes("beneficiary_sex")[rows], 1 - male)
        lives.append(("spouse", spouses, sexes, np.where(known, recorded, age + older_by * (1 - 2 * male))))
    for life, share, sex, ages in lives if coverage.has_spouses or status != "survivor" else ():
        count = census.numbers("weight", rows) * value(share)
        if working:
            # The employer's plan pays first for those at work, whatever their age.
            yield life, count * (not on_medicare), sex, ages
            continue
        never = value(when(share, scope.read(group.never_medicare), 0))
        for stage in coverage.stages:
            if bool(stage.on_medicare) == on_medicare:
                part = 1 - never if stage.on_medicare else 1.0 if stage.on_medicare is None else never
                yield life, count * part * ((stage.from_age <= ages) & (ages < stage.to_age)), sex, ages


def _summed(plan: HealthPlan, covered: Covered, lives: Lives, on_medicare: bool) -> Floats:
    life, count, sex, age = lives
    terms = covered.coverage.terms(life, on_medicare)
    if terms.age_factors is None or terms.claims is not None:
        return np.zeros(3)
    known = {facts.MALE: sex, facts.AGE: age, facts.AGE_TODAY: age}
    value = Evaluator({**calendar_facts(plan.valuation_date), **known})
    premium, factor = (value(covered.scope("of_payee", each)) for each in (terms.premium, terms.age_factors))
    weighed = (1.0, premium * covered.coverage.pool.claims_share, factor)
    return np.array([np.where(count != 0, count * each, 0).sum() for each in weighed])
