"""The table of zero, forward and break-even rates."""

import pandas as pd

from valuation.model.assumptions.market import Market
from valuation.report.exhibits import Column, Exhibit, row
from valuation.report.formats import RATE, YEAR

SHOWN_MATURITIES = (1, 2, 3, 5, 7, 10, 15, 20, 25, 30, 40, 60)


def rates_exhibit(rates: pd.DataFrame) -> Exhibit:
    shown = rates[rates["maturity"].isin(SHOWN_MATURITIES)]
    columns = [
        Column(title, RATE, over)
        for over in ("Treasury", "TIPS", "Break-even")
        for title in ("zero", "forward")
    ]
    return Exhibit(
        "Rates by maturity",
        [Column("Years", YEAR), *columns],
        [row(*line) for line in shown.itertuples(index=False)],
        subtitle="Compounded annually; a forward rate is for the year that ends at the maturity",
    )


def curve_sources(market: Market) -> list[str]:
    """A line on each curve: where it is from and how far it reaches."""
    lines = []
    for name, curve in (("Treasury", market.treasury), ("TIPS", market.tips)):
        first, last = curve.shape.first, curve.shape.last
        reach = f"; extended outside {first:.3g} to {last:.3g} years" if first < last else ""
        lines.append(f"{name}: {curve.description}{reach}.")
    return lines
