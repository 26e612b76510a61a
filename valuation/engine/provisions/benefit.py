"""A benefit: who takes it, how much it is, and how it is paid out."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from valuation.engine.provisions.amounts import Price

FOR_LIFE = 999


@dataclass(frozen=True)
class Rises:
    """Each year's increase is `share` × the tier's COLA + `own_rate`."""

    share: Any = 0.0
    own_rate: Any = 0.0
    compound: bool = True
    wait_years: Any = 1
    start_age: int = 0


@dataclass(frozen=True)
class Stream:
    """The terms of a pension of 1 a year, or of 1 paid at death. For pensioners they may be arrays, by member."""

    role: str = "retiree"
    both: Any = 1.0
    member_only: Any = 1.0
    spouse_only: Any = 0.0
    member_is_dead: bool = False
    certain_years: Any = 0
    years: Any = FOR_LIFE
    end_age: Any = FOR_LIFE
    at_death: bool = False
    first_year: int = 0
    rises: Rises = Rises()
    drop_years: Any = 0
    drop_share: float = 1.0
    drop_interest: float = 0.0

    def for_members(self, rows: np.ndarray) -> "Stream":
        def chosen(terms: object) -> dict[str, Any]:
            return {name: value[rows] for name, value in vars(terms).items() if np.ndim(value)}

        return replace(self, rises=replace(self.rises, **chosen(self.rises)), **chosen(self))


@dataclass(frozen=True)
class Payout:
    """With no stream, a lump sum at once. A `deferred` one starts at a leaver's start age, for a member who lives to
    it, or if `to_spouse` for the spouse of one who does not; an `indexed` one grows until then. `after_death` in
    service, it waits only until the member could have retired."""

    stream: Stream | None = None
    deferred: bool = False
    to_spouse: bool = False
    indexed: bool = False
    after_death: bool = False


@dataclass(frozen=True, eq=False)
class Benefit:
    """`weight` is the share of those leaving who take it, times any factor that their age and service settle.

    For actives `amount` is an Amount and `weight` is by age and service; for others both are by member.
    """

    name: str
    amount: Any
    payout: Payout = Payout()
    weight: Any = 1.0
    causes: tuple[int, ...] = ()
    decrement: str = ""


def taken_by(share: ArrayLike, benefits: list[Benefit]) -> list[Benefit]:
    """The same benefits for a share of the members, less those that nobody is left to take."""
    if np.ndim(share) == 0 and share in (0, 1):
        return benefits if share else []
    weighted = [replace(benefit, weight=np.multiply(benefit.weight, share)) for benefit in benefits]
    return [benefit for benefit in weighted if np.any(benefit.weight)]


def most_valuable(options: list[list[Benefit]]) -> list[Benefit]:
    """Each option's benefits, at nothing wherever another is worth more. The earlier one wins a tie."""
    options = [option for option in options if option]
    if len(options) == 1:
        return options[0]
    values = [_value(option) for option in options]
    best, beats = values[0], []
    for value in values[1:]:
        beats.append(value > best)
        best = np.maximum(best, value)
    chosen: list[Benefit] = []
    unbeaten: Any = 1.0
    for option, beat in zip(options[::-1], [*beats[::-1], 1.0], strict=True):
        taken = unbeaten * beat
        chosen[:0] = [replace(benefit, amount=benefit.amount * taken) for benefit in option]
        unbeaten = unbeaten - taken
    return chosen


def _value(option: list[Benefit]) -> Any:
    return sum(Price(benefit.payout) * benefit.weight * benefit.amount for benefit in option)
