"""From a plan's `mortality` to a table for each role and sex."""

from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import Any

from valuation.inputs.mortality import plausibility
from valuation.inputs.mortality.age_multipliers import with_age_multipliers
from valuation.inputs.mortality.files import MortalityFiles, as_file
from valuation.inputs.mortality.improvement import load_scale, valuation_year
from valuation.inputs.mortality.plausibility import PEOPLE
from valuation.inputs.mortality.series import role_named, sex_named
from valuation.inputs.source import Source
from valuation.model.assumptions.life_tables import BaseTable
from valuation.model.assumptions.mortality import (
    ROLES,
    AdjustedTable,
    BlendPart,
    GroupMortality,
    ImprovementChoice,
    MortalityChoice,
    RoleChoice,
    TableChoice,
)
from valuation.model.members.census import SEXES
from valuation.model.problems import Problems, reworded
from valuation.model.section import refuse
from valuation.model.warnings.channel import collecting, pass_on
from valuation.model.warnings.mortality import (
    IMPROVEMENT_LEVEL,
    NOT_A_SCALE,
    NOT_A_TABLE,
    SEXES_SWAPPED,
    WRONG_ROLE,
)

SEX_KEYS = ("female", "male")
# A pensioners' table must reach this age, or end in near-certain death, since its last rate holds to 120.
OLD_AGE, CLOSING_RATE = 95, 0.5
EXPLAINING = {code.name for code in (NOT_A_TABLE, NOT_A_SCALE, IMPROVEMENT_LEVEL, SEXES_SWAPPED, WRONG_ROLE)}
"""These already explain whatever is odd in the rates that come of a table."""


@dataclass(frozen=True)
class Settled:
    """The keys that hold for one role and sex, and the path at which each was written."""

    values: dict[str, Any]
    paths: dict[str, str]


def load_mortality(entry: str | MortalityChoice, source: Source) -> GroupMortality:
    with collecting() as found:
        mortality = _load(entry, source)
    # One slip shows in every role and sex that it reaches, and is told once.
    first = {(each.code, each.parts and (each.parts.file, each.parts.place)): each for each in found[::-1]}
    pass_on(each for each in found if each in first.values())
    if not any(each.code in EXPLAINING for each in found):
        plausibility.question_rates(mortality, valuation_year(source.valuation_date))
    return mortality


def _load(entry: str | MortalityChoice, source: Source) -> GroupMortality:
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
        set_forward = part.set_forward + values.get("set_forward", 0)
        scale = None
        with problems.gathering(), _at(paths.get("improvement", "")):
            scale = load_scale(values.get("improvement", False), rates_sex, set_forward, files)
            if scale is not None:
                plausibility.question_scale(scale, paths["improvement"])
        with problems.gathering(), _at(path):
            table = _table(part, role, rates_sex, files, path)
            if base_year := part.base_year or values.get("base_year"):
                if scale is not None:
                    place = path.removesuffix("table") + "base_year" if part.base_year else paths["base_year"]
                    year = valuation_year(files.source.valuation_date)
                    plausibility.question_base_year(table, base_year, year, place)
                table = replace(table, base_year=base_year)
            if scale is not None and table.base_year is None:
                fault = f"Improvement needs the year to which the rates of {table.name} apply."
                raise refuse(fault, "Add base_year beside the table.")
            if isinstance(choice := values.get("improvement"), ImprovementChoice) and table.base_year:
                year = valuation_year(files.source.valuation_date)
                plausibility.question_horizon(choice, table.base_year, year, paths["improvement"])
            if "multiplier_by_age" in values:
                with _at(place := paths["multiplier_by_age"]):
                    by_age = values["multiplier_by_age"]
                    table = with_age_multipliers(table, by_age, sex, set_forward, files.source, place)
            multiplier = part.multiplier * values.get("multiplier", 1.0)
            floor = values.get("floor", 0.0)
            parts.append(AdjustedTable(table, scale, multiplier, set_forward, floor, part.share))
    problems.refuse_if_any()
    return tuple(parts)


def _table(part: BlendPart, role: str, sex: int, files: MortalityFiles, path: str) -> BaseTable:
    if file := as_file(part.table):
        table, heading = files.table(file, sex, role)
        stem = PurePath(file.file).stem
        # A file's headings also say "Employees" of a group's retirees, so only the disabled are told apart.
        held = "disabled" if (role_named(heading) or role_named(stem)) == "disabled" else None
        if sex_named(heading) is None and sex_named(stem) == 1 - sex:
            fault = f"{file.file} is named for {PEOPLE[1 - sex]}, and gives the rates for {PEOPLE[sex]}."
            SEXES_SWAPPED.warn("", path, fault)
    else:
        table = files.named_table(str(part.table), sex, role)
        held = role_named(table.name)
    if role != "employee" and table.last_age < OLD_AGE and table.rates[-1] < CLOSING_RATE:
        fault = f"{table.name} ends at age {table.last_age}, so it cannot value a pension for life."
        cure = 'Name a family such as "PubG-2010", or give this table for the employee role only.'
        if file:
            cure = 'Carry it on with { file = "…", beyond = "PubG-2010" }, or give it for employees only.'
        raise refuse(fault, cure)
    # A minor part of a blend is a deliberate load, such as a share of disabled lives among retirees.
    if part.share > 0.5:
        plausibility.question_role(table.name, held, role, path)
    return table if part.sex is None else replace(table, name=f"{table.name} ({SEX_KEYS[sex]} rates)")


def _at(path: str) -> AbstractContextManager[None]:
    """Give the key's path to problems that are in the plan file."""
    return reworded(lambda each: each if each.file or each.place else replace(each, place=path))
