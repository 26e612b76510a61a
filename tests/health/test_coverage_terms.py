"""Claims in parts, the disabled's own rules, and one coverage from another."""

import pytest
from pytest import approx

import valuation

PLAN = """
kind = "retiree_health"
name = "Town"
valuation_date = 2025-06-30
census = "census.csv"
economy = { investment_return = 0.05, inflation = 0.025 }
market.measure = false
method = { payments = "annual", decrement_timing = "beginning" }
tiers.all = { normal_retirement = [{ age = 65 }], disability.service = 0 }
[groups.all]
salary_increase = 0.03
retirement = 1
disability = 0.01
participation = 1
retirees_covered = 1
mortality = "PubG-2010"
"""
CENSUS = """id,status,sex,birth_date,service,salary
1,retired,F,1965-06-30,20,
2,active,M,1975-06-30,1,50000
"""
MEDICAL = "[coverage.medical]\nclaims = 6000\ntrend = 0.06\n"


@pytest.fixture
def pvfb(tmp_path):
    def pvfb(text):
        (tmp_path / "census.csv").write_text(CENSUS)
        (tmp_path / "plan.toml").write_text(PLAN + text)
        return valuation.value(tmp_path).members.pvfb.to_numpy()

    return pvfb


def test_further_claims_are_worth_what_a_coverage_of_their_own_is(pvfb):
    apart = pvfb(MEDICAL + "[coverage.drugs]\nclaims = 2000\ntrend = 0.02\n")
    assert pvfb(MEDICAL + "further_claims.drugs = { claims = 2000, trend = 0.02 }") == approx(apart)


def test_a_loss_is_judged_on_all_the_claims(pvfb):
    terms = "premium = 7000\nretiree_share = 1\ndeclined_at_a_loss = true\nend_age = 61\n"
    drugs = "further_claims.drugs = { claims = 2000, trend = 0.02 }"
    assert pvfb(MEDICAL + terms)[0] == approx(0, abs=1e-6)
    assert pvfb(MEDICAL + terms + drugs)[0] == approx(6000 + 2000 - 7000)


def test_further_claims_go_with_the_claims_and_otherwise_merge(pvfb):
    before = (
        MEDICAL + "end_age = 61\nfurther_claims.drugs = { claims = 2000, trend = 0 }\nmedicare.age = 60\n"
    )
    assert pvfb(before + "medicare.claims = 3000")[0] == approx(3000)
    assert pvfb(before + "medicare.further_claims.part_b = { claims = 360, trend = 0 }")[0] == approx(8360)


def test_the_disabled_may_have_rules_of_their_own(pvfb):
    """The active member has 16 years at 65, so only a disability brings cover."""
    long_service = MEDICAL + "eligibility = [{ service = 20 }]\n"
    assert pvfb(long_service)[1] == 0
    before_65 = pvfb(MEDICAL + 'eligibility = "=age < 65"')[1]
    assert pvfb(long_service + 'disabled_eligibility = "=age < 65"')[1] == approx(before_65)
    assert before_65 > 0


def test_a_coverage_takes_anothers_keys(pvfb):
    first = MEDICAL + "end_age = 65\n[coverage.dental]\nclaims = 500\n"
    assert pvfb(first + 'extends = "medical"\nend_age = false') == approx(pvfb(first + "trend = 0.06"))
    with pytest.raises(valuation.InputError, match=r'coverage\.dental\.extends.*no coverage "medicl"'):
        pvfb(first + 'extends = "medicl"')
