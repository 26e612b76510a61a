"""Members out of service: their records as amounts of the distinct annuities that pay them."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from valuation.engine.annuities import annuities_for, indices_of, prices_of
from valuation.engine.assumptions import Assumptions
from valuation.engine.basis import HORIZON, PAST, Basis, Floats
from valuation.engine.cells import Cells
from valuation.engine.faults import refuse_faults
from valuation.engine.lives import life, survival
from valuation.engine.loops.annuities import ANNUITY, LAST_AGE
from valuation.engine.loops.arrays import Integers, Records
from valuation.model.formulas import facts
from valuation.model.formulas.evaluation import Evaluator, looked_up
from valuation.model.formulas.nodes import ONE, Node, node, when
from valuation.model.members.census import Census
from valuation.model.provisions.benefit import Benefit, Payment


@dataclass(frozen=True, eq=False)
class Piece:
    """One benefit: each member's weighted amount and, by kind, its annuity or the year of its lump sum."""

    benefit: Benefit
    amounts: Floats
    annuities: Records | None
    due_in: Integers


@dataclass(frozen=True, eq=False)
class PensionerBatch:
    """Members with the same terms share a `kind`. Before `on`, a member may have benefits that exclude each other."""

    assumptions: Assumptions
    sex: int
    rows: NDArray[np.integer]
    kinds: NDArray[np.integer]
    pieces: list[Piece]
    choices: Evaluator | None
    """For the members who take whichever benefit is worth more."""

    @property
    def status(self) -> str:
        return self.assumptions.promise.status

    def on(self, basis: Basis) -> "PensionerBatch":
        """With each choice by value made on this basis."""
        if self.choices is None:
            return self
        # A payment that nobody has is priced at nothing.
        prices: dict[Node, Any] = {_price(each.payment): 0.0 for each in self.assumptions.promise.benefits}
        prices |= {_price(piece.benefit.payment): self.prices(piece, basis) for piece in self.pieces}
        value = Evaluator(self.choices.known | prices, self.choices.other)
        pieces = [replace(piece, amounts=piece.amounts * value(piece.benefit.taken)) for piece in self.pieces]
        return replace(self, pieces=pieces, choices=None)

    def values(self, basis: Basis) -> Floats:
        return sum(
            (piece.amounts * self.prices(piece, basis) for piece in self.pieces), np.zeros(len(self.rows))
        )

    def prices(self, piece: Piece, basis: Basis) -> Floats:
        """By member: the value of 1 of it."""
        if piece.annuities is None:
            return basis.discount[piece.due_in].take(self.kinds)
        environment = self.assumptions.environment(basis)
        return prices_of(piece.annuities, environment, basis.discount_from_past()).take(self.kinds)

    def cells(self) -> tuple[Cells, Floats]:
        """The pensions, and the lump sums by [start or end of year, year]."""
        annuities, amounts, lump_sums = [np.empty(0, ANNUITY)], [np.empty(0)], np.zeros((2, HORIZON))
        for piece in self.pieces:
            by_kind = np.bincount(self.kinds, piece.amounts)
            if piece.annuities is None:
                by_year = np.bincount(piece.due_in, by_kind, HORIZON + 1)
                lump_sums[0, 0] += by_year[0]
                lump_sums[1] += by_year[1:]
            else:
                annuities.append(piece.annuities[by_kind != 0])
                amounts.append(by_kind[by_kind != 0])
        pensions = np.concatenate(annuities, dtype=ANNUITY), np.concatenate(amounts)[:, None]
        return Cells(self.assumptions, *pensions), lump_sums


def _price(payment: Payment) -> Node:
    return node("value_of", value=payment)


def batch_pensioners(
    assumptions: Assumptions, sex: int, census: Census, rows: NDArray[np.integer]
) -> PensionerBatch:
    value, count = _evaluator(assumptions, sex, census, rows), len(rows)
    weight = census.numbers("weight", rows)
    amounts: dict[Benefit, Floats] = {}
    for benefit in assumptions.promise.benefits:
        owed = when(benefit.share, benefit.share * benefit.amount, 0)
        if (amount := value(owed)).any():
            for part in (owed, *_terms(benefit.payment)):
                if (unknown := np.isnan(value(part))).any() and (wrong := unknown & (amount != 0)).any():
                    refuse_faults(assumptions, census, rows[np.broadcast_to(wrong, count)], [part])
            amounts[benefit] = weight * amount

    known, ages = value(assumptions.promise.spouse_is_known) > 0, value(facts.AGE_TODAY).astype(np.int64)
    spouse_sex, spouse_age = np.array(1 - sex), ages + assumptions.spouse_older_by[sex]
    if known.any():
        spouse_sex = np.where(known, census.codes("beneficiary_sex").take(rows), spouse_sex)
        spouse_age = np.where(
            known, census.ages(assumptions.valuation_date, "beneficiary_birth_date", rows), spouse_age
        )
    terms = {part: value(part) for benefit in amounts for part in _terms(benefit.payment)}
    kinds, first = _distinct(count, [ages, spouse_sex, spouse_age, known, *terms.values()])

    def by_kind(values: Any) -> Any:
        taken = np.broadcast_to(values, count).take(first) if values.ndim else np.full(len(first), values)
        return taken if np.isfinite(taken).all() else np.nan_to_num(taken)

    lives = sex, by_kind(ages), by_kind(spouse_sex), np.clip(by_kind(spouse_age), 0, LAST_AGE)
    alike, pieces = {part: by_kind(values) for part, values in terms.items()}, []
    for benefit, amount in amounts.items():
        annuities = _annuities(benefit.payment, assumptions, lives, by_kind(known), alike)
        pieces.append(Piece(benefit, amount, annuities, alike[benefit.payment.due_in].astype(np.int64)))
    chooses = any(benefit.taken is not ONE for benefit in amounts)
    return PensionerBatch(assumptions, sex, rows, kinds, pieces, value if chooses else None)


def _evaluator(assumptions: Assumptions, sex: int, census: Census, rows: NDArray[np.integer]) -> Evaluator:
    # The evaluator may be kept with the census, so it must not hold on to it.
    value = assumptions.for_members(Census(census.records), rows, {facts.MALE: sex})
    usual = value.other

    def supplied(part: Node, value: Evaluator) -> Any:
        if part.op != "growth":
            return usual(part, value)
        # Only interest is credited here, and that is the same on every basis.
        index = indices_of(assumptions.environment(Basis.flat(0.0, 0.0)))[
            assumptions.promise.increases.index(part.value)
        ]
        start, end = (looked_up(index, (-PAST,), [value(age - facts.AGE_TODAY)]) for age in part.args)
        return end / start

    return Evaluator(value.known, supplied)


def _terms(payment: Payment) -> list[Node]:
    varying = payment.annuity.varying().values() if payment.annuity else ()
    return [part for part in (payment.due_in, payment.start_age, *varying) if part]


def _distinct(count: int, terms: Iterable[Any]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Each member's kind, and one member of each kind."""
    kinds, most = np.zeros(count, np.intp), 1
    for values in terms:
        if not values.ndim or (values == values[0]).all():
            continue
        values = pd.factorize(values)[0] if values.dtype.kind == "f" else values.astype(np.intp, copy=False)
        size = int(values.max() - values.min()) + 1
        kinds, most = kinds * size + (values - values.min()), most * size
        if most > 1 << 31:
            kinds, distinct = pd.factorize(kinds)
            most = len(distinct)
    kinds, distinct = pd.factorize(kinds)
    first = np.empty(len(distinct), np.intp)
    first[kinds] = np.arange(count)
    return kinds, first


def _annuities(
    payment: Payment,
    assumptions: Assumptions,
    lives: Any,
    spouse_is_known: NDArray[np.bool_],
    terms: dict[Node, Floats],
) -> Records | None:
    if payment.annuity is None:
        return None
    (sex, ages, spouse_sex, spouse_ages), promise, rates = lives, assumptions.promise, assumptions.death_rates
    start = (
        np.clip(terms[payment.start_age], ages, LAST_AGE).astype(np.int64) - ages
        if payment.start_age
        else 0 * ages
    )
    alive = survival(rates, life(payment.waits_as, sex), ages, start)
    spouse_alive = survival(rates, life("survivor", spouse_sex), spouse_ages, start)
    # A beneficiary who is only assumed is there when the pension starts, and gets nothing before.
    spouse_alive = (
        spouse_alive * (1 - alive) if payment.to_spouse else np.where(spouse_is_known, spouse_alive, 1.0)
    )
    varying = {name: terms[part] for name, part in payment.annuity.varying().items()}
    annuities = annuities_for(
        payment.annuity, lives, start, promise.increases, promise.scales, (alive, spouse_alive), **varying
    )
    if not payment.to_spouse and not payment.annuity.at_death:
        for share in ("both", "member_only", "spouse_only"):
            annuities[share] *= np.where(spouse_is_known, 1.0, alive)
        annuities["alive"] = np.where(spouse_is_known, annuities["alive"], 1.0)
    return annuities
