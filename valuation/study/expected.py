"""What a plan's assumptions expect of each member and year of its history."""

import numpy as np
import pandas as pd

from valuation.engine.loops import arrays as a
from valuation.engine.provisions.exits import END_SHARES, assumption_tables
from valuation.engine.provisions.grid import MOST_SERVICE, SHAPE, Grid, service_fractions
from valuation.engine.provisions.setting import Setting
from valuation.model.assumptions.curves import Floats
from valuation.model.assumptions.life_tables import LAST_AGE
from valuation.model.members.history import EXITS
from valuation.model.plan import Method, Plan
from valuation.model.problems import Problems
from valuation.model.provisions.eligibility import SERVICE_TOLERANCE

_READ = {
    "separation": a.SEPARATION_RATE,
    "withdrawal": a.WITHDRAWAL_RATE,
    "may_retire": a.MAY_RETIRE,
    "drop_share": a.DROP_SHARE,
    "disability": a.DISABILITY_RATE,
    "salary_increase": a.SALARY_INCREASE,
}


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
    must_leave = (years.role == "employee") & (years.age >= a.FINAL_AGE)
    retirement = np.where(must_leave, may_retire, read["separation"] - read["withdrawal"])
    withdrawal = np.where(must_leave, ~may_retire, read["withdrawal"])
    if plan.method.decrement_rates == "independent":
        rates = dict(zip(a.DECREMENTS, (retirement, withdrawal, disability, death), strict=True))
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
    read = {name: np.zeros(len(years)) for name in (*_READ, "may_withdraw")}
    problems = Problems()
    active = np.flatnonzero(years.role == "employee")
    groups, tiers = list(plan.groups), list(plan.tiers)
    # A census of past pay shows, from one year to the next, the increase of the year before.
    lag = int(plan.method.salary_year == "past")
    for (group, tier, sex), at in years.iloc[active].groupby(["group", "tier", "sex"]).indices.items():
        setting, rows = Setting.of(plan, groups[group], tiers[tier], sex), active[at]
        age, service = years.age.to_numpy()[rows], years.service.to_numpy()[rows] + SERVICE_TOLERANCE
        column = 1 + np.minimum(service.astype(int), MOST_SERVICE)
        fractions = service_fractions(setting.tier)
        which = np.searchsorted(fractions, service % 1, side="right") - 1
        for position in np.unique(which):
            grid, here = Grid(setting, float(fractions[position])), which == position
            tables = assumption_tables(grid)
            wanted = {name: tables[at] for name, at in _READ.items()} | {"may_withdraw": grid.may_withdraw}
            for name, table in wanted.items():
                back = lag * (name == "salary_increase")
                read[name][rows[here]] = np.broadcast_to(table, SHAPE)[age[here] - back, column[here] - back]
            for gap in grid.gaps:
                back = lag * (gap.when == "paid")
                if (
                    lacking := np.broadcast_to(gap.cells, SHAPE)[age[here] - back, column[here] - back]
                ).any():
                    first = years.iloc[rows[here][lacking.argmax()]]
                    fault = (
                        f"{gap.table.source} has no rate for member {first.id}, who was {first.age} with "
                        f"{first.service:g} years of service in {first.year}."
                    )
                    problems.add(plan.origin.file, gap.key, fault, "Add the missing rows.")
    problems.refuse_if_any()
    return read


def _as_probability(own: str, rates: dict[str, Floats], method: Method) -> Floats:
    """An independent rate in competition: earlier exits act first, and those timed alike share the year."""
    when = {name: END_SHARES[timing] for name, timing in method.timings}
    earlier = np.prod([1 - rate * (when[name] < when[own]) for name, rate in rates.items()], axis=0)
    one, two, three = (rate * (when[name] == when[own]) for name, rate in rates.items() if name != own)
    singles, pairs = one + two + three, one * two + one * three + two * three
    return rates[own] * earlier * (1 - singles / 2 + pairs / 3 - one * two * three / 4)
