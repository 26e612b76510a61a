"""Plans side by side."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import asdict, dataclass
from typing import Any

from valuation.market.comparison.amendments import Amendment
from valuation.market.comparison.entry import Entry
from valuation.market.comparison.promises import Promises, promises_among
from valuation.market.comparison.replacement import Replacement
from valuation.model.provisions.alternatives import Alternatives


@dataclass(frozen=True, eq=False)
class Comparison:
    entries: tuple[Entry, ...]
    career: Alternatives
    alternatives: Mapping[str, Replacement]

    def rank(self, entry: Entry, ratio: str) -> int | None:
        """1 for the highest. Ratios that are equal to a tenth of a point share a rank."""
        if entry.totals[ratio] is None:
            return None
        others = (other.totals[ratio] for other in self.entries if other.totals[ratio] is not None)
        return 1 + sum(round(other, 3) > round(entry.totals[ratio], 3) for other in others)

    def figures(self, entry: Entry) -> dict[str, Any]:
        ranks = {f"{ratio}_rank": self.rank(entry, ratio) for ratio in ("funded_ratio", "north_ratio")}
        return {**entry.totals, **ranks}

    @property
    def at_market(self) -> bool:
        """Whether any plan measures its market value."""
        return any(entry.plan.market.measured for entry in self.entries)

    @property
    def amendments(self) -> list[Amendment]:
        named = {entry.name: entry for entry in self.entries}
        return [Amendment(named[entry.base], entry) for entry in self.entries if entry.base is not None]

    @property
    def promises(self) -> list[Promises]:
        return list(promises_among(self.entries))

    @property
    def warnings(self) -> tuple[str, ...]:
        found = []
        if len(dates := self._grouped(lambda entry: entry.plan.valuation_date)) > 1:
            which = "; ".join(f"{day} for {_names(entries)}" for day, entries in dates.items())
            found.append(f"The valuation dates differ ({which}), so the figures are not of one moment.")
        curves = self._grouped(_curves)
        if (unmeasured := curves.pop(None, None)) and curves:
            found.append(
                f"The market value is not measured for {_names(unmeasured)}, so it has no North ratio."
            )
        if len(curves) > 1:
            which = "; ".join(_names(entries) for entries in curves.values())
            found.append(
                f"The market values are on {len(curves)} different sets of curves ({which}), so some of the "
                "gap between their MVLs comes from interest rates alone."
            )
        if len(self._grouped(lambda entry: entry.plan.method.cost_method)) > 1:
            found.append(
                "The cost methods differ, so AALs, normal costs and funded ratios are not measured alike."
            )
        if without := [entry for entry in self.entries if entry.plan.assets is None]:
            found.append(f"No assets are given for {_names(without)}, so there is no ratio, rank or deficit.")
        for each in self.amendments:
            at_market = each.base.plan.market.measured and each.amended.plan.market.measured
            if at_market and each.changes_increases and each.change["cola_option_value"] is None:
                found.append(
                    f"{each.amended.name}: a cap or floor is priced only in years when it binds on the "
                    "assumed or break-even inflation. Give market.inflation_volatility to add its option "
                    "value."
                )
        for notes, entries in self._grouped(lambda entry: entry.plan.market.notes).items():
            found += [f"{_names(entries)}: {note}" for note in notes]
        return tuple(found)

    def as_json(self) -> dict[str, Any]:
        career = self.career
        return {
            "plans": [self._entry_json(entry) for entry in self.entries],
            "amendments": [
                {
                    "name": each.amended.name,
                    "base": each.base.name,
                    "changed_keys": [asdict(key) for key in each.changed_keys],
                    "change": each.change,
                }
                for each in self.amendments
            ],
            "together": [each.as_json() for each in self.promises],
            "career": career.model_dump(exclude={"format", "plans"}),
            "alternatives": {
                name: asdict(each) | {"replacement_rate": each.replacement_rate}
                for name, each in self.alternatives.items()
            },
            "warnings": self.warnings,
        }

    def _entry_json(self, entry: Entry) -> dict[str, Any]:
        plan, origin = entry.plan, entry.plan.origin
        curves = plan.market.describe() if plan.market.measured else None
        return {
            "name": entry.name,
            "valuation_date": plan.valuation_date,
            "cost_method": plan.method.cost_method,
            "totals": self.figures(entry),
            "replacement_rates": entry.replacement_rates,
            "estimates": asdict(entry.estimates) if entry.estimates else None,
            "run": {"overrides": origin.overrides, "curves": curves, "hashes": origin.hashes},
        }

    def _grouped(self, key: Callable[[Entry], Hashable]) -> dict[Any, list[Entry]]:
        groups: dict[Any, list[Entry]] = {}
        for entry in self.entries:
            groups.setdefault(key(entry), []).append(entry)
        return groups


def _curves(entry: Entry) -> Hashable:
    """By their rates, whichever files they came from."""
    market, years = entry.plan.market, range(1, 101)
    if not market.measured:
        return None
    return (*market.zero_rate(years).round(9), *market.real_zero_rate(years).round(9))


def _names(entries: list[Entry]) -> str:
    return ", ".join(entry.name for entry in entries)
