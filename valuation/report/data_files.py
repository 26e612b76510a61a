"""JSON and CSV, for programs to read."""

import json
import math
import os
from collections.abc import Collection, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import date
from functools import partial
from pathlib import Path, PurePath
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv

BLOCK = 16_384


def plain(value: Any) -> Any:
    """The same data in JSON's own types, with None for what is not a number."""
    if isinstance(value, Mapping):
        return {str(key): plain(each) for key, each in value.items()}
    if isinstance(value, pd.DataFrame):
        return plain(value.to_dict("records"))
    if isinstance(value, np.ndarray | np.generic | pd.Series):
        return plain(value.tolist())
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    if value is pd.NA or value is pd.NaT or (isinstance(value, float) and not math.isfinite(value)):
        return None
    if isinstance(value, date):
        return value.isoformat()
    return value.as_posix() if isinstance(value, PurePath) else value


def write_json(content: Mapping[str, Any], path: Path) -> None:
    path.write_text(json.dumps(plain(content), indent=2, ensure_ascii=False) + "\n", encoding="utf-8")


@dataclass(frozen=True)
class Ledger:
    """A long table whose `amounts` are written to four decimals, which is much faster than in full."""

    frame: pd.DataFrame
    amounts: Collection[str]


def write_csv(content: pd.DataFrame | Ledger, path: Path) -> None:
    if isinstance(content, pd.DataFrame):
        content.to_csv(path, index=False, lineterminator="\n")
        return
    starts = range(0, len(content.frame), BLOCK)
    threads = min(8, os.cpu_count() or 1)
    with path.open("wb") as file, ThreadPoolExecutor(threads) as pool:
        file.write(f"{','.join(content.frame.columns)}\n".encode())
        # A few blocks at a time, so that a slow disk does not leave the whole text in memory.
        for first in range(0, len(starts), 2 * threads):
            file.writelines(pool.map(partial(_lines, content), starts[first : first + 2 * threads]))


def _lines(ledger: Ledger, start: int) -> pa.Buffer:
    block = ledger.frame.iloc[start : start + BLOCK]
    table = pa.table(
        {
            name: _fixed_point(values.to_numpy()) if name in ledger.amounts else pa.array(values)
            for name, values in block.items()
        }
    )

    def text(quoting: str) -> pa.Buffer:
        sink = pa.BufferOutputStream()
        csv.write_csv(table, sink, csv.WriteOptions(include_header=False, quoting_style=quoting))
        return sink.getvalue()

    try:
        return text("none")
    except pa.ArrowInvalid:  # Some text holds a comma, a quotation mark or a line's end.
        return text("needed")


def _fixed_point(amounts: np.ndarray) -> pa.Array:
    if not np.abs(amounts).max() < 1e14:
        return pa.array(amounts, from_pandas=True)
    units = np.rint(amounts * 10_000).astype(np.int64)
    return pa.Array.from_buffers(pa.decimal64(18, 4), len(units), [None, pa.py_buffer(units)])
