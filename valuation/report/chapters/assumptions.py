"""The methods and assumptions, as they were run."""

import json
from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from valuation.funding.valuation import FundingValuation
from valuation.gasb.vocabulary import words_for
from valuation.model.assumptions.rates import RateTable
from valuation.model.fiscal_year import year_start
from valuation.model.plan import Plan
from valuation.model.words import clauses, listed, name
from valuation.report.chapters.cover import cost_blocks
from valuation.report.document import Block, Callout, Chapter, Terms
from valuation.report.exhibits import Column, Exhibit, heading, row
from valuation.report.formats import YEAR, Format
from valuation.report.rate_tables import SEXES, Labelled, rate_exhibits
from valuation.report.wording.assumptions import RATES, assumptions, economy, methods, rate_tables
from valuation.report.wording.cover import SHARES
from valuation.report.wording.idle import idle_notes
from valuation.report.wording.schedule_notes import funding_methods
from valuation.report.wording.shared_entries import shared_and_own

RETIRING = ("retirement", "early_retirement", "first_eligibility_bump", "drop_entry")
SAMPLE_AGES = np.arange(30, 91, 10)
ROLES = {
    "employee": "Before retirement",
    "retiree": "Retirees",
    "disabled": "Disabled",
    "survivor": "Survivors",
}


def assumptions_chapter(plan: Plan, funding: FundingValuation | None = None) -> Chapter:
    blocks: list[Block] = [
        "These are the methods and assumptions as they were run. Beyond the ends of a table of rates, its "
        "end values hold."
    ]
    if overrides := {key: to for key, to in plan.origin.overrides.items() if key.split(".")[0] != "report"}:
        changes = "; ".join(
            f"{key} = {json.dumps(to, default=str, ensure_ascii=False)}" for key, to in overrides.items()
        )
        blocks.append(Callout("This run departs from the plan file", f"{changes}.", warning=True))
    if idle := idle_notes(plan):
        blocks.append(
            Callout("Keys of the plan file that may not do what is meant", " ".join(idle), warning=True)
        )
    blocks += [
        Terms(economy(plan), "Economic assumptions", sheet="Economic assumptions"),
        Terms(
            methods(plan.method, words_for(plan)) | funding_methods(plan, funding), "Methods", sheet="Methods"
        ),
        *cost_blocks(plan),
    ]
    shared, own = shared_and_own({key: assumptions(group, plan.method) for key, group in plan.groups.items()})
    if shared:
        blocks.append(Terms(shared, "Every group, unless it says otherwise", sheet="Assumptions"))
    for key in plan.groups:
        title = f"Demographic assumptions: {name(key)}" if len(plan.groups) > 1 else "Demographic assumptions"
        blocks.append(
            Terms(own[key] or {"Assumptions": "As above."}, title, sheet=f"Assumptions, {name(key)}")
        )
    blocks += rate_exhibits("Rates", _tables(plan, [key for key in RATES if key not in RETIRING]))
    blocks += rate_exhibits("Retirement rates", _tables(plan, RETIRING))
    blocks += rate_exhibits("Marriage and elections", list(_shares(plan)))
    return Chapter("assumptions", "Methods and assumptions", [*blocks, _mortality(plan)])


def _tables(plan: Plan, keys: Sequence[str]) -> list[Labelled]:
    """Each table once, under the names of all who use it."""
    users: dict[tuple[str, tuple, bytes], tuple[RateTable, list[str]]] = {}
    for key, (owner, group) in product(keys, plan.groups.items()):
        for tier, assumed in {"": group, **group.tiers}.items():
            if isinstance(table := rate_tables(assumed).get(key), RateTable) and table.axes:
                whose = clauses(len(plan.groups) > 1 and name(owner), tier and f"({name(tier)})", joiner=" ")
                same = (key, table.axes + table.first, table.values.tobytes())
                _, names = users.setdefault(same, (table, []))
                names.append(whose)
    return [Labelled(RATES[key], listed(names), table) for (key, _, _), (table, names) in users.items()]


def _shares(plan: Plan) -> Iterator[Labelled]:
    for owner, group in plan.groups.items():
        for tier, assumed in {"": group, **group.tiers}.items():
            whose = clauses(len(plan.groups) > 1 and name(owner), tier and f"({name(tier)})", joiner=" ")
            shares = {
                "Married": None if tier else group.married_share,
                **{label: getattr(assumed, key, None) for key, label in SHARES.items()},
                "Leavers taking a refund": assumed.refund_election,
                "Retirees taking the account": assumed.lump_sum_election,
                **{f"Retirees taking {name(form)}": share for form, share in assumed.elections.items()},
                **{
                    f"Disabled taking {name(form)}": share
                    for form, share in assumed.disability_elections.items()
                },
            }
            yield from (
                Labelled(label, whose, each)
                for label, each in shares.items()
                if isinstance(each, RateTable) and each.axes
            )


def _mortality(plan: Plan) -> Exhibit:
    day, rows = plan.valuation_date, []
    year = year_start(day, 1).year
    for key, group in plan.groups.items():
        rates = [group.mortality.rates(role, sex, SAMPLE_AGES, year) for role in ROLES for sex in (0, 1)]
        if len(plan.groups) > 1:
            rows.append(heading(name(key)))
        rows += [row(*line) for line in zip(SAMPLE_AGES, *rates, strict=True)]
    columns = [Column(sex, Format("percent", 3), over) for over in ROLES.values() for sex in SEXES]
    return Exhibit(f"Mortality rates in {year}", [Column("Age", YEAR), *columns], rows, sheet="Mortality")
