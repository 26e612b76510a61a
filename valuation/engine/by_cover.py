"""A retiree health plan's values by coverage, by subsidy and by whose cover it is, for all its members."""

from collections import defaultdict
from collections.abc import Callable, Iterator

import numpy as np

from valuation.engine.pensioners import PensionerBatch
from valuation.engine.projection import Projection
from valuation.engine.valuation import AT_MARKET, BY_BENEFIT, Totals, Valuation
from valuation.model.provisions.benefit import Benefit, Kind

FURTHER = "further_benefits"
_MEDICARE = {False: "before_medicare", True: "on_medicare", None: "not_split"}
SPLITS: dict[str, Callable[[Benefit], str]] = {
    "by_coverage": lambda each: each.cover.coverage if each.cover else FURTHER,
    "by_subsidy": lambda each: "implicit" if each.kind == Kind.IMPLICIT_SUBSIDY else "explicit",
    "by_life": lambda each: "spouses" if each.cover and each.cover.for_spouse else "members",
    "by_medicare": lambda each: _MEDICARE[each.cover.on_medicare if each.cover else None],
}
_NORMAL_COSTS = ("ean_nc", "puc_nc", "tuc_nc", "mv_delta_ab")


def by_cover(valuation: Valuation) -> dict[str, dict[str, Totals]] | None:
    """Each split's lines add up to the plan's totals. None for a pension plan."""
    if valuation.plan.kind == "pension":
        return None
    assumed = list(_out_of_service(valuation.assumed))
    market = list(_out_of_service(valuation.market)) if valuation.market else []
    splits: dict[str, dict[str, Totals]] = {}
    for split, line_of in SPLITS.items():
        lines = dict.fromkeys(map(line_of, [*valuation.assumed.benefits, *(each for each, _ in assumed)]))
        inactive = {False: defaultdict[str, float](float), True: defaultdict[str, float](float)}
        for at_market, values in ((False, assumed), (True, market)):
            for benefit, value in values:
                inactive[at_market][line_of(benefit)] += value
        splits[split] = {
            line: {
                name: active[name]
                if active[name] is None or name in _NORMAL_COSTS
                else active[name] + inactive[name in AT_MARKET][line]
                for name in BY_BENEFIT
            }
            for line, active in valuation.actives_by(lines, line_of).items()
        }
    return splits


def _out_of_service(projection: Projection) -> Iterator[tuple[Benefit, float]]:
    for batch in projection.cohorts.batches:
        if isinstance(batch, PensionerBatch):
            priced = batch.on(projection.basis)
            for piece in priced.pieces:
                yield piece.benefit, float(np.sum(piece.amounts * priced.prices(piece, projection.basis)))
