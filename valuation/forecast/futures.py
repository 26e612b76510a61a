"""The futures that policies are tried on: stated, read from a file, or drawn at random."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from valuation.model.arrays import Floats
from valuation.model.forecast.draws import Draws
from valuation.model.forecast.returns import LOWEST_RETURN, Returns, Scenario, correlation_matrix
from valuation.model.forecast.settings import Forecast
from valuation.model.roots import solve

BLOCK = 100
"""Each block of so many paths has random numbers of its own, so no path depends on the batch it is in."""
_RATES_STREAM, _INFLATION_STREAM, _FIRST_CLASS_STREAM = range(3)


@dataclass(frozen=True)
class Futures:
    paths: int
    draw: Callable[[int, int], Draws]
    """The paths from a first, which starts a block, up to a last."""


def futures(forecast: Forecast, assumed_return: float, inflation: float, file: Draws | None) -> Futures:
    if file is not None:
        return Futures(file.paths, file.part)
    if forecast.simulated:
        return Futures(forecast.paths, partial(_simulate, forecast, assumed_return, inflation))
    return Futures(1, stated([_central(forecast)], forecast.years, assumed_return, inflation).part)


def stated(scenarios: Iterable[Scenario], years: int, assumed_return: float, inflation: float) -> Draws:
    """A path for each scenario."""
    scenarios = list(scenarios)
    returns, prices = np.empty((years, len(scenarios))), np.full((years, len(scenarios)), inflation)
    shifts = np.tile([each.rate_shift for each in scenarios], (years, 1))
    for path, each in enumerate(scenarios):
        returns[:, path] = (assumed_return if each.rate is None else each.rate) + each.margin
        returns[: len(each.path), path] = each.path[:years]
        prices[: len(each.inflation), path] = each.inflation[:years]
        for year, shock in each.shocks.items():
            returns[year - 1 : year, path] = shock
    return Draws(
        returns[None],
        shifts if shifts.any() else None,
        prices if (prices != inflation).any() else None,
    )


def mix(returns: Returns, weights: Mapping[str, float] | None = None) -> tuple[float, ...]:
    """The weight of each row of `Draws.returns`: `weights`, or else the classes' own."""
    if weights is None:
        return tuple(each.weight for each in returns.classes.values()) or (1.0,)
    return tuple(weights.get(name, 0.0) for name in returns.classes)


def rate_effect(duration: float, shifts: Floats | None) -> Floats | float:
    """What shifts in interest rates add to a bond's return: more yield, less a fall in price."""
    if shifts is None or not duration:
        return 0.0
    moves = np.diff(shifts, axis=0, prepend=0)
    return shifts - moves - duration * moves


def _central(forecast: Forecast) -> Scenario:
    returns = forecast.returns
    return forecast.known_scenarios[returns.scenario] if returns.scenario else Scenario(rate=returns.rate)


def _simulate(forecast: Forecast, assumed_return: float, inflation: float, first: int, last: int) -> Draws:
    returns, rates, prices = forecast.returns, forecast.interest_rates, forecast.inflation
    classes = max(len(returns.classes), 1)
    streams = [
        *(range(_FIRST_CLASS_STREAM, _FIRST_CLASS_STREAM + classes) if returns.simulated else [None]),
        _RATES_STREAM if rates else None,
        _INFLATION_STREAM if prices else None,
    ]
    independent = [
        0.0 if stream is None else _normals(forecast.seed, stream, forecast.years, first, last)
        for stream in streams
    ]
    matrix = correlation_matrix(returns, rates, prices)
    if not returns.simulated:
        matrix[0, 1:] = matrix[1:, 0] = 0
    # Summed term by term: a matrix product's rounding depends on its size and on the threads.
    surprises = [
        np.asarray(sum(weight * each for weight, each in zip(row, independent, strict=True) if weight))
        for row in _triangular_root(matrix)
    ]

    central = stated([_central(forecast)], forecast.years, assumed_return, inflation)
    shifts, price_rises = central.rate_shifts, central.inflation
    if rates:
        drawn = _persisting(rates.volatility * surprises[-2], rates.persistence)
        shifts = drawn if shifts is None else drawn + shifts
    if prices:
        drawn = _persisting(prices.volatility * surprises[-1], prices.persistence)
        price_rises = drawn + (inflation if price_rises is None else price_rises)

    if returns.classes:
        by_class = [
            _returns(returns, each.mean, each.volatility, surprise) + rate_effect(each.duration, shifts)
            for each, surprise in zip(returns.classes.values(), surprises, strict=False)
        ]
    elif returns.volatility is not None:
        mean = assumed_return if returns.mean is None else returns.mean
        by_class = [_returns(returns, mean, returns.volatility, surprises[0])]
    else:
        by_class = [central.returns[0]]
    shape = (forecast.years, last - first)
    return Draws(
        np.broadcast_to(np.maximum(by_class, LOWEST_RETURN), (classes, *shape)),
        None if shifts is None else np.broadcast_to(shifts, shape),
        None if price_rises is None else np.broadcast_to(price_rises, shape),
    )


def _normals(seed: int, stream: int, years: int, first: int, last: int) -> Floats:
    """By year and path. A longer horizon or more paths extend these, and change none."""
    blocks = [
        np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(block, stream))).standard_normal(
            (years, BLOCK)
        )
        for block in range(first // BLOCK, math.ceil(last / BLOCK))
    ]
    return np.hstack(blocks)[:, : last - first]


def _triangular_root(matrix: Floats) -> Floats:
    """Cholesky's factor. numpy's refuses a matrix with a correlation of 1."""
    root, rest = np.zeros_like(matrix), matrix.copy()
    for column in range(len(matrix)):
        if rest[column, column] > 1e-9:
            root[column:, column] = rest[column:, column] / math.sqrt(rest[column, column])
            rest -= np.outer(root[:, column], root[:, column])
    return root


def _persisting(surprises: Floats, persistence: float) -> Floats:
    for year in range(1, len(surprises)):
        surprises[year] += persistence * surprises[year - 1]
    return surprises


def _returns(settings: Returns, mean: float, volatility: float, surprises: Floats) -> Floats:
    """`volatility` is the standard deviation of the return itself, not of its log."""
    geometric = settings.mean_is == "geometric"
    if settings.distribution == "normal":
        return (_normal_mean(mean, volatility) if geometric else mean) + volatility * surprises
    spread = (volatility / (1 + mean)) ** 2
    variance = math.log((1 + math.sqrt(1 + 4 * spread)) / 2) if geometric else math.log1p(spread)
    drift = math.log1p(mean) - (0 if geometric else variance / 2)
    return np.expm1(drift + math.sqrt(variance) * surprises)


def _normal_mean(geometric: float, volatility: float) -> float:
    """The mean of the normal returns that compound at `geometric`."""
    points = np.linspace(-8, 8, 1601)
    weights = np.exp(-(points**2) / 2)

    def excess(mean: float) -> float:
        logs = np.log1p(np.maximum(mean + volatility * points, LOWEST_RETURN))
        return float(np.average(logs, weights=weights)) - math.log1p(geometric)

    return solve(excess, geometric - 0.01, geometric + 1)
