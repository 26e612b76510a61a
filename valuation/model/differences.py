"""The keys in which two plans differ, each with its class, and a plan with some of them put back."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, fields, is_dataclass, replace
from typing import Any, get_args

import numpy as np
from pydantic import AfterValidator, BaseModel

from valuation.model.assumptions.group import Group
from valuation.model.assumptions.life_tables import BaseTable, Scale
from valuation.model.key_classes import ChangeClass, KeyClass, declared_class
from valuation.model.plan import Plan
from valuation.model.section import Loaded, Section

Path = tuple[str, ...]

OWN_MEASURES = ("gasb", "market", "forecast")
"""Sections that move no funding figure. Their own measures tell of their changes."""
_SERVES = {
    "drop_entry": ("drop",),
    "early_retirement": ("early_retirement",),
    "disability": ("disability",),
    "duty_disability_share": ("disability",),
    "duty_death_share": ("death",),
    "elections": ("forms",),
    "disability_elections": ("forms",),
    "lump_sum_election": ("cash_balance",),
    "participation": ("coverage",),
    "married_share": ("death", "normal_form", "deferral", "benefits"),
}
"""The assumptions that exist only for the sake of a provision, which cannot be priced without them."""
_COSTS = ("claims", "premium", "trend", "premium_trend")


class _Absent:
    """In place of an entry that a table of names does not have."""

    def __bool__(self) -> bool:
        return False


ABSENT = _Absent()


@dataclass(frozen=True, eq=False)
class Difference:
    path: Path
    key_class: ChangeClass
    before: Any
    after: Any
    is_fraction: bool = False
    goes_with: str = ""
    """The provision that this assumption came or went with."""

    @property
    def key(self) -> str:
        return ".".join(self.path)

    @property
    def owners(self) -> Path:
        """The group, the tier, or both, that the key belongs to."""
        if self.path[0] == "groups" and self.path[2:3] == ("tiers",):
            return self.path[1], self.path[3]
        return self.path[1:2] if self.path[0] in ("groups", "tiers") else ()

    @property
    def within(self) -> Path:
        """The rest of the path: below the owners, or else below the section."""
        return self.path[2 * len(self.owners) or 1 :]


def comparable(this: Plan, last: Plan) -> tuple[Plan, Plan]:
    """Both plans, with a group's assumptions written out in full for each tier that has its own in either."""
    shared = [name for name in this.groups if name in last.groups]
    groups: tuple[dict[str, Group], dict[str, Group]] = dict(this.groups), dict(last.groups)
    for name in shared:
        now, then = this.groups[name], last.groups[name]
        for tier in now.tiers | then.tiers:
            # A tier that only one of the plans has keeps that plan's assumptions.
            sources = now if tier in this.tiers else then, then if tier in last.tiers else now
            for into, source in zip(groups, sources, strict=True):
                kind, whole = type((now.tiers | then.tiers)[tier]), source.in_tier(tier)
                own = kind.model_construct(**{key: getattr(whole, key) for key in kind.model_fields})
                into[name] = into[name].model_copy(update={"tiers": into[name].tiers | {tier: own}})
    return this.model_copy(update={"groups": groups[0]}), last.model_copy(update={"groups": groups[1]})


def differences(this: Plan, last: Plan) -> list[Difference]:
    """Between plans that are `comparable`. A section, group or tier that only one of them has is passed over."""
    found: list[Difference] = []
    for key, field in Plan.model_fields.items():
        before, after, key_class = getattr(last, key), getattr(this, key), declared_class(field)
        if key_class is None or key in OWN_MEASURES or before is None or after is None:
            continue
        if key in ("groups", "tiers"):
            before, after = (
                {name: each[name] for name in after if name in before} for each in (before, after)
            )
        if key_class != "data" or key in ("assets", "cost_groups"):  # these two hold methods among their data
            found += _walk(before, after, (key,), key_class, False, this.changes.classes)
    provisions = {each.within[0] for each in found if each.path[0] == "tiers" and each.key_class == "benefit"}
    return [_with_its_provision(each, provisions, this.changes.classes) for each in found]


def _walk(
    before: Any,
    after: Any,
    path: Path,
    key_class: KeyClass,
    is_fraction: bool,
    stated: Mapping[str, KeyClass],
) -> Iterator[Difference]:
    key_class = stated.get(".".join(path), key_class)
    if same(before, after):
        return
    if isinstance(before, Section) and type(before) is type(after):
        for key, field in type(before).model_fields.items():
            own, fraction = (
                declared_class(field) or key_class,
                _is_fraction([field.annotation, *field.metadata]),
            )
            yield from _walk(getattr(before, key), getattr(after, key), (*path, key), own, fraction, stated)
    elif isinstance(before, dict) and isinstance(after, dict):
        for key in before | after:
            pair = before.get(key, ABSENT), after.get(key, ABSENT)
            yield from _walk(*pair, (*path, key), key_class, is_fraction, stated)
    elif key_class != "data":
        there = before or after
        if not (before and after) and getattr(there, "kind", None) == "none":
            # A COLA of no kind promises nothing, and holds only the increases that are assumed.
            inner = list(
                _walk(type(there).model_construct(kind="none"), there, path, key_class, False, stated)
            )
            if not inner:
                return
            key_class = "assumption" if any(each.key_class == "assumption" for each in inner) else key_class
        yield Difference(path, key_class, before, after, is_fraction)


def _with_its_provision(each: Difference, provisions: set[str], stated: Mapping[str, KeyClass]) -> Difference:
    if each.within[:1] == ("coverage",) and each.path[-1] in _COSTS and each.key not in stated:
        # A cost that comes or goes is a benefit that does.
        return replace(each, key_class="benefit") if each.before is None or each.after is None else each
    if each.path[0] != "groups" or (each.before and each.after) or each.key in stated:
        return each
    served = [key for key in _SERVES.get(each.within[0], ()) if key in provisions]
    return replace(each, key_class="benefit", goes_with=served[0]) if served else each


def _is_fraction(hints: Iterable[Any]) -> bool:
    """Whether a key's declaration makes it a rate or a share, which a report shows in percent."""
    for hint in hints:
        if isinstance(hint, Loaded):
            found = hint.kind in ("probabilities", "increases", "multipliers", "trend") or _is_fraction(
                [hint.written]
            )
        elif isinstance(hint, AfterValidator):
            found = getattr(hint.func, "__qualname__", "").startswith("fraction_between")
        else:
            found = _is_fraction(get_args(hint))
        if found:
            return True
    return False


def fraction_keys(section: Section) -> set[str]:
    declared = type(section).model_fields.items()
    return {key for key, field in declared if _is_fraction([field.annotation, *field.metadata])}


def put_back(plan: Plan, these: Iterable[Difference]) -> Plan:
    """The plan with these keys as they were before. Whatever is not touched stays the plan's own object."""
    for each in these:
        plan = _with(plan, each.path, each.before)
    return plan


def _with(table: Any, path: Path, value: Any) -> Any:
    key, *rest = path
    if rest:
        value = _with(table[key] if isinstance(table, dict) else getattr(table, key), tuple(rest), value)
    if isinstance(table, dict):
        return {name: each for name, each in (table | {key: value}).items() if each is not ABSENT}
    return table.model_copy(update={key: value})


def same(one: Any, other: Any, alike: set[tuple[int, int]] | None = None) -> bool:
    """Equality of meaning: it looks into tables and formulas, whatever files, names or spacing they came with."""
    one, other = _meaning(one), _meaning(other)
    if one is other or type(one) is not type(other):
        return one is other or (isinstance(one, int | float) and one == other)
    if isinstance(one, np.ndarray):
        return np.array_equal(one, other, equal_nan=one.dtype.kind == "f")
    # A formula's tree may reach one definition by many ways.
    alike = set() if alike is None else alike
    if is_dataclass(one):
        labels = ("name", "notes") if isinstance(one, BaseTable | Scale) else ("source",)
        names = [field.name for field in fields(one) if field.name not in labels]
        if (id(one), id(other)) in alike or all(
            same(getattr(one, n), getattr(other, n), alike) for n in names
        ):
            alike.add((id(one), id(other)))
            return True
        return False
    if isinstance(one, BaseModel):
        one, other = dict(one), dict(other)
    if isinstance(one, dict):
        return one.keys() == other.keys() and all(same(one[key], other[key], alike) for key in one)
    if isinstance(one, list | tuple):
        return len(one) == len(other) and all(same(a, b, alike) for a, b in zip(one, other, strict=True))
    return bool(one == other)


def _meaning(value: Any) -> Any:
    value = getattr(value, "tree", value)
    while getattr(value, "op", None) == "definition":
        value = value.args[0]
    return value
