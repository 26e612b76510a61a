"""The projection year by year, and the fans of outcomes about it."""

from collections.abc import Callable, Sequence

import numpy as np

from valuation.forecast.batches import FAN_PATHS, PERCENTILES
from valuation.forecast.result import Outcome, Prospects
from valuation.model.curves import Floats
from valuation.report.cells import Cell
from valuation.report.charts import Chart, Fan, Lines
from valuation.report.document import Block
from valuation.report.exhibits import Column, Exhibit, Row, row
from valuation.report.forecast.summary import has_mvl
from valuation.report.formats import COUNT, MONEY, PERCENT, RATE, YEAR, percent

TITLES = {
    "funded_ratio": "Funded ratio",
    "north_ratio": "North ratio",
    "employer_rate": "Employer rate",
    "employer_contributions": "Employer contributions",
    "unfunded_liability": "Unfunded liability",
}
_HIGHEST_RATIO = 3.0
_FLOWS_NOTE = "A year’s flows stand at the valuation that ends the year."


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


def shown_series(prospects: Prospects) -> list[str]:
    """A plan whose payroll runs off is better seen in dollars."""
    rated = prospects.first.assumed.rated_years
    return [
        "funded_ratio",
        *["north_ratio"] * has_mvl(prospects),
        *["employer_rate"] * (rated > 0),
        *["employer_contributions"] * (rated < prospects.settings.years or prospects.settings.closed),
    ]


def fan(prospects: Prospects, series: str, height: float = 2.5) -> Chart:
    outcome = prospects.first
    values, assumed = outcome.simulated.percentiles[series], getattr(outcome.assumed, series)[:, 0]
    times, is_ratio = prospects.times[-len(assumed) :], series.endswith("ratio")
    look: dict = {
        "format": MONEY if series == "employer_contributions" else PERCENT,
        "marks": {"Fully funded": 1.0} if series == "funded_ratio" else {},
        "height": height,
    }
    if prospects.paths == 1:
        lines = {"With the stated returns": values[2], "As assumed": assumed}
        return Lines(TITLES[series], times, lines, dashed=["As assumed"], **look)
    if is_ratio and (values > _HIGHEST_RATIO).any():
        look["notes"] = [f"The chart is cut off at {percent(_HIGHEST_RATIO)}."]
        median, assumed = (np.where(each > _HIGHEST_RATIO, np.nan, each) for each in (values[2], assumed))
        values = np.minimum(values, _HIGHEST_RATIO)
        values[2] = median
    bands = {"5th to 95th percentile": (values[0], values[4]), "25th to 75th": (values[1], values[3])}
    return Fan(TITLES[series], times, values[2], bands, {"As assumed": assumed}, **look)


def percentile_exhibits(prospects: Prospects) -> list[Exhibit]:
    """The PDF has the first policy's in brief, and the workbook every policy's in full."""
    notes = [_FLOWS_NOTE]
    if prospects.paths > FAN_PATHS:
        notes.append(f"Percentiles are those of the first {FAN_PATHS:,} paths.")

    def exhibits(
        outcome: Outcome, title: str, sheet: str, names: list[str], places: Sequence[int]
    ) -> list[Exhibit]:
        columns = [
            Column(
                f"{PERCENTILES[place]}th",
                PERCENT if name.endswith(("ratio", "rate")) else MONEY,
                TITLES[name],
            )
            for name in names
            for place in places
        ]
        series = [
            _by_time(outcome.simulated.percentiles[name][place], prospects)
            for name in names
            for place in places
        ]
        return _table(prospects, title, sheet, columns, series, notes)

    brief = exhibits(prospects.first, "Percentiles by year", "", shown_series(prospects)[:3], (0, 2, 4))[0]
    names = [name for name in TITLES if name != "north_ratio" or has_mvl(prospects)]
    return [brief] + [
        exhibits(
            outcome, f"Percentiles by year: {name}", f"Percentiles {number}", names, range(len(PERCENTILES))
        )[1]
        for number, (name, outcome) in enumerate(prospects.outcomes.items(), 1)
    ]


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
        notes = ["Errors are standard errors. Rates include what the employer pays after the fund runs out."]
        both = _table(
            prospects, f"Expected rates and chances: {name}", f"Expected {number}", columns, series, notes
        )
        exhibits += both if number == 1 else both[1:]
    return exhibits


def projection_blocks(prospects: Prospects) -> list[Block]:
    assumed, times = prospects.first.assumed, prospects.times
    balances = {
        "MVL": assumed.mvl,
        "AAL": assumed.aal,
        "ABO": assumed.abo,
        "Assets": assumed.market_value_of_assets,
    }
    flows = {
        "Benefit payments": assumed.benefit_payments,
        "Employer contributions": assumed.employer_contributions,
        "Normal cost": assumed.normal_cost,
        "Member contributions": assumed.member_contributions,
    }
    blocks: list[Block] = []
    # Against a growing payroll the early years can be seen, which in dollars the later ones dwarf.
    if assumed.rated_years == prospects.settings.years and not prospects.settings.closed:
        multiples = {name: assumed.of_payroll(each[:-1])[:, 0] for name, each in balances.items()}
        shares = {name: assumed.of_payroll(each)[:, 0] for name, each in flows.items()}
        blocks.append(
            Lines(
                "Liabilities and assets, as a share of payroll", times[:-1], _known(multiples), format=PERCENT
            )
        )
        blocks.append(
            Lines(
                "Payments and contributions, as a share of payroll", times[1:], _known(shares), format=PERCENT
            )
        )
    else:
        blocks.append(
            Lines(
                "Liabilities and assets", times, _known({name: each[:, 0] for name, each in balances.items()})
            )
        )
        blocks.append(
            Lines(
                "Payments and contributions",
                times[1:],
                _known({name: each[:, 0] for name, each in flows.items()}),
            )
        )
    for number, (name, outcome) in enumerate(prospects.outcomes.items(), 1):
        exhibits = _balances(prospects, outcome, name, number) + _flows(prospects, outcome, name, number)
        blocks += [each for each in exhibits if number == 1 or each.only == "workbook"]
    return blocks


def _balances(prospects: Prospects, outcome: Outcome, name: str, number: int) -> list[Exhibit]:
    paths = outcome.assumed
    others = _known(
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
    columns += [Column("Funded ratio", PERCENT), *[Column("North ratio", PERCENT)] * ("MVL" in others)]
    title = f"Liabilities and assets, as assumed: {name}"
    return in_both(title, f"Liabilities {number}", columns, line, range(len(paths.aal)), [])


def _flows(prospects: Prospects, outcome: Outcome, name: str, number: int) -> list[Exhibit]:
    paths, actives = outcome.assumed, _known({"Active members": prospects.opening.assumed.actives})
    amounts = {"Benefit payments": paths.benefit_payments[:, 0], "Normal cost": paths.normal_cost[:, 0]}
    amounts |= _known({"Expenses": paths.expenses[:, 0]})
    paid = _known({"Lump sums": paths.lump_sums[:, 0], "Members": paths.member_contributions[:, 0]})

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
    notes = [f"{_FLOWS_NOTE} The normal cost includes the members’ share, and is valued at the year’s start."]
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


def _known(series: dict[str, Floats]) -> dict[str, Floats]:
    return {name: values for name, values in series.items() if np.nan_to_num(values).any()}
