"""Which of last year's records each of this year's comes from."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from valuation.engine.basis import Floats
from valuation.model.arrays import Mask
from valuation.model.members.census import Census

Places = NDArray[np.intp]
NEGLIGIBLE = 1e-9
"""A share of a record's weight that is only rounding."""


@dataclass(frozen=True, eq=False)
class Matching:
    """Arrays are by this year's record unless they say otherwise."""

    last: Census
    this: Census
    origin: Places
    """The place of last year's record, or -1."""

    @cached_property
    def matched(self) -> Mask:
        return self.origin >= 0

    @cached_property
    def bereaved(self) -> Mask:
        """Survivors of someone who was a member, or of a survivor with another id."""
        inherited = self.was("survivor") & (_ids(self.this) != _ids(self.last)[self.origin])
        same_person = self.this.dates("birth_date") == self.last.dates("birth_date")[self.origin]
        return (
            self.matched
            & self.this.has_status("survivor")
            & (~self.was("survivor") | (inherited & ~same_person))
        )

    @cached_property
    def heads(self) -> Floats:
        """The part of last year's weight that each record accounts for.

        That is its own weight, unless a record's successors outweigh it, as when a member leaves several
        survivors. The living member is then counted first.
        """
        heads, room = np.zeros(len(self.this)), self.last.numbers("weight")
        for these in (self.matched & ~self.bereaved, self.bereaved):
            weights = self.this.numbers("weight") * these
            claimed = self.summed(weights)
            heads += (
                weights * np.divide(room, claimed, out=np.ones(len(room)), where=claimed > room)[self.origin]
            )
            room = np.maximum(room - claimed, 0.0)
        return heads

    @cached_property
    def gone(self) -> Floats:
        """By last year's record: the weight that nothing in this year's census accounts for."""
        weights = self.last.numbers("weight")
        gone = weights - self.summed(self.heads)
        return np.where(gone > NEGLIGIBLE * weights, gone, 0.0)

    def was(self, *statuses: str) -> Mask:
        return self.matched & self.last.has_status(*statuses)[self.origin]

    def summed(self, amounts: Floats, chosen: Mask | bool = True) -> Floats:
        """This year's amounts, by last year's record."""
        these = self.matched & chosen
        return np.bincount(self.origin[these], amounts[these], len(self.last)).astype(float)


def match(last: Census, this: Census) -> Matching:
    """On `prior_id` where it names one of last year's records, and otherwise on `id`.

    A `prior_id` that the same record already had last year tells of an earlier year, and is passed over.
    """
    ids = pd.Index(_ids(last))
    own, links = ids.get_indexer(_ids(this)), _ids(this, "prior_id")
    linked = ids.get_indexer(links)
    stale = (own >= 0) & (_ids(last, "prior_id")[own] == links)
    return Matching(last, this, np.where((linked >= 0) & ~stale, linked, own))


def _ids(census: Census, column: str = "id") -> NDArray[np.object_]:
    if column not in census.records:
        return np.full(len(census), "", object)
    return census.records[column].to_numpy(object, na_value="")
