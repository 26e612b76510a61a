"""Checking the engine against a second calculation."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral
from pathlib import Path
from typing import Any

import pandas as pd

from valuation.api.outputs import Written, output_folder, report_files, write_outputs
from valuation.api.plans import as_plan
from valuation.api.record import record_of, recorded
from valuation.api.warnings import warnings_of
from valuation.audit.comparison import TOLERANCE, Comparison, compare
from valuation.engine.valuation import value_plan
from valuation.model.plan import Plan
from valuation.model.problems import Problems
from valuation.model.warnings.sifted import Warnings
from valuation.report.audit import audit_document, on_screen
from valuation.report.document import Document
from valuation.report.exhibits import Exhibit
from valuation.report.render.text import Printable
from valuation.report.warning_lines import warning_lines
from valuation.report.warnings import with_warnings


@dataclass(frozen=True, eq=False, repr=False)
class AuditResult(Printable):
    """What `audit_plan` found."""

    _comparison: Comparison
    _warnings: Warnings

    @property
    def agrees(self) -> bool:
        """Whether every figure agrees, and the plain valuation could value all that the plan states."""
        return self._comparison.agrees

    @property
    def members(self) -> pd.DataFrame:
        """A row for each `measure` of each member drawn: the `engine`'s value, the `plain` one, and their `gap`."""
        return self._comparison.members

    @property
    def not_valued(self) -> tuple[str, ...]:
        """A sentence on each thing that the plain valuation could not value."""
        return self._comparison.not_valued

    @property
    def warnings(self) -> list[dict[str, str]]:
        """The `code` and `message` of each warning that the plan file has not accepted."""
        return self._warnings.listed()

    def as_json(self) -> dict[str, Any]:
        """The content of audit.json."""
        found = self._comparison
        content = {
            "name": found.plan.name,
            "valuation_date": found.plan.valuation_date,
            "agrees": found.agrees,
            "tolerance": TOLERANCE,
            "seed": found.seed,
            "not_valued": found.not_valued,
            "benefits": found.benefits,
            "sums": found.sums.to_dict("records"),
            "members": found.members.to_dict("records"),
        }
        return recorded(content | self._warnings.as_json(), **record_of(found.plan.origin, found.plan.market))

    def write(self, out: str | Path | None = None, kinds: str | Iterable[str] | None = None) -> Written:
        """Write audit.pdf, .xlsx and .json, or the kinds named, to `out` or else output/<plan>."""
        origin, contents = self._comparison.plan.origin, report_files("audit", self._document, self.as_json)
        return write_outputs(output_folder(out, origin.slug), contents, kinds, origin.files)

    def _shown(self) -> Sequence[Exhibit | str]:
        return [*on_screen(self._comparison), *warning_lines(self._warnings)]

    def _document(self) -> Document:
        plan = self._comparison.plan
        return with_warnings(audit_document(self._comparison), {plan.name: (self._warnings, plan.origin)})


def audit_plan(
    plan: Plan | str | Path,
    *,
    members: int = 40,
    seed: int = 0,
    census: str | Path | None = None,
    overrides: Mapping[str, Any] | None = None,
    strict: bool = False,
) -> AuditResult:
    """Value a sample of a plan's members by the plain valuation, and compare the engine's values.

    At least `members` are drawn, and more if it takes more to cover the plan. `census` and `overrides` are as for
    `load_plan`, and `strict` as for `value`. A disagreement is returned, not raised.
    """
    problems = Problems()
    for name, given, least in (("members", members, 1), ("seed", seed, 0)):
        if not isinstance(given, Integral) or given < least:
            problems.add("", name, f"It is {given!r}.", f"Give a whole number, {least} or more.")
    problems.refuse_if_any()
    plan = as_plan(plan, census, overrides)
    valuation = value_plan(plan)
    warnings = warnings_of(plan, valuation)
    if strict:
        warnings.refuse_if_any()
    return AuditResult(compare(plan, valuation, value_plan, members, seed), warnings)
