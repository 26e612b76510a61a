"""New hires, as a small made-up census that the engine values like any other."""

from datetime import date

import numpy as np
import pandas as pd

from valuation.engine.by_member import by_member, salary_increase
from valuation.engine.made_up import made_up_actives
from valuation.engine.valuation import Valuation
from valuation.model.assumptions.method import Method
from valuation.model.fiscal_year import anniversary
from valuation.model.forecast.returns import check_known
from valuation.model.forecast.settings import Entrant, NewHires
from valuation.model.plan import Plan
from valuation.model.problems import Problems
from valuation.model.section import refuse

KEY = "forecast.new_hires"
_KIND = ["group", "sex", "age"]


def pay_growth(plan: Plan, hires: NewHires) -> float:
    growth = plan.economy.payroll_growth if hires.pay_growth is None else hires.pay_growth
    if growth is None:
        fault = "The forecast needs the growth of new hires' pay."
        raise refuse(fault, f"Add this key, or {KEY}.pay_growth.", "economy.payroll_growth")
    return growth


def entrant_profile(valuation: Valuation, hires: NewHires) -> pd.DataFrame:
    """By group, sex and age: the `tier`, the `salary` if hired today, and the `weight` out of 1.

    Rows hold for those hired from the time `since`, until that of any later rows.
    """
    plan = valuation.plan
    actives = _actives(valuation)
    if actives.empty:
        fault = "The plan has no active members whom new hires could replace."
        raise refuse(fault, "Set closed = true.", "forecast.closed")
    _check_names(plan, hires)
    kinds = _stated(hires.profile, actives) if hires.profile else _recent(plan, hires, actives)
    sums = kinds.assign(pay=kinds["salary"] * kinds["weight"]).groupby(_KIND)[["pay", "weight"]].sum()
    profile = sums.reset_index()
    tiers = {group: hires.tier or _latest_tier(actives, group) for group in profile["group"].unique()}
    return profile[_KIND].assign(
        tier=profile["group"].map(tiers),
        salary=profile["pay"] / profile["weight"],
        weight=profile["weight"] / profile["weight"].sum(),
        since=0,
    )


def hired_in(plan: Plan, profile: pd.DataFrame, t: int, growth: float) -> Plan:
    """The plan as it will stand at t, with one new hire, spread over the profile, as its only member."""
    profile = profile[profile["since"] == profile["since"][profile["since"] <= t].max()].reset_index(
        drop=True
    )
    day = plan.valuation_date
    for _ in range(t):
        day = anniversary(day)
    born = [date(day.year - age, day.month, min(day.day, 28)) for age in profile["age"]]
    census = made_up_actives(
        plan,
        id=[f"New hire {row + 1}" for row in range(len(profile))],
        birth_date=np.array(born, "datetime64[s]"),
        service=0.0,
        salary=profile["salary"] * (1 + growth) ** t,
        contribution_balance=0.0,
        account_balance=0.0,
        file=pd.Categorical([KEY] * len(profile)),
        row=np.arange(1, len(profile) + 1),
        **{name: profile[name] for name in ("sex", "weight", "group", "tier")},
    )
    return plan.model_copy(
        update={
            "valuation_date": day,
            "census": census,
            "tiers": {name: tier.years_on(t) for name, tier in plan.tiers.items()},
            "method": plan.method.with_salary_of(Method()),
        }
    )


def _actives(valuation: Valuation) -> pd.DataFrame:
    plan, census = valuation.plan, valuation.plan.census
    weight = census.numbers("weight")
    rows = census.has_status("active") & (weight > 0)
    names = {
        column: census.records[column][rows].astype(str).to_numpy() for column in ("group", "tier", "sex")
    }
    return pd.DataFrame(names, index=np.flatnonzero(rows)).assign(
        age=census.ages(plan.valuation_date)[rows],
        service=census.numbers("service")[rows],
        salary=valuation.assumed.pay[rows] / weight[rows],
        weight=weight[rows],
    )


def _check_names(plan: Plan, hires: NewHires) -> None:
    problems = Problems()
    if hires.tier is not None:
        with problems.gathering():
            check_known(hires.tier, plan.tiers, "tier", f"{KEY}.tier")
    for entrant in hires.profile:
        if entrant.group is not None:
            with problems.gathering():
                check_known(entrant.group, plan.groups, "group", f"{KEY}.profile")
    problems.refuse_if_any()


def _recent(plan: Plan, hires: NewHires, actives: pd.DataFrame) -> pd.DataFrame:
    """Recent hires as they were when hired, with their starting pay brought up to today's level."""
    recent = actives[actives["service"] < hires.recent_years].copy()
    if recent.empty:
        fault = f"No active member has less than {hires.recent_years:g} years of service."
        raise refuse(fault, "Raise recent_years, give a profile, or close the plan.", f"{KEY}.recent_years")
    years = np.floor(recent["service"] + 0.5).astype(int)
    hired = plan.model_copy(update={"census": plan.census.select(recent.index.to_numpy())})
    for ago in range(1, years.max() + 1):
        increase = by_member(hired, salary_increase, "active", years_on=-ago)
        recent["salary"] *= np.where(years >= ago, (1 + pay_growth(plan, hires)) / (1 + increase), 1.0)
    return recent.assign(age=(recent["age"] - years).clip(15, 79))


def _stated(profile: tuple[Entrant, ...], actives: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for entrant in profile:
        for group, in_group in _shares(actives, "group", entrant.group).items():
            peers = actives[actives["group"] == group]
            for sex, of_sex in _shares(actives if peers.empty else peers, "sex", entrant.sex).items():
                rows.append((group, sex, entrant.age, entrant.salary, entrant.weight * in_group * of_sex))
    return pd.DataFrame(rows, columns=[*_KIND, "salary", "weight"])


def _shares(actives: pd.DataFrame, column: str, stated: str | None) -> dict[str, float]:
    if stated is not None:
        return {stated: 1.0}
    return (actives.groupby(column)["weight"].sum() / actives["weight"].sum()).to_dict()


def _latest_tier(actives: pd.DataFrame, group: str) -> str:
    """The commonest among the group's members who are within a year of its newest."""
    peers = actives[actives["group"] == group] if (actives["group"] == group).any() else actives
    newest = peers[peers["service"] < peers["service"].min() + 1]
    return str(newest.groupby("tier")["weight"].sum().idxmax())
