"""The methods and assumptions, as they were run."""

import json

import numpy as np

from valuation.model.group import Group
from valuation.model.plan import Plan
from valuation.model.rates import RateTable
from valuation.report.document import Block, Callout, Chapter, Terms
from valuation.report.exhibits import Column, Exhibit, row
from valuation.report.formats import YEAR, Format
from valuation.report.rate_tables import SEXES, rate_exhibits
from valuation.report.wording.assumptions import RATES, assumptions, economy, methods, rate_tables
from valuation.report.wording.phrases import name

RETIRING = ("retirement", "early_retirement", "first_eligibility_bump", "drop_entry")
SAMPLE_AGES = np.arange(30, 91, 10)
ROLES = {
    "employee": "Before retirement",
    "retiree": "Retirees",
    "disabled": "Disabled",
    "survivor": "Survivors",
}


def assumptions_chapter(plan: Plan) -> Chapter:
    blocks: list[Block] = [
        "These are the methods and assumptions as they were run. Beyond the ends of a table of rates, its "
        "end values hold."
    ]
    if overrides := plan.origin.overrides:
        changes = "; ".join(f"{key} = {json.dumps(to, default=str)}" for key, to in overrides.items())
        blocks.append(Callout("This run departs from the plan file", f"{changes}.", warning=True))
    blocks += [
        Terms(economy(plan), "Economic assumptions", sheet="Economic assumptions"),
        Terms(methods(plan.method), "Methods", sheet="Methods"),
    ]
    shown: list[RateTable] = []
    for key, group in plan.groups.items():
        owner = name(key) if len(plan.groups) > 1 else ""
        title = f"Demographic assumptions: {owner}" if owner else "Demographic assumptions"
        blocks.append(Terms(assumptions(group), title, sheet=f"Assumptions, {name(key)}"))
        blocks += _tables(group, owner, shown)
        blocks.append(_mortality(group, owner, plan))
    return Chapter("assumptions", "Methods and assumptions", blocks)


def _tables(group: Group, owner: str, shown: list[RateTable]) -> list[Exhibit]:
    """The group's tables, but for those in `shown`, which it adds to."""
    retiring: dict[str, RateTable] = {}
    others: dict[str, RateTable] = {}
    for tier, assumed in {"": group, **group.tiers}.items():
        for key, table in rate_tables(assumed).items():
            if not any(_same(table, each) for each in shown):
                shown.append(table)
                label = f"{RATES[key]}, {name(tier)}" if tier else RATES[key]
                (retiring if key in RETIRING else others)[label] = table
    return rate_exhibits("Rates", others, owner) + rate_exhibits("Retirement rates", retiring, owner)


def _same(one: RateTable, other: RateTable) -> bool:
    return one.source == other.source and np.array_equal(one.values, other.values, equal_nan=True)


def _mortality(group: Group, owner: str, plan: Plan) -> Exhibit:
    day = plan.valuation_date
    year = day.year + ((day.month, day.day) == (12, 31))
    columns = [Column(sex, Format("percent", 3), over) for over in ROLES.values() for sex in SEXES]
    rates = [group.mortality.rates(role, sex, SAMPLE_AGES, year) for role in ROLES for sex in (0, 1)]
    return Exhibit(
        f"Mortality rates in {year}" + f": {owner}" * bool(owner),
        [Column("Age", YEAR), *columns],
        [row(*line) for line in zip(SAMPLE_AGES, *rates, strict=True)],
        sheet=f"Mortality, {owner}" if owner else "Mortality",
    )
