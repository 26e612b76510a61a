"""The chapter on GASB's statements: the net liability, and all that goes with it in the financial statements."""

from valuation.funding.valuation import FundingValuation
from valuation.gasb.valuation import ONE_POINT, GasbValuation
from valuation.gasb.vocabulary import Vocabulary, words_for
from valuation.gasb.warnings import time_limits
from valuation.model.finance.prior_gasb import PriorGasb
from valuation.model.fiscal_year import year_end
from valuation.model.plan import Plan
from valuation.model.words import capital, long_date
from valuation.report.cells import Cell
from valuation.report.chapters.finance.checks import Checks
from valuation.report.chapters.finance.discount_rate import discount_rate_blocks
from valuation.report.chapters.finance.employers import employer_blocks, journal_entry
from valuation.report.chapters.finance.expense import year_blocks
from valuation.report.chapters.finance.gasb_heads import (
    RATE_HEADS,
    TREND_HEADS,
    TREND_NOTE,
)
from valuation.report.chapters.finance.gasb_notes import note_blocks, schedule_notes
from valuation.report.chapters.finance.schedules import ten_year_schedules
from valuation.report.document import Block, Callout, Chapter, Heading, KeyFigures
from valuation.report.exhibits import Exhibit, Row, heading, row, total_row
from valuation.report.formats import MONEY, RATE


def gasb_chapter(
    plan: Plan, funding: FundingValuation | None, gasb: GasbValuation | None, checks: Checks
) -> Chapter:
    if gasb is None and plan.gasb:
        return Chapter(
            "gasb", words_for(plan).title, needs="In an agent plan, each employer’s own report has it."
        )
    if gasb is None:
        return Chapter("gasb", words_for(plan).title, needs="It needs a [gasb] section in the plan file.")
    words, position = gasb.words, _position(gasb)
    tpl = position.rows[0][1]
    assets, npl = (line[1] for line in position.rows[1:3]) if words.trust else (Cell(0.0), tpl)
    blocks: list[Block] = [
        _key_figures(gasb),
        f"These figures are for the financial statements of {'the plan and its' if words.trust else 'the plan’s'} "
        f"employers, not for setting contributions. The {words.total_liability} is by entry age normal, as a "
        "level share of pay, whatever method the plan funds on. "
        + (
            "Assets are at fair value, without smoothing."
            if words.trust
            else "No assets are held in a qualifying trust, so none are set against the liability."
        ),
        *(
            Callout("Too old for these financial statements", each.parts.fault, warning=True)
            for each in time_limits(plan, gasb.settings)
            if each.parts
        ),
        position,
        *_net_position(plan, gasb, assets, checks),
        *_roll_forward(plan, gasb),
        _sensitivity(plan, gasb, tpl, assets),
        *_trend_sensitivity(plan, gasb, tpl, assets),
        Heading("The discount rate"),
        *discount_rate_blocks(plan, gasb, assets, checks),
    ]
    books = None
    if gasb.year:
        more, books = year_blocks(gasb, gasb.year, tpl, assets, checks)
        blocks += [*more, *journal_entry(gasb, gasb.year, books, checks)]
    else:
        blocks.append(
            f"The changes in the liability, the {words.expense}, the deferrals and the journal entry need "
            "last year’s GASB figures. Give them in the plan file’s prior year."
        )
    blocks += [
        *employer_blocks(gasb, npl, books, checks),
        *note_blocks(plan, funding, gasb),
        *ten_year_schedules(gasb.history, words),
        *schedule_notes(plan, funding, gasb),
    ]
    return Chapter("gasb", words.title, blocks)


def _key_figures(gasb: GasbValuation) -> KeyFigures:
    today, words, test = gasb.today, gasb.words, gasb.depletion
    owed = words.net_liability if today.npl >= 0 else words.net_liability.replace("liability", "asset")
    source = "blended" if test.blended else "the expected return"
    figures = [
        (capital(owed), MONEY(abs(today.npl)), f"at {long_date(today.measurement_date)}"),
        (
            "Discount rate",
            RATE(today.discount_rate),
            source if words.trust and test.covered.any() else "the municipal bond rate",
        ),
    ]
    if today.pension_expense is not None:
        figures.append((capital(words.expense), MONEY(today.pension_expense), "for the year then ended"))
    return KeyFigures(figures)


def _position(gasb: GasbValuation) -> Exhibit:
    years, words = gasb.history[:-3:-1], gasb.words
    rows = [row(capital(words.total_liability), *(year.tpl for year in years))]
    if words.trust:
        assets = row("Plan fiduciary net position", *(year.fiduciary_net_position for year in years))
        pairs = list(zip(rows[0].figures, assets.figures, strict=True))
        rows += [
            assets,
            row(
                f"{capital(words.net_liability)} (asset)",
                *(owed - held for owed, held in pairs),
                style="total",
            ),
            row(
                "Net position as a share of the liability",
                *(held / owed for owed, held in pairs),
                format=RATE,
            ),
        ]
    return Exhibit(
        capital(words.net_liability),
        ["", *(long_date(year.measurement_date) for year in years)],
        [*rows, row("Discount rate", *(year.discount_rate for year in years), format=RATE)],
        sheet=capital(words.net_liability),
    )


def _net_position(plan: Plan, gasb: GasbValuation, assets: Cell, checks: Checks) -> list[Block]:
    if not gasb.words.trust:
        return []
    today, lines = gasb.today, gasb.settings.net_position
    blocks: list[Block] = []
    funding = plan.assets.market_value if plan.assets and not gasb.roll_forward.years else None
    if funding is not None and abs(gap := today.fiduciary_net_position - funding) >= 1:
        blocks.append(
            f"The fiduciary net position is {MONEY(abs(gap))} {'more' if gap > 0 else 'less'} than the market "
            f"value of {MONEY(funding)} that the funding valuation uses."
        )
    if not lines:
        return blocks

    def part(title: str, amounts: dict[str, float]) -> list[Row]:
        details = [row(label, amount, style="detail") for label, amount in amounts.items()]
        return [heading(title), *details] if details else []

    held = [
        row("Cash and equivalents", lines.cash),
        *part("Receivables", lines.receivables),
        *part("Investments, at fair value", lines.investments),
        *part("Other assets", lines.other_assets),
    ]
    rows = [*held, whole := total_row("Total assets", held, "subtotal")]
    net = whole[1]
    if owed := part("Liabilities", lines.liabilities):
        rows += [*owed, total_row("Total liabilities", owed, "subtotal")]
        net = net - rows[-1][1]
    rows.append(row(f"Net position restricted for {gasb.words.benefits}", net, style="total"))
    checks.add(
        "The statement of net position comes to the fiduciary net position",
        rows[-1][1],
        assets,
        len(rows) + 10,
    )
    heads = ["", long_date(year_end(today.measurement_date))]
    return [Exhibit("Statement of fiduciary net position", heads, rows, sheet="Net position"), *blocks]


def _roll_forward(plan: Plan, gasb: GasbValuation) -> list[Block]:
    rolled = gasb.roll_forward
    if not rolled.years:
        return []
    liability = capital(gasb.words.total_liability)
    rows = [
        row(f"{liability} at {long_date(plan.valuation_date)}", rolled.at_valuation),
        row("Service cost", rolled.service_cost, style="detail"),
        row("Interest", rolled.interest, style="detail"),
        row(gasb.words.payments, -rolled.benefit_payments, style="detail"),
    ]
    rows.append(total_row(f"{liability} at {long_date(gasb.today.measurement_date)}", rows))
    notes = [
        "Benefits are those paid in each year measured from this valuation (pro rata for part of one), and as "
        "expected before that."
    ]
    return [
        Exhibit("Roll-forward to the measurement date", ["", "Amount"], rows, notes, sheet="Roll-forward")
    ]


def _either_side(words: Vocabulary, figures: tuple[float, Cell, float], assets: Cell) -> list[Row]:
    liability = row(capital(words.total_liability), *figures)
    net = (each - assets for each in liability.figures)
    return [liability, *[row(f"{capital(words.net_liability)} (asset)", *net, style="total")] * words.trust]


def _a_year_ago(label: str, last: PriorGasb, lower: float | None, higher: float | None) -> list[Row]:
    if not (lower and higher):
        return []
    return [row(label, *(Cell(each) - last.fiduciary_net_position for each in (lower, last.tpl, higher)))]


def _sensitivity(plan: Plan, gasb: GasbValuation, tpl: Cell, assets: Cell) -> Exhibit:
    rate = gasb.depletion.single_rate
    rows = [
        row("Discount rate", rate - ONE_POINT, rate, rate + ONE_POINT, format=RATE),
        *_either_side(gasb.words, (gasb.tpl_at_lower_rate, tpl, gasb.tpl_at_higher_rate), assets),
    ]
    if last := plan.last_measured and plan.last_measured.gasb:
        label = f"A year ago, around {RATE(last.discount_rate)}"
        rows += _a_year_ago(label, last, last.tpl_at_lower_rate, last.tpl_at_higher_rate)
    return Exhibit(
        "Sensitivity to the discount rate",
        RATE_HEADS,
        rows,
        notes=["Every member is valued again at each rate."],
        sheet="Sensitivity",
    )


def _trend_sensitivity(plan: Plan, gasb: GasbValuation, tpl: Cell, assets: Cell) -> list[Exhibit]:
    if gasb.tpl_at_lower_trend is None or gasb.tpl_at_higher_trend is None:
        return []
    rows = _either_side(gasb.words, (gasb.tpl_at_lower_trend, tpl, gasb.tpl_at_higher_trend), assets)
    if last := plan.last_measured and plan.last_measured.gasb:
        rows += _a_year_ago("A year ago", last, last.tpl_at_lower_trend, last.tpl_at_higher_trend)
    title = "Sensitivity to the healthcare cost trend"
    return [Exhibit(title, TREND_HEADS, rows, [TREND_NOTE], sheet="Trend sensitivity")]
