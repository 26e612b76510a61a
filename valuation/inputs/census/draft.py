"""A plan file drafted around a census: its mapping, and a group and a tier for each that it names."""

import json
import re
from dataclasses import dataclass, field
from os.path import relpath
from pathlib import Path

import numpy as np

from valuation.inputs.census.columns import SYNONYMS
from valuation.inputs.census.files import MONTHLY
from valuation.inputs.census.guesses import MOST_CODES, guess_columns, guess_status, is_usual, status_headers
from valuation.inputs.tables import Table, fold, is_workbook, read_grids, read_table
from valuation.inputs.tables.cells import distinct
from valuation.inputs.toml_file import as_key, quoted
from valuation.model.members.census import DATE_COLUMNS
from valuation.model.members.mapping import FIELDS, UNKNOWN, YEARLY_AMOUNTS
from valuation.model.problems import InputError, Problem


@dataclass
class _Draft:
    """One sheet's settings, as lines of TOML."""

    keys: list[str] = field(default_factory=list)
    tables: dict[str, list[str]] = field(default_factory=dict)
    names: dict[str, list[str]] = field(default_factory=dict)
    """The groups and tiers that its records name."""
    needs_service: bool = False

    def text(self, section: str) -> str:
        tables = (
            f"\n[{section}.{name}]\n" + "\n".join(lines) for name, lines in self.tables.items() if lines
        )
        return "\n".join([*self.keys, *tables]) + "\n"


def draft_plan(starter: str, census: Path, folder: Path) -> str:
    """The starter plan's text, with `census` in place of its own."""
    year = int(re.findall(r"(?m)^valuation_date = (\d{4})", starter)[0])
    tables = _tables(census)
    drafts = {sheet: _draft(table, sheet, year) for sheet, table in tables.items()}
    try:
        name = Path(relpath(census.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another drive
        name = census.resolve().as_posix()
    mapping = (
        f"# Drafted from the file's headers and values. Check every line.\n[census]\nfile = {quoted(name)}\n"
    )
    if any(draft.needs_service for draft in drafts.values()):
        mapping += 'fill.service = "hire_date"  # Right only if service has no breaks.\n'
    for draft in drafts.values():
        mapping += (
            draft.text("census") if len(drafts) == 1 else "\n[[census.files]]\n" + draft.text("census.files")
        )

    text = re.sub(r"(?m)^census = .*\n", "", starter).replace("[economy]", f"{mapping}\n[economy]", 1)
    for kind in ("group", "tier"):
        names = dict.fromkeys(name for draft in drafts.values() for name in draft.names.get(kind, ()))
        section = re.search(rf"(?m)^\[{kind}s\.\w+\]\n((?:.+\n)+)", text)
        if names and section:
            copies = "\n".join(f"[{kind}s.{as_key(name)}]\n{section[1]}" for name in names)
            text = text[: section.start()] + copies + text[section.end() :]
    return text


def _tables(census: Path) -> dict[str | None, Table]:
    """Each sheet that looks like members. The name is None where the file has only the one."""
    sheets: list[str | None] = [None]
    if is_workbook(census):
        grids = [grid for grid in read_grids(census) if len(grid.cells) > 1 and not grid.hidden]
        sheets = [grid.name for grid in grids] if len(grids) > 1 else sheets
    tables = {}
    for sheet in sheets:
        try:
            table = read_table(census, SYNONYMS, sheet=sheet, settings="census")
        except InputError:  # Two headers may stand for one column, which the draft settles.
            try:
                table = read_table(census, sheet=sheet, settings="census")
            except InputError:
                if len(sheets) == 1:
                    raise
                continue
        if len(guess_columns(table.headers)) >= 3 or len(sheets) == 1:
            tables[sheet] = Table(table.body, {}, table.forms, table.settings)
    if not tables:
        cure = "A census has a header, then a row for each member."
        raise InputError(Problem(str(census), "", "No sheet looks like a census.", cure))
    return tables


def _draft(table: Table, sheet: str | None, year: int) -> _Draft:
    draft = _Draft(keys=[f"sheet = {quoted(sheet)}"] if sheet else [])
    guesses = guess_columns(table.headers)
    if "status" not in guesses and (headers := status_headers(table)):
        guesses["status"] = headers
    columns = {name: guesses[name][0] for name in FIELDS if name in guesses}
    if "birth_date" in columns:
        columns.pop("age", None)
    if "service" in columns and (table.numbers(columns.get("service_months", "")) > 12).any():
        draft.keys.append(f"unused = [{quoted(columns.pop('service_months'))}]")
    draft.tables["columns"] = [
        f"{name} = {quoted(header)}" + "".join(f"  # or {quoted(other)}" for other in guesses[name][1:])
        for name, header in columns.items()
        if fold(header) != fold(name)
    ] + [
        f'# {name} = ""  # No header looks like it.'
        for name in ("id", "sex", "birth_date")
        if name not in columns and not (name == "birth_date" and "age" in columns)
    ]
    draft.needs_service = columns.keys() & {"salary", "hire_date", "service", "service_months"} == {
        "salary",
        "hire_date",
    }
    draft.keys += _units(table, columns) + _date_forms(table, columns, year)
    if "status" not in columns:
        status = guess_status(sheet or Path(table.file).stem, np.ones(len(table), bool), table, columns)
        if status == UNKNOWN and "salary" in columns and "benefit" not in columns:
            status = "active"
        draft.keys.append(f'values.status = "{status}"  # The file has no status column.')
    for name in columns.keys() & {"group", "tier"}:
        texts = list(dict.fromkeys(filter(None, distinct(table.cells(columns[name]))[0])))
        spellings = {text.casefold(): text for text in reversed(texts)}
        draft.names[name] = (
            [text for text in texts if text in spellings.values()] if len(texts) <= MOST_CODES else []
        )
    draft.tables |= {
        f"codes.{name}": _codes(table, name, columns) for name in ("status", "sex") if name in columns
    }
    return draft


def _units(table: Table, columns: dict[str, str]) -> list[str]:
    monthly = [name for name in YEARLY_AMOUNTS if MONTHLY.search(columns.get(name, ""))]
    lines = [f"monthly = {json.dumps(monthly)}"] if monthly else []
    header = columns.get("survivor_share", "")
    if (table.numbers(header) > 1).any() and not re.search("percent|pct", fold(header)):
        lines.append("multiply.survivor_share = 0.01  # The file has percentages.")
    return lines


def _date_forms(table: Table, columns: dict[str, str], year: int) -> list[str]:
    for name in columns.keys() & set(DATE_COLUMNS):
        table.dates(columns[name], century_ends=year)
    if any("date_order" in finding.cure for finding in table.findings):
        return ['# date_order = "month_first"  # Or "day_first": the dates do not show which.']
    return []


def _codes(table: Table, name: str, columns: dict[str, str]) -> list[str]:
    texts, index = distinct(table.cells(columns[name]))
    codes = {text.casefold(): text for text in texts if text and not is_usual(name, text)}
    lines = []
    for code in sorted(codes.values()) if len(codes) <= MOST_CODES else ():
        rows = np.array([text.casefold() == code.casefold() for text in texts])[index]
        meaning = guess_status(code, rows, table, columns) if name == "status" else UNKNOWN
        lines.append(f'{as_key(code)} = "{meaning}"  # {rows.sum():,} record{"s" * int(rows.sum() != 1)}')
    return lines
