"""Printed bands as whole years, and the share of a band's members in each year."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from math import inf

import numpy as np

from valuation.inputs.bands import Band, parse_band
from valuation.inputs.tables import fold
from valuation.model.arrays import Floats, Mask
from valuation.model.section import refuse

THINNING = 0.8
"""In an open band, each year further out has this share of the one before."""
YEARS_ABOVE, YEARS_BELOW, OLDEST_PENSIONER = 15, 10, 104


def band_at(written: str | int, key: str) -> Band:
    """A band that the plan file gives."""
    band = parse_band(str(written))
    if band is None or max(band.low, band.high if band.high < inf else 0) > 120 or band.high < 0:
        raise refuse(f'"{written}" is not a band of years.', 'Write it as "50-64", "<25", "65+" or 62.', key)
    return band


def bands_of(labels: Iterable[str]) -> dict[str, Band]:
    """One table's bands, each read in the light of the others. Labels that are no band are left out.

    It guesses more freely than `parse_bands`, which reads rates, since no printed member may fall between bands.
    """
    bands = {text: band for text in dict.fromkeys(labels) if (band := parse_band(text))}
    lows, highs = {band.low for band in bands.values()}, {band.high for band in bands.values()}
    overlapping = {band for band in bands.values() if band.low < band.high and band.high in lows}
    widths = {band.high - band.low for band in overlapping} - {inf}

    def beside_others(band: Band) -> Band:
        # Reports mix both ways of writing: 3-4, 4-5, 5-9. The last of 0-5, 5-10 is written like the first.
        if band in overlapping or (band.high - band.low in widths and band.high + 1 not in lows):
            return replace(band, high=band.high - 1)
        # "Over 65", after 60-64, begins at 65.
        if band.high == inf and band.low - 2 in highs and band.low - 1 not in highs:
            return replace(band, low=band.low - 1)
        return band

    return {text: beside_others(band) for text, band in bands.items()}


def restated(
    bands: Mapping[str, Band], stated: Mapping[str, str | int], labels: Iterable[str], key: str
) -> dict[str, Band]:
    """With the ranges that the plan file gives for some labels."""

    def same(text: str) -> object:
        return parse_band(text) or fold(text)

    given = {same(label): band_at(span, f"{key}.{label}") for label, span in stated.items()}
    return {**bands, **{label: given[same(label)] for label in labels if same(label) in given}}


def within(years: Floats, band: Band) -> Mask:
    return (years >= band.low) & (years <= band.high)


def years_in(band: Band, *, in_payment: bool = False, least: int = 0) -> tuple[Floats, Floats]:
    """A band's whole years, and their relative numbers. A band open below begins no lower than `least`."""
    if band.low == -inf:
        years = np.arange(min(max(band.high - YEARS_BELOW + 1, least), band.high), band.high + 1.0)
        return years, THINNING ** (band.high - years)
    if band.high < inf:
        years = np.arange(band.low, band.high + 1.0)
        return years, np.ones(len(years))
    if not in_payment:
        years = band.low + np.arange(float(YEARS_ABOVE))
        return years, THINNING ** (years - band.low)
    years = np.arange(band.low, max(band.low, OLDEST_PENSIONER) + 1.0)
    fewer = np.minimum(0.1 * 2 ** ((years - 80) / 10), 0.5)
    return years, np.cumprod(np.append(1.0, 1 - fewer[:-1]))
