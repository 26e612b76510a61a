"""Pensions gathered by their terms, which expand into payments once each, on any basis."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from valuation.engine.basis import HORIZON, PAST, Basis, Floats
from valuation.engine.loops.streams import Environment, Streams, expand_streams
from valuation.engine.provisions.increases import rates_on
from valuation.engine.provisions.lives import death_rates, scratch
from valuation.engine.provisions.setting import IN_ADVANCE, Setting


def environment(setting: Setting, basis: Basis) -> Environment:
    rates = death_rates(setting.group.mortality, setting.valuation_date)
    return Environment(rates, rates_on(basis, setting.tier.cola), IN_ADVANCE[setting.method.payments])


@dataclass(frozen=True, eq=False)
class Cells:
    setting: Setting
    streams: Streams
    amounts: Floats
    """[stream, view]"""
    _expanded: dict[bytes, Floats] = field(default_factory=dict)

    def payments(self, basis: Basis) -> Floats:
        """[view, start or end of year, year]. Only the COLA's rates matter, so most new bases cost nothing."""
        surroundings = environment(self.setting, basis)
        key = surroundings.increases[PAST:].tobytes()
        if key not in self._expanded:
            payments = np.zeros((self.amounts.shape[1], 2, HORIZON))
            expand_streams(self.streams, self.amounts, surroundings, scratch(len(payments)), payments)
            if len(self._expanded) > 1:
                self._expanded.popitem()  # the first basis is kept, and the latest
            self._expanded[key] = payments
        return self._expanded[key]

    def part(self, rows: NDArray[np.bool_], view: int) -> "Cells":
        return Cells(self.setting, self.streams[rows], self.amounts[rows, view : view + 1].copy())
