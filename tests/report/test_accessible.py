"""The PDF as a screen reader meets it, and its pages as the eye does."""

import re
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image
from pypdf import PdfReader

from tests.outputs import pdf_tags, pdf_text
from tests.report import specimen
from valuation.model import progress
from valuation.model.problems import InputError
from valuation.report.charts import Bars, Lines
from valuation.report.descriptions import description
from valuation.report.document import Chapter, Document, Heading
from valuation.report.exhibits import Column, Exhibit, heading, row
from valuation.report.formats import COUNT, PERCENT, TEXT
from valuation.report.render.pdf import missing_library, write_pdf

CHART = Lines("Funded ratio", [2025, 2026, 2027, 2028], {"Plan": [0.7, 0.6, np.nan, 0.9]}, format=PERCENT)
TABLE = Exhibit(
    "Assets",
    ["Item", Column("2025", over="Year"), Column("2024", over="Year")],
    [heading("Held"), row("Bonds", 1, 2), row("Stocks", 3, 4)],
)
SHORT = Document("Title", "Plan", "Today", [Chapter("one", "One", ["Text.", TABLE, Heading("Then"), CHART])])


def printed(folder, *blocks, **changes):
    chapters = [Chapter("one", "One", blocks)] if blocks else SHORT.chapters
    write_pdf(replace(SHORT, **{"chapters": chapters, **changes}), folder / "a.pdf")
    return folder / "a.pdf"


def claims_pdf_ua(path):
    return bool(re.search(rb'pdfuaid:part(>|=")1', PdfReader(path).root_object["/Metadata"].get_data()))


@pytest.mark.parametrize("own_templates", [False, True])
def test_a_pdf_has_its_language_title_order_and_descriptions(tmp_path, own_templates):
    if own_templates and missing_library():
        pytest.skip("needs the Pango library")
    (tmp_path / "custom.css").write_text("h1 { color: black }")
    path = printed(tmp_path, templates=[tmp_path / "custom.css"] * own_templates)
    root, tags = PdfReader(path).root_object, pdf_tags(path)
    assert claims_pdf_ua(path)
    assert (root["/Lang"], PdfReader(path).metadata.title) == ("en-US", "Plan: Title")
    assert root["/MarkInfo"]["/Marked"].value and root["/ViewerPreferences"]["/DisplayDocTitle"].value
    order = [tag for tag, _ in tags if tag in ("H1", "H2", "Table", "Figure")]
    assert order[-4:] == ["H1", "Table", "H2", "Figure"]
    assert [each["/Alt"] for tag, each in tags if tag == "Figure"][-1] == description(CHART)
    assert sum(tag == "TH" for tag, _ in tags) >= 4


def test_a_cell_has_a_header_above_it_and_one_beside_it(tmp_path):
    def scope(cell):
        return next((each["/Scope"] for each in cell["/A"] if "/Scope" in each), "")

    cells = [tag + scope(each) for tag, each in pdf_tags(printed(tmp_path)) if tag in ("TH", "TD")]
    assert cells == [*["TH/Column"] * 4, "TH/Row", *["TH/Row", "TD", "TD"] * 2]


def test_a_chart_is_described_from_its_data_unless_it_has_words_of_its_own():
    assert description(replace(CHART, marks={"Fully funded": 1})) == (
        "Line chart: Funded ratio. Plan: 70.0% at 2025, then a low of 60.0% at 2026, then 90.0% at 2028. "
        "A line marks Fully funded at 100.0%."
    )
    many = Bars("Counts", [f"Age {n}" for n in range(40)], {"All": np.arange(40) % 37}, format=COUNT)
    assert description(many) == "Bar chart: Counts. All: from 0 (Age 0) to 36 (Age 36)."
    assert description(replace(CHART, description="It dips.")) == "It dips."


@pytest.mark.parametrize("chart", specimen.every_chart(), ids=lambda chart: chart.title)
def test_every_kind_of_chart_is_described_with_figures(chart):
    assert re.search(rf": {chart.title}\. .*\d", description(chart))
    assert "nan" not in description(chart)


def lowest_text(page):
    """In points above the foot of the page, leaving out the footer."""
    heights = []
    page.extract_text(
        visitor_text=lambda text, at, within, *_: text.strip() and heights.append(at[5] + at[3] * within[5])
    )
    return min(each for each in heights if each > 55)


def test_no_page_but_the_last_is_half_empty(tmp_path):
    random = np.random.default_rng(1)

    def table(columns):
        rows = [row(f"Line {n}", *[12_345_678] * columns) for n in range(random.integers(1, 32))]
        return Exhibit("Table", ["Item", *["Amount"] * columns], rows, notes=["A note."])

    chapters = [
        Chapter(
            f"c{n}",
            "Chapter",
            ["Words. " * 40, table(2), Heading("More"), "Words.", CHART, table(14)][: 2 + n % 5],
        )
        for n in range(15)
    ]
    chapters = [
        replace(each, blocks=[replace(b) if b is CHART else b for b in each.blocks]) for each in chapters
    ]
    pages = PdfReader(printed(tmp_path, chapters=chapters)).pages
    assert len(pages) > 12
    assert max(map(lowest_text, pages[2:-1])) < 0.45 * 792


def test_a_wide_table_is_cut_into_panels_that_lose_no_figure(tmp_path):
    figures = [10_000_000 + n for n in range(20)]
    wide = Exhibit("Wide", [Column("Item", TEXT), *["Amount"] * 20], [row("Label", *figures)])
    text = pdf_text(printed(tmp_path, wide))
    assert re.findall(r"10,000,\d+", text) == [f"{each:,}" for each in figures]
    assert text.count("Label") == 1 + text.count("Exhibit 1.1, continued") > 1


def test_odd_blocks_and_letters_do_not_stop_the_pdf(tmp_path):
    said = []
    watcher = type("Watcher", (), {"say": lambda _, message: said.append(message)})()
    blocks = [Exhibit("Empty", [""], []), Exhibit("Ends", ["", "A"], [heading("Only a heading")] * 14)]
    assert claims_pdf_ua(printed(tmp_path, *blocks, Heading("Nguyễn\x1b Δ ≥ ä"), "#panic() $x$ @a <b>"))
    assert "#panic() $x$ @a <b>" in pdf_text(tmp_path / "a.pdf")
    with progress.watched_by(watcher):
        path = printed(tmp_path, "No typeface has \U000e1234.")
    assert pdf_tags(path) and not claims_pdf_ua(path)
    assert "not marked as PDF/UA" in said[0]


def test_a_logo_is_shown_but_cannot_bring_in_another_file(tmp_path):
    Image.new("RGB", (8, 4), "red").save(tmp_path / "logo.gif")
    assert PdfReader(printed(tmp_path, logo=tmp_path / "logo.gif")).pages[0].images[0].image.size == (8, 4)
    drawing = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 8 4">{}</svg>'
    (tmp_path / "logo.svg").write_text(drawing.format('<text y="3" font-size="2">Ours</text>'))
    assert claims_pdf_ua(printed(tmp_path, logo=tmp_path / "logo.svg"))
    (tmp_path / "logo.svg").write_text(drawing.format(f'<image href="{tmp_path / "logo.gif"}"/>'))
    with pytest.raises(InputError, match=r"logo\.svg: The pages cannot be laid out"):
        printed(tmp_path, logo=tmp_path / "logo.svg")
