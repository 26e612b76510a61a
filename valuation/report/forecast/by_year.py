"""The tables that have a row for each year."""

from collections.abc import Callable, Sequence

import numpy as np

from valuation.forecast.batches import FAN_PATHS, PERCENTILES
from valuation.forecast.result import Outcome, Prospects
from valuation.model.arrays import Floats
from valuation.report.cells import Cell
from valuation.report.document import Block
from valuation.report.exhibits import Column, Exhibit, Row, row
from valuation.report.forecast.pictures import SERIES, has_mvl, known, projection_charts, shown_series
from valuation.report.forecast.words import FLOWS_NOTE
from valuation.report.formats import COUNT, PERCENT, RATE, YEAR


def in_both(
    title: str,
    sheet: str,
    columns: Sequence[Column | str],
    line: Callable[[int], Row],
    times: range,
    notes: Sequence[str],
) -> list[Exhibit]:
    """Every year for the workbook; the first few, and then every fifth or tenth, for the PDF."""
    step = 1 if len(times) <= 16 else 5 if len(times) <= 51 else 10
    shown = [t for t in times if t <= 3 or t % step == 0 or t in (5, times[-1])]
    return [
        Exhibit(title, columns, [line(t) for t in shown], notes, only="pdf"),
        Exhibit(title, columns, [line(t) for t in times], notes, sheet=sheet, only="workbook"),
    ]


def percentile_exhibits(prospects: Prospects) -> list[Exhibit]:
    """The PDF has the first policy's in brief, and the workbook every policy's in full."""
    notes = [FLOWS_NOTE]
    if prospects.paths > FAN_PATHS:
        notes.append(f"Percentiles are those of the first {FAN_PATHS:,} paths.")
    title = "Percentiles by year" if prospects.paths > 1 else "Outcomes by year"

    def exhibits(name: str, sheet: str, series: list[str], places: Sequence[int]) -> list[Exhibit]:
        columns, values = [], []
        for each in series:
            head, shown = SERIES[each]
            for place in places if prospects.paths > 1 else [0]:
                columns.append(
                    Column(f"{PERCENTILES[place]}th", shown, head)
                    if prospects.paths > 1
                    else Column(head, shown)
                )
                values.append(
                    _by_time(prospects.outcomes[name].simulated.percentiles[each][place], prospects)
                )
        return _table(prospects, f"{title}: {name}", sheet, columns, values, notes)

    brief = exhibits(next(iter(prospects.outcomes)), "", shown_series(prospects)[:3], (0, 2, 4))[0]
    every = [each for each in SERIES if each != "north_ratio" or has_mvl(prospects)]
    in_full = (
        exhibits(name, f"Outcomes {number}", every, range(len(PERCENTILES)))[1]
        for number, name in enumerate(prospects.outcomes, 1)
    )
    return [brief, *in_full]


def expected_exhibits(prospects: Prospects) -> list[Exhibit]:
    """Costrell and McGee's two measures, and the chance of full funding."""
    exhibits = []
    for number, (name, outcome) in enumerate(prospects.outcomes.items(), 1):
        means, errors = outcome.simulated.means, outcome.simulated.standard_errors
        pairs = {
            "Expected employer rate": (means["employer_rate"], errors["employer_rate"]),
            "Expected total rate": (means["contribution_rate"], errors["contribution_rate"]),
            "Pay-as-you-go by then": outcome.pay_as_you_go_probability,
            "Fully funded by then": outcome.full_funding_probability,
        }
        columns = [
            Column(head, shown, over)
            for over in pairs
            for head, shown in (("Value", PERCENT), ("Error", RATE))
        ]
        series = [_by_time(each, prospects) for pair in pairs.values() for each in pair]
        notes = [
            "Errors are standard errors. Rates include what the employer pays after the fund runs out.",
            FLOWS_NOTE,
        ]
        both = _table(
            prospects, f"Expected rates and chances: {name}", f"Expected {number}", columns, series, notes
        )
        exhibits += both if number == 1 else both[1:]
    return exhibits


def projection_blocks(prospects: Prospects) -> list[Block]:
    blocks: list[Block] = [*projection_charts(prospects)]
    for number, (name, outcome) in enumerate(prospects.outcomes.items(), 1):
        exhibits = _balances(prospects, outcome, name, number) + _flows(prospects, outcome, name, number)
        blocks += [each for each in exhibits if number == 1 or each.only == "workbook"]
    return blocks


def _balances(prospects: Prospects, outcome: Outcome, name: str, number: int) -> list[Exhibit]:
    paths = outcome.assumed
    others = known(
        {"ABO": paths.abo[:, 0], "MVL": paths.mvl[:, 0], "Side accounts": paths.side_account[:, 0]}
    )

    def line(t: int) -> Row:
        market, actuarial = (
            Cell(paths.market_value_of_assets[t, 0]),
            Cell(paths.actuarial_value_of_assets[t, 0]),
        )
        aal, cells = Cell(paths.aal[t, 0]), {title: Cell(each[t]) for title, each in others.items()}
        north = [market / cells["MVL"]] if "MVL" in cells else []
        return row(
            prospects.times[t],
            aal,
            *cells.values(),
            market,
            actuarial,
            aal - actuarial,
            actuarial / aal,
            *north,
        )

    columns: list[Column | str] = [Column("Year", YEAR), "AAL", *others]
    columns += [Column("Market", over="Assets"), Column("Actuarial", over="Assets"), "Unfunded liability"]
    columns.append(Column("Funded ratio", PERCENT))
    if "MVL" in others:
        columns.append(Column("North ratio", PERCENT))
    title = f"Liabilities and assets, as assumed: {name}"
    return in_both(title, f"Liabilities {number}", columns, line, range(len(paths.aal)), [])


def _flows(prospects: Prospects, outcome: Outcome, name: str, number: int) -> list[Exhibit]:
    paths, actives = outcome.assumed, known({"Active members": prospects.opening.assumed.actives})
    amounts = {"Benefit payments": paths.benefit_payments[:, 0], "Normal cost": paths.normal_cost[:, 0]}
    amounts |= known({"Expenses": paths.expenses[:, 0]})
    paid = known({"Lump sums": paths.lump_sums[:, 0], "Members": paths.member_contributions[:, 0]})

    def line(t: int) -> Row:
        payroll, employer = Cell(paths.payroll[t - 1, 0]), Cell(paths.employer_contributions[t - 1, 0])
        counts, others = ([each[t - 1] for each in group.values()] for group in (actives, amounts | paid))
        rate = employer / payroll if t <= paths.rated_years else None
        return row(prospects.times[t], *counts, payroll, *others, employer, rate)

    columns: list[Column | str] = [
        Column("Year", YEAR),
        *(Column(title, COUNT) for title in actives),
        "Payroll",
        *amounts,
    ]
    columns += [
        *(Column(title, over="Contributions") for title in (*paid, "Employer")),
        Column("Employer rate", PERCENT),
    ]
    notes = [f"{FLOWS_NOTE} The normal cost includes the members’ share, and is valued at the year’s start."]
    title = f"Payments and contributions, as assumed: {name}"
    return in_both(title, f"Flows {number}", columns, line, range(1, len(paths.aal)), notes)


def _table(
    prospects: Prospects,
    title: str,
    sheet: str,
    columns: list[Column],
    series: list[Floats],
    notes: list[str],
) -> list[Exhibit]:
    def line(t: int) -> Row:
        return row(prospects.times[t], *(each[t] for each in series))

    return in_both(title, sheet, [Column("Year", YEAR), *columns], line, range(len(prospects.times)), notes)


def _by_time(values: Floats, prospects: Prospects) -> Floats:
    return np.pad(values, (len(prospects.times) - len(values), 0), constant_values=np.nan)
