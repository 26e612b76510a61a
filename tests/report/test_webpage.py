"""The page that stands alone, and the PDF that a browser prints from it."""

import re
import sys
import threading
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from PIL import Image
from pypdf import PdfReader

from tests.outputs import pdf_tags, pdf_text
from tests.report import specimen
from valuation.model.problems import InputError
from valuation.report.descriptions import description
from valuation.report.document import Chapter, Document
from valuation.report.exhibits import Exhibit, row
from valuation.report.render import browser, pdf
from valuation.report.render.confined import Limits
from valuation.report.render.inert import inert
from valuation.report.render.webpage import standing_alone

needs_a_browser = pytest.mark.skipif(
    not browser.find(), reason="needs Edge, Chrome or Chromium (on Debian: apt install chromium)"
)
SHORT = Document("Title", "Plan", "Today", [Chapter("one", "One", ["Text."])])
TRICKS = [
    '<script src="AT"></script><script>fetch("AT"); document.write("R" + "AN")</script>',
    '<img src="AT" onerror="document.write(\'R\' + \'AN\')"><img srcset="AT 2x"><video poster="AT"></video>',
    '<link rel="stylesheet" href="AT"><link rel="preconnect" href="AT"><base href="AT">',
    '<meta http-equiv="refresh" content="0; url=AT"><iframe src="AT"></iframe><object data="AT"></object>',
    '<embed src="AT"><form action="AT"><input type="image" src="AT"></form><table background="AT"></table>',
    '<style>@import "AT"; @\\69mport url(AT); p { background: \\75rl(AT), url( "AT" ) }</style><p>Styled</p>',
    '<style>@media all { p { content: image-set("AT" 1x) } } @font-face { src: url(AT) }</style>',
    '<style>p::after { content: "\\3c/style>\\3cscript>" }</style><p style="background: url(AT)">Inline</p>',
    '<svg><image href="AT"/><use href="AT#a"/><rect fill="url(AT)"/><script>fetch("AT")</script></svg>',
    '<a href="javascript:fetch(1)" ping="AT">Link</a><![foo <img src="AT">]><!--><img src="AT">-->',
]


@pytest.fixture
def no_pango(monkeypatch):
    monkeypatch.setattr(pdf, "missing_library", lambda: "Install it.")


@pytest.fixture
def listener():
    """An address on this machine, and the requests that reach it."""
    asked = []

    class Handler(BaseHTTPRequestHandler):
        def handle(self):
            asked.append(self.client_address)

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/", asked
        server.shutdown()


def own(folder, text, name="contents.html", document=SHORT):
    (folder / name).write_text(text)
    return replace(document, templates=[folder / name])


def test_the_page_holds_all_that_it_shows():
    chart = specimen.every_chart()[5]
    page = standing_alone(specimen.document(chart))
    addresses = re.findall(r'(?:src="|href="|url\()(.{5})', page)
    assert {each if each == "data:" else each[0] for each in addresses} == {"data:", "#"}
    assert f'alt="{description(chart)}"' in page
    assert "&lt;b&gt;bold&lt;/b&gt;" in page and "3,000,000" in page
    assert page.index("Content-Security-Policy") < page.index("<style>")


@pytest.mark.parametrize("trick", TRICKS)
def test_nothing_that_runs_or_loads_is_left(trick):
    page = inert(trick).decode().partition("<title>")[2]
    assert not re.search(r"AT|<script|javascript:|onerror|@import|<meta|<link|<base|<iframe", page)


def test_a_house_style_comes_through():
    page = inert(
        '<html lang="es"><style>a > b { color: red; background: url("data:image/png;base64,AA==") }</style>'
        '<svg viewBox="0 0 2 2"><path d="M0 0L1 1" fill="url(#a)"/></svg><a href="https://example.org/">A&amp;B</a>'
    ).decode()
    for kept in ('lang="es"', "a > b { color: red", "base64,AA==", '<path d="M0 0L1 1" fill="url(#a)"/>'):
        assert kept in page
    assert '<a href="https://example.org/">A&amp;B</a>' in page


@needs_a_browser
def test_a_browser_prints_page_numbers_contents_and_tags(tmp_path, no_pango):
    chart = specimen.every_chart()[5]
    long = Exhibit("Long", ["Repeated head", "Amount"], [row(f"Line {n}", n) for n in range(70)])
    document = own(tmp_path, "h1 { color: black }", "custom.css", specimen.document(chart, long))
    pdf.write_pdf(document, tmp_path / "a.pdf")
    reader = PdfReader(tmp_path / "a.pdf")
    pages = [" ".join(page.extract_text().split()) for page in reader.pages]
    starts = next(number for number, page in enumerate(pages, 1) if "Line 0" in page)
    assert "Skia" in reader.metadata.producer
    assert f"Long {starts}" in pages[1]
    assert all(part in pages[-1] for part in ("Specimen · As of today", f"Draft{len(pages)}"))
    assert sum("Repeated head" in page for page in pages) >= 2
    tags = pdf_tags(tmp_path / "a.pdf")
    assert {"H1", "Table", "TH"} <= {tag for tag, _ in tags}
    assert description(chart) in [each.get("/Alt") for _, each in tags]
    assert reader.root_object["/Lang"] == "en-US" and reader.outline


@needs_a_browser
def test_the_browser_runs_no_script_and_opens_no_file_or_address(tmp_path, no_pango, listener):
    address, asked = listener
    Image.new("RGB", (5, 5), "blue").save(tmp_path / "other.png")
    (tmp_path / "other.css").write_text('body::after { content: "FETCHED" }')
    places = [address, (tmp_path / "other.png").as_uri(), (tmp_path / "other.css").as_uri()]
    text = "".join(trick.replace("AT", place) for trick in TRICKS for place in places)
    pdf.write_pdf(own(tmp_path, f"{text}Own contents"), tmp_path / "a.pdf")
    printed = pdf_text(tmp_path / "a.pdf")
    assert "Own contents" in printed and "RAN" not in printed and "FETCHED" not in printed
    assert (5, 5) not in {
        each.image.size for page in PdfReader(tmp_path / "a.pdf").pages for each in page.images
    }
    assert not asked


@pytest.mark.skipif(sys.platform == "win32", reason="the stand-in for a browser is a shell script")
@pytest.mark.parametrize(
    ("script", "words"), [("echo No display", r"made no PDF \(No display\)"), ("sleep 60", "takes more than")]
)
def test_a_browser_that_fails_or_hangs_is_named(tmp_path, no_pango, monkeypatch, script, words):
    (tmp_path / "browser").write_text(f"#!/bin/sh\n{script}\n")
    (tmp_path / "browser").chmod(0o700)
    monkeypatch.setenv(browser.SETTING, str(tmp_path / "browser"))
    monkeypatch.setattr(pdf, "PAGINATING", Limits(1, 1))
    monkeypatch.setattr(browser, "PATIENCE", 1)
    with pytest.raises(InputError, match=words):
        pdf.write_pdf(own(tmp_path, "Own"), tmp_path / "a.pdf")


def test_edge_is_found_where_windows_keeps_it(tmp_path, monkeypatch):
    edge = tmp_path / "Microsoft/Edge/Application/msedge.exe"
    edge.parent.mkdir(parents=True)
    edge.touch()
    monkeypatch.delenv(browser.SETTING, raising=False)
    monkeypatch.setenv("PROGRAMFILES(X86)", str(tmp_path))
    monkeypatch.setattr(browser.sys, "platform", "win32")
    assert browser.find() == str(edge)
