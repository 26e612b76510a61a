"""The benefits of members who are no longer in service, from their census records."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from valuation.engine.basis import Floats
from valuation.engine.provisions.benefit import FOR_LIFE, Benefit, Payout, Rises, taken_by
from valuation.engine.provisions.forms import (
    Pension,
    at_death,
    cash_refund,
    deferral_death_benefits,
    elected,
    for_life,
    in_drop,
    paid_as,
)
from valuation.engine.provisions.setting import Setting

ROLE = {
    "deferred": "retiree",
    "retired": "retiree",
    "drop": "retiree",
    "disabled": "disabled",
    "survivor": "survivor",
}


@dataclass(frozen=True, eq=False)
class Pensioners:
    """Members of one setting and status. The terms, in `terms`, are what their streams depend on."""

    status: str
    terms: dict[str, Any]
    dollars: dict[str, Floats]


def benefits_out_of_service(setting: Setting, pensioners: Pensioners) -> list[Benefit]:
    status, terms, dollars = pensioners.status, pensioners.terms, pensioners.dollars
    if status == "refund_due":
        return [Benefit("Refund", dollars["contribution_balance"])]
    tier, benefit = setting.tier, dollars["benefit"]
    stream = for_life(setting, ROLE[status])
    waits_for_drop = status == "drop" and tier.drop is not None and not tier.drop.include_cola
    years_waited = 0 if waits_for_drop else terms["years_retired"]
    stream = replace(stream, rises=_own_rises(stream.rises, terms["cola_rate"], years_waited))
    if status == "drop" and tier.drop:
        stream = in_drop(stream, tier.drop, terms["drop_years"])
    original = (
        None
        if status == "deferred"
        else np.where(dollars["original_benefit"] > 0, dollars["original_benefit"], benefit)
    )
    pension = Pension("Pension", benefit, Payout(stream, deferred=status == "deferred"), original=original)
    benefits = _as_recorded(pension, setting, terms, dollars)
    if status == "deferred":
        balance = dollars["contribution_balance"]
        has_form = (terms["survivor_share"] > 0) | (terms["certain_years"] > 0) | (terms["payment_years"] > 0)
        assumed = elected(pension, setting, setting.group.elections, terms["age"] + terms["start"], balance)
        assumed += deferral_death_benefits(pension, setting, balance, terms["start"])
        benefits = taken_by(has_form, benefits) + taken_by(~has_form, assumed)
    if dollars["refund_guarantee"].any():
        benefits += cash_refund(pension, benefit, dollars["refund_guarantee"])
    if dollars["supplement"].any():
        level = replace(stream, rises=Rises(), end_age=terms["supplement_end_age"])
        benefits.append(Benefit("Supplement", dollars["supplement"], replace(pension.payout, stream=level)))
    if tier.retiree_death_benefit and status != "survivor":
        lump_sum = np.full(len(benefit), tier.retiree_death_benefit)
        benefits.append(Benefit("Retiree's death benefit", lump_sum, at_death(pension.payout)))
    if status == "drop" and tier.drop:
        balance = dollars["drop_balance"] * (1 + tier.drop.interest) ** terms["drop_years"]
        benefits.append(Benefit("DROP balance", balance))
    return benefits


def _own_rises(rises: Rises, cola_rate: Floats, years_waited: Any) -> Rises:
    """A member's own rate takes the place of the tier's, and part of the wait has run."""
    own = ~np.isnan(cola_rate)
    return replace(
        rises,
        share=np.where(own, 0.0, rises.share),
        own_rate=np.where(own, cola_rate, 0.0),
        wait_years=np.maximum(rises.wait_years - years_waited, 1),
    )


def _as_recorded(
    pension: Pension, setting: Setting, terms: dict[str, Any], dollars: dict[str, Floats]
) -> list[Benefit]:
    certain_only = terms["payment_years"] > 0
    benefits = paid_as(
        pension,
        setting,
        spouse_only=terms["survivor_share"],
        certain_years=np.where(certain_only, terms["payment_years"], terms["certain_years"]),
        years=np.where(certain_only, terms["payment_years"], FOR_LIFE),
    )
    pops_up = (dollars["pop_up_benefit"] > 0) & (pension.amount > 0)
    if pops_up.any():
        rise = np.where(pops_up, dollars["pop_up_benefit"] / np.where(pops_up, pension.amount, 1) - 1, 0.0)
        benefits += paid_as(replace(pension, name="Pop-up"), setting, rise, both=0.0)
    return benefits
