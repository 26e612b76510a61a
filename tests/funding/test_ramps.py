"""Amortization payments that ramp up and down, against payments listed one by one."""

import numpy as np
import pytest
from pytest import approx

import valuation
from tests.funding.years import (
    FIRST,
    a_year_on,
    chapters,
    failed_checks,
    first_census,
    report_text,
    run_year,
    write_year,
)
from tests.outputs import assert_recalculates
from valuation.api.outputs import write_outputs
from valuation.funding.amortization import amortize, establish
from valuation.model.finance.funding import Amortization
from valuation.report.document import Document

SHARES = [0.2, 0.4, 0.6, 0.8, 1, 1, 1, 1, 2 / 3, 1 / 3]
POLICY = {"years_by_source": {"investment": 10}, "ramp_by_source": {"investment": {"up": 5, "down": 3}}}


def schedule(loss, lag, growth=0.03, rate=0.07):
    """Mid-year payments in the shape of the ramp that are worth the loss."""
    shape = np.array([0] * lag + [share * (1 + growth) ** t for t, share in enumerate(SHARES)])
    return loss * shape / sum(amount / (1 + rate) ** (t + 0.5) for t, amount in enumerate(shape))


@pytest.mark.parametrize("lag", [0, 1])
@pytest.mark.parametrize(("method", "growth"), [("level_percent", 0.03), ("level_dollar", 0.0)])
def test_payments_follow_the_ramp_in_each_scenario(method, growth, lag):
    settings, losses = Amortization(**POLICY, method=method, years=2, lag=lag), np.array([1000.0, -300.0])
    rates, paid = np.array([0.07, 0.05]), []
    carried = amortize(settings, establish(settings, None, 0 * losses), rates, 0.03).following
    bases = establish(settings, carried, losses, {"investment": losses})
    while bases.names:
        year = amortize(settings, bases, rates, 0.03)
        paid, bases = [*paid, year.payment], year.following
    for at, payments in enumerate(np.transpose(paid)):
        assert payments == approx(schedule(losses[at], lag, growth, rates[at]))


@pytest.mark.parametrize("lag", [0, 1])
def test_a_ramp_carries_on_from_year_to_year(tmp_path, lag):
    settings, census = {"funding": {"amortization": POLICY | {"lag": lag}}}, first_census()
    result, found = run_year(tmp_path, FIRST, census, settings), []
    for year, earned in enumerate((-0.1, None, None), start=FIRST + 1):
        census, assets = a_year_on(result, census, earned)
        result = run_year(tmp_path, year, census, settings, assets)
        found += [base for base in result.funding["bases"] if base["name"] == "Investment, 2021"]
        assert failed_checks(result) == []
    assert [base["payment"] for base in found] == approx(schedule(found[0]["balance"], lag)[:3])
    assert "full amount over the first 5 years and fall away over the last 3 years" in report_text(result)
    document = Document("Report", "Small Town", "", list(chapters(result).values()))
    write_outputs(tmp_path, {"book.xlsx": lambda: document})
    assert_recalculates(tmp_path / "book.xlsx", tmp_path)


def with_a_typed_in_base(root, years):
    census, assets = a_year_on(run_year(root, FIRST, first_census()), first_census())
    base = {"name": "Old", "balance": 1e6, "years_left": 10, "ramp": {"up": 5, "down": 3, "years": years}}
    prior = {"valuation_date": f"{FIRST}-06-30", "investment_return": 0.07, "normal_cost": 1e5, "aal": 13e6}
    prior |= {"market_value_of_assets": 12e6, "bases": [base]}
    return write_year(root, FIRST + 1, census, assets, {"prior": prior})


def test_a_typed_in_base_keeps_its_ramp(tmp_path):
    old, _ = valuation.value(with_a_typed_in_base(tmp_path, 10)).funding["bases"]
    assert old["payment"] == approx(schedule(1e6, 0)[1])
    with pytest.raises(valuation.InputError, match="10 years left, but a whole period of 8"):
        valuation.load_plan(with_a_typed_in_base(tmp_path, 8))


@pytest.mark.parametrize(
    ("policy", "message"),
    [
        ({"ramp_by_source": {"investment": {"up": 5}}}, "investment: This source has no bases of its own"),
        ({"years": 8, "ramp_by_source": {"experience": {"up": 5, "down": 5}}}, "do not fit in 8 years"),
        ({"period": "open", "ramp_by_source": {"initial": {"up": 5}}}, "does not use this key"),
    ],
)
def test_refusals(tmp_path, policy, message):
    with pytest.raises(valuation.InputError, match=message):
        run_year(tmp_path, FIRST, first_census(), {"funding": {"amortization": policy}})


def test_the_forecast_follows_the_ramp(tmp_path):
    policy = {"years": 10, "ramp_by_source": {"initial": {"up": 5, "down": 3}}}
    changes = {
        "funding": {"amortization": policy, "closed": True},
        "forecast": {"years": 12, "stress_tests": []},
    }
    folder = write_year(tmp_path, FIRST, first_census(), changes)
    owed = [valuation.value(folder).funding["unfunded_liability"]]
    for payment in schedule(owed[0], 0):
        owed.append(owed[-1] * 1.07 - payment * 1.07**0.5)
    projection = valuation.forecast_plan(folder).projection()
    assert list(projection.aal - projection.actuarial_value_of_assets)[:11] == approx(owed, abs=0.05)
