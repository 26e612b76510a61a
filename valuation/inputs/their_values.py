"""Another actuary's values, a row a member."""

from typing import get_args

import numpy as np
import pandas as pd

from valuation.inputs.census.columns import SYNONYMS
from valuation.inputs.census.files import TOTAL
from valuation.inputs.tables.cells import matching
from valuation.inputs.tables.header import Wanted, echoed
from valuation.inputs.tables.read import open_table
from valuation.inputs.tables.units import MONEY, figures_of
from valuation.model.problems import InputError, Problem
from valuation.model.replication.settings import Measure, TheirMembers

_MEASURES = dict.fromkeys(get_args(Measure), ()) | {
    "pvfb": ("pvb", "present value of benefits", "present value of future benefits", "pv of benefits"),
    "aal": ("al", "accrued liability", "actuarial liability", "actuarial accrued liability"),
    "normal_cost": ("nc", "total normal cost", "gross normal cost"),
    "pvfs": ("present value of future salary", "present value of future salaries", "pv future pay"),
}
"""In the order in which they are compared. The first that a file has leads the ranking."""


def read_their_values(settings: TheirMembers) -> pd.DataFrame:
    """`id`, and each measure that the file has, in dollars; NaN where a cell is empty."""
    chosen = {str(name): header for name, header in settings.columns.items()}
    columns, required = {"id": SYNONYMS["id"], **_MEASURES}, list(dict.fromkeys(["id", *chosen]))
    wanted = Wanted(columns, required, chosen, (), "replication.members", loosely=_MEASURES)
    table = open_table(settings.file, wanted, settings, settings)
    measures = [name for name in _MEASURES if name in table.positions]
    if not measures:
        cure = f"Name one as replication.members.columns.pvfb, or the like. The headers are: {echoed(table.headers)}."
        raise InputError(Problem(table.file, "header", "No column holds a value that can be compared.", cure))
    table.drop(matching(table.cells("id"), TOTAL + r"\W*$"))
    ids = pd.Series(table.text("id", required=True), dtype=object)
    repeated = np.asarray(ids.duplicated() & (ids != ""))
    table.flag(repeated, "id", 'The id "{value}" is on more than one row.', "Add its rows together.")
    values = {
        name: each.values
        for name, each in zip(measures, figures_of(table, measures, MONEY, dash=0.0), strict=True)
    }
    table.refuse_if_any()
    return pd.DataFrame({"id": ids, **values})
