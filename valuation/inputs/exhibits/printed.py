"""An exhibit's table, in any of the layouts that reports print, as cells with counts and amounts."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from valuation.inputs.bands import Band, parse_band
from valuation.inputs.census.columns import GRID_SYNONYMS, SEX_SPELLINGS, STATUS_SPELLINGS
from valuation.inputs.census.files import same_code
from valuation.inputs.exhibits.ranges import bands_of
from valuation.inputs.source import Source
from valuation.inputs.tables import Table
from valuation.inputs.tables.header import Wanted, echoed
from valuation.inputs.tables.read import open_table
from valuation.inputs.tables.units import YEARLY_MONEY, figures
from valuation.model.arrays import Floats
from valuation.model.members.exhibits import LABELS, AmountTable, Exhibit, Label, PrintedTable
from valuation.model.problems import InputError, Problem

_TOTAL = re.compile(
    r"\W*((grand|sub)\W?)?(totals?|sum|all( ages| years| service| members)?\W*$)", re.IGNORECASE
)
_AVERAGE = re.compile(r"\W*(average|avg|mean)\b(?!.*\b(age|service)\b)", re.IGNORECASE)
_ASIDE = re.compile(r"\W*(average|avg|mean|percent|%)", re.IGNORECASE)
_WORDS = (
    "salary salaries pay earnings compensation comp benefit benefits pension pensions allowance allowances"
)
_AMOUNTS = {
    "average_amount": (
        *(f"{kind} {word}" for kind in ("average", "avg") for word in (*_WORDS.split(), "balance")),
        *("average", "avg", "earnings average"),
    ),
    "total_amount": (
        *(f"total {word}" for word in (*_WORDS.split(), "payroll", "balance", "balances")),
        *("payroll", "earnings total"),
    ),
}
_COLUMNS = {
    **{name: GRID_SYNONYMS[name] for name in ("service", *LABELS)},
    "age": (*GRID_SYNONYMS["age"], "ages", "age range", "age last birthday", "age nearest birthday"),
    "count": (*GRID_SYNONYMS["weight"], "weight", "no"),
    **_AMOUNTS,
}


@dataclass(frozen=True, eq=False)
class Printed:
    """`cells` has `row`, `age` and `service` (labels, "" for all), `count`, `average` and `total` (NaN where
    not printed), and any of LABELS. `margins` likewise has the rows and columns of totals."""

    file: str
    cells: pd.DataFrame
    margins: pd.DataFrame
    bands: Mapping[str, Mapping[str, Band]]
    """By "age" and "service", what each label stands for."""
    headers: list[str]


def read_printed(
    place: Exhibit | AmountTable, source: Source, key: str, codes: Mapping[Label, Mapping[str, str]]
) -> Printed:
    table = _opened(place, source, key)
    across = _across(table)
    rows = _wide(table, place, across) if across else _long(table, place)
    _add_labels(rows, table, codes)
    if isinstance(place, Exhibit):
        _check_counts(rows, table, bool(across))
    table.refuse_if_any()
    is_margin = rows["age"].map(_is_total) | rows["service"].map(_is_total)
    # The rows that `where` leaves out also show whether 5-10 includes 10.
    whole = _opened(place.model_copy(update={"where": {}}), source, key) if place.where else table
    bands = {"age": bands_of(whole.text("age")), "service": bands_of(across or _labels(whole, "service"))}
    margins = rows[is_margin].copy()
    for axis in bands:
        margins[axis] = ["" if _is_total(label) else label for label in margins[axis]]
    return Printed(table.file, rows[~is_margin], margins, bands, table.headers)


def _opened(place: PrintedTable, source: Source, key: str) -> Table:
    chosen = {str(name): header for name, header in place.columns.items()}
    columns = dict(_COLUMNS)
    # Over pensioners, "Service" heads the count of service retirements.
    if isinstance(place, Exhibit) and place.values.get("status", "active") != "active":
        del columns["service"]
    wanted = Wanted(columns, list(chosen), chosen, (), f"census.{key}", loosely=_AMOUNTS, printed=True)
    return open_table(source.path(place.file or ""), wanted, place, place)


def _labels(table: Table, name: str) -> list[str]:
    return table.text(name) if name in table.positions else [""] * len(table)


def _is_total(label: str) -> bool:
    return bool(_TOTAL.match(label))


def _across(table: Table) -> list[str]:
    """The headers of a table with service across the top: its bands, and its total if it has one."""
    others = table.other_headers
    if "service" in table.positions or "count" in table.positions or not any(map(parse_band, others)):
        return []
    totals = [header for header in others if _is_total(header)][:1]
    across = [header for header in others if parse_band(header)]
    for header in others:
        if header not in across and re.search(r"\d", header) and not re.search(r"[a-z]{3}", header):
            fault = f'"{header}" stands among the service bands, and is not one.'
            raise InputError(Problem(table.file, "header", fault, "Write it as 5-9, <5 or 30+."))
    if len(set(across)) < len(across):
        fault = "A band of service heads more than one column."
        raise InputError(Problem(table.file, "header", fault, "Keep one, or pick one table with `cells`."))
    if "age" not in table.positions:
        first = table.body.columns.get(min(table.body.columns))
        if first is None or first.header in across:
            cure = "Head the column of age bands Age, or name it in `columns`."
            raise InputError(Problem(table.file, "header", 'There is no column "age".', cure))
        table.put("age", first)
    return across + totals


def _amounts(table: Table, name: str, place: PrintedTable) -> Floats:
    if name not in table:
        return np.full(len(table), np.nan)
    if place.multiply is not None:
        amounts = table.numbers(name) * place.multiply
    else:
        of_pensions = re.search("benefit|pension|allowance", table.column(name).header, re.IGNORECASE)
        amounts = figures(table, name, YEARLY_MONEY, subject="pension" if of_pensions else "pay").values
    table.flag(amounts < 0, name, "{value} is negative.", "Correct it.")
    return amounts


def _counts(table: Table, name: str) -> Floats:
    counts = table.numbers(name, dash=0)
    table.flag(counts < 0, name, "{value} is negative.", "Correct it.")
    return counts


def _long(table: Table, place: PrintedTable) -> pd.DataFrame:
    """A row a cell."""
    if "count" not in table.positions and isinstance(place, Exhibit):
        cure = f"Name it as {table.settings}.columns.count. The headers are: {echoed(table.headers)}."
        raise InputError(Problem(table.file, "header", "There is no column of head counts.", cure))
    table.drop(np.array([bool(_ASIDE.match(label)) for label in table.text("age")], bool))
    for header in table.other_headers:
        # A block for all types together would count its members twice.
        types = pd.Series(table.text(header)).replace("", None).ffill().fillna("")
        sums = types.map(_is_total).to_numpy(bool) & np.array(
            [bool(parse_band(age)) for age in table.text("age")], bool
        )
        if not types.map(_is_total).all() and header not in place.where:
            table.drop(sums)
    rows = pd.DataFrame({"place": np.arange(len(table)), "row": table.rows, "header": "count"})
    rows = rows.assign(
        age=table.text("age"), service=_labels(table, "service"), count=_counts(table, "count")
    )
    first = table.body.columns[min(table.body.columns)].cells.fill_null("").to_pylist()
    rows.loc[(rows["age"] == "") & np.array([_is_total(text) for text in first], bool), "age"] = "Total"
    for axis in {"age", "service"} & table.positions.keys():
        empty = (rows[axis] == "") & ~rows["age"].map(_is_total) & ~rows["service"].map(_is_total)
        if axis == "age" and "service" in table.positions:  # In print, an age band heads its rows once.
            rows["age"] = rows["age"].mask(empty).ffill().fillna("")
            empty = rows["age"] == ""
        table.flag((empty & (rows["count"] > 0)).to_numpy(), axis, "The cell is empty.", "Give the band.")
    return rows.assign(
        average=_amounts(table, "average_amount", place), total=_amounts(table, "total_amount", place)
    )


def _wide(table: Table, place: PrintedTable, across: list[str]) -> pd.DataFrame:
    """Ages down the side. A row with no age has the average pay of the row of counts above it."""
    table.drop(
        np.array([bool(_ASIDE.match(each) and not _AVERAGE.match(each)) for each in table.text("age")], bool)
    )
    ages = table.text("age")
    of_pay = np.array([not age or bool(_AVERAGE.match(age)) for age in ages])
    if of_pay.sum() == 1 and of_pay[-1] and len(ages) > 2 and not _is_total(ages[-2]):
        ages[-1] = "Total"
    stray = of_pay & np.append(True, of_pay[:-1])
    table.flag(stray, "age", "The row has no age band, and no row of counts above it.", "Give the band.")
    under = of_pay & ~np.array([_is_total(age) for age in ages])
    holds = place.holds if isinstance(place, AmountTable) else None
    grids = {name: np.full((len(table), len(across) + 1), np.nan) for name in ("count", "average", "total")}
    for at, header in enumerate(across):
        if holds:
            grids[holds.removesuffix("s")][:, at] = _amounts(table, header, place)
        else:
            grids["count"][:, at] = np.where(of_pay, np.nan, _counts(table, header))
        if of_pay.any() and not holds:
            pay = np.where(of_pay, _amounts(table, header, place), np.nan)
            from_below = np.append(np.where(under, pay, np.nan)[1:], np.nan)
            grids["average"][:, at] = np.where(of_pay, pay, from_below)
    for name in ("average", "total"):
        grids[name][:, -1] = _amounts(table, f"{name}_amount", place)
    down, along = np.nonzero(np.broadcast_to(~under[:, None], grids["count"].shape))
    return pd.DataFrame(
        {
            "place": down,
            "row": table.rows[down],
            "header": np.array([*across, across[0]], object)[along],
            "age": np.array(ages, object)[down],
            "service": np.array([*across, "Total"], object)[along],
            **{name: grid[down, along] for name, grid in grids.items()},
        }
    )


def _add_labels(rows: pd.DataFrame, table: Table, codes: Mapping[Label, Mapping[str, str]]) -> None:
    is_total = np.zeros(len(table), bool)
    is_total[rows.loc[rows["age"].map(_is_total), "place"]] = True
    for name in (name for name in LABELS if name in table.positions):
        # In print, a label stands once beside all of its rows.
        texts = pd.Series(table.text(name)).replace("", None).ffill().fillna("")
        own = codes.get(name, {})
        meanings = {text: meaning for text in texts for code, meaning in own.items() if same_code(text, code)}
        names = texts.map(lambda text, meanings=meanings: meanings.get(text, text)).to_numpy(object)
        sums = np.array([_is_total(text) and text not in meanings for text in texts], bool)
        if spellings := {"sex": SEX_SPELLINGS, "status": STATUS_SPELLINGS}.get(name):
            cure = f"Use one of: {', '.join(spellings)}; or say what it stands for in {table.settings}.codes.{name}."
            blanked = {**meanings, **dict.fromkeys(texts[sums], "")}
            found = pd.Series(table.choices(name, spellings, codes=blanked, cure=cure))
            found = found.mask(found < 0).ffill().fillna(-1).astype(int)
            names = np.array([*spellings, ""], object)[found]
        table.flag((names == "") & ~sums & ~is_total, name, "The cell is empty.", "Fill it in.")
        rows[name] = names[rows["place"]]
        rows.drop(rows.index[sums[rows["place"]]], inplace=True)


def _check_counts(rows: pd.DataFrame, table: Table, is_wide: bool) -> None:
    """A table's printed totals are a check on its typing."""

    def flag(wrong: pd.DataFrame, fault: str, cure: str) -> None:
        for place, header in zip(wrong["place"], wrong["header"], strict=True):
            table.flag(np.arange(len(table)) == place, header, fault, cure)

    over_ages, over_service = rows["age"].map(_is_total), rows["service"].map(_is_total)
    cells = rows[~over_ages & ~over_service]
    uncounted = ~(cells["count"] > 0) & ((cells["average"] > 0) | (cells["total"] > 0))
    flag(cells[uncounted], "The cell has an amount and no members.", "Give the count.")
    keys = ["age", "service", *(name for name in LABELS if name in rows)]
    if is_wide and not table.findings:
        cure = "Keep one, or pick one table's rows with `where`, `title` or `cells`."
        again = cells[cells.duplicated(keys)].drop_duplicates("place").assign(header="age")
        flag(again[:1], 'The band "{value}" is on more than one row.', cure)
    margins = rows[(over_ages | over_service) & (rows["count"] > 0)]
    labels, counts = {name: cells[name].to_numpy() for name in keys}, cells["count"].to_numpy()
    totals = {} if table.findings else margins.drop_duplicates(keys, keep=False).to_dict("index")
    for at, margin in totals.items():
        same = {
            name: labels[name] == margin[name]
            for name in keys
            if margin[name] and not _is_total(margin[name])
        }
        own = np.nansum(counts, where=np.all(list(same.values()), axis=0))
        # A last row of totals may be for every label above it.
        bands = [rows for name, rows in same.items() if name not in LABELS]
        everyone = np.nansum(counts, where=np.all(bands, axis=0))
        if min(abs(own - margin["count"]), abs(everyone - margin["count"])) > 0.5:
            fault = f"The total is {{value}}, and its cells add up to {own:,.0f}."
            flag(margins.loc[[at]], fault, "Find the cell that was mistyped.")
