"""The year's changes, from the two years' plan files, and today's plan without any of them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from valuation.funding.gain_loss.matching import match
from valuation.model import difference_words as words
from valuation.model.arrays import Mask
from valuation.model.changes import GrantedCola
from valuation.model.differences import Difference, comparable, differences, put_back, same
from valuation.model.fiscal_year import anniversary, years_apart
from valuation.model.health.carried import carried_forward
from valuation.model.health.plan import HealthPlan
from valuation.model.key_classes import ChangeClass
from valuation.model.members.census import OWN, Census
from valuation.model.members.granted_colas import without_colas
from valuation.model.plan import Plan, PriorValuation
from valuation.model.provisions.tier import Tier
from valuation.model.words import counted, listed, long_date, name, percent

CLASSES: tuple[ChangeClass, ...] = ("benefit", "assumption", "method")
_LAST_OF_ITS_CLASS = ("inflation", "payroll_growth", "investment_return")
_MEMBERSHIP = {"tier": words.topic_of("includes"), "group": "Who belongs to each group"}


@dataclass(frozen=True)
class Term:
    """One line of old beside new. It stands for all the `keys` that changed alike."""

    keys: tuple[str, ...]
    label: str
    before: str
    after: str


@dataclass(frozen=True, eq=False)
class Move:
    """Members whom a change put in another group or tier. `names` are those that they were in last year."""

    column: str
    rows: Mask
    names: np.ndarray


@dataclass(frozen=True, eq=False)
class Change:
    """All that changed in one topic, in whatever groups and tiers."""

    key_class: ChangeClass
    name: str
    terms: tuple[Term, ...]
    differences: tuple[Difference, ...] = ()
    cola: GrantedCola | None = None
    move: Move | None = None

    @property
    def moves_liability(self) -> bool:
        keys = (each for each in self.differences if each.path[0] not in ("funding", "assets", "cost_groups"))
        return bool(self.cola or self.move or any(each.key != "economy.payroll_growth" for each in keys))

    @property
    def sentence(self) -> str:
        return f"{self.name}: {self.detail}."

    @property
    def detail(self) -> str:
        parts = (
            f"{each.label}{', ' * bool(each.label)}"
            + (each.after if each.before == "none" else f"from {each.before} to {each.after}")
            for each in self.terms
        )
        return "; ".join(parts)


@dataclass(frozen=True, eq=False)
class Earlier:
    """`changes` are in the order in which they are priced: benefits, assumptions, methods."""

    plan: Plan
    last: Plan
    changes: tuple[Change, ...]
    unmatched: tuple[str, ...]
    as_written: Plan
    """`plan` before its groups were written out to be compared. The engine has sorted the members by these."""
    _censuses: dict[tuple[Change, ...], Census] = field(default_factory=dict)

    def plan_without(self, undone: Sequence[Change]) -> Plan:
        found = [each for change in undone for each in change.differences]
        same_groups = self.plan.tiers.keys() == self.last.tiers.keys() and all(
            each.path[0] != "groups" for each in found
        )
        plan = put_back(self.as_written if same_groups else self.plan, found)
        of_members = tuple(change for change in undone if change.cola or change.move)
        if not of_members and self.last.census.own.keys() <= plan.census.own.keys():
            return plan
        if any(change.move for change in of_members):
            gone = {key: getattr(self.last, key) | getattr(plan, key) for key in ("groups", "tiers")}
            plan = plan.model_copy(update=gone)
        if of_members not in self._censuses:
            census = _with_last_years_columns(plan.census, self.last.census)
            census = without_colas(census, [change.cola for change in of_members if change.cola])
            self._censuses[of_members] = _moved_back(census, plan, [c.move for c in of_members if c.move])
        return plan.model_copy(update={"census": self._censuses[of_members]})


def list_changes(plan: Plan, prior: PriorValuation) -> Earlier:
    this, last = plan, _as_recorded(plan, prior)
    if prior.plan is not None:
        years = years_apart(prior.plan.valuation_date, plan.valuation_date) or 0
        tiers = {key: _years_on(tier, years, plan.tiers.get(key)) for key, tier in prior.plan.tiers.items()}
        last = prior.plan.model_copy(update={"tiers": tiers, "funding": prior.plan.funding or last.funding})
        if isinstance(plan, HealthPlan) and isinstance(last, HealthPlan):
            this, last = carried_forward(plan, last, years)
    as_written = this
    this, last = comparable(this, last)

    by_topic: dict[tuple[ChangeClass, str], list[Difference]] = {}
    for each in sorted(differences(this, last), key=_place):
        by_topic.setdefault((each.key_class, _topic(each, plan)), []).append(each)
    changes = {
        topic: Change(*topic, _terms(found, this, last), tuple(found)) for topic, found in by_topic.items()
    }
    unmatched: list[str] = []
    if prior.plan is not None:
        key_class: ChangeClass
        for column, key_class in (("tier", "benefit"), ("group", "assumption")):
            topic = (key_class, _MEMBERSHIP[column])
            rules = changes.get(topic, Change(*topic, ()))
            move, terms = _moves(this, last, column, bool(rules.differences), unmatched)
            if terms or rules.terms:
                changes[topic] = Change(*topic, (*rules.terms, *terms), rules.differences, move=move)
    ordered = sorted([*_granted(plan, prior), *changes.values()], key=_order)
    return Earlier(this, last, tuple(ordered), tuple(unmatched), as_written)


def _topic(difference: Difference, plan: Plan) -> str:
    earns_nothing = isinstance(plan, HealthPlan) and not (plan.assets and plan.assets.market_value)
    if earns_nothing and difference.key == "economy.investment_return":
        return "Discount rate"
    return words.topic(difference)


def _place(difference: Difference) -> int:
    key = difference.path[-1]
    if difference.key_class == "assumption" and (topic := words.topic(difference)) in words.HEALTH_COSTS:
        return words.HEALTH_COSTS.index(topic) - len(words.HEALTH_COSTS)
    return _LAST_OF_ITS_CLASS.index(key) + 1 if key in _LAST_OF_ITS_CLASS else 0


def _order(change: Change) -> tuple[int, int]:
    return CLASSES.index(change.key_class), max(map(_place, change.differences), default=0)


def _as_recorded(plan: Plan, prior: PriorValuation) -> Plan:
    """Today's plan, with those of last year's terms that its figures record."""

    def updated(section: Any, **stated: Any) -> Any:
        return section.model_copy(update={key: each for key, each in stated.items() if each is not None})

    funding = plan.funding
    if funding:
        period = prior.amortization.model_dump() if prior.amortization else {}
        funding = updated(funding, amortization=updated(funding.amortization, **period))
    growth = None if plan.economy.payroll_growth is None else prior.payroll_growth
    return updated(
        plan,
        economy=updated(plan.economy, investment_return=prior.investment_return, payroll_growth=growth),
        method=updated(plan.method, cost_method=prior.cost_method),
        funding=funding,
    )


def _years_on(tier: Tier, years: int, now: Tier | None) -> Tier:
    """A pay cap that rose as it was assumed to, to the dollar, is no change of provisions."""
    if not isinstance(tier.pay_cap, float):
        return tier
    cap = tier.pay_cap * (1 + tier.pay_cap_growth) ** years
    if now and isinstance(now.pay_cap, float) and abs(now.pay_cap - cap) < 1:
        cap = now.pay_cap
    return tier.model_copy(update={"pay_cap": cap})


def _terms(found: Iterable[Difference], this: Plan, last: Plan) -> tuple[Term, ...]:
    definitions = [plan.origin.document.get("definitions", {}) for plan in (last, this)]
    alike: dict[tuple[str, str, str], list[Difference]] = {}
    for each in words.less_restated(found):
        alike.setdefault((words.detail(each), *words.before_and_after(each, *definitions)), []).append(each)
    terms = []
    for (detail, before, after), these in alike.items():
        # What a tier takes from its group is no change of its own.
        these = [one for one in these if not any(one.owners[:-1] == each.owners != () for each in these)]
        owners = [" in ".join(map(name, each.owners)) for each in these if each.owners]
        everyone = getattr(this, these[0].path[0]) if owners else ()
        whose = "" if {each.owners for each in these} == {(key,) for key in everyone} else listed(owners)
        label = ", ".join(part for part in (whose, detail) if part)
        terms.append(Term(tuple(each.key for each in these), label, before, after))
    return tuple(terms)


def _moves(
    this: Plan, last: Plan, column: str, new_rules: bool, unmatched: list[str]
) -> tuple[Move | None, list[Term]]:
    """A member's move is the plan's doing if it is to a new name, from one that is gone, or under new rules.

    Any other is a transfer, which is experience.
    """
    now, then = getattr(this, f"{column}s"), getattr(last, f"{column}s")
    if now.keys() == then.keys() and not new_rules:
        return None, []
    matching, census = match(last.census, this.census), this.census
    today = census.records[column].to_numpy(str)
    was = last.census.records[column].to_numpy(str)[matching.origin]
    is_new = ~np.isin(today, list(then))
    moved = matching.matched & (was != today) & (is_new | ~np.isin(was, list(now)) | new_rules)
    terms, weights = [], census.numbers("weight")
    pairs = sorted(set(zip(was[moved], today[moved], strict=True)))
    for old, new in pairs:
        rows = moved & (was == old) & (today == new)
        if _same_terms(then[old], now[new]):
            moved &= ~rows
        else:
            terms.append(
                Term((f"{column}s.{new}",), counted(weights[rows].sum(), "member"), name(old), name(new))
            )
    long_standing = ~matching.matched & (~census.has_status("active") | (census.numbers("service") > 2))
    for key in now:
        if key not in then and (today[long_standing] == key).any():
            unmatched.append(key)
        if column == "tier" and key not in then and all(key != new for _, new in pairs):
            terms.append(Term((f"tiers.{key}",), name(key), "none", "a new tier, for new members"))
    return Move(column, moved, was[moved]) if moved.any() else None, terms


def _same_terms(one: Any, other: Any) -> bool:
    apart = dict.fromkeys(("includes", "excludes", "extends"))
    return same(dict(one) | apart, dict(other) | apart)


def _with_last_years_columns(census: Census, last: Census) -> Census:
    """Those that only last year's formulas read. A new member is given a typical value."""
    columns = {}
    for column in last.own.keys() - census.own.keys() - {"hire_date"}:
        matching, values = match(last, census), last.own[column]
        columns[OWN + column] = np.where(
            matching.matched, values[matching.origin], pd.Series(values).median()
        )
    return Census(census.records.assign(**columns), census.notes) if columns else census


def _moved_back(census: Census, plan: Plan, moves: Sequence[Move]) -> Census:
    columns = {}
    for move in moves:
        names = census.records[move.column].to_numpy(object, copy=True)
        names[move.rows] = move.names
        columns[move.column] = pd.Categorical(names, list(getattr(plan, f"{move.column}s")))
    return Census(census.records.assign(**columns), census.notes) if columns else census


def _granted(plan: Plan, prior: PriorValuation) -> Iterator[Change]:
    known = {each.granted_on for each in prior.plan.changes.granted_colas} if prior.plan else set()
    since = anniversary(prior.valuation_date, -1) if prior.rolled_forward else prior.valuation_date
    for cola in sorted(plan.changes.granted_colas, key=lambda each: each.granted_on):
        if cola.granted_on > since and cola.granted_on not in known:
            size = [percent(cola.rate)] * bool(cola.rate) + [f"${cola.dollars:,.0f} a year"] * bool(
                cola.dollars
            )
            size[0] += f" of the first ${cola.first_dollars:,.0f}" if cola.first_dollars else ""
            granted = f"{listed(size)}, granted on {long_date(cola.granted_on)}"
            term = Term(("changes.granted_colas",), listed([*map(name, cola.tiers)]), "none", granted)
            yield Change("benefit", "Ad hoc cost-of-living increase", (term,), cola=cola)
