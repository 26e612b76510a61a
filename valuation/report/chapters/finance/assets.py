"""The chapter on assets: the year's changes, the actuarial value, and returns."""

from collections.abc import Sequence

from valuation.funding.assets import AssetValues
from valuation.funding.valuation import FundingValuation
from valuation.gasb.vocabulary import Vocabulary, words_for
from valuation.model.finance.assets import AssetYear, Smoothing
from valuation.model.finance.prior_year import FundingYear
from valuation.model.fiscal_year import fiscal_year, year_end
from valuation.model.plan import Plan
from valuation.model.words import long_date, percent
from valuation.report.cells import largest, smallest, total
from valuation.report.chapters.finance.checks import Checks
from valuation.report.charts import Lines
from valuation.report.document import Block, Chapter
from valuation.report.exhibits import Column, Exhibit, Row, column, heading, row, total_row
from valuation.report.formats import MONEY, PERCENT, RATE, TEXT

FLOWS = {
    "employer_contributions": ("Employer contributions", 1),
    "nonemployer_contributions": ("Contributions on employers’ behalf", 1),
    "member_contributions": ("Member contributions", 1),
    "investment_income": ("Net investment income", 1),
    "benefit_payments": ("", -1),
    "administrative_expenses": ("Administrative expenses", -1),
    "other": ("Other changes", 1),
}
"""Each flow's label, unless the vocabulary has it, and its sign in the assets."""
SELDOM = ("nonemployer_contributions", "other")


def flow_rows(years: Sequence[object], words: Vocabulary) -> dict[str, Row]:
    """A row for each flow, with a column for each year. Rare flows that are always 0 are left out."""
    rows, seldom = {}, SELDOM if words.of_pensions else (*SELDOM, "member_contributions")
    for key, (label, sign) in FLOWS.items():
        amounts = [getattr(year, key) for year in years]
        if key not in seldom or any(amounts):
            label = words.payments if key == "benefit_payments" else label
            rows[key] = row(label, *(amount and sign * amount for amount in amounts), style="detail")
    return rows


def implicit_note(year: AssetYear) -> list[str]:
    if not year.implicit_subsidy:
        return []
    return [
        f"The year’s benefit payments include an implicit subsidy of {MONEY(year.implicit_subsidy)}, which employers "
        "paid through the premiums of their active members."
    ]


def assets_chapter(plan: Plan, funding: FundingValuation | None, checks: Checks) -> Chapter:
    if funding is None or plan.assets is None:
        return Chapter("assets", "Assets", needs="It needs an [assets] section in the plan file.")
    assets, smoothing = funding.assets, plan.assets.smoothing
    if not (assets.year or smoothing):
        needs = (
            "It needs the year’s contributions, income and payments, under [assets.year] in the plan file."
        )
        return Chapter("assets", "Assets", needs=needs)

    blocks: list[Block] = [_opening(plan, assets)]
    if assets.year:
        blocks.append(_reconciliation(plan, assets.year, assets.market_value, checks))
    if smoothing and assets.opening:
        blocks += [_method(smoothing), _actuarial_value(plan, smoothing, assets, checks)]
    elif smoothing:
        blocks.append("There is no prior year to smooth from, so the actuarial value starts at market value.")
    blocks += _returns(funding.history)
    if funding.return_range and plan.funding and (portfolio := plan.funding.portfolio):
        low, middle, high = funding.return_range
        assumed = plan.economy.investment_return
        place = "above" if assumed > high else "below" if assumed < low else "within"
        blocks.append(
            f"The portfolio is expected to earn {percent(portfolio.mean)} in an average year, "
            f"with a standard deviation of {percent(portfolio.volatility)}. After the drag of that "
            f"volatility, and expenses, its compound return over 50 years is as likely as not to fall "
            f"between {PERCENT(low)} and {PERCENT(high)}, with a best estimate of {PERCENT(middle)} "
            f"(McCaulay’s rule). The assumed return of {percent(assumed)} is {place} that range."
        )
    return Chapter("assets", "Assets", blocks)


def _opening(plan: Plan, assets: AssetValues) -> str:
    text = (
        f"On {long_date(plan.valuation_date)} the assets had a market value of {MONEY(assets.market_value)}."
    )
    if assets.market_return is not None:
        text += f" They earned {PERCENT(assets.market_return)} in the year"
        text += f", against {percent(plan.prior.investment_return)} assumed." if plan.prior else "."
    if assets.actuarial_value != assets.market_value:
        text += f" Their actuarial value, on which contributions are set, is {MONEY(assets.actuarial_value)}."
    return text


def _reconciliation(plan: Plan, year: AssetYear, market_value: float, checks: Checks) -> Exhibit:
    last = plan.prior and plan.prior.plan and plan.prior.plan.assets and plan.prior.plan.assets.year
    if plan.assets and plan.assets.year_before:
        last = plan.assets.year_before
    years = [year, last] if last else [year]
    opening = row("Market value at the start of the year", *(each.opening_market_value for each in years))
    flows = []
    for key, line in flow_rows(years, words_for(plan)).items():
        flows += _payments(years) if key == "benefit_payments" and year.refunds is not None else [line]
    change = total_row("Net change", flows, style="subtotal")
    closing = total_row("Market value at the end of the year", [opening, change])
    closes = year_end(plan.valuation_date)
    checks.add("Assets reconcile to the market value", closing[1], market_value)
    return Exhibit(
        "Changes in the market value of assets",
        ["", *(str(fiscal_year(plan.valuation_date) - back) for back in range(len(years)))],
        [opening, *flows, change, closing],
        implicit_note(year),
        subtitle=f"Years ended {closes:%B} {closes.day}",
        sheet="Assets",
    )


def _payments(years: Sequence[AssetYear]) -> list[Row]:
    """A year that does not give its refunds has them among its benefits."""
    benefits = ((each.refunds or 0.0) - each.benefit_payments for each in years)
    return [
        row("Benefit payments", *benefits, style="detail"),
        row("Refunds of contributions", *(each.refunds and -each.refunds for each in years), style="detail"),
    ]


def _method(smoothing: Smoothing) -> str:
    text = {
        "market": "The actuarial value is the market value.",
        "layers": f"Each year’s investment gain or loss, measured against the assumed return on "
        f"{smoothing.expected_on} value, enters the actuarial value in equal parts over {smoothing.years} "
        "years.",
        "offsetting": "Each year’s investment gain or loss first cancels earlier ones of the opposite sign, "
        f"oldest first. What remains enters the actuarial value in equal parts over {smoothing.years} years.",
        "share_of_gap": "Last year’s actuarial value is carried forward at the assumed return, then moved "
        f"{percent(smoothing.share)} of the way to market value.",
    }[smoothing.method]
    if smoothing.corridor:
        text += " The result is held between {} and {} of market value.".format(
            *map(percent, smoothing.corridor)
        )
    return text


def _actuarial_value(plan: Plan, smoothing: Smoothing, assets: AssetValues, checks: Checks) -> Exhibit:
    assert assets.year and assets.opening and plan.prior
    smoothed, last, ending = assets.smoothed, assets.opening, fiscal_year(plan.valuation_date)
    income = row("Net investment income", assets.year.investment_income, "", style="detail")
    expected = row("Less income at the assumed return", -smoothed.expected_income, "", style="detail")
    market = row("Market value of assets", assets.market_value, last.market_value)

    layers: list[Row] = []
    if smoothing.method in ("layers", "offsetting"):
        by_year: dict[int, list[float | None]] = {}
        for back, values in enumerate((smoothed, last)):
            for amount, left in zip(values.deferred, values.years_left, strict=True):
                amounts = by_year.setdefault(ending - back + int(left), [None, None])
                amounts[back] = (amounts[back] or 0.0) - amount
        layers = [
            row(f"Recognized in full by {year}", *amounts, style="detail")
            for year, amounts in sorted(by_year.items())
        ]
    else:
        gaps = (-float(smoothed.deferred.sum()), last.actuarial_value - last.market_value)
        layers = [row("Gap to market value not yet closed", *gaps, style="detail")]
    rows = [market, heading("Losses (gains) not yet recognized"), *layers]
    value = total(column([market, *layers], 1))
    if smoothing.corridor:
        before = row(
            "Value before the corridor", value, total(column([market, *layers], 2)), style="subtotal"
        )
        low, high = (
            row(f"{percent(share)} of market value", market[1] * share, market[2] * share, style="detail")
            for share in smoothing.corridor
        )
        rows += [before, low, high]
        value = smallest(largest(before[1], low[1]), high[1])
    actuarial = row("Actuarial value of assets", value, last.actuarial_value, style="total")
    checks.add("The actuarial value of assets is as valued", actuarial[1], assets.actuarial_value)
    ratios = (actuarial[1] / market[1], actuarial[2] / market[2])
    return Exhibit(
        "Actuarial value of assets",
        ["", str(ending), str(ending - 1)],
        [
            *rows,
            actuarial,
            row("As a share of market value", *ratios, format=PERCENT),
            heading("The year’s investment result"),
            income,
            expected,
            total_row("Gain (loss)", [income, expected], style="subtotal"),
        ],
        sheet="Actuarial value",
    )


def _returns(history: Sequence[FundingYear]) -> list[Block]:
    assumed = {fiscal_year(year.valuation_date) + 1: year.investment_return for year in history}
    rows = [
        row(str(ending), assumed.get(ending), year.market_return, year.actuarial_return, format=RATE)
        for year in reversed(history)
        if year.market_return is not None and (ending := fiscal_year(year.valuation_date))
    ]
    if not rows:
        return []
    blocks: list[Block] = [
        Exhibit(
            "Returns on assets",
            [Column("Year", TEXT), "Assumed", "On market value", "On actuarial value"],
            rows,
            notes=["Income over the mean amount invested, with the year’s cash flow at mid-year."],
            sheet="Returns",
        )
    ]
    known = [year for year in history if year.market_value_of_assets and year.actuarial_value_of_assets]
    if len(known) > 2:
        series = {
            "Market value": [year.market_value_of_assets or 0.0 for year in known],
            "Actuarial value": [year.actuarial_value_of_assets or 0.0 for year in known],
            "Accrued liability": [year.aal for year in known],
        }
        years = [fiscal_year(year.valuation_date) for year in known]
        blocks.append(Lines("Assets and the accrued liability", years, series, dashed=["Accrued liability"]))
    return blocks
