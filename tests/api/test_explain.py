"""The working comes to the same figures as the valuation of the whole census."""

import pandas as pd
import pytest

import valuation
from tests.outputs import assert_recalculates, workbook_values
from tests.reference.random_plans import write_random_plan
from valuation.engine.replacement import replacement_rate

TWO_TIERS = "tests/cases/two_tiers"


def worked_out(explanation):
    return {line[0].value: line[2].value for line in explanation._sheets.results.rows}


@pytest.mark.parametrize("seed", range(2000, 2006))
def test_the_working_equals_the_engine(seed, tmp_path):
    write_random_plan(seed, tmp_path)
    plan = valuation.load_plan(tmp_path)
    members = valuation.value(plan).members
    for _, member in members.groupby("status", observed=True).head(2).iterrows():
        expected = member.drop(["id", "status"]).to_dict()
        assert worked_out(valuation.explain(plan, member["id"])) == pytest.approx(
            expected, rel=1e-9, abs=1e-6
        )


@pytest.mark.parametrize("member_id", ["00002", "00230"])
def test_the_workbook_recalculates_to_the_separately_calculated_values(member_id, tmp_path):
    (file,) = valuation.explain(TWO_TIERS, member_id).write(tmp_path).files
    assert_recalculates(file, tmp_path)
    expected = pd.read_csv(f"{TWO_TIERS}/expected.csv", dtype={"id": str}).set_index("id").loc[member_id]
    results, formulas = (workbook_values(file, formulas)["Results"] for formulas in (False, True))
    for name, value in expected.drop("status").items():
        at = f"C{next(at for at, text in results.items() if text == name)[1:]}"
        assert results[at] == pytest.approx(value, abs=0.01)
        assert formulas[at].startswith("=")


def test_an_unknown_id_gets_the_nearest():
    with pytest.raises(
        valuation.InputError, match=r'census.csv, id: No record has the id "17". Did you mean "00017"'
    ):
        valuation.explain(TWO_TIERS, "17")


def test_the_replacement_rate_is_the_formula_over_the_last_pay():
    plan = valuation.load_plan(TWO_TIERS, overrides={"groups.general.salary_increase": 0.04})
    average = (1 + 1 / 1.04 + 1 / 1.04**2) / 3
    assert replacement_rate(plan, "general", "classic", 32, 30) == pytest.approx(0.022 * 30 * average)
    # At 56 with 20 years, four years short of the rule of 80.
    assert replacement_rate(plan, "general", "classic", 36, 20) == pytest.approx(0.022 * 20 * average * 0.84)
