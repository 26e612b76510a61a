"""Our results beside another actuary's. "Theirs" are the separate calculation of tests/cases/two_tiers."""

import shutil

import pandas as pd
import pytest

import valuation
from tests.census_files import CASE
from tests.outputs import assert_recalculates, pdf_text, workbook_values
from valuation import InputError

EXPECTED = pd.read_csv(CASE / "expected.csv", dtype={"id": str}).set_index("id")
CENSUS = pd.read_csv(CASE / "census.csv", dtype={"id": str}).set_index("id")
ACTIVE = CENSUS.status == "active"
PAYROLL = (CENSUS.salary * CENSUS.weight)[ACTIVE].sum()


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(CASE, tmp_path / "plan")


def valued(folder=CASE, **replication):
    return valuation.value(valuation.load_plan(folder, overrides={"replication": replication}))


def line(ours, theirs=1.0, **keys):
    return {"label": "A line", "ours": ours, "theirs": theirs, **keys}


def save_theirs(folder):
    theirs = EXPECTED[["pvfb", "ean_aal"]].copy()
    theirs.loc["00021", "pvfb"] += 9_000
    theirs.loc["00041", ["pvfb", "ean_aal"]] -= 50_000
    theirs.loc["00050", "ean_aal"] = None
    theirs = theirs.drop("00001").rename(index=lambda name: name.lstrip("0"))
    theirs.loc["stranger"] = 1.0
    theirs.loc["Total"] = theirs.sum()
    (theirs / 1000).to_csv(folder / "theirs.csv", header=["PVB ($000)", "Liab"], index_label="Member ID")
    return {"file": "theirs.csv", "columns": {"aal": "Liab"}}


def test_any_result_can_be_set_beside_theirs():
    pvfb, teachers = EXPECTED.pvfb, ACTIVE & (CENSUS.group == "teachers")
    decrements = " + ".join(
        f"by_decrement.{each}.pvfb" for each in ("retirement", "withdrawal", "disability", "death")
    )
    lines = [
        line("by_status.active.pvfb", pvfb[ACTIVE].sum()),
        line(
            "by_status.retired.pvfb + by_status.drop.pvfb + by_status.survivor.pvfb",
            [pvfb[CENSUS.status == each].sum() for each in ("retired", "survivor")],
        ),
        line('by_tier."classic".ean_aal', EXPECTED.ean_aal[CENSUS.tier == "classic"].sum()),
        line(decrements, pvfb[teachers].sum(), of={"group": "teachers"}),
        line("totals.ean_nc * 1.07^0.5 / totals.payroll", EXPECTED.ean_nc.sum() * 1.07**0.5 / PAYROLL),
        line("membership.active.salary / membership.active.members", PAYROLL / CENSUS.weight[ACTIVE].sum()),
        line(
            "membership.active.service",
            (CENSUS.service * CENSUS.weight)[ACTIVE].sum() / CENSUS.weight[ACTIVE].sum(),
        ),
        line("census.records", len(CENSUS)),
    ]
    found = valued(lines=lines, tolerance=1e-6, rate_tolerance=1e-7).as_json()["replication"]
    assert [each["ours"] for each in found["lines"]] == pytest.approx(
        [each["theirs"] for each in found["lines"]]
    )
    assert [each["unit"] for each in found["lines"][3:]] == ["dollars", "rate", "dollars", "number", "count"]
    assert found["within_tolerance"]


def test_amounts_are_judged_by_ratio_and_rates_by_difference():
    total, rate = EXPECTED.pvfb.sum(), EXPECTED.ean_nc.sum() / PAYROLL
    result = valued(
        lines=[
            line("totals.pvfb", total / 1.019),
            line("totals.pvfb", total / 0.97, label="Too low"),
            line("totals.pvfb", total / 0.97, tolerance=0.05),
            line("totals.ean_nc / totals.payroll", rate + 0.004),
            line("totals.ean_nc / totals.payroll", rate - 0.006),
            line("by_status.drop.pvfb", 0),
            line("gasb.anything"),
        ]
    )
    lines = result.replication["lines"]
    assert [each["gap"] for each in lines[:5]] == pytest.approx(
        [0.019, -0.03, -0.03, -0.004, 0.006], abs=1e-6
    )
    assert [each["within_tolerance"] for each in lines] == [True, False, True, True, False, True, False]
    assert lines[-1]["ours"] is None
    assert "Outside tolerance, 3 of 7 lines: Too low" in str(result)


def test_their_figures_change_none_of_ours(folder):
    def ours(result):
        return {key: value for key, value in result.as_json().items() if key not in ("replication", "run")}

    plain = valuation.value(folder)
    assert plain.replication is None
    assert ours(valued(folder, lines=[line("totals.pvfb", 5e9)], members=save_theirs(folder))) == ours(plain)


def test_members_are_ranked_by_their_gaps_and_lead_to_explain(folder):
    result = valued(folder, members=save_theirs(folder))
    members = result.replication["members"]
    assert (members["only_ours"]["ids"], members["only_theirs"]["ids"]) == (["00001"], ["stranger"])
    largest = {
        name: {each["id"]: each["difference"] for each in gaps["largest"]}
        for name, gaps in members["measures"].items()
    }
    assert list(largest["pvfb"]) == ["00041", "00021"]
    assert largest["pvfb"] == pytest.approx({"00041": 50_000, "00021": -9_000}, abs=0.01)
    assert list(largest["aal"]) == ["00041"]
    assert "Accrued liability is empty in their file for 1 record." in str(result)
    pvfb = members["measures"]["pvfb"]
    assert (pvfb["gap"] * pvfb["theirs"], pvfb["gross_gap"] * pvfb["theirs"]) == pytest.approx(
        (41_000, 59_000), abs=1
    )
    assert pvfb["by_status"]["active"]["outside_tolerance"] == 2
    assert f"valuation explain {folder / 'plan.toml'} 00041" in str(result)


def test_the_documents_show_the_comparison_and_the_pdf_names_no_member(folder, tmp_path):
    lines = [line("totals.pvfb", 88_123_456, label="All benefits", page=19, note="They load for expenses.")]
    lines.append(line("totals.pvfb", 7_654_321, of={"status": "refund_due", "group": "teachers", "sex": "M"}))
    overrides = {"replication": {"lines": lines, "members": save_theirs(folder)}}
    valuation.run(folder, out=tmp_path / "out", write="pdf,xlsx", overrides=overrides)
    text = pdf_text(tmp_path / "out" / "report.pdf")
    chapter = text[text.index("This section sets our results beside") :].partition("All matched records")[0]
    assert "88,123,456" in chapter and f"{EXPECTED.pvfb.sum():,.0f}" in chapter
    assert "They load for expenses." in chapter
    assert "7,654,321" not in chapter and "00041" not in text
    sheets = workbook_values(tmp_path / "out" / "valuation.xlsx")
    assert 7_654_321 in sheets["Replication"].values() and "00041" in sheets["Gaps, pvfb"].values()
    assert_recalculates(tmp_path / "out" / "valuation.xlsx", tmp_path)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (
            line("by_status.activ.pvfb"),
            'lines[1].ours: The results have no by_status.activ. Did you mean "active"?',
        ),
        (line("total.pvfb"), 'Did you mean "totals"?'),
        (line("by_status.active"), "is not one figure"),
        (line("by_status.active.aal"), "Name the cost method: ean_aal for entry age normal, puc_aal"),
        (line("totals.normal_cost"), "Name the cost method: ean_nc for"),
        (line("totals.pvfb +"), "is not arithmetic on our results"),
        (line("abs(totals.pvfb)"), "is not arithmetic on our results"),
        (line("1000"), "is not arithmetic on our results"),
        (line("replication.lines[0].theirs"), "The results have no replication"),
        (line("totals.normal_cost_rate", 12.1), "For 12.1%, write 0.121"),
        (line("totals.pvfb", of={"group": "teacher"}), 'lines[1].of.group: There is no group "teacher"'),
        (line("funding.aal", of={"group": "teachers"}), "funding is for the whole plan"),
    ],
)
def test_a_wrong_line_is_refused(keys, message):
    with pytest.raises(InputError) as caught:
        valued(lines=[keys])
    assert message in str(caught.value)


def test_the_parts_of_the_contribution_point_to_the_whole():
    settings = {"funding.amortization.years": 20, "replication.lines": [line("funding.contribution")]}
    with pytest.raises(InputError, match=r"did you mean funding\.determined_contribution"):
        valuation.value(valuation.load_plan(CASE, overrides=settings))


@pytest.mark.parametrize(
    ("later", "kept"),
    [
        ("", ("Theirs", ["Old"], 0.01)),
        ("valuation_date = 2025-06-30", ("Theirs", ["Old"], 0.01)),
        ("valuation_date = 2026-06-30", None),
        ("valuation_date = 2026-06-30\nreplication = false", None),
        (
            'valuation_date = 2026-06-30\nreplication.lines = [{label = "New", ours = "totals.pvfb", theirs = 1}]',
            (None, ["New"], 0.01),
        ),
    ],
)
def test_their_figures_are_not_inherited_at_another_date(tmp_path, later, kept):
    valuation.init_plan(tmp_path)
    (tmp_path / "match.toml").write_text(
        'extends = "plan.toml"\n[replication]\nsource = "Theirs"\ntolerance = 0.01\n'
        'lines = [{label = "Old", ours = "totals.pvfb", theirs = 1}]'
    )
    (tmp_path / "later.toml").write_text(f'extends = "match.toml"\n{later}')
    found = valuation.load_plan(tmp_path / "later.toml").replication
    assert (found and (found.source, [each.label for each in found.lines], found.tolerance)) == kept


def test_check_finds_a_wrong_key():
    errors = valuation.check(CASE, overrides={"replication": {"lines": [line("totals.pvfbs")]}}).errors
    assert ["The results have no totals.pvfbs" in str(each) for each in errors] == [True]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("id,pvfb\n00001,1\n00001,2\n", 'row 3, id: The id "00001" is on more than one row'),
        ("id,value\n00001,1\n", "No column holds a value that can be compared"),
        ("id,pvfb\nA,1\n", "None of its ids is in the census"),
        ("id,pvfb\n00001,lots\n", '"lots" is not a number'),
    ],
)
def test_a_wrong_file_of_members_is_refused(folder, content, message):
    (folder / "theirs.csv").write_text(content)
    with pytest.raises(InputError) as caught:
        valued(folder, members={"file": "theirs.csv"})
    assert message in str(caught.value)
