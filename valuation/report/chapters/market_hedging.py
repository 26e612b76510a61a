"""Waring's view: the bonds that match the accrued payments, and the risk of holding something else."""

from valuation.engine.valuation import Valuation
from valuation.gasb.vocabulary import Vocabulary
from valuation.market.ladder import LONGEST_BOND, Ladder
from valuation.market.surplus import SurplusVolatility
from valuation.model.words import counted
from valuation.report.cells import Cell, sum_product, total
from valuation.report.document import Block, Heading
from valuation.report.exhibits import Column, Exhibit, column, row, total_row
from valuation.report.formats import MONEY, NUMBER, PERCENT, YEARS

YEARS_IN_A_BAND = 5


def ladder_blocks(ladder: Ladder, mvl: float, words: Vocabulary) -> list[Block]:
    rungs = []
    for rung in ladder.rungs:
        treasury, tips = Cell(rung.treasury_cost), Cell(rung.tips_cost)
        label = counted(rung.maturity, "year") if rung.maturity else "Cash"
        rungs.append(
            row(label, rung.payments, rung.treasury_face, rung.tips_face, treasury, tips, treasury + tips)
        )
    treasury, tips = Cell(ladder.beyond.treasury_cost), Cell(ladder.beyond.tips_cost)
    beyond = row(
        f"Over {LONGEST_BOND} years", ladder.beyond.payments, "", "", treasury, tips, treasury + tips
    )
    whole = total_row("Total", [*rungs, beyond], skip=[2, 3])
    whole[6].checked(mvl)

    groups = {"Cash": rungs[:1]}
    for first in range(1, LONGEST_BOND, YEARS_IN_A_BAND):
        groups[f"{first} to {first + YEARS_IN_A_BAND - 1} years"] = rungs[first : first + YEARS_IN_A_BAND]
    groups[beyond[0].value] = [beyond]
    bands = [row(label, *(total(column(rows, at)) for at in (1, 4, 5, 6))) for label, rows in groups.items()]

    notes = ["Payments are at break-even inflation. The whole ladder costs the MVL."]
    if min(rung.tips_cost for rung in ladder.rungs) <= -0.5:
        notes.append(
            f"A negative holding is a short position. {'Pensions' if words.of_pensions else 'Benefits'} are "
            "not indexed before they start, nor in a "
            "year when a cap or floor binds, so TIPS sold at those dates cancel that part of the indexing "
            "of longer ones."
        )
    costs = [Column(title, over="Cost") for title in ("Treasuries", "TIPS", "Both")]
    faces = [Column(title, over="Face amount") for title in ("Treasuries", "TIPS")]
    return [
        Heading("The matching bonds"),
        "The MVL is the price of a portfolio: zero-coupon Treasuries and TIPS that make the accrued "
        "payments as they fall due, whatever happens to interest rates (Waring, 2009). "
        f"{PERCENT((beyond[6] / whole[6]).value)} of its value falls due after the longest bond, of "
        f"{LONGEST_BOND} years, and could be hedged only approximately. No bond hedges members’ living "
        f"longer than assumed{'' if words.of_pensions else ', or the cost of care'}.",
        Exhibit(
            "The matching ladder",
            ["Maturity", "Payments", *costs],
            [*bands, total_row("Total", bands)],
            notes,
            only="pdf",
        ),
        Exhibit(
            "The matching ladder, year by year",
            ["Maturity", "Payments", *faces, *costs],
            [*rungs, beyond, whole],
            [*notes, "The face amount of TIPS is in today’s dollars."],
            sheet="Matching ladder",
            only="workbook",
        ),
    ]


def surplus_blocks(valuation: Valuation, risk: SurplusVolatility | None) -> list[Block]:
    title, settings = Heading("Surplus volatility"), valuation.plan.market.settings
    if risk is None:
        return [title, "To measure this, give the plan’s assets, and its asset mix under [market.asset_mix]."]
    mvl, payroll = Cell(valuation.totals["mvl"]), Cell(valuation.totals["payroll"])
    amounts = {
        "Assets alone": Cell(risk.assets),
        "MVL alone": Cell(risk.mvl),
        "Surplus": Cell(risk.surplus),
        "Surplus, with rates hedged": Cell(risk.hedged_surplus),
    }
    rows = [row(label, amount, amount / mvl, amount / payroll) for label, amount in amounts.items()]
    mix = [
        row(name, holding.weight, holding.volatility, holding.treasury_duration, holding.tips_duration)
        for name, holding in settings.asset_mix.items()
    ]
    durations = (sum_product(column(mix, 1), column(mix, at)) for at in (3, 4))
    hedge = ""
    if risk.share_from_rates:
        hedge = (
            f" Interest rates cause {PERCENT(risk.share_from_rates)} of that variance. Hedging them, with "
            f"the same risky assets, would leave a standard deviation of {MONEY(risk.hedged_surplus)}."
        )
    return [
        title,
        "The surplus is assets less the MVL, and both move. With the plan’s asset mix, its standard "
        f"deviation over one year is {MONEY(risk.surplus)}, or {PERCENT(rows[2][2].value)} of the "
        f"MVL.{hedge}",
        Exhibit(
            "Standard deviation over one year",
            ["", "Amount", Column("Percent of MVL", PERCENT), Column("Percent of payroll", PERCENT)],
            rows,
            notes=[
                "Assumes that a year’s change in Treasury rates has a standard deviation of "
                f"{NUMBER(100 * settings.treasury_volatility)} points and in TIPS rates "
                f"{NUMBER(100 * settings.tips_volatility)}, with a correlation of "
                f"{settings.rate_correlation:g}."
            ],
            sheet="Surplus volatility",
        ),
        Exhibit(
            "Asset mix",
            [
                "Class",
                Column("Weight", PERCENT),
                Column("Own volatility", PERCENT),
                Column("Treasury", YEARS, "Duration, in years"),
                Column("TIPS", YEARS, "Duration, in years"),
            ],
            [*mix, row("All assets", total(column(mix, 1)), "", *durations, style="total")],
            notes=[
                f"The classes’ own risks have a correlation of {settings.asset_correlation:g} with each "
                "other, and none with interest rates."
            ],
        ),
    ]
