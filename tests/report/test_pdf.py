import urllib.request
from dataclasses import replace

import pytest
from PIL import Image
from pypdf import PdfReader

from tests.outputs import pdf_text
from tests.report import specimen
from valuation.model.problems import InputError
from valuation.report.charts import Lines
from valuation.report.document import Chapter, Document
from valuation.report.exhibits import Exhibit, row
from valuation.report.formats import RATE
from valuation.report.render.drawing import draw
from valuation.report.render.pdf import as_page, missing_library, write_pdf

needs_pango = pytest.mark.skipif(bool(missing_library()), reason="needs the Pango library")
SHORT = Document("Title", "Plan", "Today", [Chapter("one", "One", ["Text."])])


@pytest.fixture(scope="module")
def pdf(tmp_path_factory):
    long = Exhibit("Long", ["Repeated head", "Amount"], [row(f"Line {n}", n) for n in range(70)])
    hidden = Exhibit("Only in the workbook", [""], [], only="workbook")
    path = tmp_path_factory.mktemp("pdf") / "specimen.pdf"
    write_pdf(specimen.document(specimen.every_chart()[0], long, hidden), path)
    return path


def test_text_stays_text(pdf):
    text = pdf_text(pdf)
    assert " ".join(specimen.AWKWARD) in text
    links = [each.get_object() for page in PdfReader(pdf).pages for each in page.get("/Annots", [])]
    assert not [link for link in links if "/A" in link]


def test_pages_carry_contents_and_repeated_heads(pdf):
    pages = [" ".join(page.extract_text().split()) for page in PdfReader(pdf).pages]
    starts = next(number for number, page in enumerate(pages, 1) if "Line 0" in page)
    assert f"Long {starts}" in pages[1]
    assert "Absent. It needs inputs." in pages[1]
    assert sum("Repeated head" in page for page in pages) >= 2
    assert "Only in the workbook" not in " ".join(pages)


@pytest.mark.parametrize("chart", specimen.every_chart(), ids=lambda chart: chart.title)
def test_every_kind_of_chart_is_drawn_with_its_labels(chart):
    names = [*getattr(chart, "series", []), *getattr(chart, "bands", []), *getattr(chart, "labels", [])]
    names = (
        names if len(names) > 1 else getattr(chart, "categories", getattr(chart, "rows", None)) or chart.steps
    )
    picture = draw(chart).decode()
    for name in names:
        assert name.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;") + "</text>" in picture


@needs_pango
def test_the_renderer_opens_no_file_but_embeds_a_logo(tmp_path, monkeypatch):
    logo, other, sheet = tmp_path / "logo.png", tmp_path / "other.png", tmp_path / "other.css"
    Image.new("RGB", (8, 4), "red").save(logo)
    Image.new("RGB", (5, 5), "blue").save(other)
    sheet.write_text('body::after { content: "FETCHED" }')
    (tmp_path / "contents.html").write_text(
        f'<img src="{other.as_uri()}"><link rel="stylesheet" href="{sheet.as_uri()}">Own contents'
    )
    opened = []
    monkeypatch.setattr(urllib.request.FileHandler, "file_open", lambda _, request: opened.append(request))
    write_pdf(replace(SHORT, logo=logo, templates=[tmp_path / "contents.html"]), tmp_path / "a.pdf")
    sizes = {each.image.size for page in PdfReader(tmp_path / "a.pdf").pages for each in page.images}
    assert sizes == {(8, 4)}
    assert not opened
    assert "Own contents" in pdf_text(tmp_path / "a.pdf")
    assert "FETCHED" not in pdf_text(tmp_path / "a.pdf")


@pytest.mark.parametrize(
    ("template", "message"),
    [("\n{% if %}", "cover.html, line 2"), ("{{ nothing }}", "'nothing' is undefined")],
)
def test_a_broken_template_is_refused(tmp_path, template, message):
    (tmp_path / "cover.html").write_text(template)
    with pytest.raises(InputError, match=message):
        as_page(replace(SHORT, templates=[tmp_path / "cover.html"]))


def test_a_logo_that_is_no_picture_is_refused(tmp_path):
    (tmp_path / "logo.png").write_text("not a picture")
    with pytest.raises(InputError, match="Save it as PNG"):
        as_page(replace(SHORT, logo=tmp_path / "logo.png"))


@pytest.mark.parametrize(
    ("values", "marks", "tick"), [([0.1, 0.6], {"Goal": 1.0}, "100%"), ([0.5, 0.5 + 1e-15], {}, "52%")]
)
def test_an_axis_reaches_its_marks_and_ignores_rounding(values, marks, tick):
    assert f">{tick}<" in draw(Lines("T", [1, 2], {"A": values}, format=RATE, marks=marks)).decode()
