"""All the plans of one file: those converted, those that could not be, and their totals."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from valuation.market.conversion.result import Conversion, convert_figures
from valuation.model.assumptions.mortality import GroupMortality
from valuation.model.problems import InputError
from valuation.model.published.figures import NotValued, PublishedPlan

_SUMMED = ("aal", "abo", "mvl", "mvl_low", "mvl_high", "actuarial_value_of_assets", "market_value_of_assets")


@dataclass(frozen=True, eq=False)
class Conversions:
    valued: tuple[Conversion, ...]
    not_valued: tuple[NotValued, ...]
    mortality: str
    """That of the model streams, in words."""
    notes: tuple[str, ...] = ()

    @property
    def adds_up(self) -> bool:
        """Whether totals mean anything: no plan stands twice, and each has gone through both steps."""
        names = {each.plan.name for each in self.valued}
        return len(names) == len(self.valued) and all(each.steps for each in self.valued)

    @property
    def totals(self) -> dict[str, float | None]:
        """One plan's own, or the sums over many and their ratios; empty where they do not add up."""
        if len(self.valued) == 1:
            return self.valued[0].totals
        if not self.adds_up:
            return {}
        sums = {name: sum(getattr(each, name) for each in self.valued) for name in _SUMMED}
        assets = sums["market_value_of_assets"]
        return sums | {
            "funded_ratio": sums["actuarial_value_of_assets"] / sums["aal"],
            "north_ratio": assets / sums["mvl"],
            "north_ratio_low": assets / sums["mvl_high"],
            "north_ratio_high": assets / sums["mvl_low"],
            "market_deficit": sums["mvl"] - assets,
        }

    @property
    def warnings(self) -> tuple[str, ...]:
        counts = Counter(warning for each in self.valued for warning in each.warnings)
        warnings = [
            warning if count == len(self.valued) else f"For {count} of {len(self.valued)} plans: {warning}"
            for warning, count in counts.items()
        ]
        if len({each.plan.valuation_date for each in self.valued}) > 1:
            warnings.append(
                "The plans' valuation dates differ, so their figures are not strictly comparable."
            )
        return (*self.notes, *warnings)

    @property
    def flagged(self) -> dict[tuple[str, str, str], list[Any]]:
        """The plans' values, by (key, origin, note)."""
        values: dict[tuple[str, str, str], list[Any]] = defaultdict(list)
        for conversion in self.valued:
            for key, each in conversion.flagged.items():
                values[key, each.origin, each.note].append(each.value)
        return dict(values)

    def as_json(self) -> dict[str, Any]:
        return {
            "totals": self.totals,
            "plans": [each.as_json() for each in self.valued],
            "not_valued": [{"name": each.name, "reason": each.reason} for each in self.not_valued],
            "mortality": self.mortality,
            "warnings": list(self.warnings),
        }


def convert_all(
    plans: Iterable[PublishedPlan | NotValued], mortality: GroupMortality, notes: tuple[str, ...] = ()
) -> Conversions:
    """Refuses figures that the streams cannot fit, and a file in which no plan can be valued."""
    valued, not_valued, problems = [], [], []
    for plan in plans:
        if isinstance(plan, NotValued):
            not_valued.append(plan)
            continue
        try:
            valued.append(convert_figures(plan, mortality))
        except InputError as error:
            problems += [
                replace(each, file=plan.file, place=plan.place + each.place) for each in error.problems
            ]
    if problems or not valued:
        raise InputError(problems or [problem for each in not_valued for problem in each.problems])
    return Conversions(tuple(valued), tuple(not_valued), mortality.describe()["retiree"], notes)
