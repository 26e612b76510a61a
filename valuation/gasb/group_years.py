"""Each cost group's year-end: its GASB figures if it is an agent employer, and what it leaves for next year."""

from dataclasses import dataclass, replace
from typing import Any

from valuation.funding.valuation import GroupFunding
from valuation.gasb.next_year import carry_forward
from valuation.gasb.parts import note_part
from valuation.gasb.valuation import ONE_POINT, GasbValuation, value_gasb
from valuation.model.finance.prior_year import PriorYear
from valuation.model.plan import PriorValuation

GASB_SUMS = (
    "tpl",
    "fiduciary_net_position",
    "npl",
    "tpl_at_lower_rate",
    "tpl_at_higher_rate",
    "pension_expense",
)
_FUNDING_SUMS = (
    *("aal", "normal_cost", "market_value_of_assets", "actuarial_value_of_assets", "unfunded_liability"),
    *("determined_contribution", "due_from_employers"),
)


@dataclass(frozen=True, repr=False)
class GroupYear:
    """It holds no member's values, so that it is cheap to keep and to send between processes."""

    group: GroupFunding
    record: PriorYear
    figures: dict[str, Any]
    """As in results.json."""


def close_group(group: GroupFunding) -> tuple[GroupYear, GasbValuation | None]:
    valuation, funding = group.valuation, group.funding
    assert valuation
    if group.part_of:
        rate = valuation.plan.economy.investment_return
        note_part(valuation.assumed, *group.part_of, frozenset({rate - ONE_POINT, rate + ONE_POINT}))
    gasb = value_gasb(valuation, funding)
    totals = {**valuation.totals, **group.at_market}
    if totals["mvl"]:
        totals["north_ratio"] = funding.assets.market_value / totals["mvl"]
    record = carry_forward(valuation, funding, gasb)
    record = record.model_copy(update={"name": None, "totals": record.totals | group.at_market})
    figures = {
        "name": group.name,
        "totals": totals,
        "flows": funding.assets.year and funding.assets.year.model_dump(exclude={"dated_flows"}),
        "transfers": group.transfers,
        "funding": funding.as_json(),
        "gasb": gasb and gasb.as_json(),
    }
    light = replace(group, valuation=None, part_of=None, funding=replace(funding, changes=None))
    return GroupYear(light, record, figures), gasb


def groups_json(years: tuple[GroupYear, ...]) -> dict[str, Any] | None:
    if not years:
        return None
    groups = [each.figures for each in years]
    total = {key: sum(each["totals"][key] for each in groups) for key in ("members", "payroll")}
    total |= {key: sum(each["funding"][key] for each in groups) for key in _FUNDING_SUMS}
    for key in GASB_SUMS:
        known = [each["gasb"][key] for each in groups if each["gasb"] and each["gasb"][key] is not None]
        total[key] = sum(known) if known else None
    return {"groups": groups, "total": total}


def with_groups(record: PriorYear, years: tuple[GroupYear, ...]) -> PriorYear:
    if not years:
        return record
    groups = {each.group.name: each.record for each in years}
    return PriorValuation.model_construct(record.model_fields_set, **dict(record) | {"cost_groups": groups})
