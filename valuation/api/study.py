"""Studying a plan's experience."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from valuation.api.kinds import KINDS, chosen_kinds
from valuation.api.outputs import Written, output_folder, report_files, write_outputs
from valuation.api.plans import as_plan
from valuation.api.record import record_of, recorded
from valuation.api.warnings import warnings_of
from valuation.engine.valuation import value_plan
from valuation.inputs.history.load import load_history
from valuation.inputs.plan_file import hashes_of
from valuation.inputs.proposed_plan import proposed_files
from valuation.inputs.source import Source
from valuation.model.plan import Origin, Plan
from valuation.model.problems import InputError, Problem, Problems, suggest
from valuation.model.warnings.channel import collecting
from valuation.model.warnings.sifted import Warnings
from valuation.report.document import Document
from valuation.report.exhibits import Exhibit
from valuation.report.render.text import Printable
from valuation.report.study.document import on_screen, study_document
from valuation.report.warning_lines import warning_lines
from valuation.report.warnings import with_warnings
from valuation.study.experience import Experience, study_history
from valuation.study.proposals import rate_rows
from valuation.study.ratios import CUTS


@dataclass(frozen=True, eq=False, repr=False)
class StudyResult(Printable):
    """What `study_experience` found."""

    _experience: Experience
    _origin: Origin
    """The plan's, with the history's files among its hashes."""
    _warnings: Warnings

    @property
    def warnings(self) -> list[dict[str, str]]:
        """The `code` and `message` of each warning that the plan file has not accepted."""
        return self._warnings.listed()

    def ratios(self, by: str | Sequence[str] = ()) -> pd.DataFrame:
        """Actual against expected exits for each decrement, by count and in the `amount_` columns by amount.

        `by` names any of group, sex, year, age, service, age_band and service_band.
        """
        return self._experience.ratios(*_cuts(by))

    def pay_increases(self, by: str | Sequence[str] = ()) -> pd.DataFrame:
        return self._experience.pay(*_cuts(by))

    @property
    def survival(self) -> pd.DataFrame:
        """Healthy retirees' survival by sex and age, observed and assumed."""
        return self._experience.survival

    @property
    def competing_exits(self) -> pd.DataFrame:
        """By group and service, the share of new members who have left by each cause."""
        return self._experience.competing_exits

    @property
    def effects(self) -> pd.DataFrame:
        """The AAL, normal cost and MVL today, then with each proposal added to those before it."""
        return self._experience.effects

    @property
    def notes(self) -> tuple[str, ...]:
        return self._experience.notes

    def as_json(self) -> dict[str, Any]:
        """The content of study.json."""
        content = self._experience.as_json() | self._warnings.as_json()
        return recorded(content, **record_of(self._origin, self._experience.plan.market))

    def write(self, out: str | Path | None = None, kinds: str | Iterable[str] | None = None) -> Written:
        """Write study.pdf, .xlsx, .json and (as "csv") proposed.toml with its tables, or the kinds named."""
        folder, kinds = output_folder(out, self._origin.slug), chosen_kinds(kinds, KINDS)
        contents = report_files("study", self._document, self.as_json)
        if "csv" in kinds:
            contents |= {name: partial(str, text) for name, text in self._proposed(folder).items()}
        return write_outputs(folder, contents, kinds, self._origin.files, offered=KINDS)

    def _proposed(self, folder: Path) -> dict[str, str]:
        proposals = self._experience.proposals.values()
        tables = {path: rate_rows(table) for each in proposals for path, table in each.tables.items()}
        factors = {key: factor for each in proposals for key, factor in each.factors.items()}
        return proposed_files(self._experience.plan, tables, factors, folder)

    def _shown(self) -> Sequence[Exhibit | str]:
        return [*on_screen(self._experience), *warning_lines(self._warnings)]

    def _document(self) -> Document:
        plans = {self._experience.plan.name: (self._warnings, self._origin)}
        return with_warnings(study_document(self._experience), plans)


def study_experience(
    plan: Plan | str | Path,
    *,
    census: str | Path | None = None,
    overrides: Mapping[str, Any] | None = None,
    strict: bool = False,
) -> StudyResult:
    """Compare the history in a plan's `[study]` section with its assumptions, and propose new ones.

    `census` and `overrides` are as for `load_plan`, and `strict` as for `value`. Raises InputError with
    every problem found.
    """
    plan = as_plan(plan, census, overrides)
    if plan.study is None:
        cure = 'Add [study], with earlier years\' censuses or events = "events.csv".'
        raise InputError(Problem(str(plan.origin.file), "study", "The plan names no history.", cure))
    source = Source(plan.origin.file, plan.valuation_date, is_health=plan.kind == "retiree_health")
    with collecting() as raised:
        history = load_history(plan, plan.study, source)
    warnings = warnings_of(plan, value_plan(plan), more=raised)
    if strict:
        warnings.refuse_if_any()
    origin = replace(plan.origin, hashes={**plan.origin.hashes, **hashes_of(source)})
    return StudyResult(study_history(plan, plan.study, history), origin, warnings)


def _cuts(by: str | Sequence[str]) -> list[str]:
    cuts, problems = [by] if isinstance(by, str) else list(dict.fromkeys(by)), Problems()
    for cut in cuts:
        if cut not in CUTS:
            problems.add("", "by", f'A study is not divided by "{cut}".', suggest(cut, CUTS))
    problems.refuse_if_any()
    return cuts
