"""The `[report]` section: who the report is from and for, and how it departs from the standard one."""

from pathlib import Path
from typing import Annotated

from pydantic import AfterValidator, Field

from valuation.model.problems import suggest
from valuation.model.section import Count, Date, FilePath, Flag, Section, refuse

SECTIONS = (
    "letter",
    "summary",
    "liabilities",
    "replication",
    "market_value",
    "market_measures",
    "payments",
    "assets",
    "contributions",
    "cost_groups",
    "changes",
    "gain_loss",
    "progress",
    "risks",
    "forecast",
    "gasb",
    "checks",
    "members",
    "provisions",
    "assumptions",
    "rationale",
    "limits",
    "glossary",
)
"""The report's sections, in order."""
TEMPLATES = ("report.html", "cover.html", "contents.html", "blocks.html", "report.css", "custom.css")
LOGO_ENDINGS = (".png", ".jpg", ".jpeg", ".gif", ".svg")


def _a_section(name: str) -> str:
    if name not in SECTIONS:
        raise refuse(f'The report has no section "{name}".', suggest(name, SECTIONS))
    return name


def _a_template(file: Path) -> Path:
    if file.name not in TEMPLATES:
        raise refuse(f'The report uses no template named "{file.name}".', suggest(file.name, TEMPLATES))
    return file


def _a_picture(file: Path) -> Path:
    if file.suffix.lower() not in LOGO_ENDINGS:
        raise refuse(f"{file.name} is not a picture that a report can show.", "Save it as PNG, JPEG or SVG.")
    return file


SectionName = Annotated[str, AfterValidator(_a_section)]
Line = Annotated[str, Field(min_length=1, max_length=120)]
Paragraphs = Annotated[str, Field(max_length=100_000)]


class Actuary(Section):
    """Who will sign the certification letter."""

    name: Line
    credentials: Line | None = None
    """As in "FSA, EA, MAAA"."""
    title: Line | None = None
    firm: Line | None = None


class OwnSection(Section):
    title: Line
    text: Paragraphs
    after: SectionName = "limits"
    signed: Flag = False
    """Whether it ends with a line for the actuary to sign on."""


class ReportSettings(Section):
    title: Annotated[str, Field(min_length=1, max_length=50)] = "Actuarial valuation report"
    prepared_for: Line | None = None
    actuary: Actuary | None = None
    date: Date | None = None
    """The date of the letter."""
    notice: Annotated[str, Field(max_length=120)] = "Draft: not certified by an actuary"
    """On the cover and at the foot of each page. Empty for none."""
    logo: Annotated[FilePath, AfterValidator(_a_picture)] | None = None
    leave_out: tuple[SectionName, ...] = ()
    text: dict[SectionName, Paragraphs] = Field(default_factory=dict)
    """Paragraphs to open a section with. A blank line parts them."""
    sections: tuple[OwnSection, ...] = ()
    smallest_cell: Annotated[Count, Field(ge=0, le=100)] = 5
    """A PDF withholds the amounts and averages of fewer members than this. 0 shows them all."""
    templates: tuple[Annotated[FilePath, AfterValidator(_a_template)], ...] = ()
    """Files that take the place of the package's own of the same name."""
