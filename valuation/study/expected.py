"""What a plan's assumptions expect of each member and year of its history."""

import numpy as np
import pandas as pd

from valuation.engine.assumptions import Assumptions, placed
from valuation.engine.faults import MEMBERS_TRACED, Faults, at_index
from valuation.engine.valuation import DECREMENTS
from valuation.model.arrays import Floats
from valuation.model.assumptions.life_tables import LAST_AGE
from valuation.model.assumptions.method import Method
from valuation.model.formulas import facts
from valuation.model.formulas.nodes import TOLERANCE
from valuation.model.members.history import EXITS
from valuation.model.plan import Plan
from valuation.model.provisions.in_service import still_applies

_READ = (
    "retirement",
    "withdrawal",
    "may_retire",
    "may_withdraw",
    "drop_share",
    "disability",
    "salary_increase",
)


def with_assumed_rates(member_years: pd.DataFrame, plan: Plan) -> pd.DataFrame:
    """Adds the engine's chance of each exit, `salary_increase`, and which exits are open (`may_retire`…)."""
    years = member_years.assign(age=member_years.age.clip(0, LAST_AGE))
    death = np.zeros(len(years))
    groups = list(plan.groups.values())
    for (group, role), rows in years.groupby(["group", "role"]).indices.items():
        these = years.iloc[rows]
        death[rows] = groups[group].mortality.rates(role, these.sex, these.age, these.year)
    read = _read_tables(years, plan)
    may_retire, disability = read["may_retire"] > 0, read["disability"]
    retirement, withdrawal = read["retirement"], read["withdrawal"]
    if plan.method.decrement_rates == "independent":
        rates = dict(zip(DECREMENTS, (retirement, withdrawal, disability, death), strict=True))
        retirement, withdrawal, disability, death = (
            _as_probability(name, rates, plan.method) for name in rates
        )
    disability = np.minimum(disability, 1 - death)
    retirement = np.minimum(retirement, 1 - death - disability)
    return years.assign(
        death=death,
        retirement=retirement * (1 - read["drop_share"]),
        drop_entry=retirement * read["drop_share"],
        withdrawal=np.minimum(withdrawal, 1 - death - disability - retirement),
        disability=disability,
        salary_increase=read["salary_increase"],
        may_retire=may_retire,
        may_withdraw=read["may_withdraw"] > 0,
        may_enter_drop=read["drop_share"] > 0,
    )


def counted_exits(years: pd.DataFrame) -> pd.Series:
    """Each exit under the rate that the valuation would have applied, which turns on eligibility at the
    year's start: one who retires in the year of becoming eligible leaves under the withdrawal rate."""
    by_choice = years.exit.isin(["retirement", "drop_entry", "withdrawal"])
    entered = (years.exit == "drop_entry") & years.may_enter_drop
    withdrew = ~years.may_retire | (years.may_withdraw & (years.exit == "withdrawal"))
    counted = np.where(entered, "drop_entry", np.where(withdrew, "withdrawal", "retirement"))
    return years.exit.mask(by_choice, counted)


def is_forced(years: pd.DataFrame) -> pd.Series:
    """Where the assumptions let nobody stay, which is a convention and not an estimate."""
    return years[list(EXITS)].sum(axis=1) >= 1 - 1e-9


def _read_tables(years: pd.DataFrame, plan: Plan) -> dict[str, Floats]:
    read = {name: np.zeros(len(years)) for name in _READ}
    active = np.flatnonzero(years.role == "employee")
    groups, tiers = list(plan.groups), list(plan.tiers)
    for (group, tier), at in years.iloc[active].groupby(["group", "tier"]).indices.items():
        with placed(plan, tiers[tier]):
            assumptions = Assumptions.of(plan, "active", groups[group], tiers[tier])
            for name, values in _read_rates(years.iloc[active[at]], assumptions).items():
                read[name][active[at]] = values
    return read


def _read_rates(years: pd.DataFrame, assumptions: Assumptions) -> dict[str, Floats]:
    scope, career = assumptions.promise.scope, assumptions.promise.career
    assert career
    wanted = vars(career.rates) | {
        "may_retire": scope("may_retire"),
        "may_withdraw": still_applies(scope, scope.group.withdrawal_until),
    }
    age, service, ago = (
        years.age.to_numpy(),
        years.service.to_numpy(),
        assumptions.year - years.year.to_numpy(),
    )
    today = {
        facts.MALE: years.sex.to_numpy(),
        facts.AGE_TODAY: age + ago,
        facts.SERVICE_TODAY: service + ago,
        facts.BIRTH_DATE: assumptions.constants[facts.VALUATION_DATE] - age - ago,
    }
    faults, read = Faults(), {}
    for name in _READ:
        # A census of past pay shows, from one year to the next, the increase of the year before.
        back = name == "salary_increase" and assumptions.method.salary_year == "past"
        value = assumptions.evaluator(
            today | {facts.AGE: age - back, facts.WHOLE_YEARS: np.floor(service + TOLERANCE) - back}
        )
        read[name] = value(wanted[name])
        for index in np.flatnonzero(np.isnan(read[name]))[:MEMBERS_TRACED]:
            faults.trace(assumptions, wanted[name], at_index(value, index), years.id.iloc[index])
    if faults:
        raise faults.refusal()
    return read


def _as_probability(own: str, rates: dict[str, Floats], method: Method) -> Floats:
    """An independent rate in competition: earlier exits act first, and those timed alike share the year."""
    when = method.timings.end_shares
    earlier = np.prod([1 - rate * (when[name] < when[own]) for name, rate in rates.items()], axis=0)
    one, two, three = (rate * (when[name] == when[own]) for name, rate in rates.items() if name != own)
    singles, pairs = one + two + three, one * two + one * three + two * three
    return rates[own] * earlier * (1 - singles / 2 + pairs / 3 - one * two * three / 4)
