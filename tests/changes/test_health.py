"""A retiree health plan from one year to the next."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import valuation

CASE = Path(__file__).parents[1] / "cases" / "health"
MEDICAL, DENTAL = "tiers.subsidized.coverage.medical", "tiers.subsidized.coverage.dental"
TREND_OF_2025, DENTAL_TREND = 1.072, 1.04
NOBODY_LEAVES = {
    **{f"groups.general.{key}": 0 for key in ("withdrawal", "disability", "mortality.multiplier")},
    "groups.general.retirement": "=if(age >= 90, 1, 0)",
}
CAPPED = {f"{MEDICAL}.cap": "=150 * service", f"{MEDICAL}.cap_trend": 0.02}
BLENDED = {f"{MEDICAL}.claims": False, f"{MEDICAL}.age_factors": "=1.03 ^ (age - 65)"}


def two_years(folder, both):
    """Last year's results, and a way to value this year's. The members are a year older, and costs have met trend."""
    for year in ("last", "this"):
        shutil.copytree(CASE, folder / year)
    census = pd.read_csv(CASE / "census.csv", dtype={"id": str})
    census = census[
        (census["status"] != "active") | (census["birth_date"] > "1950")
    ]  # They must retire at once.
    census.to_csv(folder / "last" / "census.csv", index=False)
    both = {"assets": False, "market": False, "groups.general.salary_increase": 0.03, **both}
    last = valuation.run(folder / "last", out=folder / "out", write="json", overrides=both)
    active = census["status"] == "active"
    census["salary"] *= 1.03
    census.loc[active, "service"] += 1
    census.to_csv(folder / "this" / "census.csv", index=False)
    for name in ("claims.csv", "premium.csv"):
        table = pd.read_csv(CASE / name)
        table.assign(rate=table["rate"] * TREND_OF_2025).to_csv(folder / "this" / name, index=False)
    dental = {
        f"tiers.{tier}.coverage.dental.{key}": cost * DENTAL_TREND
        for tier, costs in (("subsidized", (540, 540)), ("access_only", (540, 600)))
        for key, cost in zip(("claims", "premium"), costs, strict=True)
    }
    stated = {
        **both,
        **dental,
        "valuation_date": "2026-06-30",
        "prior": str(folder / "out" / "next_year.toml"),
    }

    def this(changes=None):
        return valuation.value(valuation.load_plan(folder / "this", overrides=stated | (changes or {})))

    return last, this


@pytest.fixture(scope="module")
def years(tmp_path_factory):
    return two_years(tmp_path_factory.mktemp("health"), {})


def items(result):
    return {(each["class"], each["name"]): each["aal"] for each in result.changes["items"]}


def test_a_year_that_goes_as_assumed_has_no_gain_or_loss(tmp_path):
    _, this = two_years(tmp_path, NOBODY_LEAVES | CAPPED)
    year = this({f"{MEDICAL}.cap": "=153 * service"}).gain_loss
    sources = ("pay", "retirement", "mortality", "cover", "payments", "claims", "trend", "provisions", "data")
    assert {key: year[key] for key in (*sources, "unexplained", "total")} == pytest.approx(
        dict.fromkeys((*sources, "unexplained", "total"), 0), abs=0.01
    )


def test_costs_that_met_trend_are_no_change_and_nothing_is_unexplained(years):
    result = years[1]()
    assert items(result) == {}
    assert result.gain_loss["mortality"] > 10_000  # Nobody died.
    assert result.gain_loss["unexplained"] == pytest.approx(0, abs=0.01)


def test_claims_paid_without_a_trust_are_set_against_those_implied(tmp_path):
    last, this = two_years(
        tmp_path, {"gasb": {"municipal_rate": 0.055, "paid_directly": {"benefit_payments": 2e5}}}
    )
    year = this().gain_loss
    expected = last.cash_flows.iloc[0]
    at_start = 1 - expected["projected_at_end"] / expected["projected"]
    excess = 2e5 - year["benefit_payments"]["implied"]
    assert (year["payments"], year["unexplained"]) == pytest.approx(
        (excess * (1 + 0.055 * at_start), 0), abs=0.01
    )


def test_claims_and_trend_stand_apart(years):
    _, this = years
    claims = {f"{DENTAL}.claims": 700}
    trend = claims | {f"{MEDICAL}.trend": 0.07}
    results = [this(), this(claims), this(trend), this(trend | {"groups.general.participation": 0.9})]
    steps = np.diff([each.totals["ean_aal"] for each in results])
    year = results[-1].gain_loss
    assert [year["claims"], year["trend"], year["assumptions"]] == pytest.approx(steps)
    assert min(steps) > 1_000
    names = ("Claims and premiums", "Health care trend", "Participation")
    assert items(results[-1]) == pytest.approx(
        {("assumption", name): each for name, each in zip(names, steps, strict=True)}
    )


def test_costs_left_as_they_were_are_a_gain(years):
    result = years[1]({f"{DENTAL}.claims": 540, f"{DENTAL}.premium": 540})
    dental = (
        years[1]().totals["ean_aal"]
        - years[1]({f"{DENTAL}.claims": 0, f"{DENTAL}.premium": 0}).totals["ean_aal"]
    )
    assert result.gain_loss["claims"] == pytest.approx(dental * (1 / DENTAL_TREND - 1))
    claims, _ = result.changes["items"][0]["terms"]
    assert (claims["label"], claims["before"], claims["after"]) == (
        "Subsidized, dental, claims",
        "562",
        "540",
    )


@pytest.mark.parametrize(
    ("changes", "name"),
    [
        ({f"{DENTAL}.retiree_share": 0.6}, "Retirees’ share of premiums"),
        ({f"{MEDICAL}.spouse_share": 0.9}, "Retirees’ share of premiums"),
        ({f"{MEDICAL}.cap": 3_000}, "Caps and stipends"),
        ({f"{MEDICAL}.eligibility": [{"service": 25}]}, "Eligibility for cover"),
        ({"coverage.part_b": {"claims": 2_200, "trend": 0.05, "start_age": 65}}, "Coverage"),
    ],
)
def test_terms_are_benefit_changes(years, changes, name):
    result = years[1](changes)
    effect = result.totals["ean_aal"] - years[1]().totals["ean_aal"]
    assert abs(effect) > 1_000
    assert items(result) == {("benefit", name): pytest.approx(effect)}


def test_claims_from_a_blended_premium_are_carried_forward(tmp_path):
    _, this = two_years(tmp_path, BLENDED)
    year = this().gain_loss
    assert year["claims"] < -1_000  # The same premiums now pay for older lives.
    assert (year["unexplained"], year["trend"]) == pytest.approx((0, 0), abs=0.01)


def test_a_prior_year_of_the_other_kind_is_refused(years):
    prior = years[0].written.files[0].parent / "next_year.toml"
    with pytest.raises(valuation.InputError, match="is of a retiree health plan, and this is a pension plan"):
        valuation.load_plan("metro", overrides={"prior": str(prior)})


def test_pay_as_you_go_stands_beside_the_contribution():
    policy = {"funding.amortization": {"years": 10, "method": "level_dollar", "timing": "beginning"}}
    result = valuation.value(valuation.load_plan(CASE, overrides=policy))
    years, totals = pd.DataFrame(result.pay_as_you_go), result.totals
    assert years["pay_as_you_go"].tolist() == pytest.approx(result.cash_flows["projected"][:30].tolist())
    payment = (totals["ean_aal"] - 3_000_000) / sum(1.055**-t for t in range(10))
    asked = [totals["ean_nc"] * 1.03**t + payment * (t < 10) for t in range(30)]
    assert years["determined_contribution"].tolist() == pytest.approx(asked)
    assert years["fiscal_year"][0] == 2026
