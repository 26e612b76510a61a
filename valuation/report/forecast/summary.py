"""The forecast's findings, and the policies side by side."""

import math

from valuation.forecast.measures import QUADRILEMMA
from valuation.forecast.result import Outcome, Prospects
from valuation.report.cells import Cell, choose, given
from valuation.report.charts import Lines
from valuation.report.document import Block, KeyFigures, Terms
from valuation.report.exhibits import Column, Exhibit, Row, heading, row
from valuation.report.forecast.words import chance, describe_policy, when
from valuation.report.formats import COUNT, MONEY, NUMBER, PERCENT, RATE, TEXT, percent

_LABELS = {
    "insolvency_probability": ("Chance that the fund runs out", PERCENT),
    "mean_employer_rate": ("Mean employer rate", PERCENT),
    "contribution_volatility": ("Contribution volatility", PERCENT),
    "generational_ratio": ("Generational ratio", NUMBER),
    "peak_employer_rate": ("Highest employer rate, on average", PERCENT),
    "full_funding_probability": ("Chance of reaching full funding", PERCENT),
    "years_to_full_funding": ("Years to full funding, median", COUNT),
    "present_value_of_contributions": ("Present value of employer contributions", MONEY),
    "cvar_of_contributions": ("The same in the worst cases (CVaR)", MONEY),
}


def findings(prospects: Prospects) -> str:
    outcome, years = prospects.first, prospects.settings.years
    assumed, fans, end = outcome.assumed, outcome.simulated.percentiles, when(prospects, years)
    funded, rate = assumed.funded_ratio[:, 0], assumed.employer_rate[:, 0]
    text = f"The plan is {PERCENT(funded[0])} funded"
    text += (
        f", and the employer pays {PERCENT(rate[0])} of payroll in the coming year. "
        if assumed.rated_years
        else ". "
    )
    if math.isfinite(depletion := assumed.depletion_year[0]):
        text += f"Even if every assumption is met, the fund runs out in {when(prospects, depletion)}."
    elif 0 < (full := assumed.years_to_full_funding[0]) < math.inf:
        text += f"If every assumption is met, it is fully funded in {when(prospects, full)}."
    elif math.isfinite(funded[-1]):
        text += f"If every assumption is met, it is {PERCENT(funded[-1])} funded in {end}."
    low, _, median, _, high = fans["funded_ratio"][:, -1]
    if prospects.paths > 1:
        if math.isfinite(median):
            text += f" On nine paths in ten, it is {PERCENT(low)} to {PERCENT(high)} funded in {end}."
        ruin = outcome.measures["insolvency_probability"].value
        return text + (
            f" The fund runs out on {chance(ruin)} of paths."
            if ruin
            else " On no path does the fund run out."
        )
    if math.isfinite(depletion := outcome.simulated.figures["depletion_year"][0]):
        return text + f" With the stated returns, it runs out in {when(prospects, depletion)}."
    return text + (
        f" With the stated returns, it is {PERCENT(median)} funded in {end}." if math.isfinite(median) else ""
    )


def key_figures(prospects: Prospects) -> KeyFigures:
    outcome, end = prospects.first, when(prospects, prospects.settings.years)
    measures, median = outcome.measures, outcome.simulated.percentiles["funded_ratio"][2, -1]
    many = prospects.paths > 1
    return KeyFigures(
        [
            ("Employer rate", PERCENT(outcome.assumed.employer_rate[0, 0]), "of payroll, in the coming year"),
            ("Mean employer rate", PERCENT(measures["mean_employer_rate"].value), f"of payroll, to {end}"),
            ("Funded ratio", PERCENT(median), f"in {end}{', median' * many}"),
            ("Chance of running out", PERCENT(measures["insolvency_probability"].value), f"by {end}"),
        ]
    )


def measures_exhibit(prospects: Prospects) -> Exhibit:
    outcome = prospects.first
    rows = []
    for name, (label, shown) in _LABELS.items():
        value = _value(outcome, name)
        error = Cell(outcome.measures[name].standard_error, {PERCENT: RATE, COUNT: NUMBER}.get(shown))
        judged: list[Cell] = []
        if name in QUADRILEMMA:
            goal = given(outcome.goals[name])
            judged = [goal, choose(value, "<=", goal + 1e-12, "Yes", "No")]
        rows.append(row(label, value, error, *judged, format=shown))
    return Exhibit(
        f"Measures: {next(iter(prospects.outcomes))}",
        ["Measure", "Value", "Standard error", "Goal", Column("Met", TEXT)],
        rows,
        _definitions(prospects),
        sheet="Measures",
    )


def policies_exhibit(prospects: Prospects) -> Exhibit:
    outcomes, end = prospects.outcomes.values(), when(prospects, prospects.settings.years)

    def percentile(label: str, series: str, place: int) -> Row:
        return row(
            label, *(each.simulated.percentiles[series][place, -1] for each in outcomes), format=PERCENT
        )

    rows = [
        row(
            "Employer rate in the coming year",
            *(each.assumed.employer_rate[0, 0] for each in outcomes),
            format=PERCENT,
        ),
        *(
            row(label, *(_value(each, name) for each in outcomes), format=shown)
            for name, (label, shown) in _LABELS.items()
        ),
        row(
            "Biggs’s goals met, of four",
            *(sum(bool(each.meets(name)) for name in QUADRILEMMA) for each in outcomes),
            format=COUNT,
        ),
        heading(f"In {end}"),
        percentile("Funded ratio, median", "funded_ratio", 2),
        percentile("Funded ratio, 5th percentile", "funded_ratio", 0),
    ]
    if has_mvl(prospects):
        rows.append(percentile("North ratio, median", "north_ratio", 2))
    return Exhibit("The policies side by side", ["", *prospects.outcomes], rows, sheet="Policies")


def comparison_blocks(prospects: Prospects) -> list[Block]:
    if len(prospects.outcomes) == 1:
        return []
    times = prospects.times
    simulated = {name: each.simulated for name, each in prospects.outcomes.items()}
    blocks: list[Block] = [
        "Every policy meets the same returns, path by path, so what differs is the policy and not its luck.",
        policies_exhibit(prospects),
    ]
    if prospects.first.assumed.rated_years:
        rates = {name: each.means["employer_rate"] for name, each in simulated.items()}
        blocks.append(Lines("Expected employer rate", times[1:], rates, format=PERCENT))
    charts = (
        {"Funded ratio, median": 2, "Funded ratio, 5th percentile": 0}
        if prospects.paths > 1
        else {"Funded ratio": 2}
    )
    for title, place in charts.items():
        ratios = {name: each.percentiles["funded_ratio"][place] for name, each in simulated.items()}
        blocks.append(Lines(title, times, ratios, format=PERCENT, marks={"Fully funded": 1.0}))
    return blocks


def policy_terms(prospects: Prospects) -> Terms:
    entries = {name: describe_policy(each.policy) for name, each in prospects.outcomes.items()}
    return Terms(entries, "Policies" if len(entries) > 1 else "Policy", sheet="Policy terms")


def has_mvl(prospects: Prospects) -> bool:
    return math.isfinite(prospects.opening.assumed.mvl[0])


def _value(outcome: Outcome, name: str) -> Cell:
    value = outcome.measures[name].value
    return Cell(f"Over {len(outcome.assumed.payroll)}" if math.isinf(value) else value)


def _definitions(prospects: Prospects) -> list[str]:
    goals, cost = prospects.settings.goals, prospects.settings.cost
    notes = [
        "Contribution volatility is the mean change in the employer rate from one year to the next, as a "
        "share of the mean rate that the first policy asks for if every assumption is met.",
        f"The generational ratio compares the employer rate over spans of {goals.generation_years} years: "
        "the 75th percentile of a path’s spans over the 25th.",
        f"The CVaR is the mean cost of the costliest {percent(cost.tail)} of paths.",
    ]
    if not goals.count_pay_as_you_go:
        notes.append(
            "The mean rate, volatility and generational ratio leave out pay-as-you-go contributions."
        )
    if (rated := prospects.first.assumed.rated_years) < prospects.settings.years:
        notes.append(
            f"Rates cover the first {rated} years. After that, too little payroll is left to measure by."
        )
    return notes
