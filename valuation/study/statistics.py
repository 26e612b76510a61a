"""Actual against expected: intervals, credibility and smoothing."""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from valuation.model.arrays import Floats

STIFFNESSES = 10.0 ** np.arange(0, 8.1, 0.25)


@dataclass(frozen=True)
class Standard:
    """Experience is fully credible when it is within `tolerance` of the truth with this `confidence`."""

    confidence: float
    tolerance: float

    @property
    def z(self) -> float:
        return NormalDist().inv_cdf((1 + self.confidence) / 2)

    @property
    def full_credibility(self) -> float:
        """The number of exits that it takes: 1,082 for 5% at 90%."""
        return (self.z / self.tolerance) ** 2

    def credibility(self, estimate: Floats, variance: Floats) -> Floats:
        """Limited fluctuation, by the square root rule."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.minimum(
                1, np.nan_to_num(self.tolerance * np.abs(estimate) / (self.z * np.sqrt(variance)))
            )


def ratio_interval(
    actual: Floats, expected: Floats, first: Floats, second: Floats, z: float
) -> tuple[Floats, Floats]:
    """The ratios θ from which `actual` is at most z standard deviations away: Wilson's score interval.

    With amounts b and assumed rates q, `first` is Σ b²q and `second` is Σ b²q², so that the actual total has
    mean θ × expected and variance θ × first - θ² × second.
    """
    a, b = expected**2 + z**2 * second, 2 * actual * expected + z**2 * first
    root = np.sqrt(np.maximum(b**2 - 4 * a * actual**2, 0))
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = np.where(expected > 0, actual / expected, np.nan)
        return np.minimum((b - root) / (2 * a), ratio), np.maximum((b + root) / (2 * a), ratio)


def smooth_ratios(actual: Floats, expected: Floats) -> Floats:
    """Whittaker-Henderson on the log of actual / expected, by Poisson likelihood, with first differences.

    The stiffness is the one with the lowest BIC. The result keeps the total of `actual`, fills cells without
    exposure, and is one ratio throughout where the data show no shape.
    """
    if not actual.sum():
        return np.zeros(len(actual))
    logs = np.full(len(actual), np.log(actual.sum() / expected.sum()))
    fits = []
    for stiffness in STIFFNESSES[::-1]:
        penalty = _roughness(len(actual)) * stiffness
        for _ in range(50):
            fitted = expected * np.exp(logs)
            step = np.linalg.solve(np.diag(fitted) + penalty, actual - fitted - penalty @ logs)
            logs = logs + np.clip(step, -1, 1)
            if np.abs(step).max() < 1e-8:
                break
        fitted = expected * np.exp(logs)
        misfit = 2 * (fitted - actual * logs).sum()
        fits.append((misfit + _complexity(fitted, penalty), np.exp(logs)))
    return min(fits, key=lambda fit: fit[0])[1]


def smooth_means(means: Floats, precisions: Floats) -> Floats:
    """The same for averages, each with 1 / its variance."""
    weights = precisions / precisions[precisions > 0].mean()
    fits = []
    for stiffness in STIFFNESSES[::-1] / 100:
        penalty = _roughness(len(means)) * stiffness
        smooth = np.linalg.solve(np.diag(weights) + penalty, weights * means)
        fits.append((precisions @ (means - smooth) ** 2 + _complexity(weights, penalty), smooth))
    return min(fits, key=lambda fit: fit[0])[1]


def _roughness(size: int) -> Floats:
    differences = np.diff(np.eye(size), axis=0)
    return differences.T @ differences


def _complexity(weights: Floats, penalty: Floats) -> float:
    """BIC's charge: the fit's effective number of parameters, times the log of the number of cells."""
    parameters = np.trace(np.linalg.solve(np.diag(weights) + penalty, np.diag(weights)))
    return float(parameters * np.log(max(int(np.count_nonzero(weights)), 2)))
