"""Warnings on what GASB's figures rest on."""

from valuation.model.warnings.channel import Code

NO_FUNDING_POLICY = Code(
    "no_funding_policy",
    "The plan states no funding policy, holds little or nothing, and shows no sign of paying ahead. GASB's "
    "discount rate is then set as for a plan that pays as it goes.",
    "State the policy under [funding]. If there is none, set `gasb.pay_as_you_go = true`, or with no trust "
    "`gasb.trust = false`.",
)
CONTRIBUTIONS_NOT_PAID = Code(
    "contributions_not_paid",
    "GASB's discount rate counts on the statutory or determined contribution, and employers have paid less "
    "over the last five years on record.",
    "Set `gasb.share_paid` to what can be expected. If there is reason to expect more, accept this warning.",
)
VALUATION_TOO_OLD = Code(
    "valuation_too_old",
    "The valuation date is more than 24 months before the plan's year end, or more than 30 months and a day "
    "before an employer's.",
    "Use a later valuation for those financial statements.",
)
MEASUREMENT_TOO_OLD = Code(
    "measurement_too_old",
    "The measurement date is more than a year before an employer's year end.",
    "Use a later measurement for that employer's financial statements.",
)
SCHEDULE_DOES_NOT_TIE = Code(
    "schedule_does_not_tie",
    "In the prior year's GASB figures, a year's changes do not lead from its opening balance to its closing one.",
    "Check that year against the report that it was typed from.",
)
LATER_CONTRIBUTIONS_UNSTATED = Code(
    "later_contributions_unstated",
    "Contributions after the measurement date are given for this year or last, but not for both. The journal entry "
    "takes the missing amount as 0, and so misstates what was paid in the fiscal year.",
    "Give the amount, or 0 if there was none.",
)
IMPLICIT_SUBSIDY_UNSTATED = Code(
    "implicit_subsidy_unstated",
    "A health plan's liability includes an implicit subsidy, and the year's benefit payments do not say that they do. "
    "If it is left out of them, it shows as an experience gain every year.",
    "Count it in `benefit_payments`, and with a trust in `employer_contributions`. Then give its amount beside them as "
    "`implicit_subsidy`.",
)
