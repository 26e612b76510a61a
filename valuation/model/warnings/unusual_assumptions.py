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
    "A mortality table is adjusted very far, or gives lives far longer or shorter than any pension table.",
    "Check the table, and its multiplier, set_forward and improvement.",
)
ELECTIONS = Code(
    "unusual_elections",
    "A share who marry, elect a benefit or leave in the line of duty is very small.",
    "Shares are fractions: 80% is 0.8.",
)
MARKET = Code(
    "unusual_market_assumption", "A volatility, duration or rate under [market] is unusual.", _FRACTIONS
)
FORECAST = Code(
    "unusual_forecast", "A return, policy or kind of new hire under [forecast] is unusual.", _FRACTIONS
)
