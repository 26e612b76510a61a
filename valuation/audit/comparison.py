"""Holds the engine's values for a sample of members against the plain valuation's."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

import numpy as np
import pandas as pd

from valuation.audit.career import DECREMENTS
from valuation.audit.interpreter import NotValued, NoValue
from valuation.audit.keys import keys_not_valued
from valuation.audit.members import members_of
from valuation.audit.sample import benefits_of, draw, shuffled
from valuation.audit.values import AT_MARKET, BY_DECREMENT, COLUMNS, OF_PAY, PlainValuation, Values
from valuation.model.plan import Plan

TOLERANCE = 1e-6
CENT = 0.01
"""Two amounts agree if they are within the tolerance's share of one another, or within a cent."""
MOST_TRIES = 6
"""Further members of a tier who are valued in search of a benefit that nobody drawn has."""


class Valued(Protocol):
    """The engine's results."""

    @property
    def members(self) -> pd.DataFrame: ...

    @property
    def totals(self) -> Mapping[str, Any]: ...

    @property
    def by_decrement(self) -> Mapping[str, Mapping[str, Any]]: ...


@dataclass(frozen=True, eq=False)
class Comparison:
    """`members` has a row for each figure of each member drawn, and `sums` for each total over them.

    `benefits` counts the members who have each one, by tier. `not_valued` is what the plain valuation could not do.
    """

    plan: Plan
    seed: int
    members: pd.DataFrame
    sums: pd.DataFrame
    benefits: Mapping[str, Mapping[str, int]]
    not_valued: tuple[str, ...]

    @property
    def agrees(self) -> bool:
        return bool(self.members["agrees"].all() and self.sums["agrees"].all() and not self.not_valued)

    @cached_property
    def drawn(self) -> pd.DataFrame:
        """A row a member."""
        by_member = self.members.groupby(["id", "status", "group", "tier"], sort=False)
        return by_member.agg(gap=("gap", "max"), agrees=("agrees", "all")).reset_index()

    @property
    def not_reached(self) -> list[str]:
        """The benefits that have no value for any member drawn."""
        return [f"{tier}: {name}" for tier, own in self.benefits.items() for name in own if not own[name]]


def compare(plan: Plan, whole: Valued, value: Callable[[Plan], Valued], count: int, seed: int) -> Comparison:
    """`whole` is the engine's valuation of the whole census, which is what a report rests on."""
    records, plain = shuffled(plan.census.records, seed), PlainValuation(plan)
    not_valued = [f"The key {key} is not known to the plain valuation." for key in keys_not_valued(plan)]
    found: dict[int, Values] = {}

    def add(rows: list[int]) -> None:
        for row, member in zip(rows, members_of(plan, rows), strict=True):
            try:
                found[row] = plain.of(member)
            except (NoValue, NotValued) as error:
                cause = f"it does not know {error}" if isinstance(error, NotValued) else error
                not_valued.append(
                    f"The plain valuation has no value in tiers.{member.record['tier']}: {cause}."
                )
                found[row] = Values(dict.fromkeys((*COLUMNS, *OF_PAY), np.nan), frozenset())

    def having(tier: str, benefit: str) -> int:
        return sum(
            benefit in each.benefits and records.at[row, "tier"] == tier for row, each in found.items()
        )

    add(draw(records, count))
    is_active = records["status"] == "active"
    for name, tier in plan.tiers.items():
        for of_actives in (True, False):
            wanted = [benefit for benefit, active in benefits_of(tier).items() if active == of_actives]
            others = records.index[(records["tier"] == name) & (is_active == of_actives)]
            for row in others[~others.isin(list(found))][:MOST_TRIES]:
                if not all(having(name, benefit) for benefit in wanted):
                    add([row])

    rows = sorted(found)
    sample = plan.model_copy(update={"census": plan.census.select(np.array(rows, np.intp))})
    values = [found[row] for row in rows]
    return Comparison(
        plan,
        seed,
        _by_member(sample, whole.members.take(rows), values),
        _sums(sample, value(sample), values),
        {name: {each: having(name, each) for each in benefits_of(tier)} for name, tier in plan.tiers.items()},
        tuple(dict.fromkeys(not_valued)),
    )


def _measured(plan: Plan, columns: tuple[str, ...]) -> list[str]:
    return [column for column in columns if plan.market.settings.measure or column not in AT_MARKET]


def _by_member(sample: Plan, engine: pd.DataFrame, values: list[Values]) -> pd.DataFrame:
    lines = []
    for record, own, plain in zip(
        sample.census.records.itertuples(), engine.to_dict("records"), values, strict=True
    ):
        for column in _measured(sample, COLUMNS):
            weight = 1.0 if column == "ean_rate" else record.weight
            who = record.id, record.status, record.group, record.tier
            lines.append((*who, column, own[column], weight * plain.columns[column]))
    return _judged(
        pd.DataFrame(lines, columns=["id", "status", "group", "tier", "measure", "engine", "plain"])
    )


def _sums(sample: Plan, engine: Valued, values: list[Values]) -> pd.DataFrame:
    weighted = list(zip(sample.census.numbers("weight").tolist(), values, strict=True))
    lines = [
        (
            "all",
            column,
            engine.totals[column],
            sum(weight * each.columns[column] for weight, each in weighted),
        )
        for column in _measured(sample, (*COLUMNS[:-1], *OF_PAY))
    ]
    for decrement in DECREMENTS:
        for column in _measured(sample, BY_DECREMENT):
            parts = (
                weight * each.by_decrement[decrement][column]
                for weight, each in weighted
                if each.by_decrement
            )
            lines.append((decrement, column, engine.by_decrement[decrement][column], sum(parts)))
    return _judged(pd.DataFrame(lines, columns=["decrement", "measure", "engine", "plain"]))


def _judged(lines: pd.DataFrame) -> pd.DataFrame:
    """The gap is relative, but to no less than the amount of which the tolerance is a cent; for a rate, to 1%."""
    least = np.where(lines["measure"] == "ean_rate", 0.01, CENT / TOLERANCE)
    gap = (lines["engine"] - lines["plain"]).abs() / np.maximum(lines["plain"].abs(), least)
    return lines.assign(gap=gap, agrees=gap <= TOLERANCE)
