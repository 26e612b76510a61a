"""One exhibit's members, as points with everything but their amounts."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from valuation.inputs.bands import Band
from valuation.inputs.exhibits import splits
from valuation.inputs.exhibits.fitting import Target, fit_members
from valuation.inputs.exhibits.printed import Printed, read_printed
from valuation.inputs.exhibits.ranges import band_at, restated
from valuation.inputs.exhibits.spread import ANY, Cell, Leaving, points_of
from valuation.inputs.rate_tables import load_rates
from valuation.inputs.source import Source
from valuation.model.arrays import Mask
from valuation.model.assumptions.rates import RateFile, RateTable, Written
from valuation.model.findings import shortened
from valuation.model.members.exhibits import LABELS, Exhibit
from valuation.model.problems import InputError, Problem, Problems, reworded
from valuation.model.section import refuse


@dataclass(frozen=True, eq=False)
class Members:
    """`said` gathers the sentences that tell the report's reader what was assumed."""

    name: str
    exhibit: Exhibit
    table: Printed | None
    cells: pd.DataFrame
    shapes: list[Cell]
    points: pd.DataFrame
    said: list[str]

    @property
    def key(self) -> str:
        return f"exhibits.{self.name}"


def members_of(name: str, exhibit: Exhibit, source: Source, today: date) -> Members:
    key, said = f"exhibits.{name}", list[str]()
    table = read_printed(exhibit, source, key, exhibit.codes) if exhibit.file else None
    cells = _cells(table, exhibit, key)
    shapes = _shapes(cells, table, exhibit, key)
    exits = [
        Leaving(
            rates_at(each.rates, source, 0, 1, place := f"{key}.exits[{number}]"),
            ANY if each.age is None else band_at(each.age, f"{place}.age"),
            ANY if each.service is None else band_at(each.service, f"{place}.service"),
        )
        for number, each in enumerate(exhibit.exits, 1)
    ]
    points = points_of(cells[["row", "count", *LABELS]], shapes, exhibit, exits)
    _check_entry(points, shapes, table, exhibit, key, said)
    pools = points[list(LABELS)].sum(axis=1) if exhibit.scale else points["cell"].astype(str)
    in_bands = [
        shape.has_age and (bool(label) or not shape.service)
        for shape, label in zip(shapes, cells["service"], strict=True)
    ]
    points = points.assign(exhibit=name, pool=f"{name}:" + pools, free=exhibit.scale or not all(in_bands))
    fit_members(points, Target(key, exhibit, np.ones(len(points), bool), said), first=True)
    points = splits.assume(points, exhibit, np.ones(len(points)))
    points = splits.apply_rules(points, exhibit, today, key)
    if (points["sex"] == "").any():
        raise refuse("The members' sex is not given.", "Add shares.sex = { F = 0.6, M = 0.4 }.", key)
    active = (points["status"] == "active").to_numpy()
    if (active != _in_service(points, shapes)).any():
        cure = "State the active members in an exhibit of their own."
        raise refuse("Members cannot be moved into or out of the status active.", cure, key)
    if active.any() and any("service" in {*each.values, *each.by_age} for each in (exhibit, *exhibit.rules)):
        cure = "Give active members' service by a table, or as the exhibit's `service`."
        raise refuse("`values` and `by_age` give service only to members who have left.", cure, key)
    points = splits.through_drop(splits.apply_forms(points, exhibit, today, key), exhibit, key)
    return Members(name, exhibit, table, cells, shapes, points, said)


def rates_at(entry: Written, source: Source, low: float, high: float, key: str) -> RateTable:
    with reworded(lambda each: each if each.file else replace(each, place=key)):
        rates = load_rates(entry, source, low=low, high=high)
    if {"years_to_retirement", "years_eligible"} & set(rates.axes):
        raise refuse("These rates go by the years to retirement.", "Give rates by age or service.", key)
    return rates


def rates_name(entry: Written) -> str:
    if isinstance(entry, RateFile) and entry.blend:
        return f"a blend from {' and '.join(dict.fromkeys(str(part.file or entry.file) for part in entry.blend))}"
    return f"{100 * entry:.4g}%" if isinstance(entry, float) else str(getattr(entry, "file", entry))


def _cells(table: Printed | None, exhibit: Exhibit, key: str) -> pd.DataFrame:
    if table is None and exhibit.count is None:
        raise refuse("The exhibit has no members.", "Name its table as `file`, or give their `count`.", key)
    if table is None:
        alone = {
            "row": 1,
            "age": "",
            "service": "",
            "count": exhibit.count,
            "average": np.nan,
            "total": np.nan,
        }
        cells = pd.DataFrame([alone])
    else:
        cells = table.cells[table.cells["count"] > 0].reset_index(drop=True)
        if cells.empty:
            raise InputError(
                Problem(table.file, "", f"The table has no members for census.{key}.", "Remove the exhibit.")
            )
    for label in LABELS:
        if label in cells and (label in exhibit.values or label in exhibit.shares):
            cure = f"Remove this key, or say in codes.{label} what the column's words stand for."
            way = "values" if label in exhibit.values else "shares"
            raise refuse(f"{exhibit.file} has a column of its own for this.", cure, f"{key}.{way}.{label}")
        if label not in cells:
            cells[label] = ""
    if (cells["status"] == "").any() and "status" not in {*exhibit.values, *exhibit.shares}:
        raise refuse("The members' status is not given.", 'Add values.status = "active", or the like.', key)
    return cells


def _shapes(cells: pd.DataFrame, table: Printed | None, exhibit: Exhibit, key: str) -> list[Cell]:
    stated = tuple(exhibit.shares.get("status", [str(exhibit.values.get("status"))]))
    problems = Problems()

    def band_of(axis: str, whole: str, label: str, row: int, example: str) -> Band | None:
        if label in bands[axis]:
            band = bands[axis][label]
            if band.high >= 0 and max(band.low, band.high if np.isfinite(band.high) else 0) < 120:
                return band
        if label and table:
            shown = shortened(label)
            cure = (
                f'Correct it, or give its range: census.{key}.bands.{axis} = {{ "{shown}" = "{example}" }}.'
            )
            problems.add(table.file, f"row {row}, {axis}", f'"{shown}" is not a band of years.', cure)
        elif getattr(exhibit, whole) is not None:
            return band_at(getattr(exhibit, whole), f"{key}.{whole}")
        else:
            cure = f'Give their range, as {whole} = "{example}", and the published average.{axis}.'
            if table:
                cure += f" Or name the table's column as columns.{axis}."
            problems.add("", key, f"Nothing gives the members' {axis}.", cure)
        return None

    bands = {
        axis: restated(
            table.bands[axis] if table else {},
            exhibit.bands.get(axis, {}),
            cells[axis],
            f"{key}.bands.{axis}",
        )
        for axis in ("age", "service")
    }
    shapes = []
    for row, age, service, status in zip(
        *(cells[name] for name in ("row", "age", "service", "status")), strict=True
    ):
        statuses = (status,) if status else stated
        active = "active" in statuses
        ages = band_of("age", "ages", age, row, "22-69" if active else "50-99")
        served = band_of("service", "service", service, row, "0-39") if service or active else None
        shapes.append(Cell(ages or ANY, served, statuses, age in (table.bands["age"] if table else ())))
    problems.refuse_if_any()
    return shapes


def _in_service(points: pd.DataFrame, shapes: list[Cell]) -> Mask:
    return np.array(["active" in shape.statuses for shape in shapes])[points["cell"].to_numpy(int)]


def _check_entry(
    points: pd.DataFrame,
    shapes: list[Cell],
    table: Printed | None,
    exhibit: Exhibit,
    key: str,
    said: list[str],
) -> None:
    """A cell with no room for hire at the youngest age keeps its members, at the oldest entry that it allows."""
    active = _in_service(points, shapes)
    entry = points["age"] - points["service"]
    if (impossible := active & (entry < 10)).any():
        fault = f"These members would have been hired by age {max(entry[impossible].iloc[0], 0):.0f}."
        where = (table.file, f"row {points['row'][impossible].iloc[0]}") if table else ("", key)
        raise InputError(Problem(*where, fault, "Check the bands, and that no count has slipped a column."))
    if (young := active & (entry < exhibit.youngest_hire - 0.5)).any():
        said.append(
            f"Members in cells that imply an earlier hire ({points['weight'][young].sum():,.0f}) are put at the "
            "oldest age and least service of their cells."
        )
