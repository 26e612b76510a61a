"""A valuation's main results, for a terminal or a notebook."""

import math

from valuation.engine.valuation import Valuation
from valuation.funding.cost_methods import coming_pay
from valuation.funding.valuation import FundingValuation
from valuation.gasb.valuation import GasbValuation
from valuation.market.position import ratio
from valuation.model.words import capital, counted, long_date, percent
from valuation.report.formats import DOLLARS, PERCENT, RATE
from valuation.report.screen import aligned

_WITHOUT_MARKET = {
    "Liability (AAL, MVL)": "Liability (AAL)",
    "Funded ratio, North ratio": "Funded ratio",
    "Normal cost, MVΔAB": "Normal cost",
}


def title(valuation: Valuation) -> str:
    plan, members = valuation.plan, valuation.totals["members"]
    return f"{plan.name}: {counted(members, 'member')} as of {long_date(plan.valuation_date)}"


def accounts(gasb: GasbValuation) -> str:
    """The figures for the financial statements."""
    today, words = gasb.today, gasb.words

    def net(*liabilities: float) -> list[str]:
        return [DOLLARS(each - today.fiduciary_net_position) for each in liabilities]

    rows = [
        [f"{words.title}, at {long_date(today.measurement_date)}", "", "One point lower", "One point higher"],
        [capital(words.net_liability), *net(today.tpl), "", ""],
        ["  Discount rate", RATE(today.discount_rate), *net(gasb.tpl_at_lower_rate, gasb.tpl_at_higher_rate)],
    ]
    if gasb.tpl_at_lower_trend is not None and gasb.tpl_at_higher_trend is not None:
        rows.append(["  Trend", "", *net(gasb.tpl_at_lower_trend, gasb.tpl_at_higher_trend)])
    if today.pension_expense is None:
        return (
            f"{aligned(rows)}\nThe {words.expense} and deferrals need last year’s GASB figures, in `prior`."
        )
    rows.append([capital(words.expense), DOLLARS(today.pension_expense), "", ""])
    return aligned(rows)


def two_views(valuation: Valuation, funding: FundingValuation | None) -> list[list[str]]:
    totals = valuation.totals
    if valuation.market is None:
        totals = {**totals, "mvl": math.nan, "mv_delta_ab": math.nan}
    owed, cost = (valuation.aal, totals["mvl"]), (valuation.normal_cost, totals["mv_delta_ab"])
    rows = [
        ["", "Actuarial view", "Market view"],
        ["Discount rate", percent(valuation.plan.economy.investment_return), "Treasury curve"],
        ["Liability (AAL, MVL)", *map(DOLLARS, owed)],
    ]
    if funding:
        pairs = list(zip((funding.assets.actuarial_value, funding.assets.market_value), owed, strict=True))
        rows += [
            ["Assets", *(DOLLARS(assets) for assets, _ in pairs)],
            ["Unfunded liability", *(DOLLARS(liability - assets) for assets, liability in pairs)],
            ["Funded ratio, North ratio", *(PERCENT(ratio(assets, due)) for assets, due in pairs)],
        ]
    if payroll := totals["payroll"]:
        rows += [
            ["Normal cost, MVΔAB", *map(DOLLARS, cost)],
            ["  Percent of payroll", RATE(ratio(cost[0], coming_pay(totals))), RATE(cost[1] / payroll)],
        ]
    if funding and funding.determination:
        rows += [["Determined contribution", DOLLARS(funding.today.determined_contribution), ""]]
        if payroll:
            rows += [["  Percent of payroll", RATE(funding.today.determined_rate), ""]]
        if funding.determination.credits:
            rows += [["  After outside revenue", DOLLARS(funding.determination.due_from_employers), ""]]
    if valuation.market is None:
        return [[_WITHOUT_MARKET.get(label, label), actuarial] for label, actuarial, _ in rows]
    return rows
