"""The pension that a tier's formulas give at each exit."""

from datetime import date
from functools import reduce
from typing import Any

import numpy as np

from valuation.engine.basis import Floats
from valuation.engine.provisions.amounts import (
    ACCOUNT,
    AVERAGE_PAY,
    BALANCE,
    EARNED,
    SERVICE,
    SERVICE_TODAY,
    Amount,
)
from valuation.engine.provisions.equivalence import annuity_factors, deferral_factors
from valuation.engine.provisions.forms import by_age, form_terms
from valuation.engine.provisions.grid import AGE, SHAPE, Grid
from valuation.engine.provisions.setting import Setting
from valuation.model.assumptions.rates import RateTable
from valuation.model.members.census import years_until
from valuation.model.provisions.eligibility import EarlyRetirement
from valuation.model.provisions.formula import Band, Formula


def average_pay(setting: Setting) -> Amount:
    return AVERAGE_PAY * (1 + setting.tier.final_pay_load)


def pension(grid: Grid, start_age: Any = AGE, reduction: Any = 1.0, with_account: bool = True) -> Any:
    """The annual pension from `start_age`. Accounts earn interest until then, and are not reduced."""
    setting, tier = grid.setting, grid.setting.tier
    by_formula = [_by_formula(formula, grid, start_age) for formula in tier.formulas]
    choices = [reduce(np.maximum, by_formula) * reduction] if by_formula else []
    if match := tier.money_match:
        growth = (1 + tier.credited_interest) ** (start_age - AGE)
        choices.append(
            BALANCE * ((1 + match.match) * growth / _price(match.annuity_factors, setting, start_age))
        )
    if (account := tier.cash_balance) and with_account:
        growth = (1 + account.interest_credit) ** (start_age - AGE)
        bought = ACCOUNT * (growth / _price(account.annuity_factors, setting, start_age))
        added = account.with_formula == "sum" and choices
        choices = [reduce(np.maximum, choices) + bought] if added else [*choices, bought]
    if tier.minimum_pension:
        choices.append(EARNED * tier.minimum_pension)
    return reduce(np.maximum, choices) if choices else SERVICE * 0.0


def _price(factors: RateTable | None, setting: Setting, age: Any) -> Floats:
    if factors is None:
        return annuity_factors(setting, **form_terms(setting.tier.normal_form))[age]
    return by_age(factors, setting, age)


def _by_formula(formula: Formula, grid: Grid, start_age: Any) -> Any:
    setting = grid.setting
    bands = formula.bands or [
        Band.model_construct(multiplier=formula.multiplier, dollars_per_year=formula.dollars_per_year)
    ]
    key = f"tiers.{setting.tier_name}.multiplier"
    shares, parts = [], []
    for band in bands:
        years = _years_in(band, setting)
        if band.multiplier is not None:
            owed = grid.has(setting.tier.first_vested) | grid.may_retire
            shares.append(years * grid.read(band.multiplier, key, "leaving", owed, start_age))
        if band.dollars_per_year:
            parts.append(years * band.dollars_per_year)
    if shares:
        most = np.inf if formula.max_fraction_of_pay is None else formula.max_fraction_of_pay
        parts.append(np.minimum(sum(shares), most) * average_pay(setting))
    if formula.flat_pension:
        parts.append(EARNED * formula.flat_pension)
    return sum(parts)


def _years_in(band: Band, setting: Setting) -> Any:
    load = 1 + setting.tier.service_load
    until: Any = np.minimum(SERVICE * load, np.inf if band.to_service is None else band.to_service)
    since: Any = band.from_service
    if band.earned_before:
        until = np.minimum(until, _service_at(band.earned_before, setting) * load)
    if band.earned_from:
        since = np.maximum(_service_at(band.earned_from, setting) * load, since)
    whole = not (band.earned_before or band.earned_from or band.from_service)
    return until if whole else np.maximum(until - since, 0.0)


def _service_at(day: date, setting: Setting) -> Any:
    """Service is taken to be unbroken up to today. It is negative before the member's hire."""
    return SERVICE_TODAY + years_until(day, setting.valuation_date)


def cola_proration(setting: Setting) -> Any:
    """The share of the COLA that a pension carries, if it is prorated."""
    cola = setting.tier.cola
    if cola is None or cola.service_before is None:
        return None
    return np.minimum(np.maximum(_service_at(cola.service_before, setting), 0.0), SERVICE) / SERVICE


def retirement_factor(grid: Grid, start_age: Any = AGE, owed: Any = True) -> Floats:
    """The share of a pension from `start_age` that is kept: 1 where no early rule applies, else the best of those
    that are met. A table needs its rates only where the pension is `owed`."""
    best, early = np.zeros(SHAPE), np.zeros(SHAPE, bool)
    for way in grid.setting.tier.early_retirements:
        met = grid.meets(way.eligibility, start_age) & ~grid.meets(
            grid.setting.tier.normal_retirement, start_age
        )
        best, early = np.maximum(best, met * _kept(way, grid, start_age, met & owed)), early | met
    return np.where(early, best, 1.0)


def death_factor(grid: Grid) -> Floats:
    """The same for a member who dies in service. Before any rule is met, the reduction is actuarial."""
    actuarial = deferral_factors(grid.setting)[AGE, grid.unreduced_age - AGE]
    return np.where(grid.may_retire, retirement_factor(grid), actuarial)


def _kept(way: EarlyRetirement, grid: Grid, age: Any, needed: Any) -> Floats:
    if way.factors is not None:
        key = f"tiers.{grid.setting.tier_name}.early_retirement.factors"
        return grid.read(way.factors, key, "leaving", needed, age)
    years = np.maximum((grid.unreduced_age if way.unreduced_age is None else way.unreduced_age) - age, 0)
    if way.actuarial:
        return deferral_factors(grid.setting)[age, years]
    return np.maximum(1 - (way.reduction_per_year or 0) * years, 0.0)
