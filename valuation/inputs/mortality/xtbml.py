"""XTbML, the format of the SOA's table service.

pymort's own parser builds a DataFrame for each age of a scale, which costs more than a whole valuation.
"""

from dataclasses import dataclass
from pathlib import Path
from xml.parsers import expat

import numpy as np
from numpy.typing import NDArray

from valuation.model.arrays import Floats
from valuation.model.problems import InputError, Problem

LARGEST_FILE = 20_000_000


@dataclass(frozen=True, eq=False)
class XtbmlTable:
    """One <Table> as a list of points. `years` is None unless it has two axes."""

    description: str
    ages: NDArray[np.int64]
    years: NDArray[np.int64] | None
    rates: Floats


def read_xtbml(path: Path) -> list[XtbmlTable]:
    """Ages are taken from the values, since some files state other ages than they hold."""

    def refusal(fault: str) -> InputError:
        return InputError(Problem(str(path), "", fault, "Export the table from mort.soa.org as XTbML again."))

    try:
        if path.stat().st_size > LARGEST_FILE:
            raise refusal("The file is far larger than any mortality table.")
        tables = _Reader().read(path.read_bytes().lstrip(b" \t\r\n"))
    except InputError:
        raise
    except (OSError, expat.ExpatError, LookupError, OverflowError, ValueError) as error:
        raise refusal(f"The file cannot be read as XTbML ({error}).") from None
    if not tables or not all(len(table.rates) for table in tables):
        raise refusal("The file holds no table of rates.")
    return tables


class _Reader:
    """Takes the points as they pass. A tree of a scale's 9,000 would set off the garbage collector."""

    def __init__(self) -> None:
        self.tables: list[XtbmlTable] = []
        self.text: list[str] = []
        self._begin_table()

    def read(self, content: bytes) -> list[XtbmlTable]:
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self.text.append
        parser.EntityDeclHandler = self._refuse_entities
        parser.Parse(content, True)
        return self.tables

    def _begin_table(self) -> None:
        self.description = self.row = self.at = ""
        self.rows: list[str] = []
        self.points: list[str] = []
        self.rates: list[str] = []

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self.text.clear()
        if tag == "Y":
            self.at = attributes["t"]
        elif tag == "Axis":
            self.row = attributes.get("t", self.row)
        elif tag == "Table":
            self._begin_table()

    def _end(self, tag: str) -> None:
        text = "".join(self.text).strip()
        if tag == "Y" and text:
            self.rows.append(self.row)
            self.points.append(self.at)
            self.rates.append(text)
        elif tag == "TableDescription":
            self.description = text
        elif tag == "ScalingFactor" and float(text or 0):
            raise ValueError("its ScalingFactor is not 0")
        elif tag == "Table":
            points = np.array(self.points, np.int64)
            ages, years = (np.array(self.rows, np.int64), points) if self.row else (points, None)
            self.tables.append(XtbmlTable(self.description, ages, years, np.array(self.rates, np.float64)))

    def _refuse_entities(self, *declaration: object) -> None:
        raise ValueError("it declares XML entities, which XTbML does not use")
