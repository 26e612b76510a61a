"""A small plan that can be taken from one year to the next, through real files."""

from copy import deepcopy

import numpy as np
import pandas as pd
import tomli_w

import valuation
from valuation.report.chapters.finance import finance_chapters
from valuation.report.document import Callout
from valuation.report.exhibits import Exhibit

FIRST = 2020
PLAN = {
    "name": "Small Town",
    "census": "census.csv",
    "economy": {"investment_return": 0.07, "inflation": 0.025, "payroll_growth": 0.03},
    "market": {"treasury": 0.04, "tips": 0.015},
    "method": {"decrement_timing": "beginning"},
    "groups": {"all": {"salary_increase": 0.04, "retirement": 1.0, "mortality": "PubG-2010"}},
    "tiers": {
        "all": {
            "multiplier": 0.02,
            "final_average_years": 3,
            "vesting_years": 5,
            "member_contribution": 0.05,
            "normal_retirement": [{"age": 62}],
        }
    },
    "assets": {"market_value": 12_000_000},
    "funding": {},
}


def first_census():
    rows = [
        ("A1", "active", "F", 35, 5, 50_000, 11_000, None, 6.0),
        ("A2", "active", "M", 50, 20, 80_000, 60_000, None, 10.0),
        ("R1", "retired", "F", 66, None, None, None, 20_000, 30.0),
        ("R2", "retired", "M", 78, None, None, None, 12_000, 60.0),
    ]
    columns = ["id", "status", "sex", "age", "service", "salary", "contribution_balance", "benefit", "weight"]
    census = pd.DataFrame(rows, columns=columns)
    return census.assign(birth_date=[f"{FIRST - age}-06-30" for age in census.pop("age")])


def merged(base, changes):
    result = deepcopy(base)
    for key, value in changes.items():
        if value is None:
            result.pop(key, None)
        else:
            both = isinstance(value, dict) and isinstance(result.get(key), dict)
            result[key] = merged(result[key], value) if both else value
    return result


def write_year(root, year, census, *changes):
    folder = root / str(year)
    folder.mkdir(exist_ok=True)
    document = PLAN | {"valuation_date": f"{year}-06-30"}
    if (root / f"{year - 1}/out/next_year.toml").exists():
        document["prior"] = f"../{year - 1}/out/next_year.toml"
    for each in changes:
        document = merged(document, each)
    census.to_csv(folder / "census.csv", index=False)
    (folder / "plan.toml").write_text(tomli_w.dumps(document))
    return folder


def run_year(root, year, census, *changes):
    folder = write_year(root, year, census, *changes)
    return valuation.run(folder, out=folder / "out", write="json")


def a_year_on(last, census, earned=None, extra_raise=0.0, share_paid=1.0, paid=None):
    """The census and the [assets] section after a year that goes as assumed, but for the arguments."""
    plan, year = last.plan, last.plan.valuation_date.year
    earned = plan.economy.investment_return if earned is None else earned
    ages = year - census.birth_date.str[:4].astype(int)
    staying = [
        1
        - plan.groups["all"].mortality.rates(
            "employee" if status == "active" else "retiree", int(sex == "M"), age, year
        )
        for status, sex, age in zip(census.status, census.sex, ages, strict=True)
    ]
    weights = census.weight * [float(each) for each in staying]
    pay = float((census.salary * weights).sum())
    census = census.assign(
        weight=weights,
        service=census.service + 1,
        contribution_balance=census.contribution_balance + 0.05 * census.salary,
        salary=census.salary * (1.04 + extra_raise),
    )
    benefits, at_end = (float(each) for each in last.cash_flows.loc[0, ["projected", "projected_at_end"]])
    employer = share_paid * last.funding["determined_contribution"] if paid is None else paid
    members, opening = 0.05 * pay, plan.assets.market_value
    expenses = plan.funding.expenses
    invested_for = {"beginning": 1, "middle": 0.5, "end": 0}[plan.funding.amortization.timing]
    invested_for -= (plan.funding.amortization.lag_months or 0) % 12 / 12
    closing = (
        (opening - (benefits - at_end)) * (1 + earned)
        - at_end
        + employer * (1 + earned) ** invested_for
        + (members - expenses) * (1 + earned) ** 0.5
    )
    flows = {
        "opening_market_value": opening,
        "employer_contributions": employer,
        "member_contributions": members,
        "investment_income": closing - opening - employer - members + benefits + expenses,
        "benefit_payments": benefits,
        "administrative_expenses": expenses,
        "covered_payroll": pay,
    }
    return census, {"assets": {"market_value": closing, "year": flows}}


def two_years(root, settings=None, changes=None, **experience):
    settings, census = settings or {}, first_census()
    first = run_year(root, FIRST, census, settings)
    census, assets = a_year_on(first, census, **experience)
    return first, run_year(root, FIRST + 1, census, settings, assets, changes or {})


def pay_by_year(plan, actives=((0, 35, 300_000), (1, 50, 800_000))):
    """The pay that the first census's actives earn each year, by survival and raises until 62."""
    mortality, pay = plan.groups["all"].mortality, np.zeros(60)
    for sex, age, amount in actives:
        for t in range(62 - age):
            amount *= 1 - mortality.rates("employee", sex, age + t, FIRST + t)
            pay[t], amount = pay[t] + amount, amount * 1.04
    return pay


def chapters(result):
    return finance_chapters(result._valuation, result._funding, result._gasb)


def failed_checks(result):
    (sheet,) = chapters(result)["checks"].blocks
    return [line[0].value for line in sheet.rows[:-1] if line[4].value != "OK"]


def report_text(result):
    """The paragraphs, callouts and exhibits' notes of the chapters on funding and GASB."""
    texts = []
    for block in (block for chapter in chapters(result).values() for block in chapter.blocks):
        if isinstance(block, str):
            texts.append(block)
        elif isinstance(block, Callout):
            texts += [block.title, block.text]
        elif isinstance(block, Exhibit):
            texts += block.notes
    return " ".join(texts)
