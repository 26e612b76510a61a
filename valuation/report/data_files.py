"""JSON and CSV, for programs to read."""

import json
import math
import os
import re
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
from pyarrow import compute, csv

BLOCK = 16_384
# Text that a spreadsheet would take for a formula gets an apostrophe before it. So does such text that
# already has some, so that taking one off always gives the original.
_FORMULA = re.compile(r"'*\s*[=+\-@]|'*[\t\r]")
_NUMBER = re.compile(r"[+-]?\d+(\.\d*)?")
# Programs join on ids, so an id is changed only if it could call a function, a program or another file.
_CALL = r"(?s)^('*\s*[=+\-@].*[(|!\[])"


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
    path.write_text(json.dumps(plain(content), indent=2, ensure_ascii=False) + "\n", "utf-8", newline="\n")


@dataclass(frozen=True)
class Ledger:
    """A long table whose `amounts` are written to four decimals, which is much faster than in full."""

    frame: pd.DataFrame
    amounts: Collection[str]


def write_csv(content: pd.DataFrame | Ledger, path: Path) -> None:
    if isinstance(content, pd.DataFrame):
        texts = content.select_dtypes(exclude=["number", "bool"])
        inert = content.assign(**{name: values.map(_inert) for name, values in texts.items()})
        inert.rename(columns=_inert).to_csv(path, index=False, lineterminator="\n")
        return
    starts = range(0, len(content.frame), BLOCK)
    threads = min(8, os.cpu_count() or 1)
    with path.open("wb") as file, ThreadPoolExecutor(threads) as pool:
        file.write(f"{','.join(content.frame.columns)}\n".encode())
        # A few blocks at a time, so that a slow disk does not leave the whole text in memory.
        for first in range(0, len(starts), 2 * threads):
            file.writelines(pool.map(partial(_lines, content), starts[first : first + 2 * threads]))


def _inert(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    # A lone carriage return is not quoted, and would start a row of its own.
    text = re.sub(r"\r\n?", "\n", value)
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def _without_calls(values: pa.Array) -> pa.Array:
    is_text = pa.types.is_string(values.type) or pa.types.is_large_string(values.type)
    # Most ids are letters and digits, which is far quicker to see.
    if not is_text or compute.all(compute.ascii_is_alnum(values)).as_py():
        return values
    return compute.replace_substring_regex(values, _CALL, r"'\1")


def _lines(ledger: Ledger, start: int) -> pa.Buffer:
    block = ledger.frame.iloc[start : start + BLOCK]
    table = pa.table(
        {
            name: _fixed_point(values.to_numpy())
            if name in ledger.amounts
            else _without_calls(pa.array(values))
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
