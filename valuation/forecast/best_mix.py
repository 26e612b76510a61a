"""The asset mix that makes the worst cases cheapest."""

from dataclasses import dataclass
from itertools import count

import numpy as np

from valuation.forecast.batches import LARGEST_BATCH
from valuation.forecast.estimates import Estimate, cvar, mean
from valuation.forecast.futures import Futures, mix
from valuation.forecast.least_cvar import Costs, Search
from valuation.forecast.measures import present_value
from valuation.forecast.mixes import Limits, grid, moves, nearest
from valuation.forecast.opening import Opening
from valuation.forecast.simulation import simulate
from valuation.model.arrays import Floats
from valuation.model.forecast.draws import Draws
from valuation.model.forecast.policy import Policy
from valuation.model.forecast.settings import Forecast


@dataclass(frozen=True)
class MixCost:
    weights: dict[str, float]
    present_value: Estimate
    cvar: Estimate


@dataclass(frozen=True)
class BestMix:
    """Every mix is judged on the same `paths`."""

    paths: int
    mixes: int
    exhaustive: bool
    """Whether those `mixes` are all that the limits allow, in steps of a point."""
    best: MixCost
    current: MixCost
    single_classes: dict[str, MixCost]


def best_mix(opening: Opening, policy: Policy, forecast: Forecast, futures: Futures) -> BestMix:
    """Triggers pit the surface with dips that stop a descent, so every mix is tried if there are few enough."""
    settings, classes = forecast.cost, forecast.returns.classes
    paths = min(futures.paths, settings.search_paths)
    costs = _costs(opening, policy, forecast, futures.draw(0, paths))
    limits = Limits([each.minimum for each in classes.values()], [each.maximum for each in classes.values()])
    current = mix(forecast.returns, policy.weights)
    first = current if limits.allow(current) else mix(forecast.returns)
    batch_size = min(forecast.batch_size, LARGEST_BATCH)
    search = Search(costs, first, paths, settings.tail, batch_size, forecast.threads)
    exhaustive = _explore(search, limits, settings.search_mixes)

    def priced(weights: Floats) -> MixCost:
        (cost,) = costs(weights[None], np.arange(paths)[None])
        return MixCost(
            dict(zip(classes, weights.tolist(), strict=True)), mean(cost), cvar(cost, settings.tail)
        )

    best, today, *alone = map(priced, np.vstack([search.best, current, np.eye(len(classes))]))
    return BestMix(paths, len(search.tried), exhaustive, best, today, dict(zip(classes, alone, strict=True)))


def _explore(search: Search, limits: Limits, most: int) -> bool:
    """The finest grid of at most `most` mixes; if that is coarse, then the best's surroundings until it stays.

    Returns whether the grid was that of single points.
    """
    points = next(each for each in count(1) if grid(limits, each, most) is not None)
    search.consider(grid(limits, points, most) or [])
    last = None
    while points > 1 and search.best != last:
        last = search.best
        search.consider([*nearest(last, limits, most // 2), *moves(last, limits)])
    return points == 1


def _costs(opening: Opening, policy: Policy, forecast: Forecast, draws: Draws) -> Costs:
    """The assumed return, and so the liabilities, are the same for every mix."""

    def costs(mixes: Floats, paths: np.ndarray) -> Floats:
        # Mixes lie side by side along the scenario axis. Interest rates bear on cost only through returns.
        chosen, weights = paths.ravel(), np.repeat(mixes, paths.shape[1], axis=0).T
        returns = (weights[:, None] * draws.returns.take(chosen, axis=-1)).sum(axis=0, keepdims=True)
        inflation = None if draws.inflation is None else draws.inflation.take(chosen, axis=-1)
        simulated = simulate(opening, policy, Draws(returns, None, inflation))
        return present_value(simulated, policy, forecast.cost, opening.investment_return).reshape(paths.shape)

    return costs
