"""What trustees must know, and the actuarial and the market view side by side, each beside last year's."""

from collections.abc import Sequence
from datetime import date

from valuation.engine.covered import covered_lives
from valuation.engine.valuation import Valuation
from valuation.funding.cost_methods import coming_pay
from valuation.funding.valuation import FundingValuation
from valuation.gasb.valuation import GasbValuation
from valuation.gasb.vocabulary import words_for
from valuation.market.measures import MarketMeasures
from valuation.model.finance.prior_year import PriorYear
from valuation.model.fiscal_year import fiscal_year
from valuation.model.members.census import PENSIONERS
from valuation.model.plan import Plan
from valuation.model.words import capital, counted, long_date, percent, sentences
from valuation.report.cells import Cell
from valuation.report.document import Block, Bullets, Callout, Chapter, KeyFigures
from valuation.report.exhibits import Column, Exhibit, Style, row
from valuation.report.figures import Figures
from valuation.report.findings import Finding
from valuation.report.formats import COUNT, MONEY, PERCENT, RATE, YEARS, Format, Value
from valuation.report.wording.assumptions import COST_METHODS, METHODS

_BOTH_VIEWS = {
    "title": "Two views of the plan",
    "owed": "Liability: AAL and MVL",
    "assets": "Assets: actuarial and market value",
    "ratio": "Funded ratio and North ratio",
    "cost": "A year’s benefits: normal cost and MVΔAB",
}
_ONE_VIEW = {
    "title": "Funded status",
    "owed": "Actuarial accrued liability (AAL)",
    "assets": "Actuarial value of assets",
    "ratio": "Funded ratio",
    "cost": "Normal cost",
}


def summary_chapter(
    valuation: Valuation,
    figures: Figures,
    funding: FundingValuation | None,
    gasb: GasbValuation | None,
    measures: MarketMeasures | None,
    warnings: int = 0,
    findings: Sequence[Finding] = (),
) -> Chapter:
    caution = f" Read these figures with the {counted(warnings, 'warning')} in the next section."
    blocks: list[Block] = [
        _key_figures(valuation, funding),
        headline(valuation, funding) + determined(funding) + (caution if warnings else ""),
        *_findings(findings),
        _two_views(valuation, figures, measures),
        _other_results(valuation, figures, funding, gasb),
    ]
    return Chapter("summary", "Summary of results", blocks)


def _findings(findings: Sequence[Finding]) -> list[Block]:
    if not findings:
        return []
    title = "What trustees should know"
    grave = " ".join(each.message for each in findings if each.is_grave)
    others = [each.message for each in findings if not each.is_grave]
    return [
        *([Callout(title, grave, warning=True)] if grave else []),
        *([Bullets(others)] if len(others) > 1 else others),
        Exhibit(
            title, ["Finding"], [row(each.message) for each in findings], sheet="Findings", only="workbook"
        ),
    ]


def shows_market(plan: Plan) -> bool:
    """The letter and the summary quote the market value only if the report goes on to explain it."""
    return plan.market.measured and "market_value" not in plan.report.leave_out


def headline(valuation: Valuation, funding: FundingValuation | None) -> str:
    totals, rate = valuation.totals, percent(valuation.plan.economy.investment_return)
    basis = "Counting on a return" if words_for(valuation.plan).invested else "At a discount rate"
    words = f"{basis} of {rate} a year, the plan’s accrued liability is {MONEY(valuation.aal)}"
    if funding:
        assets = funding.assets.actuarial_value
        smoothed = ", at their actuarial value," if assets != funding.assets.market_value else ""
        words += f", and its assets{smoothed} {_against(assets, valuation.aal)}"
        if valuation.aal > 0:
            words += f": it is {PERCENT(assets / valuation.aal)} funded"
    if not shows_market(valuation.plan):
        return f"{words}."
    words += f". At Treasury and TIPS rates, the benefits earned so far are worth {MONEY(totals['mvl'])}"
    if funding:
        at_market = " at market" if smoothed else ""
        words += f", and the assets{at_market} {_against(funding.assets.market_value, totals['mvl'])}"
    return f"{words}. The first view is a budget; the second is a price."


def determined(funding: FundingValuation | None) -> str:
    """A sentence to follow the headline, or nothing for a plan with no funding policy."""
    if not (funding and funding.determination):
        return ""
    today = funding.today
    share = f", or {RATE(today.determined_rate)} of payroll" if today.determined_rate is not None else ""
    return (
        " The actuarially determined contribution for the year ending "
        f"{long_date(funding.determination.year_end)} is {MONEY(today.determined_contribution)}{share}."
    )


def _against(assets: float, liability: float) -> str:
    gap = MONEY(abs(assets - liability))
    return f"fall {gap} short" if assets < liability else f"exceed that by {gap}"


def _key_figures(valuation: Valuation, funding: FundingValuation | None) -> KeyFigures:
    totals = valuation.totals
    tiles = [
        (
            "Accrued liability",
            MONEY(valuation.aal),
            f"at the {percent(valuation.plan.economy.investment_return)} {words_for(valuation.plan).rate}",
        ),
    ]
    if funding:
        funded = Cell(funding.assets.actuarial_value) / valuation.aal
        tiles.append(("Funded ratio", PERCENT(funded.value), "on actuarial assets"))
    elif totals["payroll"]:
        tiles.append(("Normal cost", MONEY(valuation.normal_cost), "for the coming year"))
    if shows_market(valuation.plan):
        tiles.append(("Market liability", MONEY(totals["mvl"]), "at Treasury and TIPS rates"))
        if funding:
            tiles.append(("North ratio", PERCENT(totals["north_ratio"]), "on assets at market"))
        elif totals["payroll"]:
            tiles.append(("MVΔAB", MONEY(totals["mv_delta_ab"]), "the year’s benefits at market"))
    elif funding:
        unfunded = valuation.aal - funding.assets.actuarial_value
        tiles.append(("Unfunded liability", MONEY(unfunded), "on actuarial assets"))
        if funding.determination:
            tiles.append(("Contribution", MONEY(funding.today.determined_contribution), "as determined"))
    else:
        tiles.append(("All future benefits", MONEY(totals["pvfb"]), "their present value"))
    return KeyFigures(tiles)


def _two_views(valuation: Valuation, figures: Figures, measures: MarketMeasures | None) -> Exhibit:
    plan, totals, prior = valuation.plan, figures.totals, valuation.plan.prior
    both, blank = shows_market(plan), Cell(None)
    # Each view is (liability, assets, a year's benefits, payroll).
    views = [
        [
            totals[figures.aal],
            figures.actuarial_value_of_assets,
            totals[figures.normal_cost],
            Cell(coming_pay(valuation.totals)),
        ],
        [
            totals.get("mvl", blank),
            figures.market_value_of_assets,
            totals.get("mv_delta_ab", blank),
            totals["payroll"],
        ],
    ]
    rates: list[Cell | str] = [Cell(plan.economy.investment_return), "Treasury curve"]
    columns = [Column("Actuarial view"), Column("Market view")]
    if prior:
        at_market = prior.totals.get("mvl"), prior.market_value_of_assets, prior.totals.get("mv_delta_ab")
        views.insert(
            1,
            list(
                map(
                    Cell,
                    (
                        prior.aal,
                        prior.assets_for_funding,
                        prior.normal_cost,
                        coming_pay(prior.totals) or prior.payroll,
                    ),
                )
            ),
        )
        views.append(list(map(Cell, (*at_market, prior.payroll))))
        rates = [rates[0], Cell(prior.investment_return), "Treasury", "Treasury"]
        columns = [
            Column(year, over=view.title) for view in columns for year in _years(plan.valuation_date, prior)
        ]
    labels = _BOTH_VIEWS
    if not both:
        half, labels, measures = len(views) // 2, _ONE_VIEW, None
        views, rates = views[:half], rates[:half]
        columns = [Column(head) for head in _heads(plan)]
    owed, assets, cost, payroll = zip(*views, strict=True)
    rows = [row("Discount rate", *rates, format=RATE), row(labels["owed"], *owed)]
    if plan.assets:
        rows += [
            row(labels["assets"], *assets),
            row("Unfunded liability", *(a - b for a, b in zip(owed, assets, strict=True)), style="subtotal"),
            row(labels["ratio"], *_ratios(assets, owed), format=PERCENT, style="total"),
        ]
    if "active" in figures.by_status:
        rows += [
            row(labels["cost"], *cost),
            row("Percent of payroll", *_ratios(cost, payroll), format=RATE, style="detail"),
        ]
    method = METHODS[valuation.method_prefix].lower()
    notes = [
        sentences(
            f"the {'actuarial view' if both else 'liability'} is by the {method} method",
            prior
            and prior.cost_method not in (None, plan.method.cost_method)
            and f"last year the plan funded on the {COST_METHODS[str(prior.cost_method)]} method",
            valuation.totals["payroll"]
            and f"the normal cost’s percentage is of {MONEY(coming_pay(valuation.totals))}, the present value of "
            "the year’s expected pay"
            + both * ", and MVΔAB’s is of the whole payroll",
            measures
            and f"the Treasury curve is equivalent to {RATE(measures.sensitivity.single_equivalent_rate)}",
            measures
            and measures.cola_option_value
            and "valuing COLA caps and floors as options would change the MVL by "
            f"{MONEY(measures.cola_option_value)}",
            *(plan.market.notes if both else ()),
            not plan.market.measured and "the market value of the liabilities was not measured",
        )
    ]
    return Exhibit(labels["title"], ["", *columns], rows, notes, sheet="Summary")


def _other_results(
    valuation: Valuation, figures: Figures, funding: FundingValuation | None, gasb: GasbValuation | None
) -> Exhibit:
    plan, prior = valuation.plan, valuation.plan.prior
    rows = []

    def add(
        label: str, now: Cell | Value, then: Cell | Value, format: Format = MONEY, style: Style = "plain"
    ) -> None:
        rows.append(row(label, now, *([then] if prior else []), format=format, style=style))

    def both(name: str, now: object, then: object = prior) -> tuple[Value, Value]:
        return getattr(now, name), getattr(then, name, None)

    if funding and (policy := funding.determination):
        today = funding.today
        add(
            "Actuarially determined employer contribution",
            *both("determined_contribution", today),
            style="total",
        )
        add("Percent of payroll", *both("determined_rate", today), RATE, "detail")
        add("For the year ending", *both("determined_for", today), style="detail")
        if policy.statutory:
            paid = both("statutory_contribution", policy.summary, prior and prior.contribution)
            add("Statutory employer contribution", *paid, style="total")
        if policy.outlook_as_paid:
            years = both("years_to_full_funding", policy.summary, prior and prior.contribution)
            at_rate = " at the statutory rate" if policy.statutory else ""
            add(f"Years to full funding{at_rate}", *years, YEARS)
    if funding and funding.today.market_return is not None:
        add("Return on the market value of assets", *both("market_return", funding.today), RATE)
    if gasb:
        words, last = gasb.words, prior.gasb if prior else None
        later = f", at {long_date(gasb.today.measurement_date)}" * bool(gasb.roll_forward.years)
        add(f"{capital(words.net_liability)} ({words.title}){later}", *both("npl", gasb.today, last))
        add(
            f"{capital(words.expense)} (GASB {words.statements[-1]})",
            *both("pension_expense", gasb.today, last),
        )
    before, active = prior.totals if prior else {}, figures.active("members")
    was_active = Cell(
        prior.by_status.get("active", {}).get("members", prior.active_members) if prior else None
    )
    add("Active members", active, was_active, COUNT)
    add(
        figures.words.inactives,
        figures.totals["members"] - active,
        Cell(before.get("members")) - was_active,
        COUNT,
    )
    if covered := covered_lives(valuation):
        retirees = covered.members[plan.census.has_status(*PENSIONERS)].sum()
        add("Retirees and survivors with cover", retirees, "", COUNT, "detail")
        first = valuation.cash_flows.iloc[0]
        add("Benefits expected in the coming year", first["projected"], "")
        if first["implicit_subsidy"]:
            add("Of which the implicit subsidy", first["implicit_subsidy"], "", style="detail")
    if "active" in figures.by_status:
        add("Payroll", figures.totals["payroll"], prior.payroll if prior else None)
        rates = valuation.totals["normal_cost_rate"], before.get("normal_cost_rate")
        add("Entry age normal cost rate, on expected pay", *rates, RATE)
    return Exhibit("Other results", ["", *_heads(plan)], rows)


def _heads(plan: Plan) -> list[str]:
    return _years(plan.valuation_date, plan.prior) if plan.prior else [long_date(plan.valuation_date)]


def _years(day: date, prior: PriorYear) -> list[str]:
    return [str(fiscal_year(each)) for each in (day, prior.valuation_date)]


def _ratios(tops: Sequence[Cell], bottoms: Sequence[Cell]) -> list[Cell]:
    return [top / bottom for top, bottom in zip(tops, bottoms, strict=True)]
