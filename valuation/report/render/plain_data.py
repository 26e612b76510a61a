"""A document as its templates see it: text, numbers, lists and records, with no way to a file or a member."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from datetime import date
from pathlib import PurePath
from typing import Any

import numpy as np

from valuation.report.cells import Cell
from valuation.report.charts import Chart
from valuation.report.exhibits import Exhibit, Row
from valuation.report.formats import Format
from valuation.report.render.filling import Record, RowRecord


def plain_data(context: Mapping[str, Any]) -> dict[str, Any]:
    # One record for each object, so that a block still finds its label. Holding the object keeps its id its own.
    records: dict[int, tuple[Any, Record]] = {}

    def plain(value: Any) -> Any:
        if value is None or type(value) in (str, bool, int, float, date, Format):
            return value
        if isinstance(value, Mapping):
            return {plain(key): plain(each) for key, each in value.items()}
        if isinstance(value, str):
            return str(value)
        if isinstance(value, PurePath):
            return value.name
        if isinstance(value, list | tuple):
            return (tuple if isinstance(value, tuple) else list)(map(plain, value))
        if isinstance(value, range) or hasattr(value, "__array__"):
            return plain(np.asarray(value).tolist())
        if not is_dataclass(value):
            return None
        if id(value) not in records:
            kind = "chart" if isinstance(value, Chart) else type(value).__name__.lower()
            shown = {name: plain(getattr(value, name)) for name in _shown(value)}
            records[id(value)] = value, (RowRecord if isinstance(value, Row) else Record)(kind, shown)
        return records[id(value)][1]

    return plain(context)


def _shown(value: Any) -> list[str]:
    if isinstance(value, Cell):
        return ["value", "format"]  # Its operands may be figures that the PDF withholds.
    derived = ["heads"] if isinstance(value, Exhibit) else ["figures"] if isinstance(value, Row) else []
    return [*(field.name for field in fields(value)), *derived]
