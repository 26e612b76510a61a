"""Filling empty cells by the plan file's rules, and counting each fill for the report."""

from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from valuation.inputs.census.errors import HIGHEST, NEEDS
from valuation.inputs.census.records import born_at
from valuation.model.arrays import Mask
from valuation.model.members.census import DAY, SEXES, Census, completed_months
from valuation.model.members.mapping import Fill
from valuation.model.words import counted

CELL_YEARS = 5


def fill_records(
    records: pd.DataFrame, rules: Fill, today: date, cells: Mask, notes: list[str]
) -> pd.DataFrame:
    """`cells` marks the records that stand for a grid's cells. A rule may use what earlier ones gave."""

    def fill(name: str, rows: Mask, values: Any, how: str) -> None:
        _fill(records, name, rows, values, how, notes)

    census = Census(records)
    active = census.has_status("active")
    if rules.service == "hire_date":
        hired = census.dates("hire_date")
        served = np.maximum(completed_months(hired - DAY, today), 0) / 12
        fill("service", active & ~np.isnat(hired), served, "the completed months since the hire date")
    elif rules.service is not None:
        fill("service", active, rules.service, f"{rules.service:g} years")
    if (birth := rules.birth_date) and birth.entry_age is not None:
        ages = birth.entry_age + np.clip(census.numbers("service"), 0, 120)
        fill("birth_date", active, born_at(ages, today), f"an entry age of {birth.entry_age}")
    if birth and birth.age is not None:
        born = born_at(np.array([float(birth.age)]), today)
        fill("birth_date", ~active | (birth.entry_age is None), born, f"an age of {birth.age}")
    for name in ("salary", "benefit", "contribution_balance"):
        rule, needed = getattr(rules, name), census.has_status(*NEEDS[name])
        needed |= active & (name == "contribution_balance")
        if rule == "cell_average":
            _fill_averages(records, name, needed, today, notes)
        elif rule is not None:
            fill(name, needed, rule, f"${rule:,.2f}".removesuffix(".00"))
    if rules.start_age is not None:
        fill("start_age", census.has_status("deferred"), rules.start_age, f"age {rules.start_age}")
    if rules.sex:
        records = _fill_sexes(records, rules.sex.female_share, cells, notes)
    _fill_beneficiaries(records, rules, today, notes)
    return records


def _fill(records: pd.DataFrame, name: str, rows: Mask, values: Any, how: str, notes: list[str]) -> None:
    """Put `values` in the empty cells among `rows`."""
    is_date = name.endswith("_date")
    empty = np.datetime64("NaT", "s") if is_date else np.nan
    column = records[name].to_numpy() if name in records else np.full(len(records), empty)
    values = np.broadcast_to(values, len(records)).astype(column.dtype)
    rows = rows & pd.isna(column) & ~pd.isna(values)
    if rows.any():
        records[name] = np.where(rows, values, column)
        _count(name, rows, how, notes)


def _count(name: str, rows: Mask, how: str, notes: list[str]) -> None:
    notes.append(f"Missing {name} was filled in {counted(int(rows.sum()), 'record')} with {how}.")


def _fill_averages(records: pd.DataFrame, name: str, needed: Mask, today: date, notes: list[str]) -> None:
    """The weighted average of the record's cell; where that has no value, of a wider one."""
    census = Census(records)
    amounts = census.numbers(name)
    if not (needed & np.isnan(amounts)).any():
        return
    weights = census.numbers("weight")
    sound = (amounts >= 0) & (amounts <= HIGHEST[name]) & (weights > 0) & (weights <= HIGHEST["weight"])
    weights = np.where(sound, weights, 0)
    sums = pd.DataFrame({"weight": weights, "amount": np.where(sound, amounts, 0) * weights})
    keys = [
        census.codes("status"),
        census.codes("group"),
        census.ages(today) // CELL_YEARS,
        np.nan_to_num(np.clip(census.numbers("service"), 0, 120) // CELL_YEARS, nan=-1),
    ]
    cells = (
        "status, group and five-year age and service cell",
        "status, group and age band",
        "status and group",
    )
    for wider, cell in enumerate(cells):
        totals = sums.groupby([pd.Series(key) for key in keys[: len(keys) - wider]]).transform("sum")
        averages = (totals["amount"] / totals["weight"]).to_numpy()
        _fill(records, name, needed, averages, f"the average of the same {cell}", notes)


def _fill_sexes(records: pd.DataFrame, female_share: float, cells: Mask, notes: list[str]) -> pd.DataFrame:
    """A record that stands for several people is split in two. Single people are shared out by a hash of
    their ids, so that the order of the file makes no difference."""
    sexes = Census(records).codes("sex").copy()
    weights = records["weight"].to_numpy()
    empty = sexes < 0
    if not empty.any() or "id" not in records:
        return records
    split = empty & (cells | (weights != 1)) & (0 < female_share < 1)
    single = np.flatnonzero(empty & ~split)
    single = single[np.argsort(pd.util.hash_array(records["id"].iloc[single].fillna("").to_numpy(object)))]
    sexes[single] = np.arange(len(single)) >= int(female_share * len(single) + 0.5)
    _count("sex", empty, f"a share of {100 * female_share:g}% female", notes)

    source = np.repeat(np.arange(len(records)), 1 + split)
    second = np.diff(source, prepend=-1) == 0
    split = split[source]
    records = records.iloc[source].reset_index(drop=True)
    records["sex"] = pd.Categorical.from_codes(np.where(split, second, sexes[source]), list(SEXES))
    if split.any():
        records["weight"] = weights[source] * np.where(
            split, np.where(second, 1 - female_share, female_share), 1
        )
        suffixes = pd.Series(np.where(split, np.where(second, "-M", "-F"), ""), dtype=records["id"].dtype)
        records["id"] = records["id"] + suffixes
    return records


def _fill_beneficiaries(records: pd.DataFrame, rules: Fill, today: date, notes: list[str]) -> None:
    census = Census(records)
    joint, sexes = census.numbers("survivor_share") > 0, census.codes("sex")
    rows = joint & (census.codes("beneficiary_sex") < 0) & (sexes >= 0)
    if rules.beneficiary_sex and rows.any():
        codes = np.where(rows, 1 - sexes, census.codes("beneficiary_sex"))
        records["beneficiary_sex"] = pd.Categorical.from_codes(codes, list(SEXES))
        _count("beneficiary_sex", rows, "the opposite of the member's", notes)
    if rules.beneficiary_birth_date:
        gap, theirs = rules.beneficiary_birth_date.husband_older_by, census.codes("beneficiary_sex")
        born = census.dates("birth_date")
        ages = np.where(np.isnat(born), np.nan, completed_months(born, today) / 12 + gap * (theirs - sexes))
        rows = joint & (theirs >= 0) & (sexes >= 0)
        _fill(
            records,
            "beneficiary_birth_date",
            rows,
            born_at(ages, today),
            f"husbands {gap} years older than wives",
            notes,
        )
