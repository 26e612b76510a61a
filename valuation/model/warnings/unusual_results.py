"""Results that a reviewing actuary would question, whichever input led to them."""

from valuation.model.warnings.channel import Code

_INPUTS = "Check the formulas, the COLA, the pay increases and the census's units."

NORMAL_COST = Code("unusual_normal_cost", "A tier's normal cost rate is very high or very low.", _INPUTS)
LIABILITY = Code(
    "unusual_liability", "A liability is out of scale with the pay or the pensions that it is for.", _INPUTS
)
UNLIKE_LAST_YEAR = Code(
    "unlike_last_year",
    "A liability, the normal cost rate, the payroll, the number of members or the assumed return has moved "
    "further since last year than a year's experience explains.",
    "Check that the census is whole and in last year's units, and that `prior` is in dollars.",
)
