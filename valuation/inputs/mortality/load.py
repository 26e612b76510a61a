"""From a plan's `mortality` to a table for each role and sex."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from valuation.inputs.mortality.catalogue import named_scale, named_table
from valuation.inputs.mortality.files import MortalityFiles
from valuation.inputs.source import Source
from valuation.model.assumptions.life_tables import Scale
from valuation.model.assumptions.mortality import (
    ROLES,
    AdjustedTable,
    BlendPart,
    GroupMortality,
    ImprovementChoice,
    MortalityChoice,
    MortalityFile,
    RoleChoice,
    TableChoice,
)
from valuation.model.members.census import SEXES
from valuation.model.problems import InputError, Problems
from valuation.model.section import refuse

SEX_KEYS = ("female", "male")
# A pensioners' table must reach this age, or end in near-certain death, since its last rate holds to 120.
OLD_AGE, CLOSING_RATE = 95, 0.5


@dataclass(frozen=True)
class Settled:
    """The keys that hold for one role and sex, and the path at which each was written."""

    values: dict[str, Any]
    paths: dict[str, str]


def load_mortality(entry: str | MortalityChoice, source: Source) -> GroupMortality:
    choice = MortalityChoice(table=entry) if isinstance(entry, str) else entry
    files, problems = MortalityFiles(source), Problems()
    tables, unfilled = {}, []
    for role in ROLES:
        by_sex = []
        for sex in range(len(SEXES)):
            settled = _settle(choice, role, sex)
            if isinstance(entry, str):
                settled.paths["table"] = ""
            if "table" in settled.values or "blend" in settled.values:
                with problems.gathering():
                    by_sex.append(_parts(settled, role, sex, files))
            else:
                unfilled.append(f"{SEX_KEYS[sex]} {role}")
        tables[role] = tuple(by_sex)
    if unfilled:
        whom = "" if len(unfilled) == len(ROLES) * len(SEXES) else f" for {', '.join(unfilled)}"
        problems.add("", "", f"No mortality table is given{whom}.", 'Add one, such as table = "PubG-2010".')
    problems.refuse_if_any()
    return GroupMortality(tables)


def stated_multiplier(choice: MortalityChoice, role: str, sex: int) -> float:
    return _settle(choice, role, sex).values.get("multiplier", 1.0)


def _settle(choice: MortalityChoice, role: str, sex: int) -> Settled:
    """The narrowest setting wins: the group's, then its sex's, then the role's, then the role's sex's."""
    own = getattr(choice, role)
    own = RoleChoice(table=own) if isinstance(own, str) else own
    word = SEX_KEYS[sex]
    layers = [("", choice), (f"{word}.", getattr(choice, word))]
    if own is not None:
        layers += [(f"{role}.", own), (f"{role}.{word}.", getattr(own, word))]
    afresh = any(layer is not None and layer.names_a_table for _, layer in layers[2:])
    values: dict[str, Any] = {}
    paths: dict[str, str] = {}
    for depth, (prefix, layer) in enumerate(layers):
        if layer is None:
            continue
        if layer.names_a_table and ("table" in values or "blend" in values):
            values = {key: values[key] for key in values.keys() - {"table", "blend", "base_year"}}
        for key in ["improvement"] if afresh and depth < 2 else TableChoice.model_fields:
            if (value := getattr(layer, key)) is not None:
                values[key], paths[key] = value, prefix + key
    if isinstance(getattr(choice, role), str):
        paths["table"] = role
    return Settled(values, paths)


def _parts(settled: Settled, role: str, sex: int, files: MortalityFiles) -> tuple[AdjustedTable, ...]:
    values, paths = settled.values, settled.paths
    if "blend" in values:
        blend = {f"{paths['blend']}[{n}].table": part for n, part in enumerate(values["blend"], 1)}
    else:
        blend = {paths["table"]: BlendPart(table=values["table"], share=1.0)}
    parts, problems = [], Problems()
    for path, part in blend.items():
        rates_sex = sex if part.sex is None else SEXES.index(part.sex)
        scale = None
        with problems.gathering(), _at(paths.get("improvement", "")):
            scale = _scale(values.get("improvement", False), rates_sex, files)
        with problems.gathering(), _at(path):
            if file := _as_file(part.table):
                table = files.table(file, rates_sex, role)
            else:
                table = named_table(str(part.table), rates_sex, role)
            if part.sex is not None:
                table = replace(table, name=f"{table.name} ({SEX_KEYS[rates_sex]} rates)")
            table = replace(table, base_year=part.base_year or values.get("base_year", table.base_year))
            if scale is not None and table.base_year is None:
                fault = f"Improvement needs the year to which the rates of {table.name} apply."
                raise refuse(fault, "Add base_year beside the table.")
            if role != "employee" and table.last_age < OLD_AGE and table.rates[-1] < CLOSING_RATE:
                fault = f"{table.name} ends at age {table.last_age}, so it cannot value a pension for life."
                cure = 'Name a family such as "PubG-2010", or give this table for the employee role only.'
                raise refuse(fault, cure)
            multiplier = part.multiplier * values.get("multiplier", 1.0)
            set_forward = part.set_forward + values.get("set_forward", 0)
            floor = values.get("floor", 0.0)
            parts.append(AdjustedTable(table, scale, multiplier, set_forward, floor, part.share))
    problems.refuse_if_any()
    return tuple(parts)


def _scale(
    entry: bool | float | str | MortalityFile | ImprovementChoice, sex: int, files: MortalityFiles
) -> Scale | None:
    if isinstance(entry, ImprovementChoice):
        scale = _scale(entry.scale, sex, files)
        if scale is None:
            return None
        if entry.ultimate:
            scale = replace(scale, name=f"the ultimate rates of {scale.name}", rates=scale.rates[:, -1:])
        if entry.multiplier != 1:
            name = f"{entry.multiplier * 100:.6g}% of {scale.name}"
            scale = replace(scale, name=name, rates=scale.rates * entry.multiplier)
            if scale.rates.max() >= 1:
                raise refuse(f"{name} takes mortality to 0.", "Lower the multiplier.")
        return replace(scale, static_year=entry.static_year)
    if isinstance(entry, int | float):
        return Scale(f"a flat {entry * 100:.6g}% a year", np.array([[entry]])) if entry else None
    file = _as_file(entry)
    return files.scale(file, sex) if file else named_scale(str(entry), sex)


def _as_file(entry: str | MortalityFile) -> MortalityFile | None:
    if isinstance(entry, MortalityFile):
        return entry
    return MortalityFile(file=entry) if re.search(r"\.[a-z]{3,7}$", entry, re.IGNORECASE) else None


@contextmanager
def _at(path: str) -> Iterator[None]:
    """Give the key's path to problems that are in the plan file."""
    try:
        yield
    except InputError as error:
        placed = (problem if problem.file else replace(problem, place=path) for problem in error.problems)
        raise InputError(placed) from None
