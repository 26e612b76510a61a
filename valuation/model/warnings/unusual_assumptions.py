"""Assumptions far outside what US public plans use."""

from valuation.model.warnings.channel import Code

_FRACTIONS = "Check the decimal point: rates are yearly fractions, so 3.5% is 0.035."

ECONOMY = Code(
    "unusual_economy",
    "The investment return, inflation or payroll growth is unusual, in itself or beside the others.",
    _FRACTIONS,
)
PAY_INCREASES = Code(
    "unusual_pay_increases",
    "Pay increases are very high, fall well short of inflation, or grow with service.",
    "Give the whole yearly increase, inflation included, as a fraction.",
)
EXIT_RATES = Code(
    "unusual_exit_rates",
    "Rates of withdrawal or disability are very high or very low over a career, or run the wrong way.",
    "Check the units, and that each key names the right table and column.",
)
WRONG_TABLE = Code(
    "wrong_rate_table",
    "A table of rates is named for two purposes, holds only zeros, has ages and years of service under each "
    "other's heading, or has one sex's rates far below the other's.",
    "Check the table's headings and columns against its source.",
)
RATE_OUT_OF_LINE = Code(
    "rate_out_of_line",
    "One rate in a table is many times, or a small part of, those on both sides of it.",
    "Check that rate's decimal point.",
)
RETIREMENT_UNFINISHED = Code(
    "retirement_never_finishes",
    "Retirement rates stay low at old ages, so that many members would work until 80.",
    "A table's last rate holds at every later age. Add the missing rows, up to an age with a rate of 1.",
)
MORTALITY = Code(
    "unusual_mortality",
    "A mortality table is scaled or shifted very far, or is projected backward.",
    "Check its multiplier (112% is 1.12), set_forward and improvement.static_year.",
)
ELECTIONS = Code(
    "unusual_elections",
    "A share who marry, elect a benefit or leave in the line of duty is very small, or spouses' ages are unusual.",
    "Shares are fractions: 80% is 0.8. husband_older_by is above 0 if husbands are older.",
)
MARKET = Code(
    "unusual_market_assumption", "A volatility, duration or rate under [market] is unusual.", _FRACTIONS
)
FORECAST = Code(
    "unusual_forecast", "A return, policy or kind of new hire under [forecast] is unusual.", _FRACTIONS
)
