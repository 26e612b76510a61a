import numpy as np
import pytest
from pytest import approx

from tests.forecast.plans import GROWTH, RETURN, forecast_of, level_percent_payment, one_path, ratio_plan

OPEN_20 = {"amortization": {"period": "open", "years": 20}}
FUNDED = {"market_value_of_assets": 6.0}
PENSIONS = {"retiree_aal": 4.0, "cola": {"kind": "fixed", "rate": 0.02}}
FIRST_RATE = 0.12 - 0.05 + level_percent_payment(1.5, 20)


def rates(*args, **kwargs):
    return one_path(*args, **kwargs).employer_rate[:, 0]


@pytest.mark.parametrize("timing", ["beginning", "middle", "end"])
@pytest.mark.parametrize("method", ["level_percent", "level_dollar"])
@pytest.mark.parametrize("period", ["closed", "layered"])
def test_a_closed_amortization_reaches_full_funding_in_its_last_year(timing, method, period):
    policy = {"amortization": {"period": period, "years": 17, "method": method}, "smoothing": {"years": 5}}
    path = one_path(policy, ratios={"timing": timing, "expenses": 0.01})
    assert path.years_to_full_funding[0] == 17
    assert path.funded_ratio[17:, 0] == approx(1, abs=1e-12)


def test_a_loss_is_smoothed_and_then_amortized_in_a_layer_of_its_own():
    path = one_path({"amortization": {"years": 10}, "smoothing": {"years": 5}}, [-0.13], FUNDED)
    loss = 0.2 * 600
    assert path.actuarial_value_of_assets[1, 0] == approx(618 - loss / 5)
    assert path.employer_contributions[1, 0] == approx(0.07 * 103 + level_percent_payment(loss / 5, 10))


def test_investment_losses_take_their_own_period():
    policy = {"amortization": {"years": 20, "years_by_source": {"investment": 5}}}
    paid = one_path(policy, [-0.13]).employer_contributions[1, 0]
    assert paid == approx(FIRST_RATE * 103 + level_percent_payment(0.2 * 450, 5))


def test_unpaid_contributions_take_their_own_period():
    policy = {
        "amortization": {"years": 20, "years_by_source": {"contributions": 1}},
        "holidays": [{"years": [1]}],
    }
    assert one_path(policy).employer_contributions[:2, 0] == approx([0, FIRST_RATE * (103 + 107)])


def test_a_lag_puts_off_the_payment_for_a_loss():
    found = rates({"amortization": {"years": 10, "lag": 1}}, [-0.13], FUNDED)
    assert found[:3] == approx([0.07, 0.07, 0.07 + level_percent_payment(120 * 1.07, 10) / 103 / 1.03])


def test_a_share_of_the_determined_contribution():
    path = one_path(OPEN_20 | {"share": 0.8})
    assert path.determined_contribution[0, 0] == approx(100 * FIRST_RATE)
    assert path.employer_contributions[:, 0] == approx(0.8 * path.determined_contribution[:, 0])


def test_fixed_rates_follow_their_list_and_hold_the_last():
    assert rates({"employer_rate": [0.1, 0.15, 0.2]}, [-0.3])[:5] == approx([0.1, 0.15, 0.2, 0.2, 0.2])


@pytest.mark.parametrize(
    ("limit", "first_return", "expected"),
    [
        ({"cap": 0.1}, -0.3, 0.1),
        ({"floor": 0.03}, 0.9, 0.03),
        ({"floor": "normal_cost"}, 0.9, 0.07),
        ({}, 0.9, 0),
    ],
)
def test_floors_and_caps(limit, first_return, expected):
    assert rates(OPEN_20 | limit, [first_return], FUNDED)[:2] == approx([0.07, expected])


def test_limits_on_yearly_change():
    rising = rates(OPEN_20 | {"max_increase": 0.01, "prior_employer_rate": 0.1})
    falling = rates(OPEN_20 | {"max_decrease": 0.02}, [0.9], FUNDED)
    assert rising[:3] == approx([0.11, 0.12, 0.13])
    assert falling[:5] == approx([0.07, 0.05, 0.03, 0.01, 0])


@pytest.mark.parametrize(("assets", "share"), [(7.0, 1), (7.5, 0.5), (9.5, 0)])
def test_the_deepest_holiday_that_applies_is_taken(assets, share):
    policy = {"employer_rate": 0.2, "holidays": [{"above": 1.5}, {"above": 1.2, "share": 0.5}]}
    assert rates(policy, ratios={"market_value_of_assets": assets})[0] == approx(0.2 * share)


@pytest.mark.parametrize(("assets", "contribution", "funded"), [(1.0, 0.3, 0.58), (1.6, 0.15, 0.82)])
def test_mccaulays_two_examples(assets, contribution, funded):
    """ "Funding Public Pension Plans" (2009), in millions."""
    ratios = {"aal": 2.0, "normal_cost": 0.1, "benefit_payments": 0.2, "timing": "beginning"}
    ratios |= {"market_value_of_assets": assets, "member_contributions": 0.0}
    path = one_path({"employer_rate": 0.11, "overriding_minimum": True}, ratios=ratios, years=1)
    assert path.employer_rate[0, 0] == approx(contribution)
    assert path.funded_ratio[1, 0] == approx(funded, abs=0.005)


@pytest.mark.parametrize("discount_rate", [0.02, 0.04, 0.07, 0.08])
def test_debt_rollover_costs_the_same_whatever_the_discount_rate(discount_rate):
    """Costrell and McGee: c* = benefit rate - (r - g) × assets / payroll."""
    policy = {"contribution": "rollover", "discount_rate": discount_rate}
    path = one_path(policy, ratios={"duration": 14}, years=100)
    assert path.contribution_rate[:, 0] == approx(0.36 - (RETURN - GROWTH) * 4.5)
    debt = path.of_payroll(path.unfunded_liability[:-1])[:, 0]
    assert debt == approx(6 * (1.07 / (1 + discount_rate)) ** 14 - 4.5)


def test_the_same_contributions_have_the_same_present_value_whatever_the_discount_rate():
    policies = {str(rate): {"employer_rate": 0.1, "discount_rate": rate} for rate in (0.04, RETURN)}
    low, assumed = forecast_of(ratio_plan({"duration": 14}, years=10, policies=policies)).outcomes.values()
    normal_costs = sum(7 * 1.03**t / 1.07 ** (t + 1) for t in range(10))
    for each in (low, assumed):
        assert each.measures["present_value_of_contributions"].value == approx(150 + normal_costs)


def test_debt_rollover_counts_on_its_own_expected_return():
    path = one_path({"contribution": "rollover", "expected_return": 0.05})
    assert path.contribution_rate[0, 0] == approx(0.36 - 0.02 * 4.5)


@pytest.mark.parametrize(
    ("sharing", "member"),
    [
        ({"share": 0.25}, 0.05 + 0.25 * level_percent_payment(1.5, 20)),
        ({"share": 0.25, "cap": 0.06}, 0.06),
        ({"share": 0.5, "of": "total"}, (FIRST_RATE + 0.05) / 2),
    ],
)
def test_cost_sharing_moves_cost_and_leaves_the_total(sharing, member):
    path = one_path(OPEN_20 | {"cost_sharing": sharing})
    assert path.of_payroll(path.member_contributions)[0, 0] == approx(member)
    assert path.contribution_rate[0, 0] == approx(FIRST_RATE + 0.05)


@pytest.mark.parametrize(
    ("rules", "granted"),
    [
        ([{"below": 0.8, "share": 0.0}], 0.0),
        ([{"below": 0.7, "share": 0.0}], 0.02),
        ([{"below": 0.8, "share": 0.5}, {"below": 0.9, "share": 0.0}], 0.01),
        ([{"above": 0.7, "extra": 0.01}], 0.03),
    ],
)
def test_a_conditional_cola_changes_the_pensions_that_were_in_payment(rules, granted):
    path = one_path({"cola": rules}, ratios=PENSIONS)
    continuing = 400 * 1.07 - 36
    assert path.aal[1, 0] == approx(618 + continuing * ((1 + granted) / 1.02 - 1))


def test_a_colas_saving_is_a_gain_once_and_then_runs_off():
    path = one_path({"employer_rate": 0.3, "cola": [{"below": 0.76, "share": 0.0}]}, ratios=PENSIONS)
    rolled = (path.aal[:-1] + path.normal_cost) * (1 + RETURN) - path.benefit_payments
    gains = (rolled - path.aal[1:])[:, 0]
    assert gains[0] == approx((400 * 1.07 - 36) * 0.02 / 1.02)
    assert gains[1:] == approx(0, abs=1e-9)


def test_inflation_raises_pay_and_leaves_fixed_pensions_behind():
    path = one_path({}, ratios=PENSIONS, inflation=0.066)
    continuing = 400 * 1.07 - 36
    assert path.payroll[2, 0] == approx(100 * (1.03 * 1.04) ** 2)
    assert path.aal[1, 0] == approx(continuing + (618 - continuing) * 1.04)


def test_a_solvency_trigger_restores_funding_and_nothing_is_paid_twice():
    path = one_path({"solvency_trigger": {"below": 0.9}}, [RETURN, 0.02], years=4)
    assert path.supplementary_contributions[:, 0] == approx([150, 0, 0, 0])
    assert path.regular_contributions[0, 0] == approx(7)
    assert path.funded_ratio[1, 0] == approx(1)


def test_a_lump_sum_goes_into_the_fund_and_lowers_the_rate():
    path = one_path(OPEN_20 | {"lump_sums": [{"year": 1, "amount": 60}]})
    assert path.employer_rate[0, 0] == approx(0.07 + level_percent_payment(0.9, 20))
    assert path.market_value_of_assets[1, 0] == approx(510 * 1.07 + 100 * path.employer_rate[0, 0] + 5 - 36)


@pytest.mark.parametrize(
    "account",
    [
        {"side_account": {"balance": 50, "years": 10}},
        {"lump_sums": [{"year": 1, "amount": 50, "side_account_years": 10}]},
    ],
)
def test_a_side_account_pays_a_level_share_of_payroll_until_it_is_spent(account):
    path, without = one_path(OPEN_20 | account), one_path(OPEN_20)
    relief = (without.employer_rate - path.employer_rate)[:, 0]
    assert relief == approx([level_percent_payment(0.5, 10)] * 10 + [0] * 20, abs=1e-12)
    assert path.market_value_of_assets == approx(without.market_value_of_assets)


def test_a_side_account_never_pays_more_than_is_due():
    path = one_path({"employer_rate": 0.02, "side_account": {"balance": 50, "years": 2}}, years=3)
    assert path.employer_rate[:, 0] == approx(0)
    assert path.side_account[1, 0] == approx(50 * 1.07 - 2)


@pytest.mark.parametrize("timing", ["beginning", "middle", "end"])
def test_at_depletion_the_employer_pays_the_benefits(timing):
    ratios = {"market_value_of_assets": 0.5, "timing": timing}
    path = one_path({"employer_rate": 0.1, "smoothing": {"years": 5}}, [-0.1, 0.2, 0.0, 0.3, -0.3], ratios)
    assert path.depletion_year[0] == 3
    assert path.employer_rate[3:, 0] == approx(0.36 - 0.05)
    assert not path.market_value_of_assets[3:].any() and not path.actuarial_value_of_assets[3:].any()


def test_a_side_account_is_used_up_before_pay_as_you_go():
    path = one_path(
        {"employer_rate": 0.0, "side_account": {"balance": 100, "years": 30}},
        ratios={"market_value_of_assets": 0.0},
    )
    year = int(path.depletion_year[0])
    assert year == 4 and np.all(path.side_account[1:year] > 0) and path.side_account[year, 0] == 0
