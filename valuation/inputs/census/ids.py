"""Ids for a file that has none, and ids that are one person's written in two ways."""

from collections.abc import Sequence
from datetime import date
from string import ascii_letters

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from valuation.inputs.tables import Table
from valuation.inputs.tables.cells import Column, matching, where
from valuation.model.members.census import Census
from valuation.model.warnings.tables import MEMBER_REPEATED
from valuation.model.words import counted

_OF_A_ROW = r"^\d{4}-(file\d+-)?row-\d+(-[FM])?$"
_SAMPLE = 1_000


def number_the_rows(tables: Sequence[Table], today: date | None) -> None:
    """The year is in each id, so that no member is taken for whoever stood in that row last year."""
    for number, table in enumerate(tables, 1):
        if "id" not in table.positions:
            start = f"{today.year if today else 0:04}-{f'file{number}-' * (len(tables) > 1)}row-"
            ids = pc.binary_join_element_wise(start, pa.array(table.rows).cast(pa.string()), "")
            table.put("id", Column("id", pa.chunked_array([ids])))
            table.note(f"No column has ids, so each record is named by its row, as in {start}2.")


def has_row_ids(census: Census) -> bool:
    """Whether any of its files lacked ids."""
    if "id" not in census.records:
        return False
    firsts = census.records["id"]
    if "file" in census.records:
        firsts = firsts[census.records["row"].diff().fillna(-1).to_numpy() <= 0]
    return bool(matching(pa.array(firsts[:_SAMPLE].tolist(), pa.string(), from_pandas=True), _OF_A_ROW).any())


def warn_of_like_ids(records: pd.DataFrame) -> None:
    """A spreadsheet turns 0012 into 12 or 12.0, and people type A-12 as a12."""
    if "id" not in records or len(records) < 2:
        return
    ids = pa.chunked_array(pa.array(records["id"].array))
    if _written_alike(ids) or _numbers_differ(ids):
        return
    plain = pc.replace_substring_regex(pc.utf8_upper(ids), r"\.0+$|[ ,]", "")
    # Between figures a hyphen parts two numbers, as in 1-12 and 11-2, unless it is a Social Security number's.
    plain = pc.replace_substring_regex(plain, r"^(\d{3})-(\d\d)-(\d{4})$", r"\1\2\3")
    plain = pc.replace_substring_regex(plain, r"^'?([A-Z]*)[-_]?0*(\d)", r"\1\2")
    counts = plain.value_counts()
    repeated = counts.field("values").filter(pc.greater(counts.field("counts"), 1)).drop_null()
    rows = where(pc.is_in(plain, repeated))
    alike = records.loc[rows, ["id", "file", "row"]].assign(plain=plain.filter(rows).to_pylist())
    alike = alike.drop_duplicates("id")  # The same id twice is refused.
    alike = alike[alike.duplicated("plain", keep=False)]
    if len(alike):
        first, second = alike[alike["plain"] == alike["plain"].iloc[0]].iloc[:2].itertuples()
        where_else = f"row {second.row}" + f" of {second.file}" * (second.file != first.file)
        fault = (
            f"The ids of {counted(len(alike), 'record')} differ only in leading zeros, case or punctuation, "
            f"as this row's does from that of {where_else}."
        )
        MEMBER_REPEATED.warn(first.file, f"row {first.row}", fault)


def _written_alike(ids: pa.ChunkedArray) -> bool:
    """A quick proof that none can be another's: after one prefix, figures of one length or with no leading 0."""
    prefix = (ids[0].as_py() or "").rstrip("0123456789")
    if prefix and not pc.all(pc.starts_with(ids, prefix)).as_py():
        return False
    figures = pc.utf8_slice_codeunits(ids, len(prefix)) if prefix else ids
    if not pc.all(pc.ascii_is_decimal(figures)).as_py():
        return False
    lengths = pc.min_max(pc.binary_length(figures))
    return bool(lengths["min"] == lengths["max"] or not pc.any(pc.starts_with(figures, "0")).as_py())


def _numbers_differ(ids: pa.ChunkedArray) -> bool:
    """Another: after any letters, each has a number of its own."""
    figures = pc.ascii_ltrim(ids.drop_null(), ascii_letters + "-_ '")
    if not pc.all(pc.ascii_is_decimal(figures)).as_py() or pc.max(pc.binary_length(figures)).as_py() > 18:
        return False
    return bool(np.diff(np.sort(figures.cast(pa.int64()).to_numpy())).all())
