"""Provisions far outside what US public plans promise."""

from valuation.model.warnings.channel import Code

_UNITS = "Rates are yearly fractions, amounts are yearly dollars, and periods are years."

MULTIPLIER = Code(
    "unusual_multiplier",
    "A multiplier, pay credit or cap would give a pension of many times pay, or of almost nothing.",
    "Check the decimal point: 2% is 0.02.",
)
AMOUNT = Code(
    "unusual_amount",
    "An amount in dollars looks monthly, in thousands or in cents.",
    "Give whole dollars, and for a pension the amount for a year.",
)
AVERAGE_PAY = Code(
    "unusual_average_pay",
    "The averaging period looks like months, or a load on pay or service is unusual.",
    _UNITS,
)
CONTRIBUTION = Code(
    "unusual_contribution_or_interest",
    "Members' contribution rate, or a rate of interest that the plan credits or converts at, is unusual.",
    "Check the decimal point: 7% is 0.07.",
)
ELIGIBILITY = Code(
    "unusual_eligibility",
    "An age, a length of service or a number of points is unusual.",
    "Give years, and check that age and service have not changed places.",
)
REDUCTION = Code(
    "unusual_reduction",
    "A reduction for early retirement looks monthly, or factors look like the part taken away.",
    "Give the reduction for a year, or factors for the share that is kept.",
)
COLA = Code("unusual_cola", "A cost-of-living increase, or one of its limits, is unusual.", _UNITS)
OTHER_BENEFIT = Code(
    "unusual_benefit_terms",
    "The terms of a DROP, a form of payment, or a benefit on death or disability are unusual.",
    _UNITS,
)
EMPTY_TIER = Code(
    "tier_without_members",
    "Nobody in the census is in a tier, and it is not for future hires.",
    "Check the census's tier column, which comes before any `includes`. For future hires, give the tier "
    "`includes` with its `hired_from` date, or name it in forecast.new_hires.tier.",
)
EMPTY_GROUP = Code(
    "group_without_members",
    "Nobody in the census is in a group, and it is not for future hires.",
    "Check the census's group column, or remove the group.",
)
CENSUS_AT_ODDS = Code(
    "census_at_odds_with_plan",
    "A whole column of the census contradicts the plan, as balances of 0 do where members contribute.",
    "Check how that column was made.",
)
