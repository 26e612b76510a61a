"""What surrounds a table's records: titles, banners, a row of units, ruled lines and footnotes."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from valuation.inputs.bands import parse_band
from valuation.inputs.tables.cells import DASHES, SPACES, Body, Column, trimmed, where
from valuation.inputs.tables.header import echoed, is_figure
from valuation.inputs.tables.unit_words import is_only_units
from valuation.model.arrays import Mask
from valuation.model.problems import InputError, Problem

NO_ROWS = "There are no rows below the header."
FOOTNOTE_ROWS = 20
_BANNER_ROWS = 4
_FOOTNOTE = re.compile(
    r"(?!.*total|\d)(?=.*[a-z]{3})([#*].*|\S+:.*|\S+ +\S+ +\S.*|page \d+)|\(?[\d,]+ (rows|records)\b\D*",
    re.IGNORECASE | re.DOTALL,
)
_NOTE_MARK = re.compile(
    r"((foot)?notes?|sources?|n\.?b\.?|units?) ?\d? ?[:.–—-]|([*†‡¹²³]+|[(\[]\w[)\]]|\d[)/]) ?(?=[a-z]+ \S)",
    re.IGNORECASE,
)


def is_marked_note(text: str) -> bool:
    return bool(_NOTE_MARK.match(text)) or (len(text) > 1 and is_only_units(text))


def is_note(cells: Sequence[str]) -> bool:
    """Words, which are not a total, a band that lacks its rate, or a record with another delimiter. A note
    in several cells, as its commas leave it, has to be marked as one, or be a sentence with no figure apart."""
    if is_marked_note(cells[0]):
        return True
    if not _FOOTNOTE.fullmatch(cells[0]) or parse_band(cells[0]):
        return False
    if len(cells) == 1:
        return (
            all(cells[0].count(mark) < 3 for mark in ",;\t|")
            or cells[0].count(" ") > 2 * cells[0].count(",") > 0
        )
    sentence = len(cells[0].split()) > 3 or is_only_units(",".join(cells))
    apart = [
        cell for cell in cells[1:] if is_figure(cell) and not re.fullmatch(r"000\.?|(19|20)\d\d\.?", cell)
    ]
    return (
        sentence
        and not apart
        and (
            len(cells[0].split()) > 5
            or len(" ".join(cells[1:]).split()) >= len(cells)
            or cells[-1][0].isdigit()
        )
    )


def with_titles(body: Body, above: Sequence[Sequence[str]]) -> Body:
    """`above` has the rows over the header. In the last of them, a cell heads the columns from its own on."""
    rows = [[cell.strip(SPACES) for cell in row] for row in above]
    filled = [at for at, header in enumerate(body.headers) if header]
    corner = 0 if filled[:1] == [1] else min(filled, default=0)
    titles, columns = list(body.titles), dict(body.columns)
    starts: set[int] = set()
    for at, row in enumerate(rows):
        cells = {place: cell for place, cell in enumerate(row) if cell}
        is_line = len(cells) == 1 and len(" ".join(cells.values()).split()) > 4
        if at < len(rows) - _BANNER_ROWS or not all(map(any, rows[at:])) or is_line:
            titles += [", ".join(cells.values())] * bool(cells)
            continue
        banners = {place: cell for place, cell in cells.items() if corner < place < len(body.headers)}
        if min(cells) <= corner or not banners:
            first = cells[min(cells)]
            # A title's commas may have split it into cells.
            split = len(first.split()) > 1 and not any(" " not in cell for cell in banners.values())
            split = split and list(cells) == list(range(min(cells), max(cells) + 1))
            titles.append(", ".join(cell for place, cell in cells.items() if split or place not in banners))
            banners = {} if split else banners
        for place, column in columns.items():
            if place in banners:
                columns[place] = replace(column, above=(banners[place], *column.above))
            elif (left := [start for start in banners if start < place]) and not any(
                left[-1] < start <= place
                for start in starts  # It ends where a higher banner starts.
            ):
                columns[place] = replace(column, spanned=(banners[left[-1]], *column.spanned))
        starts |= set(banners)
    return replace(body, columns=columns, titles=tuple(titles))


def records_only(body: Body) -> Body:
    """Without empty rows, ruled lines, a row of units, the header's repeats at page breaks, and notes at a
    page's end."""
    columns = list(body.columns.values())
    named = [column for column in columns if column.header]
    if not named:
        raise InputError(
            Problem(body.file, "", "The file is empty.", "Give it a header and at least one row.")
        )
    dropped = _rows_where(columns, lambda column, cells: _is_blank(cells))
    page_ends = np.flatnonzero(_rows_where(named, lambda column, cells: pc.equal(cells, column.header)))
    dropped[page_ends] = True
    while not dropped.all() and (captioned := _with_captions(body, first := int(dropped.argmin()))):
        body, dropped[first] = captioned, True
    if len(columns) > 1:
        kept = np.flatnonzero(~dropped)
        pages = np.split(kept, kept.searchsorted(page_ends))
        notes = dict(sorted(note for page in pages for note in _notes(columns, page)))
        dropped[list(notes)] = True
        if rows := [str(row) for row in body.rows[list(notes)]]:
            which = f"Rows {echoed(rows)} were" if len(rows) > 1 else f"Row {rows[0]} was"
            said = f"{which} taken for a note under the table."
            body = replace(body, notes=(*body.notes, said), footnotes=(*notes.values(), *body.footnotes))
    if dropped.all() and not body.findings:
        raise InputError(Problem(body.file, "", NO_ROWS, "Add the table's rows."))
    return body.select(~dropped) if dropped.any() else body


def _texts(columns: Sequence[Column], at: int) -> list[str]:
    return [(column.cells[at].as_py() or "").strip(SPACES) for column in columns]


def _with_captions(body: Body, at: int) -> Body | None:
    """None unless the row gives units, or numbers the columns (1), (2), (3)."""
    texts = dict(zip(body.columns, _texts(list(body.columns.values()), at), strict=True))
    filled = {place: text for place, text in texts.items() if text and text not in DASHES}
    if len(filled) > 1 and list(filled.values()) == [f"({number + 1})" for number in range(len(filled))]:
        return body
    if list(filled.values())[:1] and re.fullmatch(r"(?i)\(?units?\)?:?", filled[min(filled)]):
        del filled[min(filled)]
    elif len(filled) == 2 and (whole := ",".join(filled.values())).count(",000") and is_only_units(whole):
        filled = {min(filled): whole}
    if not filled or not all(map(is_only_units, filled.values())):
        return None
    if list(filled) == [min(texts)] and len(texts) > 1:
        body = replace(body, titles=(*body.titles, filled[min(texts)]))
    captioned = {place: replace(body.columns[place], caption=text) for place, text in filled.items()}
    return replace(body, columns=body.columns | captioned)


def _is_blank(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    return pc.equal(pc.binary_length(pc.ascii_ltrim(cells, "-=`")), 0).fill_null(True)


def _notes(columns: Sequence[Column], page: NDArray[np.intp]) -> Iterator[tuple[int, str]]:
    """Those of a page's last rows that are lines of words."""
    for at in page[::-1][:FOOTNOTE_ROWS].tolist():
        texts = list(filter(None, _texts(columns, at)))
        if not is_note(texts) or (len(texts) > 1 and not is_marked_note(texts[0])):
            break
        yield at, " ".join(texts)


def _rows_where(
    columns: Sequence[Column], holds: Callable[[Column, pa.ChunkedArray], pa.ChunkedArray]
) -> Mask:
    """The rows in which every column's trimmed cell passes a test. The first column rules out nearly all."""
    rows = np.ones(len(columns[0].cells), bool)
    for column in columns:
        cells = column.cells if rows.all() else column.cells.filter(rows)
        rows[rows.copy()] = where(holds(column, trimmed(cells)))
        if not rows.any():
            break
    return rows
