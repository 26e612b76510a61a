"""A group's rates for a year in service, under a tier's rules."""

from dataclasses import dataclass

from valuation.model.formulas.facts import AGE
from valuation.model.formulas.nodes import ZERO, Node, least, when
from valuation.model.provisions.in_service import still_applies
from valuation.model.provisions.scope import Scope
from valuation.model.provisions.tier import Tier

FINAL_AGE = 80
"""All who are still in service leave at this age."""


@dataclass(frozen=True)
class Rates:
    """Before they are cut to add up to 1 at most. Each rests on age and whole years of service."""

    salary_increase: Node
    retirement: Node
    """With DROP entry, which is `drop_share` of it."""
    drop_share: Node
    withdrawal: Node
    disability: Node
    duty_disability_share: Node
    duty_death_share: Node


def rates_in_service(scope: Scope, tier: Tier) -> Rates:
    group, normal, may_retire = scope.group, scope("may_retire_unreduced"), scope("may_retire")
    retirement = scope.read(group.retirement)
    retirement = when(normal, retirement, when(may_retire, scope.read(group.early_retirement, retirement), 0))
    newly_eligible = normal & ~scope.a_year_before()("may_retire_unreduced")
    retirement = retirement + (newly_eligible & scope.read(group.first_eligibility_bump))
    drop_entry = tier.drop.is_open(scope) & scope.read(group.drop_entry) if tier.drop else ZERO

    withdrawal = scope.read(group.withdrawal)
    if select := group.select_withdrawal:
        withdrawal = when(scope("rate_service") < select.years, scope.read(select.rates), withdrawal)
    withdrawal = still_applies(scope, group.withdrawal_until) & withdrawal

    chooses, retiring = AGE < FINAL_AGE, retirement + drop_entry
    return Rates(
        salary_increase=scope.read(group.salary_increase),
        retirement=when(chooses, least(retiring, 1), may_retire),
        drop_share=chooses & ((drop_entry > 0) & drop_entry / retiring),
        withdrawal=when(chooses, withdrawal, ~may_retire),
        disability=still_applies(scope, group.disability_until) & scope.read(group.disability),
        duty_disability_share=scope.read(group.duty_disability_share),
        duty_death_share=scope.read(group.duty_death_share),
    )
