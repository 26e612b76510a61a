"""Survival curves with late entry, and the chances of competing exits."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import pandas as pd

from valuation.model.members.history import EXITS

FEWEST_LIVES = 10
"""A curve runs only where so many are observed: one early death among few would drag all of it down."""
FIRST_AGE = 60
CAUSES = ("withdrawal", "retirement", "disability", "death")


def survival_curve(retirees: pd.DataFrame, confidence: float) -> pd.DataFrame:
    """Kaplan-Meier by exact age, from the first age shown, beside survival on the assumed rates."""
    from lifelines import KaplanMeierFitter

    spells, ages = _spells(retirees, retirees.exact_age, (retirees.exit == "death").astype(int), FIRST_AGE)
    if spells.empty:
        return pd.DataFrame(columns=["age", "survival", "low", "high", "assumed"], dtype=float)
    with _quietly():
        fit = KaplanMeierFitter(alpha=1 - confidence).fit(
            spells.until, spells.cause, entry=spells.entry, weights=spells.weight
        )
    curve = pd.concat([fit.survival_function_, fit.confidence_interval_], axis=1).reindex(
        ages, method="ffill"
    )
    curve.columns = ["survival", "low", "high"]
    exposure = retirees.weight * retirees.exposure
    assumed = (exposure * retirees.death).groupby(retirees.age).sum() / exposure.groupby(retirees.age).sum()
    rates = np.interp(ages[:-1], assumed.index, assumed)
    return curve.assign(assumed=np.r_[1, np.cumprod(1 - rates)]).rename_axis("age").reset_index()


def competing_exits(actives: pd.DataFrame) -> pd.DataFrame:
    """Aalen-Johansen by service: the share who have left by each cause. DROP entry counts as retirement."""
    from lifelines import AalenJohansenFitter

    codes = {exit: CAUSES.index("retirement" if exit == "drop_entry" else exit) + 1 for exit in EXITS}
    spells, years = _spells(actives, actives.service, actives.exit.map(codes).fillna(0).astype(int), 0)
    shares = pd.DataFrame(0.0, pd.Index(years, name="service"), CAUSES)
    for code, cause in enumerate(CAUSES, 1):
        if (spells.cause == code).any():
            with _quietly():
                fit = AalenJohansenFitter(calculate_variance=False).fit(
                    spells.until, spells.cause, code, entry=spells.entry, weights=spells.weight
                )
            shares[cause] = (
                fit.cumulative_density_.iloc[:, 0].ffill().reindex(years, method="ffill").to_numpy()
            )
    return shares.assign(in_service=1 - shares.sum(axis=1)).reset_index()


def _spells(
    members: pd.DataFrame, start: pd.Series, cause: pd.Series, earliest: int
) -> tuple[pd.DataFrame, np.ndarray]:
    """Spells in whole months, merged, within the longest well observed stretch; and its whole years."""
    entry = np.round(start.to_numpy() * 12).astype(int)
    until = entry + np.maximum(np.ceil(members.elapsed.to_numpy() * 12 - 1e-9), 1).astype(int)
    size = until.max(initial=0) + 2
    observed = np.cumsum(np.bincount(entry, members.weight, size) - np.bincount(until, members.weight, size))
    enough = (observed >= FEWEST_LIVES) & (np.arange(size) >= earliest * 12)
    runs = np.flatnonzero(np.diff(np.r_[False, enough, False])).reshape(-1, 2)
    first, last = max(runs.tolist(), key=lambda run: run[1] - run[0], default=(0, 0))
    # Members are first seen at the census after their hire, so the first few months are always thin.
    first_year, last_year = (0 if first < 6 else -(-first // 12)), last // 12
    first, last = max(first, first_year * 12), last_year * 12
    spells = pd.DataFrame(
        {
            "entry": np.maximum(entry, first),
            "until": np.minimum(until, last),
            "cause": np.where(until > last, 0, cause),
            "weight": members.weight.to_numpy(),
        }
    )
    spells = spells[spells.entry < spells.until].groupby(["entry", "until", "cause"], as_index=False).sum()
    # Within a month: exits cause by cause, then entrants, then those who pass out of sight. lifelines would
    # otherwise part ties at random, and take a moment between two censuses for one with nobody left.
    until_years = spells.until / 12 - 1e-6 * np.where(spells.cause, spells.cause, -1)
    years = np.arange(first_year, last_year + 1) if len(spells) else np.arange(0)
    return spells.assign(entry=spells.entry / 12, until=until_years), years


@contextmanager
def _quietly() -> Iterator[None]:
    """lifelines warns of weights that are not whole numbers, which a weighted census has."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "It looks like your weights")
        yield
