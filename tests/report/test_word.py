import shutil
import subprocess
import zipfile

import docx
import pytest
from PIL import Image
from pypdf import PdfReader

from tests.outputs import pdf_text
from tests.report import specimen
from valuation.api.outputs import write_outputs
from valuation.report.descriptions import description
from valuation.report.exhibits import Exhibit, row
from valuation.report.render.word import write_word

CHART = specimen.every_chart()[0]


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    folder = tmp_path_factory.mktemp("word")
    Image.new("CMYK", (8, 4)).save(folder / "logo.jpg")
    long = Exhibit("Long", ["Repeated head", "Amount"], [row(f"Line {n}", n) for n in range(70)])
    hidden = Exhibit("Only in the workbook", [""], [], only="workbook")
    write_word(
        specimen.document(CHART, "A bell\a.", long, hidden, logo=folder / "logo.jpg"), folder / "a.docx"
    )
    return folder / "a.docx"


def test_text_has_words_own_styles_and_no_formatting_by_hand(path):
    paragraphs = docx.Document(path).paragraphs
    styles = {each.text: each.style.name for each in paragraphs}
    assert styles["Figures"] == "Heading 1"
    assert styles[" ".join(specimen.AWKWARD)] == styles["A bell."] == "Body Text"
    assert [each.text for each in paragraphs if each.style.name == "List Bullet"] == specimen.AWKWARD
    assert styles["Exhibit 2.2  Payments"] == "Caption"
    assert not [run for each in paragraphs for run in each.runs if run.font.size or run.font.name or run.bold]
    assert "Only in the workbook" not in " ".join(styles)


def test_an_exhibit_is_a_table_with_merged_heads_that_repeat(path):
    (table,) = (each for each in docx.Document(path).tables if each.cell(0, 0).text == "Year")
    texts = [[cell.text for cell in line.cells] for line in table.rows]
    assert texts[:2] == [["Year", "By year", "By year"], ["Year", "Paid", "Discount"]]
    # Three payments of a billion, in thousands.
    assert texts[-2] == ["Total", "$3,000,000", ""]
    assert table.style.name == "Exhibit"
    assert len(table._tbl.xpath("w:tr/w:trPr/w:tblHeader")) == 2


def test_pictures_are_described(path):
    pictures = docx.Document(path).inline_shapes
    assert [each._inline.docPr.get("descr") for each in pictures] == ["Logo", description(CHART)]


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice Writer (soffice)")
def test_libreoffice_opens_it_with_contents_and_repeated_heads(path, tmp_path):
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "pdf", "--outdir", tmp_path, path]
    subprocess.run(command, check=True, capture_output=True, timeout=300)
    if not (tmp_path / "a.pdf").exists() and not shutil.which("lowriter"):
        pytest.skip("needs LibreOffice Writer")
    pages = [page.extract_text() for page in PdfReader(tmp_path / "a.pdf").pages]
    assert "Exhibit 2.3 Long" in pages[1]
    assert f"Draft {len(pages)}" in pages[-1]
    assert sum("Repeated head" in page for page in pages) >= 2
    assert "Absent. It needs inputs." in pdf_text(tmp_path / "a.pdf")


def test_a_file_that_was_edited_is_set_aside_and_not_written_over(tmp_path):
    def write():
        return write_outputs(tmp_path, {"report.pdf": specimen.document}, "docx", overrides={})

    (file,) = write().files
    assert zipfile.ZipFile(file).comment and not write().warnings
    edited = docx.Document(file)
    edited.add_paragraph("A day's work.")
    edited.save(file)
    assert "set aside" in write().warnings[0]
    assert docx.Document(tmp_path / "replaced/valuation-1/report.docx").paragraphs[-1].text == "A day's work."
