"""The asset mix that makes the worst cases cheapest."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from valuation.forecast.estimates import Estimate, cvar, mean
from valuation.forecast.futures import Futures, mix
from valuation.forecast.measures import present_value
from valuation.forecast.opening import Opening
from valuation.forecast.simulation import simulate
from valuation.model import progress
from valuation.model.forecast import Forecast
from valuation.model.forecast_policy import Policy

Weights = tuple[float, ...]
Limits = list[tuple[float, float]]
STEPS = (0.2, 0.1, 0.05, 0.03, 0.02, 0.01)


@dataclass(frozen=True)
class MixCost:
    weights: dict[str, float]
    present_value: Estimate
    cvar: Estimate


@dataclass(frozen=True)
class BestMix:
    """Every mix is tried on the same `paths`."""

    paths: int
    best: MixCost
    current: MixCost
    single_classes: dict[str, MixCost]


def pricing(
    opening: Opening, policy: Policy, forecast: Forecast, futures: Futures
) -> Callable[[Weights], MixCost]:
    """The cost of any mix. The assumed return, and so the liabilities, are the same for all."""
    draws = futures.draw(0, min(futures.paths, forecast.cost.search_paths))
    priced: dict[Weights, MixCost] = {}

    def price(weights: Weights) -> MixCost:
        if weights not in priced:
            paths = simulate(opening, policy, draws, weights)
            costs = present_value(paths, policy, forecast.cost, opening.investment_return)
            named = dict(zip(forecast.returns.classes, weights, strict=True))
            priced[weights] = MixCost(named, mean(costs), cvar(costs, forecast.cost.tail))
        return priced[weights]

    return price


def best_mix(opening: Opening, policy: Policy, forecast: Forecast, futures: Futures) -> BestMix:
    """Move weight from one class to another while that helps, in ever smaller steps, down to a point.

    Triggers make the cost jump, so the search uses no derivatives, and starts over until no step helps.
    """
    price = pricing(opening, policy, forecast, futures)
    classes = forecast.returns.classes
    limits = [(each.minimum, each.maximum) for each in classes.values()]
    best, last = mix(forecast.returns), None
    while best != last:
        last = best
        with progress.task("Searching for the best asset mix", len(STEPS)) as advance:
            for step in STEPS:
                best = _descend(best, step, limits, lambda weights: price(weights).cvar.value)
                advance(1)
    alone = dict(zip(classes, np.eye(len(classes)).tolist(), strict=True))
    return BestMix(
        min(futures.paths, forecast.cost.search_paths),
        price(best),
        price(mix(forecast.returns, policy.weights)),
        {name: price(tuple(weights)) for name, weights in alone.items()},
    )


def _descend(best: Weights, step: float, limits: Limits, cost: Callable[[Weights], float]) -> Weights:
    while (nearby := min((best, *_moves(best, step, limits)), key=cost)) != best:
        best = nearby
    return best


def _moves(weights: Weights, step: float, limits: Limits) -> Iterable[Weights]:
    for giver, taker in permutations(range(len(weights)), 2):
        amount = min(step, weights[giver] - limits[giver][0], limits[taker][1] - weights[taker])
        if amount > 1e-9:
            moved = list(weights)
            moved[giver] -= amount
            moved[taker] += amount
            yield tuple(round(weight, 9) + 0.0 for weight in moved)
