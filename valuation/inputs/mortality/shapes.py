"""What a file's rates look like, whatever it is named as: a table, a scale, survivors, or a slip in typing."""

import numpy as np
from numpy.typing import NDArray

from valuation.model.arrays import Floats
from valuation.model.warnings import mortality as warnings
from valuation.model.words import abridged

Ages = NDArray[np.int64]
"""Rising, though not always by one."""

TABLE_CURE = "Give chances of dying as fractions, not percentages or per thousand."
SCALE_CURE = "Give yearly improvement as fractions: 0.01 for 1%."


def why_no_table(rates: Floats) -> str:
    """The likely cause of rates outside 0 to 1, with its cure."""
    if (rates < 0).any():
        return (
            'Is it an improvement scale, or a stand-in for a missing rate? A scale goes under "improvement".'
        )
    if (rates > 1).sum() < 3:
        return TABLE_CURE
    if (np.diff(rates) <= 0).all():
        return 'These fall with age. Head numbers living "lx", or give the chances of dying.'
    unit = "in percent" if rates.max() <= 100 else "per 1,000"
    return f'{TABLE_CURE} If these are rates {unit}, you may head them "rate ({unit})" instead.'


def why_no_scale(rates: Floats) -> str:
    if np.median(rates) > 0.8 and rates.max() < 1.1 and rates.min() > 0.5:
        return "These look like factors. Give the yearly fall: 0.01 for a factor of 0.99."
    if rates.max() <= 1 and _climbs(rates):
        return f'These climb with age, as a mortality table does, which goes under "table". {SCALE_CURE}'
    return SCALE_CURE


def question_table(file: str, place: str, ages: Ages, rates: Floats, *, headed_as_scale: bool) -> None:
    def at(age: float) -> float:
        return float(np.interp(age, ages, rates))

    old = min(ages[-1], 85)
    young = max(ages[0], old - 30)
    if rates[0] > 0.5 and rates[-1] < rates[0]:
        fault = (
            f"The rates fall from {rates[0]:g} at age {ages[0]} to {rates[-1]:g} at {ages[-1]}, as chances "
            "of surviving do. They are used as mortality rates."
        )
        cure = 'Head them "px" if they are for one year, or "lx" if they are from the first age.'
        warnings.NOT_A_TABLE.warn(file, place, fault, cure)
    elif headed_as_scale:
        warnings.NOT_A_TABLE.warn(file, place, "These improvement rates are used as mortality rates.")
    elif (old - young >= 20 and at(old) < 1.5 * at(young)) or (ages[-1] >= 95 and 0 < at(95) < at(75)):
        old = old if at(old) < 1.5 * at(young) else 95
        fault = (
            f"These mortality rates do not climb with age: {at(young):.4g} at {young} and {at(old):.4g} at "
            f"{old}. Is the file an improvement scale, or another assumption?"
        )
        warnings.NOT_A_TABLE.warn(file, place, fault)
    elif ages[0] <= 90 and ages[-1] >= 100 and 0 < at(100) < min(0.2, 1.3 * at(90)):
        fault = f"These mortality rates stop climbing: {at(90):.4g} at 90 and {at(100):.4g} at 100."
        warnings.NOT_A_TABLE.warn(file, place, fault, "Check that a rate was not copied down the column.")
    else:
        _question_jumps(file, place, ages, rates)


def _question_jumps(file: str, place: str, ages: Ages, rates: Floats) -> None:
    """Rounding moves small rates by a large share, and a table may close with a leap to 1."""
    before, after, years = rates[:-1], rates[1:], np.diff(ages)
    falls = (after < 0.6 * before) & (before - after > 0.0003)
    rises = (after > 3.4 * 1.18**years * before) & (after - before > 0.002) & (before > 0)
    closing = (after == 1) & ((ages[1:] >= 95) | (ages[1:] == ages[-1]))
    closed = np.maximum.accumulate((before == 1) & (ages[:-1] >= 95))
    jumps = np.flatnonzero((falls | (rises & ~closing)) & ~closed & (ages[:-1] >= 18))
    if len(jumps):
        steps = [f"from {before[n]:g} at age {ages[n]} to {after[n]:g} at {ages[n + 1]}" for n in jumps]
        warnings.JUMP.warn(file, place, f"The mortality rate goes {abridged(steps, 4)}.")


def question_scale(file: str, place: str, ages: Ages, rates: Floats, *, headed_as_table: bool) -> None:
    """`rates` are those of the scale's last year."""
    if _climbs(rates[ages >= 40]) or (headed_as_table and rates[-1] > 2 * rates[0] > 0):
        fault = (
            f"These improvement rates climb with age, to {rates[-1]:g} at {ages[-1]}, as chances of dying do."
        )
        warnings.NOT_A_SCALE.warn(file, place, fault)
        return
    steps = np.diff(rates)
    alone = (steps[:-1] * steps[1:] < 0) & (np.minimum(abs(steps[:-1]), abs(steps[1:])) > 0.01)
    if len(spikes := np.flatnonzero(alone) + 1):
        listed = abridged([f"{rates[n]:g} at age {ages[n]}" for n in spikes], 4)
        warnings.JUMP.warn(file, place, f"Improvement of {listed} is far from that at the ages beside it.")


def _climbs(rates: Floats) -> bool:
    return (
        len(rates) > 3 and rates.min() >= 0 and rates[-1] > 4 * rates[0] and (np.diff(rates) > 0).mean() > 0.7
    )
