"""Death rates by cohort, and survival on them."""

from functools import lru_cache
from typing import Any

import numpy as np

from valuation.engine.basis import Floats
from valuation.engine.loops.annuities import LAST_AGE
from valuation.model.assumptions.mortality import ROLES
from valuation.model.provisions.equivalence import Lives


def life(role: str, sex: Any) -> Any:
    """Which of a group's tables of death rates this is."""
    return 2 * ROLES.index(role) + sex


@lru_cache(maxsize=32)
def death_rates(lives: Lives, year: int) -> Floats:
    """[life, age in that calendar year, age]"""
    ages = np.arange(LAST_AGE + 1)
    years = year + ages[None, :] - ages[:, None]
    return np.array(
        [lives.mortality.rates(role, sex, ages[None, :], years) for role in ROLES for sex in (0, 1)]
    )


def survival(rates: Floats, lives: Any, ages: Any, years: Any) -> Floats:
    """The chance of living so many years from the valuation date."""
    lives, ages, years = np.broadcast_arrays(lives, ages, years)
    ahead = np.arange(years.max(initial=0))
    dying = rates[lives[..., None], ages[..., None], np.minimum(ages[..., None] + ahead, LAST_AGE)]
    return np.prod(1 - dying, axis=-1, where=ahead < years[..., None])
