"""A what-if: the plan valued again under other settings, and projected as `compare` projects it."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from valuation.api.compare import compare
from valuation.api.fiscal_notes import project_course
from valuation.api.kinds import REPORT_KINDS, chosen_kinds
from valuation.api.run import ValuationResult
from valuation.api.warnings import warnings_of
from valuation.engine.valuation import value_plan
from valuation.forecast.fiscal_note import Course, FiscalNote
from valuation.inputs.kept import Kept
from valuation.model import progress
from valuation.model.plan import Plan
from valuation.model.problems import InputError
from valuation.model.section import refuse
from valuation.report import what_if as shown
from valuation.workbench import levers, scenarios
from valuation.workbench.folder import PlanFile
from valuation.workbench.html import blocks_html, problems_html, render
from valuation.workbench.tasks.reading import files_of, reread
from valuation.workbench.tasks.results import delivered

_baselines = Kept(most=2)


@dataclass
class _Case:
    plan: Plan
    base: Plan | None = None

    @cached_property
    def result(self) -> ValuationResult:
        return ValuationResult(value_plan(self.plan))

    @cached_property
    def today(self) -> shown.Today:
        return shown.today(self.result._valuation, self.result._funding)

    @cached_property
    def course(self) -> Course:
        return project_course(self.result._valuation, self.base, self.result._funding)


def _on_the_same_census(plan: Plan, base: Plan) -> Plan:
    """The engine keeps its sorting of members with the census, so one that is equal is shared."""
    same = plan.census.notes == base.census.notes and plan.census.records.equals(base.census.records)
    names = (list(plan.groups), list(plan.tiers)) == (list(base.groups), list(base.tiers))
    return plan.model_copy(update={"census": base.census}) if same and names else plan


def what_if(plan: PlanFile, asked: dict[str, Any]) -> Iterator[dict[str, Any]]:
    overrides = levers.overrides(plan.document(), asked)
    progress.say("Valuing")
    before = _baselines.get(plan, lambda: _Case(reread(plan)), lambda case: files_of(case.plan))
    after = (
        _Case(_on_the_same_census(reread(plan, overrides), before.plan), before.plan) if overrides else before
    )
    moved = after.today if overrides else None
    yield {
        "regions": {
            "headline": render("what_if_figures.html", tiles=shown.tiles(before.today, moved)),
            "today": blocks_html([shown.side_by_side(before.today, moved)]),
        }
    }
    progress.say("Projecting 30 years")
    try:
        note = FiscalNote(before.course, after.course)
    except InputError as error:
        yield {"regions": {"paths": problems_html(error, plan), "years": ""}}
    else:
        charts, years = shown.paths(note, bool(overrides)), shown.years_ahead(note, bool(overrides))
        yield {"regions": {"paths": blocks_html(charts), "years": blocks_html(years)}}
    command, warnings = "", []
    if overrides:
        command = plan.command("compare", "--variant", f"What if: {levers.as_settings(overrides)}")
        known = before.result._warnings.raised
        raised = warnings_of(after.plan, after.result._valuation, before.result._screening).standing
        warnings = [each for each in raised if each not in known]
    doubts = render("what_if_doubts.html", warnings=warnings, plan=plan)
    yield {"regions": {"doubts": doubts, "command": render("command.html", command=command)}}


def export(plan: PlanFile, asked: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """The kept scenarios, and the one in view if it is none of them."""
    kind, *_ = chosen_kinds(str(asked.get("kind")), REPORT_KINDS)
    variants, in_view = scenarios.kept(plan), levers.overrides(plan.document(), asked)
    if in_view and in_view not in variants.values():
        variants["What if (not kept)" if "What if" in variants else "What if"] = in_view
    if not variants:
        raise refuse("There is nothing to compare yet.", "Move something first.")
    progress.say("Valuing each scenario")
    out, compared = plan.out / "what-if", compare(plan.file, variants=variants)
    progress.say("Writing the comparison")
    written = compared.write(out, kind)
    options = [
        word
        for name, each in variants.items()
        for word in ("--variant", f"{name}: {levers.as_settings(each)}")
    ]
    yield from delivered(
        written, written.files[0], plan.command("compare", *options, "--write", kind, "--out", out)
    )
