"""What annuities pay in the coming year, as expected and for each way that the lives may turn out."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from valuation.engine.annuities import prices_of
from valuation.engine.basis import HORIZON, PAST, Floats
from valuation.engine.loops.annuities import LAST_AGE, SURVIVORS, Environment
from valuation.engine.loops.arrays import Records
from valuation.engine.pensioners import PensionerBatch, Piece
from valuation.engine.projection import Projection
from valuation.model.assumptions.mortality import ROLES
from valuation.model.provisions.benefit import Kind

BOTH_LIVE, MEMBER_LIVES, BENEFICIARY_LIVES, NEITHER_LIVES = range(4)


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


def paid_in_first_year(annuities: Records, environment: Environment, growth: float = 1.0) -> Floats:
    """For 1 of each annuity. What is paid at the year's start is multiplied by `growth`."""
    first = annuities.copy()
    first["years"] = np.minimum(first["years"], first["start"] == 0)
    weights = np.zeros(PAST + HORIZON + 1)
    weights[PAST : PAST + 2] = growth, 1.0
    return prices_of(first, environment, weights)


def expected_pensions(projection: Projection) -> PensionYear:
    census, growth = projection.plan.census, 1 / projection.basis.discount[1]
    paid, terms = np.zeros((6, len(census))), np.zeros((3, len(census)))
    for batch in projection.cohorts.batches:
        if isinstance(batch, PensionerBatch):
            batch, environment = batch.on(projection.basis), batch.assumptions.environment(projection.basis)
            for piece in batch.pieces:
                per_unit = _paid(batch, piece, environment, growth)
                paid[:, batch.rows] += piece.amounts * per_unit[:, batch.kinds]
            terms[:, batch.rows] = _terms(batch, environment)
    paid /= census.numbers("weight")
    return PensionYear(paid[0], paid[1], paid[2:], *terms)


def _paid(batch: PensionerBatch, piece: Piece, environment: Environment, growth: float) -> Floats:
    """[expected, with interest, then each outcome; kind]"""
    if piece.annuities is None:
        paid = np.tile(piece.due_in <= 1, (6, 1)).astype(float)
        paid[1, piece.due_in == 0] = growth
        return paid
    outcomes = [
        _certain(member_dies, member_dies if batch.status == "survivor" else beneficiary_dies)
        for member_dies in (False, True)
        for beneficiary_dies in (False, True)
    ]
    return np.array(
        [
            paid_in_first_year(piece.annuities, environment),
            paid_in_first_year(piece.annuities, environment, growth),
            *(paid_in_first_year(piece.annuities, environment._replace(death_rates=q)) for q in outcomes),
        ]
    )


@cache
def _certain(member_dies: bool, beneficiary_dies: bool) -> Floats:
    rates = np.full((2 * len(ROLES), LAST_AGE + 1, LAST_AGE + 1), float(member_dies))
    rates[SURVIVORS:] = beneficiary_dies
    return rates


def _terms(batch: PensionerBatch, environment: Environment) -> Floats:
    """The pension's increase, and the years to its start and to the end of DROP. Its parts rise in their own ways."""
    pension, rise, start, drop_years = np.zeros((4, len(batch.rows)))
    for piece in batch.pieces:
        if (annuities := piece.annuities) is None:
            drop_years[:] = piece.due_in[batch.kinds]
        elif piece.benefit.kind == Kind.PENSION or piece.benefit.cover:
            granted = environment.increases[annuities["increase"], PAST]
            granted += np.clip(
                -environment.to_bank[annuities["increase"], PAST], 0, np.maximum(annuities["bank"], 0)
            )
            rate = annuities["increase_share"] * granted + annuities["own_rate"]
            pension += piece.amounts
            rise += piece.amounts * (rate * (annuities["rises_from"] <= 0))[batch.kinds]
            start[:], drop_years[:] = annuities["start"][batch.kinds], annuities["drop_years"][batch.kinds]
    return np.array(
        [np.divide(rise, pension, out=np.zeros(len(rise)), where=pension != 0), start, drop_years]
    )
