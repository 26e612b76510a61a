"""From exhibits to tables of weighted records, which are then read and checked like any census file."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from datetime import date, timedelta
from functools import cache
from math import isnan
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from valuation.inputs.census.records import born_at
from valuation.inputs.exhibits import words
from valuation.inputs.exhibits.amounts import MAIN_AMOUNT, with_amounts, with_balances
from valuation.inputs.exhibits.fitting import PATTERN, WORDS, Target, fit_amount, fit_members, known, settle
from valuation.inputs.exhibits.members import Members, members_of
from valuation.inputs.exhibits.splits import check_names, meeting
from valuation.inputs.source import Source
from valuation.inputs.tables import Table
from valuation.inputs.tables.cells import Body, Column
from valuation.inputs.tables.header import echoed
from valuation.model.assumptions.table_forms import TableForms
from valuation.model.members.census import OWN, PENSIONERS
from valuation.model.members.exhibits import CensusTotal, with_likes
from valuation.model.members.mapping import FIELDS, CensusMapping
from valuation.model.problems import Problems
from valuation.model.section import refuse

NEGLIGIBLE = 1e-9
"""A point with fewer members than this is left out."""


def exhibit_tables(mapping: CensusMapping, source: Source, notes: list[str]) -> list[Table]:
    """A table for each exhibit, whose rows are numbered as the printed cells that they come from."""
    today = source.valuation_date
    if today is None:
        raise refuse(
            "Exhibits cannot be read without a valuation date.", "Correct valuation_date.", "exhibits"
        )
    problems, everyone = Problems(), []
    for name, exhibit in with_likes(mapping.exhibits).items():
        with problems.gathering():
            everyone.append(members_of(name, exhibit, source, today))
    problems.refuse_if_any()
    points = pd.concat([members.points for members in everyone], ignore_index=True)
    own = [
        Target(each.key, each.exhibit, (points["exhibit"] == each.name).to_numpy(), each.said)
        for each in everyone
    ]
    shared = [_target(points, total, f"totals[{at}]", today) for at, total in enumerate(mapping.totals, 1)]

    def by_exhibit(step: Callable[[pd.DataFrame, Members], pd.DataFrame]) -> pd.DataFrame:
        parts = []
        for members, target in zip(everyone, own, strict=True):
            with problems.gathering():
                parts.append(step(points[target.rows], members))
        problems.refuse_if_any()
        return pd.concat(parts)

    def fit(*names: str) -> None:
        for name in names:
            for target in (*own, *shared):
                with problems.gathering():
                    fit_amount(points, target, name, first=True)
            problems.refuse_if_any()
            settle(points, [*own, *shared], name)

    for target in shared:
        fit_members(points, target, first=True)
    if shared:
        settle(points, [*own, *shared], None)
    points = by_exhibit(lambda part, members: with_amounts(part, members, source))
    fit("salary", "benefit")
    points = by_exhibit(lambda part, members: with_balances(part, members, source, today))
    fit("contribution_balance", "drop_balance")
    points = by_exhibit(_with_terms)

    notes += [words.opening(everyone), *map(words.about, everyone)]
    notes += [
        words.about_total(total.of, total, each.said)
        for total, each in zip(mapping.totals, shared, strict=True)
    ]
    kept = (points["weight"] > NEGLIGIBLE).to_numpy()
    return [
        _table(points[target.rows & kept], members, source, today)
        for members, target in zip(everyone, own, strict=True)
    ]


def _target(points: pd.DataFrame, total: CensusTotal, key: str, today: date) -> Target:
    check_names(points, total.of, f"{key}.of")
    rows = meeting(points, total.of, today, f"{key}.of")
    candidates = meeting(
        points, total.of.model_copy(update={"group": None, "tier": None}), today, f"{key}.of"
    )
    for label in ("group", "tier"):
        if getattr(total.of, label) and (unplaced := candidates & (points[label] == "")).any():
            fault = f"exhibits.{points['exhibit'][unplaced].iloc[0]} does not give its members' {label}."
            raise refuse(fault, "Give it there, or pick the members by `exhibit`.", f"{key}.of.{label}")
    if not rows.any():
        raise refuse("No member of the exhibits meets these conditions.", "Widen them.", f"{key}.of")
    return Target(key, total, rows, [])


def _with_terms(points: pd.DataFrame, members: Members) -> pd.DataFrame:
    """What follows from the final amounts."""
    for name, statuses in MAIN_AMOUNT.items():
        if (points["status"].isin(statuses) & (points[known(name)] == PATTERN)).any():
            cure = f"Give total.{name} or average.{name}"
            if members.table:
                cure += ", or name a column as columns.average_amount or columns.total_amount. "
                cure += f"The headers are: {echoed(members.table.headers)}"
            raise refuse(f"Nothing gives these members' {WORDS[name]}.", f"{cure}.", members.key)
    points = points.assign(
        contribution_balance=points["contribution_balance"].mask(
            points[known("contribution_balance")] == PATTERN
        )
    )
    if "pop_up" in points:
        points["pop_up_benefit"] = points["pop_up"] * points["benefit"]
    if past := members.exhibit.retirement:
        years = np.minimum(np.maximum(points["age"] - past.age, past.least_years), points["age"])
        points["years_retired"] = years = years.where(points["status"].isin(PENSIONERS))
        if past.past_cola is not None:
            risen = (1 + past.past_cola) ** years if past.compound else 1 + past.past_cola * years
            points["original_benefit"] = (points["benefit"] / risen).where(years.notna())
    return points


def _table(points: pd.DataFrame, members: Members, source: Source, today: date) -> Table:
    def column(name: str) -> Any:
        return points[name].to_numpy(float) if name in points else np.full(len(points), np.nan)

    names = [name for name in points if (name in FIELDS and name != "age") or name.startswith(OWN)]
    columns: dict[str, Any] = {name: points[name].replace("", None).to_numpy() for name in names}
    age, male, joint = column("age"), (points["sex"] == "M").to_numpy(), column("survivor_share") > 0
    gap = members.exhibit.husband_older_by
    # A plan valued on the last day of a month counts service to the end of that day.
    start = today + timedelta(days=int(today.day != 1))
    columns |= {
        "id": _ids(points, members.name),
        "birth_date": born_at(age, today),
        "hire_date": born_at(np.where(points["status"] == "active", column("service"), np.nan), start),
        "retirement_date": born_at(column("years_retired"), today),
        "drop_end_date": born_at(-column("drop_left"), today),
        "beneficiary_sex": np.array([None, "M", "F"])[joint * (1 + male)],
        "beneficiary_birth_date": born_at(
            np.where(joint, np.clip(age + np.where(male, -gap, gap), 0, 120), np.nan), today
        ),
    }
    file = members.table.file if members.table else f"{source.file}, census.{members.key}"
    return _as_table(
        file,
        {name: cells for name, cells in columns.items() if not pd.isna(cells).all()},
        points["row"],
        members.key,
    )


def _ids(points: pd.DataFrame, name: str) -> Sequence[str]:
    """Such as actives:42/7.25:F, with a number after any that would repeat."""
    served = cache(lambda years: "" if isnan(years) else f"/{round(years, 2):g}")
    ids, seen = [], Counter[str]()
    for age, years, sex in zip(*(points[each].tolist() for each in ("age", "service", "sex")), strict=True):
        seen[label := f"{name}:{int(age)}{served(years)}:{sex}"] += 1
        ids.append(label if seen[label] == 1 else f"{label}{seen[label]}")
    return ids


def _as_table(file: str, columns: Mapping[str, Any], rows: pd.Series, key: str) -> Table:
    cells = {
        at: Column(
            name, pa.chunked_array([pa.array(values, from_pandas=True).cast(pa.string())]), converted=True
        )
        for at, (name, values) in enumerate(columns.items())
    }
    body = Body(file, list(columns), cells, rows.to_numpy(np.int32))
    return Table(
        body, {name: at for at, name in enumerate(columns)}, TableForms(decimal="."), f"census.{key}"
    )
