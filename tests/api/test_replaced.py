"""A what-if never costs the year-end."""

import errno
import shutil
import sys
from pathlib import Path

import pytest
from pypdf import PdfReader

import valuation
from valuation.api.outputs import output_folder, write_outputs
from valuation.api.provenance import of_file, of_inputs
from valuation.api.record import recorded
from valuation.api.replaced import KEPT
from valuation.report.document import Chapter, Document

LOWER = {"economy.investment_return": 0.06}


@pytest.fixture
def years(tmp_path):
    return shutil.copytree(Path(__file__).with_name("what_if"), tmp_path / "years")


def run(years, write="json", **options):
    return valuation.run(years / "2024", out=years / "2024/out", write=write, **options)


def held(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir() if file.is_file()}


def document():
    return Document("Title", "Plan", "Today", [Chapter("one", "One", ["Text."])])


def reports(stem, **overrides):
    data = recorded({}, overrides=overrides, hashes={})
    return {f"{stem}.xlsx": document, f"{stem}.json": lambda: data}


def doubts(plan):
    return [each.message for each in plan.origin.warnings if each.code == "prior_has_overrides"]


def test_the_year_end_is_kept_whole_and_next_year_hears_of_the_what_if(years):
    out = years / "2024/out"
    run(years, "json,csv")
    adopted = held(out)
    assert not doubts(valuation.load_plan(years / "2025"))
    (remark,) = run(years, overrides=LOWER).written.warnings
    assert str(out / "replaced/valuation-1") in remark
    assert held(out / "replaced/valuation-1") == adopted
    assert set(held(out)) == {"results.json", "next_year.toml"}

    (doubt,) = doubts(valuation.load_plan(years / "2025"))
    assert "--set economy.investment_return=0.06" in doubt
    assert str(Path("replaced/valuation-1/next_year.toml")) in doubt
    plan = valuation.load_plan(
        years / "2025", overrides={"prior": "../2024/out/replaced/valuation-1/next_year.toml"}
    )
    gasb = valuation.value(plan).gasb
    found = gasb["changes_in_tpl"]["opening"], gasb["changes_in_tpl"]["assumptions"], gasb["pension_expense"]
    assert found == pytest.approx((1_123_605, 0, 31_486), abs=0.5)
    assert not doubts(plan)


def test_overrides_that_move_no_figure_and_a_census_kept_apart_are_no_what_if(years):
    other = shutil.copy(years / "2024/census.csv", years / "extract.csv")
    run(years, census=other, overrides={"report.notice": ""})
    assert "with --census ../../extract.csv, so" in doubts(valuation.load_plan(years / "2025"))[0]
    (years / "2024/census.csv").unlink()
    assert not doubts(valuation.load_plan(years / "2025"))


def test_the_same_run_adds_to_its_files_and_another_census_does_not(years):
    for kinds in ("xlsx", "csv", "json", "json"):
        assert not run(years, kinds).written.warnings
    assert len(list((years / "2024/out").iterdir())) == 4
    census = years / "2024/census.csv"
    census.write_text(census.read_text().replace("50000", "51000"))
    run(years)
    assert set(held(years / "2024/out")) == {"results.json", "next_year.toml"}


def test_no_number_of_what_ifs_pushes_out_the_year_end(years):
    run(years)
    for step in range(KEPT + 3):
        run(years, "csv", overrides={"economy.investment_return": 0.06 + step / 1000})
    kept = {home.name for home in (years / "2024/out/replaced").iterdir()}
    assert kept == {"valuation-1", *(f"valuation-{number}-what-if" for number in range(4, 4 + KEPT))}


def test_a_valuation_clears_out_other_commands_files_but_they_leave_its_own(years):
    out = years / "2024/out"
    run(years)
    valuation.explain(years / "2024", "A1").write(out)
    write_outputs(out, reports("study"))
    (remark,) = write_outputs(out, reports("forecast", paths=10)).warnings
    assert "still there: results.json" in remark
    run(years)
    assert set(held(out)) == {"results.json", "next_year.toml", "member-A1.xlsx", "study.json", "study.xlsx"}
    run(years, overrides=LOWER)
    assert set(held(out)) == {"results.json", "next_year.toml"}


@pytest.mark.parametrize("stem", ["forecast", "study", "conversion", "comparison", "batch"])
def test_each_command_sets_its_own_aside(tmp_path, stem):
    write_outputs(tmp_path, reports(stem), "xlsx")
    write_outputs(tmp_path, reports(stem), "json")
    earlier = held(tmp_path)
    write_outputs(tmp_path, reports(stem, rate=1), "json")
    assert (len(earlier), list(held(tmp_path))) == (2, [f"{stem}.json"])
    assert held(tmp_path / f"replaced/{stem}-1") == earlier


@pytest.mark.parametrize("kind", ["xlsx", "pdf", "docx", "html"])
def test_a_file_says_what_it_was_made_from(tmp_path, kind):
    files = {Path(f"{number}.csv"): f"{number:08x}" * 8 for number in range(70)}
    (file,) = write_outputs(tmp_path, {f"a.{kind}": document}, kind, files, LOWER).files
    assert of_file(file) == of_inputs(files.values(), LOWER)
    assert kind != "pdf" or PdfReader(file, strict=True).pages


def test_a_stale_file_that_is_open_stays_and_is_named(tmp_path):
    write_outputs(tmp_path, reports("forecast"))
    (tmp_path / "~$forecast.xlsx").touch()
    written = write_outputs(tmp_path, reports("forecast", rate=1), "json")
    assert "still there: forecast.xlsx" in written.warnings[-1]


def test_a_report_that_is_not_ours_is_never_deleted(tmp_path):
    (tmp_path / "forecast.pdf").write_text("signed")
    for step in range(KEPT + 2):
        write_outputs(tmp_path, {"forecast.json": lambda step=step: recorded({"step": step})})
    assert [file.read_text() for file in tmp_path.rglob("*.pdf")] == ["signed"]


@pytest.mark.parametrize("failing", range(4))
def test_a_failure_while_setting_aside_puts_everything_back(tmp_path, monkeypatch, failing):
    write_outputs(tmp_path, reports("forecast"))
    earlier, calls, replace = held(tmp_path), iter(range(99)), Path.replace

    def faulty(*paths):
        if next(calls) == failing:
            raise OSError(errno.ENOSPC, "No space left on device")
        return replace(*paths)

    monkeypatch.setattr(Path, "replace", faulty)
    with pytest.raises(valuation.InputError, match="is full"):
        write_outputs(tmp_path, reports("forecast", rate=1))
    assert (held(tmp_path), len(list(tmp_path.iterdir()))) == (earlier, 2)


@pytest.mark.skipif(sys.platform == "win32", reason="needs links")
def test_links_in_the_output_folder_lead_no_file_out_of_it(tmp_path):
    out, elsewhere = tmp_path / "out", tmp_path / "elsewhere"
    out.mkdir(), elsewhere.mkdir()
    (elsewhere / "a.csv").write_text("mine")
    (out / "study.json").symlink_to(elsewhere / "a.csv")
    (out / "proposed").symlink_to(elsewhere)
    write_outputs(out, reports("study"), "json")
    with pytest.raises(valuation.InputError, match="leads out of"):
        write_outputs(out, {"proposed/a.csv": lambda: "new"})
    shutil.rmtree(out / "replaced")
    (out / "replaced").symlink_to(elsewhere)
    with pytest.raises(valuation.InputError, match="leads out of"):
        write_outputs(out, reports("study", rate=1), "json")
    assert [(file.name, file.read_text()) for file in elsewhere.iterdir()] == [("a.csv", "mine")]
    assert output_folder(None, "..") == Path("output/plan")
