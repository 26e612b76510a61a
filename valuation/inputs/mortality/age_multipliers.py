"""`multiplier_by_age`, worked into a table's rates."""

from collections.abc import Mapping
from dataclasses import replace
from math import inf

import numpy as np

from valuation.inputs.bands import Band, parse_bands
from valuation.inputs.source import Source
from valuation.model.arrays import Floats
from valuation.model.assumptions.life_tables import LAST_AGE, BaseTable
from valuation.model.assumptions.rates import RateFile
from valuation.model.section import refuse
from valuation.model.warnings.mortality import LEVEL

AGES = np.arange(LAST_AGE + 1)
ADULT, USUAL = 20, (0.2, 4.0)
"""A slip in one band hardly moves a life expectancy, so each multiplier is questioned by itself."""


def with_age_multipliers(
    table: BaseTable,
    entry: str | RateFile | Mapping[str, float],
    sex: int,
    set_forward: int,
    source: Source,
    place: str,
) -> BaseTable:
    """The multipliers go by the member's true age, which is the table's less the set-forward."""
    by_age, words = _from_bands(entry) if isinstance(entry, Mapping) else _from_file(entry, sex, source)
    if (odd := (by_age < USUAL[0]) | (by_age > USUAL[1]))[ADULT:].any():
        age = ADULT + int(odd[ADULT:].argmax())
        LEVEL.warn("", place, f"The multiplier at age {age} is {by_age[age]:g}.", "For 90%, write 0.9.")
    true_ages = np.arange(table.first_age, table.last_age + 1) - set_forward
    rates = table.rates * by_age[np.clip(true_ages, 0, LAST_AGE)]
    return replace(table, rates=rates, notes=(*table.notes, f"× {words}"))


def _from_bands(entry: Mapping[str, float]) -> tuple[Floats, str]:
    by_age, parts = np.full(len(AGES), np.nan), []
    cure = 'Write bands of age, as in { "under 70" = 0.5, "70-79" = 0.7, "80+" = 1 }.'
    for (text, multiplier), band in zip(entry.items(), parse_bands(list(entry)), strict=True):
        if band is None or not (within := (band.low <= AGES) & (band.high >= AGES)).any():
            raise refuse(f'"{text}" is not an age or a band of ages.', cure)
        if not np.isnan(by_age[within]).all():
            raise refuse(f'"{text}" overlaps another band.', "Give each age one multiplier.")
        by_age[within] = multiplier
        parts.append((band.low, f"{multiplier * 100:.6g}% {_ages(band)}"))
    if not parts:
        raise refuse("No ages are given.", cure)
    # Ages past the outer bands are commonly left as published. One between two bands is an oversight.
    given = AGES[~np.isnan(by_age)]
    if len(gaps := np.setdiff1d(np.arange(given[0], given[-1]), given)):
        cure = 'Give it one, or grade between ages with { file = "…", between = "linear" }.'
        raise refuse(f"Age {gaps[0]} falls between two bands, and has no multiplier.", cure)
    words = [text for _, text in sorted(parts)] + ["100% at other ages"] * (len(given) < len(AGES))
    return np.nan_to_num(by_age, nan=1.0), " and ".join(filter(None, (", ".join(words[:-1]), words[-1])))


def _ages(band: Band) -> str:
    if band.low == -inf:
        return f"to age {band.high:g}"
    if band.high == inf:
        return f"from age {band.low:g}"
    return f"at age {band.low:g}" if band.low == band.high else f"at ages {band.low:g} to {band.high:g}"


def _from_file(entry: str | RateFile, sex: int, source: Source) -> tuple[Floats, str]:
    from valuation.inputs.rate_tables import load_rates

    table = load_rates(entry, source, low=0.0, high=5.0)
    if set(table.axes) - {"sex", "age"}:
        raise refuse(f"{table.source} varies by more than sex and age.", "Keep those two columns only.")
    by_age = np.array(table.at(sex=sex, age=AGES))
    if np.isnan(by_age).any():
        cure = 'Give one for every age, or fill between rows with { file = "…", between = "linear" }.'
        raise refuse(f"{table.source} has no multiplier at age {np.isnan(by_age).argmax()}.", cure)
    low, high = by_age.min() * 100, by_age.max() * 100
    return by_age, f"the multipliers by age in {table.source} ({low:.6g}% to {high:.6g}%)"
