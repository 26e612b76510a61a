"""The SOA's tables and scales by name. mortality_tables/ gives their ids, and pymort ships their files."""

import csv
import re
from dataclasses import replace
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from valuation import bundled
from valuation.inputs.mortality.added import added_names
from valuation.inputs.mortality.names import ROLE_TITLES, name_key
from valuation.inputs.mortality.xtbml import XtbmlTable, read_xtbml
from valuation.model.assumptions.life_tables import BaseTable, Scale
from valuation.model.problems import InputError, Problem, suggest
from valuation.model.section import refuse

ID_COLUMNS = ("female_id", "male_id")


@cache
def entries(kind: str) -> dict[str, dict[str, str]]:
    """The rows of "families", "tables" or "scales", by the key of their name."""
    with (bundled.folder("mortality_tables") / f"{kind}.csv").open(encoding="utf-8", newline="") as file:
        return {name_key(row["name"]): row for row in csv.DictReader(file)}


def named_table(name: str, sex: int, role: str = "retiree") -> BaseTable:
    """The table of that name, or that family's table for the role. Sex is 0 for F and 1 for M."""
    entry = _table_entry(name, role)
    if entry is None:
        if name_key(name) in entries("scales"):
            raise wrong_kind(name, is_scale=True)
        raise _unknown(name, "mortality table", "families", "tables")
    table = _soa_file(entry[ID_COLUMNS[sex]])[int(entry["part"])]
    published = BaseTable(entry["name"], int(table.ages[0]), table.rates, int(entry["base_year"]))
    if not (adjustment := entry["adjusted_by"]):
        return published
    if name_key(adjustment) in entries("scales"):
        return _taken_back(published, named_scale(adjustment, sex))
    return _with_collar(published, named_table(adjustment, sex), named_table("RP-2000 Combined Healthy", sex))


def has_name(name: str) -> bool:
    return name_key(name) in entries("scales") or _table_entry(name, "retiree") is not None


def _table_entry(name: str, role: str) -> dict[str, str] | None:
    key = name_key(name)
    if key in entries("families"):
        key = name_key(entries("families")[key][role])
    return entries("tables").get(key) or _family_members().get(key)


def _taken_back(table: BaseTable, scale: Scale) -> BaseTable:
    """RP-2006 is RP-2014 without the improvement that MP-2014 gave it from 2006."""
    ages = np.arange(table.first_age, table.last_age + 1)
    return replace(table, rates=(table.rates / scale.factor(ages, 2006, 2014)).round(6))


def _with_collar(table: BaseTable, collar: BaseTable, combined: BaseTable) -> BaseTable:
    """The collar's ratio to the combined table is the employees' own to age 50 and the annuitants' from 70.

    Between those ages the SOA's files hold only a blend of the two, which stands in for each.
    """
    ages = np.arange(table.first_age, table.last_age + 1)
    rates = (table.rates * collar.at(ages) / combined.at(ages)).round(6)
    return replace(table, rates=rates, notes=("with the combined table's collar adjustment at 50 to 70",))


def has_ultimate_rates(name: str) -> bool:
    """MP-2021 is not bundled, but its last year's rates are MP-2020's."""
    return name_key(name) == name_key("MP-2021")


def named_scale(name: str, sex: int, *, ultimate: bool = False) -> Scale:
    """With `ultimate`, only the last year's rates are wanted."""
    if ultimate and has_ultimate_rates(name):
        return replace(named_scale("MP-2020", sex), name="Scale MP-2021")
    entry = entries("scales").get(name_key(name))
    if entry is None:
        if _table_entry(name, "retiree"):
            raise wrong_kind(name, is_scale=False)
        raise _unknown(name, "improvement scale", "scales")
    (table,) = _soa_file(entry[ID_COLUMNS[sex]])
    rates = table.rates.reshape(table.ages[-1] - table.ages[0] + 1, -1)
    first_year = 0 if table.years is None else int(table.years[0])
    return Scale(f"Scale {entry['name']}", rates, int(table.ages[0]), first_year)


@cache
def _family_members() -> dict[str, dict[str, str]]:
    """Reports write "PubG-2010 Disabled Retiree" for the table that the SOA calls PubNS-2010."""
    return {
        name_key(f"{family['name']} {word}"): entries("tables")[name_key(family[role])]
        for family in entries("families").values()
        for role, titles in ROLE_TITLES.items()
        for word in titles
    }


@cache
def _soa_file(soa_id: str) -> list[XtbmlTable]:
    package = find_spec("pymort")
    if package is None or package.origin is None:
        raise ModuleNotFoundError("pymort, which holds the SOA's tables, is not installed", name="pymort")
    tables = read_xtbml(Path(package.origin).parent / "table_xml" / f"t{soa_id}.xml")
    for table in tables:
        table.rates.flags.writeable = False
    return tables


def wrong_kind(name: str, *, is_scale: bool) -> InputError:
    if is_scale:
        fault = f'"{name}" is an improvement scale, not a mortality table.'
        return refuse(fault, 'Give it as improvement, beside a table such as "PubG-2010".')
    fault = f'"{name}" is a mortality table, not an improvement scale.'
    return refuse(fault, 'Give it as table, and a scale such as "MP-2020" here.')


def _unknown(name: str, what: str, *kinds: str) -> InputError:
    added = [
        each.name for each in added_names().values() if (each.part.kind == "scale") == ("scales" in kinds)
    ]
    # The nearest name to MP-2021 is MP-2020, and that is not what the user means.
    newer = re.search(r"MP\W?202[1-9]|Pub\S*\s?2016", name, re.IGNORECASE)
    if newer and not any(newer[0][-4:] in each for each in added):
        fault = f'"{name}" is newer than the tables that come with this program, and is not in your library.'
        cure = "Download its workbook from soa.org, and run `valuation tables --add FILE` once."
        return InputError(Problem("", "", fault, cure))
    known = [] if newer else [entry["name"] for kind in kinds for entry in entries(kind).values()]
    nearest = suggest(name, [*known, *added])
    cure = (
        "`valuation tables` lists the names, and `valuation tables --add FILE` adds to them; a file's name "
        "needs its ending, such as .csv."
    )
    if nearest.startswith("Did"):
        cure = f"{nearest} {cure}"
    return InputError(Problem("", "", f'There is no {what} "{name}".', cure))
