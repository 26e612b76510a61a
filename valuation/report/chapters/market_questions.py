"""Gold and Latter's three questions, answered from one plan's figures."""

from valuation.engine.valuation import Valuation
from valuation.market.position import Position
from valuation.report.cells import Cell
from valuation.report.document import Block, Callout
from valuation.report.exhibits import Exhibit, Row, heading, row
from valuation.report.formats import DOLLARS, MONEY, NUMBER, PERCENT

OWED = "What do future taxpayers owe?"
SECURE = "How secure are the benefits?"
EARNED = "What is a year’s accrual worth?"
NO_ASSETS = "The plan file gives no assets, so this cannot be answered."


def question_blocks(valuation: Valuation, position: Position) -> list[Block]:
    return [
        "A funding valuation sets a budget. The market value answers three other questions, which Gold and "
        "Latter (2009) put to every public plan.",
        Callout(OWED, _owed(valuation, position)),
        Callout(SECURE, _secure(valuation, position)),
        Callout(EARNED, _earned(valuation, position)),
        Exhibit(
            "The three questions in figures",
            ["", "Value"],
            _rows(valuation, position),
            sheet="Three questions",
            only="workbook",
        ),
    ]


def _owed(valuation: Valuation, position: Position) -> str:
    totals, deficit = valuation.totals, position.market_deficit
    worth = f"Benefits earned so far are worth {MONEY(totals['mvl'])} at market"
    if deficit is None:
        return f"{worth}. The plan file gives no assets to set against them."
    held = f"{worth}, and the plan holds {MONEY(totals['market_value_of_assets'])}."
    if deficit <= 0:
        return (
            f"{held} Future taxpayers owe nothing for work already done, and inherit a surplus of "
            f"{MONEY(-deficit)}."
        )
    size = f"{DOLLARS(position.deficit_per_member)} for each member"
    if position.deficit_to_payroll is not None:
        size += f", or {NUMBER(position.deficit_to_payroll)} times a year’s payroll"
    return (
        f"{held} The other {MONEY(deficit)} is the cost of work already done that falls on future "
        f"taxpayers, who will pay it in cash or by bearing investment risk. That is {size}."
    )


def _secure(valuation: Valuation, position: Position) -> str:
    north_ratio, inactives, actives = (
        valuation.totals["north_ratio"],
        position.inactive_coverage,
        position.active_coverage,
    )
    if north_ratio is None:
        return NO_ASSETS
    ratio = f"Assets would buy safe bonds for {PERCENT(north_ratio)} of the benefits earned: the North ratio."
    if north_ratio >= 1:
        return f"{ratio} Every benefit earned so far could be secured with no further contribution."
    order = ""
    if inactives is not None and actives is not None:
        order = " If retirees and other former employees were paid first, "
        if inactives < 1:
            order += (
                f"{PERCENT(inactives)} of their benefits would be covered, and none of the active members’."
            )
        else:
            order += f"all of their benefits would be covered, and {PERCENT(actives)} of the active members’."
    return f"{ratio}{order} The rest depends on future contributions and on returns from taking risk."


def _earned(valuation: Valuation, position: Position) -> str:
    if position.mv_delta_ab_rate is None:
        return "No member is at work, so no benefits are being earned."
    gap, paid = position.mv_delta_ab_less_normal_cost, position.member_contributions
    members = "Members contribute nothing, so all of it is pay beyond their salaries."
    if paid:
        members = f"Members will contribute {MONEY(paid)}, "
        if position.mv_delta_ab_less_members > 0:
            members += (
                f"which leaves {MONEY(position.mv_delta_ab_less_members)} of pay beyond their salaries."
            )
        else:
            members += "which is more than that."
    return (
        "The benefits that members will earn in the coming year are worth "
        f"{MONEY(valuation.totals['mv_delta_ab'])} at market (MVΔAB), or "
        f"{PERCENT(position.mv_delta_ab_rate)} of payroll. {members} The normal cost is "
        f"{MONEY(valuation.normal_cost)}, which is {MONEY(abs(gap))} {'less' if gap >= 0 else 'more'} than "
        "the year’s benefits are worth."
    )


def _rows(valuation: Valuation, position: Position) -> list[Row]:
    totals = valuation.totals
    mvl, assets, payroll, members, earned = (
        Cell(totals[name]) for name in ("mvl", "market_value_of_assets", "payroll", "members", "mv_delta_ab")
    )
    deficit, paid, normal_cost = (
        mvl - assets,
        Cell(position.member_contributions),
        Cell(valuation.normal_cost),
    )
    return [
        heading(OWED),
        row("MVL", mvl),
        row("Market value of assets", assets),
        row("Market deficit", deficit, style="subtotal"),
        row("Per member", deficit / members, format=DOLLARS, style="detail"),
        row("Over payroll", deficit / payroll, format=NUMBER, style="detail"),
        heading(SECURE),
        row("North ratio", assets / mvl, format=PERCENT),
        row("Covered for former employees, if paid first", position.inactive_coverage, format=PERCENT),
        row("Then covered for active members", position.active_coverage, format=PERCENT),
        heading(EARNED),
        row("MVΔAB", earned),
        row("Payroll", payroll),
        row("MVΔAB as a percent of payroll", earned / payroll, format=PERCENT),
        row("Member contributions", paid),
        row("MVΔAB less member contributions", earned - paid),
        row("Normal cost", normal_cost),
        row("MVΔAB less normal cost", earned - normal_cost),
    ]
