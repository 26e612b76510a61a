"""Members with no pay: entry age on a notional pay that grows with inflation."""

import pytest
from pytest import approx

import valuation
from tests.funding.years import failed_checks
from tests.gasb.worked import copy_of, valued


def by_hand(members, rate, growth):
    """The TPL and service cost of $600 a year of service, from 60 to 85, for members who all stay."""
    tpl = cost = 0.0
    for age, service in members:
        pvfb = 600 * (service + 60 - age) * sum((1 + rate) ** -t for t in range(60 - age, 86 - age))
        pay = {t: ((1 + growth) / (1 + rate)) ** t for t in range(-service, 60 - age)}
        cost += pvfb / sum(pay.values())
        tpl += pvfb * sum(pay[t] for t in range(-service, 0)) / sum(pay.values())
    return tpl, cost


VOLUNTEERS = [(25, 2), (35, 10), (45, 15), (55, 30)]


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"method__entry_age_cost": "level_dollar"},
        {"groups__all__salary_increase": 0.05},
        {"tiers__main__pay_cap": 9e4},
    ],
    ids=str,
)
def test_volunteers(keys):
    result = valued("no_pay", **keys)
    assert (round(result.gasb["tpl"]), round(result._gasb.next_service_cost)) == (255_326, 8_337)
    assert result.gasb["tpl_at_lower_rate"] == approx(by_hand(VOLUNTEERS, 0.06, 0.025)[0])
    assert (result.totals["payroll"], failed_checks(result)) == (0, [])


def test_paid_members_beside_them_keep_their_own_increases(tmp_path):
    folder = copy_of("no_pay", tmp_path)
    with (folder / "census.csv").open("a") as census:
        census.write("P1,active,M,25,2,40000,\nP2,active,F,50,20,60000,\n")
    # The last year opens with less than its benefits, so a lower municipal rate would move the discount rate.
    settings = {"groups.all.salary_increase": 0.05, "gasb.municipal_rate": 0.07}
    result = valuation.value(valuation.load_plan(folder, overrides=settings))
    unpaid, paid = by_hand(VOLUNTEERS, 0.07, 0.025), by_hand([(25, 2), (50, 20)], 0.07, 0.05)
    assert (result.gasb["tpl"], result._gasb.next_service_cost) == approx(
        (unpaid[0] + paid[0], unpaid[1] + paid[1])
    )
    assert result._gasb.cash_flows.payroll[0] == approx(100_000)
