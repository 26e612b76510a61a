"""Factors by age on a tier's basis of actuarial equivalence."""

from collections.abc import Callable

import numpy as np

from valuation.engine.basis import Basis, Floats
from valuation.engine.loops.streams import LAST_AGE, Environment
from valuation.engine.provisions.benefit import Rises, Stream
from valuation.engine.provisions.increases import full_rises, rates_on
from valuation.engine.provisions.lives import death_rates, life, prices_of, streams_of, survival
from valuation.engine.provisions.setting import IN_ADVANCE, Setting

AGES = np.arange(LAST_AGE + 1)


def annuity_factors(setting: Setting, **terms: object) -> Floats:
    """[age]: the price of 1 a year on a Stream's `terms`, for a member who reaches that age in the valuation year."""
    return _blended(setting, lambda sex: _prices(setting, sex, terms, AGES, np.zeros(1, int)))


def deferral_factors(setting: Setting) -> Floats:
    """[age, years]: the pension now that is worth as much as 1 from so many years on."""
    ages, years = AGES[:, None], np.arange(LAST_AGE + 1)[None, :]
    prices = _blended(setting, lambda sex: _prices(setting, sex, {}, ages, years))
    return prices / prices[:, :1]


def _blended(setting: Setting, for_sex: Callable[[int], Floats]) -> Floats:
    male_share = setting.tier.equivalence.male_share
    return (
        for_sex(setting.sex)
        if male_share is None
        else (1 - male_share) * for_sex(0) + male_share * for_sex(1)
    )


def _prices(setting: Setting, sex: int, terms: dict, ages: np.ndarray, years: np.ndarray) -> Floats:
    tier, economy = setting.tier, setting.economy
    interest = economy.investment_return if tier.equivalence.interest is None else tier.equivalence.interest
    basis = Basis.flat(interest, economy.inflation)
    rates = death_rates(tier.equivalence.mortality or setting.group.mortality, setting.valuation_date)
    rises = full_rises(tier.cola, "retiree") if tier.equivalence.include_cola else Rises()
    spouse_ages = ages + (-1 if sex else 1) * setting.group.husband_older_by
    alive = survival(rates, life("retiree", sex), ages, years)
    streams = streams_of(Stream(rises=rises, **terms), sex, ages, years, 1 - sex, spouse_ages, alive)
    environment = Environment(rates, rates_on(basis, tier.cola), IN_ADVANCE[setting.method.payments])
    return prices_of(streams, environment, basis.discount_from_past())
