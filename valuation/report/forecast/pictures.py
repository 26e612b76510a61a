"""The charts of a forecast's ratios, rates and amounts over time."""

import math
from collections.abc import Mapping

import numpy as np

from valuation.forecast.result import Prospects
from valuation.model.arrays import Floats
from valuation.model.words import percent
from valuation.report.charts import Chart, Fan, Lines
from valuation.report.forecast.words import FLOWS_NOTE
from valuation.report.formats import MONEY, PERCENT

SERIES = {
    "funded_ratio": ("Funded ratio", PERCENT),
    "north_ratio": ("North ratio", PERCENT),
    "employer_rate": ("Employer rate", PERCENT),
    "employer_contributions": ("Employer contributions", MONEY),
    "unfunded_liability": ("Unfunded liability", MONEY),
}
HIGHEST_RATIO = 3.0
"""A surplus compounds without limit, and would flatten all else in a chart."""


def has_mvl(prospects: Prospects) -> bool:
    return math.isfinite(prospects.opening.assumed.mvl[0])


def known(series: Mapping[str, Floats]) -> dict[str, Floats]:
    """Without those that are 0 or not given throughout."""
    return {name: values for name, values in series.items() if np.nan_to_num(values).any()}


def shown_series(prospects: Prospects) -> list[str]:
    shown = {
        "funded_ratio": True,
        "north_ratio": has_mvl(prospects),
        "employer_rate": prospects.first.assumed.rated_years > 1,
        "employer_contributions": _runs_off(prospects),
    }
    return [series for series, is_shown in shown.items() if is_shown]


def shown_ratios(prospects: Prospects) -> list[str]:
    return ["funded_ratio", "north_ratio"] if has_mvl(prospects) else ["funded_ratio"]


def ratio_lines(title: str, prospects: Prospects, ratios: Mapping[str, Floats]) -> Lines:
    values = np.array(list(ratios.values()))
    lines = {name: _cut_off(each) for name, each in ratios.items()}
    return Lines(title, prospects.times, lines, format=PERCENT, marks=_mark(values), notes=_cut_note(values))


def fan(prospects: Prospects, series: str, height: float = 2.5) -> Chart:
    outcome, (title, shown) = prospects.first, SERIES[series]
    values, assumed = outcome.simulated.percentiles[series], getattr(outcome.assumed, series)[:, 0]
    times, median = prospects.times[-len(assumed) :], values[2]
    look: dict = {"format": shown, "height": height}
    if series.endswith("ratio"):
        look |= {"notes": _cut_note(values), "marks": _mark(values) if series == "funded_ratio" else {}}
        values, median, assumed = np.minimum(values, HIGHEST_RATIO), _cut_off(median), _cut_off(assumed)
    else:
        look["notes"] = [FLOWS_NOTE]
    if prospects.paths == 1:
        lines = {"With the stated returns": median, "As assumed": assumed}
        return Lines(title, times, lines, dashed=["As assumed"], **look)
    bands = {"5th to 95th percentile": (values[0], values[4]), "25th to 75th": (values[1], values[3])}
    return Fan(title, times, median, bands, {"As assumed": assumed}, **look)


def projection_charts(prospects: Prospects) -> list[Lines]:
    """Against payroll if that lasts, since in dollars the later years dwarf the early ones."""
    paths, times = prospects.first.assumed, prospects.times
    balances = {"MVL": paths.mvl, "AAL": paths.aal, "ABO": paths.abo, "Assets": paths.market_value_of_assets}
    flows = {
        "Benefit payments": paths.benefit_payments,
        "Employer contributions": paths.employer_contributions,
        "Normal cost": paths.normal_cost,
        "Member contributions": paths.member_contributions,
    }

    def chart(title: str, at: np.ndarray, amounts: dict[str, Floats]) -> Lines:
        if _runs_off(prospects):
            return Lines(
                title, at, known({name: each[:, 0] for name, each in amounts.items()}), dashed=["Assets"]
            )
        years = prospects.settings.years
        # Rounded, or a steady state's last digits would fill the axis.
        shares = {name: paths.of_payroll(each[:years])[:, 0].round(6) for name, each in amounts.items()}
        return Lines(
            f"{title}, as a share of payroll", at[:years], known(shares), dashed=["Assets"], format=PERCENT
        )

    return [
        chart("Liabilities and assets", times, balances),
        chart("Payments and contributions", times[1:], flows),
    ]


def _runs_off(prospects: Prospects) -> bool:
    return prospects.settings.closed or prospects.first.assumed.rated_years < prospects.settings.years


def _cut_off(ratios: Floats) -> Floats:
    return np.where(ratios > HIGHEST_RATIO, np.nan, ratios.round(6))


def _cut_note(ratios: Floats) -> list[str]:
    return (
        [f"The chart shows nothing above {percent(HIGHEST_RATIO)}."] if (ratios > HIGHEST_RATIO).any() else []
    )


def _mark(ratios: Floats) -> dict[str, float]:
    return {"Fully funded": 1.0} if (ratios > 0.999).any() else {}
