"""Drafting a plan around a census, and showing how its files were read."""

import re
import shutil
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow.compute as pc

from valuation.api.init import init_plan
from valuation.inputs.census.columns import SEX_SPELLINGS, STATUS_SPELLINGS, SYNONYMS
from valuation.inputs.census.files import open_file, same_code
from valuation.inputs.census.guesses import MOST_CODES
from valuation.inputs.census.load import read_census
from valuation.inputs.census.screen import mapping_of
from valuation.inputs.confinement import refuse_outside
from valuation.inputs.documents import Document
from valuation.inputs.key_problems import Keys
from valuation.inputs.plan_file import stated_date
from valuation.inputs.source import Source
from valuation.inputs.tables import Table, fold, read_grids
from valuation.inputs.tables.cells import distinct, trimmed
from valuation.inputs.tables.header import Wanted
from valuation.inputs.tables.read import open_table
from valuation.inputs.tables.refusal import summarise
from valuation.model import progress
from valuation.model.assumptions.table_forms import TablePlace
from valuation.model.findings import shortened
from valuation.model.members.census import SEXES, STATUSES, Census
from valuation.model.members.mapping import FIELDS, OMIT, UNKNOWN, YEARLY_AMOUNTS, CensusFile
from valuation.model.problems import InputError, Problems
from valuation.model.warnings.channel import collecting
from valuation.report.exhibits import Column, Exhibit, row
from valuation.report.formats import COUNT, DOLLARS, YEARS
from valuation.workbench import edits, saving
from valuation.workbench.changes import UNITS
from valuation.workbench.edits import Edit
from valuation.workbench.folder import PlanFile
from valuation.workbench.forms import label_of
from valuation.workbench.html import blocks_html, render

_NEAR = 6
_OPENING = f"# A value marked {edits.EXAMPLE} is made up. Replace it with the plan's own, or remove the mark."


def draft(_plan: None, asked: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """The census stands alone in a new folder, which goes again if no plan can be drafted."""
    census = Path(asked["census"])
    progress.say("Reading the census")
    try:
        file = init_plan(census.parent, census=census).file
    except BaseException:
        shutil.rmtree(census.parent, ignore_errors=True)
        raise
    plan = PlanFile(file.as_posix())
    stated: list[Edit] = [
        (("name",), asked["name"]),
        (("valuation_date",), date.fromisoformat(asked["date"])),
    ]
    stated += [(("assets", "market_value"), asked["assets"]), (("funding", "amortization"), {"years": 20})]
    if asked["assets"] is None:
        del stated[2]
    # The starter's remark on curves holds only for its own date.
    text = re.sub(r"(?m)^# Treasury and TIPS(?:.+\n)+\n", "", saving.read(file)[0])
    text = edits.edited(re.sub(r"\A#.*", _OPENING, text), stated)
    document = edits.applied(plan.document(), stated)
    tables: list[Keys] = [("economy",), ("funding",), *[("assets",)] * (asked["assets"] is None)]
    tables += [(kind, name) for kind in ("groups", "tiers") for name in document[kind]]
    made_up = [(*table, key) for table in tables for key in edits.value_at(document, table)]
    saving.write_whole(file, edits.marked_as_examples(text, made_up).encode())
    yield {"go": plan.link("census")}


@dataclass(frozen=True)
class FileColumn:
    header: str
    first_values: list[str]
    read_as: str
    unit: str | None
    """None for a column that holds no yearly amount."""


@dataclass(frozen=True)
class Codes:
    """`found` has each code as the plan file writes it, its number of records and its meaning, if it has one."""

    name: str
    header: str
    meanings: list[str]
    found: list[tuple[str, int, str]]


def as_read(plan: PlanFile, _asked: dict[str, Any]) -> Iterator[dict[str, Any]]:
    progress.say("Reading the census")
    document = plan.document()
    today, problems = stated_date(document), Problems()
    source = Source(plan.file, today)
    with problems.gathering():
        mapping_of(document, plan.file)
    mapping = mapping_of(_without_unknown_codes(document), plan.file)
    files = []
    for at, part in enumerate(mapping.parts):
        keys = ("census", "files", at) if mapping.files else ("census",)
        with problems.gathering():
            files.append(_file(part, keys, source, document))
    totals, notes, faults, unsure = [], [], [], bool(problems)
    with problems.gathering(), collecting() as warnings:
        reading = read_census(mapping, source)
        problems += reading.problems
        # An unexplained code is asked about once, above, and not again for each of its rows.
        faults = [each for each in reading.findings if not (unsure and each.field in ("status", "sex"))]
        notes = [*reading.census.notes, *(each.message for each in warnings)]
        totals = [_totals(reading.census, today)] if today else []
    context = {
        "files": files,
        "fields": FIELDS,
        "units": UNITS,
        "notes": notes,
        "totals": blocks_html(totals),
    }
    problems = Problems(dict.fromkeys([*problems, *summarise(faults)]))
    yield {
        "regions": {
            "census": render(
                "census_as_read.html", plan=plan, problems=problems, faults=bool(faults), **context
            )
        }
    }


def _without_unknown_codes(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_without_unknown_codes, value))
    if isinstance(value, dict):
        return {key: _without_unknown_codes(each) for key, each in value.items() if each != UNKNOWN}
    return value


def _file(part: CensusFile, keys: Keys, source: Source, document: Document) -> dict[str, Any]:
    path = source.path(part.file or "")
    if part.positions or part.grid:
        return {"path": path, "keys": keys, "sheet": part.sheet, "records": None, "columns": [], "codes": []}
    try:
        table = open_table(path, Wanted(SYNONYMS, (), part.columns, part.unused), part, part)
        names = {table.body.columns[at].header: name for name, at in table.positions.items()}
        with suppress(InputError):  # The census's own reader also knows headers that state their units.
            own = open_file(part, source)
            names = {own.body.columns[at].header: name for name, at in own.positions.items()}
    except InputError:  # Two headers may stand for one column, which the user settles here.
        table = open_table(path, Wanted({}, (), {}), part, part)
        chosen = {fold(header): name for name, header in part.columns.items()}
        names = {header: chosen[fold(header)] for header in table.headers if fold(header) in chosen}
    columns, codes = [], []
    for column in (each for each in table.body.columns.values() if each.header):
        name = names.get(column.header, "")
        first = pc.unique(trimmed(column.cells[:5000]).drop_null()).to_pylist()
        columns.append(
            FileColumn(
                column.header, [shortened(each)[:24] for each in first if each][:3], name, _unit(part, name)
            )
        )
        if name in ("status", "sex", "group", "tier") and (found := _codes(column, name, part, document)):
            codes.append(found)
    return {
        "path": path,
        "keys": keys,
        "sheet": part.sheet,
        "records": len(table),
        "columns": columns,
        "codes": codes,
    }


def _unit(part: CensusFile, name: str) -> str | None:
    if name not in YEARLY_AMOUNTS:
        return None
    if name not in (*part.monthly, *part.multiply):
        return ""
    factor = part.multiply.get(name, 1) * (12 if name in part.monthly else 1)
    return next((unit for unit, each in UNITS.items() if each == factor), f"Times {factor:g}")


def _codes(column: Any, name: str, part: CensusFile, document: Document) -> Codes | None:
    texts, index = distinct(column.cells)
    usual = {"status": STATUS_SPELLINGS, "sex": SEX_SPELLINGS}.get(name, {})
    meanings = {"status": [*STATUSES, OMIT], "sex": list(SEXES)}.get(name, list(document.get(f"{name}s", ())))
    spelled = {fold(one): meaning for meaning in meanings for one in (meaning, *usual.get(meaning, ()))}
    stated, counts = part.codes.get(name, {}), dict[str, int]()
    for text, count in zip(texts, np.bincount(index, minlength=len(texts)).tolist(), strict=True):
        if text and count:
            code = next((each for each in (*stated, *counts) if same_code(text, each)), text)
            counts[code] = counts.get(code, 0) + count
        if len(counts) > MOST_CODES:
            return None
    found = [(code, count, stated.get(code) or spelled.get(fold(code), "")) for code, count in counts.items()]
    return Codes(name, column.header, meanings, sorted(found, key=lambda each: -each[1]))


def _totals(census: Census, today: date) -> Exhibit:
    """Averages, in which a wrong column or unit shows at once."""
    ages, weight = census.ages(today).astype(float), census.numbers("weight")
    figures = [np.where(ages < 0, np.nan, ages), *map(census.numbers, ("service", "salary", "benefit"))]

    def mean(values: np.ndarray, these: np.ndarray) -> float | None:
        known = these & np.isfinite(values) & (weight > 0)
        return float(np.average(values[known], weights=weight[known])) or None if known.any() else None

    rows = [
        row(label_of(status), float(weight[these].sum()), *(mean(each, these) for each in figures))
        for status in STATUSES
        if (these := census.has_status(status)).any()
    ]
    averages = {"Age": YEARS, "Service": YEARS, "Yearly pay": DOLLARS, "Yearly benefit": DOLLARS}
    columns = [Column(title, format, "Average") for title, format in averages.items()]
    return Exhibit("The members, as read", ["Status", Column("Members", COUNT), *columns], rows)


def rows(_plan: PlanFile, asked: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """A file's rows about one of them, numbered as a spreadsheet shows them."""
    file, wanted, sheet = Path(asked["file"]), int(asked["row"]), asked["sheet"] or None
    refuse_outside(file)
    first, last = (wanted - _NEAR, wanted + _NEAR) if wanted else (1, 200)
    table: Table | None = None
    with suppress(InputError):
        table = open_table(file, Wanted({}, (), {}), TablePlace(sheet=sheet))
    with suppress(InputError):
        table = open_table(file, Wanted(SYNONYMS, (), {}), TablePlace(sheet=sheet))
    if table is not None and (not wanted or wanted in table.rows):
        places = np.flatnonzero((table.rows >= first) & (table.rows <= last))
        columns = list(table.body.columns.values())
        cells = zip(*(each.cells.take(places).fill_null("").to_pylist() for each in columns), strict=True)
        headers, shown = (
            [each.header for each in columns],
            list(zip(table.rows[places].tolist(), cells, strict=True)),
        )
        count = int(table.rows.max(initial=0))
    else:
        grid = read_grids(file, sheet)[0].cells
        shown = [(number, tuple(line)) for number, line in enumerate(grid, 1) if first <= number <= last]
        headers, count = [""] * max((len(line) for _, line in shown), default=0), len(grid)
    yield {
        "regions": {
            "rows": render("rows_shown.html", headers=headers, rows=shown, wanted=wanted, count=count)
        }
    }
