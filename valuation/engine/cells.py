"""Pensions gathered by their terms, which expand into payments once each, on any basis."""

from dataclasses import dataclass

import numpy as np

from valuation.engine.basis import HORIZON, Basis, Floats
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

    def payments(
        self, basis: Basis, views: list[int] | slice = slice(None), rows: object = slice(None)
    ) -> Floats:
        """[view, start or end of year, year]"""
        amounts = np.ascontiguousarray(self.amounts[rows][:, views])
        payments = np.zeros((amounts.shape[1], 2, HORIZON))
        streams = np.ascontiguousarray(self.streams[rows])
        expand_streams(streams, amounts, environment(self.setting, basis), scratch(), payments)
        return payments
