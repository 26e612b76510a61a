"""Proposed assumptions: today's, moved toward the smoothed experience as far as it is credible."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from valuation.model.arrays import Floats
from valuation.model.assumptions.group import Group, InService, SelectPeriod
from valuation.model.assumptions.rates import AXES, RateTable
from valuation.model.members.census import SEXES
from valuation.study.ratios import MORTALITY, exit_ratios, pay_increases
from valuation.study.statistics import Standard, smooth_means, smooth_ratios

KeyPath = tuple[str, ...]
"""Below `groups` in the plan file."""

DECIMALS = 6
FEWEST_EXITS = 10
"""Nothing is proposed from fewer: one death where 0.01 was expected would multiply a rate many times."""
# Each assumption's keys, and the axis along which it is studied unless its table has only the other.
TABLES: dict[str, tuple[tuple[str, ...], str]] = {
    "retirement": (("retirement", "early_retirement", "first_eligibility_bump"), "age"),
    "drop_entry": (("drop_entry",), "age"),
    "withdrawal": (("withdrawal", "select_withdrawal"), "service"),
    "disability": (("disability",), "age"),
    "salary_increase": (("salary_increase",), "service"),
}


@dataclass(frozen=True)
class Proposal:
    """New tables, or factors on mortality by (group, role, sex)."""

    tables: Mapping[KeyPath, RateTable] = field(default_factory=dict)
    factors: Mapping[tuple[str, str, int], float] = field(default_factory=dict)

    def applied(self, groups: Mapping[str, Group]) -> dict[str, Group]:
        changed = dict(groups)
        for (name, role, sex), factor in self.factors.items():
            mortality = changed[name].mortality.scaled(factor, (role,), (sex,))
            changed[name] = changed[name].model_copy(update={"mortality": mortality})
        for path, table in self.tables.items():
            changed = _replaced(changed, path, table)
        return changed

    def listed(self) -> pd.DataFrame:
        """Every table's rates, under its key in the plan file."""
        frames = {".".join(("groups", *path)): rate_rows(table) for path, table in self.tables.items()}
        listed = pd.concat(frames, names=["key"]).reset_index("key")
        return listed[[name for name in ("key", *AXES, "rate") if name in listed]]


def rate_rows(table: RateTable) -> pd.DataFrame:
    """A table as its file has it: a column for each axis, then `rate`."""
    cells = np.argwhere(~np.isnan(table.values))
    rows = pd.DataFrame(cells + table.first, columns=table.axes).assign(rate=table.values[tuple(cells.T)])
    return rows.assign(sex=np.array(SEXES)[rows.sex]) if "sex" in rows else rows


def propose(
    exposed: pd.DataFrame, raised: pd.DataFrame, groups: Mapping[str, Group], standard: Standard
) -> dict[str, Proposal]:
    """By assumption, for those that the history moves."""
    proposals = {"mortality": Proposal(factors=_mortality_factors(exposed, standard))}
    for assumption in TABLES:
        tables = {}
        for name, group in groups.items():
            axis = axis_of(assumption, group)
            if assumption == "salary_increase":
                change = _pay_change(raised[raised.group == name], axis, standard)
            else:
                rows = (exposed.group == name) & (exposed.decrement == assumption) & ~exposed.forced
                change = _rate_change(exposed[rows], axis, standard)
            if change is not None:
                for path, table in _tables_of(assumption, group):
                    tables[(name, *path)] = _changed(table, change, added=assumption == "salary_increase")
        proposals[assumption] = Proposal(tables)
    return {name: proposal for name, proposal in proposals.items() if proposal.tables or proposal.factors}


def axis_of(assumption: str, group: Group) -> str:
    usual = TABLES[assumption][1]
    axes = {axis for _, table in _tables_of(assumption, group) for axis in table.axes} & {"age", "service"}
    return axes.pop() if len(axes) == 1 else usual


def _mortality_factors(exposed: pd.DataFrame, standard: Standard) -> dict[tuple[str, str, int], float]:
    """A plan is too small to show mortality's shape, so it keeps its table's and changes the level.

    The level goes by amounts where all are known, since liabilities do.
    """
    deaths = exposed[exposed.decrement.isin(list(MORTALITY))]
    prefix = "amount_" if deaths.amount.notna().all() else ""
    cells = exit_ratios(deaths, ["group", "sex"], standard)
    factors = (1 + cells[f"{prefix}credibility"] * (cells[f"{prefix}ratio"].fillna(1) - 1)).round(3)
    return {
        (cell.group, MORTALITY[cell.decrement], SEXES.index(cell.sex)): float(factor)
        for cell, factor in zip(cells.itertuples(), factors, strict=True)
        if factor != 1 and cell.actual >= FEWEST_EXITS
    }


def _rate_change(exposed: pd.DataFrame, axis: str, standard: Standard) -> RateTable | None:
    exposed = exposed[exposed.rate > 0]
    if exposed.weight[exposed.left].sum() < FEWEST_EXITS:
        return None
    credibility = exit_ratios(exposed, [], standard).credibility.item()
    cells = _every_year(exit_ratios(exposed, [axis], standard), axis, ["actual", "expected"])
    ratios = smooth_ratios(cells.actual.to_numpy(), cells.expected.to_numpy())
    return RateTable(1 + credibility * (ratios - 1), (axis,), (int(cells.index[0]),))


def _pay_change(raised: pd.DataFrame, axis: str, standard: Standard) -> RateTable | None:
    if len(raised) < 2:
        return None
    credibility = pay_increases(raised, [], standard).credibility.item()
    cells = pay_increases(raised, [axis], standard)
    error = np.maximum((cells.high - cells.actual) / standard.z, 1e-6)
    cells = _every_year(
        cells.assign(gap=cells.actual - cells.expected, precision=error**-2), axis, ["gap", "precision"]
    )
    gaps = smooth_means(cells.gap.to_numpy(), cells.precision.to_numpy())
    return RateTable(credibility * gaps, (axis,), (int(cells.index[0]),))


def _every_year(cells: pd.DataFrame, axis: str, columns: list[str]) -> pd.DataFrame:
    cells = cells.set_index(cells[axis].astype(int))[columns]
    return cells.reindex(range(cells.index.min(), cells.index.max() + 1), fill_value=0.0)


def _changed(table: RateTable, change: RateTable, *, added: bool) -> RateTable:
    """Over the axes of both. A rate of 1 stays 1: it ends the table."""
    ends: dict[str, list[int]] = {}
    for each in (table, change):
        for axis, first, size in zip(each.axes, each.first, each.values.shape, strict=True):
            ends.setdefault(axis, []).extend((first, first + size - 1))
    ranges = {axis: np.arange(min(ends[axis]), max(ends[axis]) + 1) for axis in AXES if axis in ends}
    point = dict(zip(ranges, np.ix_(*ranges.values()), strict=True))
    now, by = table.at(**point), change.at(**point)
    rates: Floats = np.clip(now + by, -0.5, 0.5) if added else np.where(now == 1, 1, np.minimum(now * by, 1))
    return RateTable(
        rates.round(DECIMALS), tuple(ranges), tuple(int(at[0]) for at in ranges.values()), "proposed"
    )


def _tables_of(assumption: str, group: Group) -> Iterator[tuple[KeyPath, RateTable]]:
    holders: dict[KeyPath, InService] = {(): group} | {
        ("tiers", name): own for name, own in group.tiers.items()
    }
    for prefix, holder in holders.items():
        for key in TABLES[assumption][0]:
            if isinstance(value := getattr(holder, key), RateTable):
                yield (*prefix, key), value
            elif isinstance(value, SelectPeriod) and isinstance(value.rates, RateTable):
                yield (*prefix, key, "rates"), value.rates


def _replaced(holder: Any, path: KeyPath, table: RateTable) -> Any:
    if not path:
        return table
    key, below = path[0], path[1:]
    if isinstance(holder, dict):
        return holder | {key: _replaced(holder[key], below, table)}
    return holder.model_copy(update={key: _replaced(getattr(holder, key), below, table)})
