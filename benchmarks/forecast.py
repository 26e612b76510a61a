"""Forecasts: many paths of a plan of ratios, and the whole of metro's."""

import tempfile
from functools import partial

import numpy as np

import valuation
from benchmarks.command import VALUATION, run
from benchmarks.timing import Measurement, seconds

PATHS, YEARS = 10_000, 100


def measure() -> list[Measurement]:
    layered = {
        "forecast.paths": PATHS,
        "forecast.years": YEARS,
        "forecast.policies": {"Layered": {"amortization": {"years": 30}, "smoothing": {"years": 5}}},
    }
    simulating = seconds(partial(valuation.forecast_plan, "biggs_2", overrides=layered))
    drawing = seconds(lambda: np.random.default_rng(1).standard_normal((YEARS, PATHS)))
    with tempfile.TemporaryDirectory() as out:
        metro = seconds(partial(run, *VALUATION, "forecast", "metro", "--write", "xlsx,json", "--out", out))
    return [
        Measurement(
            "Forecast of 10,000 paths of 100 years, 30-year layers",
            simulating,
            "seconds",
            at_most=2,
            detail=f"{simulating / drawing:.0f} times as long as numpy takes to draw the returns",
        ),
        Measurement("`forecast metro --write xlsx,json`", metro, "seconds", at_most=10),
    ]
