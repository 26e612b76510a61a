"""Retiree health."""

from valuation.model.warnings.channel import Code

COVERAGE_UNREAD = Code(
    "coverage_not_read",
    "The census names a coverage on an active or deferred record, whose cover comes from the group's "
    "`participation`, or a spouse's coverage on a survivor's record.",
    "Empty those cells, or correct the status. To use today's enrollment, read it in a formula for `participation`.",
)
NOBODY_COVERED = Code(
    "no_pensioner_covered",
    "The census has pensioners, and none of them has a coverage.",
    "Name each one's coverages in the column `coverage`, or give the group's `retirees_covered`.",
)
HEALTH_COST = Code(
    "unusual_health_cost",
    "Claims, a premium, a cap or a stipend is far from what a year of such cover costs for one life.",
    'Amounts are yearly, and for one life. For a monthly one, write it as in "=12 * 850".',
)
TREND = Code(
    "unusual_trend",
    "Trend is far from what actuaries assume, or its table has an extreme first rate or starts too late.",
    "Write 6.5% as 0.065, and label each rate with the calendar year in which its increase starts.",
)
NO_FALL_AT_MEDICARE = Code(
    "claims_do_not_fall_at_medicare",
    "Medical cover goes on past 65, and its claims do not fall when Medicare begins to pay first.",
    "Give the lower claims from 65, in the table or under `medicare`, or an `end_age`. Members who do not qualify "
    "are the group's `never_medicare`.",
)
NOT_BY_AGE = Code(
    "claims_not_by_age",
    "Medical claims before Medicare are the same at every age, which leaves out the implicit subsidy. GASB 74 and 75 "
    "ask for claims by age even where premiums are not.",
    "Give `claims` by age, or `age_factors` with the blended `premium`.",
)
TIER_WITHOUT_COVER = Code(
    "tier_without_coverage",
    "A tier has members and no coverage, so nothing is valued for them.",
    "Give it a coverage. If it has none, say so with `coverage = {}` in the tier.",
)
PARTICIPATION = Code(
    "unusual_participation",
    "The share who take cover, cover a spouse, go without Medicare or let their cover lapse is far from the usual.",
    "Write 65% as 0.65.",
)
RETURN_WITHOUT_ASSETS = Code(
    "return_without_assets",
    "A health plan with no assets is discounted at a rate that only an invested fund could earn.",
    "Give the 20-year municipal bond rate as economy.investment_return. If the plan has a trust, add [assets].",
)
