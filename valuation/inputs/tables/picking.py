"""The rows of a table that have given values in some columns."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from valuation.inputs.bands import parse_band
from valuation.inputs.tables.cells import Body, distinct
from valuation.inputs.tables.header import echoed, fold
from valuation.model.arrays import Mask
from valuation.model.problems import InputError, Problem, suggest
from valuation.model.warnings.tables import ROWS_UNREAD
from valuation.model.words import counted

Value = str | float


def picked(body: Body, where: Mapping[str, Value | list[Value]], *, repeats_blank: bool) -> Body:
    """With `repeats_blank`, an empty cell repeats the one above it, as in print."""
    if not where:
        return body
    keep, unlabelled = np.ones(len(body.rows), bool), np.zeros(len(body.rows), bool)
    for header, wanted in where.items():
        column = next((each for each in body.columns.values() if fold(each.header) == fold(header)), None)
        if column is None:
            fault = f'There is no column "{header}", which `where` names.'
            raise InputError(Problem(body.file, "header", fault, suggest(header, filter(None, body.headers))))
        texts, index = distinct(column.cells)
        values = [
            f"{each:.15g}" if isinstance(each, float) else str(each)
            for each in (wanted if isinstance(wanted, list) else [wanted])
        ]
        blank = np.array([not text for text in texts])[index]
        if repeats_blank and "" not in values:
            index = index[filled_down(blank)]
            blank = np.array([not text for text in texts])[index]
        keys = [_key(text) for text in texts]
        for value in values or ["…"]:
            if not np.array([key == _key(value) for key in keys])[index][keep].any():
                present = [texts[at] for at in np.unique(index[keep])[:200] if texts[at]]
                among = "" if keep.all() else " among those that the other columns pick"
                fault = f'No row{among} has "{value}" here.'
                raise InputError(Problem(body.file, column.header, fault, suggest(value, present)))
        matches = np.isin(keys, [_key(value) for value in values])[index]
        unlabelled = (unlabelled & (matches | blank)) | (keep & blank & ~matches)
        keep &= matches
    if unlabelled.any():
        fault = f"`where` leaves out {counted(unlabelled.sum(), 'row')} with an empty cell under {echoed(list(where))}."
        ROWS_UNREAD.warn(body.file, f"row {body.rows[unlabelled.argmax()]}", fault, "Fill in those cells.")
    note = f"Of {len(keep):,} rows, `where` picked {keep.sum():,} by {echoed(list(where))}."
    return replace(body.select(keep), notes=(*body.notes, note))


def filled_down(blank: Mask) -> NDArray[np.intp]:
    """For each row, the last at or above it that is not blank."""
    return np.maximum.accumulate(np.where(blank, 0, np.arange(len(blank))))


def _key(text: str) -> str:
    """So that 1 is "01" and "1.0", "5+" is "5 and over" and not "5", and case and spacing do not count."""
    return str(parse_band(text) or fold(text))
