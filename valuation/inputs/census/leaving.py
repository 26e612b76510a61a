"""Columns that the valuation does not use, and that show a person to have died, left or retired."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np
from numpy.typing import NDArray

from valuation.inputs.axis_names import words_of
from valuation.inputs.tables import Table, fold
from valuation.inputs.tables.cells import distinct
from valuation.model.arrays import Mask
from valuation.model.members.mapping import CensusFile
from valuation.model.warnings.tables import MEMBER_HAS_LEFT
from valuation.model.words import abridged, counted

_BESIDE = (
    r"(?:date|dt|of|on|flag|ind|indicator|member|employee|employment|y n|yn|year|last|mm dd yyyy|yyyymmdd)"
)
_DEATH = r"death|died|deceased|dead|dod|decd|deathdate"
_SPOUSE = r"(?:beneficiary|benef?|spouse|sp)(?: s)?"
_KINDS = {
    "death": _DEATH,
    "beneficiary's death": rf"{_SPOUSE} (?:{_DEATH})|(?:{_DEATH}) {_SPOUSE}",
    "leaving": r"term(?:date|ination|inated)?|sep(?:aration|arated)?|dot|left|leaving|exit|resign(?:ation|ed)",
    "refund": r"(?:refund(?:ed)?|withdrawal|paid out|cash(?:ed)? out)",
    "rehire": r"(?:re ?hired?|reinstate(?:d|ment)|return(?:ed)?)",
}
_YES = ("y", "yes", "true", "x", "1", "d", "deceased", "dead", "died")
_DATED = re.compile(r"date\b|\b(dt|do[dt])\b")
_WRITTEN_DATE = re.compile(r"\w[-/ ]\d|\d{8}")
_FIRST_REAL_DAY = np.datetime64("1910-01-01")
"""Systems write 1900-01-01 and the like for no date."""


def _kind(header: str) -> str:
    words = " ".join(re.sub(rf"\b{_BESIDE}\b", " ", words_of(header)).split())
    return next((kind for kind, pattern in _KINDS.items() if re.fullmatch(pattern, words)), "")


def tells_of_leaving(header: str) -> bool:
    return bool(_kind(header))


def warn_of_leavers(table: Table, part: CensusFile, columns: Mapping[str, Any], today: date | None) -> None:
    if today is None or part.grid:
        return
    for header, rows, what in _left(table, part, columns, np.datetime64(today)):
        if rows.any():
            place = (
                f"row{'s' * int(rows.sum() > 1)} {abridged([str(row) for row in table.rows[rows][:100]], 5)}"
            )
            fault = f'"{header}" shows {what} by the valuation date, in {counted(rows.sum(), "record")}.'
            MEMBER_HAS_LEFT.warn(table.file, place, f"{fault} Each is valued as its status says.")


def _left(
    table: Table, part: CensusFile, columns: Mapping[str, Any], today: np.datetime64
) -> Iterator[tuple[str, Mask, str]]:
    unused = set(map(fold, part.unused))
    kinds = {header: _kind(header) for header in table.other_headers if fold(header) not in unused}
    kinds = {header: kind for header, kind in kinds.items() if kind}
    if not kinds and "retirement_date" not in columns:
        return
    status, none = columns["status"], np.full(len(table), np.datetime64("NaT", "D"))
    days = {header: _days(table, header, today, kind) for header, kind in kinds.items()}
    hired = columns.get("hire_date", none).astype("datetime64[D]")
    for header in (header for header, kind in kinds.items() if kind == "rehire"):
        hired = np.fmax(hired, days[header])
    active = status.isin(["active"])
    for header, kind in kinds.items():
        past = (days[header] <= today) & (days[header] >= _FIRST_REAL_DAY)
        # A survivor's record may carry the day on which the member died, and a term certain goes on after it.
        if kind == "death":
            certain = columns.get("payment_years", np.zeros(len(table))) > 0
            survivor = status.isin(["survivor"])
            own = survivor.any() and "member" not in words_of(header) and past[survivor].mean() <= 0.5
            yield header, past & ~certain & (~survivor | own), "a death"
        elif kind == "beneficiary's death":
            yield header, past & (columns.get("survivor_share", 0) > 0), "the death of a beneficiary"
        elif kind == "leaving":
            yield (
                header,
                past & active & (days[header] < today) & ~(hired >= days[header]),
                "an active member's leaving",
            )
        elif kind == "refund":
            owed = status.isin(["deferred", "refund_due"])
            yield header, past & owed & ~(hired >= days[header]), "a refund to a member who is still owed one"
    if "retirement_date" in columns:
        retired = columns["retirement_date"].astype("datetime64[D]")
        # Some systems put here the day on which each active member may first retire.
        if active.any() and np.isnat(retired[active]).mean() >= 0.5:
            rows = active & (retired < today) & ~(hired >= retired)
            yield table.column("retirement_date").header, rows, "an active member's retirement"


def _days(table: Table, header: str, today: np.datetime64, kind: str) -> NDArray[np.datetime64]:
    """NaT for whatever cannot be read, which is no fault in a column that is not valued. A yes is yesterday."""
    year, (texts, index) = today.astype(object).year, distinct(table.column(header).cells)
    days = np.full(len(table), np.datetime64("NaT", "D"))
    # Figures alone are Excel's days only under a header that says so. A refund's may be dollars.
    if _DATED.search(words_of(header)) or any(_WRITTEN_DATE.search(text) for text in texts):
        in_us_order = table.forms.model_copy(update={"date_order": table.forms.date_order or "month_first"})
        for forms in (table.forms, in_us_order):
            read = replace(table.on_trial(), forms=forms).dates(header, century_ends=year + 1)
            days = np.where(np.isnat(days), read, days)
    years = {str(each) for each in range(1910, year)} if "death" in kind else set()
    yes = np.array([text.lower() in _YES or text in years for text in texts])
    return np.where(yes[index], today - np.timedelta64(1, "D"), days)
