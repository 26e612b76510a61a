"""How far the MVL moves when the inputs that rest on judgment are moved."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from valuation.market.conversion.inputs import Assumptions, Input


@dataclass(frozen=True)
class Swing:
    """One input at a lower and a higher value, and the MVL at each."""

    key: str
    lower: float
    higher: float
    mvl_at_lower: float
    mvl_at_higher: float


@dataclass(frozen=True)
class Range:
    """`low` and `high` are the MVL with every input moved at once, each the way that lowers or raises it."""

    low: float
    high: float
    swings: tuple[Swing, ...] = ()


def find_range(
    assumed: Assumptions, inputs: Mapping[str, Input], mvl_of: Callable[[Assumptions], float]
) -> Range:
    mvl = mvl_of(assumed)

    def moved(changes: dict[str, Any]) -> float:
        varied = replace(assumed, **changes)
        # Moved together, the ages must still leave the member a year of service.
        entry_age = min(varied.entry_age, int(varied.retirement_age - varied.years_to_retirement - 1))
        return mvl_of(replace(varied, entry_age=entry_age))

    tried = [
        Swing(key, lower, higher, moved({key: lower}), moved({key: higher}))
        for key, lower, higher in _alternatives(assumed, inputs)
    ]
    swings = [each for each in tried if abs(each.mvl_at_higher - each.mvl_at_lower) > 1e-7 * mvl]
    ends = [
        moved({s.key: s.higher if (s.mvl_at_higher > s.mvl_at_lower) == up else s.lower for s in swings})
        for up in (False, True)
    ]
    seen = [mvl, *ends, *(each.mvl_at_lower for each in swings), *(each.mvl_at_higher for each in swings)]
    swings.sort(key=lambda each: -abs(each.mvl_at_higher - each.mvl_at_lower))
    return Range(min(seen), max(seen), tuple(swings))


def _alternatives(assumed: Assumptions, inputs: Mapping[str, Input]) -> Iterator[tuple[str, float, float]]:
    def about(key: str, step: float) -> tuple[str, float, float]:
        value = getattr(assumed, key)
        return key, round(max(value - step, 0), 10), round(value + step, 10)

    # No report prints these: even when given, they are somebody's judgment.
    yield about("years_to_retirement", 3)
    yield about("retirement_age", 3)
    yield about("retiree_age", 3)
    if assumed.computes_first_step:
        yield about("entry_age", 5)
        yield about("salary_increase", 0.01)
    if assumed.conversion_factor is not None:
        yield about("conversion_factor", 0.04)
    if "inflation" in inputs and inputs["inflation"].origin == "default":
        yield about("inflation", 0.005)
    if assumed.cola != "cpi" and "cola" in inputs and inputs["cola"].origin == "stated":
        yield about("cola", 0.01)
    if assumed.inactive_aal is None:
        estimate = inputs["inactive_aal"].value
        yield "inactive_aal", 0.75 * estimate, min(1.25 * estimate, assumed.aal)
