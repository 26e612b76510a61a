"""The plan file's keys that the plain valuation reads, so that any other can be named."""

from collections.abc import Iterator, Mapping
from typing import Any

from valuation.model.plan import Plan
from valuation.model.section import Section

READ = {
    "Plan": "valuation_date census economy method groups tiers market",
    "Economy": "investment_return inflation",
    "Method": """entry_age_cost decrement_timing certain_exit_timing decrement_rates payments salary_year
        months_to_pay_rise eligibility_service rate_service""",
    "Timings": "retirement withdrawal disability death",
    "Group": "mortality married_share husband_older_by tiers",
    "InService": """salary_increase retirement early_retirement first_eligibility_bump drop_entry withdrawal
        select_withdrawal withdrawal_until deferred_start_age leavers_start_at disability disability_until
        duty_disability_share duty_death_share decrement_timing refund_election at_least_refund lump_sum_election
        elections disability_elections""",
    "SelectPeriod": "years rates",
    "Tier": """pension other_formulas frozen_pension with_frozen minimum_pension maximum_pension final_average_years
        pay_cap pay_cap_growth final_pay_load service_load frozen_on member_contribution credited_interest refund
        cash_balance money_match accounts normal_retirement early_retirement vesting_years graded_vesting deferral
        normal_form forms equivalence cola retiree_death_benefit supplement drop disability death benefits
        inactive_pension""",
    "UnitFormula": "multiplier dollars_per_year bands flat_pension max_fraction_of_pay",
    "Band": "multiplier dollars_per_year from_service to_service earned_from earned_before",
    "CashBalance": "pay_credit interest_credit annuity_factors with_formula",
    "MoneyMatch": "match annuity_factors",
    "Account": "pay_credit interest balance",
    "Rule": "age service points",
    "EarlyRetirement": "eligibility reduction_per_year factors actuarial unreduced_age future_service",
    "Supplement": "end_age amount dollars_per_year",
    "Drop": "years interest share include_cola eligibility",
    "VestingStep": "service share",
    "Deferment": "start_age pension increase refund_at_death survivor_share",
    "DisabilityTerms": "service eligibility minimum pension increased",
    "Disability": "duty",
    "DeathBenefit": """cause service eligible_to_retire eligibility additional lump_sum pay_multiple balance_multiple
        pension_share pay_share pension increased reduced deferred payment_years maximum""",
    "FurtherBenefit": """exits eligibility share amount paid payee start_age end_age payment_years certain_years
        survivor_share mortality increase scale combine attribution in_payment""",
    "Form": "survivor_share pop_up certain_years payment_years cash_refund factor",
    "Equivalence": "interest mortality male_share include_cola",
    "StatedAnnuity": "survivor_share certain_years",
    "Increase": "kind rate share floor cap",
    "Cola": """compound wait_years start_age months_to_rise first_dollars service_before ad_hoc bank
        purchasing_power in_payment""",
    "InPayment": "wait_years months_to_rise bank purchasing_power",
    "Participation": """participation disabled_participation deferred_participation spouse_coverage never_medicare
        lapse retirees_covered spouses_covered""",
    "HealthTier": "coverage",
    "Coverage": """eligibility disabled_eligibility election goes_with start_age end_age years disabled_from_age
        covers_spouses spouse_continues medicare face_amount deferred death_in_service declined_at_a_loss pool""",
    "Terms": """claims age_factors further_claims premium trend premium_trend retiree_share spouse_share cap cap_trend
        stipend""",
    "TermsByLife": "spouse survivor",
    "Medicare": "age",
    "FurtherClaims": "claims trend",
    "DeferredCover": "eligibility start_age",
    "Pool": "actives spouses claims_share",
}
"""By the name of the section. One that is built on another has that one's keys too."""

NO_BEARING = {
    "Plan": """definitions format kind extends name assets funding gasb prior prior_measurement cost_groups changes
        rationale report forecast study published replication accepted""",
    "HealthPlan": "coverage",
    "Coverage": "extends",
    "Economy": "payroll_growth",
    "Method": "cost_method",
    "Group": "extends",
    "Tier": "extends includes excludes",
}
"""These change no member's values, or have done their work once the plan is read."""


def is_listed(keys: Mapping[str, str], section: type[Section], key: str) -> bool:
    return any(key in keys.get(each.__name__, "").split() for each in section.__mro__)


def keys_not_valued(plan: Plan) -> list[str]:
    """Those that the plan sets and the plain valuation knows nothing of."""
    return list(_unknown(plan, ""))


def _unknown(within: Any, path: str) -> Iterator[str]:
    if isinstance(within, Section):
        for key in sorted(within.model_fields_set):
            if is_listed(READ, type(within), key):
                yield from _unknown(getattr(within, key), f"{path}{key}.")
            elif not is_listed(NO_BEARING, type(within), key):
                yield path + key
    elif isinstance(within, dict):
        for key, value in within.items():
            yield from _unknown(value, f"{path}{key}.")
    elif isinstance(within, list):
        for number, value in enumerate(within, 1):
            yield from _unknown(value, f"{path[:-1]}[{number}].")
