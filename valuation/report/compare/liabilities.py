"""What the plans owe, and what a year's benefits cost."""

from valuation.report.charts import Bars
from valuation.report.compare.figures import Figures, chart_height, series
from valuation.report.document import Chapter, Heading
from valuation.report.exhibits import Column, Exhibit, row
from valuation.report.formats import DOLLARS, FACTOR, NUMBER, PERCENT, RATE


def liabilities_chapter(figures: Figures) -> Chapter:
    rows = [
        row(
            name,
            each["aal"],
            each["abo"] / each["aal"],
            each["abo"],
            each["mvl"] / each["abo"],
            each["mvl"],
            each["investment_return"],
            each["single_equivalent_rate"],
        )
        for name, each in figures.items()
    ]
    factor = Column("Factor", FACTOR)
    rates = [Column(title, RATE, "Discount rate") for title in ("Assumed", "Market")]
    funding = [
        row(name, each["aal"], each["actuarial_value_of_assets"], each["unfunded_liability"])
        for name, each in figures.items()
    ]
    return Chapter(
        "liabilities",
        "What the plans owe",
        [
            "Two steps lead from the liability that a plan funds to its market value. The first keeps only "
            "the benefits earned by service and pay to date (the ABO). The second discounts them at "
            "Treasury and TIPS rates in place of the assumed return (the MVL).",
            Exhibit(
                "From the AAL to the ABO to the MVL",
                ["Plan", "AAL", factor, "ABO", factor, "MVL", *rates],
                rows,
                ["The market rate is the one rate that gives the same MVL as the Treasury curve."],
                sheet="AAL to MVL",
            ),
            Bars(
                "ABO and MVL as a percent of the AAL",
                list(figures),
                {"ABO": series(figures, "abo", "aal"), "MVL": series(figures, "mvl", "aal")},
                horizontal=True,
                format=PERCENT,
                marks={"AAL": 1.0},
                height=chart_height(len(figures), 2),
            ),
            Heading("The deficit"),
            "The market deficit is the part of the benefits already earned that future taxpayers must pay "
            "for. Set against payroll and membership, it can be compared between plans of any size.",
            deficit_exhibit(figures),
            Exhibit(
                "The unfunded liability, for comparison",
                ["Plan", "AAL", "Actuarial value of assets", "Unfunded liability"],
                funding,
                sheet="Unfunded liability",
                only="workbook",
            ),
        ],
    )


def deficit_exhibit(figures: Figures) -> Exhibit:
    keys = ("mvl", "market_value_of_assets", "market_deficit", "deficit_to_payroll", "deficit_per_member")
    return Exhibit(
        "The market deficit",
        [
            "Plan",
            "MVL",
            "Market value of assets",
            "Deficit",
            Column("Times payroll", NUMBER),
            Column("Per member", DOLLARS),
        ],
        [row(name, *(each[key] for key in keys)) for name, each in figures.items()],
        ["A negative deficit is a surplus. Members are all those at work, retired or owed a benefit."],
        sheet="Market deficit",
    )


def cost_chapter(figures: Figures, at_market: bool) -> Chapter:
    due = {
        name: {**each, "due": each["member_contributions"] + each["employer_contributions"]}
        for name, each in figures.items()
    }
    titles = {
        "mv_delta_ab": Column("MVΔAB"),
        "normal_cost": Column("Normal cost"),
        "member_contributions": Column("Members", over="Contributions due"),
        "employer_contributions": Column("Employers", over="Contributions due"),
        "due": Column("Both", over="Contributions due"),
        "prior_contributions": Column("Paid last year"),
    }
    titles = {
        key: title
        for key, title in titles.items()
        if any(each[key].value is not None for each in due.values())
    }
    notes = [
        "Employers’ contributions are the rate set by law, or else by the funding policy, times the coming "
        "year’s payroll; a plan with neither has none shown. They include payments on the unfunded "
        "liability, which buy no new benefits."
    ]
    charted = {
        "MVΔAB": "mv_delta_ab",
        "Normal cost": "normal_cost",
        "Contributions due": "due",
        "Paid last year": "prior_contributions",
    }
    bars = {label: series(due, key, "payroll") for label, key in charted.items() if key in titles}
    words = "The normal cost is what the plan budgets for the coming year, members’ share included."
    if at_market:
        words += (
            " MVΔAB is the market value of the benefits that members will earn in that year. Where "
            "contributions fall short of MVΔAB, part of the cost of this year’s work is left to future "
            "taxpayers."
        )
    return Chapter(
        "cost",
        "What a year’s benefits cost",
        [
            words,
            Exhibit(
                "MVΔAB, normal cost and contributions" if at_market else "Normal cost and contributions",
                ["Plan", *titles.values()],
                [row(name, *(each[key] for key in titles)) for name, each in due.items()],
                notes,
                sheet="Cost",
            ),
            Exhibit(
                "The same, as a percent of payroll",
                ["Plan", *titles.values()],
                [
                    row(name, *(each[key] / each["payroll"] for key in titles), format=PERCENT)
                    for name, each in due.items()
                ],
                sheet="Cost to payroll",
            ),
            Bars(
                "A year’s benefits and contributions, as a percent of payroll",
                list(due),
                bars,
                horizontal=True,
                format=PERCENT,
                height=chart_height(len(due), len(bars)),
            ),
        ],
    )
