"""The year-to-year file: reading last year's, with the plan that it valued, and the text of this year's."""

import hashlib
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from os.path import relpath
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from valuation.inputs.confinement import refuse_outside
from valuation.inputs.documents import overridden, read_extended
from valuation.inputs.key_problems import key_problems, refuse_newer_format
from valuation.inputs.library import as_recorded
from valuation.inputs.source import Source
from valuation.inputs.toml_file import read_toml
from valuation.inputs.year_labels import by_fiscal_year
from valuation.library import MARK
from valuation.model.finance.cost_groups import CostGroups
from valuation.model.finance.funding import Funding
from valuation.model.finance.gasb import plainly_spaced
from valuation.model.finance.prior_year import (
    CENSUS_KEYS,
    FILE_NAME,
    REPLACED,
    PriorYear,
    Valued,
)
from valuation.model.plan import Plan, PriorValuation
from valuation.model.problems import InputError, Problem, Problems
from valuation.model.warnings.folders import PRIOR_HAS_OVERRIDES
from valuation.model.words import abridged

# Last year's plan is read for its members, assumptions and provisions. The rest comes as figures.
_NOT_READ_AGAIN = (
    "cost_groups",
    "prior",
    "prior_measurement",
    "funding",
    "gasb",
    "report",
    "rationale",
    "forecast",
    "study",
    "published",
)
_ADD_AGAIN = (
    "Add it with `valuation curves --download` or `valuation tables --add`, or copy its folder from the "
    "library of whoever made that valuation."
)
_MOVE_NO_FIGURE = ("report", "rationale", "accepted", "forecast", "study", "published")
_HEADER = """\
# What the next valuation needs from this one. Name this file in next year's plan file:
#     prior = "path/to/next_year.toml"
# Keep it, and the files under [valued], unchanged and in the same places relative to each other.

"""
_WITHOUT = "Or remove [valued] from a copy of this file, and go without gain and loss by source."


PlanReader = Callable[[Path, Path | None, Mapping[str, Any]], Plan]


def read_prior(entry: str | PriorValuation, source: Source, read_plan: PlanReader) -> PriorValuation:
    prior, file = entry, source.file
    if isinstance(prior, str):
        file = source.path(prior)
        document = read_toml(file)
        if "census" in document or "aal" not in document:
            fault = f"{file} is not a year-to-year file."
            raise InputError(Problem("", "", fault, f"Name the {FILE_NAME} that last year's run wrote."))
        refuse_newer_format(document, file)
        try:
            prior = PriorValuation.model_validate(document)
        except ValidationError as error:
            raise InputError(key_problems(error, PriorValuation, document, file)) from None
        prior._file = file
    prior = by_fiscal_year(prior)
    _refuse_other_kind(prior.kind, source, file)
    if prior.valued:
        prior._plan = _last_plan(prior.valued, file, read_plan)
        _refuse_other_kind(prior._plan.kind, source, file)
        found = prior._plan.valuation_date, prior._plan.economy.investment_return
        if found != (stated := (prior.valuation_date, prior.investment_return)):
            fault = "That plan is valued at {} and {:g}, but these figures at {} and {:g}.".format(
                *found, *stated
            )
            raise InputError(
                Problem(str(file), "valued.plan", fault, f"Name last year's plan file. {_WITHOUT}")
            )
        if prior.file:
            _warn_of_overrides(prior.valued, file)
    return prior


def _refuse_other_kind(kind: str | None, source: Source, file: Path) -> None:
    kinds = ("pension", "retiree_health")
    if kind and kind != (own := kinds[source.is_health]):
        fault = f"{file} is of a {kind} plan, and this is a {own} plan.".replace(
            "retiree_health plan", "retiree health plan"
        )
        raise InputError(Problem("", "", fault, f"Name the {FILE_NAME} of this plan's own last valuation."))


def _written_in(file: Path) -> Path:
    """The folder that its paths start from. A file that was set aside is two folders below that."""
    folder = file.parent
    set_aside = folder.parent.name == REPLACED and re.fullmatch(r"valuation-\d+(-what-if)?", folder.name)
    return folder.parent.parent if set_aside else folder


def _warn_of_overrides(valued: Valued, file: Path) -> None:
    overrides = {
        key: value for key, value in valued.overrides.items() if key.split(".")[0] not in _MOVE_NO_FIGURE
    }
    options = [
        f"--set {key}={str(value).lower() if isinstance(value, bool) else value}"
        for key, value in overrides.items()
    ]
    if valued.census and _replaced_a_census(valued, _written_in(file)):
        options.append(f"--census {valued.census}")
    if not options:
        return
    cure = PRIOR_HAS_OVERRIDES.cure
    kept = {
        int(found[1]): each
        for each in (_written_in(file) / REPLACED).glob(f"*/{FILE_NAME}")
        if each != file and (found := re.fullmatch(r"valuation-(\d+)", each.parent.name))
    }
    if kept:
        cure = f"The last run without --set left {kept[max(kept)]}. Name whichever was adopted."
    fault = f"It was written by a run with {abridged(options, 5)}, so this year may open from a what-if."
    PRIOR_HAS_OVERRIDES.warn(file, "valued", fault, cure)


def _replaced_a_census(valued: Valued, folder: Path) -> bool:
    """--census is no what-if for a plan that keeps its members' data apart, and has none of its own."""
    source = Source(folder / valued.plan)
    own = read_extended(source).get("census")
    own = own.get("file") if isinstance(own, dict) else own
    with suppress(InputError, OSError):
        return isinstance(own, str) and not source.path(own).samefile(folder / str(valued.census))
    return False


def _last_plan(valued: Valued, file: Path, read_plan: PlanReader) -> Plan:
    folder = _written_in(file)
    plan_file = folder / valued.plan
    for name in (valued.plan, *valued.hashes):
        if not name.startswith(MARK):
            refuse_outside(folder / name, file)
    try:
        present = (
            read_extended(Source(Source(folder / FILE_NAME).path(valued.plan))) if plan_file.is_file() else {}
        )
        overrides = {
            key: value for key, value in valued.overrides.items() if key.split(".")[0] not in _NOT_READ_AGAIN
        }
        overrides |= {key: False for key in _NOT_READ_AGAIN if key in present}
        with as_recorded(valued.hashes) as lacking:
            if lacking:
                fault = f"Last year's valuation used {abridged(lacking)}, and your library has no such copy."
                raise InputError(Problem(str(file), "valued", fault, f"{_ADD_AGAIN} {_WITHOUT}"))
            plan = read_plan(plan_file, folder / valued.census if valued.census else None, overrides)
    except InputError:
        _refuse_changed(valued, file, None)
        raise
    _refuse_changed(valued, file, {(plan_file.parent / name).resolve() for name in plan.origin.hashes})
    return plan.model_copy(
        update={"funding": _last_policy(present, valued), "cost_groups": _last_groups(present, valued)}
    )


def _last_policy(document: dict[str, Any], valued: Valued) -> Funding | None:
    """On its own, since with the plan it would need that year's prior year. None if it cannot be read so."""
    overrides = {key: value for key, value in valued.overrides.items() if key.split(".")[0] == "funding"}
    with suppress(InputError, ValidationError):
        return Funding.model_validate(overridden(document, overrides).get("funding"))
    return None


def _last_groups(document: dict[str, Any], valued: Valued) -> CostGroups | None:
    """Only who was in which, and each one's own policy."""
    overrides = {key: value for key, value in valued.overrides.items() if key.split(".")[0] == "cost_groups"}
    with suppress(InputError, ValidationError):
        if groups := overridden(document, overrides).get("cost_groups"):
            kept = {key: groups[key] for key in ("by", "funding") if key in groups}
            return CostGroups.model_validate(kept | {"divide_assets": "by_liability"})
    return None


def _refuse_changed(valued: Valued, file: Path, used: set[Path] | None) -> None:
    problems = Problems()
    for name, digest in valued.hashes.items():
        path = (_written_in(file) / name).resolve()
        if name.startswith(MARK) or (used is not None and path not in used):
            continue
        if not path.is_file():
            problems.add(
                file, "valued", f"{path} was valued last year and is gone.", f"Put it back. {_WITHOUT}"
            )
        elif digest not in _digests(path):
            fault = f"{path} has changed since it was valued last year."
            problems.add(file, "valued", fault, f"Restore it, and keep each year's files apart. {_WITHOUT}")
    problems.refuse_if_any()


def _digests(path: Path) -> Iterator[str]:
    """The file's hash, then those it would have with other line endings, which copying can change."""
    content = path.read_bytes()
    yield hashlib.sha256(content).hexdigest()
    content = content.replace(b"\r\n", b"\n")
    yield hashlib.sha256(content).hexdigest()
    yield hashlib.sha256(content.replace(b"\n", b"\r\n")).hexdigest()


def protect_last_year(plan: Plan, folder: Path) -> None:
    """Refuse an output folder that holds the results which this plan carries on from."""
    there = folder / FILE_NAME
    if not plan.last_measured or not there.is_file():
        return
    try:
        document = read_toml(there)
    except InputError:
        return
    for prior in filter(None, (plan.prior, plan.prior_measurement)):
        day, measured = prior.valuation_date, prior.gasb and prior.gasb.measurement_date
        alike = (document.get("name"), document.get("valuation_date")) == (plainly_spaced(plan.name), day)
        if day == plan.valuation_date:  # A roll-forward differs from its valuation only in what it measures.
            its = document.get("gasb")
            alike = alike and isinstance(its, dict) and its.get("measurement_date") == measured
        if alike or (prior.file is not None and there.samefile(prior.file)):
            fault = f"It holds the results of the valuation at {day}, which this run would replace."
            raise InputError(
                Problem(str(folder), "", fault, "Give this year a folder of its own with --out.")
            )


def next_year_text(prior: PriorYear, plan: Plan, folder: Path) -> str:
    """The file as it will stand in `folder`."""
    import tomli_w

    document = prior.model_dump(exclude_none=True)
    document = {key: document.pop(key) for key in ("format", "name")} | _tidy(document)
    if plan.kind != "pension":
        document = {"kind": plan.kind} | document
    if plan.origin.hashes:
        # Overrides given from Python may be objects that TOML cannot hold.
        with suppress(TypeError):
            return _HEADER + tomli_w.dumps(document | {"valued": _valued(plan, folder)})
    return _HEADER + tomli_w.dumps(document)


def _valued(plan: Plan, folder: Path) -> dict[str, Any]:
    def seen_from_folder(name: str | Path) -> str:
        path = (plan.origin.file.parent / name).resolve()
        try:
            return Path(relpath(path, folder.resolve())).as_posix()
        except ValueError:  # on another drive
            return path.as_posix()

    overrides = {key: _as_toml(value) for key, value in plan.origin.overrides.items()}
    valued: dict[str, Any] = {"plan": seen_from_folder(plan.origin.file.name)}
    for key in CENSUS_KEYS:
        if isinstance(overrides.get(key), str):
            valued["census"] = seen_from_folder(overrides.pop(key))
    if overrides:
        valued["overrides"] = overrides
    return valued | {
        "hashes": {
            name if name.startswith(MARK) else seen_from_folder(name): digest
            for name, digest in plan.origin.hashes.items()
        }
    }


def _as_toml(value: Any) -> Any:
    if isinstance(value, Path):
        return value.as_posix()
    return value.tolist() if isinstance(value, np.generic | np.ndarray) else value


def _tidy(value: Any) -> Any:
    """Money to the cent, and nothing empty. Rates and shares keep every digit."""
    if isinstance(value, dict):
        return {key: _tidy(entry) for key, entry in value.items() if entry not in ((), {})}
    if isinstance(value, tuple):
        return [_tidy(entry) for entry in value]
    if isinstance(value, float):
        return float(round(value, 2) if abs(value) >= 100 else value)
    return value
