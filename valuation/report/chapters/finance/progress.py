"""The chapter on funding progress: the schedules of several years that a CAFR carries."""

from collections.abc import Sequence

from valuation.funding.pension_cost import PensionCost
from valuation.funding.valuation import FundingValuation
from valuation.gasb.vocabulary import Vocabulary
from valuation.model.finance.prior_year import FundingYear
from valuation.model.fiscal_year import fiscal_year
from valuation.model.words import capital
from valuation.report.cells import Cell, largest, smallest
from valuation.report.chapters.finance.pay_growth import raises_exhibit
from valuation.report.document import Block, Chapter, Heading
from valuation.report.exhibits import Column, Exhibit, Row, row, total_row
from valuation.report.formats import COUNT, NUMBER, PERCENT, TEXT

_YEAR = Column("Year", TEXT)


def progress_chapter(funding: FundingValuation | None, words: Vocabulary) -> Chapter:
    if funding is None:
        return Chapter("progress", "Funding progress", needs="It needs an [assets] section in the plan file.")
    years = funding.history[::-1]
    progress = progress_exhibit(years)
    blocks: list[Block] = [
        f"The funded ratio says how far the assets go toward the cost of past service, at the {words.rate}. "
        "Its trend tells more than its level, and it does not say whether the assets could settle the "
        "benefits today.",
        progress,
    ]
    if words.of_pensions:
        blocks += [
            Heading("Solvency test"),
            "The test sets the assets against three claims in turn: active members’ own contributions, the "
            "benefits of those who have retired or left, and the rest of the active members’ liability.",
            solvency_exhibit(years, progress.rows),
        ]
    blocks += [
        Heading("Maturity"),
        "As a plan matures, its assets and liability grow beside the payroll that supports them. A loss then "
        "costs more as a share of pay, and with more paid out than paid in there is less time to recover it.",
        _maturity(years, progress.rows, words.retiree),
    ]
    if words.of_pensions and (raises := raises_exhibit(years)):
        blocks += [Heading("Pay"), *raises]
    if words.of_pensions and funding.pension_cost:
        blocks += [
            Heading("Under GASB Statements 25 and 27"),
            "Statements 67 and 68 have replaced these measures. They are given for comparison with earlier "
            "reports and research. The annual required contribution (ARC) is the determined contribution, "
            "and the net pension obligation is what employers have fallen short of it, with interest.",
            _pension_cost(funding.pension_cost, years),
        ]
        if len(history := [year for year in years if year.required_contribution is not None]) > 1:
            blocks.append(_employer_contributions(history))
    return Chapter("progress", "Funding progress", blocks)


def progress_exhibit(years: Sequence[FundingYear]) -> Exhibit:
    rows = []
    for year in years:
        assets, aal, payroll = Cell(year.actuarial_value_of_assets), Cell(year.aal), Cell(year.payroll)
        unfunded, at_market = aal - assets, Cell(year.market_value_of_assets) / aal
        label = str(fiscal_year(year.valuation_date))
        rows.append(row(label, assets, aal, unfunded, assets / aal, payroll, unfunded / payroll, at_market))
    return Exhibit(
        "Schedule of funding progress",
        [
            _YEAR,
            "Actuarial value of assets",
            "Accrued liability",
            "Unfunded liability",
            Column("Funded ratio", PERCENT),
            "Payroll",
            Column("Unfunded, of payroll", PERCENT),
            Column("Funded ratio at market value", PERCENT),
        ],
        rows,
        notes=[
            f"{fiscal_year(year.valuation_date)} had no valuation: its liability is the last one’s, rolled forward."
            for year in years
            if year.rolled_forward
        ],
        sheet="Funding progress",
    )


def solvency_exhibit(years: Sequence[FundingYear], progress: Sequence[Row]) -> Exhibit:
    rows, notes = [], []
    for year, line in zip(years, progress, strict=True):
        if year.inactive_liability is None or year.actuarial_value_of_assets is None:
            continue
        balances, inactive = Cell(year.contribution_balance), Cell(year.inactive_liability)
        ahead = inactive if year.contribution_balance is None else balances + inactive
        claims = [balances, inactive, line[2] - ahead]
        left = [
            line[1],
            line[1] if year.contribution_balance is None else line[1] - balances,
            line[1] - ahead,
        ]
        covered = [
            smallest(largest(assets / claim, 0), 1) if (claim.value or 0) > 0 else None
            for assets, claim in zip(left, claims, strict=True)
        ]
        rows.append(row(line[0].value, *claims, line[1], *covered))
        if year.contribution_balance is None:
            notes = ["For a year without active members’ balances, claim (1) is counted in claim (3)."]
    liability, covered_by = "Accrued liability", "Covered by assets"
    return Exhibit(
        "Solvency test",
        [
            _YEAR,
            Column("(1) Active members’ contributions", over=liability),
            Column("(2) Retired and inactive members", over=liability),
            Column("(3) Active members, employer-financed", over=liability),
            "Actuarial value of assets",
            *(Column(f"({claim})", PERCENT, over=covered_by) for claim in (1, 2, 3)),
        ],
        rows,
        notes,
        sheet="Solvency test",
    )


def _maturity(years: Sequence[FundingYear], progress: Sequence[Row], retiree: str) -> Exhibit:
    rows = []
    for year, line in zip(years, progress, strict=True):
        actives, pensioners = Cell(year.active_members), Cell(year.pensioners)
        market, aal, payroll = Cell(year.market_value_of_assets), line[2], line[5]
        shares = (
            year.inactive_liability / aal if year.inactive_liability else None,
            Cell(year.net_cash_flow) / market,
        )
        rows.append(
            row(
                line[0].value,
                actives,
                pensioners,
                actives / pensioners,
                market / payroll,
                aal / payroll,
                *shares,
            )
        )
    return Exhibit(
        "Measures of maturity",
        [
            _YEAR,
            Column("Active members", COUNT),
            Column(f"{capital(retiree)}s", COUNT),
            Column(f"Actives per {retiree}", NUMBER),
            Column("Assets to payroll", NUMBER),
            Column("Liability to payroll", NUMBER),
            Column("Inactive share of liability", PERCENT),
            Column("Net cash flow to assets", PERCENT),
        ],
        rows,
        notes=[
            f"Assets are at market value. {capital(retiree)}s are all those in the census, with survivors and "
            "members in a DROP."
        ],
        sheet="Maturity",
    )


def _pension_cost(cost: PensionCost, years: Sequence[FundingYear]) -> Exhibit:
    parts = [
        row("Annual required contribution", cost.required_contribution, style="detail"),
        row("Interest on the net pension obligation", cost.interest, style="detail"),
        row("Adjustment to the ARC", cost.adjustment, style="detail"),
    ]
    annual = total_row("Annual pension cost", parts, style="subtotal")
    rest = [
        row("Less contributions made", -cost.contributions, style="detail"),
        row("Net pension obligation a year ago", cost.opening_obligation, style="detail"),
    ]
    notes = [f"The adjustment is the opening obligation over a factor of {NUMBER(cost.amortization_factor)}."]
    if len(years) == 1 or years[1].net_pension_obligation is None:
        notes = ["No obligation was carried from last year, so it starts at 0."]
    return Exhibit(
        "Annual pension cost and net pension obligation",
        ["", str(fiscal_year(years[0].valuation_date))],
        [*parts, annual, *rest, total_row("Net pension obligation (asset)", [annual, *rest])],
        notes,
        sheet="GASB 27",
    )


def _employer_contributions(years: Sequence[FundingYear]) -> Exhibit:
    rows = []
    for year in years:
        required, paid = Cell(year.required_contribution), Cell(year.employer_contributions)
        figures = (required, paid, paid / required, year.annual_pension_cost, year.net_pension_obligation)
        rows.append(row(str(fiscal_year(year.valuation_date)), *figures))
    return Exhibit(
        "The ARC and the share paid",
        [
            _YEAR,
            "ARC",
            "Paid",
            Column("Share paid", PERCENT),
            "Annual pension cost",
            "Net pension obligation",
        ],
        rows,
        sheet="GASB 25",
    )
