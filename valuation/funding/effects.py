"""Each change's own effect, and the way from last year's contribution to this year's.

Every figure is a whole funding valuation of today's members under other terms, so it follows whatever rules the
plan funds by.
"""

import operator
from collections.abc import Callable, Iterator
from dataclasses import asdict, astuple, dataclass, replace
from typing import Any

from valuation.engine.projection import Projection
from valuation.engine.valuation import Valuation
from valuation.funding.changes import Changes, measure_changes, revalued
from valuation.funding.off_year import from_a_year_ago
from valuation.funding.valuation import FundingValuation, as_one_pool, value_funding
from valuation.funding.what_if import with_smaller_losses
from valuation.funding.years_changes import Change, Term, list_changes
from valuation.model.difference_words import GROUPS_POLICIES
from valuation.model.finance.funding import StatedChanges
from valuation.model.finance.prior_year import Determined, PriorYear
from valuation.model.key_classes import ChangeClass
from valuation.model.problems import InputError


@dataclass(frozen=True)
class Costs:
    """The contribution is the employers' determined one. It and its rate are None for a plan that has none."""

    aal: float
    normal_cost: float
    contribution: float | None
    contribution_rate: float | None

    @classmethod
    def of(cls, valuation: Valuation, funding: FundingValuation | None) -> "Costs":
        if funding is None:
            return cls(valuation.aal, valuation.normal_cost, None, None)
        today = funding.today
        return cls(valuation.aal, valuation.normal_cost, today.determined_contribution, today.determined_rate)

    def __add__(self, other: "Costs") -> "Costs":
        return self._with(other, operator.add)

    def __sub__(self, other: "Costs") -> "Costs":
        return self._with(other, operator.sub)

    def _with(self, other: "Costs", operation: Callable[[float, float], float]) -> "Costs":
        pairs = zip(astuple(self), astuple(other), strict=True)
        figures: list[Any] = [None if None in pair else operation(*pair) for pair in pairs]
        return Costs(*figures)


@dataclass(frozen=True)
class Effect:
    change: Change
    costs: Costs | None
    """None for a change that cannot be valued apart from the next one, whose effect then includes it."""


@dataclass(frozen=True)
class Step:
    """`source` is one of SOURCES, or the class of a change."""

    source: str
    name: str
    contribution: float
    contribution_rate: float | None


SOURCES = {
    "normal_cost": "Normal cost and expenses, less members’ contributions",
    "earlier_bases": "Payments on the earlier unfunded liability, and any minimum",
    "contributions": "Contributions other than scheduled",
    "investment": "Investment gains and losses",
    "members": "Members’ experience",
    "experience": "The year’s experience",
}


@dataclass(frozen=True, repr=False)
class Effects:
    changes: Changes
    before: Costs
    """Today's members and assets, on last year's terms."""
    effects: tuple[Effect, ...]
    after: Costs
    prior_contribution: float | None
    prior_rate: float | None
    steps: tuple[Step, ...]
    """From last year's determined contribution to this year's. Empty unless both years have one."""

    def of_class(self, key_class: str) -> Costs:
        """The effects of all its changes together."""
        together = self.after - self.after
        for each in self.effects:
            if each.costs and each.change.key_class == key_class:
                together += each.costs
        return together

    def __repr__(self) -> str:
        return "<The year's changes: see as_json()>"

    def as_json(self) -> dict[str, Any]:
        unknown = dict.fromkeys(asdict(self.after))
        return {
            "from_plan_files": self.changes.measured,
            "before": asdict(self.before),
            "items": [
                {
                    "class": each.change.key_class,
                    "name": each.change.name,
                    "terms": [asdict(term) for term in each.change.terms],
                    **(asdict(each.costs) if each.costs else unknown),
                }
                for each in self.effects
            ],
            "after": asdict(self.after),
            "contribution": {
                "prior": {"contribution": self.prior_contribution, "contribution_rate": self.prior_rate},
                "steps": [asdict(step) for step in self.steps],
            }
            if self.steps
            else None,
        }


def measure_effects(valuation: Valuation, funding: FundingValuation | None) -> Effects | None:
    """None without a prior year."""
    plan, prior = valuation.plan, valuation.plan.prior
    if prior is None:
        return None
    if funding and funding.pooled:
        pooled = measure_effects(as_one_pool(valuation), funding.pooled)
        policies = [each for each in list_changes(plan, prior).changes if each.name == GROUPS_POLICIES]
        return pooled and _with_groups(pooled, Costs.of(valuation, funding), policies)
    changes = (funding and funding.changes) or measure_changes(valuation, prior)
    valuation = from_a_year_ago(valuation)
    stated = (plan.funding and plan.funding.stated_changes) or StatedChanges()
    assert changes.earlier
    order, after = changes.listed, Costs.of(valuation, funding)

    # What is only stated is in today's liability on any terms, so it is taken out as a loss would be.
    start = Valuation(changes.earlier.plan_without(order), changes.before, None) if order else valuation
    none_yet = replace(changes, amended=changes.before, provisions=0.0, assumptions=0.0)
    with_stated = stated.provisions + stated.assumptions
    before = _costs(start, none_yet, with_stated)

    effects, reached, so_far = [], before, none_yet
    key_class: ChangeClass
    for key_class, key, amount in (
        ("benefit", "provisions", stated.provisions),
        ("assumption", "assumptions", stated.assumptions),
    ):
        if amount:
            so_far, with_stated = _counting(so_far, key_class, amount), with_stated - amount
            term = Term((f"funding.stated_changes.{key}",), "", "none", "as the plan file states their cost")
            costs = _costs(start, so_far, with_stated)
            effects.append(
                Effect(Change(key_class, f"Other changes of {key_class}s", (term,)), costs - reached)
            )
            reached = costs

    for change, step in zip(order, _one_by_one(valuation, changes), strict=True):
        if step is None:
            effects.append(Effect(change, None))
            continue
        so_far = _counting(so_far, change.key_class, step.aal - reached.aal)
        costs = after if step is valuation else _costs(step, so_far)
        effects.append(Effect(change, costs - reached))
        reached = costs

    steps: list[Step] = []
    if prior.determined_contribution is not None and None not in (before.contribution, after.contribution):
        steps = [*_experience(start, prior, none_yet, before), *_steps_of(effects, before, after)]
    return Effects(
        changes,
        before,
        tuple(effects),
        after,
        prior.determined_contribution,
        prior.determined_rate,
        tuple(steps),
    )


def _with_groups(pooled: Effects, after: Costs, policies: list[Change]) -> Effects:
    """Changes are priced on the plan as one pool. Where cost groups' own policies or minimums give another
    contribution than that, the effects on it are not known here, and each group's own report has them."""
    pooled = replace(pooled, effects=(*pooled.effects, *(Effect(each, after - after) for each in policies)))
    if not policies and abs((after - pooled.after).contribution or 0.0) < 0.5:
        return pooled

    def without_contribution(costs: Costs) -> Costs:
        return Costs(costs.aal, costs.normal_cost, None, None)

    moved = after - Costs(0.0, 0.0, pooled.prior_contribution, pooled.prior_rate)
    return replace(
        pooled,
        before=without_contribution(pooled.before),
        effects=tuple(
            replace(each, costs=each.costs and without_contribution(each.costs)) for each in pooled.effects
        ),
        after=after,
        steps=(_step("cost_groups", moved, "The changes in the groups’ own contributions"),)
        * bool(pooled.steps),
    )


def _one_by_one(valuation: Valuation, changes: Changes) -> Iterator[Valuation | None]:
    """The valuation after each change, or None if it cannot be made. Only one new projection is held at a time."""
    assert changes.earlier
    order = changes.listed
    later = [change for change in order if change.key_class != "benefit"]
    known: list[tuple[Projection, Any]] = [
        (valuation.assumed, []),
        (changes.amended, later),
        (changes.before, order),
    ]
    for at in range(1, len(order)):
        undone = order[at:]
        moving = {change for change in undone if change.moves_liability}
        alike = (each for each in known if moving == {change for change in each[1] if change.moves_liability})
        try:
            projection = revalued(changes.earlier, undone, *next(alike, known[-1]))
        except InputError:
            yield None
            continue
        known[-1] = (projection, undone)
        yield Valuation(changes.earlier.plan_without(undone), projection, None)
    if order:
        yield valuation


def _counting(changes: Changes, key_class: ChangeClass, amount: float) -> Changes:
    if key_class == "benefit":
        return replace(changes, provisions=changes.provisions + amount)
    return replace(changes, assumptions=changes.assumptions + amount)


def _costs(valuation: Valuation, changes: Changes, taken_out: float = 0.0) -> Costs:
    """Terms that last year's policy cannot be applied to give no contribution."""
    try:
        funding = value_funding(valuation, changes)
        if funding and taken_out:
            plan = with_smaller_losses(valuation.plan, funding, members=taken_out)
            funding = value_funding(replace(valuation, plan=plan), changes)
    except InputError:
        funding = None
    costs = Costs.of(valuation, funding)
    return replace(costs, aal=costs.aal - taken_out)


def _experience(start: Valuation, prior: PriorYear, changes: Changes, before: Costs) -> list[Step]:
    """From last year's contribution to this year's on last year's terms."""
    funding = value_funding(start, changes)
    assert funding
    opening = Costs(0.0, 0.0, prior.determined_contribution, prior.determined_rate)
    if not (year := funding.unfunded_change):
        return [_step("experience", before - opening)]
    left_out = {
        "contributions": year.contribution_loss,
        "investment": year.investment_loss,
        "members": year.liability_loss,
    }
    expected = value_funding(
        replace(start, plan=with_smaller_losses(start.plan, funding, **left_out)), changes
    )
    assert expected and expected.determination
    reached, steps = Costs.of(start, expected), []
    rest = reached - opening
    if last := prior.contribution:
        moved = _current_cost(expected.determination.summary) - _current_cost(last)
        steps += [_step("normal_cost", moved), _step("earlier_bases", rest - moved)]
    else:
        steps.append(replace(_step("earlier_bases", rest), name="Normal cost, expenses and earlier payments"))
    for source in list(left_out):
        del left_out[source]
        costs_now = before
        if left_out:
            plan = with_smaller_losses(start.plan, funding, **left_out)
            costs_now = Costs.of(start, value_funding(replace(start, plan=plan), changes))
        steps.append(_step(source, costs_now - reached))
        reached = costs_now
    return steps


def _steps_of(effects: list[Effect], before: Costs, after: Costs) -> list[Step]:
    priced = [(each.change, each.costs) for each in effects if each.costs]
    if any(costs.contribution is None for _, costs in priced):
        return [_step("assumption", after - before, "All of the year’s changes")]
    return [_step(change.key_class, costs, change.name) for change, costs in priced]


def _step(source: str, costs: Costs, name: str = "") -> Step:
    return Step(source, name or SOURCES[source], costs.contribution or 0.0, costs.contribution_rate)


def _current_cost(parts: Determined) -> Costs:
    cost = parts.normal_cost + parts.expenses - parts.member_contributions
    return Costs(0.0, 0.0, cost, cost / parts.payroll if parts.payroll else None)
