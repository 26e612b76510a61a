"""Market values are prices on one day."""

from valuation.model.warnings.channel import Code

MARKET_DATE = Code(
    "market_date",
    "The Treasury and TIPS curves are of different days, or are not of the valuation date and no "
    "`market.date` says so.",
    "Use curves of the valuation date, or set market.date to the day that is meant.",
)
