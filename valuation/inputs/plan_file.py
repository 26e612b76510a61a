"""A plan file, and all that it names, as a Plan."""

import hashlib
from collections.abc import Mapping
from dataclasses import replace
from datetime import date, datetime
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from valuation import bundled
from valuation.inputs.documents import overridden, read_extended
from valuation.inputs.formulas import FormulaReader
from valuation.inputs.health.document import as_health, is_health, refuse_health_keys
from valuation.inputs.health.members import check_cover
from valuation.inputs.health.pools import with_pooled_claims
from valuation.inputs.inheritance import not_inherited, with_inherited
from valuation.inputs.kept import Kept
from valuation.inputs.key_problems import key_problems, refuse_newer_format
from valuation.inputs.loaded_warnings import loaded_warnings
from valuation.inputs.loaders import Loaders
from valuation.inputs.membership import check_names, place_members
from valuation.inputs.prior_year import read_prior
from valuation.inputs.source import Source
from valuation.inputs.stated_changes import with_granted_colas
from valuation.model.assumptions.method import Economy
from valuation.model.division import check_cost_groups
from valuation.model.finance.year_checks import check_year
from valuation.model.health.plan import HealthPlan
from valuation.model.members.census import Census
from valuation.model.plan import Origin, Plan, PriorValuation
from valuation.model.problems import InputError, Problem, Problems, suggest
from valuation.model.warnings.channel import collecting, pass_on

Checked = TypeVar("Checked", bound=BaseModel)


def find_plan(plan: str | Path, *, with_ratios: bool = False) -> Path:
    """A plan file, a folder's plan.toml, or a sample by its name. The user's own files come first.

    `with_ratios` admits the samples that only a forecast can read.
    """
    samples = bundled.folder("sample_plans")
    ratios = {file.stem: file for file in samples.glob("forecasts/*.toml")} if with_ratios else {}
    for path in (Path(plan), samples / plan):
        for file in (path, path / "plan.toml", Path(f"{path}.toml")):
            if file.is_file():
                return file
    if str(plan) in ratios:
        return ratios[str(plan)]
    names = sorted([*(file.parent.name for file in samples.glob("*/plan.toml")), *ratios])
    cure = f"Name a plan file, a folder with a plan.toml, or a sample. {suggest(str(plan), names)}"
    raise InputError(Problem(str(plan), "", "There is no such plan.", cure))


def read_plan(
    file: Path,
    census: Path | None = None,
    overrides: Mapping[str, Any] | None = None,
    kept: Kept | None = None,
) -> Plan:
    """With `kept`, a census, rate table or prior year that is as it was at the last reading is not read again."""
    # Last year's plan is read in a block of its own, so its warnings stay with it.
    with collecting() as warnings:
        plan = _read_plan(file, census, overrides, kept)
    plan._origin = replace(plan.origin, warnings=tuple(each.placed(file) for each in warnings))
    return plan


def _read_plan(
    file: Path, census: Path | None, overrides: Mapping[str, Any] | None, kept: Kept | None
) -> Plan:
    source = Source(file)
    document, overrides = plan_document(source, census, overrides)
    source = replace(source, valuation_date=stated_date(document), is_health=is_health(document))
    refuse_health_keys(document, file)
    kind: type[Plan] = HealthPlan if source.is_health else Plan
    whole = with_inherited(as_health(document, file) if source.is_health else document, file)
    loaders = Loaders(source, load_prior, FormulaReader(whole), kept=kept)
    try:
        plan = kind.model_validate(whole, context=loaders)
    except ValidationError as error:
        problems = Problems(not_inherited(key_problems(error, kind, whole, file), document))
        for loaded in loaders.loaded.values():
            if isinstance(loaded, Census):
                check_names(loaded, document, problems)
        raise InputError(_blame_overrides(problem, file, overrides) for problem in problems) from None
    pass_on(loaded_warnings(plan, loaders, file))
    plan._origin = origin_of(source, document, overrides)
    plan = plan.model_copy(update={"census": place_members(plan, file)})
    plan = plan.model_copy(update={"census": with_granted_colas(plan, file)})
    check_cost_groups(plan, file)
    if isinstance(plan, HealthPlan):
        check_cover(plan, file)
        return with_pooled_claims(plan, file)
    return plan


def with_economy(plan: Plan, overrides: Mapping[str, Any]) -> Plan | None:
    """The plan under other overrides, with no file read again, if they differ in `economy` keys alone."""
    before = plan.origin.overrides
    changed = {key: value for key, value in overrides.items() if value != before.get(key)}
    if overrides.keys() != before.keys() or not all(key.startswith("economy.") for key in changed):
        return None
    document = overridden(dict(plan.origin.document), changed)
    try:
        varied = plan.model_copy(update={"economy": Economy.model_validate(document["economy"])})
        check_year(varied.finances)
    except (ValidationError, InputError):
        return None  # a full reading says what is wrong
    varied._origin = replace(plan.origin, document=document, overrides=overrides)
    return varied


def origin_of(source: Source, document: Mapping[str, Any], overrides: Mapping[str, Any]) -> Origin:
    base = source.named.get(document.get("extends", ""))
    return Origin(source.file, slug_of(source.file), document, overrides, hashes_of(source), base)


def hashes_of(source: Source) -> dict[str, str]:
    files = {source.file.name: source.file, **source.named}
    return {name: sha256(path) for name, path in files.items()}


def plan_document(
    source: Source, census: Path | None, overrides: Mapping[str, Any] | None
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The keys as they are to be run, and every override, the census's included."""
    overrides = dict(overrides or {})
    document = read_extended(source)
    if census is not None:
        section = document.get("census")
        # Members' own records take the place of exhibits, and are not added to them.
        has_files = isinstance(section, dict) and (
            "exhibits" not in section or {"file", "files"} & set(section)
        )
        key = "census.file" if has_files else "census"
        overrides[key] = census.resolve().as_posix()
    document = overridden(document, overrides)
    refuse_newer_format(document, source.file)
    return document, overrides


def slug_of(file: Path) -> str:
    return file.resolve().parent.name if file.name == "plan.toml" else file.stem


def validate(section: type[Checked], document: Mapping[str, Any], source: Source) -> Checked:
    """Check any TOML document as `section`, loading the files that it names."""
    refuse_newer_format(document, source.file)
    loaders = Loaders(source)
    try:
        checked = section.model_validate(document, context=loaders)
    except ValidationError as error:
        raise InputError(key_problems(error, section, document, source.file)) from None
    pass_on(loaded_warnings(checked, loaders, source.file))
    return checked


def stated_date(document: Mapping[str, Any]) -> date | None:
    value = document.get("valuation_date")
    try:
        value = datetime.fromisoformat(value) if isinstance(value, str) else value
    except ValueError:
        return None
    if isinstance(value, datetime):
        return value.date()
    return value if isinstance(value, date) else None


def load_prior(entry: str | PriorValuation, source: Source) -> PriorValuation:
    return read_prior(entry, source, read_plan)


def _blame_overrides(problem: Problem, file: Path, overrides: Mapping[str, Any]) -> Problem:
    set_here = any(f"{problem.place}.".startswith(f"{key}.") for key in overrides)
    if problem.file == str(file) and set_here:
        return replace(problem, place=f"{problem.place} (as set for this run)")
    return problem


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
