"""The curves as a table of rates."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from valuation.model.assumptions.market import Market


def rate_table(market: Market, maturities: ArrayLike) -> pd.DataFrame:
    """Annually compounded rates by whole-year maturity. A forward rate is for the year that ends there."""
    ends = np.asarray(maturities)
    starts = ends - 1
    return pd.DataFrame(
        {
            "maturity": ends,
            "treasury_zero": market.zero_rate(ends),
            "treasury_forward": market.discount(starts) / market.discount(ends) - 1,
            "tips_zero": market.real_zero_rate(ends),
            "tips_forward": market.real_discount(starts) / market.real_discount(ends) - 1,
            "break_even": market.price_index(ends) ** (1 / ends) - 1,
            "break_even_forward": market.price_index(ends) / market.price_index(starts) - 1,
        }
    )
