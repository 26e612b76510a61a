"""Annuity factors on a basis of actuarial equivalence."""

from functools import lru_cache

import numpy as np

from valuation.engine.annuities import annuities_for, environment_on, prices_of
from valuation.engine.basis import Basis, Floats
from valuation.engine.lives import death_rates, life
from valuation.engine.loops.annuities import LAST_AGE
from valuation.model.provisions.equivalence import FactorTerms


@lru_cache(maxsize=128)
def annuity_factors(
    terms: FactorTerms,
    deferred: bool,
    economy: tuple[float, float],
    year: int,
    in_advance: float,
    spouse_older_by: tuple[int, int],
) -> Floats:
    """[sex, age, years deferred]: the price of 1 a year, for a member who reaches that age in the valuation year.

    `economy` is interest and inflation, and `spouse_older_by` is for a woman and for a man.
    """
    basis, rates = Basis.flat(*economy), death_rates(terms.lives, year)
    sex, age, years = np.ogrid[:2, : LAST_AGE + 1, : LAST_AGE + 1 if deferred else 1]
    lives, increases = (sex, age, 1 - sex, age + np.array(spouse_older_by)[sex]), [terms.annuity.increase]
    living = 1 - rates[life("retiree", sex), age, np.minimum(age + years, LAST_AGE)]
    alive = np.cumprod(np.pad(living[..., :-1], ((0, 0), (0, 0), (1, 0)), constant_values=1), axis=2)
    annuities = annuities_for(terms.annuity, lives, years, increases)
    environment = environment_on(basis, year, increases, rates, in_advance)
    prices = alive * prices_of(annuities, environment, basis.discount_from_past())
    if terms.male_share is not None:
        prices[:] = (1 - terms.male_share) * prices[0] + terms.male_share * prices[1]
    return prices
