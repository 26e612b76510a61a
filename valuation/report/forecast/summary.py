"""The forecast's findings, and the policies side by side."""

import math

from valuation.forecast.measures import QUADRILEMMA
from valuation.forecast.result import Outcome, Prospects
from valuation.model.words import percent
from valuation.report.cells import Cell, choose, given
from valuation.report.charts import Lines
from valuation.report.document import Block, KeyFigures, Terms
from valuation.report.exhibits import Column, Exhibit, heading, row
from valuation.report.forecast.pictures import SERIES, ratio_lines, shown_ratios
from valuation.report.forecast.words import chance, describe_policy, first_year, when
from valuation.report.formats import COUNT, MONEY, NUMBER, PERCENT, RATE, TEXT, Format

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
    assumed, t = prospects.first.assumed, prospects.milestone
    funded, end = assumed.funded_ratio[:, 0], when(prospects, t)
    pays = f", and the employer pays {PERCENT(assumed.employer_rate[0, 0])} of payroll in {first_year(prospects)}"
    today = f"The plan is {PERCENT(funded[0])} funded{pays if assumed.rated_years else ''}."
    if math.isfinite(depletion := assumed.depletion_year[0]):
        if_met = f"Even if every assumption is met, the fund runs out in {when(prospects, depletion)}."
    elif 0 < (full := assumed.years_to_full_funding[0]) < math.inf:
        if_met = f"If every assumption is met, it is fully funded in {when(prospects, full)}."
    else:
        if_met = f"If every assumption is met, it is {PERCENT(funded[t])} funded in {end}."

    low, _, median, _, high = prospects.first.simulated.percentiles["funded_ratio"][:, t]
    if prospects.paths > 1:
        ruin = prospects.first.measures["insolvency_probability"].value
        among = "On nine paths in ten" if prospects.paths >= 20 else "From the 5th to the 95th percentile"
        risk = f"{among}, it is {PERCENT(low)} to {PERCENT(high)} funded in {end}. "
        risk += (
            f"The fund runs out on {chance(ruin)} of paths." if ruin else "On no path does the fund run out."
        )
    elif not prospects.settings.returns.model_fields_set:
        return f"{today} {if_met}"
    elif math.isfinite(depletion := prospects.first.simulated.figures["depletion_year"][0]):
        risk = f"With the stated returns, it runs out in {when(prospects, depletion)}."
    else:
        risk = f"With the stated returns, it is {PERCENT(median)} funded in {end}."
    return f"{today} {if_met} {risk}"


def key_figures(prospects: Prospects) -> KeyFigures:
    outcome, t = prospects.first, prospects.milestone
    measures, rated = outcome.measures, outcome.assumed.rated_years
    rates = [
        ("Employer rate", PERCENT(outcome.assumed.employer_rate[0, 0]), "of payroll, in the coming year"),
        (
            "Mean employer rate",
            PERCENT(measures["mean_employer_rate"].value),
            f"of payroll, to {when(prospects, rated)}",
        ),
    ]
    funded = PERCENT(outcome.simulated.percentiles["funded_ratio"][2, t])
    ruin, by = measures["insolvency_probability"].value, f"by {when(prospects, prospects.settings.years)}"
    if prospects.paths > 1:
        risks = [
            ("Funded ratio", funded, f"in {when(prospects, t)}, median"),
            ("Chance of running out", PERCENT(ruin), by),
        ]
    else:
        risks = [
            ("Funded ratio", funded, f"in {when(prospects, t)}"),
            ("Fund runs out", "Yes" if ruin else "No", by),
        ]
    return KeyFigures(rates + risks if rated else risks)


def measures_exhibit(prospects: Prospects) -> Exhibit:
    outcome, many = prospects.first, prospects.paths > 1
    rows = []
    for name, (label, shown) in _labels(prospects).items():
        value = _value(outcome, name)
        error = Cell(outcome.measures[name].standard_error, {PERCENT: RATE, COUNT: NUMBER}.get(shown))
        judged: list[Cell] = []
        if name in QUADRILEMMA:
            goal = given(outcome.goals[name])
            judged = [goal, choose(value, "<=", goal + 1e-12, "Yes", "No")]
        rows.append(row(label, value, *([error] if many else []), *judged, format=shown))
    return Exhibit(
        f"Measures: {next(iter(prospects.outcomes))}",
        ["Measure", "Value", *(["Standard error"] if many else []), "Goal", Column("Met", TEXT)],
        rows,
        _definitions(prospects),
        sheet="Measures",
    )


def policies_exhibit(prospects: Prospects) -> Exhibit:
    outcomes, t = prospects.outcomes.values(), prospects.milestone
    opening = [each.assumed.employer_rate[0, 0] for each in outcomes]
    met = [sum(bool(each.meets(name)) for name in QUADRILEMMA) for each in outcomes]
    rows = [row("Employer rate in the coming year", *opening, format=PERCENT)]
    for name, (label, shown) in _labels(prospects).items():
        rows.append(row(label, *(_value(each, name) for each in outcomes), format=shown))
    rows += [row("Biggs’s goals met, of four", *met, format=COUNT), heading(f"In {when(prospects, t)}")]
    for series in shown_ratios(prospects):
        for label, place in _places(prospects, series).items():
            ratios = (each.simulated.percentiles[series][place, t] for each in outcomes)
            rows.append(row(label, *ratios, format=PERCENT))
    return Exhibit("The policies side by side", ["", *prospects.outcomes], rows, sheet="Policies")


def comparison_blocks(prospects: Prospects) -> list[Block]:
    if len(prospects.outcomes) == 1:
        return []
    simulated = {name: each.simulated for name, each in prospects.outcomes.items()}
    blocks: list[Block] = [
        "Every policy meets the same returns, path by path, so what differs is the policy and not its luck.",
        policies_exhibit(prospects),
    ]
    if prospects.first.assumed.rated_years:
        rates = {name: each.means["employer_rate"] for name, each in simulated.items()}
        blocks.append(Lines("Expected employer rate", prospects.times[1:], rates, format=PERCENT))
    for title, place in _places(prospects, "funded_ratio").items():
        ratios = {name: each.percentiles["funded_ratio"][place] for name, each in simulated.items()}
        blocks.append(ratio_lines(title, prospects, ratios))
    return blocks


def policy_terms(prospects: Prospects) -> Terms:
    entries = {name: describe_policy(each.policy) for name, each in prospects.outcomes.items()}
    return Terms(entries, "Policies" if len(entries) > 1 else "Policy", sheet="Policy terms")


def _labels(prospects: Prospects) -> dict[str, tuple[str, Format]]:
    """One path has no averages over paths, and no worst cases."""
    if prospects.paths > 1:
        return _LABELS
    alone = (name for name in _LABELS if name not in ("full_funding_probability", "cvar_of_contributions"))
    return {name: (_LABELS[name][0].split(",")[0], _LABELS[name][1]) for name in alone}


def _places(prospects: Prospects, series: str) -> dict[str, int]:
    title = SERIES[series][0]
    return {f"{title}, median": 2, f"{title}, 5th percentile": 0} if prospects.paths > 1 else {title: 2}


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
    ]
    if prospects.paths > 1:
        notes.append(f"The CVaR is the mean cost of the costliest {percent(cost.tail)} of paths.")
    if any(each.assumed.side_account.any() for each in prospects.outcomes.values()):
        notes.append("The employer rate leaves out what a side account pays, and what is paid into one.")
    if not goals.count_pay_as_you_go:
        notes.append(
            "The mean rate, volatility and generational ratio leave out pay-as-you-go contributions."
        )
    if not (rated := prospects.first.assumed.rated_years):
        notes.append("There is no payroll, so there are no rates.")
    elif rated < prospects.settings.years:
        notes.append(f"Rates run to {when(prospects, rated)}. After that, too little payroll is left.")
    return notes
