"""A table with a row a plan: the user's own, headed by the keys of `[published]`, or a database's."""

from dataclasses import dataclass, replace
from difflib import get_close_matches
from math import isnan
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from valuation.inputs.published import database
from valuation.inputs.published.amounts import amounts_in_one_unit
from valuation.inputs.published.request import Request
from valuation.inputs.published.rows import PlanRow, plans_from_rows
from valuation.inputs.source import Source
from valuation.inputs.tables import Table, fold, read_table
from valuation.inputs.tables.units import RATE, figures
from valuation.inputs.tables.unread import warn_of_the_unseen
from valuation.model.problems import InputError, Problem, Problems
from valuation.model.published.checks import AMOUNTS, UNITS
from valuation.model.published.figures import NotValued, Published, PublishedPlan

COLUMNS = dict.fromkeys(Published.model_fields, ()) | {
    "name": ("plan", "plan name"),
    "valuation_date": ("date",),
    "aal": ("actuarial accrued liability",),
    "market_value_of_assets": ("mva",),
    "actuarial_value_of_assets": ("ava", "aav"),
    "investment_return": ("assumed return", "discount rate"),
    "salary_increase": ("salary scale",),
}
_CHOICES: dict[str, dict[str, tuple[str, ...]]] = {
    "units": {name: (name.removesuffix("s"),) for name in UNITS},
    "cost_method": {
        "entry_age_normal": ("entry age", "ean"),
        "projected_unit_credit": ("puc",),
        "unit_credit": ("traditional unit credit", "tuc"),
    },
}
_RATES = (
    *("investment_return", "inflation", "salary_increase", "cola", "cola_cap", "liability_return"),
    *("single_equivalent_rate", "prior_single_equivalent_rate"),
)
_USUAL_RATE = (0.002, 0.8)
_WHOLE = ("entry_age", "retirement_age")


@dataclass(frozen=True)
class ManyPlans:
    plans: list[PublishedPlan | NotValued]
    warnings: tuple[str, ...] = ()


def read_many_plans(source: Source, request: Request, sheet: str | None = None) -> ManyPlans:
    table = read_table(
        source.file,
        COLUMNS | dict.fromkeys(database.COLUMNS, ()),
        required=["name"],
        sheet=sheet,
        with_units=(*AMOUNTS, *_RATES),
    )
    warn_of_the_unseen(table)
    if not len(table):
        raise InputError(Problem(table.file, "", "There are no plans in it.", "Give a row for each plan."))
    from_database = database.is_extract(table)
    rows = database.read_rows(table, request) if from_database else _read_rows(table, request)
    problems, warnings = Problems(), []
    with problems.gathering():
        table.refuse_if_any()
    if not from_database and (unused := _unused_columns(table, problems)):
        warnings.append(f"These columns are not used: {', '.join(unused)}.")
    if totals := [row for row in rows if fold(row.name) in ("total", "totals", "grandtotal")]:
        warnings.append(f"Row {totals[0].number} looks like a row of totals, and is taken for a plan.")
    _find_repeats(rows, table.file, problems)
    with problems.gathering():
        plans = plans_from_rows(source, rows, request, own_figures=not from_database)
    problems.refuse_if_any()
    return ManyPlans(plans, tuple(warnings))


def _read_rows(table: Table, request: Request) -> list[PlanRow]:
    keys = [key for key in Published.model_fields if key in table]
    headers = {key: table.column(key).header for key in keys}
    columns = {key: _values(table, key) for key in keys if key not in AMOUNTS}
    units = columns.get("units", [None] * len(table))
    columns |= amounts_in_one_unit(table, [key for key in keys if key in AMOUNTS], units, request)
    names, days = table.text("name", required=True), table.dates("valuation_date").tolist()
    return [
        PlanRow(
            name=names[at],
            number=int(number),
            valuation_date=days[at] or request.valuation_date,
            figures={key: values[at] for key, values in columns.items() if values[at] is not None},
            headers=headers,
        )
        for at, number in enumerate(table.rows)
    ]


def _values(table: Table, key: str) -> list[Any]:
    """A column as a TOML file would give it, with None for an empty cell."""
    if key == "source":
        return [text or None for text in table.text(key)]
    if key in _CHOICES:
        return [list(_CHOICES[key])[at] if at >= 0 else None for at in table.choices(key, _CHOICES[key])]
    words = _take_words(table, key, ("cpi", "none")) if key == "cola" else [None] * len(table)
    numbers = figures(table, key, RATE, usual=_USUAL_RATE).values if key in _RATES else table.numbers(key)
    return [
        word or (None if isnan(number) else int(number) if key in _WHOLE and number.is_integer() else number)
        for word, number in zip(words, numbers.tolist(), strict=True)
    ]


def _take_words(table: Table, key: str, words: tuple[str, ...]) -> list[str | None]:
    """Take these words out of a column, so that the rest of it reads as numbers."""
    found = [fold(text) if fold(text) in words else None for text in table.text(key)]
    column = table.column(key)
    cells = pc.if_else(pa.array(np.array(found, bool)), None, column.cells)
    table.body.columns[table.positions[key]] = replace(column, cells=cells)
    return found


def _unused_columns(table: Table, problems: Problems) -> list[str]:
    """A header close to a key that has no column is refused: a default would silently take its place."""
    free = {fold(key): key for key in COLUMNS if key not in table}
    for header in table.other_headers:
        close = get_close_matches(fold(header), free, n=1, cutoff=0.8)
        if close := close or [key for key in free if fold(header.partition("(")[0]) == key]:
            cure = f'Did you mean "{free[close[0]]}"? If not, remove the column.'
            problems.add(table.file, "header", f'The column "{header}" is not known.', cure)
    return table.other_headers


def _find_repeats(rows: list[PlanRow], file: str, problems: Problems) -> None:
    first: dict[object, PlanRow] = {}
    for row in rows:
        earlier = first.setdefault((row.name, row.valuation_date), row)
        if earlier is not row and row.name:
            fault = f'"{row.name}" stands in row {earlier.number} too, at the same date.'
            problems.add(file, f"row {row.number}", fault, "Remove one, or give each its own name.")
