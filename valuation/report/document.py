"""A document is chapters, and a chapter is blocks: prose, exhibits and charts.

A block that is a string is a paragraph. No text is ever read as markup or as a formula. Prose and charts
stay out of the workbook; what a workbook's reader needs to know belongs in an exhibit's notes.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from valuation.report.charts import Chart
from valuation.report.exhibits import Exhibit, Listing


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]


@dataclass(frozen=True)
class Callout:
    """A boxed paragraph: a finding, or with `warning` something the reader must not miss."""

    title: str
    text: str
    warning: bool = False


@dataclass(frozen=True)
class Terms:
    """Terms beside their explanations. With a `sheet` name, the workbook has them too."""

    entries: Mapping[str, str]
    title: str = ""
    sheet: str = ""


@dataclass(frozen=True)
class KeyFigures:
    """A row of two to four large figures, each (label, figure as text, a few words below it)."""

    figures: Sequence[tuple[str, str, str]]


@dataclass(frozen=True)
class Address:
    """The lines at the head of a letter."""

    lines: Sequence[str]


@dataclass(frozen=True)
class Signature:
    """A line to sign on, above these lines of text."""

    lines: Sequence[str]


Block = (
    str | Heading | Bullets | Callout | Terms | KeyFigures | Address | Signature | Exhibit | Listing | Chart
)


@dataclass(frozen=True)
class Part:
    """Neighboring chapters, whose sheets the workbook groups under `name` and in one color.

    `board` is how much of each the board's report takes, and `finance` whether the finance workbook has its sheets.
    """

    name: str
    board: Literal["whole", "lead", "none"] = "none"
    finance: bool = False


@dataclass(frozen=True)
class Chapter:
    """`key` is the name by which a plan file leaves the chapter out or adds text to it.

    A chapter that lacks its inputs has no blocks, and `needs` says what they are, as a sentence.
    """

    key: str
    title: str
    blocks: Sequence[Block] = ()
    needs: str = ""
    part: Part | None = None
    """Left out, the annual report gives it one (editions.py)."""


@dataclass(frozen=True)
class Document:
    """`title` is the kind of report, `subject` whom it is about, and `dated` a line such as "As of June
    30, 2025". `cover` holds further lines by label; `notice` stands on the cover and at each page's foot.
    `templates` are files that take the place of the package's own of the same name."""

    title: str
    subject: str
    dated: str
    chapters: Sequence[Chapter]
    cover: Mapping[str, str] = field(default_factory=dict)
    notice: str = ""
    logo: Path | None = None
    templates: Sequence[Path] = ()
    least_unit: int = 1
    """1,000 or 1,000,000 for figures that are known only so far."""
    motif: Sequence[Sequence[float]] = ()
    """Series to draw as hills on the cover, the tallest first."""
    numbers: Mapping[Block, str] | None = None
    """For a workbook that is an extract, the exhibits' numbers in the whole report."""
