"""A pension as the streams that pay it: forms of payment, increases, and what goes with it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from valuation.engine.provisions.benefit import Benefit, Payout, Rises, Stream, taken_by
from valuation.engine.provisions.equivalence import annuity_factors
from valuation.engine.provisions.increases import full_rises, rising_parts
from valuation.engine.provisions.setting import Setting
from valuation.model.provisions.payment import Drop, Form

CASH_REFUND_YEARS = 40


@dataclass(frozen=True, eq=False)
class Pension:
    """An annual amount, with the `payout` of its plainest form: for life, with the tier's full increases."""

    name: str
    amount: Any
    payout: Payout
    proration: Any = None
    original: Any = None

    @property
    def stream(self) -> Stream:
        return self.payout.stream or Stream()


def for_life(setting: Setting, role: str) -> Stream:
    return Stream(role, rises=full_rises(setting.tier.cola, role))


def paid_as(pension: Pension, setting: Setting, factor: Any = 1.0, **terms: Any) -> list[Benefit]:
    """The pension times `factor`, on a Stream's `terms`, in as many parts as its increases need."""
    stream = replace(pension.stream, **terms)
    parts = rising_parts(pension.amount, setting.tier.cola, stream.rises, pension.proration, pension.original)
    return [
        Benefit(pension.name, amount, replace(pension.payout, stream=replace(stream, rises=rises)), factor)
        for amount, rises in parts
    ]


def elected(
    pension: Pension, setting: Setting, elections: Mapping[str, float], start_age: Any, balance: Any
) -> list[Benefit]:
    """A future pension, in the forms that members are assumed to choose."""
    normal = setting.tier.normal_form
    married = (setting.group.married_share or 0.0) if normal.survivor_share else 1.0
    rest = max(1 - sum(elections.values()), 0.0)
    benefits = taken_by(rest * married, _in_form(pension, setting, normal, 1.0, balance))
    single = normal.model_copy(update={"survivor_share": 0.0})
    unmarried = replace(pension, name=f"{pension.name}, unmarried")
    benefits += taken_by(rest * (1 - married), _in_form(unmarried, setting, single, 1.0, balance))
    for name, share in elections.items():
        form = setting.tier.forms[name]
        if form.factor is None:
            factor = equivalent_factors(setting, form)[start_age]
        else:
            factor = by_age(form.factor, setting, start_age)
        chosen = replace(pension, name=f"{pension.name}, {name}")
        benefits += taken_by(share, _in_form(chosen, setting, form, factor, balance))
    return benefits


def by_age(table: Any, setting: Setting, age: Any) -> Any:
    """A table of factors, which the plan file has shown to be by sex and age alone, with no gap."""
    return table.at(sex=setting.sex, age=age)


def equivalent_factors(setting: Setting, form: Form) -> np.ndarray:
    """[age]: the amount in this form that is worth as much as 1 in the normal form. Cash refunds count as free."""
    normal = annuity_factors(setting, **form_terms(setting.tier.normal_form))
    popped_up = annuity_factors(setting, both=0.0) if form.pop_up else 0.0
    return (normal - popped_up) / (annuity_factors(setting, **form_terms(form)) - popped_up)


def form_terms(form: Form) -> dict[str, Any]:
    if form.payment_years:
        return {"certain_years": form.payment_years, "years": form.payment_years}
    return {"spouse_only": form.survivor_share, "certain_years": form.certain_years}


def _in_form(pension: Pension, setting: Setting, form: Form, factor: Any, balance: Any) -> list[Benefit]:
    benefits = paid_as(pension, setting, factor, **form_terms(form))
    if form.pop_up:
        benefits += paid_as(replace(pension, name=f"{pension.name}: pop-up"), setting, 1 - factor, both=0.0)
    if form.cash_refund:
        benefits += cash_refund(pension, factor * pension.amount, balance)
    return benefits


def cash_refund(pension: Pension, paid_yearly: Any, guarantee: Any) -> list[Benefit]:
    """At death, what the pension's first amount has not yet used up. Half of the last year's counts as paid."""
    return [
        Benefit(
            "Cash refund",
            np.maximum(guarantee - paid_yearly * (year + 0.5), 0.0),
            at_death(pension.payout, first_year=year, years=year + 1),
        )
        for year in range(CASH_REFUND_YEARS)
    ]


def at_death(payout: Payout, **terms: Any) -> Payout:
    """1 at the end of the year in which the member dies, once the pension of `payout` has started."""
    role = (payout.stream or Stream()).role
    return Payout(Stream(role, at_death=True, **terms), payout.deferred)


def deferral_death_benefits(
    pension: Pension, setting: Setting, balance: Any, years_deferred: Any
) -> list[Benefit]:
    deferral, interest = setting.tier.deferral, setting.tier.credited_interest
    if deferral and deferral.refund_at_death:
        # Cover from the exit for life, less the same from the pension's start.
        cover = Stream("employee", at_death=True, rises=Rises(own_rate=interest))
        name = "Refund on death in deferment"
        return [
            Benefit(name, balance, Payout(cover), 1 + interest),
            Benefit(
                f"{name}: less once started",
                balance,
                Payout(cover, deferred=True),
                -((1 + interest) ** (years_deferred + 1.0)),
            ),
        ]
    if deferral and deferral.survivor_share:
        to_spouse = replace(
            pension, name="Spouse's deferred pension", payout=replace(pension.payout, to_spouse=True)
        )
        share = deferral.survivor_share * (setting.group.married_share or 0.0)
        return spouses_pension(to_spouse, setting, share)
    return []


def spouses_pension(pension: Pension, setting: Setting, factor: Any = 1.0) -> list[Benefit]:
    rises = replace(pension.stream.rises, start_age=0)
    return paid_as(pension, setting, factor, member_is_dead=True, spouse_only=1.0, rises=rises)


def in_drop(stream: Stream, drop: Drop, years: Any) -> Stream:
    """The same pension, saved up for its first years."""
    wait_years = stream.rises.wait_years + (0 if drop.include_cola else years)
    rises = replace(stream.rises, wait_years=wait_years)
    return replace(stream, rises=rises, drop_years=years, drop_share=drop.share, drop_interest=drop.interest)
