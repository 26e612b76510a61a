"""Each point's pay or pension, from whatever its exhibit prints of them, and the balances built on those."""

from datetime import date

import numpy as np
import pandas as pd

from valuation.inputs.exhibits import past_pay
from valuation.inputs.exhibits.fitting import ESTIMATE, HOLDERS, PATTERN, PRINTED, fit_cells, known
from valuation.inputs.exhibits.members import Members, rates_at, rates_name
from valuation.inputs.exhibits.printed import Printed, read_printed
from valuation.inputs.exhibits.ranges import restated, within
from valuation.inputs.exhibits.splits import interpolated
from valuation.inputs.source import Source
from valuation.model.arrays import Floats, Mask
from valuation.model.findings import shortened
from valuation.model.members.census import decimal_years
from valuation.model.members.exhibits import LABELS
from valuation.model.problems import InputError, Problem
from valuation.model.section import refuse
from valuation.model.warnings.exhibits import TOTAL_DIFFERS

MAIN_AMOUNT = {"salary": ("active",), "benefit": HOLDERS["benefit"], "contribution_balance": ("refund_due",)}
"""What an exhibit's amounts are, by the members' status."""


def with_amounts(points: pd.DataFrame, members: Members, source: Source) -> pd.DataFrame:
    """`points` are the exhibit's own, with their final weights."""
    exhibit, active = members.exhibit, (points["status"] == "active").to_numpy()
    pattern = np.ones(len(points))
    if exhibit.relative_amounts:
        pattern *= interpolated(exhibit.relative_amounts, points["age"].to_numpy())
    if exhibit.past_pay and active.any():
        pattern[active] *= past_pay.merit(
            *_past(points[active], members, source), exhibit.past_pay.wage_growth
        )
    amounts, by = _by_cell(points, members, pattern) or _by_margins(points, members, pattern, source)
    if active.any() and "service" not in by and not exhibit.past_pay and not exhibit.relative_amounts:
        cure = (
            "Give past_pay = { salary_increase = …, wage_growth = … }; with the two equal, it does not rise."
        )
        raise refuse("Nothing says how pay rises with service.", cure, members.key)
    members.said.append(_words(members, by, bool(active.any())))
    columns = {}
    for name, statuses in MAIN_AMOUNT.items():
        columns[name] = np.where(points["status"].isin(statuses), amounts, np.nan)
        columns[known(name)] = np.full(len(points), PRINTED if by else PATTERN)
    return points.assign(**columns)


def with_balances(points: pd.DataFrame, members: Members, source: Source, today: date) -> pd.DataFrame:
    exhibit, active = members.exhibit, (points["status"] == "active").to_numpy()
    points = points.assign(drop_balance=np.nan, **{known("drop_balance"): ESTIMATE})
    if exhibit.contributions and active.any():
        pay, now = points["salary"].to_numpy()[active], decimal_years(np.array([today], "datetime64[D]"))[0]
        built = past_pay.balances(pay, *_past(points[active], members, source), exhibit.contributions, now)
        points.loc[active, ["contribution_balance", known("contribution_balance")]] = np.column_stack(
            [built, np.full(len(built), ESTIMATE)]
        )
    # A deferred member's balance is valued only if a published total gives it a size.
    deferred = points["status"] == "deferred"
    if deferred.any():
        usual = np.average(points["benefit"][deferred], weights=points["weight"][deferred])
        points.loc[deferred, "contribution_balance"] = points["benefit"] / usual if usual else 1.0
    points.loc[deferred, known("contribution_balance")] = PATTERN
    if exhibit.drop and "drop_years" in points:
        force, years = np.log1p(exhibit.drop.interest), points["drop_years"]
        points["drop_balance"] = points["benefit"] * (np.expm1(force * years) / force if force else years)
    return points


def _past(points: pd.DataFrame, members: Members, source: Source) -> tuple[Floats, Floats]:
    key = f"{members.key}.past_pay"
    if members.exhibit.past_pay is None:
        cure = "Give past_pay = { salary_increase = …, wage_growth = … }."
        raise refuse("Balances are built up from past pay, which is not given.", cure, key)
    scale = rates_at(members.exhibit.past_pay.salary_increase, source, -0.5, 0.5, f"{key}.salary_increase")
    return past_pay.past_increases(points, scale, f"{key}.salary_increase")


def _by_cell(points: pd.DataFrame, members: Members, pattern: Floats) -> tuple[Floats, set[str]] | None:
    cells, exhibit = members.cells, members.exhibit
    # A total is printed more exactly than an average, unless it is in thousands and the cell is small.
    averages = (cells["total"] / cells["count"]).fillna(cells["average"]).to_numpy().copy()
    missing = np.isnan(averages)
    if missing.all() or members.table is None:
        return None
    if exhibit.amounts:
        raise refuse(f"{exhibit.file} has amounts of its own.", "Remove this key.", f"{members.key}.amounts")
    if missing.any() and exhibit.missing_amounts is None:
        cure = f'Fill it in, or set census.{members.key}.missing_amounts to "average" or "zero".'
        fault = "The cell has members and no amount."
        raise InputError(
            Problem(members.table.file, f"row {row}", fault, cure) for row in cells["row"][missing]
        )
    if missing.any():
        usual = np.average(averages[~missing], weights=cells["count"][~missing])
        averages[missing] = usual if exhibit.missing_amounts == "average" else 0.0
        given = "the others’ average" if exhibit.missing_amounts == "average" else "nothing"
        members.said.append(
            f"Members with no printed amount ({cells['count'][missing].sum():,.0f}) get {given}."
        )
    _check_amounts_total(members, members.table, averages)
    at, weights = points["cell"].to_numpy(), points["weight"].to_numpy()
    mean_pattern = np.bincount(at, weights * pattern)[at] / np.bincount(at, weights)[at]
    amounts = averages[at] * np.divide(pattern, mean_pattern, out=np.ones(len(at)), where=mean_pattern > 0)
    return amounts, {axis for axis in ("age", "service") if (cells[axis] != "").any()} or {"row"}


def _check_amounts_total(members: Members, table: Printed, averages: Floats) -> None:
    """The table's own grand total is a check on the typing of its amounts."""
    whole = table.margins[(table.margins["age"] == "") & (table.margins["service"] == "")]
    counts = members.cells["count"]
    printed = whole["total"].fillna(whole["average"] * counts.sum()).dropna()
    if (
        len(printed) == 1
        and whole["row"].nunique() == 1
        and abs((own := counts @ averages) - printed.iloc[0]) > 0.005 * own
    ):
        fault = f"The table's total comes to ${printed.iloc[0]:,.0f}, and its cells to ${own:,.0f}."
        TOTAL_DIFFERS.warn(
            table.file, f"row {whole['row'].iloc[0]}", fault, "Find the cell that was mistyped."
        )


def _by_margins(
    points: pd.DataFrame, members: Members, pattern: Floats, source: Source
) -> tuple[Floats, set[str]]:
    """From the table's rows and columns of totals, and from tables of amounts."""
    exhibit, weights = members.exhibit, points["weight"].to_numpy()
    tables = [(members.table, members.table.margins)] if members.table else []
    for number, place in enumerate(exhibit.amounts, 1):
        other = read_printed(place, source, f"{members.key}.amounts[{number}]", exhibit.codes)
        if other.cells[["average", "total"]].isna().all(axis=None):
            cure = "Name the column in `columns`, as average_amount or total_amount."
            raise InputError(Problem(other.file, "header", "The table has no amounts.", cure))
        tables.append((other, other.cells))
    sums, by = list[tuple[Mask, float]](), set[str]()
    for table, rows in tables:
        rows = rows[(rows["average"] > 0) | (rows["total"] > 0)]
        for axes, alike in rows.groupby([rows["age"] != "", rows["service"] != ""]):
            found = [(_covered(points, members, table, row), row) for _, row in alike.iterrows()]
            _check_cover(points, members, table, np.sum([covered for covered, _ in found], axis=0))
            for covered, row in found:
                count = row["count"] if row["count"] > 0 else _printed_count(points, members, covered)
                average = row["total"] / count if row["total"] > 0 and count else row["average"]
                sums += [(covered, average * weights[covered].sum())] * bool(covered.any())
            by |= {axis for axis, given in zip(("age", "service"), axes, strict=True) if given} or {"total"}
    return fit_cells(weights, pattern, sums), by


def _printed_count(points: pd.DataFrame, members: Members, covered: Mask) -> float:
    return float(points["weight"][covered].sum() * members.cells["count"].sum() / points["weight"].sum())


def _covered(points: pd.DataFrame, members: Members, table: Printed, row: pd.Series) -> Mask:
    covered = np.ones(len(points), bool)
    for axis in ("age", "service"):
        if label := row[axis]:
            stated = members.exhibit.bands.get(axis, {})
            bands = restated(table.bands[axis], stated, [label], f"{members.key}.bands.{axis}")
            if label not in bands:
                fault = f'"{shortened(label)}" is not a band of years.'
                raise InputError(
                    Problem(table.file, f"row {row['row']}, {axis}", fault, "Write it as 25-29, <25 or 65+.")
                )
            covered &= within(points[f"band_{axis}"].to_numpy(), bands[label])
    for name in LABELS:
        if row.get(name):
            covered &= (points[name] == row[name]).to_numpy()
    return covered


def _check_cover(points: pd.DataFrame, members: Members, table: Printed, times: Floats) -> None:
    if (times != 1).any():
        point = points[times != 1].iloc[0]
        service = (
            "" if np.isnan(point["band_service"]) else f" with {point['band_service']:g} years of service"
        )
        how_many = "more than one amount" if times[times != 1][0] else "no amount"
        fault = f"The table has {how_many} for the members of census.{members.key} aged {point['band_age']:g}{service}."
        raise InputError(Problem(table.file, "", fault, "Give one for every band that has members."))


def _words(members: Members, by: set[str], active: bool) -> str:
    exhibit = members.exhibit
    axes = " and ".join(axis for axis in ("age", "service") if axis in by)
    varies = []
    if exhibit.past_pay and active:
        name, growth = map(rates_name, (exhibit.past_pay.salary_increase, exhibit.past_pay.wage_growth))
        varies.append(f"rises with service as the salary scale ({name}) exceeds wage growth of {growth}")
    if exhibit.relative_amounts:
        relative = ", ".join(f"{value:g} at {age}" for age, value in exhibit.relative_amounts.items())
        varies.append(f"goes with age in the proportions {relative}")
    printed = f"printed by {axes}; within that, it" if axes else "known only in total; it"
    return (
        f"{'Pay' if active else 'The amount'} is {printed} {' and '.join(varies) or 'is the same for all'}."
    )
