"""A tier's further benefits, each of which the plan file states whole."""

from dataclasses import replace

from valuation.audit.annuities import LEVEL, Annuity, Rises, Saving
from valuation.audit.lives import LONGEST
from valuation.audit.pensions import Pensions
from valuation.model.provisions.further import FurtherBenefit
from valuation.model.provisions.increases import Increase


def is_for_spouse_at_death(benefit: FurtherBenefit) -> bool:
    return benefit.paid == "pension" and not benefit.certain_years


def annuity_of(benefit: FurtherBenefit, pensions: Pensions, role: str, cola: Rises) -> Annuity:
    """For the member's life, as far as the benefit's own terms let it run."""
    now, years = pensions.amounts.now, LONGEST
    if benefit.end_age is not None:
        years = max(0, now.whole(benefit.end_age) - pensions.amounts.start_age)
    if isinstance(benefit.increase, Increase):
        rises = Rises(benefit.increase)
    else:
        rises = {"cola": cola, "none": LEVEL}[benefit.increase]
    return Annuity(role, years=years, at_death=benefit.paid == "at_death", rises=rises, scale=benefit.scale)


def for_payee(benefit: FurtherBenefit, annuity: Annuity, married: float) -> list[tuple[float, Annuity]]:
    """Each share of the members, with the annuity that it has."""
    if benefit.payee == "spouse":
        return [(married, replace(annuity, both=0.0, member_alone=0.0, spouse_alone=1.0))]
    if benefit.survivor_share:
        return [(married, replace(annuity, spouse_alone=benefit.survivor_share)), (1 - married, annuity)]
    return [(1.0, annuity)]


def value_further(
    benefit: FurtherBenefit, pensions: Pensions, decrement: str, saving: Saving | None = None
) -> float:
    """For one who takes it. `pensions` start when the exit's own pension does, and `saving` is DROP's."""
    now = pensions.amounts.now
    if benefit.start_age is not None:
        pensions, saving = pensions.starting_at(max(now.whole(benefit.start_age), now.age)), None
    amounts = pensions.amounts
    amount = (
        amounts.benefit(benefit.amount)
        if benefit.attribution == "in_full"
        else amounts.attributed(benefit.amount)
    )
    if benefit.paid == "lump_sum":
        return amount * pensions.prices.basis.discount[now.t]

    died, drop = decrement == "death", now.tier.drop
    role = benefit.mortality or ("disabled" if decrement == "disability" else "retiree")
    if died and benefit.certain_years:
        pensions = pensions.starting_at(now.age)
    put_off = saving.years if saving and drop and not drop.include_cola else 0
    annuity = annuity_of(benefit, pensions, role, pensions.cola(died, put_off))
    if benefit.payment_years is not None:
        annuity = replace(annuity, years=min(annuity.years, now.whole(benefit.payment_years)))
    annuity = replace(annuity, certain_years=benefit.certain_years, saving=saving)
    if died and benefit.certain_years:
        return pensions.value(amount, replace(annuity, years=min(annuity.years, benefit.certain_years)))
    if died:
        return pensions.spouse_reaching() * pensions.to_spouse(amount, annuity)

    needs_spouse = benefit.payee == "spouse" or benefit.survivor_share
    married = now.rate(now.member.group.married_share) if needs_spouse else 0.0
    value = sum(share * pensions.value(amount, each) for share, each in for_payee(benefit, annuity, married))
    return pensions.reaching("employee" if decrement == "withdrawal" else role) * value
