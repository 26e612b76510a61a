"""What the discount rate counts on, GASB's own assets and return, and the time limits."""

import pytest
from pytest import approx

import valuation
from tests.funding.years import chapters, failed_checks
from tests.gasb.worked import codes, table, valued, words_of

GROWING = {
    "opening_market_value": 900_000,
    "employer_contributions": 50_000,
    "benefit_payments": 50_000,
    "investment_income": 50_000,
}


def year(assets, paid, **more):
    flows = {"opening_market_value": assets, "employer_contributions": paid, "benefit_payments": 50_000}
    return {"market_value": assets, "year": flows | {"investment_income": 50_000 - paid} | more}


@pytest.mark.parametrize(
    ("keys", "warned"),
    [
        ({}, True),
        ({"funding": False}, True),
        ({"assets__year": False}, True),
        ({"funding__expenses": 1_000}, True),
        ({"gasb__pay_as_you_go": True}, False),
        ({"gasb__share_paid": 0}, False),
        ({"gasb__trust": False}, False),
        ({"gasb__trust": False, "assets": False, "funding": False}, False),
        ({"gasb__trust": False, "assets": {"market_value": 950_000, "year": GROWING}}, False),
    ],
)
def test_a_plan_that_pays_as_it_goes_takes_the_municipal_rate(keys, warned):
    result = valued("pay_as_you_go", **keys)
    gasb = result.gasb
    assert (gasb["discount_rate"], round(gasb["npl"]), gasb["depletion_year"]) == (0.04, 1_575_903, None)
    assert codes(result) == ["no_funding_policy"] * warned
    assert "run out" not in words_of(chapters(result)["gasb"].blocks)


def test_a_little_in_the_fund_is_no_sign_of_prefunding():
    result = valued("pay_as_you_go", assets=year(20_000, 50_000))
    assert 0.04 < result.gasb["discount_rate"] < 0.0401
    assert "no_funding_policy" in codes(result)


def test_paying_what_was_determined_supports_the_default_policy():
    result = valued("pay_as_you_go", assets=year(20_000, 50_000, determined_contribution=50_000))
    assert result.gasb["discount_rate"] > 0.069
    assert "no_funding_policy" not in codes(result)


def test_a_thin_fund_that_contributions_keep_solvent_does_not_run_out():
    result = valued("pay_as_you_go", funding__amortization={"years": 20})
    gasb = result.gasb
    assert (gasb["depletion_year"], gasb["depletion_date"], gasb["first_uncovered_year"]) == (
        None,
        None,
        2026,
    )
    assert "Contributions keep the fund from running out" in words_of(chapters(result)["gasb"].blocks)
    # The policy is stated, but nothing on record shows it being paid.
    assert codes(result) == ["contributions_not_paid"]


def test_the_month_in_which_the_assets_run_out():
    gasb = valued("pay_as_you_go", assets=year(120_000, 0), gasb__pay_as_you_go=True).gasb
    assets = 120_000
    for _ in range(2):
        assets = assets * 1.07 - 50_000 * 1.07**0.5
    part = assets / (50_000 * 1.07**0.5 - 0.07 * assets)
    assert 7 / 12 < part < 8 / 12
    assert gasb["years_until_depletion"] == approx(2 + part)
    assert (str(gasb["depletion_date"]), gasb["depletion_year"]) == ("2028-02-29", 2028)


@pytest.mark.parametrize("payroll", [{}, {"assets__year__covered_payroll": 190_000}])
def test_a_statutory_rate_is_checked_against_what_was_paid(payroll):
    assert codes(valued("first_of_month", **payroll)) == []
    result = valued("first_of_month", funding__statutory_employer_rate=0.35, **payroll)
    assert result.gasb["share_paid_lately"] == approx(
        15_000 / 0.35 / (190_000 if payroll else 195_000 / 1.03)
    )
    assert codes(result) == ["contributions_not_paid"]
    assert "Contributions have fallen short" in words_of(chapters(result)["gasb"].blocks)
    assert codes(valued("first_of_month", funding__statutory_employer_rate=0.35, gasb__share_paid=0.25)) == []


def test_a_shortfall_in_the_determined_contribution_warns_if_it_would_move_the_rate():
    def paying(years, share):
        policy = {"amortization": {"period": "open" if years == 25 else "layered", "years": years}}
        return valued("first_of_month", funding=policy, assets__year__determined_contribution=15_000 / share)

    assert codes(paying(10, 0.5)) == ["contributions_not_paid"]
    lower = valued(
        "first_of_month", funding={"amortization": {"period": "open", "years": 25}}, gasb__share_paid=0.8
    )
    assert f"it would be {lower.gasb['discount_rate']:.2%}" in paying(25, 0.8).warnings[0]["message"]


def test_gasb_has_its_own_assets_and_return():
    lines = {"cash": 10_000, "receivables": {"Employer": 5_000}, "investments": {"Funds": 977_000}}
    own = {
        "gasb__investment_return": 0.0725,
        "gasb__measurement__market_value": 990_000,
        "gasb__net_position": lines | {"liabilities": {"Payables": 2_000}},
    }
    result, plain = valued("biennial/2023", gasb__municipal_rate=0.04, **own), valued("biennial/2023")
    tpl = valued("biennial/2023", economy__investment_return=0.0725).totals["ean_aal"]
    assert (result.gasb["discount_rate"], result.gasb["npl"]) == (0.0725, approx(tpl - 990_000))
    assert (result.funding, failed_checks(result)) == (plain.funding, [])
    blocks = chapters(result)["gasb"].blocks
    assert table(blocks, "Statement of fiduciary")["Total assets"] == [992_000]
    assert "$10,000 less than the market value" in words_of(blocks)
    with pytest.raises(
        valuation.InputError, match="come to 992,000, but the fiduciary net position is 990,000"
    ):
        valued("biennial/2023", gasb__municipal_rate=0.04, **own | {"gasb__net_position": lines})


def test_thirty_months_is_too_long_for_the_plan_and_for_a_later_employer():
    plan, employer = (each["message"] for each in valued("biennial/roll_forward").warnings)
    assert "24 months, to 2025-06-30" in plan
    assert "years that end by 2026-01-01" in employer


@pytest.mark.parametrize(
    ("measured", "employer", "expected"),
    [
        ("2025-06-30", "2025-12-31", []),
        ("2025-07-01", "2026-01-01", []),
        ("2025-07-31", "2025-07-31", ["valuation_too_old"]),
        ("2025-06-30", "2026-01-31", ["valuation_too_old"]),
        ("2024-06-30", "2025-06-30", []),
        ("2024-06-30", "2025-09-30", ["measurement_too_old"]),
    ],
)
def test_the_time_limits(measured, employer, expected):
    shared = {"gasb__employer_year_end": employer}
    town = {"name": "Town", "contributions": 40_000, "contributions_after_measurement": 20_000}
    for keys in (shared, {"gasb__employers": [town | {"year_end": employer}]}):
        assert codes(valued("biennial/roll_forward", gasb__measurement__date=measured, **keys)) == expected


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (
            {"gasb__employer_year_end": "2025-06-30"},
            "ends on 2025-06-30, before the measurement date of 2025-12-31",
        ),
        ({"gasb__measurement__date": "2026-01-31"}, "not within the 30 months"),
        ({"gasb__measurement": {"date": "2024-06-30"}}, "The assets at 2024-06-30 are missing"),
        ({"gasb__measurement__year": False}, "needs the year's payments"),
        ({"funding": False}, "set gasb.pay_as_you_go = true"),
        ({"funding": False, "assets": False}, "set gasb.trust = false"),
        ({"gasb__notes__asset_classes": {"Stocks": {"target": 0.6}}}, "sum to 60.0%, not 100%"),
    ],
)
def test_refusals(keys, message):
    with pytest.raises(valuation.InputError, match=message):
        valued("biennial/roll_forward", **keys)


def test_a_typed_year_that_does_not_tie_is_questioned_with_both_figures():
    prior = {"valuation_date": "2024-01-01", "investment_return": 0.07, "aal": 1e6, "normal_cost": 2e4}
    earlier = {"measurement_date": "2023-01-01", "tpl": 950_000, "fiduciary_net_position": 270_000}
    last = {
        "measurement_date": "2024-01-01",
        "tpl": 1e6,
        "fiduciary_net_position": 265_000,
        "history": [earlier],
    }
    last |= {"discount_rate": 0.07, "next_service_cost": 2e4, "service_cost": 2e4, "benefit_payments": 5e4}

    def said(interest):
        typed = prior | {"market_value_of_assets": 265_000, "gasb": last | {"interest": interest}}
        return [
            each["message"]
            for each in valued("first_of_month", prior=typed).warnings
            if "tie" in each["code"]
        ]

    assert said(80_000) == []
    assert (
        "of 2023 take the liability from 950,000 to 988,000, but it is given as 1,000,000" in said(68_000)[0]
    )


def test_what_employers_pay_directly_is_both_a_contribution_and_a_payment():
    result = valued("first_of_month", gasb__paid_directly={"benefit_payments": 4_000})
    today = result._gasb.today
    assert (today.employer_contributions, today.benefit_payments, today.fiduciary_net_position) == (
        19_000,
        54_000,
        250_000,
    )
