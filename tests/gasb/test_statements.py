"""GASB 67 and 68 through plan files."""

import tomllib
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

import valuation
from tests.funding.years import (
    FIRST,
    a_year_on,
    chapters,
    failed_checks,
    first_census,
    merged,
    pay_by_year,
    run_year,
    write_year,
)
from tests.outputs import assert_recalculates, workbook_values
from valuation.api.outputs import write_outputs
from valuation.gasb.depletion import run_depletion_test
from valuation.gasb.liability import roll_forward
from valuation.report.chapters.finance import finance_chapters
from valuation.report.document import Document

GASB = {"gasb": {"municipal_rate": 0.035}}


def entry_age_liability(root, rate):
    folder = write_year(root, FIRST, first_census(), {"economy": {"investment_return": rate}})
    return valuation.value(folder).totals["ean_aal"]


def test_the_liability_is_entry_age_whatever_the_plan_funds_on(tmp_path):
    method = {"method": {"cost_method": "unit_credit", "entry_age_cost": "level_dollar"}}
    gasb = run_year(tmp_path, FIRST, first_census(), GASB, method).gasb
    figures = [gasb[key] for key in ("tpl_at_lower_rate", "tpl", "tpl_at_higher_rate")]
    assert figures == approx([entry_age_liability(tmp_path, rate) for rate in (0.06, 0.07, 0.08)])
    assert (gasb["discount_rate"], gasb["npl"], gasb["pension_expense"]) == (0.07, gasb["tpl"] - 12e6, None)


def test_a_plan_that_runs_out_of_money_gets_a_blended_rate(tmp_path):
    settings = {"funding": {"statutory_employer_rate": 0.12, "expense_rate": 0.01}}
    result = run_year(tmp_path, FIRST, first_census(), GASB, settings)

    # Separately: the fund year by year.
    paid = list(result.cash_flows.projected)
    pay = np.append(pay_by_year(result.plan), np.zeros(len(paid)))
    # The normal cost rate is for pay at the year's start, and the test's flows come half a year later.
    hires_cost = result.totals["normal_cost_rate"] * 1.07**0.5 - 0.05 + 0.01
    fund, value, ran_out = 12e6, 0.0, None
    for t, benefits in enumerate(paid):
        covered = min(max(fund, 0), benefits)
        ran_out = ran_out or (covered < benefits and FIRST + t + 1)
        value += covered / 1.07 ** (t + 0.5) + (benefits - covered) / 1.035 ** (t + 0.5)
        hires_pay = max(1_100_000 * 1.03**t - pay[t], 0)
        paid_in = (0.12 + 0.05 - 0.01) * pay[t] + (0.12 - hires_cost) * hires_pay
        fund = fund * 1.07 + (paid_in - benefits) * 1.07**0.5
    single = brentq(lambda rate: sum(b / (1 + rate) ** (t + 0.5) for t, b in enumerate(paid)) - value, 0, 1)

    gasb = result.gasb
    assert 0.04 < single < 0.065
    assert (gasb["discount_rate"], gasb["depletion_year"]) == (approx(single, abs=1e-9), ran_out)
    figures = [gasb[key] for key in ("tpl_at_lower_rate", "tpl")]
    assert figures == approx([entry_age_liability(tmp_path, rate) for rate in (single - 0.01, single)])
    assert failed_checks(result) == []


@pytest.mark.parametrize(
    ("settings", "runs_out"),
    [
        ({"funding": {"amortization": {"period": "closed", "lag": 1}}}, False),
        ({"method": {"cost_method": "aggregate", "payments": "monthly_in_arrears"}}, False),
        ({"funding": {"expenses": 20_000, "closed": True}}, False),
        ({"funding": {"amortization": {"period": "open", "years": 30}}}, True),
        ({"funding": {"amortization": {"period": "open", "years": 30}, "overriding_minimum": True}}, False),
        ({"gasb": {"share_paid": 0.3}}, True),
        ({"assets": {"market_value": 0}}, True),
    ],
)
def test_the_funding_policy_decides_the_depletion_test(tmp_path, settings, runs_out):
    result = run_year(tmp_path, FIRST, first_census(), GASB, settings)
    assert (result.gasb["discount_rate"] < 0.07) == runs_out
    assert failed_checks(result) == []


def test_a_plan_with_only_pensioners(tmp_path):
    result = run_year(tmp_path, FIRST, first_census().tail(2), GASB, {"funding": {"expenses": 5_000}})
    assert (result.gasb["discount_rate"], result.funding["determined_rate"]) == (0.07, None)
    assert len(result.funding["cost_methods"]) == 3
    assert failed_checks(result) == []


def test_no_assets_at_all_give_the_municipal_rate():
    nothing = np.zeros(5)
    assert run_depletion_test(0.0, nothing, np.ones(5), nothing, 0.07, 0.035).single_rate == 0.035


def test_a_new_plan_misses_only_its_first_year():
    test = run_depletion_test(0.0, np.full(3, 50.0), np.array([1.0, 10, 90]), np.zeros(3), 0.07, 0.035)
    assert (test.first_uncovered, test.year, list(test.covered)) == (1, None, [0, 10, 90])


def test_a_roll_forward_over_eighteen_months():
    rolled = roll_forward(1000, 40, 0.08, 0.03, 1.5, np.array([60.0, 70.0]), [66])
    half_way = (1000 + 20) * 1.04 - 30 * 1.02
    assert rolled.tpl == approx((half_way + 40 * 1.03**0.5) * 1.08 - 66 * 1.04)


def test_measuring_a_year_after_each_valuation(tmp_path):
    census, results = first_census(), []
    last = run_year(tmp_path, FIRST, census)
    later_census, later = a_year_on(last, census)
    _, latest = a_year_on(valuation.value(write_year(tmp_path, FIRST + 1, later_census, later)), later_census)
    for year, members, assets, measured in (
        (FIRST, census, {}, later),
        (FIRST + 1, later_census, later, latest),
    ):
        measurement = {"gasb": {"measurement": {"date": f"{year + 1}-06-30", **measured["assets"]}}}
        results.append(run_year(tmp_path, year, members, GASB, assets, measurement))
    first, second = results
    paid = later["assets"]["year"]["benefit_payments"]
    assert first.gasb["tpl"] == approx((last.totals["ean_aal"] + last.totals["ean_nc"]) * 1.07 - paid * 1.035)
    assert first.gasb["tpl"] == approx(second.totals["ean_aal"], rel=5e-4)
    assert abs(second.gasb["changes_in_tpl"]["experience"]) < 5e-4 * second.gasb["tpl"]
    assert second._gasb.today.determined_contribution == second.funding["determined_contribution"]
    assert failed_checks(second) == []


EVENTS = [
    # The return earned, an extra raise, what changes for good, and the employers' parts of the contributions.
    (0.07, 0.0, {}, {"Town": 0.7, "Library": 0.3}),
    (-0.08, 0.02, {"tiers": {"all": {"multiplier": 0.022}}}, {"Town": 0.6, "Library": 0.4}),
    (0.19, -0.01, {"economy": {"investment_return": 0.065}}, {"Town": 0.8, "=1+1": 0.2}),
    (0.03, 0.0, {"gasb": {"share_paid": 0.4}}, {"Town": 0.75, "=1+1": 0.25}),
    (0.11, 0.03, {"groups": {"all": {"mortality": "PubT-2010"}}}, {"Town": 0.75, "=1+1": 0.25}),
    (0.06, 0.0, {"gasb": {"share_paid": 1.0}}, {"Town": 0.7, "=1+1": 0.3}),
]


@pytest.fixture(scope="module")
def chain(tmp_path_factory):
    """A first valuation, and five years that follow it."""
    root, census, results = tmp_path_factory.mktemp("chain"), first_census(), []
    settings = merged(GASB, {"gasb": {"service_cost_interest": "half_year"}, "funding": {"expenses": 8_000}})
    settings |= {"assets": {"smoothing": {"corridor": [0.95, 1.05]}}}
    for year, (earned, extra_raise, change, parts) in enumerate(EVENTS, start=FIRST):
        assets, paid = {}, 1.0
        if results:
            census, assets = a_year_on(results[-1], census, earned, extra_raise, share_paid=0.9)
            paid = assets["assets"]["year"]["employer_contributions"]
        employers = [
            {
                "name": name,
                "contributions": part * paid,
                "basis": part + 0.1,
                "contributions_after_measurement": year,
            }
            for name, part in parts.items()
        ]
        settings = merged(settings, change)
        results.append(run_year(root, year, census, settings, assets, {"gasb": {"employers": employers}}))
    return results


def net_deferred(gasb):
    return sum((gasb["deferred_outflows"] or {}).values()) - sum((gasb["deferred_inflows"] or {}).values())


def test_the_identity_closes_each_year(chain):
    for last, this in pairwise(chain):
        paid = this.plan.assets.year.employer_contributions
        deferred = net_deferred(this.gasb) - net_deferred(last.gasb)
        assert this.gasb["npl"] - last.gasb["npl"] == approx(
            this.gasb["pension_expense"] - paid + deferred, abs=0.1
        )
        assert failed_checks(this) == []
    assert [result.gasb["discount_rate"] < 0.06 for result in chain] == [False] * 3 + [True] * 2 + [False]


def test_the_identity_closes_for_each_employer(chain):
    def net_liability(row):
        return row["npl"] - (row["deferred_outflows"] or 0) + (row["deferred_inflows"] or 0)

    for last, this in pairwise(chain):
        before = {row["name"]: net_liability(row) for row in last.gasb["employers"]}
        paid = {row.name: row.contributions for row in this.plan.gasb.employers.rows}
        for row in this.gasb["employers"]:
            change = net_liability(row) - before.get(row["name"], 0)
            assert change == approx(row["pension_expense"] - paid.get(row["name"], 0), abs=0.1)
    listed = ["Library" in [row["name"] for row in result.gasb["employers"]] for result in chain]
    assert (listed[2], listed[-1]) == (True, False)


def test_every_deferral_runs_off_to_nothing(chain):
    arisen = expensed = 0.0
    for last, this in pairwise(chain):
        year, changes = this.plan.assets.year, this.gasb["changes_in_tpl"]
        expected = last.plan.economy.investment_return * (year.opening_market_value + year.net_cash_flow / 2)
        arisen += changes["experience"] + changes["assumptions"] + expected - year.investment_income
        at_once = changes["service_cost"] + changes["interest"] + changes["provisions"] + 8_000
        expensed += this.gasb["pension_expense"] - (at_once - year.member_contributions - expected)
    assert expensed + sum(chain[-1].gasb["future_recognition"]) == approx(arisen, abs=0.1)
    carried = chain[-1].plan.origin.file.parent / "out/next_year.toml"
    years = {layer["year"] for layer in tomllib.loads(carried.read_text())["gasb"]["deferrals"]}
    assert min(years) == FIRST + 2


def test_a_benefit_change_is_expensed_at_once(chain):
    second = chain[1]
    active = second.by_status["active"]["ean_aal"]
    # Refunds on death do not rise with the multiplier.
    assert second.gasb["changes_in_tpl"]["provisions"] == approx(active / 11, rel=0.01)
    assert [result.gasb["changes_in_tpl"]["provisions"] for result in chain[2:]] == [0] * 4


def test_the_service_life_counts_pensioners_as_nothing(chain):
    mortality, years = chain[0].plan.groups["all"].mortality, 0.0
    for sex, age, count in ((0, 35, 6), (1, 50, 10)):
        years += count * np.cumprod(1 - mortality.rates("employee", sex, np.arange(age, 62), FIRST)).sum()
    assert chain[1].gasb["service_life"] == round(years / 106, 2)


def test_the_workbook_recalculates_to_the_same_values(chain, tmp_path):
    document = Document("Report", "Small Town", "", list(chapters(chain[4]).values()))
    write_outputs(tmp_path, {"book.xlsx": lambda: document})
    formulas = workbook_values(tmp_path / "book.xlsx", formulas=True)
    for sheet in ("Amortization", "Pension expense", "Employer shares", "Journal entry", "Checks"):
        assert sum(str(each).startswith("=") for each in formulas[sheet].values()) >= 8
    assert "=1+1" in workbook_values(tmp_path / "book.xlsx")["Employer shares"].values()
    assert_recalculates(tmp_path / "book.xlsx", tmp_path)


def test_a_check_fails_when_its_figures_disagree(chain):
    last = chain[-1]
    wrong = replace(last._gasb.year, change=replace(last._gasb.year.change, experience=1e6))
    (sheet,) = finance_chapters(last._valuation, last._funding, replace(last._gasb, year=wrong))[
        "checks"
    ].blocks
    assert sheet.rows[-1][3].value >= 2


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("Employer,Contributions\nTown,5\nTown,6\n", '"Town" stands 2 times'),
        ("Employer,Contributions\nTown,5\nTotal,5\n", "row 3.*row of totals"),
        ("Employer,Contributions\nTown,-5\n", "-5 is out of range"),
        ("Employer,Contributions,Basis\nTown,5,1\nPort,5,\n", "Only some employers have a basis"),
        ("Employer,Contributions\nTown,0\n", "nothing to take shares of"),
        ("Employer,Contributions\nTown,70\n", r"They paid 70 in all, but \[assets.year\] shows 100"),
    ],
)
def test_refused_employers(tmp_path, table, message):
    (tmp_path / "employers.csv").write_text(table)
    year = {
        "opening_market_value": 12e6,
        "employer_contributions": 100,
        "investment_income": 0,
        "benefit_payments": 100,
    }
    changes = {"assets": {"year": year}, "gasb": {"employers": "../employers.csv"}}
    with pytest.raises(valuation.InputError, match=message):
        valuation.load_plan(write_year(tmp_path, FIRST, first_census(), GASB, changes))


def typed_in_year(root, changes, **gasb):
    first = run_year(root, FIRST, first_census(), GASB)
    census, assets = a_year_on(first, first_census())
    prior = {"valuation_date": f"{FIRST}-06-30", "investment_return": 0.07}
    prior |= {key: first.funding[key] for key in ("aal", "normal_cost", "market_value_of_assets")}
    keys = ("measurement_date", "discount_rate", "tpl", "fiduciary_net_position")
    prior["gasb"] = (
        {key: first.gasb[key] for key in keys} | {"next_service_cost": prior["normal_cost"]} | gasb
    )
    return write_year(root, FIRST + 1, census, GASB, assets, {"prior": prior}, changes)


def test_stated_changes_come_out_of_experience(tmp_path):
    plain = valuation.value(typed_in_year(tmp_path, {})).gasb["changes_in_tpl"]
    stated = {"stated_changes": {"provisions": 70_000, "assumptions": -20_000}}
    changes = valuation.value(typed_in_year(tmp_path, {"funding": stated, "gasb": stated})).gasb[
        "changes_in_tpl"
    ]
    assert changes == approx(plain | stated["stated_changes"] | {"experience": plain["experience"] - 50_000})
    with pytest.raises(valuation.InputError, match=r"gasb.stated_changes: \[funding\] states changes"):
        valuation.load_plan(typed_in_year(tmp_path, {"funding": stated}))


def test_last_years_later_contributions_may_be_typed_in_by_employer_alone(tmp_path):
    employers = [
        {"name": "Town", "share": 0.7, "contributions_after_measurement": 30_000},
        {"name": "Port", "share": 0.3, "contributions_after_measurement": 9_000},
    ]
    entry = valuation.value(typed_in_year(tmp_path, {}, employers=employers))._gasb.year.entry
    assert entry.lines["deferred_contributions_reversed"] == -39_000
    with pytest.raises(valuation.InputError, match="This is 5,000, but the employers' own come to 39,000"):
        valuation.load_plan(
            typed_in_year(tmp_path, {}, employers=employers, contributions_after_measurement=5_000)
        )
