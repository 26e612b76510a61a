"""A packet for each employer of a cost-sharing plan."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from valuation.api.outputs import Contents, Written, output_folder, report_files, write_outputs
from valuation.api.plans import as_plan
from valuation.api.record import record_of, recorded
from valuation.api.warnings import warnings_of
from valuation.engine.valuation import value_plan
from valuation.funding.valuation import FundingValuation, value_funding
from valuation.gasb.employers import Allocation
from valuation.gasb.valuation import GasbValuation, value_gasb
from valuation.model.finance.gasb import plainly_spaced
from valuation.model.plan import Plan
from valuation.model.problems import InputError, Problem, suggest
from valuation.model.warnings.sifted import Warnings
from valuation.model.words import counted
from valuation.report.chapters.finance.gasb_notes import plan_notes, schedule_notes
from valuation.report.data_files import plain
from valuation.report.document import Block, Document
from valuation.report.packet import packet, packets_at_a_glance
from valuation.report.render.text import as_text
from valuation.report.warning_lines import warning_lines
from valuation.report.warnings import with_warnings

FOLDER = "packets"


@dataclass(frozen=True, eq=False, repr=False)
class Packets:
    """Employers' own figures for their financial statements."""

    _plan: Plan
    _funding: FundingValuation | None
    _gasb: GasbValuation
    _chosen: Sequence[Allocation]
    _warnings: Warnings

    @property
    def employers(self) -> dict[str, Mapping[str, Any]]:
        """By name, each as in its JSON file."""
        return {each.employer.name: plain(self._gasb.packet_json(each)) for each in self._chosen}

    @property
    def warnings(self) -> list[dict[str, str]]:
        return self._warnings.listed()

    def write(self, out: str | Path | None = None, kinds: str | Iterable[str] | None = None) -> Written:
        """Write packets/<employer>.pdf, .xlsx and .json, under `out` or else output/<plan>."""
        origin, stems = self._plan.origin, file_names([each.employer.name for each in self._gasb.employers])
        contents: Contents = {}
        for each in self._chosen:
            stem = f"{FOLDER}/{stems[each.employer.name]}"
            contents |= report_files(stem, partial(self._document, each), partial(self._json, each))
        return write_outputs(output_folder(out, origin.slug), contents, kinds, origin.files, origin.overrides)

    def __repr__(self) -> str:
        title = f"{self._plan.name}: {counted(len(self._chosen), 'packet')}"
        title += f", measured at {self._gasb.today.measurement_date}"
        return as_text(title, packets_at_a_glance(self._gasb, self._chosen), *warning_lines(self._warnings))

    def _json(self, each: Allocation) -> dict[str, Any]:
        content = {"plan": self._plan.name, **self._warnings.as_json(), **plain(self._gasb.packet_json(each))}
        return recorded(content, **record_of(self._plan.origin, self._plan.market))

    def _document(self, each: Allocation) -> Document:
        document = packet(self._plan, self._gasb, each, *self._notes)
        return with_warnings(document, {self._plan.name: (self._warnings, self._plan.origin)})

    @cached_property
    def _notes(self) -> tuple[list[Block], list[Block]]:
        shared = self._plan, self._funding, self._gasb
        return plan_notes(*shared), schedule_notes(*shared)


def employer_packets(
    plan: Plan | str | Path,
    *,
    employers: str | Iterable[str] | None = None,
    census: str | Path | None = None,
    overrides: Mapping[str, Any] | None = None,
    strict: bool = False,
) -> Packets:
    """Value a cost-sharing plan, for the `employers` named or for all. Nothing is written.

    `census` and `overrides` are as for `load_plan`, and `strict` as for `value`.
    """
    plan = as_plan(plan, census, overrides)
    file = str(plan.origin.file)
    if not (plan.gasb and plan.gasb.employers):
        cure = "List them there. A single employer's figures are in the report of `valuation run`."
        raise InputError(Problem(file, "gasb.employers", "The plan lists no employers.", cure))
    valuation = value_plan(plan)
    warnings = warnings_of(plan, valuation)
    if strict:
        warnings.refuse_if_any()
    funding = value_funding(valuation)
    gasb = value_gasb(valuation, funding)
    assert gasb
    known = {each.employer.name: each for each in gasb.employers}
    wanted = [*map(plainly_spaced, [employers] if isinstance(employers, str) else employers or known)]
    if unknown := [name for name in wanted if name not in known]:
        raise InputError(
            Problem(file, "gasb.employers", f'No employer is named "{name}".', suggest(name, list(known)))
            for name in unknown
        )
    return Packets(plan, funding, gasb, [known[name] for name in dict.fromkeys(wanted)], warnings)


def file_names(names: Sequence[str]) -> dict[str, str]:
    """Names that any file system takes, and that stay apart on one that ignores case."""
    stems: dict[str, str] = {}
    taken = {"con", "prn", "aux", "nul", *(f"{port}{n}" for port in ("com", "lpt") for n in range(10))}
    for name in names:
        stem = first = re.sub(r"[\W_]+", "-", name.lower()).strip("-")[:60] or "employer"
        number = 1
        while stem in taken:
            stem = f"{first}-{(number := number + 1)}"
        taken.add(stem)
        stems[name] = stem
    return stems
