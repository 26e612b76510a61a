"""Studying a plan's experience."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from valuation import __version__
from valuation.api.outputs import KINDS, Written, chosen_kinds, write_outputs
from valuation.api.plans import as_plan
from valuation.inputs.history.load import load_history
from valuation.inputs.plan_file import origin_of
from valuation.inputs.proposed_plan import PLAN_NAME, proposed_files
from valuation.inputs.source import Source
from valuation.model.plan import FORMAT, Plan
from valuation.model.problems import InputError, Problem, Problems, suggest
from valuation.report.data_files import plain
from valuation.report.render.text import as_html, as_text
from valuation.report.study.document import on_screen, study_document
from valuation.study.experience import Experience, study_history
from valuation.study.proposals import rate_rows
from valuation.study.ratios import CUTS


@dataclass(frozen=True, eq=False, repr=False)
class StudyResult:
    """What `study_experience` found."""

    _experience: Experience
    _record: Mapping[str, Any]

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
        return plain({"format": FORMAT, **self._experience.as_json(), "run": self._record})

    def write(self, out: str | Path | None = None, kinds: str | Iterable[str] | None = None) -> Written:
        """Write study.pdf, .xlsx, .json and (as "csv") proposed.toml with its tables, or the kinds named."""
        experience, kinds = self._experience, chosen_kinds(kinds, KINDS)
        origin = experience.plan.origin
        folder = Path("output", origin.slug) if out is None else Path(out)
        document = partial(study_document, experience)
        makers: dict[str, Any] = {"pdf": document, "xlsx": document, "json": self.as_json}
        contents = {f"study.{kind}": make for kind, make in makers.items() if kind in kinds}
        if "csv" in kinds:
            proposals = experience.proposals.values()
            tables = {path: rate_rows(table) for each in proposals for path, table in each.tables.items()}
            factors = {key: factor for each in proposals for key, factor in each.factors.items()}
            files = proposed_files(experience.plan, tables, factors, folder)
            read = {(origin.file.parent / name).resolve() for name in origin.hashes}
            if any((folder / name).resolve() in read for name in files):
                fault = "The plan that is studied reads files that the new proposals would replace."
                raise InputError(
                    Problem(str(folder / PLAN_NAME), "", fault, "Give another folder with --out.")
                )
            contents |= {name: partial(str, text) for name, text in files.items()}
        return write_outputs(folder, contents)

    def __repr__(self) -> str:
        return as_text(*on_screen(self._experience))

    def _repr_html_(self) -> str:
        return as_html(*on_screen(self._experience))


def study_experience(plan: Plan | str | Path) -> StudyResult:
    """Compare the history in a plan's `[study]` section with its assumptions, and propose new ones.

    Raises InputError with every problem found.
    """
    plan = as_plan(plan)
    if plan.study is None:
        cure = 'Add [study], with earlier years\' censuses or events = "events.csv".'
        raise InputError(Problem(str(plan.origin.file), "study", "The plan names no history.", cure))
    source = Source(plan.origin.file, plan.valuation_date)
    history = load_history(plan, plan.study, source)
    hashes = origin_of(source, {}, {}).hashes
    record = {
        "version": __version__,
        "overrides": plan.origin.overrides,
        "hashes": {**plan.origin.hashes, **hashes},
    }
    return StudyResult(study_history(plan, plan.study, history), record)


def _cuts(by: str | Sequence[str]) -> list[str]:
    cuts, problems = [by] if isinstance(by, str) else list(dict.fromkeys(by)), Problems()
    for cut in cuts:
        if cut not in CUTS:
            problems.add("", "by", f'A study is not divided by "{cut}".', suggest(cut, CUTS))
    problems.refuse_if_any()
    return cuts
