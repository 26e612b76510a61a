"""A value that is in range but absurd is named, by its key."""

import re

import pandas as pd
import pytest

from tests.faults.plans import BASE, codes, value_with
from tests.review.plans import plan_with
from valuation.engine.valuation import value_plan
from valuation.review.results import review_results

T, G, POLICY = "tiers.main.", "groups.general.", "forecast.policies.own."
EARLY = "early_retirement={ eligibility = [{ age = 55, service = 10 }], "
SLIPS = {
    "unusual_economy": [
        "economy.investment_return=0.007",
        "economy.investment_return=0.02",
        "economy.investment_return=0.17",
        "economy.inflation=0.25",
        "economy.inflation=0.0025",
        "economy.inflation=0.07",
        "economy.payroll_growth=0.3",
        "economy.payroll_growth=0.003",
        "economy.payroll_growth=0.07",
    ],
    "unusual_pay_increases": [G + f"salary_increase={rate}" for rate in (0.35, 0.0035, 0.01, 0.14)],
    "unusual_exit_rates": [
        G + "withdrawal=0.5",
        G + "withdrawal=0.0005",
        G + "disability=0.2",
        G + "disability=0.00001",
        G + "disability=withdrawal.csv",
        G + "select_withdrawal={ years = 36, rates = 0.1 }",
        G + "select_withdrawal={ years = 5, rates = 0.9 }",
        G + 'withdrawal={ file = "withdrawal.csv", multiplier = 0.01 }',
        G + "tiers.main.withdrawal=0.5",
    ],
    "retirement_never_finishes": [
        G + "retirement=0.02",
        G + "retirement=withdrawal.csv",
        G + 'retirement={ file = "retirement.csv", multiplier = 0.1 }',
    ],
    "unusual_mortality": [
        G + f"mortality.{key}" for key in ("multiplier=0.1", "multiplier=4", "set_forward=-12")
    ],
    "unusual_elections": [G + "refund_election=0.0025", G + "married_share=0.08", G + "drop_entry=0.0005"],
    "unusual_multiplier": [
        T + "multiplier=0.2",
        T + "multiplier=0.002",
        T + "multiplier=0.0002",
        T + "max_fraction_of_pay=0.08",
        T + "other_formulas=[{ bands = [{ multiplier = 0.15 }] }]",
        T + "cash_balance={ pay_credit = 0.8, interest_credit = 0.04 }",
        T + "money_match={ match = 0.01 }",
    ],
    "unusual_amount": [
        T + "dollars_per_year=30",
        T + "dollars_per_year=60000",
        T + "minimum_pension=500",
        T + "minimum_pension=120000",
        T + "pay_cap=350",
        T + "pay_cap=14675",
        T + "retiree_death_benefit=5",
        T + "death=[{ lump_sum = 50 }]",
        T + "supplement={ end_age = 65, amount = 150 }",
        T + "cola.first_dollars=1500",
    ],
    "unusual_average_pay": [
        *(T + f"final_average_years={months}" for months in (12, 24, 36, 48)),
        T + "final_pay_load=0.5",
        T + "service_load=0.3",
    ],
    "unusual_contribution_or_interest": [
        T + "member_contribution=0.007",
        T + "member_contribution=0.5",
        T + "credited_interest=0.3",
        T + "credited_interest=0.003",
        T + "drop.interest=0.3",
        T + "equivalence.interest=0.007",
    ],
    "unusual_eligibility": [
        T + "vesting_years=60",
        T + "disability.service=60",
        T + "normal_retirement=[{ age = 5, service = 62 }, { age = 65, service = 5 }]",
        T + "normal_retirement=[{ age = 62 }, { service = 5 }]",
        T + "normal_retirement=[{ age = 26, service = 5 }]",
        T + "normal_retirement=[{ age = 85, service = 5 }]",
        T + "normal_retirement=[{ age = 62, service = 5 }, { points = 8 }]",
        T + "supplement={ end_age = 120, amount = 3000 }",
    ],
    "unusual_reduction": [
        T + EARLY + "reduction_per_year = 0.005 }",
        T + EARLY + "reduction_per_year = 0.25 }",
        T + EARLY + "factors = 0.3 }",
    ],
    "unusual_cola": [
        T + 'cola={ kind = "fixed", rate = 0.2 }',
        T + 'cola={ kind = "fixed", rate = 0.002 }',
        T + "cola.cap=0.3",
        T + "cola.cap=0.003",
        T + "cola.share=0.03",
        T + "cola.ad_hoc=0.1",
        T + "cola.wait_years=12",
        T + 'deferral.increase={ kind = "fixed", rate = 0.25 }',
    ],
    "unusual_benefit_terms": [
        T + "drop.years=18",
        T + "drop.share=0.1",
        T + "disability.minimum=0.025",
        T + "normal_form.certain_years=36",
        T + "death=[{ pay_multiple = 12 }]",
        T + "forms.joint={ survivor_share = 0.5, factor = 0.09 }",
    ],
    "assets_out_of_scale": [
        *(f"assets.market_value={dollars}" for dollars in (9, 9_000, 900_000, 90_000_000)),
        "assets.actuarial_value=9100",
    ],
    "flows_out_of_scale": [
        "funding.expenses=12",
        "funding.expenses=12000000",
        "funding.revenue.tax.amount=45",
        "funding.schedule={ end_year = 2040, budgeted = [{ year = 2026, amount = 310 }] }",
        "funding.amortization.growth_limit.earlier_payroll=1300",
    ],
    "unusual_funding_policy": [
        "funding.amortization.years=100",
        "funding.amortization.growth=0.3",
        "funding.expense_rate=0.07",
        "funding.statutory_employer_rate=0.0018",
        "funding.statutory_employer_rate=1.8",
        "funding.portfolio={ mean = 0.008, volatility = 0.12 }",
        "assets.smoothing.years=60",
        "assets.smoothing.corridor=[0.2, 1.2]",
    ],
    "unusual_market_assumption": [
        "market.inflation_volatility=0.1",
        "market.low_default_risk_rate=0.004",
        "market.asset_mix.bonds={ weight = 1, treasury_duration = 72 }",
    ],
    "unusual_forecast": [
        "forecast.returns.rate=0.007",
        'forecast.returns={ volatility = 0.012, mean_is = "geometric" }',
        "forecast.new_hires.growth=0.1",
        "forecast.new_hires.profile=[{ age = 30, salary = 3800 }]",
        POLICY + "employer_rate=1.8",
        POLICY + "lump_sums=[{ year = 1, amount = 500 }]",
    ],
}
SLIPS_IN_THE_YEAR = {
    "unusual_gasb_setting": ["gasb.municipal_rate=0.0045", "gasb.share_paid=0.1"],
    "flows_out_of_scale": [
        "assets.year.covered_payroll=1800",
        "assets.year.covered_payroll=150000",
        "assets.year.determined_contribution=300",
        "assets.year.benefit_payments=55000; assets.year.investment_income=137000",
        "assets.year.member_contributions=300000; assets.year.employer_contributions=130000",
        "gasb.contributions_after_measurement=75",
        "funding.stated_changes.provisions=90000000",
    ],
    "unlike_last_year": [
        "prior.aal=11500",
        "prior.aal=7000000",
        "prior.payroll=1800",
        "prior.normal_cost=0.12",
        "economy.investment_return=0.045",
    ],
}


def listed(slips):
    return pytest.mark.parametrize(("code", "slip"), [(code, each) for code in slips for each in slips[code]])


def messages(result, code):
    return " ".join(each["message"] for each in result.warnings if each["code"] == code)


@listed(SLIPS)
def test_a_slip_in_a_key_is_named(code, slip):
    key = re.sub(r"(?<=mortality)\..*", "", slip.partition("=")[0])
    assert f"plan.toml, {key}" in messages(value_with(BASE, slip), code)


@listed(SLIPS_IN_THE_YEAR)
def test_a_slip_in_the_years_figures_is_named(code, slip, tmp_path):
    key = slip.partition("=")[0]
    result = value_with(plan_with(tmp_path, finances=True), *slip.split("; "))
    assert f"plan.toml, {'prior' if key.startswith('prior') else key}" in messages(result, code)


@pytest.mark.parametrize(
    ("slip", "cure"),
    [
        (T + "multiplier=0.2", "If 2% is meant, write 0.02."),
        ("economy.investment_return=0.0007", "If 7% is meant, write 0.07."),
        (T + "final_average_years=36", "If it is in months, write 3."),
        (T + "pay_cap=350", "If it is in thousands, write 350000."),
        (T + "minimum_pension=500", "If it is for a month, write 6000."),
        (T + EARLY + "reduction_per_year = 0.005 }", "If it is for a month, write 0.06."),
    ],
)
def test_the_cure_undoes_the_likely_slip(slip, cure):
    assert any(each["message"].endswith(cure) for each in value_with(BASE, slip).warnings)


@pytest.mark.parametrize(
    ("code", "table", "text"),
    [
        ("rate_out_of_line", "withdrawal", "service,rate\n0,0.15\n1,0.12\n2,0.01\n3,0.08\n4+,0.04"),
        ("rate_out_of_line", "disability", "age,rate\n<40,0.0005\n40-44,0.012\n45-54,0.0025\n55+,0.004"),
        ("rate_out_of_line", "salary_increase", "service,rate\n0-4,0.06\n5-9,0.0045\n10+,0.035"),
        ("unusual_pay_increases", "salary_increase", "service,rate\n0,0.45\n1+,0.035"),
        ("unusual_pay_increases", "salary_increase", "service,rate\n0-4,0.035\n5-14,0.015\n15+,0.005"),
        ("unusual_pay_increases", "salary_increase", "service,rate\n0-9,0.03\n10-19,0.05\n20+,0.08"),
        ("unusual_exit_rates", "withdrawal", "service,rate\n0-4,0.015\n5-9,0.05\n10+,0.15"),
        ("retirement_never_finishes", "retirement", "age,rate\n<60,0.05\n60-61,0.1\n62-64,0.2"),
        ("retirement_never_finishes", "retirement", "age,rate\n<65,0.01\n65-79,0.03\n80,1"),
    ],
)
def test_a_table_of_the_wrong_shape_is_named(code, table, text, tmp_path):
    assert f"{table}.csv" in messages(value_with(plan_with(tmp_path, **{table: text})), code)


@pytest.mark.parametrize(
    ("code", "slip"),
    [
        ("unusual_normal_cost", T + "multiplier=0.2"),
        ("unusual_normal_cost", T + "multiplier=0.002"),
        ("unusual_normal_cost", T + "dollars_per_year=15000"),
        ("unusual_liability", T + "multiplier=0.2"),
        ("unusual_liability", T + 'cola={ kind = "fixed", rate = 0.2 }'),
        ("unusual_liability", G + "salary_increase=0.35"),
    ],
)
def test_results_show_a_slip_without_a_look_at_its_key(code, slip):
    """As they must when the slip is inside a formula."""
    assert code in {each.code for each in review_results(value_plan(value_with(BASE, slip).plan))}


def test_a_share_of_pay_for_members_with_none_is_named(tmp_path):
    census = pd.read_csv(BASE / "census.csv", dtype=str)
    census.loc[census["status"] == "active", "salary"] = "0"
    result = value_with(plan_with(tmp_path, census=census.to_csv(index=False)))
    assert "none of its active members has any" in messages(result, "unusual_liability")


def test_a_census_that_lost_its_pensioners_is_unlike_last_year(tmp_path):
    census = pd.read_csv(BASE / "census.csv", dtype=str).query("status != 'retired'").assign(weight=2)
    plan = plan_with(tmp_path, finances=True, census=census.to_csv(index=False))
    assert "unlike_last_year" in codes(value_with(plan, "prior.aal=23000000"))


def test_an_empty_group_is_named(tmp_path):
    census = pd.read_csv(BASE / "census.csv", dtype=str).assign(group="general")
    result = value_with(
        plan_with(tmp_path, census=census.to_csv(index=False)), "groups.fire.mortality=PubS-2010"
    )
    assert "groups.fire" in messages(result, "group_without_members")
