"""From the actuarial liability to its market value, and the ratios and costs on each footing."""

import numpy as np

from valuation.engine.valuation import Valuation
from valuation.gasb.vocabulary import words_for
from valuation.market.rates import rate_table
from valuation.model.words import capital, percent, sentences
from valuation.report.cells import Cell
from valuation.report.charts import Bridge, Lines
from valuation.report.document import Block, Callout, Chapter, Heading
from valuation.report.exhibits import Column, Exhibit, Row, Style, row
from valuation.report.figures import Figures
from valuation.report.formats import COUNT, FACTOR, MONEY, PERCENT, RATE
from valuation.report.wording.assumptions import METHODS

KEY, TITLE = "market_value", "The market value of liabilities"
NOT_MEASURED = "The market value was not measured: the plan file sets measure = false under [market]."
MATURITIES = np.arange(1, 41)


def market_value_chapter(valuation: Valuation, figures: Figures) -> Chapter:
    plan, totals = valuation.plan, valuation.totals
    if valuation.market is None:
        return Chapter(KEY, TITLE, needs=NOT_MEASURED)
    aal, abo, mvl = valuation.aal, totals["tuc_aal"], totals["mvl"]
    blocks: list[Block] = [
        "The market value of liabilities (MVL) is the price of Treasury bonds and TIPS that would pay the "
        "benefits earned so far. Two steps lead to it from the actuarial accrued liability (AAL). Counting "
        f"only service and pay to date gives the accumulated benefit obligation (ABO), {MONEY(abo)}. Pricing "
        f"those benefits at market rates, not the assumed {percent(plan.economy.investment_return)}, gives "
        f"{MONEY(mvl)}."
    ]
    if not figures.words.of_pensions:
        blocks.append(
            "For retiree health, the part earned so far is in proportion to service. Its cost follows the assumed "
            "trend on both bases, since no bond is indexed to the cost of care."
        )
    if plan.market.notes:
        blocks.append(Callout("About the curves", " ".join(plan.market.notes), warning=True))
    steps = {
        "AAL": aal,
        "Change of method": abo - aal,
        "ABO": abo,
        "Change of rates": mvl - abo,
        "MVL": mvl,
    }
    blocks += [
        _conversion(valuation, figures),
        Bridge("From the actuarial liability to its market value", steps, ["AAL", "ABO", "MVL"], height=1.85),
        *_curves(valuation),
        Heading("Funded ratios"),
    ]
    if not mvl:
        blocks.append("No benefit has been earned yet, so there is nothing to set the assets against.")
    elif plan.assets:
        blocks += [
            f"Assets at market value cover {PERCENT(totals['north_ratio'])} of the MVL. This is the North "
            "ratio. Unlike the funded ratio, it does not depend on the assumed return, the cost method or "
            "any smoothing of assets, so it means the same for every plan.",
            _ratios(figures),
        ]
    else:
        blocks.append("The funded ratios and the North ratio need an [assets] section in the plan file.")
    if "active" in figures.by_status:
        blocks += [
            Heading("The value of a year’s benefits"),
            "The benefits that members will earn in the coming year are worth "
            f"{MONEY(totals['mv_delta_ab'])} at market (MVΔAB), against a normal cost of "
            f"{MONEY(valuation.normal_cost)}. The normal cost is a budget, which counts on the "
            f"{figures.words.rate} being earned. MVΔAB is a price, which does not.",
            _years_benefits(valuation, figures),
        ]
    return Chapter(KEY, TITLE, blocks)


def _conversion(valuation: Valuation, figures: Figures) -> Exhibit:
    def line(label: str, measure: str) -> Row:
        active, others = figures.active(measure), figures.inactive(measure)
        return row(label, active, others, active + others, style="total" if measure == "mvl" else "subtotal")

    def factors(label: str, after: Row, before: Row) -> Row:
        ratios = (a / b for a, b in zip(after.figures, before.figures, strict=True))
        return row(label, *ratios, format=FACTOR, style="detail")

    aal = line(f"AAL, {METHODS[valuation.method_prefix].lower()}", figures.aal)
    abo, mvl = line("ABO", "tuc_aal"), line("MVL", "mvl")
    rows = [
        aal,
        factors("× Factor for counting only benefits earned so far", abo, aal),
        abo,
        factors("× Factor for Treasury and TIPS rates", mvl, abo),
        mvl,
        row("MVL as a multiple of the AAL", *factors("", mvl, aal).figures, format=FACTOR),
    ]
    columns = ["", "Active members", "Other members", "Total"]
    return Exhibit("From AAL to ABO to MVL", columns, rows, sheet="AAL to MVL")


def _curves(valuation: Valuation) -> list[Block]:
    economy, market = valuation.plan.economy, valuation.plan.market
    rates, level = rate_table(market, MATURITIES), np.ones(len(MATURITIES))
    called = capital(words_for(valuation.plan).rate)
    assumed = f"{called}, {percent(economy.investment_return)}"
    real = (1 + economy.investment_return) / (1 + economy.inflation) - 1
    after_inflation = f"{called} after inflation, {RATE(real)}"
    series = {
        assumed: economy.investment_return * level,
        "Treasury (nominal)": rates["treasury_zero"],
        after_inflation: real * level,
        "TIPS (real)": rates["tips_zero"],
    }
    sources = [sentences(f"Treasury: {market.describe()['treasury']}", f"TIPS: {market.describe()['tips']}")]
    heads = {"treasury_zero": "Treasury", "tips_zero": "TIPS", "break_even": "Break-even inflation"}
    return [
        Lines(
            f"The {called.lower()} against market rates",
            MATURITIES,
            series,
            dashed=[assumed, after_inflation],
            pairs=True,
            format=RATE,
            x_format=COUNT,
            x_label="Years to payment",
            y_label="Zero-coupon rate",
            notes=sources,
            height=2.4,
        ),
        Exhibit(
            "Zero-coupon rates",
            [Column("Years", COUNT), *(Column(head, RATE) for head in heads.values())],
            [row(*line) for line in rates[["maturity", *heads]].to_numpy()],
            notes=sources,
            subtitle="Compounded annually",
            sheet="Curves",
            only="workbook",
        ),
    ]


def _ratios(figures: Figures) -> Exhibit:
    market, actuarial = figures.market_value_of_assets, figures.actuarial_value_of_assets
    assets = [row("Actuarial value of assets", actuarial), row("Market value of assets", market)]
    labels = {f"{prefix}_aal": f"AAL, {method.lower()}" for prefix, method in METHODS.items()}
    labels |= {"tuc_aal": "ABO (AAL, unit credit)", "vbo": "VBO", "mvl": "MVL (the North ratio)"}
    labels[figures.aal] += " (the funded ratio)"
    rows = []
    for key, label in labels.items():
        owed = figures.totals[key]
        smoothed: tuple[Cell | str, ...] = ("", "") if key == "mvl" else (owed - actuarial, actuarial / owed)
        style: Style = "subtotal" if key in (figures.aal, "mvl") else "plain"
        rows.append(row(label, owed, *smoothed, owed - market, market / owed, style=style))
    columns: list[Column | str] = ["", "Amount"]
    for over in ("On the actuarial value", "On the market value"):
        columns += [Column("Unfunded", over=over), Column("Funded", PERCENT, over)]
    return Exhibit("Funded ratios and the North ratio", columns, [*assets, *rows], sheet="Funded ratios")


def _years_benefits(valuation: Valuation, figures: Figures) -> Exhibit:
    totals, prior = figures.totals, valuation.plan.prior
    before = prior.totals if prior and "mv_delta_ab" in prior.totals else {}
    labels = {
        figures.normal_cost: f"Normal cost, {METHODS[valuation.method_prefix].lower()}",
        "tuc_nc": f"Benefits earned in the year, at the {figures.words.rate}",
        "mv_delta_ab": "Benefits earned in the year, at market (MVΔAB)",
    }
    years = [totals] + ([{key: Cell(before.get(key)) for key in (*labels, "payroll")}] if before else [])
    rows = [
        row(label, *(cell for year in years for cell in (year[key], year[key] / year["payroll"])))
        for key, label in labels.items()
    ]
    excess = (a - b for a, b in zip(rows[-1].figures, rows[0].figures, strict=True))
    columns: list[Column | str] = [""]
    for over in ("This year", "Last valuation") if before else ("",):
        columns += [Column("Amount", over=over), Column("Percent of payroll", RATE, over)]
    return Exhibit(
        "MVΔAB beside the normal cost",
        columns,
        [*rows, row("MVΔAB less the normal cost", *excess, style="total")],
        notes=[
            "Each amount includes the members’ share and is valued at the valuation date. All are over the whole "
            "payroll, so the normal cost’s share is below the normal cost rate, which is over expected pay."
        ],
        sheet="MVΔAB",
    )
