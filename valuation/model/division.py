"""A plan divided into its cost groups: who is in each, and what assets each has."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from valuation.model.finance.assets import rounding
from valuation.model.finance.cost_groups import CostGroups
from valuation.model.finance.gasb import plainly_spaced
from valuation.model.finance.group_assets import Statement, divide
from valuation.model.members.census import Census
from valuation.model.plan import Plan, PriorValuation
from valuation.model.problems import Problems, reworded, suggest

KEY = "cost_groups"


@dataclass(frozen=True)
class Accounts:
    """Each group's statement, by its name."""

    year: dict[str, Statement]
    year_before: dict[str, Statement]
    measurement: dict[str, Statement]


def group_names(plan: Plan) -> list[str]:
    """In the order of the table of assets, or else of the census."""
    groups = plan.cost_groups
    assert groups
    if groups.assets:
        return groups.assets.names
    codes, labels = plan.census.codes(groups.by), _labels(plan.census, groups.by)
    return list(dict.fromkeys(labels[code] for code in np.unique(codes[codes >= 0])))


def places_in(census: Census, by: str, names: list[str]) -> np.ndarray:
    """Each record's group, as a place among `names`, or -1. Case and spacing do not count."""
    places = {name.casefold(): at for at, name in enumerate(names)}
    return np.array([*(places.get(label.casefold(), -1) for label in _labels(census, by)), -1])[
        census.codes(by)
    ]


def _labels(census: Census, by: str) -> list[str]:
    return (
        [plainly_spaced(str(each)) for each in census.records[by].cat.categories]
        if by in census.records
        else []
    )


def accounts_of(plan: Plan, names: list[str], shares: np.ndarray) -> Accounts:
    """`shares` are of the accrued liability, for assets that are divided by it."""
    groups, assets = plan.cost_groups, plan.assets
    assert groups and assets
    openings, before = _closing(plan.prior, gasb=False), {}
    if assets.year and assets.year_before and openings is not None:
        whole = Statement(assets.year.opening_market_value, assets.year_before)
        before = divide(
            whole, names, groups.year_before, (f"{KEY}.year_before", "assets.year_before"), openings
        )
        openings = {name: each.market_value for name, each in before.items()}
    whole, keys = Statement(assets.market_value, assets.year), (f"{KEY}.assets", "assets")
    year = divide(
        whole,
        names,
        groups.assets,
        keys,
        openings,
        groups.transfers,
        shares if groups.divide_assets else None,
    )
    measured, later = {}, plan.gasb and plan.gasb.measurement
    if groups.agent and later and later.market_value is not None:
        whole, keys = Statement(later.market_value, later.year), (f"{KEY}.measurement", "gasb.measurement")
        measured = divide(whole, names, groups.measurement, keys, _closing(plan.last_measured, gasb=True))
    return Accounts(year, before, measured)


def _closing(prior: PriorValuation | None, gasb: bool) -> Mapping[str, float] | None:
    records = prior.cost_groups if prior else {}
    if gasb:
        return {name: each.gasb.fiduciary_net_position for name, each in records.items() if each.gasb} or None
    return {name: each.market_value_of_assets or 0.0 for name, each in records.items()} or None


def check_cost_groups(plan: Plan, file: Path) -> None:
    """Raises InputError for groups that do not make up the plan."""
    with reworded(lambda each: replace(each, file=str(file))):
        if plan.cost_groups:
            _check(plan, plan.cost_groups)


def _check(plan: Plan, groups: CostGroups) -> None:
    problems = Problems()
    _check_sections(plan, groups, problems)
    problems.refuse_if_any()
    names = group_names(plan)
    _check_members(plan.census, groups, names, problems)
    named = {f"funding.{name}": [name] for name in groups.funding}
    named["transfers"] = [name for each in groups.transfers for name in (each.from_group, each.to_group)]
    named |= {key: table.names for key in ("year_before", "measurement") if (table := getattr(groups, key))}
    for key, listed in named.items():
        for name in dict.fromkeys(name for name in listed if name not in names):
            problems.add("", f"{KEY}.{key}", f'There is no cost group "{name}".', suggest(name, names))
    for name in groups.funding if plan.funding else ():
        assert plan.funding
        with problems.gathering():
            groups.funding_of(name, plan.funding)
    if plan.prior and plan.prior.cost_groups:
        _check_prior(plan.prior, problems)
    problems.refuse_if_any()
    accounts_of(plan, names, np.full(len(names), 1 / len(names)))


def _check_sections(plan: Plan, groups: CostGroups, problems: Problems) -> None:
    if not plan.funding:
        cure = "Add [assets] and [funding]; an empty [funding] takes the defaults."
        problems.add("", KEY, "Cost groups need the plan's assets and funding policy.", cure)
    if groups.by not in plan.census.records:
        cure = 'Add it, name the file\'s own as census.columns.cost_group, or set by = "group" or "tier".'
        problems.add("", f"{KEY}.by", "The census has no cost_group column.", cure)
    schedule = plan.funding and plan.funding.schedule
    in_dollars = {
        "funding.revenue": plan.funding and plan.funding.revenue,
        "funding.schedule.budgeted": schedule and schedule.budgeted,
        "funding.schedule.increase_dollars": schedule and schedule.increase_dollars,
        "funding.schedule.max_increase_dollars": schedule and schedule.max_increase_dollars,
    }
    for key in (key for key, stated in in_dollars.items() if stated):
        cure = f"Give each group's under [{KEY}.funding.NAME]."
        problems.add(
            "", key, "These dollars are the whole plan's, and each group has its own contribution.", cure
        )
    for key in ("employers", "paid_directly") if groups.agent and plan.gasb else ():
        if getattr(plan.gasb, key):
            fault = "In an agent plan each employer has its own account, so this key does not apply."
            problems.add(
                "", f"gasb.{key}", fault, f"Remove it, and give each employer's flows in {KEY}.assets."
            )
    stated = plan.gasb and plan.gasb.contributions_after_measurement
    if groups.agent and stated is not None:
        table = groups.measurement or groups.assets
        own = [each.contributions_after_measurement or 0.0 for each in table.rows] if table else []
        if abs(sum(own) - (stated or 0.0)) > rounding(len(own) + 1):
            fault = f"This is {stated:,.0f}, but the employers' own come to {sum(own):,.0f}."
            problems.add("", "gasb.contributions_after_measurement", fault, "Give it only by employer.")


def _check_members(census: Census, groups: CostGroups, names: list[str], problems: Problems) -> None:
    codes, labels = census.codes(groups.by), _labels(census, groups.by)
    for code in np.unique(codes[places_in(census, groups.by, names) < 0]):
        rows = np.flatnonzero(codes == code)
        first = census.records.iloc[rows[0]]
        where = f"{len(rows):,} of the records, such as row {first['row']} of {first['file']}"
        if code < 0:
            problems.add(
                "", f"{KEY}.by", f"The {groups.by} is empty in {where}.", "Put every member in a group."
            )
        else:
            fault = f'"{labels[code]}" has no row here, but is the {groups.by} of {where}.'
            problems.add("", f"{KEY}.assets", fault, f"Add its row. {suggest(labels[code], names)}")


def _check_prior(prior: PriorValuation, problems: Problems) -> None:
    records = prior.cost_groups
    for name, each in records.items():
        if each.valuation_date != prior.valuation_date:
            fault = f"It is at {each.valuation_date}, and the plan's at {prior.valuation_date}."
            problems.add(
                "", f"prior.{KEY}.{name}", fault, "Give the group's figures from the same valuation."
            )
    for key, label in (("aal", "aal"), ("assets_for_funding", "actuarial_value_of_assets")):
        parts, whole = sum(getattr(each, key) or 0.0 for each in records.values()), getattr(prior, key) or 0.0
        if abs(parts - whole) > rounding(len(records) + 1):
            fault = f"The groups' {label} comes to {parts:,.0f}, but the plan's was {whole:,.0f}."
            problems.add("", f"prior.{KEY}", fault, "List every group.")
