"""Rates with their spans as a table over whole numbers, and such tables filled in and blended."""

from collections.abc import Mapping, Sequence
from math import prod

import numpy as np
from numpy.typing import NDArray

from valuation.model.arrays import Floats
from valuation.model.assumptions.rates import AXES, RateTable
from valuation.model.section import refuse

MOST_CELLS = 10_000_000


def laid_out(spans: Mapping[str, Floats], rates: Floats) -> tuple[RateTable, NDArray[np.intp]]:
    """The table, and for each rate an earlier one that covers any of the same cells, or else -1."""
    ends = {axis: (0, 1) if axis == "sex" else _ends(span) for axis, span in spans.items()}
    shape = _shape(ends)
    offsets = [(np.clip(spans[axis], *ends[axis]) - ends[axis][0]).astype(int).tolist() for axis in spans]
    owners, earlier = np.full(shape, -1, np.int32), np.full(len(rates), -1)
    for at in np.flatnonzero(~np.isnan(rates)).tolist():
        cells = tuple(slice(span[at][0], span[at][1] + 1) for span in offsets)
        earlier[at] = owners[cells].max()
        owners[cells] = at
    values = np.asarray(np.append(rates, np.nan)[owners])
    return RateTable(values, tuple(spans), tuple(first for first, _ in ends.values())), earlier


def _ends(spans: Floats) -> tuple[int, int]:
    finite = spans[np.isfinite(spans)]
    return int(finite.min()), int(finite.max())


def _shape(ends: Mapping[str, tuple[int, int]]) -> tuple[int, ...]:
    shape = tuple(last - first + 1 for first, last in ends.values())
    if prod(shape) > MOST_CELLS:
        fault = f"The table varies by {', '.join(ends)}, and would have more than {MOST_CELLS:,} cells."
        raise refuse(fault, "Drop one of those columns.")
    return shape


def filled_between(table: RateTable, rules: Mapping[str, str]) -> Floats:
    values = table.values
    for position, axis in enumerate(table.axes):
        if axis in rules:
            values = np.apply_along_axis(_between, position, values, rules[axis])
    return values


def _between(rates: Floats, rule: str) -> Floats:
    """A line of rates with the gaps between those listed filled in. Gaps at its ends stay."""
    listed_at = np.flatnonzero(~np.isnan(rates))
    gaps = np.flatnonzero(np.isnan(rates))
    gaps = gaps[(gaps > listed_at.min(initial=len(rates))) & (gaps < listed_at.max(initial=0))]
    after = np.searchsorted(listed_at, gaps)
    left, right = listed_at[after - 1], listed_at[after]
    share = (gaps - left) / (right - left)
    filled = rates.copy()
    if rule == "step":
        filled[gaps] = rates[left]
    elif rule == "linear":
        filled[gaps] = rates[left] + share * (rates[right] - rates[left])
    elif ((np.minimum(rates[left], rates[right]) <= 0) & (rates[left] != rates[right])).any():
        raise refuse("A geometric path cannot start or end at 0 or below.", 'Use "linear".', "between")
    else:
        growth = np.divide(rates[right], rates[left], out=np.ones(len(gaps)), where=rates[left] != 0)
        filled[gaps] = rates[left] * growth**share
    return filled


def blended(tables: Sequence[RateTable], shares: Sequence[float]) -> RateTable:
    """The average, over every axis of any of them. A gap in one is a gap in the blend."""
    ends: dict[str, tuple[int, int]] = {}
    for axis in AXES:
        own = [
            (first, first + size - 1)
            for table in tables
            for its, first, size in zip(table.axes, table.first, table.values.shape, strict=True)
            if its == axis
        ]
        if own:
            ends[axis] = min(first for first, _ in own), max(last for _, last in own)
    _shape(ends)
    points = dict(
        zip(ends, np.ix_(*(np.arange(first, last + 1) for first, last in ends.values())), strict=True)
    )
    layers = [(table.at(**points), share) for table, share in zip(tables, shares, strict=True) if share]
    # Dividing by the shares' own sum keeps a rate of 1 in every table exactly 1.
    values = sum(rates * share for rates, share in layers) / sum(share for _, share in layers)
    source = " and ".join(
        f"{100 * share:.4g}% of {table.source}" for table, share in zip(tables, shares, strict=True)
    )
    return RateTable(np.asarray(values), tuple(ends), tuple(first for first, _ in ends.values()), source)
