"""What a salary scale says of active members' pay today, and of the contributions that they have made."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from valuation.model.arrays import Floats
from valuation.model.assumptions.rates import RateTable
from valuation.model.members.exhibits import Contributions
from valuation.model.section import refuse


def past_increases(points: pd.DataFrame, scale: RateTable, key: str) -> tuple[Floats, Floats]:
    """By year back and by point: the increase at that year's end, and the part of the year that was served."""
    age, service = points["age"].to_numpy(int), points["service"].to_numpy()
    back = np.arange(max(int(np.ceil(service.max())), 1))[:, None]
    rates = scale.at(
        sex=(points["sex"] == "M").to_numpy(int),
        age=age - back - 1,
        service=np.maximum(service.astype(int) - back - 1, 0),
        entry_age=np.rint(age - service).astype(int),
    )
    served = np.clip(service - back, 0, 1)
    if np.isnan(rates[served > 0]).any():
        raise refuse(f"{scale.source} has gaps.", 'Fill them with { file = "…", between = "linear" }.', key)
    return np.nan_to_num(rates), served


def merit(increases: Floats, served: Floats, wage_growth: float) -> Floats:
    """Each point's pay as a multiple of a new hire's today."""
    return np.prod(((1 + increases) / (1 + wage_growth)) ** served, axis=0)


def balances(pay: Floats, increases: Floats, served: Floats, terms: Contributions, now: float) -> Floats:
    """Contributions are paid in the middle of the time served in each year. `now` is a decimal year."""
    years = np.floor(now - np.arange(len(served)) - 0.5)
    rates, growth = _in_years(terms.rate, years)[:, None], 1 + _in_years(terms.interest, years)[:, None]
    interest = np.cumprod(growth, axis=0) / growth * growth ** (served / 2)
    return pay * np.sum(rates * served * interest / np.cumprod(1 + increases, axis=0), axis=0)


def _in_years(rates: float | Mapping[str, float], years: Floats) -> Floats:
    if not isinstance(rates, Mapping):
        return np.full(len(years), rates)
    latest = np.searchsorted([int(year) for year in rates], years, side="right") - 1
    return np.array(list(rates.values()))[np.maximum(latest, 0)]
