import json
import re
import shutil
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

import valuation
from tests.outputs import assert_recalculates, workbook_values
from valuation.cli.main import app
from valuation.inputs.lineup import parse_variants
from valuation.report.compare.document import comparison_document
from valuation.report.render.pdf import as_page

CASES = Path(__file__).parents[1] / "cases"
PLAIN, TWO_TIERS = CASES / "plain", CASES / "two_tiers"


def expected(case):
    return pd.read_csv(case / "expected.csv").sum(numeric_only=True)


def page(result):
    return as_page(comparison_document(result._comparison, result._notes))


@pytest.fixture(scope="module")
def cases():
    return valuation.compare(PLAIN, TWO_TIERS)


@pytest.fixture(scope="module")
def states():
    return valuation.compare("southeast", "northwest", "northeast", "midwest")


def test_each_plans_figures_are_its_cases_own(cases):
    for name, case, assets in (("Plain Plan", PLAIN, 6e6), ("Two-Tier Plan", TWO_TIERS, 70e6)):
        sums, found = expected(case), cases.plans.loc[name]
        members = pd.read_csv(case / "census.csv").weight.sum()
        figures = {
            "aal": sums.ean_aal,
            "abo": sums.tuc_aal,
            "mvl": sums.mvl,
            "normal_cost": sums.ean_nc,
            "mv_delta_ab": sums.mv_delta_ab,
            "funded_ratio": assets / sums.ean_aal,
            "north_ratio": assets / sums.mvl,
            "deficit_per_member": (sums.mvl - assets) / members,
        }
        assert found[list(figures)].to_dict() == pytest.approx(figures, rel=1e-6)


def test_replacement_rates_follow_the_formula(cases):
    plain, two_tiers = (plan["replacement_rates"] for plan in cases.as_json()["plans"])
    assert plain == pytest.approx({"classic": 0.01 * 30})
    # The reformed tier is two years early at 65, and pay in the last five years rises by less than 5% a year.
    assert 0.0175 * 30 * 0.88 / 1.05**2 < two_tiers["reformed"] < 0.0175 * 30 * 0.88


def test_different_dates_and_curves_are_warned_of(cases, states, tmp_path):
    dates, curves = cases.warnings
    assert "2008-03-31 for Plain Plan; 2025-06-30 for Two-Tier Plan" in dates
    assert "2 different sets of curves" in curves
    assert dates in page(cases) and dates in str(cases)
    cases.write(tmp_path, "xlsx")
    assert dates in workbook_values(tmp_path / "comparison.xlsx")["Read with care"].values()
    assert states.warnings == ()


def test_the_ranking_moves():
    variants = {
        "Hopeful": {"economy.investment_return": 0.10, "assets.market_value": 5.9e6},
        "Same": {"economy.payroll_growth": 0.02},
        "Unfunded": {"assets": False},
    }
    result = valuation.compare(PLAIN, variants=variants)
    ranks = result.plans[["funded_ratio_rank", "north_ratio_rank"]].fillna(0).to_numpy().tolist()
    assert ranks == [[2, 1], [1, 3], [2, 1], [0, 0]]
    assert "Hopeful falls from 1 to 3" in page(result)
    assert result.warnings == ("No assets are given for Unfunded, so there is no ratio, rank or deficit.",)


def test_a_plan_that_owes_nothing_yet_has_no_ratio(tmp_path):
    new_hire = tmp_path / "census.csv"
    pd.read_csv(PLAIN / "census.csv").query("status == 'active' and service == 0").head(1).to_csv(
        new_hire, index=False
    )
    result = valuation.compare(valuation.load_plan(PLAIN, census=new_hire), TWO_TIERS)
    assert result.plans.loc["Plain Plan", ["funded_ratio", "north_ratio", "north_ratio_rank"]].isna().all()
    assert "Plain Plan" in page(result)


def test_a_plan_that_extends_another_is_priced_against_it(tmp_path):
    shutil.copytree(PLAIN, tmp_path / "base")
    amendment = tmp_path / "richer.toml"
    amendment.write_text('extends = "base/plan.toml"\ntiers.classic.multiplier = 0.011\n')
    result = valuation.compare(amendment)
    assert result.as_json() == valuation.compare(tmp_path / "base", amendment).as_json()

    # Only actives' benefits are in proportion to the multiplier, and not their refunds at death.
    values = pd.read_csv(PLAIN / "expected.csv")[pd.read_csv(PLAIN / "census.csv").status == "active"]
    refunds = valuation.value(PLAIN).by_decrement["death"]
    tenth = [(values[name].sum() - refunds[name]) / 10 for name in ("ean_aal", "ean_nc", "mvl")]
    change = result.amendments.loc["Plain Plan (richer)", ["aal", "normal_cost", "mvl"]]
    assert change.tolist() == pytest.approx(tenth, rel=1e-6)
    (priced,) = result.as_json()["amendments"]
    assert priced["base"] == "Plain Plan (base)"
    assert priced["changed_keys"] == [{"key": "tiers.classic.multiplier", "before": 0.01, "after": 0.011}]


def test_raising_a_cap_that_does_not_bind_is_not_shown_as_free():
    variants = {"Higher cap": {"tiers.reformed.cola.cap": 0.10}}
    lower = {"tiers.reformed.cola.cap": 0.05}
    (warning,) = valuation.compare(TWO_TIERS, variants=variants, overrides=lower).warnings
    assert "Give market.inflation_volatility" in warning
    result = valuation.compare(
        TWO_TIERS, variants=variants, overrides=lower | {"market.inflation_volatility": 0.02}
    )
    change = result.amendments.loc["Higher cap"]
    assert change.aal == change.mvl == 0 < change.cola_option_value
    assert "raises the option value" in page(result)


def test_contributions_are_the_statutory_rate_or_else_the_policys():
    by_law = {"funding.statutory_employer_rate": 0.2}
    result = valuation.compare(PLAIN, variants={"Policy": {"funding": {}}, "Law": by_law})
    found = result.plans.employer_contributions / result.plans.payroll
    policy = valuation.value(valuation.load_plan(PLAIN, overrides={"funding": {}}))._funding.today
    assert found.fillna(-1).tolist() == pytest.approx([-1, policy.determined_rate, 0.2])


def test_three_mvls_and_the_steps_between_them(states):
    plans = states.as_json()["plans"]
    # Gold and Latter (2009), Table 3-7.
    assert [plan["estimates"]["published_mvl"] / 1e6 for plan in plans] == [144_528, 17_067, 13_106, 25_864]
    for plan in plans:
        found = plan["estimates"]
        first, second = (
            sum(gap["amount"] for gap in found[steps])
            for steps in ("published_to_shortcut", "shortcut_to_census")
        )
        assert found["published_mvl"] + first == pytest.approx(found["shortcut_mvl"])
        assert found["shortcut_mvl"] + second == pytest.approx(plan["totals"]["mvl"])
    assert "made-up members" in page(states)


def test_the_workbook_recalculates(states, tmp_path):
    states.write(tmp_path, "xlsx")
    assert_recalculates(tmp_path / "comparison.xlsx", tmp_path)


def test_alternatives_come_from_a_file(tmp_path):
    file = tmp_path / "alternatives.toml"
    file.write_text("entry_age = 30\nservice = 35\nplans.Florida.contribution = 0.09\n")
    found = valuation.compare(PLAIN, PLAIN, alternatives=file).as_json()
    assert round(100 * found["alternatives"]["Florida"]["replacement_rate"], 1) == 37.6
    assert found["plans"][0]["replacement_rates"] == pytest.approx({"classic": 0.35})
    assert len({plan["name"] for plan in found["plans"]}) == 2

    file.write_text("investment_return = 7\nplans.Florida.contribtion = 0.09\n")
    with pytest.raises(valuation.InputError, match=r'(?s)for 7%, write 0.07.*Did you mean "contribution"'):
        valuation.compare(PLAIN, TWO_TIERS, alternatives=file)


def test_variants_as_typed():
    texts = ['Later: a.b=[{ age = 65 }]; name="x; y: z";', "economy.inflation=0.02"]
    assert parse_variants(texts) == {
        "Later": {"a.b": [{"age": 65}], "name": "x; y: z"},
        "economy.inflation=0.02": {"economy.inflation": 0.02},
    }


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([PLAIN], "nothing to compare with"),
        (["nowhere", "nor_here"], "(?s)nowhere: There is no such plan.*nor_here: There is no such plan"),
        ([PLAIN, "--variant", "High: economy.investment_return=7"], '--variant "High".*for 7%, write 0.07'),
        ([PLAIN, "--variant", "Empty:"], "It changes nothing"),
        ([PLAIN, "--variant", "A: x"], "--variant, x: This is not KEY=VALUE"),
        ([PLAIN, "--variant", "A: a=1", "--variant", "A: a=2"], "Two variants have this name"),
        ([PLAIN, PLAIN, "--write", "csv"], "not a kind of file written here"),
    ],
)
def test_refusals(arguments, message, tmp_path):
    refused = CliRunner().invoke(app, ["compare", *map(str, arguments), "--out", str(tmp_path)])
    assert refused.exit_code == 2 and re.search(message, refused.stderr)
    assert not list(tmp_path.iterdir())


def test_the_command_keeps_names_as_text(tmp_path):
    name = "=1+1 <b>"
    arguments = [str(PLAIN), "--set", f'name="{name}"', "--variant", "Low: economy.investment_return=0.06"]
    shown = CliRunner().invoke(app, ["compare", *arguments, "--out", str(tmp_path), "--write", "xlsx,json"])
    assert "Low: the effect" in shown.output
    stored = json.loads((tmp_path / "comparison.json").read_text(encoding="utf-8"))
    assert stored["format"] == 1 and stored["amendments"][0]["change"]["mvl"] == 0
    assert name in workbook_values(tmp_path / "comparison.xlsx")["Ratios"].values()


def test_a_tier_for_future_hires_is_refused_with_a_cure_that_works(tmp_path):
    assert CliRunner().invoke(app, ["init", str(tmp_path / "town")]).exit_code == 0
    amendment = tmp_path / "town" / "later.toml"
    tier = 'tiers.later = { extends = "standard", includes = [{ hired_from = 2028-01-01 }], multiplier = 0.01 }\n'
    amendment.write_text(f'extends = "plan.toml"\n{tier}')
    with pytest.raises(valuation.InputError, match=r'set values.tier = "standard" under \[census\]'):
        valuation.compare(amendment)

    amendment.write_text(f'extends = "plan.toml"\n{tier}[census]\nvalues.tier = "standard"\n')
    result = valuation.compare(amendment)
    keys = [each["key"] for each in result.as_json()["amendments"][0]["changed_keys"]]
    assert [key for key in keys if key.startswith("census")] == ["census.values.tier"]
    assert "changes neither the liabilities nor the normal cost" in page(result)
