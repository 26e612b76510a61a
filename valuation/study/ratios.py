"""Exposures, and actual against expected exits and pay increases."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from valuation.model.assumptions.mortality import ROLES
from valuation.model.members.census import SEXES
from valuation.study.expected import counted_exits, is_forced
from valuation.study.statistics import Standard, ratio_interval

MORTALITY = {f"{role}_mortality": role for role in ROLES}
DECREMENTS = (*MORTALITY, "retirement", "drop_entry", "withdrawal", "disability")
CUTS = ("group", "sex", "year", "age", "service", "age_band", "service_band")
"""A band is five years wide, and goes by its first."""


def exposures(years: pd.DataFrame, proposed: pd.DataFrame, groups: Sequence[str]) -> pd.DataFrame:
    """A row for each member, year and decrement to which the member was exposed.

    The two frames are the same member-years, with today's rates and with the proposed.
    """
    counted, active = counted_exits(years), years.role == "employee"
    exposed = {name: ("death", years.role == role) for name, role in MORTALITY.items()} | {
        "retirement": ("retirement", years.may_retire),
        "drop_entry": ("drop_entry", years.may_enter_drop),
        "withdrawal": ("withdrawal", years.may_withdraw),
        "disability": ("disability", active),
    }
    common = _cuts(years, groups).assign(
        weight=years.weight, amount=years.amount, exposure=years.exposure, forced=is_forced(years)
    )
    rows = pd.concat(
        common[who].assign(
            decrement=name, left=counted[who] == exit, rate=years[exit][who], proposed=proposed[exit][who]
        )
        for name, (exit, who) in exposed.items()
        if who.any()
    )
    return rows.astype({"decrement": pd.CategoricalDtype(DECREMENTS)}).reset_index(drop=True)


def exit_ratios(exposed: pd.DataFrame, by: Sequence[str], standard: Standard) -> pd.DataFrame:
    """By count, then in the `amount_` columns by pay or pension, over the members whose amount is known."""
    rate = exposed.rate * exposed.exposure
    keys = [exposed[key] for key in ("decrement", *by)]
    tables = []
    for prefix, amount in (("", 1.0), ("amount_", exposed.amount.fillna(0))):
        weighted = exposed.weight * amount
        terms = {
            "exposure": weighted * exposed.exposure,
            "actual": weighted * exposed.left,
            "expected": weighted * rate,
            "proposed": weighted * exposed.proposed * exposed.exposure,
            "first": weighted * amount * rate,
            "second": weighted * amount * rate**2,
        }
        sums = pd.DataFrame(terms).groupby(keys, observed=True).sum()
        first, second = sums.pop("first").to_numpy(), sums.pop("second").to_numpy()
        actual, expected = sums.actual.to_numpy(), sums.expected.to_numpy()
        sums["ratio"] = sums.actual / sums.expected.where(expected > 0)
        sums["low"], sums["high"] = ratio_interval(actual, expected, first, second, standard.z)
        sums["credibility"] = standard.credibility(actual, sums.ratio.to_numpy() * first)
        tables.append(sums.add_prefix(prefix))
    return pd.concat(tables, axis=1).reset_index()


def raises(years: pd.DataFrame, proposed: pd.DataFrame, groups: Sequence[str], lag: int) -> pd.DataFrame:
    """A row for each member who was paid in two years running, at the age and service whose rate applies."""
    stayed = (years.amount > 0) & (years.next_pay > 0)
    then = years.assign(age=years.age - lag, service=(years.service - lag).clip(lower=0))
    return _cuts(then, groups).assign(
        weight=years.weight,
        pay=years.amount,
        actual=years.next_pay / years.amount - 1,
        expected=years.salary_increase,
        proposed=proposed.salary_increase,
    )[stayed]


def pay_increases(raised: pd.DataFrame, by: Sequence[str], standard: Standard) -> pd.DataFrame:
    """Increases averaged over pay. The interval takes members' raises as independent of each other."""
    pay, surprise = raised.weight * raised.pay, raised.actual - raised.expected
    terms = {"exposure": raised.weight, "pay": pay, "squares": pay * raised.pay}
    terms |= {name: pay * raised[name] for name in ("actual", "expected", "proposed")}
    keys = [raised[key] for key in by] or np.zeros(len(raised), int)
    sums = pd.DataFrame(terms).groupby(keys, observed=True).sum()
    for name in ("actual", "expected", "proposed"):
        sums[name] /= sums.pay
    # One spread for all cells, since a cell of two members says nothing of its own.
    squares = terms["squares"]
    spread = (
        np.average((surprise - np.average(surprise, weights=pay)) ** 2, weights=squares)
        if len(pay) > 1
        else np.nan
    )
    error = np.sqrt(spread * sums.pop("squares")) / sums.pay
    sums["low"], sums["high"] = sums.actual - standard.z * error, sums.actual + standard.z * error
    sums["credibility"] = standard.credibility(sums.actual.to_numpy(), error.to_numpy() ** 2)
    return sums.reset_index(drop=not by)


def _cuts(years: pd.DataFrame, groups: Sequence[str]) -> pd.DataFrame:
    service = np.floor(years.service + 1e-9).astype("Int64")
    cuts = {
        "group": pd.Categorical.from_codes(years.group, groups),
        "sex": pd.Categorical.from_codes(years.sex, SEXES),
        "year": years.year,
        "age": years.age,
        "service": service,
        "age_band": years.age // 5 * 5,
        "service_band": service // 5 * 5,
    }
    return pd.DataFrame(cuts, index=years.index)
