"""Pensions gathered by their terms, which expand into payments once each, on any basis."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from valuation.engine.annuities import scratch
from valuation.engine.assumptions import Assumptions
from valuation.engine.basis import HORIZON, PAST, Basis, Floats
from valuation.engine.loops.annuities import Environment, expand_annuities
from valuation.engine.loops.arrays import Records
from valuation.model.provisions.benefit import Kind


@dataclass(frozen=True, eq=False)
class Cells:
    assumptions: Assumptions
    annuities: Records
    amounts: Floats
    """[annuity, accrual]"""
    _expanded: dict[bytes, Floats] = field(default_factory=dict)
    _by_start: dict[tuple[bytes, int], list[tuple[bool, int, Floats]]] = field(default_factory=dict)

    def payments(self, basis: Basis) -> Floats:
        """[accrual, start or end of year, year]. Only increases matter, so most new bases cost nothing."""
        environment = self.assumptions.environment(basis)
        key = self._key(basis, environment)
        if key not in self._expanded:
            payments = np.zeros((self.amounts.shape[1], 2, HORIZON))
            expand_annuities(self.annuities, self.amounts, environment, scratch(len(payments)), payments)
            if len(self._expanded) > 1:
                self._expanded.popitem()  # the first basis is kept, and the latest
            self._expanded[key] = payments
        return self._expanded[key]

    @cached_property
    def _rests_on(self) -> tuple[NDArray[np.intp], bool]:
        """Which increases the annuities have, and whether any has a bank or a floor, which follow prices."""
        reads_prices = (self.annuities["bank"] >= 0) | (self.annuities["protected"] > 0)
        return np.flatnonzero(np.bincount(self.annuities["increase"])), bool(reads_prices.any())

    @property
    def has_cola(self) -> NDArray[np.bool_]:
        """Which of the annuities the tier's COLA raises."""
        increases, cola = self.assumptions.promise.increases, self.assumptions.tier.cola
        index = increases.index(cola) if cola and cola in increases else -1
        return (self.annuities["increase"] == index) & (self.annuities["increase_share"] > 0)

    @property
    def is_implicit(self) -> NDArray[np.bool_]:
        """Which of the annuities are an implicit subsidy."""
        promise = self.assumptions.promise
        implicit = (each.payment.annuity for each in promise.benefits if each.kind == Kind.IMPLICIT_SUBSIDY)
        return np.isin(
            self.annuities["scale"], [promise.scales.index(each.scale) for each in implicit if each]
        )

    def part(self, rows: NDArray[np.bool_], accrual: int) -> "Cells":
        return Cells(self.assumptions, self.annuities[rows], self.amounts[rows, accrual : accrual + 1].copy())

    def by_start(self, basis: Basis, accrual: int) -> list[tuple[bool, int, Floats]]:
        """Whether the tier's COLA raises them, the year of their start, and [start or end of year, year]."""
        environment = self.assumptions.environment(basis)
        key = self._key(basis, environment), accrual
        if key not in self._by_start:
            kinds = 2 * self.annuities["start"].astype(np.int64) + self.has_cola
            order = np.argsort(kinds, kind="stable")
            distinct, firsts = np.unique(kinds[order], return_index=True)
            annuities, amounts = self.annuities[order], self.amounts[order, accrual : accrual + 1].copy()
            paid, found = np.zeros((len(distinct), 1, 2, HORIZON)), []
            for kind, first, last, payments in zip(
                distinct, firsts, [*firsts[1:], len(order)], paid, strict=False
            ):
                expand_annuities(annuities[first:last], amounts[first:last], environment, scratch(), payments)
                found.append((bool(kind % 2), int(kind // 2), payments[0]))
            if len(self._by_start) > 1:
                self._by_start.popitem()
            self._by_start[key] = found
        return self._by_start[key]

    def _key(self, basis: Basis, environment: Environment) -> bytes:
        used, reads_prices = self._rests_on
        return environment.increases[used, PAST:].tobytes() + basis.inflation.tobytes() * reads_prices
