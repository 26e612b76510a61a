"""The table of bounds is whole: every number that a plan file takes has a bound, or a reason to have none."""

import re
from fnmatch import fnmatchcase
from pathlib import Path

import pandas as pd

import valuation
from valuation.review import keys
from valuation.review.bounds import bound_of_key, bounds

WITHOUT_A_BOUND = {
    "It is judged beside the census or the liability": """
        assets.*_value assets.year* gasb.measurement.* gasb.contributions_after_measurement funding.expenses
        gasb.paid_directly.*
        *.stated_changes.* forecast.new_hires.profile.salary *.lump_sums.amount *.side_account.balance
        funding.revenue.*.amount *.credited_up_to funding.schedule.*_dollars *.budgeted.amount *.growth_limit.*payroll
    """,
    "The groups' amounts must add up to the plan's, which are judged": """
        cost_groups.assets.* cost_groups.year_before.* cost_groups.measurement.* cost_groups.transfers.amount
    """,
    "The rates that result are judged": """
        groups.*.mortality.* groups.*.withdrawal groups.*.select_withdrawal.rates groups.*.retirement
        groups.*.disability *.coverage.*.claims *.coverage.*.age_factors *.coverage.*.premium *.coverage.*trend
        *.coverage.*trend.* *.coverage.*.cap *.coverage.*.stipend
    """,
    "Its reader checks it": "market.treasury market.tips gasb.employers.* gasb.net_position.* *.asset_classes.*.target",
    "Any value that it may take is sensible": """
        gasb.notes.drop_balance definitions.* replication.* method.months_to_pay_rise tiers.*.months_to_rise
        tiers.*.coverage.*.retiree_share tiers.*.coverage.*.spouse_share
        tiers.*.benefits.* tiers.*.accounts.*.balance tiers.*.in_payment.* tiers.*.refund tiers.*.inactive_pension
        format *.equivalence.male_share *.equivalence.mortality.* *.lag *.weight *.weights.*
        *correlation *correlations *.persistence *.classes.*.minimum *.classes.*.maximum *.profile.age
        forecast.policies.*.share *.cost_sharing.* *.holidays.years *.lump_sums.year
        *.lag_months *.growth_limit.years funding.revenue.*reserve *.share_of_excess funding.schedule.*year
    """,
    "It is meant to be extreme, or says how to compute": """
        forecast.scenarios.* forecast.goals.* forecast.cost.* forecast.years forecast.paths forecast.seed
        forecast.batch_size forecast.threads forecast.fiscal_note_returns
    """,
}


def numeric_keys(node, definitions, key="", within=()):
    if (name := node.get("$ref", "").rpartition("/")[2]) and name not in (*within, "RateFile"):
        yield from numeric_keys(definitions[name], definitions, key, (*within, name))
    if node.get("type") in ("number", "integer"):
        yield key[1:]
    below = [(each, "") for each in (*node.get("anyOf", ()), *node.get("prefixItems", ()), node.get("items"))]
    below += [(each, f".{name}") for name, each in node.get("properties", {}).items()]
    for each, step in (*below, (node.get("additionalProperties"), ".NAME")):
        if isinstance(each, dict):
            yield from numeric_keys(each, definitions, key + step, within)


SCHEMA = valuation.plan_schema()
KEYS = {
    key.replace("cost_groups.funding.NAME.", "funding.")
    for key in numeric_keys(SCHEMA, SCHEMA["$defs"])
    if key.split(".")[0] not in keys.JUDGED_ELSEWHERE
}


def test_every_number_has_a_bound_or_a_reason():
    excused = " ".join(WITHOUT_A_BOUND.values()).split()
    assert len(KEYS) > 200
    unjudged = [
        key for key in KEYS if not (bound_of_key(key) or any(fnmatchcase(key, each) for each in excused))
    ]
    assert not unjudged, f"Add to review/bounds.toml, or to WITHOUT_A_BOUND: {' '.join(sorted(unjudged))}"


def test_every_bound_is_used():
    source = "".join(file.read_text("utf-8") for file in Path(keys.__file__).parent.glob("*.py"))
    used = {id(bound_of_key(key)) for key in KEYS} | {
        id(bounds().get(name)) for name in re.findall(r'"(\w+)"', source)
    }
    assert [
        name for name, bound in bounds().items() if id(bound) not in used and not name.startswith("ratios.")
    ] == []


def test_the_bounds_admit_nearly_every_large_plan(reference_data):
    plans = pd.concat(map(pd.read_csv, (reference_data / "data" / "ppd").glob("ppd_fy*.csv")))
    for name, values in {
        "economy.investment_return": plans["InvestmentReturnAssumption_GASB"],
        "economy.inflation": plans["InflationAssumption_GASB"],
        "economy.payroll_growth": plans["PayrollGrowthAssumption"],
        "real_return": plans["InvestmentReturnAssumption_GASB"] - plans["InflationAssumption_GASB"],
        # The database averages over tiers, so a plan that is mostly noncontributory shows a rate that no tier has.
        "tiers.*.member_contribution": plans["NormCostRate_EE"].where(lambda rate: rate >= 0.005),
        "normal_cost_rate": plans["NormCostRate_tot"],
        "normal_cost_to_member_rate": plans["NormCostRate_tot"]
        / plans["NormCostRate_EE"].where(lambda rate: rate > 0),
        "funded_ratio": plans["MktAssets_net"] / plans["ActLiabilities_GASB"],
        "actuarial_to_market": plans["ActAssets_GASB"] / plans["MktAssets_net"],
    }.items():
        assert values.dropna().map(bounds()[name].holds).mean() > 0.98, name
