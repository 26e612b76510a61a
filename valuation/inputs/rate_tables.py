"""Tables of rates by sex, age and service, laid out as programs save them or as reports print them."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from valuation.inputs.rates.columns import RateColumn, label_columns, rate_columns, turned
from valuation.inputs.rates.dense import blended, filled_between, laid_out
from valuation.inputs.rates.directions import directed
from valuation.inputs.rates.figures import question_small_percentages, read_rates
from valuation.inputs.rates.spans import named, spans_of
from valuation.inputs.rates.words import COLUMNS, RateHeaders
from valuation.inputs.source import Source
from valuation.inputs.tables import Table, read_grids
from valuation.inputs.tables.header import Wanted, echoed
from valuation.inputs.tables.parts import titles_in
from valuation.inputs.tables.read import read_body
from valuation.inputs.tables.unread import warn_of_the_unseen
from valuation.model.arrays import Floats
from valuation.model.assumptions.rates import AXES, RateFile, RateReading, RateTable
from valuation.model.assumptions.table_forms import TableForms
from valuation.model.problems import InputError, Problem
from valuation.model.section import fraction_between, refuse
from valuation.model.warnings.channel import collecting, pass_on
from valuation.model.warnings.tables import UNIT_CONFLICT


def load_rates(entry: float | str | RateFile, source: Source, *, low: float, high: float) -> RateTable:
    if isinstance(entry, int | float):
        in_range: Callable[..., float] = fraction_between(low, high).func
        return RateTable.flat(in_range(entry))
    entry = RateFile(file=entry) if isinstance(entry, str) else entry
    tables = [_load(part, source.path(part.file or ""), low, high) for part in entry.parts]
    if not entry.blend:
        return tables[0]
    shares = [part.share for part in entry.blend]
    blend = blended(tables, shares)
    if np.isnan(blend.values).all():
        raise refuse("These tables have no age, service and sex in common.", "Fill their gaps.", "blend")
    _question_unlike(tables)
    return replace(blend, values=_scaled(blend.values, entry.multiplier, low, high))


def _question_unlike(tables: list[RateTable]) -> None:
    highest = max(np.nanmax(table.values) for table in tables)
    for table in tables:
        if table.as_written and 0 < 30 * np.nanmax(table.values) < highest:
            fault = (
                f"Its figures are read {table.unit}, which makes them tiny beside those blended with them."
            )
            UNIT_CONFLICT.warn(table.source, "", fault)


def _load(entry: RateReading, path: Path, low: float, high: float) -> RateTable:
    headers = {f"header {at}": each for at, each in enumerate([*entry.axes.values(), *entry.columns])}
    chosen = {"rate": entry.column} if isinstance(entry.column, str) else {}
    wanted = RateHeaders(COLUMNS, (), {}, also=headers | chosen, printed=True)
    try:
        with collecting() as warnings:
            table = _read(entry, path, wanted, low, high)
    except InputError as error:
        raise _of_several_tables(entry, path, wanted) or error from None
    pass_on(warnings)
    return table


def _of_several_tables(entry: RateReading, path: Path, wanted: Wanted) -> InputError | None:
    """The cause of whatever went wrong, if several tables were read as one."""
    if entry.title or entry.cells:
        return None
    with suppress(InputError):
        grids = [grid for grid in read_grids(path, entry.sheet) if grid.cells and not grid.hidden]
        if len(grids) == 1 and len(titles := list(dict.fromkeys(titles_in(grids[0], wanted)))) > 1:
            cure = f'Name one in the plan file with title = "…" or cells = "A1:C20": {echoed(titles)}.'
            return InputError(Problem(str(path), "", f"There are {len(titles)} tables here.", cure))
    return None


def _read(entry: RateReading, path: Path, wanted: Wanted, low: float, high: float) -> RateTable:
    body = read_body(path, wanted, entry)
    table = Table(body, {named(at): at for at in body.columns}, TableForms(), findings=list(body.findings))
    if not len(table):
        table.refuse_if_any()
    labels, across = turned(body, label_columns(body, entry))
    labels, columns = directed(body, labels, rate_columns(body, labels, entry), entry, across)
    spans = spans_of(table, labels, columns)
    names = [named(each.at) for each in columns]
    # In a grid, or beside other sets of rates, an empty cell is one that does not arise.
    is_whole = not entry.column and all(set(each.of) <= {"sex"} for each in columns)
    read = read_rates(table, names, spans.used & is_whole, entry, low, high)
    table.refuse_if_any()
    warn_of_the_unseen(table)

    by_axis = {axis: span.reshape(-1, 2) for axis, span in spans.by_axis.items()}
    rates = np.where(spans.used, [each.values for each in read], np.nan)
    empty = spans.used & np.isnan(rates)

    def dense(rates: Floats) -> RateTable:
        laid, earlier = laid_out(
            by_axis, np.where(empty, np.nan if entry.empty is None else entry.empty, rates).ravel()
        )
        _refuse_repeats(table, labels, columns, laid.axes, earlier.reshape(rates.shape))
        if np.isnan(laid.values).all():
            raise InputError(Problem(table.file, "", "The table has no rates.", "Fill them in."))
        return _as_asked(laid, entry, low, high)

    found, unit = dense(rates), read[0]
    from_words = unit.factor != 1 and not entry.unit and not unit.place.startswith("the cell")
    could_be_fractions = from_words and np.nanmax(rates, initial=0) <= unit.factor
    if could_be_fractions and high > 1:
        question_small_percentages(table, found, unit)
    elif could_be_fractions and high == 1:
        return replace(found, unit=unit.unit, as_written=dense(np.round(rates / unit.factor, 14)))
    return found


def _refuse_repeats(
    table: Table,
    labels: dict[int, str],
    columns: list[RateColumn],
    axes: tuple[str, ...],
    earlier: NDArray[np.intp],
) -> None:
    if (earlier < 0).all():
        return
    number, row = np.argwhere(earlier >= 0)[0]
    first_number, first_row = divmod(earlier[number, row], len(table))
    if first_row == row:
        both = [table.body.headers[columns[each].at] for each in (first_number, number)]
        fault = f'The columns "{both[0]}" and "{both[1]}" give rates for the same members.'
        cure = "Remove one, or put a banner over each set and name one with `column`."
        raise InputError(Problem(table.file, "header", fault, cure))
    what = " and ".join(axes).replace("_", " ")
    fault = f"Another rate already covers this {what}." if axes else "There is more than one rate."
    others = {
        table.body.headers[at]: table.text(named(at))
        for at in table.body.columns
        if at not in labels and all(at != each.at for each in columns) and table.body.headers[at]
    }
    # Other columns of rates differ from row to row too, but they tell no set of rows from another.
    telling = {
        header: cells
        for header, cells in others.items()
        if len(set(cells)) > 1 and not any(re.search(r"\d[.%]|\de-", cell) for cell in cells)
    }
    if any(cells[first_row] != cells[row] for cells in telling.values()):
        picks = ", ".join(
            f'"{header[:40]}" = "{cells[first_row][:40]}"' for header, cells in list(telling.items())[:5]
        )
        cure = (
            f"The rows differ under {echoed(list(telling))}. Pick those to read, as in where = {{ {picks} }}, "
            "or name a column of ages or years with `axes`."
        )
        raise InputError(Problem(table.file, f"row {table.rows[row]}", fault, cure))
    for each, rows in zip(columns, earlier >= 0, strict=True):
        table.flag(
            rows, named(each.at), fault, f"Keep one. Rates can vary by columns named {', '.join(AXES)}."
        )
    table.refuse_if_any()


def _as_asked(table: RateTable, entry: RateReading, low: float, high: float) -> RateTable:
    """Filled in, shifted and scaled."""
    rules: dict[str, str] = {}
    if isinstance(entry.between, dict):
        rules = {str(axis): rule for axis, rule in entry.between.items()}
    elif entry.between:
        rules = {axis: entry.between for axis in table.axes if axis != "sex"}
    shift = {str(axis): years for axis, years in entry.shift.items()}
    for key, axes in (("between", rules), ("shift", shift)):
        if strays := [axis for axis in axes if axis not in table.axes]:
            raise refuse(
                f"{entry.file} does not vary by {strays[0]}.", "Remove this key.", f"{key}.{strays[0]}"
            )
    first = tuple(start + shift.get(axis, 0) for axis, start in zip(table.axes, table.first, strict=True))
    values = _scaled(filled_between(table, rules), entry.multiplier, low, high)
    if table.axes[-1:] == ("years_eligible",) and first[-1] >= 0:
        # One who is not yet eligible counts as -1, and must not take the first eligible year's rate.
        widths = [(0, 0)] * (values.ndim - 1)
        values = np.pad(values, [*widths, (first[-1], 0)], mode="edge")
        values, first = np.pad(values, [*widths, (1, 0)], constant_values=np.nan), (*first[:-1], -1)
    return RateTable(values, table.axes, first, _called(entry))


def _called(entry: RateReading) -> str:
    """The file, with what tells this table from the file's others."""
    picks = [entry.title or entry.cells or ""]
    for header, wanted in entry.where.items():
        values = wanted if isinstance(wanted, list) else [wanted]
        picks.append(
            f"{header} {' or '.join(f'{each:g}' if isinstance(each, float) else each for each in values)}"
        )
    picks += [entry.column] if isinstance(entry.column, str) else entry.column or []
    return ", ".join(filter(None, [entry.file, *picks]))


def _scaled(values: Floats, multiplier: float, low: float, high: float) -> Floats:
    """A probability stops at 1. Any other rate that leaves its range is refused."""
    scaled = np.asarray(np.minimum(values * multiplier, 1) if high == 1 else values * multiplier)
    if not 0 <= multiplier <= 20 or (scaled < low).any() or (scaled > high).any():
        fault = f"A multiplier of {multiplier:g} takes rates outside {low:g} to {high:g}."
        raise refuse(fault, "Give a factor: 1.1 for 110%.", "multiplier")
    return scaled
