"""Makes the value of each `Loaded` field from what the file says."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from valuation.inputs.formulas import FormulaReader
from valuation.inputs.kept import Kept
from valuation.inputs.source import Source
from valuation.model.problems import InputError
from valuation.model.section import MOST_MONEY
from valuation.model.warnings.channel import InputWarning, collecting, pass_on

RATE_RANGES = {
    "probabilities": (0.0, 1.0),
    "increases": (-0.5, 0.5),
    "multipliers": (0.0, 0.2),
    "factors": (0.0, 100.0),
    "costs": (0.0, 1e7),
    "figures": (-MOST_MONEY, MOST_MONEY),
}


@dataclass(frozen=True)
class Loaders:
    """The validation context. An entry that stands twice is loaded, or refused, once."""

    source: Source
    load_prior: Callable[[Any, Source], Any] | None = None
    """Handed in, since last year's plan is read as this year's is."""
    formulas: FormulaReader = field(default_factory=FormulaReader)
    loaded: dict[tuple[str, str], Any] = field(default_factory=dict)
    unplaced: dict[tuple[str, str], list[InputWarning]] = field(default_factory=dict)
    """Warnings that name no file, by the entry that raised them."""
    kept: Kept | None = None
    """What earlier readings of this plan made from its other files."""

    def __call__(self, kind: str, entry: Any) -> Any:
        # A formula is found again by its identity, so no two keys share one.
        key = (kind, str(len(self.loaded)) if kind == "formula" else repr(entry))
        if key not in self.loaded:
            with collecting() as warnings:
                try:
                    self.loaded[key] = self._load_or_recall(kind, entry)
                except InputError as error:
                    self.loaded[key] = error
            if unplaced := [each for each in warnings if each.parts and not each.parts.file]:
                self.unplaced[key] = unplaced
            pass_on(each for each in warnings if each not in unplaced)
        if isinstance(self.loaded[key], InputError):
            raise self.loaded[key]
        return self.loaded[key]

    def _load_or_recall(self, kind: str, entry: Any) -> Any:
        if self.kept is None or kind not in ("census", "prior", "mortality", *RATE_RANGES):
            return self._load(kind, entry)

        def load() -> tuple[Any, dict[str, Path], list[InputWarning]]:
            apart = replace(self, source=replace(self.source, named={}))
            with collecting() as warnings:
                return apart._load(kind, entry), apart.source.named, warnings

        def files(made: tuple[Any, dict[str, Path], list[InputWarning]]) -> list[Path]:
            last_year = made[0].plan if kind == "prior" else None
            return [*made[1].values(), *(last_year.origin.files if last_year else ())]

        stated = repr(entry.model_dump(exclude_unset=True) if isinstance(entry, BaseModel) else entry)
        key: tuple[Any, ...] = (
            kind,
            stated,
            self.source.file,
            self.source.valuation_date,
            self.source.is_health,
        )
        if kind == "census":
            with self.formulas.naming_columns() as columns:
                key += tuple(columns)
        value, named, warnings = self.kept.get(key, load, files)
        self.source.named.update(named)
        pass_on(warnings)
        return value

    def _load(self, kind: str, entry: Any) -> Any:
        if kind == "path":
            return self.source.path(entry)
        if kind == "formula":
            return self.formulas.formula(*entry)
        if kind == "number":
            return self.formulas.number(entry)
        if kind == "definitions":
            return self.formulas.definitions(entry, lambda table: self._load("figures", table))
        if kind == "census":
            from valuation.inputs.census.load import load_census

            with self.formulas.naming_columns() as columns:
                return load_census(entry, self.source, columns)
        if kind == "mortality":
            from valuation.inputs.mortality.load import load_mortality

            return load_mortality(entry, self.source)
        if kind == "market":
            from valuation.inputs.curves.load import load_market

            return load_market(entry, self.source)
        if kind == "trend":
            from valuation.inputs.health.trend import load_trend

            return load_trend(entry, self.source)
        if kind == "prior" and self.load_prior:
            return self.load_prior(entry, self.source)
        if kind == "group_assets":
            from valuation.inputs.cost_groups import load_group_assets

            return load_group_assets(entry, self.source)
        if kind == "employers":
            from valuation.inputs.employers import load_employers

            return load_employers(entry, self.source)
        from valuation.inputs.rate_tables import load_rates

        low, high = RATE_RANGES[kind]
        return load_rates(entry, self.source, low=low, high=high)
