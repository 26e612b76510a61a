"""The chapter on cost groups: each one's assets, liability, bases and contribution, and a total that ties."""

from collections.abc import Sequence
from typing import Any

from valuation.funding.valuation import FundingValuation
from valuation.gasb.group_years import GASB_SUMS, GroupYear
from valuation.gasb.vocabulary import Vocabulary, words_for
from valuation.model.plan import Plan
from valuation.model.words import capital, counted
from valuation.report.cells import Cell, total
from valuation.report.chapters.finance.appropriations import schedule_blocks
from valuation.report.chapters.finance.checks import Checks
from valuation.report.document import Block, Chapter
from valuation.report.exhibits import Column, Exhibit, Row, heading, row, total_row
from valuation.report.formats import COUNT, PERCENT, RATE

MOST_IN_FULL = 12
"""With more groups than this, only the workbook lists every base."""


def cost_groups_chapter(
    plan: Plan, funding: FundingValuation | None, years: Sequence[GroupYear], checks: Checks
) -> Chapter | None:
    if not (plan.cost_groups and funding and funding.determination):
        return None
    agent = plan.cost_groups.agent
    kind = "employer" if agent else "cost group"
    label = kind.capitalize()
    text = (
        f"The plan has {counted(len(years), kind)}. Each has its own assets, amortization bases and contribution, "
        "and the plan’s contribution is the sum of theirs. "
    )
    text += (
        "An employer’s assets pay only its own members’ benefits."
        if agent
        else "The division sets contributions only: all of the assets stand behind all of the benefits."
    )
    blocks: list[Block] = [
        text,
        _funded(label, funding, years, checks),
        _contributions(label, funding, years, checks),
    ]
    if all(each.figures["flows"] for each in years):
        blocks.append(_flows(plan, label, funding, years, checks))
    if any(each.figures["gasb"] for each in years):
        blocks.append(_gasb(years, words_for(plan)))
    blocks.append(_bases(label, years))
    for each in years if len(years) <= MOST_IN_FULL else ():
        own = each.group.funding
        if own.determination and own.determination.schedule:
            unfunded = own.methods[own.cost_method].unfunded_liability
            blocks.append(schedule_blocks(own.determination, unfunded, checks, each.group.name)[0])
    return Chapter("cost_groups", "Employers" if agent else "Cost groups", blocks)


def _with_ratio(label: str, rows: list[Row], top: int, bottom: int) -> Row:
    """The total of rows that end in a ratio."""
    sums = [total(each[at] for each in rows) for at in range(1, len(rows[0].cells) - 1)]
    return row(label, *sums, sums[top - 1] / sums[bottom - 1], style="total")


def _funded(label: str, funding: FundingValuation, years: Sequence[GroupYear], checks: Checks) -> Exhibit:
    rows = []
    for each in years:
        today = each.record
        aal, assets = Cell(today.aal), Cell(today.actuarial_value_of_assets)
        figures = (
            today.totals["members"],
            today.market_value_of_assets,
            aal,
            assets,
            aal - assets,
            assets / aal,
        )
        rows.append(row(each.group.name, *figures))
    whole, within = _with_ratio("The plan", rows, 4, 3), len(rows) + 10
    checks.add("The groups’ liabilities sum to the plan’s", whole[3], funding.today.aal)
    checks.add("The groups’ market values sum to the plan’s", whole[2], funding.assets.market_value, within)
    checks.add(
        "The groups’ actuarial values sum to the plan’s", whole[4], funding.assets.actuarial_value, within
    )
    columns: list[Column | str] = [
        label,
        Column("Members", COUNT),
        "Market value of assets",
        "Accrued liability",
    ]
    columns += ["Actuarial value of assets", "Unfunded liability", Column("Funded ratio", PERCENT)]
    notes = ["The plan’s actuarial value of assets is shared in proportion to market values."]
    return Exhibit(
        f"Funded status by {label.lower()}", columns, [*rows, whole], notes, sheet="Groups' funded status"
    )


def _contributions(
    label: str, funding: FundingValuation, years: Sequence[GroupYear], checks: Checks
) -> Exhibit:
    assert funding.determination
    policies = [policy for each in years if (policy := each.group.funding.determination)]
    floored = any(each.contribution.added_for_minimum >= 0.5 for each in policies)
    rows = []
    for each, policy in zip(years, policies, strict=True):
        asked, payroll = policy.contribution, Cell(policy.contribution.payroll)
        parts = [
            Cell(asked.normal_cost + asked.expenses),
            Cell(-asked.member_contributions),
            Cell(asked.amortization),
        ]
        parts += [Cell(asked.added_for_minimum)] * floored
        whole = total(parts)
        rows.append(row(each.group.name, payroll, *parts, whole, whole / payroll))
    sums = _with_ratio("The plan", rows, 5 + floored, 1)
    checks.add(
        "The groups’ contributions sum to the plan’s",
        sums[5 + floored],
        funding.today.determined_contribution or 0.0,
    )
    columns: list[Column | str] = [
        label,
        "Payroll",
        "Normal cost and expenses",
        "Member contributions",
        "Amortization",
    ]
    columns += [*["Added for a minimum"] * floored, "Determined contribution", Column("Of payroll", RATE)]
    notes = ["No contribution is below 0, so one group’s surplus does not lower another’s."] * floored
    return Exhibit(
        f"Contribution by {label.lower()}",
        columns,
        [*rows, sums],
        notes,
        subtitle=f"Year ending in {funding.determination.year_end.year}",
        sheet="Groups' contributions",
    )


def _flows(
    plan: Plan, label: str, funding: FundingValuation, years: Sequence[GroupYear], checks: Checks
) -> Exhibit:
    rows = []
    for each in years:
        year, moved = each.group.funding.assets.year, each.group.transfers
        assert year
        amounts = (
            year.opening_market_value,
            year.contributions,
            year.investment_income,
            -year.benefit_payments,
        )
        cells = [*map(Cell, amounts), Cell(year.other - moved - year.administrative_expenses), Cell(moved)]
        rows.append(row(each.group.name, *cells, total(cells)))
    whole = total_row("The plan", rows)
    checks.add("Transfers between groups cancel", whole[6], 0.0, len(rows) + 10)
    checks.add(
        "The groups’ flows lead to the plan’s assets",
        whole[7],
        funding.assets.market_value,
        5 * len(rows) + 10,
    )
    notes = ["Income and expenses that are not given by group are shared in proportion to mean balances."]
    if plan.cost_groups and plan.cost_groups.divide_assets:
        notes.append(
            "Market value is divided by accrued liability, and what that moves counts as a transfer."
        )
    columns = [label, "At the start", "Contributions", "Investment income", "Benefits", "Expenses and other"]
    return Exhibit(
        f"The year’s assets by {label.lower()}",
        [*columns, "Transfers", "At the end"],
        [*rows, whole],
        notes,
        sheet="Groups' assets",
    )


def _gasb(years: Sequence[GroupYear], words: Vocabulary) -> Exhibit:
    rows = []
    for each in years:
        figures: dict[str, Any] = each.figures["gasb"]
        tpl, held, _, lower, higher, expense = (Cell(figures[key]) for key in GASB_SUMS)
        rows.append(
            row(
                each.group.name,
                figures["discount_rate"],
                tpl,
                held,
                tpl - held,
                lower - held,
                higher - held,
                expense,
            )
        )
    net = capital(words.net_liability)
    return Exhibit(
        f"GASB {words.statements[-1]} by employer",
        [
            *(
                "Employer",
                Column("Discount rate", RATE),
                capital(words.total_liability),
                "Fiduciary net position",
            ),
            *(Column(title, over=net) for title in ("At that rate", "1 point lower", "1 point higher")),
            capital(words.expense),
        ],
        [*rows, total_row("All employers", rows, skip=[1])],
        [
            "Each employer has its own depletion test and discount rate. Its own report has its notes and schedules."
        ],
        sheet="GASB by employer",
    )


def _bases(label: str, years: Sequence[GroupYear]) -> Exhibit:
    rows, lines = [], []
    for each in years:
        own = [
            row(
                base["name"],
                base["balance"],
                base["payments_left"],
                base["determined_payment"],
                style="detail",
            )
            for base in each.figures["funding"]["bases"]
        ]
        rows += [heading(each.group.name), *own] if own else []
        lines += own
    return Exhibit(
        f"Amortization bases by {label.lower()}",
        ["Base", "Balance", Column("Payments left", COUNT), "Payment"],
        [*rows, total_row("The plan", lines, skip=[2])],
        sheet="Groups' bases",
        only="workbook" if len(years) > MOST_IN_FULL else None,
    )
