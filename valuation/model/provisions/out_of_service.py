"""The benefits of members who are no longer in service, from their census records."""

from dataclasses import replace
from math import ceil

from valuation.model.formulas import facts
from valuation.model.formulas.facts import AGE, record
from valuation.model.formulas.formula import Formula
from valuation.model.formulas.nodes import ONE, Node, floor, greatest, has_value, if_blank, nearest, when
from valuation.model.provisions.benefit import (
    FOR_LIFE,
    Annuity,
    Benefit,
    Kind,
    Payment,
    Role,
    either,
    most_valuable,
)
from valuation.model.provisions.forms import Pension
from valuation.model.provisions.scope import Scope
from valuation.model.provisions.tier import Tier

ROLES: dict[str, Role] = {
    "deferred": "retiree",
    "retired": "retiree",
    "drop": "retiree",
    "disabled": "disabled",
    "survivor": "survivor",
}


def given(column: str) -> Node:
    return if_blank(record(column), 0)


def scope_of_record(scope: Scope, tier: Tier, status: str) -> Scope:
    """Nothing accrues any more, so the names of an amount mean what the record says."""
    pension, service = scope("benefit"), facts.SERVICE_TODAY
    scope = scope.meaning(
        balance=given("contribution_balance"),
        account=given("account_balance"),
        accrued_pension=pension,
        reduced_pension=pension,
        counted_service=service,
        exit_service=service,
        earned=ONE,
    )
    scope = replace(scope, meanings={**scope.meanings, "cola_proration": lambda _: None})
    if status != "deferred":
        return scope
    if not isinstance(tier.vesting_years, Formula):
        # Without a record of service, the least that is vested stands in.
        scope = replace(scope, whole_years=if_blank(floor(service), ceil(tier.vesting_years)))
    return scope.starting_at(
        greatest(if_blank(floor(record("start_age")), tier.deferral.full_age(scope)), AGE)
    )


def benefits_out_of_service(scope: Scope, tier: Tier, status: str) -> list[Benefit]:
    """`scope` is the record's."""
    balance = given("contribution_balance")
    if status == "refund_due":
        return [Benefit(Kind.REFUND, "Refund", balance)]
    waits = status == "deferred"
    payment = Payment(_annuity(scope, tier, status), scope.start_age if waits else None)
    amount = scope.read(tier.inactive_pension, scope("benefit"))
    original = None if waits else when(given("original_benefit") > 0, record("original_benefit"), amount)
    pension = Pension(Kind.PENSION, "Pension", amount, payment, original)
    benefits, has_spouse = _as_recorded(scope, pension), given("survivor_share") > 0
    if waits:
        has_form = has_spouse | (nearest(given("certain_years")) > 0) | (given("payment_years") > 0)
        assumed = tier.elected(scope, pension, scope.group.elections)
        assumed += tier.deferral.on_death(scope, pension, tier.credited_interest)
        benefits = either(has_form, benefits, assumed)
    benefits.append(pension.cash_refund(given("refund_guarantee")))
    level = replace(payment, annuity=payment.annuity and payment.annuity.level())
    supplement = level.on(end_age=nearest(given("supplement_end_age")))
    benefits.append(Benefit(Kind.SUPPLEMENT, "Supplement", given("supplement"), supplement))
    if status != "survivor":
        benefits += tier.on_pensioners_death(scope, payment)
    benefits += further_in_census(scope, tier, payment, has_spouse)
    if status == "drop" and tier.drop:
        grown = (1 + scope.read(tier.drop.interest)) ** facts.DROP_YEARS_LEFT
        benefits.append(
            Benefit(
                Kind.LUMP_SUM,
                "DROP balance",
                given("drop_balance") * grown,
                Payment(due_in=facts.DROP_YEARS_LEFT),
            )
        )
    benefits = [part for each in benefits for part in each.as_insurances()]
    if waits and (scope.group.refund_election == "better" or "withdrawal" in scope.group.at_least_refund):
        return most_valuable([benefits, [Benefit(Kind.REFUND, "Refund", balance)]])
    return benefits


def further_in_census(scope: Scope, tier: Tier, payment: Payment, has_spouse: Node) -> list[Benefit]:
    married = when(has_spouse, 1, scope("married") * (payment.start_age is not None))
    return [
        benefit
        for key, further in tier.benefits.items()
        if further.in_payment is not None
        for benefit in further.in_census(key, scope, payment, married)
    ]


def _annuity(scope: Scope, tier: Tier, status: str) -> Annuity:
    drop = tier.drop if status == "drop" else None
    annuity = tier.for_life(scope, ROLES[status], increased=status == "deferred")
    if tier.cola and status != "deferred":
        annuity = tier.cola.applied_in_payment(annuity, scope, has_waited=not drop or drop.include_cola)
    # A member's own rate takes the place of the tier's.
    own = record("cola_rate")
    annuity = replace(annuity, increase_share=1 - has_value(own), own_rate=if_blank(own, 0))
    return drop.saved_up(annuity, scope, facts.DROP_YEARS_LEFT) if drop else annuity


def _as_recorded(scope: Scope, pension: Pension) -> list[Benefit]:
    """Terms in years are rounded to the nearest, but what has less than half a year to run is still owed."""
    certain_only, years = given("payment_years") > 0, greatest(nearest(given("payment_years")), 1)
    benefits = pension.paid_as(
        scope,
        spouse_only=given("survivor_share"),
        certain_years=when(certain_only, years, nearest(given("certain_years"))),
        years=when(certain_only, years, FOR_LIFE),
    )
    pops_up = (given("pop_up_benefit") > 0) & (scope("benefit") > 0)
    rise = when(pops_up, given("pop_up_benefit") / scope("benefit") - 1, 0)
    return benefits + replace(pension, kind=Kind.POP_UP, name="Pop-up").paid_as(scope, rise, both=0.0)
