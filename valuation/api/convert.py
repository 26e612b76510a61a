"""Marking published figures to market."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd

from valuation.api.outputs import Written, output_folder, report_files, write_outputs
from valuation.api.record import recorded
from valuation.inputs.documents import read_extended
from valuation.inputs.mortality.load import load_mortality
from valuation.inputs.plan_file import find_plan, origin_of, stated_date, validate
from valuation.inputs.published.many_plans import read_many_plans
from valuation.inputs.published.one_plan import read_one_plan, refuse_health_plan
from valuation.inputs.published.request import Request, option
from valuation.inputs.source import Source
from valuation.market.conversion.many import Conversions, convert_all
from valuation.market.conversion.result import Conversion
from valuation.model.assumptions.mortality import GroupMortality, MortalityChoice
from valuation.model.plan import Origin, Plan
from valuation.model.problems import InputError, Problem, Problems, reworded
from valuation.model.published.figures import PublishedPlan
from valuation.model.warnings.accepted import AcceptedOnly
from valuation.model.warnings.channel import collecting
from valuation.model.warnings.sifted import Warnings, sift
from valuation.report.convert.document import conversion_document, on_screen
from valuation.report.document import Document
from valuation.report.exhibits import Exhibit
from valuation.report.render.text import Printable
from valuation.report.warning_lines import warning_lines
from valuation.report.warnings import with_warnings


@dataclass(frozen=True, eq=False, repr=False)
class ConversionResult(Printable):
    """What `convert` found. Amounts are in dollars, whatever the file's units."""

    _conversions: Conversions
    _origin: Origin
    _stated: Mapping[str, Any]
    _warnings: Warnings

    @property
    def totals(self) -> dict[str, float | None]:
        """Of the one plan, or summed over many."""
        return self._conversions.totals

    @property
    def plans(self) -> pd.DataFrame:
        """A row for each plan valued. `flagged` names the inputs that its own figures did not give."""
        return pd.DataFrame(
            {"name": each.plan.name, "valuation_date": each.plan.valuation_date}
            | {name: float("nan") if value is None else value for name, value in each.totals.items()}
            | {"flagged": ", ".join(each.flagged)}
            for each in self._conversions.valued
        )

    @property
    def not_valued(self) -> pd.DataFrame:
        rows = [(each.name, each.reason) for each in self._conversions.not_valued]
        return pd.DataFrame(rows, columns=["name", "reason"])

    @property
    def warnings(self) -> tuple[str, ...]:
        """Cautions about the estimates."""
        return self._conversions.warnings

    @property
    def plan_warnings(self) -> list[dict[str, str]]:
        """The warnings about the files read, as `warnings` in results.json."""
        return self._warnings.listed()

    def as_json(self) -> dict[str, Any]:
        """The content of conversion.json."""
        origin = self._origin
        content = self._conversions.as_json() | {"plan_warnings": self.plan_warnings}
        return recorded(content, stated=self._stated, overrides=origin.overrides, hashes=origin.hashes)

    def write(self, out: str | Path | None = None, kinds: str | Iterable[str] | None = None) -> Written:
        """Write conversion.pdf, .xlsx and .json, or the kinds named, to `out` or else output/<plan>."""
        origin = self._origin
        contents = report_files("conversion", self._document, self.as_json)
        return write_outputs(output_folder(out, origin.slug), contents, kinds, origin.files)

    def _shown(self) -> Sequence[Exhibit | str]:
        return [*on_screen(self._conversions), *warning_lines(self._warnings)]

    def _document(self) -> Document:
        name = self._origin.file.name
        return with_warnings(
            conversion_document(self._conversions, name), {name: (self._warnings, self._origin)}
        )


def convert(
    file: Plan | str | Path,
    *,
    cola: float | str | None = None,
    retirement_age: int | None = None,
    units: str | None = None,
    valuation_date: date | str | None = None,
    treasury: float | str | Path | None = None,
    tips: float | str | Path | None = None,
    sheet: str | None = None,
    overrides: Mapping[str, Any] | None = None,
    strict: bool = False,
) -> ConversionResult:
    """Estimate the ABO, the MVL and the North ratio from published figures, by Gold and Latter's two steps.

    `file` is a TOML file, a sample or a loaded plan with a `[published]` section, a table with a row a plan,
    or an extract of the Public Plans Database.

    `cola`, `retirement_age`, `units` and `valuation_date` are for plans that lack their own. `treasury` and
    `tips`, each a file or a rate, and `overrides`, as in `{"published.years_to_retirement": 9}`, hold for
    every plan. `strict` is as for `value`. Raises InputError with every problem found.
    """
    if isinstance(file, Plan):
        options = (cola, retirement_age, units, valuation_date, treasury, tips, sheet, overrides)
        if any(each is not None for each in options):
            raise TypeError("Give the overrides to load_plan, or name the plan's file here.")
        if file.kind == "retiree_health":
            refuse_health_plan(file.origin.file)
        warnings = sift(file.origin.warnings, file.accepted)
        if strict:
            warnings.refuse_if_any()
        return ConversionResult(_convert_loaded(file), file.origin, {}, warnings)
    source, day = Source(find_plan(file)), stated_date({"valuation_date": valuation_date})
    if valuation_date is not None and day is None:
        raise InputError(
            Problem("", "--valuation-date", f"{valuation_date} is not a date.", "Write it as YYYY-MM-DD.")
        )
    curves = _curve_overrides({"treasury": treasury, "tips": tips})
    stated: dict[str, Any] = {"cola": cola, "retirement_age": retirement_age, "units": units}
    stated = {key: value for key, value in stated.items() if value is not None}
    request = Request(stated, day, {**curves, **(overrides or {})})

    def at_its_flag(problem: Problem) -> Problem:
        flag = f"--{problem.place.removeprefix('market.')}"
        return replace(problem, file="", place=flag) if problem.place in curves else problem

    with reworded(at_its_flag), collecting() as raised:
        conversions = _convert_file(source, request, sheet)
    warnings = sift((each.placed(source.file) for each in raised), _accepted(source.file))
    if strict:
        warnings.refuse_if_any()
    conversions = replace(conversions, notes=(*conversions.notes, *_unused(request, conversions)))
    stated = {**stated, "valuation_date": day} if day else stated
    return ConversionResult(conversions, origin_of(source, {}, request.overrides), stated, warnings)


def _accepted(file: Path) -> Mapping[str, str]:
    if file.suffix.lower() != ".toml":
        return {}
    entry = {"accepted": read_extended(Source(file)).get("accepted", {})}
    return validate(AcceptedOnly, entry, Source(file)).accepted


def _curve_overrides(curves: Mapping[str, float | str | Path | None]) -> dict[str, Any]:
    """A file named here is relative to the working folder, not to the plan's."""
    overrides: dict[str, Any] = {}
    problems = Problems()
    for kind, curve in curves.items():
        if isinstance(curve, str | Path):
            if not Path(curve).is_file():
                problems.add(
                    "", f"--{kind}", f"There is no file {curve}.", "Give a file, or a rate such as 0.045."
                )
            curve = Path(curve).resolve().as_posix()
        if curve is not None:
            overrides[f"market.{kind}"] = curve
    problems.refuse_if_any()
    return overrides


def _convert_file(source: Source, request: Request, sheet: str | None) -> Conversions:
    if source.file.suffix.lower() != ".toml":
        many = read_many_plans(source, request, sheet)
        return convert_all(many.plans, stream_mortality(), many.warnings)
    if sheet is not None:
        raise InputError(Problem("", "--sheet", "A TOML file has no sheets.", "Leave the option out."))
    return convert_all([read_one_plan(source, request)], stream_mortality())


def _unused(request: Request, conversions: Conversions) -> list[str]:
    """An option that only fills gaps is easily taken for one that replaces."""
    plans = [each.plan for each in conversions.valued]
    notes = [
        f"{option(key)} was not used: a plan's own figure comes first. To replace it, use --set published.{key}."
        for key in request.stated
        if not any(key in plan.stated for plan in plans)
    ]
    if request.valuation_date and all(plan.valuation_date != request.valuation_date for plan in plans):
        notes.append("--valuation-date was not used: a plan's own valuation date comes first.")
    return notes


def convert_plan(plan: Plan) -> Conversion | None:
    """The conversion of a loaded plan's `[published]` section, if it has one."""
    return None if plan.published is None else _convert_loaded(plan).valued[0]


def _convert_loaded(plan: Plan) -> Conversions:
    if plan.published is None:
        cure = "Put the figures from the plan's annual report under the line [published]."
        raise InputError(
            Problem(str(plan.origin.file), "published", "There is no [published] section.", cure)
        )
    figures = PublishedPlan(
        plan.name, plan.valuation_date, plan.published, plan.market, file=str(plan.origin.file)
    )
    return convert_all([figures], stream_mortality())


@cache
def stream_mortality() -> GroupMortality:
    """Gold and Latter's table, improved so that it serves for later dates too."""
    return load_mortality(MortalityChoice(table="RP-2000 Combined Healthy", improvement="AA"), Source(Path()))
