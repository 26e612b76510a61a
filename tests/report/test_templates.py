"""A plan's own templates come from another firm, and may do nothing but lay out the report."""

import shutil
from dataclasses import replace

import pandas as pd
import pytest
from pypdf import PdfReader

from tests.report import specimen
from valuation import bundled
from valuation.model.problems import InputError
from valuation.report.cells import Cell
from valuation.report.charts import Lines
from valuation.report.document import Chapter, Document
from valuation.report.exhibits import Column, Exhibit, Listing, row
from valuation.report.render import pdf, webpage
from valuation.report.render.confined import Limits

needs_pango = pytest.mark.skipif(bool(pdf.missing_library()), reason="needs the Pango library")
BLOCKS = [
    Exhibit("Public", ["", "Amount"], [row("Sum", Cell(41_234) + 8_766)]),
    Exhibit("Private", ["Member"], [row("M-7781")], only="workbook"),
    Listing("Members", pd.DataFrame({"id": ["M-7781"]}), {"id": Column("Member")}),
]
SHORT = Document("Title", "Plan", "Today", [Chapter("one", "One", BLOCKS)])


def own(folder, text, name="cover.html", document=SHORT):
    (folder / name).write_text(text)
    return replace(document, templates=[folder / name])


def test_copies_of_the_packages_templates_give_the_same_page(tmp_path):
    document = specimen.document(*BLOCKS)
    files = [file for file in bundled.folder("templates").iterdir() if file.is_file()]
    copies = [tmp_path / shutil.copy(file, tmp_path) for file in files]
    assert pdf.as_page(replace(document, templates=copies)) == pdf.as_page(document)


def test_a_template_reads_the_figures_but_not_the_workbooks(tmp_path):
    text = (
        "{% for block in document.chapters[0].blocks %}{% set cell = block.rows[0][1] %}"
        "{{ block.title }} {{ block.heads[1].format(cell.value) }} {{ cell.operands is defined }}{% endfor %}"
    )
    assert pdf.as_page(own(tmp_path, text, "report.html")) == "Public $50,000 False"


@pytest.mark.parametrize(
    "text",
    [
        "{{ document.templates[0].with_name('x').write_text('x') }}",
        "{{ document.chapters[0].blocks[2].frame.to_csv('x') }}",
        "{{ document.chapters[1].blocks[0].x.to_csv('x') }}",
        "{{ kind.__globals__ }}",
        "{{ '{0.__class__.__init__.__globals__}'.format(document) }}",
        "{% include '../pyproject.toml' %}",
        "{% include 'starter/plan.toml' %}",
    ],
)
def test_no_template_reaches_a_file(tmp_path, monkeypatch, text):
    monkeypatch.chdir(tmp_path)
    chart = Chapter("two", "Two", [Lines("Chart", pd.Series([1, 2]), {"A": [1, 2]})])
    with pytest.raises(InputError, match=r"cover\.html: A template cannot be filled in"):
        pdf.as_page(own(tmp_path, text, document=replace(SHORT, chapters=[*SHORT.chapters, chart])))
    assert [file.name for file in tmp_path.iterdir()] == ["cover.html"]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("{% for a in range(99999) %}{% for b in range(99999) %}{% endfor %}{% endfor %}", "1 seconds"),
        ("{% for a in range(99999) %}{{ fonts }}{% endfor %}", "30,000,000 characters"),
        ("{{ version.center(2000000000) }}", "memory|characters|seconds"),
        ("{% include 'cover.html' %}", "itself without end"),
        ("{% macro again() %}{{ again() }}{% endmacro %}{{ again() }}", "itself without end"),
        ("{{ {}.pop('a') }}", "'a'"),
    ],
)
def test_a_template_that_runs_away_is_stopped(tmp_path, monkeypatch, text, reason):
    monkeypatch.setattr(webpage, "FILLING", Limits(1, 1_000))
    with pytest.raises(InputError, match=rf"cover\.html: .*({reason})"):
        pdf.as_page(own(tmp_path, text))


def test_a_module_in_the_plans_folder_is_not_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("pickle", "jinja2"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('run')")
    assert pdf.as_page(own(tmp_path, "{{ document.title }}", "report.html")) == "Title"


@needs_pango
def test_a_stylesheet_that_makes_endless_pages_is_stopped(tmp_path, monkeypatch):
    monkeypatch.setattr(pdf, "PAGINATING", Limits(1, 4_000))
    text = "<style>@page { size: 9px; margin: 0 }</style>{{ 'word ' * 500000 }}"
    with pytest.raises(InputError, match="pages cannot be laid out: it takes more than"):
        pdf.write_pdf(own(tmp_path, text, "report.html"), tmp_path / "a.pdf")


@needs_pango
def test_a_pdf_links_only_to_the_web_and_carries_no_file(tmp_path):
    text = (
        '<link rel="attachment" href="data:text/plain,one"><a rel="attachment" href="data:text/plain,two">a</a>'
        '<a href="file:///x.exe">b</a> <a href="javascript:x()">c</a> <a href="https://example.org/">d</a>'
    )
    pdf.write_pdf(own(tmp_path, text, "report.html"), tmp_path / "a.pdf")
    reader = PdfReader(tmp_path / "a.pdf")
    assert [each.get_object()["/A"]["/URI"] for each in reader.pages[0]["/Annots"]] == [
        "https://example.org/"
    ]
    assert not reader.attachments
