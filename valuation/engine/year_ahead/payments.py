"""What streams pay in the coming year, as expected and for each way that the lives may turn out."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from valuation.engine.basis import HORIZON, PAST, Floats
from valuation.engine.cells import environment
from valuation.engine.loops.streams import LAST_AGE, Environment, Streams
from valuation.engine.pensioners import PensionerBatch, Piece
from valuation.engine.projection import Projection
from valuation.engine.provisions.lives import ROLES, life, prices_of

BOTH_LIVE, MEMBER_LIVES, BENEFICIARY_LIVES, NEITHER_LIVES = range(4)
SURVIVORS = life("survivor", 0)
"""Survivors' tables are the last, from this one on."""


@dataclass(frozen=True, eq=False)
class PensionYear:
    """By census record, for a weight of 1, and 0 for actives."""

    paid: Floats
    paid_with_interest: Floats
    """To the year's end."""
    paid_if: Floats
    """[who lives through the year, record]"""
    increase: Floats
    """The share by which the pension rises at the year's end."""
    years_to_start: Floats
    drop_years: Floats


def paid_in_first_year(streams: Streams, surroundings: Environment, growth: float = 1.0) -> Floats:
    """For 1 of each stream. What is paid at the year's start is multiplied by `growth`."""
    first = streams.copy()
    first["years"] = np.minimum(first["years"], first["start"] == 0)
    weights = np.zeros(PAST + HORIZON + 1)
    weights[PAST : PAST + 2] = growth, 1.0
    return prices_of(first, surroundings, weights)


def expected_pensions(projection: Projection) -> PensionYear:
    census, growth = projection.plan.census, 1 / projection.basis.discount[1]
    paid, terms = np.zeros((6, len(census))), np.zeros((3, len(census)))
    for batch in projection.cohorts.batches:
        if isinstance(batch, PensionerBatch):
            surroundings = environment(batch.setting, projection.basis)
            for piece in batch.pieces:
                per_unit = _paid(batch, piece, surroundings, growth)
                paid[:, batch.rows] += piece.amounts * per_unit[:, batch.kinds]
            terms[:2, batch.rows] = _increase_and_start(batch, surroundings)
            terms[2, batch.rows] = batch.lump_sum_years[batch.kinds]
    paid /= census.numbers("weight")
    return PensionYear(paid[0], paid[1], paid[2:], *terms)


def _paid(batch: PensionerBatch, piece: Piece, surroundings: Environment, growth: float) -> Floats:
    """[expected, with interest, then each outcome; kind]"""
    if piece.streams is None:
        paid = np.tile(batch.lump_sum_years <= 1, (6, 1)).astype(float)
        paid[1, batch.lump_sum_years == 0] = growth
        return paid
    outcomes = [
        _certain(member_dies, member_dies if batch.status == "survivor" else beneficiary_dies)
        for member_dies in (False, True)
        for beneficiary_dies in (False, True)
    ]
    return np.array(
        [
            paid_in_first_year(piece.streams, surroundings),
            paid_in_first_year(piece.streams, surroundings, growth),
            *(paid_in_first_year(piece.streams, surroundings._replace(death_rates=q)) for q in outcomes),
        ]
    )


@cache
def _certain(member_dies: bool, beneficiary_dies: bool) -> Floats:
    rates = np.full((2 * len(ROLES), LAST_AGE + 1, LAST_AGE + 1), float(member_dies))
    rates[SURVIVORS:] = beneficiary_dies
    return rates


def _increase_and_start(batch: PensionerBatch, surroundings: Environment) -> Floats:
    """A pension is in parts, each rising in its own way. Supplements and death benefits are not among them."""
    pension, rise, start = np.zeros((3, len(batch.rows)))
    for piece in batch.pieces:
        if piece.streams is not None and piece.name.startswith("Pension"):
            streams = piece.streams
            rate = streams["cola_share"] * surroundings.increases[PAST] + streams["own_rate"]
            pension += piece.amounts
            rise += piece.amounts * (rate * (streams["rises_from"] <= 0))[batch.kinds]
            start[:] = streams["start"][batch.kinds]
    return np.array([np.divide(rise, pension, out=np.zeros(len(rise)), where=pension != 0), start])
