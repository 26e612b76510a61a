"""Every benefit that an active can come to take."""

from dataclasses import replace
from typing import Any

import numpy as np

from valuation.engine.loops import arrays as a
from valuation.engine.provisions import formulas
from valuation.engine.provisions.amounts import ACCOUNT, BALANCE, EARNED, LAST_PAY, SERVICE, Price
from valuation.engine.provisions.benefit import Benefit, Payout, Stream, most_valuable, taken_by
from valuation.engine.provisions.forms import (
    Pension,
    at_death,
    deferral_death_benefits,
    elected,
    equivalent_factors,
    for_life,
    in_drop,
    paid_as,
    spouses_pension,
)
from valuation.engine.provisions.grid import AGE, Grid
from valuation.model.provisions.ancillary import DeathBenefit, DisabilityTerms
from valuation.model.provisions.payment import Form


def benefits_in_service(grid: Grid) -> list[Benefit]:
    tier, group = grid.setting.tier, grid.setting.group
    retiring = taken_by(grid.may_retire, _retirement(grid, for_life(grid.setting, "retiree")))
    leaving = _withdrawal(grid)
    withdrawing = taken_by(~grid.may_retire, leaving)
    # Where a member may either retire or withdraw, the rate decides which. Elsewhere eligibility at the exit does.
    separation, either = (a.RETIREMENT, a.WITHDRAWAL), grid.may_retire & grid.may_withdraw
    benefits = _on(separation, "retirement", taken_by(~either, retiring) if either.any() else retiring)
    benefits += _on(separation, "withdrawal", withdrawing)
    if either.any():
        benefits += _on((a.RETIREMENT,), "retirement", taken_by(either, retiring))
        benefits += _on((a.WITHDRAWAL,), "withdrawal", taken_by(either, leaving))
    if tier.drop and group.drop_entry is not None:
        stream = in_drop(for_life(grid.setting, "retiree"), tier.drop, tier.drop.years)
        benefits += _on((a.DROP_ENTRY,), "retirement", taken_by(grid.may_retire, _retirement(grid, stream)))

    if group.disability is not None:
        terms: dict[tuple[int, ...], DisabilityTerms | None] = {
            (a.DISABILITY, a.DUTY_DISABILITY): tier.disability
        }
        if tier.disability and tier.disability.duty:
            terms = {(a.DISABILITY,): tier.disability, (a.DUTY_DISABILITY,): tier.disability.duty}
        for causes, these in terms.items():
            covered = grid.has(these.service) if these else np.array(False)
            disabled = taken_by(covered, _disability(grid, these)) if these else []
            benefits += _on(causes, "disability", disabled + taken_by(~covered, retiring + withdrawing))

    deaths: dict[tuple[int, ...], str] = {(a.DEATH, a.DUTY_DEATH): "any"}
    if any(benefit.cause != "any" for benefit in tier.death):
        deaths = {(a.DEATH,): "ordinary", (a.DUTY_DEATH,): "duty"}
    for causes, cause in deaths.items():
        benefits += _on(
            causes, "death", _death(grid, [each for each in tier.death if each.cause in ("any", cause)])
        )
    return benefits


def _on(causes: tuple[int, ...], decrement: str, benefits: list[Benefit]) -> list[Benefit]:
    return [replace(benefit, causes=causes, decrement=decrement) for benefit in benefits]


def _pension(grid: Grid, name: str, amount: Any, payout: Payout) -> Pension:
    return Pension(name, amount, payout, formulas.cola_proration(grid.setting))


def _with_death_benefit(
    grid: Grid, pension: Pension, elections: dict[str, float], start_age: Any
) -> list[Benefit]:
    benefits = elected(pension, grid.setting, elections, start_age, BALANCE)
    if lump_sum := grid.setting.tier.retiree_death_benefit:
        benefits.append(Benefit("Retiree's death benefit", EARNED, at_death(pension.payout), lump_sum))
    return benefits


def _retirement(grid: Grid, stream: Stream) -> list[Benefit]:
    tier, group = grid.setting.tier, grid.setting.group
    name = "Pension through DROP" if stream.drop_years else "Retirement pension"
    reduction = formulas.retirement_factor(grid)

    def pension(with_account: bool) -> list[Benefit]:
        amount = formulas.pension(grid, AGE, reduction, with_account)
        return _with_death_benefit(grid, _pension(grid, name, amount, Payout(stream)), group.elections, AGE)

    benefits = pension(True)
    if tier.cash_balance and group.lump_sum_election:
        cashed = [
            Benefit("Account", ACCOUNT),
            *(pension(False) if tier.cash_balance.with_formula == "sum" else []),
        ]
        benefits = taken_by(1 - group.lump_sum_election, benefits) + taken_by(group.lump_sum_election, cashed)
    if supplement := tier.supplement:
        amount = EARNED * supplement.amount + SERVICE * supplement.dollars_per_year
        level = replace(stream, rises=Stream().rises, end_age=supplement.end_age)
        benefits.append(Benefit("Supplement", amount, Payout(level)))
    return benefits


def _vested_share(grid: Grid) -> Any:
    tier = grid.setting.tier
    share = grid.has(tier.vesting_years).astype(float)
    for step in tier.graded_vesting:
        share = np.maximum(share, grid.has(step.service) * step.share)
    return share


def _refund(grid: Grid) -> list[Benefit]:
    """The balance, or the vested part of a cash balance account if that is more."""
    has_account = grid.setting.tier.cash_balance is not None
    return [Benefit("Refund", np.maximum(BALANCE, ACCOUNT * _vested_share(grid)) if has_account else BALANCE)]


def _withdrawal(grid: Grid) -> list[Benefit]:
    setting, share, start_age = grid.setting, _vested_share(grid), grid.deferred_start
    payout = Payout(for_life(setting, "retiree"), deferred=True)
    raised: Any = 1.0
    if setting.tier.deferral and setting.tier.deferral.increase:
        # Only the formulas are raised: accounts earn interest instead, and dollar limits stay as they are.
        raised = Price(replace(payout, indexed=True)) / Price(payout)
    if setting.group.deferred_start_age is not None:
        raised = raised * formulas.retirement_factor(grid, start_age, (share > 0) & grid.may_withdraw)
    amount = formulas.pension(grid, start_age, raised) * (share if setting.tier.graded_vesting else 1.0)
    pension = _pension(grid, "Deferred pension", amount, payout)
    deferred = _with_death_benefit(grid, pension, setting.group.elections, start_age)
    deferred += deferral_death_benefits(pension, setting, BALANCE, start_age - AGE)
    deferred, vested, election = taken_by(share > 0, deferred), share > 0, setting.group.refund_election
    if election == "better":
        return most_valuable([_refund(grid), deferred])
    return taken_by(np.where(vested, election, 1.0), _refund(grid)) + taken_by(1 - election, deferred)


def _disability(grid: Grid, terms: DisabilityTerms) -> list[Benefit]:
    amount = formulas.pension(grid)
    if terms.minimum:
        amount = np.maximum(amount, formulas.average_pay(grid.setting) * terms.minimum * EARNED)
    pension = _pension(grid, "Disability pension", amount, Payout(for_life(grid.setting, "disabled")))
    return _with_death_benefit(grid, pension, grid.setting.group.disability_elections, AGE)


def _death(grid: Grid, provided: list[DeathBenefit]) -> list[Benefit]:
    def taken(open_to: list[DeathBenefit]) -> list[Benefit]:
        choices = [_death_benefit(grid, each) for each in open_to if not each.additional]
        on_top = [benefit for each in open_to if each.additional for benefit in _death_benefit(grid, each)]
        return most_valuable([_refund(grid), *choices]) + on_top

    to_anyone = [each for each in provided if not each.is_pension or each.payment_years]
    if len(to_anyone) == len(provided):
        return taken(provided)
    married = grid.setting.group.married_share or 0.0
    return taken_by(married, taken(provided)) + taken_by(1 - married, taken(to_anyone))


def _death_benefit(grid: Grid, terms: DeathBenefit) -> list[Benefit]:
    setting = grid.setting
    applies = grid.has(terms.service) & (grid.may_retire | (not terms.eligible_to_retire))
    most = np.inf if terms.maximum is None else terms.maximum
    if not terms.is_pension:
        fixed = EARNED * np.minimum(LAST_PAY * terms.pay_multiple + terms.lump_sum, most)
        amount = (
            np.minimum(fixed + BALANCE * terms.balance_multiple, most) if terms.balance_multiple else fixed
        )
        return taken_by(applies, [Benefit("Death benefit", amount)])
    payout = Payout(for_life(setting, "survivor"))
    amount = np.minimum(
        _death_pension(grid, terms, AGE, formulas.death_factor(grid) if terms.reduced else 1.0), most
    )
    if years := terms.payment_years:
        pension = _pension(grid, "Beneficiary's pension", amount, payout)
        return taken_by(applies, paid_as(pension, setting, certain_years=years, years=years))
    at_once = spouses_pension(_pension(grid, "Spouse's pension", amount, payout), setting)
    if not terms.deferred:
        return taken_by(applies, at_once)
    waits, start_age = applies & ~grid.may_retire, grid.earliest_age
    reduction = formulas.retirement_factor(grid, start_age, waits) if terms.reduced else 1.0
    amount = np.minimum(_death_pension(grid, terms, start_age, reduction), most)
    payout = replace(payout, deferred=True, to_spouse=True, after_death=True)
    later = spouses_pension(_pension(grid, "Spouse's pension, deferred", amount, payout), setting)
    return taken_by(applies & grid.may_retire, at_once) + taken_by(waits, later)


def _death_pension(grid: Grid, terms: DeathBenefit, start_age: Any, reduction: Any) -> Any:
    amount = formulas.pension(grid, start_age, reduction) * terms.pension_share
    if terms.reduced and not terms.payment_years:
        amount = (
            amount * equivalent_factors(grid.setting, Form(survivor_share=terms.pension_share))[start_age]
        )
    if terms.pay_share:
        amount = np.maximum(amount, formulas.average_pay(grid.setting) * terms.pay_share * EARNED)
    return amount
