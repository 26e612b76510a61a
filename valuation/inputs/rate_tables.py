"""Tables of rates by sex, age and service: one row a rate, or with the sexes or the years across the top."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from valuation.inputs.bands import Band, parse_band, parse_bands
from valuation.inputs.census.columns import SEX_SPELLINGS
from valuation.inputs.source import Source
from valuation.inputs.tables import Table, fold, read_table
from valuation.inputs.tables.cells import distinct
from valuation.inputs.tables.header import listed
from valuation.model.assumptions.curves import Floats
from valuation.model.assumptions.rates import AXES, RateFile, RateTable
from valuation.model.problems import InputError, Problem
from valuation.model.section import fraction_between, refuse

LAST_YEAR = 120
MOST_CELLS = 10_000_000
COLUMNS = {
    "rate": ("rates", "probability", "factor", "value", "increase", "multiplier", "share", "percent", "qx"),
    "sex": ("gender",),
    "age": ("ages", "attained age", "age band", "age group", "age range", "age/service"),
    "service": ("years of service", "service years", "service band", "svc", "yos", "duration", "service/age"),
    "entry_age": ("age at entry", "age at hire", "hire age"),
    "years_to_retirement": ("years from retirement", "years to normal retirement", "years early"),
    "female": ("f", "females", "women", "female rate", "rate female"),
    "male": ("m", "males", "men", "male rate", "rate male"),
}
_BAND_CURE = "Write a whole number from 0 to 120, or a band such as 25-29, <25 or 65+."


def load_rates(entry: float | str | RateFile, source: Source, *, low: float, high: float) -> RateTable:
    if isinstance(entry, int | float):
        in_range: Callable[..., float] = fraction_between(low, high).func
        return RateTable.flat(in_range(entry))
    entry = RateFile(file=entry) if isinstance(entry, str) else entry
    chosen = {"rate": entry.column} if entry.column else {}
    table = read_table(
        source.path(entry.file), COLUMNS, sheet=entry.sheet, chosen=chosen, required=list(chosen)
    )
    spans = {axis: _spans(table, axis) for axis in AXES if axis in table.positions}
    across, columns = _rate_columns(table, list(spans))
    rates = {name: _rates(table, name, low, high, required=across in (None, "sex")) for name in columns}
    table.refuse_if_any()

    # From here each rate is one entry, with its row and the span of whole numbers it covers on each axis.
    spans = {axis: np.tile(span, (len(columns), 1)) for axis, span in spans.items()}
    if across:
        spans[across] = np.repeat([(band.low, band.high) for band in columns.values()], len(table), axis=0)
    dense = _laid_out(table, {axis: spans[axis] for axis in AXES if axis in spans}, rates)
    values = dense.values
    for position, axis in enumerate(dense.axes):
        if entry.between and axis != "sex":
            values = np.apply_along_axis(_between, position, values, entry.between)
    return replace(dense, values=_scaled(values, entry.multiplier, low, high), source=entry.file)


def _spans(table: Table, axis: str) -> Floats:
    """Each row's lowest and highest value on an axis."""
    if axis == "sex":
        spellings = SEX_SPELLINGS | {"both": ("all", "unisex")}
        return np.array([(0.0, 0), (1, 1), (0, 1)])[table.choices(axis, spellings, required=True)]
    texts, index = distinct(table.cells(axis, required=True))
    bands = parse_bands(texts)
    spans = np.array(
        [(band.low, band.high) if band and _fits(band, axis) else (np.nan,) * 2 for band in bands]
    )
    table.flag(
        np.isnan(spans[index, 0]), axis, '"{value}" is not a whole number of years or a band.', _BAND_CURE
    )
    return spans[index]


def _fits(band: Band, axis: str) -> bool:
    lowest = -LAST_YEAR if axis == "years_to_retirement" else 0
    return all(np.isinf(end) or lowest <= end <= LAST_YEAR for end in (band.low, band.high))


def _rate_columns(table: Table, axes: list[str]) -> tuple[str | None, dict[str, Band]]:
    """The axis that runs across the top, if one does, and where on it each column of rates stands."""
    if "rate" in table.positions:
        return None, {"rate": Band(0, 0)}
    if "sex" not in axes and (sexes := [sex for sex in ("female", "male") if sex in table.positions]):
        return "sex", {sex: Band(sex == "male", sex == "male") for sex in sexes}
    headers = table.other_headers
    across = "age" if "service" in axes else "service"
    if across not in axes and {"age", "entry_age", "service"} & set(axes) and any(map(parse_band, headers)):
        columns = {}
        for header, band in zip(headers, parse_bands(headers), strict=True):
            if band is None or not _fits(band, across):
                fault = f'"{header}" stands among the columns by {across}, and is not a number of years.'
                raise InputError(Problem(table.file, "header", fault, _BAND_CURE))
            if header in columns:
                raise InputError(Problem(table.file, "header", f'"{header}" stands twice.', "Remove one."))
            columns[header] = band
        return across, columns
    # A lone column beside the axes can only be the rates, if it says that it is: "Withdrawal rate".
    if len(headers) == 1 and any(word in fold(headers[0]) for word in COLUMNS["rate"] + ("rate",)):
        return None, {headers[0]: Band(0, 0)}
    cure = f'Rename one of these, or name it in the plan file with column = "…": {listed(table.headers)}.'
    raise InputError(Problem(table.file, "header", 'There is no column "rate".', cure))


def _rates(table: Table, name: str, low: float, high: float, *, required: bool) -> Floats:
    rates = table.numbers(
        name, required=required, percent=fold(table.column(name).header) == "percent" or None
    )
    outside = (rates < low) | (rates > high)
    fault = f"{{value}} is outside {low:g} to {high:g}."
    percentages = outside & (rates >= 100 * low) & (rates <= 100 * high) & (high <= 1)
    table.flag(percentages, name, fault, "Rates are fractions: for 5%, write 0.05 or 5%.")
    table.flag(outside, name, fault, "Correct it.")
    return rates


def _laid_out(table: Table, spans: dict[str, Floats], rates: dict[str, Floats]) -> RateTable:
    ends = {axis: (0, 1) if axis == "sex" else _ends(span) for axis, span in spans.items()}
    shape = tuple(last - first + 1 for first, last in ends.values())
    if np.prod(shape) > MOST_CELLS:
        fault = f"The table varies by {', '.join(spans)}, and would have more than {MOST_CELLS:,} cells."
        raise InputError(Problem(table.file, "", fault, "Drop one of those columns."))
    offsets = [(np.clip(spans[axis], *ends[axis]) - ends[axis][0]).astype(int).tolist() for axis in spans]
    values = np.full(shape, np.nan)
    entries = np.concatenate(list(rates.values()))
    repeated = np.zeros(len(entries), bool)
    for at in np.flatnonzero(~np.isnan(entries)).tolist():
        cells = tuple(slice(span[at][0], span[at][1] + 1) for span in offsets)
        repeated[at] = not np.isnan(values[cells]).all()
        values[cells] = entries[at]
    what = " and ".join(spans).replace("_", " ")
    fault = f"Another rate already covers this {what}." if spans else "There is more than one rate."
    cure = f"Keep one. Rates can vary by columns named {', '.join(AXES)}."
    for name, rows in zip(rates, repeated.reshape(len(rates), -1), strict=True):
        table.flag(rows, name, fault, cure)
    table.refuse_if_any()
    if np.isnan(values).all():
        raise InputError(Problem(table.file, "", "The table has no rates.", "Fill them in."))
    return RateTable(values, tuple(spans), tuple(first for first, _ in ends.values()))


def _ends(spans: Floats) -> tuple[int, int]:
    finite = spans[np.isfinite(spans)]
    return int(finite.min()), int(finite.max())


def _between(rates: Floats, rule: str) -> Floats:
    """A line of rates with the gaps between those listed filled in. Gaps at its ends stay."""
    listed_at = np.flatnonzero(~np.isnan(rates))
    gaps = np.flatnonzero(np.isnan(rates))
    gaps = gaps[(gaps > listed_at.min(initial=len(rates))) & (gaps < listed_at.max(initial=0))]
    after = np.searchsorted(listed_at, gaps)
    left, right = listed_at[after - 1], listed_at[after]
    share = (gaps - left) / (right - left)
    filled = rates.copy()
    if rule == "step":
        filled[gaps] = rates[left]
    elif rule == "linear":
        filled[gaps] = rates[left] + share * (rates[right] - rates[left])
    elif ((np.minimum(rates[left], rates[right]) <= 0) & (rates[left] != rates[right])).any():
        raise refuse("A geometric path cannot start or end at 0 or below.", 'Use "linear".', "between")
    else:
        growth = np.divide(rates[right], rates[left], out=np.ones(len(gaps)), where=rates[left] != 0)
        filled[gaps] = rates[left] * growth**share
    return filled


def _scaled(values: Floats, multiplier: float, low: float, high: float) -> Floats:
    """A probability stops at 1. Any other rate that leaves its range is refused."""
    scaled = np.asarray(np.minimum(values * multiplier, 1) if high == 1 else values * multiplier)
    if not 0 <= multiplier <= 20 or (scaled < low).any() or (scaled > high).any():
        fault = f"A multiplier of {multiplier:g} takes rates outside {low:g} to {high:g}."
        raise refuse(fault, "Give a factor: 1.1 for 110%.", "multiplier")
    return scaled
