"""A batch's table, for a terminal and a workbook."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from valuation.report.cells import Cell
from valuation.report.document import Chapter, Document
from valuation.report.exhibits import Column, Exhibit, row
from valuation.report.formats import COUNT, MONEY, PERCENT, RATE, TEXT

_FORMATS = {"members": COUNT, "funded_ratio": PERCENT, "north_ratio": PERCENT, "normal_cost_rate": RATE}
_RATIOS = {
    "funded_ratio": ("actuarial_value_of_assets", "aal"),
    "north_ratio": ("market_value_of_assets", "mvl"),
}
_ON_SCREEN = {
    "aal": "AAL",
    "normal_cost": "Normal cost",
    "funded_ratio": "Funded",
    "mvl": "MVL",
    "mv_delta_ab": "MVΔAB",
    "north_ratio": "North ratio",
}


def on_screen(table: pd.DataFrame, keys: Sequence[str]) -> Exhibit:
    columns = [Column("Plan", TEXT), *(Column(key, TEXT) for key in keys)]
    columns += [Column(title, _FORMATS.get(name, MONEY)) for name, title in _ON_SCREEN.items()]
    lines = table[["plan", *keys, *_ON_SCREEN]].itertuples(index=False)
    return Exhibit("Batch", columns, [row(*map(_cell, line)) for line in lines])


def batch_document(table: pd.DataFrame, keys: Sequence[str]) -> Document:
    text = ("plan", *keys, "name", "valuation_date", "error")
    columns = [Column(name, TEXT if name in text else _FORMATS.get(name, MONEY)) for name in table.columns]
    rows = []
    for line in table.to_dict("records"):
        cells = {name: _cell(value) for name, value in line.items()}
        ratios = {name: cells[top] / cells[bottom] for name, (top, bottom) in _RATIOS.items()}
        rows.append(row(*(cells | ratios).values()))
    note = "aal and normal_cost are by each plan's own cost method. The other columns are as in results.json."
    return Document(
        "Batch", "Valuations", "", [Chapter("batch", "Batch", [Exhibit("Batch", columns, rows, [note])])]
    )


def _cell(value: Any) -> Cell:
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    return Cell(value if is_number or value is None else str(value))
