"""Reading back the PDFs and workbooks that the tests write."""

import shutil
import subprocess
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import openpyxl
import pytest
from pypdf import PdfReader


def pdf_text(path):
    """All the text, with single spaces between words."""
    return " ".join(" ".join(page.extract_text() for page in PdfReader(path).pages).split())


def workbook_values(path, formulas=False):
    """{sheet: {"B7": value}} for the cells that hold something: stored values, or else formulas."""
    book = openpyxl.load_workbook(path, data_only=not formulas)
    return {
        sheet.title: {
            cell.coordinate: cell.value for line in sheet for cell in line if cell.value not in (None, "")
        }
        for sheet in book
    }


def beside(sheet, label, columns=1):
    """The address to the right of a label in column A, in one sheet of `workbook_values`."""
    at = next(at for at, value in sheet.items() if value == label and at[0] == "A" and int(at[1:]) > 4)
    return f"{chr(ord('A') + columns)}{at[1:]}"


def recalculated(path, scratch, changes=None):
    """`workbook_values` once LibreOffice has worked out every formula, after `{(sheet, "B7"): value}`."""
    if not shutil.which("soffice"):
        pytest.skip("needs LibreOffice (soffice) to recalculate a workbook")
    # openpyxl saves no stored values, so LibreOffice has none to fall back on.
    book = openpyxl.load_workbook(path)
    for (sheet, address), value in (changes or {}).items():
        book[sheet][address] = value
    bare = scratch / "bare.xlsx"
    book.save(bare)
    profile = f"-env:UserInstallation={Path(_profile().name).as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", scratch / "calculated"]
    subprocess.run([*command, bare], check=True, capture_output=True, timeout=300)
    return workbook_values(scratch / "calculated" / bare.name)


def assert_recalculates(path, scratch):
    """Every formula gives the value that is stored with it."""
    stored, fresh = workbook_values(path), recalculated(path, scratch)
    written = workbook_values(path, formulas=True)
    live = [
        (name, at) for name in written for at, text in written[name].items() if text != stored[name].get(at)
    ]
    assert live, "the workbook has no formulas"
    differing = {
        (name, at): (written[name][at], stored[name].get(at), fresh[name].get(at))
        for name, at in live
        if not _same(stored[name].get(at), fresh[name].get(at))
    }
    assert not differing, differing


@cache
def _profile():
    """LibreOffice takes seconds to make its settings, so a test process makes them once."""
    return TemporaryDirectory(prefix="soffice-")


def _same(stored, fresh):
    return fresh == (pytest.approx(stored, rel=1e-9, abs=1e-4) if isinstance(stored, int | float) else stored)


def pdf_tags(path):
    """Each element of the structure tree in reading order, as (its tag, its dictionary)."""

    def walk(node):
        node = node.get_object()
        if isinstance(node, list):
            for each in node:
                yield from walk(each)
        elif isinstance(node, dict) and "/S" in node:
            yield node["/S"][1:], node
            yield from walk(node["/K"]) if "/K" in node else ()

    return list(walk(PdfReader(path).root_object["/StructTreeRoot"]["/K"]))
