import shutil
from html import unescape
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import valuation
from tests.outputs import assert_recalculates, beside, recalculated, workbook_values
from valuation.model.report import SECTIONS
from valuation.report.exhibits import Exhibit
from valuation.report.render import pdf

CASES = Path(__file__).parents[1] / "cases"
EXPECTED = pd.read_csv(CASES / "two_tiers" / "expected.csv", dtype={"id": str})
CENSUS = pd.read_csv(CASES / "two_tiers" / "census.csv", dtype={"id": str})


@pytest.fixture(scope="module")
def workbook(tmp_path_factory):
    out = tmp_path_factory.mktemp("two_tiers")
    valuation.run(CASES / "two_tiers", out=out, write="xlsx")
    return out / "valuation.xlsx"


def document(plan, **overrides):
    return valuation.value(valuation.load_plan(plan, overrides=overrides))._document()


def exhibit(report, title):
    blocks = (block for chapter in report.chapters for block in chapter.blocks)
    found = next(block for block in blocks if isinstance(block, Exhibit) and block.title == title)
    return {line[0].value: [cell.value for cell in line.figures] for line in found.rows}


def test_the_workbook_recalculates(workbook, tmp_path):
    assert_recalculates(workbook, tmp_path)


def test_changing_the_discount_rate_gives_the_valuation_at_that_rate(workbook, tmp_path):
    sheet = workbook_values(workbook)["Payments"]
    pvfb, abo, mvl = (beside(sheet, "Present value", columns) for columns in (2, 5, 8))
    assert [sheet[pvfb], sheet[abo], sheet[mvl]] == pytest.approx(
        EXPECTED[["pvfb", "tuc_aal", "mvl"]].sum().tolist()
    )
    moved = recalculated(workbook, tmp_path, {("Payments", beside(sheet, "Discount rate")): 0.06})["Payments"]
    lower = valuation.value(
        valuation.load_plan(CASES / "two_tiers", overrides={"economy.investment_return": 0.06})
    )
    assert [moved[pvfb], moved[abo], moved[mvl]] == pytest.approx(
        [lower.totals[key] for key in ("pvfb", "tuc_aal", "mvl")]
    )


def test_the_conversion_table_and_the_ratios(workbook):
    sheets, sums = workbook_values(workbook), EXPECTED.sum(numeric_only=True)
    active = EXPECTED[EXPECTED["status"] == "active"].sum(numeric_only=True)
    steps, summary = sheets["AAL to MVL"], sheets["Summary"]
    assert steps[beside(steps, "× Factor for counting only benefits earned so far")] == pytest.approx(
        active["tuc_aal"] / active["ean_aal"]
    )
    assert steps[beside(steps, "× Factor for Treasury and TIPS rates", 2)] == pytest.approx(
        (sums["mvl"] - active["mvl"]) / (sums["tuc_aal"] - active["tuc_aal"])
    )
    ratios = [summary[beside(summary, "Funded ratio and North ratio", column)] for column in (1, 2)]
    assert ratios == pytest.approx([70e6 / sums["ean_aal"], 70e6 / sums["mvl"]])


def test_members_are_counted_by_their_weights(workbook):
    sheets, actives = workbook_values(workbook), CENSUS[CENSUS["status"] == "active"]
    counts, pay = sheets["Actives by age and service"], sheets["Average pay by age and service"]
    new = actives[actives["service"] < 5]
    assert counts[beside(counts, "All ages")] == pytest.approx(new["weight"].sum())
    assert counts[beside(counts, "All ages", 9)] == pytest.approx(actives["weight"].sum())
    assert pay[beside(pay, "All ages")] == pytest.approx(new["salary"] @ new["weight"] / new["weight"].sum())
    assert sheets["Members"]["A7"] == "00001"


@pytest.mark.parametrize(
    ("statuses", "assets"),
    [
        (["active"], True),
        (["retired", "deferred"], True),
        (["refund_due"], False),
        (["active", "retired"], False),
    ],
)
def test_a_plan_that_lacks_some_members_or_assets(tmp_path, statuses, assets):
    folder = shutil.copytree(CASES / "two_tiers", tmp_path / "plan")
    CENSUS[CENSUS["status"].isin(statuses)].to_csv(folder / "census.csv", index=False)
    if not assets:
        text = (folder / "plan.toml").read_text()
        (folder / "plan.toml").write_text(text.replace("[assets]\nmarket_value = 70_000_000", ""))
    report = document(folder)
    page = pdf.as_page(report).partition("<body>")[2]
    liability = EXPECTED.loc[EXPECTED["status"].isin(statuses), "ean_aal"].sum()
    assert exhibit(report, "Two views of the plan")["Liability: AAL and MVL"][0] == pytest.approx(liability)
    assert ("Funded ratio and North ratio" in page) == assets
    assert ("Normal cost by method" in page) == ("active" in statuses)
    assert not [word for word in (" nan", "None<", " None ", " – ", "inf%") if word in page]


def test_a_census_of_markup_and_formulas_stays_text(tmp_path):
    name = "=HYPERLINK(1) <b>Plan</b>"
    result = valuation.run(
        Path(__file__).parent / "every_key", out=tmp_path, write="xlsx", overrides={"name": name}
    )
    book = openpyxl.load_workbook(tmp_path / "valuation.xlsx")
    cells = [*book["Members"]["A"][6:], book["Summary"]["A2"]]
    assert [cell.value for cell in cells[:3]] == ["=1+1", "<b>2</b>", "https://example.com/3"]
    assert {(cell.data_type, cell.hyperlink) for cell in cells} == {("s", None)}
    page = pdf.as_page(result._document())
    assert "<b>Plan" not in page + result._repr_html_()
    assert name in unescape(page)


def test_ad_hoc_increases_and_estimated_data_are_shown():
    folder = Path(__file__).parent / "every_key"
    report = document(folder)
    without = valuation.value(valuation.load_plan(folder, overrides={"tiers.classic.cola.ad_hoc": 0.0}))
    assert exhibit(report, "The cost of ad hoc increases")["MVL"][0] == pytest.approx(without.totals["mvl"])
    assert "1 record has no original benefit" in pdf.as_page(report)


def test_no_actuary_is_named_unless_the_plan_names_one():
    page = pdf.as_page(document(CASES / "plain"))
    assert "In our opinion" not in page
    assert "A draft needs [report.actuary]" in page
    signed = pdf.as_page(
        document(CASES / "plain", **{"report.actuary": {"name": "A. Name", "credentials": "FSA"}})
    )
    assert all(words in signed for words in ("In our opinion", "A. Name, FSA", "Draft for signature"))


def test_sections_can_be_left_out_and_added_to():
    settings = {
        "leave_out": ["glossary", "gasb"],
        "text": {"summary": "First\nparagraph.\n\nSecond."},
        "sections": [{"title": "Our own", "text": "Words.", "after": "summary"}],
    }
    chapters = document(CASES / "plain", report=settings).chapters
    assert [each.title for each in chapters[1:3]] == ["Summary of results", "Our own"]
    assert chapters[1].blocks[:2] == ["First paragraph.", "Second."]
    assert not {"glossary", "gasb"} & {each.key for each in chapters}


def test_mistakes_in_the_report_section_are_refused_together():
    settings = {
        "leave_out": ["glosary"],
        "text": {"sumary": "x"},
        "logo": "census.csv",
        "templates": ["census.csv"],
    }
    with pytest.raises(valuation.InputError) as refusal:
        valuation.load_plan(CASES / "plain", overrides={"report": settings})
    for words in ('"glossary"?', '"summary"?', "Save it as PNG", "no template named"):
        assert words in str(refusal.value)


def test_metro_has_every_section_and_last_years_figures():
    plan = valuation.load_plan("metro", overrides={"report.leave_out": ["forecast"]})
    report = valuation.value(plan)._document()
    assert [each.key for each in report.chapters if each.blocks] == [
        key for key in SECTIONS if key not in ("forecast", "replication", "cost_groups")
    ]
    views, others = exhibit(report, "Two views of the plan"), exhibit(report, "Other results")
    assert views["Liability: AAL and MVL"][1::2] == [plan.prior.aal, plan.prior.totals["mvl"]]
    assert all(now and then for now, then in others.values())
