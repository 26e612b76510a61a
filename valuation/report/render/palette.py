"""The colours and typefaces that the PDF, its charts and the workbook share."""

from importlib.resources import files
from pathlib import Path

NAVY = "#14304F"
TEAL = "#187582"
AMBER = "#C98A1B"
INK = "#1D2530"
GREY = "#5F6B78"
RULE = "#C9D0D8"
WASH = "#EFF3F7"
SERIES = (NAVY, AMBER, TEAL, "#A8443A", "#8FA9C4", "#6B8E4E", "#7B5C99", "#8A8F96", "#E0BC7A", "#7CC0C4")
TABS = (NAVY, TEAL, "#9A6508", "#A8443A", "#4F7336", "#7B5C99", GREY, "#2F66A8")
"""For groups of sheets, and for colored text. Each stands out from white by 4.5 to 1 or more."""
COLORS = {"navy": NAVY, "teal": TEAL, "amber": AMBER, "ink": INK, "grey": GREY, "rule": RULE, "wash": WASH}

SANS = "Source Sans Pro"


def font_files() -> list[tuple[str, int, Path]]:
    """(family, weight, file). They are installed with the package, so a report looks the same anywhere."""
    sans = Path(str(files("font_source_sans_pro"))) / "files"
    serif = Path(str(files("font_source_serif_pro"))) / "files"
    return [
        (SANS, 400, sans / "SourceSansPro-Regular.ttf"),
        (SANS, 600, sans / "SourceSansPro-Semibold.ttf"),
        ("Source Serif Pro", 400, serif / "SourceSerifPro-Regular.ttf"),
        ("Source Serif Pro", 600, serif / "SourceSerifPro-Semibold.ttf"),
    ]
