"""A tier's provisions, one entry for each."""

from valuation.model.provisions.ancillary import DeathBenefit, Deferment, Disability, DisabilityTerms
from valuation.model.provisions.eligibility import EarlyRetirement, Membership
from valuation.model.provisions.payment import Drop, Supplement
from valuation.model.provisions.tier import Tier
from valuation.report.formats import listed, long_date, percent
from valuation.report.wording import pensions
from valuation.report.wording.phrases import any_of, clauses, dollars, rate, rule, sentences, years


def provisions(tier: Tier) -> dict[str, str]:
    has_pay = bool(tier.formulas or tier.disability or tier.death or tier.pay_cap or tier.final_pay_load)
    refund = "the contribution balance"
    if tier.cash_balance:
        refund += " (or the vested cash balance account, if more)"
    entries = {
        "Who belongs": tier.includes and _belonging(tier),
        "Pension": pensions.pension(tier),
        "Final average pay": has_pay and pensions.average_pay(tier),
        "Member contributions": (tier.member_contribution or tier.credited_interest) and _contributions(tier),
        "Normal retirement": sentences(any_of(map(rule, tier.normal_retirement))),
        "Early retirement": sentences(*map(_early, tier.early_retirements)),
        "Temporary supplement": tier.supplement and _supplement(tier.supplement),
        "Deferred retirement option (DROP)": tier.drop and _drop(tier.drop),
        "Vesting": _vesting(tier),
        "Leaving before retirement": _leaving(tier.deferral or Deferment(), refund),
        "Disability": tier.disability and _disability(tier.disability),
        "Death in service": _deaths(tier.death, refund),
        "Death after retirement": tier.retiree_death_benefit
        and f"A lump sum of {dollars(tier.retiree_death_benefit)}.",
        "Normal form": sentences(
            pensions.form(tier.normal_form),
            tier.normal_form.survivor_share and "the survivor’s share is valued for married members",
        ),
        "Optional forms": pensions.optional_forms(tier.forms),
        "Actuarial equivalence": pensions.uses_equivalence(tier) and pensions.equivalence(tier.equivalence),
        "Cost-of-living increases": tier.cola and pensions.cola(tier.cola),
        "Not provided": _left_out(tier),
    }
    return {label: words for label, words in entries.items() if isinstance(words, str) and words}


def _left_out(tier: Tier) -> str:
    present = {
        "member contributions": tier.member_contribution,
        "interest on contributions": tier.credited_interest or not tier.member_contribution,
        "a limit on the pension’s share of pay": not tier.formulas
        or any(each.max_fraction_of_pay is not None for each in tier.formulas),
        "early retirement": tier.early_retirements,
        "a disability pension (a disabled member is treated as retiring or leaving)": tier.disability,
        "a minimum disability pension": not tier.disability
        or tier.disability.minimum
        or tier.disability.duty,
        "a death benefit beyond the refund": tier.death,
        "optional forms of payment": tier.forms,
        "cost-of-living increases": tier.cola,
    }
    absent = [words for words, there in present.items() if not there]
    return sentences("; ".join(absent))


def _belonging(tier: Tier) -> str:
    return sentences(
        f"unless the census names a tier, members {any_of(map(_membership, tier.includes))}",
        tier.excludes and f"excluded are those {any_of(map(_membership, tier.excludes))}",
    )


def _membership(test: Membership) -> str:
    return clauses(
        test.hired_from and f"hired on or after {long_date(test.hired_from)}",
        test.hired_before and f"hired before {long_date(test.hired_before)}",
        test.on and f"who had reached {rule(test)} on {long_date(test.on)}",
        joiner=" and ",
    )


def _contributions(tier: Tier) -> str:
    interest = percent(tier.credited_interest) if tier.credited_interest else "no"
    return f"{percent(tier.member_contribution)} of pay, credited with {interest} interest."


def _early(early: EarlyRetirement) -> str:
    until = f"age {early.unreduced_age}" if early.unreduced_age else "the unreduced age"
    if early.factors:
        reduction = f"reduced to {rate(early.factors, 'a share')} of the full pension"
    elif early.actuarial:
        reduction = f"reduced to the value of the pension deferred to {until}"
    elif early.reduction_per_year:
        reduction = f"reduced by {percent(early.reduction_per_year)} for each year short of {until}"
    else:
        reduction = "not reduced"
    return f"{any_of(map(rule, early.eligibility))}: the pension is {reduction}"


def _supplement(supplement: Supplement) -> str:
    amount = clauses(
        supplement.amount and f"{dollars(supplement.amount)} a year",
        supplement.dollars_per_year
        and f"{dollars(supplement.dollars_per_year)} a year for each year of service",
        joiner=" plus ",
    )
    return sentences(f"{amount or 'nothing'}, from retirement to age {supplement.end_age}")


def _drop(drop: Drop) -> str:
    return sentences(
        f"open at {any_of(map(rule, drop.eligibility)) if drop.eligibility else 'normal retirement'}",
        f"the pension is fixed at entry, and {percent(drop.share)} of it is saved, "
        f"{'with' if drop.include_cola else 'without'} increases, at {percent(drop.interest)} interest",
        f"members are assumed to stay {years(drop.years)}",
    )


def _vesting(tier: Tier) -> str:
    steps = [f"{percent(step.share)} after {years(step.service)}" for step in tier.graded_vesting]
    full = f"after {years(tier.vesting_years)} of service" if tier.vesting_years else "at once"
    return sentences(listed([*steps, f"in full {full}"]))


def _leaving(deferral: Deferment, refund: str) -> str:
    if deferral.survivor_share:
        death = f"a spouse receives {percent(deferral.survivor_share)} of it if the member dies first"
    else:
        death = f"{'the contribution balance is refunded' if deferral.refund_at_death else 'nothing is paid'} on death"
    increase = deferral.increase
    rises = (
        f"it rises by {pensions.increase(increase)}"
        if increase and increase.kind != "none"
        else "it does not rise"
    )
    return sentences(
        f"{refund} or, if vested, the accrued pension from the unreduced age",
        f"until it starts, {rises}, and {death}",
    )


def _disability(disability: Disability) -> str:
    def terms(each: DisabilityTerms) -> str:
        service = f"with {years(each.service)} of service" if each.service else "with any service"
        least = each.minimum and f"and at least {percent(each.minimum)} of final average pay"
        return clauses(f"{service}, the accrued pension at once, unreduced", least)

    return sentences(terms(disability), disability.duty and f"in the line of duty: {terms(disability.duty)}")


def _deaths(benefits: list[DeathBenefit], refund: str) -> str:
    if not benefits:
        return sentences(refund)
    choice = f"the beneficiary takes the most valuable benefit that applies, or else {refund}"
    if all(each.additional for each in benefits):
        choice = f"{refund} is refunded"
    return sentences(*map(_death, benefits), choice)


def _death(benefit: DeathBenefit) -> str:
    when = clauses(
        {"duty": "in the line of duty", "ordinary": "other than in the line of duty"}.get(benefit.cause),
        benefit.service and f"with {years(benefit.service)} of service",
        benefit.eligible_to_retire and "if eligible to retire",
    )
    if benefit.is_pension:
        amount = clauses(
            benefit.pension_share
            and f"{percent(benefit.pension_share)} of the accrued pension"
            + f" (reduced as for retirement{'' if benefit.payment_years else ' on a joint annuity'})"
            * benefit.reduced,
            benefit.pay_share and f"{percent(benefit.pay_share)} of final average pay",
            joiner=" or, if more, ",
        )
        term = f"for {years(benefit.payment_years)}" if benefit.payment_years else "for life to a spouse"
        what = f"a pension {term} of {amount}"
        what += ", from when the member could first have retired" * benefit.deferred
    else:
        what = "a lump sum of " + clauses(
            benefit.lump_sum and dollars(benefit.lump_sum),
            benefit.pay_multiple and f"{benefit.pay_multiple:g} times the last year’s pay",
            benefit.balance_multiple and f"{benefit.balance_multiple:g} times the contribution balance",
            joiner=" plus ",
        )
    return clauses(
        when,
        what,
        benefit.maximum is not None and f"at most {dollars(benefit.maximum)}",
        benefit.additional and "on top of any other benefit",
    )
