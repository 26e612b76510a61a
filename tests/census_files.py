"""A census saved in many ways, and the comparison of each with the clean file."""

import csv
import io
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from valuation import InputError
from valuation.inputs.census.load import load_census
from valuation.inputs.source import Source
from valuation.model.members.mapping import CensusMapping

CASE = Path(__file__).parent / "cases" / "two_tiers"
TODAY = date(2025, 6, 30)
DATES = ("birth_date", "beneficiary_birth_date")
MONEY = ("salary", "contribution_balance", "benefit")
NUMBERS = (*MONEY, "service", "start_age", "survivor_share", "weight")


def clean_rows():
    with (CASE / "census.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def changed(columns, change, rows=None):
    """The rows with `change` applied to the filled cells of some columns."""
    return [
        {name: change(text) if text and name in columns else text for name, text in row.items()}
        for row in rows or clean_rows()
    ]


def dated(form):
    return changed(DATES, lambda text: form(date.fromisoformat(text)))


def renamed(names, rows=None):
    return [{names.get(name, name): text for name, text in row.items()} for row in rows or clean_rows()]


def without(names, rows=None):
    return [{name: text for name, text in row.items() if name not in names} for row in rows or clean_rows()]


def as_text(rows=None, **dialect):
    rows = rows or clean_rows()
    text = io.StringIO()
    csv.writer(text, **{"lineterminator": "\n", **dialect}).writerows(
        [rows[0], *(row.values() for row in rows)]
    )
    return text.getvalue()


def typed(rows=None):
    """With numbers and dates as such, for a workbook or Parquet."""
    rows = changed(NUMBERS, float, changed(DATES, date.fromisoformat, rows))
    return [{name: None if value == "" else value for name, value in row.items()} for row in rows]


def save_workbook(path, sheets, *, top=0, left=0, formats=None, **options):
    import xlsxwriter

    with xlsxwriter.Workbook(path, {"default_date_format": "m/d/yy", **options}) as book:
        looks = {name: book.add_format({"num_format": form}) for name, form in (formats or {}).items()}
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            if top:
                sheet.write(0, 0, "Members at June 30, 2025")
            sheet.write_row(top, left, list(rows[0]))
            for at, row in enumerate(rows, top + 1):
                for column, (header, value) in enumerate(row.items(), left):
                    sheet.write(at, column, value, looks.get(header))


def load(folder, content=None, **mapping):
    """The census in `content` (rows, text or bytes), or in the files that `mapping` names."""
    if content is not None:
        content = as_text(content) if isinstance(content, list) else content
        (folder / "census.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        mapping.setdefault("file", "census.csv")
    return load_census(CensusMapping(**mapping), Source(folder / "plan.toml", TODAY))


def refusal(folder, content=None, **mapping):
    with pytest.raises(InputError) as caught:
        load(folder, content, **mapping)
    return str(caught.value).replace(f"{folder}/", "")


def assert_is_clean(census, exact=True):
    """Equal to the clean file as pandas reads it, with none of our code."""
    expected = pd.read_csv(CASE / "census.csv", dtype={"id": str}, parse_dates=list(DATES))
    for name, column in expected.items():
        found = census.records[name]
        if name in NUMBERS:
            np.testing.assert_allclose(found, column, rtol=0 if exact else 1e-12, err_msg=name)
        else:
            assert [None if pd.isna(v) else v for v in found] == [
                None if pd.isna(v) else v for v in column
            ], name
