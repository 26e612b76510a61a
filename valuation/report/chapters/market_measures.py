"""The market measures: rate sensitivity, the low-default-risk measure, hedging and surplus risk."""

from valuation.engine.valuation import Valuation
from valuation.gasb.vocabulary import words_for
from valuation.market.low_default_risk import LowDefaultRisk
from valuation.market.measures import MarketMeasures, has_caps_or_floors
from valuation.model.words import percent
from valuation.report.cells import Cell
from valuation.report.chapters.market_hedging import ladder_blocks, surplus_blocks
from valuation.report.chapters.market_questions import question_blocks
from valuation.report.document import Block, Chapter, Heading
from valuation.report.exhibits import Column, Exhibit, row, total_row
from valuation.report.formats import COUNT, MONEY, NUMBER, PERCENT, RATE, YEARS

KEY, TITLE = "market_measures", "Market measures"


def market_measures_chapter(valuation: Valuation, measures: MarketMeasures | None) -> Chapter:
    if valuation.market is None:
        return Chapter(KEY, TITLE, needs="They rest on the market value, which was not measured.")
    if measures is None:
        return Chapter(KEY, TITLE, needs="It needs members who have earned a benefit.")
    return Chapter(
        KEY,
        TITLE,
        [
            *question_blocks(valuation, measures.position),
            *_sensitivity(valuation, measures),
            *_option_value(valuation, measures.cola_option_value),
            *low_default_risk_blocks(
                valuation, measures.low_default_risk, measures.sensitivity.single_equivalent_rate
            ),
            *ladder_blocks(measures.ladder, valuation.totals["mvl"], words_for(valuation.plan)),
            *surplus_blocks(valuation, measures.surplus_volatility),
        ],
    )


def _sensitivity(valuation: Valuation, measures: MarketMeasures) -> list[Block]:
    found, assets = measures.sensitivity, valuation.totals["market_value_of_assets"]
    values = row("MVL", found.mvl_at_lower_rate, valuation.totals["mvl"], found.mvl_at_higher_rate)
    changes = row("Change", values[1] / values[2] - 1, "", values[3] / values[2] - 1, format=PERCENT)
    rows = [values, changes]
    if assets is not None:
        held = Cell(assets)
        rows.append(
            row("North ratio, assets unchanged", *(held / mvl for mvl in values.figures), format=PERCENT)
        )
    rows += [
        row("Single equivalent rate", "", found.single_equivalent_rate, format=RATE),
        row("Duration, in years", "", found.duration, format=NUMBER),
        row("Convexity", "", found.convexity, format=COUNT),
    ]
    key_rates = []
    for key in found.key_rates:
        treasury, tips = Cell(key.treasury), Cell(key.tips)
        both = treasury + tips
        key_rates.append(row(f"{key.maturity} years", treasury, tips, both, both * values[2] / 10_000))
    return [
        Heading("Sensitivity to interest rates"),
        f"Discounting the same payments at one rate of {RATE(found.single_equivalent_rate)} would give the "
        f"MVL; the plan’s {words_for(valuation.plan).rate} is "
        f"{RATE(valuation.plan.economy.investment_return)}. The MVL has a "
        f"duration of {YEARS(found.duration)} years. If Treasury and TIPS rates were both one point lower "
        f"it would be {MONEY(found.mvl_at_lower_rate)}, and one point higher, "
        f"{MONEY(found.mvl_at_higher_rate)}.",
        Exhibit(
            "MVL at other interest rates",
            ["", "One point lower", "On the curves", "One point higher"],
            rows,
            notes=["Both curves move, at every maturity, so break-even inflation barely changes."],
            sheet="MVL sensitivity",
        ),
        Exhibit(
            "Key-rate durations",
            [
                "Maturity",
                *(Column(curve, NUMBER, "Duration, in years") for curve in ("Treasury", "TIPS", "Both")),
                "Value of a basis point",
            ],
            [*key_rates, total_row("All maturities", key_rates)],
            notes=[
                "Each is the percentage by which the MVL rises for a one-point fall in that curve near that "
                "maturity, with the other curve unchanged. The 30-year rate stands for all longer ones too."
            ],
        ),
    ]


def _option_value(valuation: Valuation, value: float | None) -> list[Block]:
    if not has_caps_or_floors(valuation.plan):
        return []
    volatility = valuation.plan.market.settings.inflation_volatility
    title = Heading("The value of caps and floors")
    lead = (
        "The MVL applies each cap and floor on cost-of-living increases to one path of inflation. But "
        "inflation is uncertain: a cap saves the plan money in high years, and a floor costs it money in "
        "low ones."
    )
    if value is None or volatility is None:
        return [title, f"{lead} To value that, give inflation_volatility under [market] in the plan file."]
    parts = [row("MVL", valuation.totals["mvl"]), row("Option value of caps and floors", value)]
    return [
        title,
        f"{lead} With a standard deviation of {percent(volatility)} in each year’s inflation, they "
        f"{'take' if value < 0 else 'add'} {MONEY(abs(value))} {'off' if value < 0 else 'to'} the liability. "
        "No other figure in this report includes that amount.",
        Exhibit(
            "MVL with the option value of caps and floors",
            ["", "Value"],
            [*parts, total_row("MVL with uncertain inflation", parts)],
            notes=[
                f"Each year’s inflation is normal about its break-even rate, with a standard deviation of "
                f"{percent(volatility)}, and independent of other years’."
            ],
            sheet="Caps and floors",
        ),
    ]


def low_default_risk_blocks(
    valuation: Valuation, found: LowDefaultRisk, single_equivalent_rate: float | None = None
) -> list[Block]:
    if not words_for(valuation.plan).of_pensions:
        return []
    economy = valuation.plan.economy
    measure = f"{valuation.method_prefix}_aal"
    active = valuation.by_status["active"][measure] if "active" in valuation.by_status else 0.0
    rows = []
    for label, aal, at_bonds in (
        ("Active members", active, found.active_aal),
        ("All others", valuation.aal - active, found.inactive_aal),
    ):
        funded, safe = Cell(aal), Cell(at_bonds)
        rows.append(row(label, funded, safe, safe - funded, safe / funded))
    sums = total_row("Total", rows, skip=[4])
    whole = row(*sums.cells[:4], sums[2].checked(found.aal) / sums[1], style="total")
    rate = "on the Treasury curve" if found.rate is None else f"at {RATE(found.rate)}"
    notes = [f"Only the discount rate differs: inflation is {RATE(economy.inflation)} in both."]
    if found.rate is None and valuation.method_prefix == "ean":
        past = RATE(single_equivalent_rate)
        notes.append(f"Entry age normal values past years at the single equivalent rate of {past}.")
    return [
        Heading("Low-default-risk obligation measure"),
        "Actuarial Standard of Practice No. 4 asks what the accrued liability would be at the yields of "
        f"safe bonds. Discounted {rate} it is {MONEY(found.aal)}, against {MONEY(valuation.aal)} at the "
        "assumed return. The difference is what the plan expects to earn by taking investment risk, and so "
        "what it would cost to take none. This measure keeps the plan’s cost method and "
        "its assumed inflation. It does not by itself say how secure benefits are, or what should be "
        "contributed.",
        Exhibit(
            "Low-default-risk obligation measure",
            [
                "",
                f"AAL at {RATE(economy.investment_return)}",
                f"AAL {rate}",
                "Difference",
                Column("Ratio", NUMBER),
            ],
            [*rows, whole],
            notes=notes,
            sheet="Low-default-risk measure",
        ),
    ]
