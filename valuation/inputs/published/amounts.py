"""A table's published amounts, in each row's own unit, whatever its headers and titles state."""

from math import isnan
from typing import Any

import numpy as np

from valuation.inputs.published.request import Request
from valuation.inputs.tables import Table
from valuation.inputs.tables.units import MONEY, figures, stated_factor
from valuation.model.published.checks import UNITS
from valuation.model.warnings.tables import UNIT_CONFLICT


def amounts_in_one_unit(
    table: Table, keys: list[str], units: list[str | None], request: Request
) -> dict[str, list[Any]]:
    """The columns `keys`, and `units` if the table states one. A unit on a column beats the row's and the
    command's, and those beat a title's."""
    read = {key: figures(table, key, MONEY) for key in keys}
    given = [unit or request.stated.get("units") for unit in units]
    said = next((each for each in read.values() if each.unit), None)
    if said is None:
        return {key: _or_none(each.values) for key, each in read.items()}
    usual = next((name for name, factor in UNITS.items() if factor == said.factor), "dollars")
    sizes = np.array([UNITS.get(unit or usual, 1.0) for unit in given])
    columns: dict[str, list[Any]] = {
        "units": [own or (None if any_ else usual) for own, any_ in zip(units, given, strict=True)]
    }
    for key, each in read.items():
        header = table.column(key).header
        if each.unit and (stated_factor(table, key, MONEY) or each.place.startswith("the cell")):
            columns[key] = _or_none(each.values / sizes)
            continue
        columns[key] = _or_none(each.values / each.factor)
        if each.unit and (sizes != each.factor).any():
            fault = f"The amounts are read in the `units` given, though {each.place} has them {each.unit}."
            UNIT_CONFLICT.warn(table.file, "", fault, "Make the two agree.")
        elif not each.unit and not all(given):
            fault = f"This column states no unit. It is read {said.unit}, as {said.place} says of another."
            UNIT_CONFLICT.warn(table.file, header, fault, "State its unit in its header.")
    return columns


def _or_none(amounts: np.ndarray) -> list[float | None]:
    return [None if isnan(amount) else amount for amount in amounts.tolist()]
