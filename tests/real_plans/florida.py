"""The Florida Retirement System at 1 July 2022. docs/validation.md gives each choice's reason."""

from collections import Counter
from dataclasses import dataclass, replace
from itertools import product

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

YEARS_SINCE_2011 = 11
ACTIVE_AGES = {"Under 20": evenly(18, 19), "65 & Up": tailing_off(65, 79, 0.8)}
OTHER_AGES = {
    "Under 30": evenly(28, 29),
    "Under 50": evenly(45, 49),
    "60 & Up": evenly(60, 64),
    "80 & Up": tailing_off(80, 99, 0.87),
}
# By tier: the normal retirement age and service, and the age to which entry to DROP may be put off.
GENERAL = {1: (62, 30, 57), 2: (65, 33, 60)}
SPECIAL = {1: (55, 25, 52), 2: (60, 30, 55)}


@dataclass(frozen=True)
class Members:
    """A class, or a share of one, and the names under which the report's tables list it."""

    name: str
    plan_class: str
    share: float = 1.0
    women: float = 0.35
    mortality: str = "general"
    multiplier: float | None = None
    scale: str = "regular"
    termination: str = "regular"
    retirement: str = "elected"
    drop: str = "all_other"
    leave_hours: int = 230
    drop_years: int = 4

    @property
    def ages(self):
        return SPECIAL if self.plan_class.startswith("special_risk") else GENERAL

    @property
    def sexes(self):
        return {"F": self.women, "M": 1 - self.women}


_RISK = Members(
    "special_risk",
    "special_risk",
    share=0.6,
    women=0.2,
    mortality="safety",
    multiplier=0.03,
    scale="special_risk",
    termination="special_risk_and_admin",
    retirement="special_risk_and_admin",
    drop="special_risk_non_leo_and_admin",
    leave_hours=270,
)
_ADMIN = {"share": 1.0, "mortality": "general", "multiplier": None, "leave_hours": 230}
_SENIOR = dict.fromkeys(("scale", "termination", "retirement"), "senior_management")
GROUPS = (
    Members("teachers", "regular", 0.35, 0.8, "teachers", retirement="regular_k12", drop="regular_k12"),
    Members("regular", "regular", 0.65, 0.6, retirement="regular_not_k12", drop="regular_not_k12"),
    _RISK,
    replace(_RISK, name="police", share=0.4, drop="special_risk_leo", drop_years=5),
    replace(
        _RISK, name="administrative", plan_class="special_risk_admin", scale="special_risk_admin", **_ADMIN
    ),
    Members("judges", "judicial", multiplier=1 / 30, scale="judges", termination="judicial"),
    Members("state_elected", "leg_atty_cab", multiplier=0.03, scale="ESO", termination="leg_atty_cab"),
    Members("local_elected", "local_elected", multiplier=0.03, scale="ECO", termination="local_elected"),
    Members(
        "senior_management", "senior_management", women=0.45, multiplier=0.02, leave_hours=310, **_SENIOR
    ),
)

PLAN = """\
name = "Florida Retirement System Pension Plan (replication)"
valuation_date = 2022-07-01
census = "census.csv"

[economy]
investment_return = 0.067
inflation = 0.024
payroll_growth = 0.0325

[method]
payments = "monthly_in_arrears"
salary_year = "past"
"""

GROUP = """
[groups.{name}]
salary_increase = "rates/{name}_salary_increase.csv"
withdrawal = "rates/{name}_withdrawal.csv"
disability = {{ file = "rates/{name}_disability.csv", column = "rate" }}
duty_disability_share = {{ file = "rates/{name}_disability.csv", column = "duty" }}
duty_death_share = {duty_deaths}
married_share = 0.8
husband_older_by = 3
tiers.{name}_1 = {{ retirement = "rates/{name}_1_retirement.csv", drop_entry = "rates/{name}_1_drop.csv" }}
tiers.{name}_2 = {{ retirement = "rates/{name}_2_retirement.csv", drop_entry = "rates/{name}_2_drop.csv" }}

[groups.{name}.mortality]
improvement = "MP-2018"
female = {{ table = "{female}", set_forward = {female_years} }}
male = {{ table = "{male}", set_forward = {male_years} }}
survivor.female = {{ table = "{female} Retiree", set_forward = {female_years} }}
survivor.male = {{ table = "{male} Retiree", set_forward = {male_years} }}
disabled = {{ {disabled}, improvement = 0 }}
"""
MORTALITY = {
    "teachers": {"female": "PubT.H-2010", "female_years": 1, "male": "PubT-2010(B)", "male_years": 2},
    "safety": {"female": "PubS.H-2010", "female_years": 1, "male": "PubS.H-2010(B)", "male_years": 1},
    "general": {"female": "PubG.H-2010(B)", "female_years": 0, "male": "PubG.H-2010(B)", "male_years": -1},
}
DISABLED = 'table = "PubG.H-2010", set_forward = 3'
DISABLED_SAFETY = 'blend = [{ table = "PubG.H-2010", share = 0.8 }, { table = "PubS.H-2010", share = 0.2 }]'

TIER = """
[tiers.{name}]
{formula}
max_fraction_of_pay = 1.0
final_average_years = {average_years}
final_pay_load = {leave:.6f}
vesting_years = {vesting}
member_contribution = 0.03
normal_retirement = [{{ age = {age}, service = {vesting} }}, {{ service = {service} }}]
drop = {{ years = {drop_years}, interest = 0.013 }}
disability = {{ service = 8, minimum = 0.25, duty = {{ minimum = {duty_disability} }} }}
death = [
    {{ cause = "ordinary", service = {vesting}, pension_share = 1.0, reduced = true }},
    {{ cause = "duty", pay_share = {duty_death} }},
]
"""
COLA = 'cola = { kind = "fixed", rate = 0.03, service_before = 2011-07-01 }\n'
SAFETY_BANDS = """bands = [
    { multiplier = 0.02, earned_before = 1974-10-01 },
    { multiplier = 0.03, earned_from = 1974-10-01 },
]"""


def describe(group):
    safety = group.mortality == "safety"
    text = GROUP.format(
        name=group.name,
        duty_deaths=0.3 if safety else 0.02,
        disabled=DISABLED_SAFETY if safety else DISABLED,
        **MORTALITY[group.mortality],
    )
    for tier, vesting, average_years in ((1, 6, 5), (2, 8, 8)):
        name, (age, service, _) = f"{group.name}_{tier}", group.ages[tier]
        multiplier = group.multiplier or f'"rates/{name}_multiplier.csv"'
        text += TIER.format(
            name=name,
            formula=SAFETY_BANDS if safety else f"multiplier = {multiplier}",
            average_years=average_years,
            leave=group.leave_hours / 2080 / average_years,
            vesting=vesting,
            age=age,
            service=service,
            drop_years=group.drop_years,
            duty_disability=0.65 if safety else 0.42,
            duty_death=1.0 if safety else 0.5,
        )
        text += COLA if tier == 1 else ""
    return text


def write_rates(group, data, folder):
    scale = pd.read_csv(data / "salary_scale.csv")
    write_table(
        {"service": scale["service"], "rate": scale[group.scale]}, folder, f"{group.name}_salary_increase"
    )
    leaving = pd.read_csv(data / "termination.csv").replace({"sex": {"U": "unisex"}})
    leaving = leaving[leaving["class"] == group.termination].drop(columns="class")
    write_table(leaving, folder, f"{group.name}_withdrawal")

    column = "special_risk" if group.mortality == "safety" else "other_classes"
    by_cause = pd.read_csv(data / "disability.csv").groupby("type")
    rates = pd.DataFrame({cause: by_age(rows["age"], rows[column]) for cause, rows in by_cause})
    total = rates.sum(axis=1)
    disability = {"age": rates.index, "rate": total, "duty": rates["line_of_duty"] / total}
    write_table(disability, folder, f"{group.name}_disability")

    for tier in (1, 2):
        write_retirement(group, tier, pd.read_csv(data / "retirement.csv"), folder)


def write_retirement(group, tier, tables, folder):
    """DROP is open in the first year of normal retirement, up to a stated age, and to teachers always."""
    normal_age, normal_service, last_age = group.ages[tier]
    vesting = 6 if tier == 1 else 8
    by_table = tables[tables["tier"] == tier].groupby(["table", "group", "sex"])
    rates = {key: by_age(rows["age"], rows["rate"]) for key, rows in by_table}
    retirement, drop, multipliers = [], [], []
    for sex, age, service in product("FM", range(40, 81), range(37)):
        years_past = max(min(age - normal_age, service - vesting), service - normal_service)
        is_open = years_past <= 0 or age <= last_age or group.name == "teachers"
        table = "retire_when_drop_eligible" if is_open else "retire_when_not_drop_eligible"
        cell = {"sex": sex, "age": age, "service": service}
        retirement.append(cell | {"rate": rates[table, group.retirement, sex][age]})
        drop.append(cell | {"rate": rates["drop_entry", group.drop, sex][age] * is_open})
        steps = min(max(age - normal_age, service - normal_service, 0), 3)
        multipliers.append(cell | {"rate": (0.016, 0.0163, 0.0165, 0.0168)[steps]})
    write_table(retirement, folder, f"{group.name}_{tier}_retirement")
    write_table(drop, folder, f"{group.name}_{tier}_drop")
    if group.multiplier is None:
        write_table(multipliers, folder, f"{group.name}_{tier}_multiplier")


def actives(data):
    for cell, group in product(pd.read_csv(data / "actives.csv").to_dict("records"), GROUPS):
        if group.plan_class != cell["class"]:
            continue
        ages = five_years(cell["age_band"], ACTIVE_AGES)
        years = five_years(cell["service_band"], {"50+": evenly(50, 54)})
        for ((age, completed), share), sex in product(spread(ages, years).items(), "FM"):
            # Half a year for all would round every entry age down.
            service = completed + (0.25, 0.75)[(age + completed) % 2]
            yield {
                "status": "active",
                "group": group.name,
                "tier": f"{group.name}_{1 if service > YEARS_SINCE_2011 else 2}",
                "sex": sex,
                "age": age,
                "weight": cell["count"] * share * group.share * group.sexes[sex],
                "service": service,
                "salary": cell["avg_salary"],
            }


def pension_terms(kind, age, group):
    """The tier and COLA that follow from a typical career, and what else the status needs."""
    if kind.startswith("deferred"):
        before_2011 = min(max(age - YEARS_SINCE_2011 - 28, 0), 12)
        tier = 1 if before_2011 else 2
        terms = {"start_age": group.ages[tier][0], "cola_rate": 0.03 * before_2011 / 12}
        return {"status": "deferred", "tier": f"{group.name}_{tier}"} | terms
    left_at, service = {"retired": (60, 25), "disabled": (52, 15), "drop": (age, 30)}[kind]
    since_2011 = max(0, YEARS_SINCE_2011 - max(age - left_at, 2))
    return {"status": kind, "tier": f"{group.name}_1", "cola_rate": 0.03 * (1 - since_2011 / service)}


def out_of_service(data, in_service):
    """Each cell takes the actives' mix of group and sex, by pay, in the two large classes."""
    pay = Counter()
    for member in in_service:
        pay[member["group"], member["sex"]] += member["weight"] * member["salary"]
    classes = {"deferred_special_risk": ["special_risk"], "deferred_non_special_risk": ["regular"]}
    for cell in pd.read_csv(data / "inactives.csv").to_dict("records"):
        kind, benefit = cell["type"], 1000 * cell["total_annual_benefit_thousands"] / cell["count"]
        groups = [
            group for group in GROUPS if group.plan_class in classes.get(kind, ["regular", "special_risk"])
        ]
        mix = shares_of({(group, sex): pay[group.name, sex] for group in groups for sex in "FM"})
        ages = shares_of(five_years(cell["age_band"], OTHER_AGES))
        for (group, sex), age in product(mix, ages):
            member = {"group": group.name, "sex": sex, "age": age, "benefit": benefit}
            member |= {"weight": cell["count"] * mix[group, sex] * ages[age]} | pension_terms(
                kind, age, group
            )
            yield member | (
                {"drop_balance": 2 * benefit, "drop_end_date": "2024-07-01"} if kind == "drop" else {}
            )


def build(data, folder):
    (folder / "plan.toml").write_text(PLAN + "".join(map(describe, GROUPS)))
    for group in GROUPS:
        write_rates(group, data, folder)
    in_service = list(actives(data))
    write_census([*in_service, *out_of_service(data, in_service)], folder)
