"""XTbML, the format of the SOA's table service.

pymort's own parser builds a DataFrame for each age of a scale, which costs more than a whole valuation.
"""

import re
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
from numpy.typing import NDArray

from valuation.model.problems import InputError, Problem

LARGEST_FILE = 20_000_000


@dataclass(frozen=True, eq=False)
class XtbmlTable:
    """One <Table> as a list of points. `years` is None unless it has two axes."""

    description: str
    ages: NDArray[np.int64]
    years: NDArray[np.int64] | None
    rates: NDArray[np.float64]


def read_xtbml(path: Path) -> list[XtbmlTable]:
    """Ages are taken from the values, since some files state other ages than they hold."""

    def refusal(fault: str) -> InputError:
        return InputError(Problem(str(path), "", fault, "Export the table from mort.soa.org as XTbML again."))

    try:
        if path.stat().st_size > LARGEST_FILE:
            raise refusal("The file is far larger than any mortality table.")
        content = path.read_bytes()
        if re.search(rb"<!ENTITY", content.replace(b"\0", b"")):
            raise refusal("The file declares XML entities, which XTbML does not use.")
        root = ElementTree.fromstring(content.lstrip(b" \t\r\n"))
        tables = [_table(element) for element in root.iterfind("{*}Table")]
    except InputError:
        raise
    except (OSError, ElementTree.ParseError, LookupError, OverflowError, ValueError) as error:
        raise refusal(f"The file cannot be read as XTbML ({error}).") from None
    if not tables or not all(len(table.rates) for table in tables):
        raise refusal("The file holds no table of rates.")
    return tables


def _table(element: ElementTree.Element) -> XtbmlTable:
    if float(element.findtext("{*}MetaData/{*}ScalingFactor") or 0):
        raise ValueError("its ScalingFactor is not 0")
    outer: list[int] = []
    inner: list[int] = []
    rates: list[float] = []
    for axis in element.iterfind("{*}Values/{*}Axis"):
        points = [point for point in axis.iterfind(".//{*}Y") if point.text and point.text.strip()]
        inner += [int(point.attrib["t"]) for point in points]
        rates += [float(point.text or "") for point in points]
        if "t" in axis.attrib:
            outer += [int(axis.attrib["t"])] * len(points)
    if outer and len(outer) != len(inner):
        raise ValueError("it mixes one axis and two")
    description = element.findtext("{*}MetaData/{*}TableDescription") or ""
    ages, years = (outer, np.array(inner, np.int64)) if outer else (inner, None)
    return XtbmlTable(description, np.array(ages, np.int64), years, np.array(rates))
