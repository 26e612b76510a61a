"""A cost-sharing plan's employers, from a table or from the plan file itself."""

from datetime import date

import numpy as np

from valuation.inputs.source import Source
from valuation.inputs.tables import Table, read_table
from valuation.inputs.tables.units import MONEY, Figures, figures
from valuation.inputs.tables.unread import warn_of_the_unseen, warn_of_unread_figures
from valuation.model.finance.gasb import Employer, Employers
from valuation.model.section import MOST_MONEY
from valuation.model.warnings.tables import UNIT_CONFLICT

_COLUMNS = {
    "name": ["employer", "employer name", "agency", "entity"],
    "contributions": ["contribution", "employer contributions", "contributions paid"],
    "basis": ["allocation basis"],
    "contributions_after_measurement": ["subsequent contributions", "contributions after measurement date"],
    "nonemployer_contributions": ["on behalf", "on-behalf contributions"],
    "nonemployer": ["nonemployer contributing entity"],
    "covered_payroll": ["payroll", "covered employee payroll"],
    "required_contribution": ["contractually required contribution", "statutorily required contribution"],
    "fiscal_year_payroll": [],
    "year_end": ["fiscal year end", "fye"],
}
_AMOUNTS = tuple(key for key in _COLUMNS if key not in ("name", "nonemployer", "year_end"))
_NOT_AMOUNTS = r"(?<![a-z])(id|no|number|code|zip|phone|year|date)\b|#"
_YES_OR_NO = {"false": ["no", "n", "0"], "true": ["yes", "y", "1"]}


def load_employers(entry: str | list[Employer], source: Source) -> Employers:
    if not isinstance(entry, str):
        return Employers(tuple(entry))
    table = read_table(source.path(entry), _COLUMNS, required=["name", "contributions"], with_units=_AMOUNTS)
    names = row_names(table)
    read = {key: figures(table, key, MONEY, required=key == "contributions", dash=0.0) for key in _AMOUNTS}
    _question_mixed_units(table, read)
    amounts = {key: each.values for key, each in read.items()}
    for key, values in amounts.items():
        table.flag(
            (values < 0) | (values > MOST_MONEY), key, "{value} is out of range.", "Give dollars, 0 or more."
        )
    nonemployer = table.choices("nonemployer", _YES_OR_NO) == 1
    ends = table.dates("year_end", century_ends=(source.valuation_date or date.today()).year + 5)
    table.refuse_if_any()
    return Employers(
        tuple(
            Employer(
                name=name,
                nonemployer=bool(nonemployer[at]),
                year_end=ends[at].astype("datetime64[D]").item(),
                **{key: float(values[at]) for key, values in amounts.items() if not np.isnan(values[at])},
            )
            for at, name in enumerate(names)
        )
    )


def row_names(table: Table) -> list[str]:
    """For a table of amounts with a row for each employer or cost group."""
    warn_of_the_unseen(table)
    warn_of_unread_figures(table, _NOT_AMOUNTS)
    names = table.text("name", required=True)
    totals = np.array([name.casefold() in ("total", "totals", "grand total") for name in names], dtype=bool)
    table.flag(totals, "name", "This is a row of totals.", "Remove it.")
    too_long = np.array([len(name) > 200 for name in names], dtype=bool)
    table.flag(too_long, "name", "The name is over 200 characters long.", "Shorten it.")
    return names


def _question_mixed_units(table: Table, read: dict[str, Figures]) -> None:
    """Shares come from `basis` alone, so its unit makes no difference."""
    dollars = {key: each for key, each in read.items() if key in table.positions and key != "basis"}
    scaled = next((each for each in dollars.values() if each.factor != 1), None)
    for key, each in dollars.items():
        if scaled and not each.unit:
            fault = f"This column is read as whole dollars, though {scaled.place} has another {scaled.unit}."
            UNIT_CONFLICT.warn(table.file, table.column(key).header, fault, "State its unit in its header.")
