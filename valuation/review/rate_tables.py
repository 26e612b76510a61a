"""A group's rates of pay increase and exit, by their level and shape.

Rates are read along one standard career, so that a census of recruits or of veterans is judged alike. Each warning
is placed at its key within the group.
"""

from collections.abc import Iterator
from itertools import combinations
from typing import Any

import numpy as np

from valuation.model.arrays import Floats
from valuation.model.assumptions.group import Group
from valuation.model.assumptions.rates import RateTable
from valuation.model.formulas.evaluation import Evaluator
from valuation.model.formulas.formula import Formula
from valuation.model.formulas.nodes import Node, node
from valuation.model.formulas.operators import lowered
from valuation.model.warnings.channel import InputWarning
from valuation.model.warnings.unusual_assumptions import EXIT_RATES, WRONG_TABLE
from valuation.review.bounds import judge, mean_of_known, share

KEYS = ("salary_increase", "withdrawal", "disability", "retirement")
ENTRY_AGE, RETIREMENT_AGE, LAST_WORKING_AGE = 30, 62, 79
LEAST_STEP = 0.002
"""Smaller rates are printed with so few digits that rounding alone can make one stand out."""


def review_rates(assumed: Group, inflation: float) -> Iterator[InputWarning]:
    tables = {
        key: table for key in KEYS if isinstance(table := getattr(assumed, key), RateTable) and table.axes
    }
    for (other, first), (key, second) in combinations(tables.items(), 2):
        if first.axes == second.axes and np.array_equal(first.values, second.values, equal_nan=True):
            fault = f"It has the same rates as {other}, from {second.source}."
            yield WRONG_TABLE.at("", key, fault, "Give each of the two keys its own file, sheet or column.")
    for key, table in tables.items():
        if not np.nan_to_num(table.values).any():
            cure = "Save the rates with all their decimals. If none is meant, write 0 in place of the file."
            yield WRONG_TABLE.at("", key, f"Every rate in {table.source} is 0.", cure)
        yield from _headings(table, key)
        yield from _sexes(table, key)
        yield from _out_of_line(table, key)
    yield from _pay_increases(assumed.salary_increase, inflation)
    yield from _withdrawal(assumed)
    if assumed.withdrawal is None and not assumed.select_withdrawal and assumed.refund_election:
        fault = "A share of leavers is assumed to take a refund, but there are no rates of withdrawal."
        yield EXIT_RATES.at("", "withdrawal", fault, "Give the rates, or write withdrawal = 0.")
    yield from _disability(assumed.disability)
    yield from _retirement(assumed)


def _headings(table: RateTable, key: str) -> Iterator[InputWarning]:
    """Years of service under the heading of age, or the reverse, put every member beyond one end of the table."""
    for axis, name in enumerate(table.axes):
        lines = np.nan_to_num(_lines(table, axis))
        steps = table.first[axis] + 1 + np.flatnonzero(np.diff(lines).any(axis=0))
        if len(steps) < 3:
            continue
        if name == "age":
            fault = f"The rates in {table.source} are by age, but stop changing at {{}}."
            yield from judge("last_step_by_age", steps[-1], key, fault)
        elif name == "service" and key != "retirement":
            fault = f"The rates in {table.source} are by service, but first change at {{}} years."
            yield from judge("first_step_by_service", steps[0], key, fault)


def _sexes(table: RateTable, key: str) -> Iterator[InputWarning]:
    women, men = (mean_of_known(_career(table, (sex,))) for sex in (0, 1))
    lower, higher = ("Women's", "men's") if women < men else ("Men's", "women's")
    fault = f"{lower} rates in {table.source} average {{}} of {higher}."
    return judge("one_sex_to_the_other", share(min(women, men), max(women, men)), key, fault)


def _pay_increases(table: object, inflation: float) -> Iterator[InputWarning]:
    rates, key, named = _career(table), "salary_increase", _rates(table)
    early, late = mean_of_known(rates[:10]), mean_of_known(rates[20:30])
    yield from judge(
        "career_pay_increase", mean_of_known(rates[:30]), key, f"Over 30 years, {named} average {{}}."
    )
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
    early, late = mean_of_known(rates[:5]), mean_of_known(rates[5:20])
    fault = f"In the first 5 years, {first_named} average {{}}."
    yield from judge("early_withdrawal", early, first_key, fault)
    yield from judge("later_withdrawal", late, key, f"From 5 to 20 years, {named} average {{}}.")
    yield from judge("withdrawal_trend", share(mean_of_known(rates[15:20]), early), key, _trend(named))
    fault = f"From 10 to 20 years, {named} are {{}} those of the first two."
    yield from judge(
        "withdrawal_trend", share(mean_of_known(rates[10:20]), mean_of_known(rates[:2])), key, fault
    )
    fault = f"After 20 years, {named} are {{}} those of the ten years before."
    yield from judge(
        "withdrawal_trend", share(mean_of_known(rates[20:30]), mean_of_known(rates[10:20])), key, fault
    )


def _disability(table: object) -> Iterator[InputWarning]:
    rates, key, named = _career(table), "disability", _rates(table)
    yield from judge(
        "career_disability", mean_of_known(rates[5:25]), key, f"From 35 to 54, {named} average {{}}."
    )
    fault = f"From 45 to 49, {named} are {{}} those from 30 to 34."
    yield from judge(
        "disability_trend", share(mean_of_known(rates[15:20]), mean_of_known(rates[:5])), key, fault
    )


def _retirement(assumed: Group) -> Iterator[InputWarning]:
    table = assumed.retirement
    rates = _career(table)[RETIREMENT_AGE - ENTRY_AGE :]
    leaving = rates
    if assumed.drop_entry is not None:
        leaving = np.maximum(rates, _career(assumed.drop_entry)[RETIREMENT_AGE - ENTRY_AGE :])
    if rates[0] == 1:
        fault = (
            f"On {_rates(table)}, everyone retires at {RETIREMENT_AGE}, but only {{}} at {LAST_WORKING_AGE}."
        )
        # A gap, or 0, stands for ages that nobody reaches.
        yield from judge("retirement_after_everyone", rates[-1] or np.nan, "retirement", fault)
    fault = f"On {_rates(table)}, {{}} of those who may retire at {RETIREMENT_AGE} would not have by 80."
    measure = "still_working_at_80"
    if isinstance(table, RateTable) and "age" in table.axes:
        axis = table.axes.index("age")
        last_age = table.first[axis] + table.values.shape[axis] - 1
        if last_age < 65:
            highest = max(np.nan_to_num(table.values.take(-1, axis)).max(), leaving[-1])
            ending = f"The retirement rates in {table.source} end at age {last_age}, with {{}}."
            yield from judge("last_retirement_rate", highest, "retirement", ending)
        elif last_age >= 75:
            measure = "stated_to_work_to_80"
    yield from judge(measure, float(np.prod(1 - leaving)), "retirement", fault)


def _out_of_line(table: RateTable, key: str) -> Iterator[InputWarning]:
    """The rate, or band of equal rates, that stands furthest above or below both of its neighbours."""
    found = []
    for axis, name in enumerate(table.axes):
        for line in _lines(table, axis):
            starts = np.flatnonzero(np.r_[True, np.diff(line) != 0])
            steps = line[starts]
            for start, before, rate, after in zip(starts[1:], steps, steps[1:], steps[2:], strict=False):
                # Retirements peak at each milestone, so only a dip on the way up through the ages is odd.
                odd = key != "retirement" or (
                    table.axes[-1:] == (name,) == ("age",) and rate < before < after < 1
                )
                if odd and before > 0 and rate > 0 and after > 0:
                    near, far = sorted(max(rate / side, side / rate) for side in (before, after))
                    if (rate - before) * (rate - after) > LEAST_STEP**2 and near >= 4:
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


def _lines(table: RateTable, axis: int) -> Floats:
    return np.moveaxis(table.values, axis, -1).reshape(-1, table.values.shape[axis])


def _career(table: object, sexes: tuple[int, ...] = (0, 1)) -> Floats:
    """By years of service, with the sexes averaged. NaN in a gap, and where a formula needs more than this career."""
    ages = np.arange(ENTRY_AGE, LAST_WORKING_AGE + 1)
    point = {"age": ages, "service": ages - ENTRY_AGE, "years_to_retirement": RETIREMENT_AGE - ages}
    point["years_eligible"] = np.maximum(ages - RETIREMENT_AGE, -1)

    def along(rates: object, sex: int) -> Any:
        def supplied(part: Node) -> Any:
            if part.op == "table" and not part.args:
                return along(part.value, sex)
            known = point | {"male": sex, "female": 1 - sex}
            return known.get(part.value, np.nan) if part.op == "name" else np.nan

        if isinstance(rates, Formula):
            # Each word is wrapped, so that the evaluator asks for it whole.
            tree = lowered(rates.tree, lambda part: node("word", value=part))
            return Evaluator(other=lambda word, _: supplied(word.value))(tree)
        return rates.at(sex=sex, entry_age=ENTRY_AGE, **point) if isinstance(rates, RateTable) else np.nan

    return np.mean([np.broadcast_to(along(table, sex), ages.shape) for sex in sexes], axis=0)


def _rates(table: object) -> str:
    return f"the rates in {table.source}" if isinstance(table, RateTable) and table.source else "the rates"


def _trend(rates: str) -> str:
    return f"Late in a career, {rates} are {{}} those at its start."
