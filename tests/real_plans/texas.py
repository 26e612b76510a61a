"""The Teacher Retirement System of Texas at 31 August 2024. docs/validation.md gives each choice's reason."""

from itertools import product

import numpy as np
import pandas as pd

from tests.real_plans.cells import (
    by_age,
    evenly,
    five_years,
    shares_of,
    spread,
    tailing_off,
    write_census,
    write_table,
)

SEXES = {"F": 0.8, "M": 0.2}
ACTIVE_AGES = {"Under 25": evenly(22, 24), "65+": tailing_off(65, 74, 0.75)}
RETIRED_AGES = {"Up to 35": evenly(30, 34), "100 & up": tailing_off(100, 104, 0.6)}
LATER_TIERS = {"age_60": 60, "age_62": 62}

PLAN = """\
name = "Teacher Retirement System of Texas (replication)"
valuation_date = 2024-08-31
census = "census.csv"

[economy]
investment_return = 0.07
inflation = 0.023
payroll_growth = 0.029

[market]
date = 2024-06-28
low_default_risk_rate = 0.0486

[assets]
market_value = 210_543_258_495
actuarial_value = 212_520_440_440

[method]
payments = "monthly_in_arrears"
salary_year = "past"
# The report retires members at a year's end, on their age and service then: the start of the next year.
decrement_timing = { retirement = "beginning", withdrawal = "beginning" }

[groups.members]
salary_increase = "rates/salary_increase.csv"
select_withdrawal = { years = 11, rates = "rates/select_withdrawal.csv" }
withdrawal = "rates/withdrawal.csv"
retirement = "rates/retirement.csv"
early_retirement = "rates/early_retirement.csv"
disability = "rates/disability.csv"
refund_election = "better"
disability_elections = { joint = 0.2 }
married_share = 1.0
husband_older_by = 3
tiers.age_60 = { first_eligibility_bump = "rates/bump_60.csv", disability = "rates/disability_60.csv" }
tiers.age_62 = { first_eligibility_bump = "rates/bump_62.csv", disability = "rates/disability_62.csv" }

[groups.members.mortality]
improvement = "rates/retiree_mortality.csv"
employee = { table = "PubT-2010(B) Employee", male.set_forward = 2 }
retiree = { table = "rates/retiree_mortality.csv", base_year = 2021 }
survivor = { table = "rates/retiree_mortality.csv", base_year = 2021 }

[groups.members.mortality.disabled]
table = "rates/retiree_mortality.csv"
base_year = 2021
set_forward = 3
female.floor = 0.02
male.floor = 0.04
"""

TIER = """
[tiers.{name}]
{members}
final_average_years = {average_years}
normal_retirement = [{{ age = 65, service = 5 }}, {{ {youngest}points = 80, service = 5 }}]
early_retirement = [
    {{ eligibility = [{{ age = 55, service = 5 }}], factors = "rates/early_factors.csv" }},
    {early}
]
multiplier = 0.023
minimum_pension = 1800
vesting_years = 5
member_contribution = 0.0825
credited_interest = 0.02
disability = {{ service = 10 }}
forms.joint = {{ survivor_share = 1.0 }}
retiree_death_benefit = 12000
death = [
    {{ pay_multiple = 2, maximum = 80000 }},
    {{ pension_share = 1.0, payment_years = 5, service = 5 }},
    {{ pension_share = 1.0, reduced = true, service = 5 }},
    {{ lump_sum = 12000 }},
]
"""

GRANDFATHERED = (
    "{ age = 50, on = 2005-08-31 }, { service = 25, on = 2005-08-31 }, { points = 70, on = 2005-08-31 }"
)
HIRED_BY_2007 = "{ hired_before = 2007-09-01 }"
VESTED_BY_2014 = "{ service = 5, on = 2014-08-31 }"
BEFORE_50 = "{ eligibility = [{ service = 30 }], reduction_per_year = 0.02, unreduced_age = 50 },"
OWN_FACTORS = '{ eligibility = [{ age = 55, service = 20 }], factors = "rates/grandfathered_factors.csv" },'


def tiers():
    def tier(name, includes, excludes, early, average_years=5):
        members = f"includes = [{includes}]" + f"\nexcludes = [{excludes}]" * bool(excludes)
        youngest = f"age = {LATER_TIERS[name]}, " if name in LATER_TIERS else ""
        return TIER.format(
            name=name, members=members, average_years=average_years, youngest=youngest, early=early
        )

    def before(age):
        rules = "[{ points = 80, service = 5 }, { service = 30 }]"
        return f"{{ eligibility = {rules}, reduction_per_year = 0.05, unreduced_age = {age} }},"

    return (
        tier("grandfathered", GRANDFATHERED, "", f"{BEFORE_50}\n    {OWN_FACTORS}", average_years=3)
        + tier("rule_of_80", HIRED_BY_2007, GRANDFATHERED, BEFORE_50)
        + tier("age_60", VESTED_BY_2014, HIRED_BY_2007, before(60))
        + tier("age_62", "{ hired_from = 2007-09-01 }", VESTED_BY_2014, before(62))
    )


def write_rates(data, folder):
    def read(name, **columns):
        return pd.read_csv(data / f"{name}.csv").rename(columns=columns)

    # The report's row k is for a member with k years of credit, and raises the pay of the year just ended.
    scale = read("salary_scale")["total_increase"]
    write_table({"service": scale.index, "rate": scale}, folder, "salary_increase")
    write_table(read("termination_by_service"), folder, "select_withdrawal")
    ultimate = read("termination_by_years_from_normal_retirement", years_from_nr="years_to_retirement")
    write_table(ultimate, folder, "withdrawal")
    write_table(normal := read("retirement_normal"), folder, "retirement")
    write_table(read("retirement_early"), folder, "early_retirement")
    write_table(read("retiree_mortality_estimate"), folder, "retiree_mortality")
    factors = read("early_retirement_factors").replace({"service": {"30 or more": "30+"}})
    write_table(factors.loc[factors["table"] == "standard", ["age", "factor"]], folder, "early_factors")
    own = factors.loc[factors["table"] == "grandfathered", ["age", "service", "factor"]]
    write_table(own, folder, "grandfathered_factors")

    sample = read("disability_sample")

    def disability(unreduced_age):
        for age, service in product(range(20, 66), range(41)):
            column = "rate_service_10plus" if service >= 10 else "rate_service_under_10"
            rate = np.exp(np.interp(age, sample["age"], np.log(sample[column])))
            is_waiting = age + service >= 80 and age < unreduced_age
            yield {"age": age, "service": service, "rate": rate + 0.01 * is_waiting}

    def bump(unreduced_age):
        for sex, column in (("F", "female"), ("M", "male")):
            rate = by_age(normal["age"], normal[column])[unreduced_age]
            for service in range(51):
                years_past = max(0, (unreduced_age + service - 80) // 2)
                yield {"sex": sex, "service": service, "rate": rate * years_past / 10}

    write_table(disability(0), folder, "disability")
    for age in LATER_TIERS.values():
        write_table(disability(age), folder, f"disability_{age}")
        write_table(bump(age), folder, f"bump_{age}")


def actives(data):
    single_years = {str(years): [years] for years in range(1, 5)}
    for cell in pd.read_csv(data / "actives.csv").to_dict("records"):
        ages, years = (
            five_years(cell["age_band"], ACTIVE_AGES),
            five_years(cell["service_band"], single_years),
        )
        for (age, service), share in spread(ages, years).items():
            member = {"status": "active", "age": age, "service": service, "salary": cell["avg_salary"]}
            yield member | {"weight": cell["count"] * share}


def out_of_service(data):
    """Only counts, annual benefits and account balances are taken from the published figures."""
    counted = published(data)
    cells, retired = pd.read_csv(data / "retirees.csv"), {}
    for cell in cells.to_dict("records"):
        status = "retired" if cell["type"] == "life_annuity" else "disabled"
        for age, share in shares_of(five_years(cell["age_band"], RETIRED_AGES)).items():
            weight, benefit = cell["count"] * share, cell["total_annual_benefit"] / cell["count"]
            yield {"status": status, "age": age, "weight": weight, "benefit": benefit}
            if status == "retired":
                retired[age] = weight

    survivors, certain = counted["survivor_annuities_count"], counted["annuities_certain_count"]
    for age, share in shares_of(retired).items():
        benefit = counted["survivor_annuities_annual"] / survivors
        yield {"status": "survivor", "age": age, "weight": survivors * share, "benefit": benefit}
    benefit = counted["annuities_certain_annual"] / certain
    yield {"status": "survivor", "age": 60, "weight": certain, "benefit": benefit, "payment_years": 5}

    # What the totals leave over is the disability annuities for short service.
    others = counted["in_pay_count"] - cells["count"].sum() - survivors - certain
    paid = counted["in_pay_annual_benefits"] - cells["total_annual_benefit"].sum()
    paid -= counted["survivor_annuities_annual"] + counted["annuities_certain_annual"]
    yield {"status": "disabled", "age": 55, "weight": others, "benefit": paid / others, "payment_years": 3}

    vested = counted["inactive_vested_count"]
    balance = counted["inactive_vested_account_balances"] / vested
    yield {"status": "refund_due", "age": 50, "weight": vested, "contribution_balance": balance}


def build(data, folder):
    (folder / "plan.toml").write_text(PLAN + tiers())
    write_rates(data, folder)
    # Every tier pays a pension in payment alike.
    members = [*actives(data), *(member | {"tier": "rule_of_80"} for member in out_of_service(data))]
    by_sex = product(members, SEXES.items())
    write_census(
        [one | {"sex": sex, "weight": one["weight"] * share} for one, (sex, share) in by_sex], folder
    )


def published(data):
    return pd.read_csv(data / "published_results.csv", index_col="item")["value"]
