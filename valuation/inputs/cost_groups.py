"""Cost groups' assets, from a table or from the plan file itself."""

import numpy as np

from valuation.inputs.employers import row_names
from valuation.inputs.source import Source
from valuation.inputs.tables import read_table
from valuation.inputs.tables.units import MONEY, figures
from valuation.model.finance.cost_groups import AssetTable, GroupAssets
from valuation.model.section import MOST_MONEY

_COLUMNS = {
    "name": ["cost group", "group", "employer", "employer name", "agency", "entity"],
    "market_value": ["market value of assets", "mva", "closing market value", "fiduciary net position"],
    "opening_market_value": ["beginning market value", "opening balance", "beginning balance"],
    "employer_contributions": ["employer contribution"],
    "nonemployer_contributions": ["on-behalf contributions"],
    "member_contributions": ["member contribution", "employee contributions"],
    "investment_income": ["net investment income"],
    "benefit_payments": ["benefits paid", "benefit payments and refunds"],
    "administrative_expenses": ["administrative expense", "admin expenses"],
    "other": ["other changes"],
    "covered_payroll": [],
    "determined_contribution": ["actuarially determined contribution", "adc"],
    "contributions_after_measurement": ["subsequent contributions", "contributions after measurement date"],
}
_AMOUNTS = [key for key in _COLUMNS if key != "name"]
_SIGNED = ("investment_income", "other")


def load_group_assets(entry: str | list[GroupAssets], source: Source) -> AssetTable:
    if not isinstance(entry, str):
        return AssetTable(tuple(entry))
    table = read_table(source.path(entry), _COLUMNS, required=["name"], with_units=_AMOUNTS)
    names = row_names(table)
    amounts = {key: figures(table, key, MONEY, dash=0.0).values for key in _AMOUNTS}
    for key, values in amounts.items():
        table.flag(np.abs(values) > MOST_MONEY, key, "{value} is out of range.", "Give dollars.")
        if key not in _SIGNED:
            table.flag(
                values < 0, key, "{value} is negative.", "Give payments and expenses as positive amounts."
            )
    table.refuse_if_any()
    rows = (
        {"name": name}
        | {key: float(values[at]) for key, values in amounts.items() if not np.isnan(values[at])}
        for at, name in enumerate(names)
    )
    return AssetTable(tuple(map(GroupAssets.model_validate, rows)))
