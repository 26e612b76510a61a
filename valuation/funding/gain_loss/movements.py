"""Members' movements between statuses, and the pensions added to and removed from the rolls."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from valuation.funding.gain_loss.matching import NEGLIGIBLE, Matching
from valuation.model.finance.prior_year import RetireeYear
from valuation.model.members.census import PENSIONERS, STATUSES, Census

NEW, GONE = "new", "gone"


@dataclass(frozen=True)
class Pensions:
    members: float
    benefit: float
    """Yearly."""


@dataclass(frozen=True)
class Rolls:
    """Retirees, the disabled and survivors. A member who leaves a survivor is removed, and the survivor added."""

    opening: Pensions
    added: Pensions
    removed: Pensions
    increases: float
    """The change in the yearly pensions of those who were on the rolls in both years."""
    closing: Pensions

    def as_year(self, valuation_date: date) -> RetireeYear:
        return RetireeYear(
            valuation_date=valuation_date,
            added=self.added.members,
            added_benefit=self.added.benefit,
            removed=self.removed.members,
            removed_benefit=self.removed.benefit,
            members=self.closing.members,
            benefit=self.closing.benefit,
        )


def movements(matching: Matching) -> dict[str, dict[str, float]]:
    """Weighted members by last year's status, or "new", and then by this year's, or "gone"."""
    last, this, size = matching.last, matching.this, len(STATUSES) + 1
    counts, weights = np.zeros((size, size)), this.numbers("weight")
    np.add.at(counts, (last.codes("status")[matching.origin], this.codes("status")), matching.heads)
    others = weights - matching.heads
    counts[-1] = np.bincount(this.codes("status"), others * (others > NEGLIGIBLE * weights), size)
    counts[:, -1] = np.bincount(last.codes("status"), matching.gone, size)
    return {
        was: {now: float(count) for now, count in zip((*STATUSES, GONE), line, strict=True) if count}
        for was, line in zip((*STATUSES, NEW), counts, strict=True)
        if line.any()
    }


def rolls(matching: Matching) -> Rolls:
    last, this = matching.last, matching.this
    had, has = (census.numbers("weight") * census.has_status(*PENSIONERS) for census in (last, this))
    kept = matching.heads * (matching.was(*PENSIONERS) & (has > 0) & ~matching.bereaved)
    increases = _pensions(this, kept).benefit - _pensions(last, matching.summed(kept)).benefit
    removed = _pensions(last, had - matching.summed(kept))
    return Rolls(_pensions(last, had), _pensions(this, has - kept), removed, increases, _pensions(this, has))


def _pensions(census: Census, weights: np.ndarray) -> Pensions:
    # Subtracting weights can leave a little less than nothing.
    weights = np.maximum(weights, 0.0)
    return Pensions(float(weights.sum()), float(weights @ np.nan_to_num(census.numbers("benefit"))))
