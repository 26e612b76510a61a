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
    """One entry more than the others. Negative once the assets have run out."""
    contributions: np.ndarray
    benefit_payments: np.ndarray
    expenses: np.ndarray
    covered: np.ndarray
    """The payments that are discounted at the expected return."""
    expected_return: float
    municipal_rate: float
    present_value: float
    single_rate: float
    first_uncovered: int | None
    """The first year, counting from 1, whose payments the opening assets do not cover."""
    years_until_empty: float | None
    """With each year's flows spread through it. None if contributions keep the fund solvent, however thin, or
    if there never is a fund."""

    @property
    def year(self) -> int | None:
        """The one in which the assets run out, counting from 1."""
        return None if self.years_until_empty is None else int(self.years_until_empty) + 1

    @property
    def blended(self) -> bool:
        """Whether any payment is discounted at the municipal rate."""
        return self.first_uncovered is not None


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
    """Each year's payments are covered as far as its opening assets go.

    A shortfall is carried with interest, so assets that run out cover nothing more until it is made good.
    """
    assets = project_assets(opening, contributions - benefit_payments - expenses, expected_return)
    covered = np.clip(assets[:-1], 0.0, benefit_payments)
    uncovered, year = benefit_payments - covered, None
    negligible = _NEGLIGIBLE * mid_year_value(benefit_payments, municipal_rate)
    if mid_year_value(uncovered, municipal_rate) > negligible:
        year = int(np.flatnonzero(uncovered)[0]) + 1
    else:
        covered = benefit_payments

    empty = None
    if (short := np.flatnonzero(assets[1:] < 0)).size and (opening or contributions.any()):
        t = int(short[0])
        if mid_year_value(uncovered * (np.arange(len(uncovered)) >= t), municipal_rate) > negligible:
            empty = t + float(assets[t] / (assets[t] - assets[t + 1]))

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
        assets,
        contributions,
        benefit_payments,
        expenses,
        covered,
        expected_return,
        municipal_rate,
        value,
        single_rate,
        year,
        empty,
    )
