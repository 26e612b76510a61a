"""Making points meet published counts, averages and totals, with the least change to their pattern."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from valuation.model.arrays import Floats, Mask
from valuation.model.members.census import PENSIONERS_AND_DROP
from valuation.model.members.exhibits import Figures
from valuation.model.section import refuse
from valuation.model.warnings.exhibits import TOTAL_DIFFERS

PRINTED_TO = 0.05
"""Average ages and service are printed to a tenth of a year."""
FAR_SHARE, FAR_YEARS, FAR_ESTIMATE = 0.01, 1.0, 2.0
"""Beyond these, a gap between the cells and a published figure is likelier a slip than rounding."""
MANY = 50
"""Fewer members than this may well sit at one end of their bands."""
ROUNDS = 40
HOLDERS = {
    "salary": ("active",),
    "benefit": ("deferred", *PENSIONERS_AND_DROP),
    "contribution_balance": ("active", "deferred", "refund_due"),
    "drop_balance": ("drop",),
}
"""The statuses that each amount is valued for."""
WORDS = {
    "salary": "pay",
    "benefit": "pensions",
    "contribution_balance": "contribution balances",
    "drop_balance": "DROP balances",
}
PATTERN, ESTIMATE, PRINTED = range(3)
"""How well an amount is known: only in proportion to others, from assumptions, or from the report."""


@dataclass(frozen=True, eq=False)
class Target:
    """`said` gathers sentences for the report."""

    key: str
    figures: Figures
    rows: Mask
    said: list[str]


def known(name: str) -> str:
    return f"{name} known"


def tilted(weights: Floats, pools: NDArray[np.intp], values: Floats, means: Floats) -> Floats:
    """Weights × exp(slopes · values), with each pool's sum kept, whose means of `values` are `means` or as
    near as can be. Of all such weights they are the closest to the given ones in relative entropy."""
    sums = np.bincount(pools, weights)
    gaps, total = values - means, weights.sum()

    def at(slopes: Floats) -> tuple[float, Floats]:
        scores = gaps @ slopes
        highest = np.full(len(sums), -np.inf)
        np.maximum.at(highest, pools, scores)
        raw = weights * np.exp(scores - highest[pools])
        raw_sums = np.bincount(pools, raw)
        return float(sums @ (highest + np.log(raw_sums))), raw * (sums / raw_sums)[pools]

    slopes = np.zeros(len(means))
    objective, moved = at(slopes)
    for _ in range(100):
        miss = moved @ gaps / total
        if np.abs(miss).max() < 1e-9:
            break
        centred = gaps - np.column_stack([np.bincount(pools, moved * gap) / sums for gap in gaps.T])[pools]
        step = np.linalg.solve((centred.T * moved) @ centred / total + 1e-9 * np.eye(len(means)), -miss)
        step /= max(1.0, np.abs(step).max())
        while (tried := at(slopes + step))[0] > objective + 1e-12 * total and np.abs(step).max() > 1e-12:
            step /= 2
        slopes += step
        objective, moved = tried
    return moved


def fit_members(points: pd.DataFrame, target: Target, *, first: bool) -> bool:
    """Meet the count and the average age and service. True if they were met already."""
    figures, rows = target.figures, target.rows
    weights, met = points["weight"].to_numpy()[rows], True
    if figures.count is not None and abs((ratio := figures.count / weights.sum()) - 1) > 1e-9:
        met = abs(ratio - 1) < 1e-3
        if first:
            target.said.append(f"The cells’ {weights.sum():,.0f} members are scaled to {figures.count:,.0f}.")
            if abs(ratio - 1) > FAR_SHARE and not figures.scale:
                fault = f"The count is {figures.count:,.0f}, and the cells have {weights.sum():,.0f} members."
                TOTAL_DIFFERS.warn("", f"{target.key}.count", fault)
        weights = weights * ratio
    stated = {
        axis: mean for axis in ("age", "service") if (mean := getattr(figures.average, axis)) is not None
    }
    if stated:
        values, means = points.loc[rows, list(stated)].to_numpy(float), np.array(list(stated.values()))
        if np.isnan(values).any():
            cure = "Remove it, or narrow the members to those in service."
            raise refuse("Some of these members have no service.", cure, f"{target.key}.average.service")
        before = weights @ values / weights.sum()
        met &= bool(np.abs(before - means).max() <= PRINTED_TO)
        pools = points["pool"][rows].factorize()[0]
        weights = np.maximum(tilted(weights, pools, values, means), 1e-300)
        in_bands = not points["free"][rows].any()
        # Cells that were split by an assumed share, such as of men, say nothing of either part's average.
        cells = pd.MultiIndex.from_frame(points[["exhibit", "cell"]]) if first else None
        telling = cells is not None and weights.sum() >= MANY and not cells[~rows].isin(cells[rows]).any()
        for axis, was, now in (
            zip(stated, before, weights @ values / weights.sum(), strict=True) if first else ()
        ):
            _say_moved(target, axis, was, now, in_bands=in_bands, telling=telling)
    points.loc[rows, "weight"] = weights
    return met


def _say_moved(target: Target, axis: str, was: float, now: float, *, in_bands: bool, telling: bool) -> None:
    wanted, place = getattr(target.figures.average, axis), f"{target.key}.average.{axis}"
    if abs(now - wanted) > PRINTED_TO:
        fault = f"No spread of these members over their ranges has an average {axis} of {wanted:g}: "
        fault += f"it is {was:.2f} as spread, and {now:.2f} at the nearest."
        raise refuse(fault, "Check which members the figure is for, or widen the ranges.", place)
    how = "within their bands" if in_bands else "over their ranges"
    target.said.append(
        f"Members are shifted {how}, from an average {axis} of {was:.2f} to the published {wanted:g}."
    )
    if in_bands and abs(was - wanted) > FAR_YEARS and telling and not target.figures.scale:
        fault = f"The average {axis} is {wanted:g}, and the cells give {was:.1f}."
        TOTAL_DIFFERS.warn("", place, fault, f"Check the figure, the bands and {axis}_basis.")


def fit_amount(points: pd.DataFrame, target: Target, name: str, *, first: bool) -> bool:
    """Scale one amount to its total. Members whose amounts are not known at all take what the others leave."""
    is_total = name in target.figures.total.amounts
    if not is_total and name not in target.figures.average.amounts:
        return True
    place = f"{target.key}.{'total' if is_total else 'average'}"
    rows = target.rows & points["status"].isin(HOLDERS[name]).to_numpy()
    if not rows.any():
        cure = f"It is for the status {' or '.join(HOLDERS[name])}."
        raise refuse(f"None of these members has a {name}.", cure, place)
    held = (points["weight"] * points[name]).to_numpy()
    if np.isnan(held[rows]).any():
        exhibit = points["exhibit"][rows & np.isnan(held)].iloc[0]
        cure = (
            f"Give exhibits.{exhibit} `contributions` and `past_pay`; a rate of 0 for those who pay nothing."
        )
        raise refuse("Active members' balances have to be built up before they are scaled.", cure, place)
    total = (
        target.figures.total.amounts[name]
        if is_total
        else target.figures.average.amounts[name] * points["weight"][rows].sum()
    )
    levels = points[known(name)].to_numpy()
    scaled = rows & (levels == PATTERN) if (levels[rows] == PATTERN).any() else rows
    had, left = held[scaled].sum(), total - held[rows & ~scaled].sum()
    if left < 0 or (left and not had):
        others = held[rows & (levels > PATTERN)].sum()
        fault = (
            f"This is ${total:,.0f} of {WORDS[name]} in all, and the members have ${others:,.0f} without it."
        )
        raise refuse(fault, "Check which members the figure is for, and its units.", place)
    ratio = left / had if had else 1.0
    if first:
        _say_scaled(target, name, place, levels[scaled].min(), had, left, rest=scaled.sum() < rows.sum())
    points.loc[scaled, name] *= ratio
    points.loc[scaled, known(name)] = PRINTED
    return abs(ratio - 1) < 1e-3


def _say_scaled(
    target: Target, name: str, place: str, level: int, had: float, total: float, *, rest: bool
) -> None:
    if level == PATTERN:
        whose = "Members with no printed amount share the rest" if rest else "They share the stated total"
        target.said.append(f"{whose} of {WORDS[name]}, ${total:,.0f}.")
        return
    if abs(total - had) < 1:
        return
    ratio = total / had
    target.said.append(
        f"Their ${had:,.0f} of {WORDS[name]} is scaled by {ratio:.4f} to the published ${total:,.0f}."
    )
    far = abs(ratio - 1) > FAR_SHARE if level == PRINTED else not 1 / FAR_ESTIMATE <= ratio <= FAR_ESTIMATE
    if far and not target.figures.scale:
        source = "the cells give" if level == PRINTED else "those built up come to"
        TOTAL_DIFFERS.warn(
            "", place, f"This makes the {WORDS[name]} ${total:,.0f}, and {source} ${had:,.0f}."
        )


def settle(points: pd.DataFrame, targets: Sequence[Target], name: str | None) -> None:
    """Figures for overlapping sets of members are met in turn until none disturbs another. `name` is the
    amount, or None for the members themselves."""
    for _ in range(ROUNDS):
        unmet = [
            target
            for target in targets
            if not (
                fit_amount(points, target, name, first=False)
                if name
                else fit_members(points, target, first=False)
            )
        ]
        if not unmet:
            return
    others = " and ".join(f"census.{target.key}" for target in unmet[1:4]) or "the others"
    what = WORDS[name] if name else "counts and averages"
    TOTAL_DIFFERS.warn(
        "", unmet[0].key, f"Its {what} cannot be met together with those of {others}. The last holds."
    )


def fit_cells(weights: Floats, pattern: Floats, cells: Sequence[tuple[Mask, float]]) -> Floats:
    """Amounts in proportion to `pattern`, whose sum over each set of points is as given, by raking."""
    amounts = pattern.copy()
    for _ in range(200):
        worst = 0.0
        for rows, total in cells:
            if had := weights[rows] @ amounts[rows]:
                amounts[rows] *= total / had
                worst = max(worst, float(abs(total / had - 1)))
        if worst < 1e-10:
            break
    return amounts
