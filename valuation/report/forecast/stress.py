"""Stress tests, and the years to full funding."""

import numpy as np

from valuation.forecast.result import Outcome, Prospects
from valuation.model.formulas import phrases
from valuation.model.words import percent
from valuation.report.charts import Bars, HeatGrid, Lines
from valuation.report.document import Block, Terms
from valuation.report.exhibits import Column, Exhibit, Row, heading, row
from valuation.report.forecast.by_year import in_both
from valuation.report.forecast.pictures import SERIES, ratio_lines, shown_ratios
from valuation.report.forecast.words import chance, describe_scenario, when, year_label
from valuation.report.formats import COUNT, MONEY, PERCENT, YEAR

_MOST_LINES = 8


def stress_exhibit(prospects: Prospects, every_policy: bool) -> Exhibit:
    at = min(10, prospects.settings.years)
    outcomes = list(prospects.outcomes.items())[: None if every_policy else 1]
    rows: list[Row] = []
    for name, outcome in outcomes:
        if len(outcomes) > 1:
            rows.append(heading(name))
        rows += [
            row(
                title,
                *(getattr(test, series)[at] for series in shown_ratios(prospects)),
                test.lowest_funded_ratio,
                test.peak_employer_rate,
                year_label(prospects, test.depletion_year, "No"),
                test.present_value_of_contributions,
            )
            for title, test in outcome.stress_tests.items()
        ]
    then = f"In {when(prospects, at)}"
    columns: list[Column | str] = [
        "Scenario",
        *(Column(*SERIES[series], then) for series in shown_ratios(prospects)),
        Column("Lowest funded ratio", PERCENT),
        Column("Highest employer rate", PERCENT),
        Column("Fund runs out", YEAR),
        Column("Present value of contributions", MONEY),
    ]
    moved = any(each.scenario.rate_shift for each in prospects.first.stress_tests.values())
    bonds = any(each.duration for each in prospects.settings.returns.classes.values())
    note = "A move in interest rates also changes the price and the yield of the fund’s bonds."
    cost, years = prospects.settings.cost, prospects.settings.years
    rate = prospects.opening.investment_return if cost.discount_rate is None else cost.discount_rate
    valued = f"The present value is of employers’ contributions for {years} years, at {percent(rate)}"
    valued += ", with any deficit at the end" * cost.final_deficit
    valued += f", and with {percent(cost.penalty)} added to any forced payment" * bool(cost.penalty)
    notes = [f"{valued}.", *[note] * (moved and bonds)]
    return Exhibit("Stress tests", columns, rows, notes, sheet="Stress tests")


def scenario_terms(prospects: Prospects) -> Terms:
    tests = prospects.first.stress_tests
    return Terms(
        {name: describe_scenario(each.scenario) for name, each in tests.items()}, "Scenarios", "Scenarios"
    )


def stress_blocks(prospects: Prospects) -> list[Block]:
    tests, times, assumed = prospects.first.stress_tests, prospects.times, prospects.first.assumed
    if not tests:
        return []
    blocks: list[Block] = [
        "Each scenario is one stated future, with no chance attached to it. The charts are for the policy "
        f"“{next(iter(prospects.outcomes))}”.",
        stress_exhibit(prospects, every_policy=True),
        scenario_terms(prospects),
    ]
    funded = _distinct({name: each.funded_ratio for name, each in tests.items()})
    blocks.append(ratio_lines("Funded ratio under stress", prospects, funded))
    if assumed.rated_years:
        rates = {name: tests[name].employer_rate for name in funded}
        blocks.append(Lines("Employer rate under stress", times[1:], rates, format=PERCENT))

    def line(t: int) -> Row:
        rates = (each.employer_rate[t - 1] if t else None for each in tests.values())
        return row(times[t], *(each.funded_ratio[t] for each in tests.values()), *rates)

    columns = [Column(name, PERCENT, over) for over in ("Funded ratio", "Employer rate") for name in tests]
    by_year = in_both(
        "Stress tests by year",
        "Stress by year",
        [Column("Year", YEAR), *columns],
        line,
        range(len(times)),
        [],
    )
    return [*blocks, by_year[1]]


def full_funding_blocks(prospects: Prospects) -> list[Block]:
    outcome, years = prospects.first, prospects.settings.years
    if outcome.assumed.years_to_full_funding[0] == 0:
        return []
    grid, never = prospects.grid, f"Over {years}"
    returns = [percent(each) for each in grid.returns]
    labels = ["The policy", *(f"Fixed at {percent(rate)}" for rate in grid.employer_rates)]
    values = np.vstack([grid.under_the_policy, grid.at_fixed_rates])
    note = "The return is earned in every year. The liabilities stay at the policy’s discount rate."
    blocks: list[Block] = [
        "The plan is fully funded at the first valuation at which the actuarial value of assets, without "
        "any side account, reaches the AAL. It may fall below again later.",
        HeatGrid(
            "Years to full funding, by employer rate and return",
            labels,
            returns,
            np.where(np.isfinite(values), values, np.nan),
            never,
            format=COUNT,
            x_label="Return",
            notes=[note],
        ),
        Exhibit(
            "Years to full funding",
            ["Employer rate", *(Column(each, COUNT, "Return") for each in returns)],
            [
                row(label, *(each if np.isfinite(each) else never for each in line))
                for label, line in zip(labels, values, strict=True)
            ],
            [note],
            sheet="Full funding",
            only="workbook",
        ),
    ]
    if prospects.paths > 1:
        reached = outcome.measures["full_funding_probability"].value
        blocks += [
            f"The plan reaches full funding within {phrases.years(years)} on {chance(reached)} of paths.",
            _distribution(outcome, years),
        ]
    return blocks


def _distribution(outcome: Outcome, years: int) -> Bars:
    step = 1 if years <= 10 else 5 if years <= 40 else 10
    ends = [*range(step, years, step), years]
    labels = [
        f"{first + 1}–{last}" if last > first + 1 else str(last)
        for first, last in zip([0, *ends], ends, strict=False)
    ]
    shares = np.diff(outcome.full_funding_probability[0][ends], prepend=0, append=1)
    return Bars(
        "Years to full funding, by share of paths",
        [*labels, f"Over {years}"],
        {"Share of paths": shares},
        format=PERCENT,
        x_label="Years",
    )


def _distinct(series: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Without any line that would hide another, as a move in interest rates alone does."""
    kept: dict[str, np.ndarray] = {}
    for name, values in series.items():
        if not any(np.allclose(values, other, equal_nan=True) for other in kept.values()):
            kept[name] = values
    return dict(list(kept.items())[:_MOST_LINES])
