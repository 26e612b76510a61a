"""The draft notes to the financial statements, and the notes to the ten-year schedules."""

from collections.abc import Sequence

from valuation.funding.valuation import FundingValuation
from valuation.gasb.valuation import GasbValuation
from valuation.model.plan import Plan
from valuation.model.words import counted, long_date, percent
from valuation.report.cells import sum_product, total
from valuation.report.document import Block, Heading, Terms
from valuation.report.exhibits import Column, Exhibit, column, row, total_row
from valuation.report.formats import COUNT, PERCENT, RATE
from valuation.report.wording import gasb_notes as notes
from valuation.report.wording.schedule_notes import changes_by_year, contribution_basis

_CLASSES = {
    "receiving": "Inactive members or beneficiaries now receiving benefits",
    "entitled": "Inactive members entitled to, but not yet receiving, benefits",
    "active": "Active members",
}


def note_blocks(plan: Plan, funding: FundingValuation | None, gasb: GasbValuation) -> list[Block]:
    blocks = plan_notes(plan, funding, gasb)
    introduction = (
        f"With the exhibits above, these drafts are the notes on {gasb.words.benefits}. {gaps_in(blocks)}"
    )
    return [Heading("Draft notes to the financial statements"), introduction, *blocks]


def plan_notes(plan: Plan, funding: FundingValuation | None, gasb: GasbValuation) -> list[Block]:
    """Those that every employer shares."""
    blocks: list[Block] = [
        Terms(notes.description(plan, gasb), "Plan description", sheet="Note, the plan"),
        _membership(plan, gasb),
        Terms(notes.benefits(plan), "Benefits provided", sheet="Note, benefits"),
        Terms(notes.contributions(plan, funding, gasb), "Contributions", sheet="Note, contributions"),
        Terms(
            notes.measurement(plan, gasb),
            "Actuarial assumptions and discount rate",
            sheet="Note, assumptions",
        ),
    ]
    if gasb.words.trust:
        blocks += [
            Terms(notes.investments(plan, gasb), "Investments", sheet="Note, investments"),
            *_allocation(plan, gasb),
        ]
    return blocks


def gaps_in(blocks: Sequence[Block]) -> str:
    gaps = sum(
        text.count(notes.GAP) for each in blocks if isinstance(each, Terms) for text in each.entries.values()
    )
    if not gaps:
        return "The preparer of the statements answers for their wording."
    return f"They have {counted(gaps, 'gap')} for the preparer to fill, each in square brackets."


def schedule_notes(plan: Plan, funding: FundingValuation | None, gasb: GasbValuation) -> list[Block]:
    blocks: list[Block] = []
    if changes := changes_by_year(gasb):
        blocks.append(Terms(changes, "Notes to the schedules: each year’s changes", sheet="Note, changes"))
    if gasb.words.trust and gasb.today.determined_contribution is not None:
        title = "Notes to the schedules: the basis of the latest determined contribution"
        blocks.append(Terms(contribution_basis(plan, funding, gasb), title, sheet="Note, contribution basis"))
    return blocks


def _membership(plan: Plan, gasb: GasbValuation) -> Exhibit:
    rows = [row(label, gasb.membership[key]) for key, label in _CLASSES.items()]
    remarks = {
        "drop": "Members in the DROP count as receiving benefits.",
        "refund_due": "Those entitled include former members who are due only a refund.",
    }
    if not gasb.words.of_pensions:
        remarks = {
            "retired": "Only members who have cover, or may come to have it, are counted. Their spouses are not.",
            "drop": "Members in the DROP count as active.",
        }
    return Exhibit(
        "Plan membership",
        ["", Column(long_date(plan.valuation_date), COUNT)],
        [*rows, total_row("Total", rows)],
        notes=[text for status, text in remarks.items() if plan.census.has_status(status).any()],
        sheet="Note, membership",
    )


def _allocation(plan: Plan, gasb: GasbValuation) -> list[Block]:
    stated = gasb.settings.notes
    if not stated.asset_classes:
        return []
    rows = [row(name, each.target, each.real_return) for name, each in stated.asset_classes.items()]
    known = all(each.real_return is not None for each in stated.asset_classes.values())
    average = sum_product(column(rows, 1), column(rows, 2)) if known else None
    kind = f"{stated.real_returns} " if stated.real_returns else ""
    return [
        Exhibit(
            "Target allocation and expected returns",
            ["Asset class", Column("Target", PERCENT), Column("Expected real return", RATE)],
            [*rows, row("Total, and weighted average", total(column(rows, 1)), average, style="total")],
            notes=[
                f"These are long-term {kind}returns above inflation, which is assumed to be "
                f"{percent(plan.economy.inflation)}. The "
                f"long-term expected return on the whole is {percent(gasb.depletion.expected_return)}."
            ],
            sheet="Note, allocation",
        )
    ]
