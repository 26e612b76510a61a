"""Assumptions beside each other, and tables of rates by their level and shape.

Rates are read along one standard career, so that a census of recruits or of veterans is judged alike.
"""

from collections.abc import Iterator

import numpy as np

from valuation.model.assumptions.curves import Floats
from valuation.model.assumptions.group import Group
from valuation.model.assumptions.life_tables import LAST_AGE
from valuation.model.assumptions.mortality import GroupMortality
from valuation.model.assumptions.rates import RateTable
from valuation.model.plan import Economy, Plan
from valuation.model.warnings.channel import InputWarning
from valuation.review.bounds import judge, share
from valuation.review.membership import tiers_in_service

ENTRY_AGE, RETIREMENT_AGE, LAST_WORKING_AGE = 30, 62, 79
LEAST_STEP = 0.002
"""Smaller rates are printed with so few digits that rounding alone can make one stand out."""


def review_economy(economy: Economy, *, has_assets: bool) -> Iterator[InputWarning]:
    beside = f"Less inflation of {economy.inflation * 100:g}%, it is {{}}."
    real_return = economy.investment_return - economy.inflation
    yield from judge(
        "real_return" if has_assets else "real_bond_yield", real_return, "economy.investment_return", beside
    )
    if economy.payroll_growth:
        real_growth = economy.payroll_growth - economy.inflation
        yield from judge("real_payroll_growth", real_growth, "economy.payroll_growth", beside)


def review_groups(plan: Plan) -> Iterator[InputWarning]:
    for name, tiers in tiers_in_service(plan).items():
        group = plan.groups[name]
        if isinstance(group.mortality, GroupMortality):
            yield from _mortality(group.mortality, f"groups.{name}.mortality", plan.valuation_date.year)
        for tier in tiers:
            own = group.tiers[tier].model_fields_set if tier in group.tiers else ()
            for warning in _in_service(group.in_tier(tier), plan.economy.inflation):
                table = f"groups.{name}.tiers.{tier}" if warning.place in own else f"groups.{name}"
                yield warning.placed(plan.origin.file, table)


def _in_service(assumed: Group, inflation: float) -> list[InputWarning]:
    """Each is placed at its key within the group."""
    found = [
        *_pay_increases(assumed.salary_increase, inflation),
        *_withdrawal(assumed),
        *_retirement(assumed),
    ]
    fault = f"From 35 to 54, {_rates(assumed.disability)} average {{}}."
    found += judge("career_disability", _mean(_career(assumed.disability)[5:25]), "disability", fault)
    for key in ("salary_increase", "withdrawal", "disability"):
        if isinstance(table := getattr(assumed, key), RateTable):
            found += _out_of_line(table, key)
    return found


def _pay_increases(table: object, inflation: float) -> Iterator[InputWarning]:
    rates, key, named = _career(table), "salary_increase", _rates(table)
    early, late = _mean(rates[:10]), _mean(rates[20:30])
    yield from judge("career_pay_increase", _mean(rates[:30]), key, f"Over 30 years, {named} average {{}}.")
    # With no increases at all, pay is frozen or there is none.
    if np.nan_to_num(rates).any():
        fault = f"After 20 years, {named} less inflation average {{}}."
        yield from judge("late_real_pay_increase", late - inflation, key, fault)
    yield from judge("pay_increase_trend", share(late, early), key, _trend(named))


def _withdrawal(assumed: Group) -> Iterator[InputWarning]:
    rates, key, named = _career(assumed.withdrawal), "withdrawal", _rates(assumed.withdrawal)
    first_key, first_named = key, named
    if select := assumed.select_withdrawal:
        rates[: select.years] = _career(select.rates)[: select.years]
        first_key, first_named = "select_withdrawal", _rates(select.rates)
    early, late = _mean(rates[:5]), _mean(rates[5:20])
    yield from judge(
        "early_withdrawal", early, first_key, f"In the first 5 years, {first_named} average {{}}."
    )
    yield from judge("later_withdrawal", late, key, f"From 5 to 20 years, {named} average {{}}.")
    yield from judge("withdrawal_trend", share(_mean(rates[15:20]), early), key, _trend(named))


def _retirement(assumed: Group) -> Iterator[InputWarning]:
    table = assumed.retirement
    if not isinstance(table, RateTable) or not isinstance(assumed.drop_entry, RateTable | None):
        return
    rates = _career(table)[RETIREMENT_AGE - ENTRY_AGE :]
    leaving = np.fmax(rates, _career(assumed.drop_entry)[RETIREMENT_AGE - ENTRY_AGE :])
    working = float(np.prod(1 - np.where(np.isnan(rates), np.nan, leaving)))
    fault = f"On {_rates(table)}, {{}} of those who may retire at {RETIREMENT_AGE} would not have by 80."
    last_age = None
    if "age" in table.axes:
        axis = table.axes.index("age")
        last_age = table.first[axis] + table.values.shape[axis] - 1
        if last_age < 65:
            highest = max(np.nan_to_num(table.values.take(-1, axis)).max(), leaving[-1])
            ending = f"The retirement rates in {table.source} end at age {last_age}, with {{}}."
            yield from judge("last_retirement_rate", highest, "retirement", ending)
    stated = last_age is not None and last_age >= 75
    yield from judge(
        "stated_to_work_to_80" if stated else "still_working_at_80", working, "retirement", fault
    )


def _out_of_line(table: RateTable, key: str) -> Iterator[InputWarning]:
    """The rate, or band of equal rates, that stands furthest above or below both of its neighbours."""
    found = []
    for axis, name in enumerate(table.axes):
        for line in np.moveaxis(table.values, axis, -1).reshape(-1, table.values.shape[axis]):
            starts = np.flatnonzero(np.r_[True, np.diff(line) != 0])
            steps = line[starts]
            for start, before, rate, after in zip(starts[1:], steps, steps[1:], steps[2:], strict=False):
                if before > 0 and rate > 0 and after > 0:
                    near, far = sorted(max(rate / side, side / rate) for side in (before, after))
                    stands_out = (rate - before) * (rate - after) > LEAST_STEP**2 and near >= 4
                    if stands_out:
                        found.append(
                            ((near * far) ** 0.5, name, table.first[axis] + start, before, rate, after)
                        )
    if found:
        times, name, at, before, rate, after = max(found)
        fault = (
            f"In {table.source}, the rate at {name.replace('_', ' ')} {at} is {rate:g}, between {before:g} and "
            f"{after:g}: out of line by about {{}}."
        )
        yield from judge("rate_to_neighbours", times, key, fault)


def _mortality(mortality: GroupMortality, place: str, year: int) -> Iterator[InputWarning]:
    ages, working = np.arange(65, LAST_AGE + 1), np.arange(30, 60)
    for role, by_sex in mortality.tables.items():
        for sex, parts in enumerate(by_sex):
            whose = f"the {role} table for {('women', 'men')[sex]}"
            for part in parts if role != "disabled" else ():
                fault = f"The multiplier of {whose} is {{}}."
                yield from judge("mortality_multiplier", part.multiplier, place, fault)
                fault = f"The set_forward of {whose} is {{}} years."
                yield from judge("mortality_set_forward", part.set_forward, place, fault)
            if role == "employee":
                dying = 1 - np.prod(1 - mortality.rates(role, sex, working, year + working - 30))
                yield from judge("death_in_service", dying, place, f"On {whose}, {{}} die between 30 and 60.")
            else:
                years = 0.5 + np.cumprod(1 - mortality.rates(role, sex, ages, year + ages - 65)).sum()
                measure = "disabled_life_expectancy" if role == "disabled" else "life_expectancy"
                yield from judge(measure, years, place, f"On {whose}, life expectancy at 65 is {{}} years.")


def _career(table: object) -> Floats:
    """By years of service, with the sexes averaged. NaN in a gap, and for anything but a table or a number."""
    ages = np.arange(ENTRY_AGE, LAST_WORKING_AGE + 1)
    if not isinstance(table, RateTable):
        return np.full(len(ages), np.nan)
    point = {"age": ages, "service": ages - ENTRY_AGE, "years_to_retirement": RETIREMENT_AGE - ages}
    return np.mean([table.at(sex=sex, entry_age=ENTRY_AGE, **point) for sex in (0, 1)], axis=0)


def _mean(rates: Floats) -> float:
    known = rates[~np.isnan(rates)]
    return float(known.mean()) if len(known) else np.nan


def _rates(table: object) -> str:
    return f"the rates in {table.source}" if isinstance(table, RateTable) and table.source else "the rates"


def _trend(rates: str) -> str:
    return f"Late in a career, {rates} are {{}} those at its start."
