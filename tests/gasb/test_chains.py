"""Seeded chains of years, annual and biennial, with changes of every class."""

import tomllib
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pytest
from pytest import approx

import valuation
from tests.funding.years import FIRST, failed_checks, first_census, merged, run_year, write_year

YEARS = 6
CHANGES = {
    "benefit": [{"tiers": {"all": {"multiplier": 0.023}}}, {"tiers": {"all": {"final_average_years": 5}}}],
    "assumption": [
        {"economy": {"investment_return": 0.0625}},
        {"groups": {"all": {"salary_increase": 0.05}}},
    ],
    "method": [{"method": {"cost_method": "projected_unit_credit"}}, {"method": {"payments": "annual"}}],
}
KINDS = {
    "funded": {"assets": {"smoothing": {}}},
    "own_return": {"gasb": {"investment_return": 0.072, "service_cost_interest": "half_year"}},
    "underpaid": {"funding": {"statutory_employer_rate": 0.1}},
    "lagged": {"funding": {"amortization": {"lag_months": 18}}, "method": {"entry_age_cost": "level_dollar"}},
    "scheduled": {"funding": {"schedule": {"end_year": 2045}}},
    "no_trust": {"gasb": {"trust": False}, "assets": None, "funding": None},
}


@dataclass
class Year:
    result: object
    flows: dict
    employers: dict
    changed: str | None
    valued: bool


def a_year_older(census, random):
    def drawn(low, high):
        return random.uniform(low, high, len(census))

    return census.assign(
        service=census.service + 1,
        salary=census.salary * drawn(1.0, 1.08),
        weight=census.weight * drawn(0.95, 1.0),
    )


def years_flows(opening, random):
    flows = {
        "employer_contributions": random.uniform(1e5, 9e5),
        "member_contributions": random.uniform(4e4, 6e4),
        "investment_income": opening * random.uniform(-0.12, 0.2),
        "benefit_payments": random.uniform(1.1e6, 1.4e6),
        "administrative_expenses": random.uniform(0, 2e4),
    }
    out = flows["benefit_payments"] + flows["administrative_expenses"]
    return flows | {"opening_market_value": opening}, opening + sum(flows.values()) - 2 * out


def run_chain(root, seed, kind, every):
    """Between valuations, the last one's census is rolled forward for GASB alone."""
    random, trust = np.random.default_rng(seed), kind != "no_trust"
    day = "{}-01-01" if seed % 2 else "{}-06-30"
    classes = [None, *random.permutation([*CHANGES, *CHANGES])]
    settings, census, assets, chain, before, last_valued = KINDS[kind], first_census(), 12e6, [], None, {}
    for n in range(YEARS + 1):
        year, valued = FIRST + n, n % every == 0
        flows, assets = years_flows(assets, random)
        gasb = {"municipal_rate": random.uniform(0.025, 0.045)}
        if not trust:
            gasb["paid_directly"] = {
                key: flows[key] for key in ("benefit_payments", "administrative_expenses")
            }
            flows = {"employer_contributions": sum(gasb["paid_directly"].values())}
        names = ["Town", *random.choice(["Port", "Library", "Schools"], 2, replace=False).tolist()]
        paid = dict(
            zip(names, (random.dirichlet([5] * 3) * flows["employer_contributions"]).tolist(), strict=True)
        )
        gasb["employers"] = [
            {
                "name": name,
                "contributions": amount,
                "basis": random.uniform(1, 2),
                "contributions_after_measurement": amount / 4,
            }
            for name, amount in paid.items()
        ]
        census, changed = a_year_older(census, random) if n else census, classes[n]
        if changed:
            settings = merged(settings, CHANGES[changed][classes[:n].count(changed)])
        keys = {"prior_measurement": f"../{year - 1}/out/next_year.toml"} if n and every > 1 else {}
        if valued:
            held = {"market_value": assets, "year": flows} | (
                {"year_before": before} if n and every > 1 else {}
            )
            last_valued = {"valuation_date": day.format(year), "assets": held if trust else None}
            last_valued["prior"] = f"../{year - every}/out/next_year.toml" if n else None
            members = census
        else:
            gasb["measurement"] = {"date": day.format(year)} | (
                {"market_value": assets, "year": flows} if trust else {}
            )
        result = run_year(root, year, members, settings, last_valued, keys, {"gasb": gasb})
        chain.append(Year(result, flows, paid, changed, valued))
        before = flows
    return chain


@pytest.fixture(
    scope="module",
    params=[(seed + 5 * every, kind, every) for every in (1, 2) for seed, kind in enumerate(KINDS)],
    ids=str,
)
def chain(request, tmp_path_factory):
    return run_chain(tmp_path_factory.mktemp("chain"), *request.param)


def net_liability(figures):
    """The net liability less net deferred outflows, of the plan or of one employer."""
    outflows, inflows = (
        sum(each.values()) if isinstance(each, dict) else each or 0.0
        for each in (figures["deferred_outflows"], figures["deferred_inflows"])
    )
    return figures["npl"] - outflows + inflows


def test_each_year_opens_where_the_last_closed(chain):
    for last, this in pairwise(chain):
        changes = dict(this.result.gasb["changes_in_tpl"])
        assert changes["opening"] == approx(last.result.gasb["tpl"], abs=0.01)
        assert sum(changes.values()) - 2 * changes["benefit_payments"] == approx(
            this.result.gasb["tpl"], abs=0.01
        )
        assert failed_checks(this.result) == []
    valuations = [year.result for year in chain if year.valued and year.result.funding]
    for last, this in pairwise(valuations):
        change = this._funding.unfunded_change
        assert (change.opening, change.closing) == approx(
            (last.funding["unfunded_liability"], this.funding["unfunded_liability"]), abs=0.1
        )
        assert sum(base["balance"] for base in this.funding["bases"]) == approx(change.closing, abs=1)


def test_expense_and_deferrals_reconcile_to_the_change_in_the_net_liability(chain):
    for last, this in pairwise(chain):
        then, now = last.result.gasb, this.result.gasb
        expected = now["pension_expense"] - this.flows["employer_contributions"]
        assert net_liability(now) - net_liability(then) == approx(expected, abs=0.1)
        assert sum(now["future_recognition"]) == approx(now["npl"] - net_liability(now), abs=0.1)


def test_employers_reconcile_and_add_to_the_plan(chain):
    for last, this in pairwise(chain):
        before = {each["name"]: net_liability(each) for each in last.result.gasb["employers"]}
        now = this.result.gasb
        for each in now["employers"]:
            expected = each["pension_expense"] - this.employers.get(each["name"], 0.0)
            assert net_liability(each) - before.get(each["name"], 0.0) == approx(expected, abs=0.1)
        for key in ("npl", "pension_expense"):
            assert sum(each[key] for each in now["employers"]) == approx(now[key], abs=0.1)


def test_only_a_benefit_change_is_booked_as_one(chain):
    for year in chain[1:]:
        assert bool(year.result.gasb["changes_in_tpl"]["provisions"]) == (year.changed == "benefit")


def test_a_year_without_a_valuation_has_no_experience(chain):
    for year in chain[1:]:
        assert (abs(year.result.gasb["changes_in_tpl"]["experience"]) < 0.1) == (not year.valued)


def test_the_schedules_have_every_year_once(chain):
    stored = tomllib.loads((chain[-1].result.plan.origin.file.parent / "out/next_year.toml").read_text())[
        "gasb"
    ]
    (town,) = (each for each in stored["employers"] if each["name"] == "Town")
    for years in ([*stored["history"], stored], town["history"]):
        assert [each["measurement_date"].year for each in years] == list(range(FIRST, FIRST + YEARS + 1))
    assert [each["npl"] for each in town["history"]] == approx(
        [year.result.gasb["employers"][0]["npl"] for year in chain]
    )


def test_a_skipped_measurement_is_refused_with_both_dates(tmp_path):
    keys = {"gasb": {"municipal_rate": 0.04, "trust": False, "paid_directly": {"benefit_payments": 1e6}}}
    run_year(tmp_path, FIRST, first_census(), keys, KINDS["no_trust"])
    prior = {"prior": f"../{FIRST}/out/next_year.toml"}
    with pytest.raises(
        valuation.InputError, match=r"was 2020-06-30, and this year's is 2022-06-30.*prior_measurement"
    ):
        valuation.load_plan(write_year(tmp_path, FIRST + 2, first_census(), keys, KINDS["no_trust"], prior))
