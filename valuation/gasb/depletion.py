"""The depletion test and the single discount rate. Cash flows fall at mid-year."""

from dataclasses import dataclass

import numpy as np

from valuation.model.roots import solve

# A shortfall this small a part of the payments' value, in the last survivors' years, moves no figure.
_NEGLIGIBLE = 1e-6


@dataclass(frozen=True)
class Depletion:
    """Each array has an entry for each year from the measurement date."""

    opening_assets: np.ndarray
    """One entry more than the others. 0 once the assets have run out."""
    contributions: np.ndarray
    benefit_payments: np.ndarray
    expenses: np.ndarray
    covered: np.ndarray
    """The payments that are discounted at the expected return."""
    expected_return: float
    municipal_rate: float
    present_value: float
    single_rate: float
    year: int | None
    """The first year, counting from 1, whose payments the opening assets do not cover."""


def project_assets(
    opening: float, net_cash_flows: np.ndarray, rate: float, simple: bool = False
) -> np.ndarray:
    """The assets now and at each year's end. Flows earn half a year's interest, compound unless `simple`."""
    half_year = 1 + rate / 2 if simple else (1 + rate) ** 0.5
    assets = [opening]
    for flow in net_cash_flows:
        assets.append(assets[-1] * (1 + rate) + flow * half_year)
    return np.array(assets)


def years_sustained(opening: float, benefit_payments: np.ndarray, rate: float) -> float | None:
    """How long the assets alone would pay the benefits, with no more contributions. None is for ever."""
    assets = project_assets(opening, -benefit_payments, rate, simple=True)[:-1]
    short = np.flatnonzero(assets < benefit_payments)
    if not short.size:
        return None
    return float(short[0] + max(assets[short[0]], 0.0) / max(benefit_payments[short[0]], 1e-9))


def mid_year_value(payments: np.ndarray, rate: float) -> float:
    return float(payments @ (1 + rate) ** -(np.arange(len(payments)) + 0.5))


def run_depletion_test(
    opening: float,
    contributions: np.ndarray,
    benefit_payments: np.ndarray,
    expenses: np.ndarray,
    expected_return: float,
    municipal_rate: float,
) -> Depletion:
    """In the year of depletion the opening assets cover what they can. Nothing after it is covered."""
    assets = project_assets(opening, contributions - benefit_payments - expenses, expected_return)
    covered, year = benefit_payments.astype(float), None
    short = np.flatnonzero((assets[:-1] < benefit_payments) & (benefit_payments > 0))
    if short.size:
        first = int(short[0])
        uncovered = np.where(np.arange(len(covered)) >= first, covered, 0.0)
        uncovered[first] -= max(assets[first], 0.0)
        if mid_year_value(uncovered, municipal_rate) > _NEGLIGIBLE * mid_year_value(covered, municipal_rate):
            covered, year = covered - uncovered, first + 1
            assets[year:] = 0.0

    value = mid_year_value(covered, expected_return) + mid_year_value(
        benefit_payments - covered, municipal_rate
    )
    single_rate = expected_return
    if year and not covered.any():
        single_rate = municipal_rate
    elif year and municipal_rate != expected_return:
        low, high = sorted((municipal_rate, expected_return))
        single_rate = solve(
            lambda rate: mid_year_value(benefit_payments, rate) - value, low - 1e-9, high + 1e-9
        )
    return Depletion(
        np.maximum(assets, 0.0),
        contributions,
        benefit_payments,
        expenses,
        covered,
        expected_return,
        municipal_rate,
        value,
        single_rate,
        year,
    )
