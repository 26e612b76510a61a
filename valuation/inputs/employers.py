"""A cost-sharing plan's employers, from a table or from the plan file itself."""

import numpy as np

from valuation.inputs.source import Source
from valuation.inputs.tables import read_table
from valuation.model.finance.gasb import Employer, Employers

_COLUMNS = {
    "name": ["employer", "employer name", "agency", "entity"],
    "contributions": ["contribution", "employer contributions", "contributions paid"],
    "basis": ["allocation basis"],
    "contributions_after_measurement": ["subsequent contributions", "contributions after measurement date"],
    "nonemployer_contributions": ["on behalf", "on-behalf contributions"],
    "nonemployer": ["nonemployer contributing entity"],
}
_AMOUNTS = ("contributions", "basis", "contributions_after_measurement", "nonemployer_contributions")
_YES_OR_NO = {"false": ["no", "n", "0"], "true": ["yes", "y", "1"]}


def load_employers(entry: str | list[Employer], source: Source) -> Employers:
    if not isinstance(entry, str):
        return Employers(tuple(entry))
    table = read_table(source.path(entry), _COLUMNS, required=["name", "contributions"])
    names = table.text("name", required=True)
    totals = np.array([name.casefold() in ("total", "totals", "grand total") for name in names], dtype=bool)
    table.flag(totals, "name", "This is a row of totals.", "Remove it.")
    too_long = np.array([len(name) > 200 for name in names], dtype=bool)
    table.flag(too_long, "name", "The name is over 200 characters long.", "Shorten it.")
    amounts = {key: table.numbers(key, required=key == "contributions", dash=0.0) for key in _AMOUNTS}
    for key, values in amounts.items():
        table.flag(
            (values < 0) | (values > 1e15), key, "{value} is out of range.", "Give dollars, 0 or more."
        )
    nonemployer = table.choices("nonemployer", _YES_OR_NO) == 1
    table.refuse_if_any()
    return Employers(
        tuple(
            Employer(
                name=name,
                nonemployer=bool(nonemployer[at]),
                **{key: float(values[at]) for key, values in amounts.items() if not np.isnan(values[at])},
            )
            for at, name in enumerate(names)
        )
    )
