"""Comparing plans, or one plan under several sets of changes."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from valuation.api.convert import convert_plan
from valuation.api.fiscal_notes import project_course
from valuation.api.outputs import (
    Written,
    output_folder,
    report_files,
    write_outputs,
)
from valuation.api.record import recorded
from valuation.api.warnings import warnings_of
from valuation.engine.valuation import Valuation, value_plan
from valuation.forecast.fiscal_note import Course, FiscalNote
from valuation.funding.valuation import value_funding
from valuation.inputs.lineup import Contender, line_up
from valuation.inputs.mortality.catalogue import named_table
from valuation.inputs.plan_file import validate
from valuation.inputs.source import Source
from valuation.inputs.toml_file import read_toml
from valuation.market.comparison.amendments import PRICED, Amendment
from valuation.market.comparison.entry import Entry, estimates_of, replacement_rates, totals_of
from valuation.market.comparison.replacement import alternative_replacement
from valuation.market.comparison.result import Comparison
from valuation.model.arrays import Floats
from valuation.model.plan import Plan
from valuation.model.problems import InputError, Problems
from valuation.model.provisions.alternatives import Alternatives
from valuation.model.warnings.sifted import Warnings
from valuation.report.compare.document import comparison_document, on_screen
from valuation.report.compare.fiscal_note import FiscalNotes
from valuation.report.document import Document
from valuation.report.exhibits import Exhibit
from valuation.report.render.text import Printable
from valuation.report.warning_lines import warning_lines
from valuation.report.warnings import with_warnings


@dataclass(frozen=True, eq=False, repr=False)
class ComparisonResult(Printable):
    """What `compare` found. A figure whose inputs a plan lacks is NaN."""

    _comparison: Comparison
    _warnings: Mapping[str, Warnings]
    _notes: FiscalNotes

    @property
    def plans(self) -> pd.DataFrame:
        """A row for each plan, by name."""
        figures = {entry.name: self._comparison.figures(entry) for entry in self._comparison.entries}
        return pd.DataFrame.from_dict(figures, orient="index").astype(float).rename_axis("name")

    @property
    def amendments(self) -> pd.DataFrame:
        """A row for each variant, or plan that extends another here: its figures less its base's."""
        changes = {each.amended.name: list(each.change.values()) for each in self._comparison.amendments}
        return pd.DataFrame(list(changes.values()), list(changes), PRICED, dtype=float).rename_axis("name")

    @property
    def fiscal_notes(self) -> dict[str, pd.DataFrame]:
        """For each change, a row a fiscal year. Its figures are under the columns `before`, `after` and `change`."""
        return {
            name: pd.concat(
                {"before": note.before.by_year, "after": note.after.by_year, "change": note.change}, axis=1
            )
            for name, note in self._notes.items()
            if isinstance(note, FiscalNote)
        }

    @property
    def together(self) -> list[dict[str, Any]]:
        """For each pension plan with its retiree health plan: their sums, at the assumed return and at market."""
        return [each.as_json() for each in self._comparison.promises]

    @property
    def warnings(self) -> tuple[str, ...]:
        """What makes the plans hard to compare."""
        return self._comparison.warnings

    @property
    def plan_warnings(self) -> list[dict[str, str]]:
        """Each plan's own warnings, as in its results.json, with its name under `plan`."""
        return [{"plan": name, **each} for name, own in self._warnings.items() for each in own.listed()]

    def as_json(self) -> dict[str, Any]:
        """The content of comparison.json."""
        content = self._comparison.as_json()
        for each in content["amendments"]:
            note = self._notes[each["name"]]
            each["fiscal_note"] = note.as_json() if isinstance(note, FiscalNote) else None
        return recorded(content | {"plan_warnings": self.plan_warnings})

    def write(self, out: str | Path | None = None, kinds: str | Iterable[str] | None = None) -> Written:
        """Write comparison.pdf, .xlsx and .json, or the kinds named, to `out` or else output/comparison."""
        contents = report_files("comparison", self._document, self.as_json)
        inputs = [file for entry in self._comparison.entries for file in entry.plan.origin.files]
        return write_outputs(output_folder(out, "comparison"), contents, kinds, inputs)

    def _shown(self) -> Sequence[Exhibit | str]:
        lines = (line for name, own in self._not_repeated().items() for line in warning_lines(own, name))
        return [*on_screen(self._comparison, self._notes), *lines]

    def _document(self) -> Document:
        shown = self._not_repeated()
        plans = {entry.name: (shown[entry.name], entry.plan.origin) for entry in self._comparison.entries}
        return with_warnings(comparison_document(self._comparison, self._notes), plans)

    def _not_repeated(self) -> dict[str, Warnings]:
        """A variant shows only the warnings that its base has not."""
        shown = dict(self._warnings)
        for entry in self._comparison.entries:
            if entry.base is not None:
                own, inherited = shown[entry.name], self._warnings[entry.base].raised
                raised = tuple(each for each in own.raised if each not in inherited)
                shown[entry.name] = Warnings(raised, own.reasons)
        return shown


def compare(
    *plans: Plan | str | Path,
    variants: Mapping[str, Mapping[str, Any]] | None = None,
    overrides: Mapping[str, Any] | None = None,
    alternatives: str | Path | None = None,
    strict: bool = False,
) -> ComparisonResult:
    """Value plans and set them side by side. Nothing is written.

    `variants` names sets of changes, as in `{"Lower return": {"economy.investment_return": 0.065}}`: each
    plan is also valued under each. `overrides` hold for all. `alternatives` is a TOML file of defined
    contribution and hybrid plans. `strict` is as for `value`. Raises InputError with every problem found.
    """
    problems = Problems()
    with problems.gathering():
        contenders = line_up(plans, variants or {}, overrides or {})
    with problems.gathering():
        file = None if alternatives is None else Path(alternatives)
        career = validate(Alternatives, read_toml(file), Source(file)) if file else Alternatives()
    problems.refuse_if_any()

    entries, warnings = [], {}
    by_name = {each.name: each.plan for each in contenders}
    courses: dict[str, Course | str] = {}
    for each in contenders:
        with problems.gathering():
            valuation = value_plan(each.plan)
            warnings[each.name] = warnings_of(each.plan, valuation)
            if strict:
                warnings[each.name].refuse_if_any()
            entries.append(_entry(each, valuation, by_name.get(each.base or ""), career))
            if each.base is not None or any(other.base == each.name for other in contenders):
                courses[each.name] = _course(valuation, by_name.get(each.base or ""))
    problems.refuse_if_any()
    death_rates = annuitant_death_rates()
    found = {name: alternative_replacement(career, plan, death_rates) for name, plan in career.plans.items()}
    comparison = Comparison(tuple(entries), career, found)
    notes = {each.amended.name: _fiscal_note(each, courses) for each in comparison.amendments}
    return ComparisonResult(comparison, warnings, notes)


def _course(valuation: Valuation, base: Plan | None) -> Course | str:
    """Or why there is none: a plan that can be valued can be compared, whether or not it can be projected."""
    try:
        return project_course(valuation, base)
    except InputError as error:
        first = error.problems[0]
        return f"The years ahead cannot be projected, so new hires are left out. {first}"


def _fiscal_note(amendment: Amendment, courses: Mapping[str, Course | str]) -> FiscalNote | str:
    if amendment.base.plan.valuation_date != amendment.amended.plan.valuation_date:
        return "The valuation dates differ, so the years ahead are not compared."
    before, after = courses[amendment.base.name], courses[amendment.amended.name]
    return (
        before if isinstance(before, str) else after if isinstance(after, str) else FiscalNote(before, after)
    )


def _entry(contender: Contender, valuation: Valuation, base: Plan | None, career: Alternatives) -> Entry:
    plan = contender.plan
    funding = value_funding(valuation)
    assets, rate = (
        (funding.assets.actuarial_value, funding.today.determined_rate) if funding else (None, None)
    )
    # Published figures that an amendment inherits describe its base.
    inherited = base and base.published == plan.published
    converts = plan.market.measured and plan.kind == "pension"
    conversion = convert_plan(plan) if converts and not inherited else None
    return Entry(
        contender.name,
        plan,
        totals_of(valuation, assets, rate),
        replacement_rates(plan, career),
        estimates_of(valuation, conversion) if conversion else None,
        contender.base,
    )


def annuitant_death_rates() -> Floats:
    """Crane, Heller and Yakoboski's table, by age from 0, with the sexes blended equally."""
    return np.mean([named_table("Annuity 2000", sex).at(np.arange(121)) for sex in (0, 1)], axis=0)
