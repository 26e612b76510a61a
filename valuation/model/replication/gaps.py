"""How far our figures are from the other actuary's, by line and by member."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from valuation.model.replication.settings import Line, Replication

ROUNDING = 1e-12
BREAKDOWNS = ("status", "group", "tier")


@dataclass(frozen=True)
class LineGap:
    """`members` is how many our figure covers, where that is known."""

    line: Line
    ours: float | None
    tolerance: float
    members: float | None

    @property
    def difference(self) -> float | None:
        return None if self.ours is None else self.ours - self.line.their_figure

    @property
    def gap(self) -> float | None:
        """For a rate, the difference; otherwise the difference as a share of their figure."""
        if self.difference is None or self.line.measured_in == "rate":
            return self.difference
        return self.difference / abs(self.line.their_figure) if self.line.their_figure else None

    @property
    def within(self) -> bool:
        if self.gap is None:
            return self.difference is not None and abs(self.difference) < 0.5
        return abs(self.gap) <= self.tolerance + ROUNDING

    def as_json(self) -> dict[str, Any]:
        line = self.line
        return {
            **{"label": line.label, "page": line.page, "result": line.ours, "of": line.of.names},
            **{"unit": line.measured_in, "theirs": line.their_figure, "ours": self.ours},
            **{"difference": self.difference, "gap": self.gap, "tolerance": self.tolerance},
            **{"within_tolerance": self.within, "note": line.note},
        }


@dataclass(frozen=True, eq=False)
class MeasureGaps:
    """`ranked` has a row for each member with both values, the largest difference in dollars first: `id`,
    BREAKDOWNS, `theirs`, `ours`, `difference`, `gap` and `within_tolerance`."""

    measure: str
    ranked: pd.DataFrame
    not_given: int
    """Matched members whose cell is empty in their file."""

    def summed(self, rows: pd.DataFrame | None = None) -> dict[str, Any]:
        """`gross_gap` adds the differences without their signs, so that errors cannot offset one another."""
        rows = self.ranked if rows is None else rows
        theirs, ours = float(rows["theirs"].sum()), float(rows["ours"].sum())
        size = float(rows["theirs"].abs().sum())
        return {
            **{"records": len(rows), "outside_tolerance": int((~rows["within_tolerance"]).sum())},
            **{"theirs": theirs, "ours": ours, "gap": (ours - theirs) / abs(theirs) if theirs else None},
            "gross_gap": float(rows["difference"].abs().sum()) / size if size else None,
        }

    def by(self, column: str) -> dict[str, dict[str, Any]]:
        return {str(name): self.summed(rows) for name, rows in self.ranked.groupby(column, observed=True)}

    def largest(self, most: int) -> pd.DataFrame:
        return self.ranked[~self.ranked["within_tolerance"]].head(most)


@dataclass(frozen=True, eq=False)
class MemberGaps:
    measures: Sequence[MeasureGaps]
    only_ours: Sequence[str]
    only_theirs: Sequence[str]
    tolerance: float
    least_gap: float
    shown: int

    @property
    def within(self) -> bool:
        matched = not self.only_ours and not self.only_theirs
        return matched and all(each.ranked["within_tolerance"].all() for each in self.measures)

    def as_json(self) -> dict[str, Any]:
        unmatched = {"only_ours": self.only_ours, "only_theirs": self.only_theirs}
        return {
            **{"tolerance": self.tolerance, "least_gap": self.least_gap, "within_tolerance": self.within},
            **{key: {"records": len(ids), "ids": ids[: self.shown]} for key, ids in unmatched.items()},
            "measures": {
                each.measure: {
                    **each.summed(),
                    "not_given": each.not_given,
                    **{f"by_{column}": each.by(column) for column in BREAKDOWNS},
                    "largest": each.largest(self.shown).drop(columns="within_tolerance"),
                }
                for each in self.measures
            },
        }


@dataclass(frozen=True, eq=False)
class Gaps:
    settings: Replication
    lines: Sequence[LineGap]
    members: MemberGaps | None

    def as_json(self) -> dict[str, Any]:
        within = all(each.within for each in self.lines) and (self.members is None or self.members.within)
        return {
            "source": self.settings.source,
            "within_tolerance": within,
            "lines": [each.as_json() for each in self.lines],
            "members": self.members and self.members.as_json(),
        }


def member_gaps(
    ours: pd.DataFrame, theirs: pd.DataFrame, tolerance: float, least_gap: float, shown: int
) -> MemberGaps:
    """Both have `id` and the same measures, and `ours` has BREAKDOWNS. NaN in `theirs` is a value not given."""
    places = _places(pd.Index(ours["id"], dtype=object), pd.Index(theirs["id"], dtype=object))
    matched, measures = ours.iloc[places[places >= 0]], []
    for measure in theirs.columns.drop("id"):
        rows = matched[["id", *BREAKDOWNS]].assign(
            theirs=theirs[measure].to_numpy()[places >= 0], ours=matched[measure]
        )
        rows = rows[rows["theirs"].notna()]
        difference, size = rows["ours"] - rows["theirs"], rows["theirs"].abs()
        within = difference.abs() <= np.maximum((tolerance + ROUNDING) * size, least_gap)
        rows = rows.assign(
            difference=difference, gap=difference / size.where(size > 0), within_tolerance=within
        )
        order = np.argsort(-difference.abs().to_numpy(), kind="stable")
        measures.append(
            MeasureGaps(measure, rows.iloc[order].reset_index(drop=True), len(matched) - len(rows))
        )
    only_ours = ours["id"][np.bincount(places[places >= 0], minlength=len(ours)) == 0]
    return MemberGaps(measures, list(only_ours), list(theirs["id"][places < 0]), tolerance, least_gap, shown)


def _places(ours: pd.Index, theirs: pd.Index) -> np.ndarray:
    """Each of their ids' place among ours, or −1. Ids left over match if only case or leading zeros differ."""
    places = ours.get_indexer(theirs)
    spare, lost = np.setdiff1d(np.arange(len(ours)), places), np.flatnonzero(places < 0)
    if len(spare) and len(lost):
        loose = [ids.str.lstrip("0").str.casefold() for ids in (ours[spare], theirs[lost])]
        sure = [~ids.duplicated(keep=False) for ids in loose]
        found = loose[0][sure[0]].get_indexer(loose[1][sure[1]])
        places[lost[sure[1]]] = np.append(spare[sure[0]], -1)[found]
    return np.asarray(places)
