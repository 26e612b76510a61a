"""An agent employer's liability at a rate that all employers use, from one projection of the whole plan."""

from collections.abc import Callable
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from valuation.engine.projection import Projection


@dataclass(frozen=True)
class _Part:
    whole: Projection
    rows: np.ndarray
    rates: frozenset[float]


_parts: WeakKeyDictionary[Projection, _Part] = WeakKeyDictionary()
_by_member: WeakKeyDictionary[Projection, dict[float, np.ndarray]] = WeakKeyDictionary()


def note_part(part: Projection, whole: Projection, rows: np.ndarray, rates: frozenset[float]) -> None:
    """`part` is of the members at `rows` of `whole`, on the same terms. `rates` are those worth sharing."""
    _parts[part] = _Part(whole, rows, rates)


def from_the_whole(
    part: Projection, rate: float, revalued: Callable[[Projection, float], Projection]
) -> tuple[float, float] | None:
    """The entry age liability and normal cost, or None if they have to be projected for the part itself."""
    known = _parts.get(part)
    if known is None or rate not in known.rates:
        return None
    by_rate = _by_member.setdefault(known.whole, {})
    if rate not in by_rate:
        projection = revalued(known.whole, rate)
        by_rate[rate] = np.array([projection.ean_aal, projection.ean_nc])
    liability, normal_cost = by_rate[rate][:, known.rows].sum(axis=1)
    return float(liability), float(normal_cost)
