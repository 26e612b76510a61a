"""Extracts of the Public Plans Database, under its own column names. Its amounts are in thousands."""

from collections.abc import Mapping
from datetime import date
from math import isnan
from typing import Any

from valuation.inputs.published.request import Request
from valuation.inputs.published.rows import PlanRow
from valuation.inputs.tables import Table, fold

_PLAIN = {
    "aal": "ActLiabilities_GASB",
    "actuarial_value_of_assets": "ActAssets_GASB",
    "market_value_of_assets": "MktAssets_net",
    "payroll": "payroll",
    "benefit_payments": "expense_TotBenefits",
    "investment_return": "InvestmentReturnAssumption_GASB",
    "inflation": "InflationAssumption_GASB",
}
_STAND_INS = {
    "market_value_of_assets": ("NetPosition", "The GASB net position."),
    "benefit_payments": ("benefits_tot", "The yearly pensions in payment."),
}
_METHOD = "ActCostMeth_GASB"
_INACTIVE = ("PVFB_retiree", "PVFB_InactiveVested", "PVFB_InactiveNonVested")
_NUMBERS = (
    "fy",
    *_PLAIN.values(),
    *_INACTIVE,
    "ActLiabilities_EAN",
    "TotalPensionLiability",
    "BlendedDiscountRate",
    *(header for header, _ in _STAND_INS.values()),
)
COLUMNS = (_METHOD, *_NUMBERS)

# Searched in this order, in a name without its spaces. "ageno" passes over the misspellings of "entry".
_METHOD_WORDS = {
    "frozen": "frozen",
    "aggregate": "aggregate",
    "attained": "other",
    "project": "projected_unit_credit",
    "puc": "projected_unit_credit",
    "unitcredit": "unit_credit",
    "entryage": "entry_age_normal",
    "ageno": "entry_age_normal",
}
_RETIREE_ANNUITY = (5, 25)
"""What the retirees' liability can be, in years of benefit payments."""

Cells = Mapping[str, float]


def is_extract(table: Table) -> bool:
    return "ActLiabilities_GASB" in table or "TotalPensionLiability" in table


def read_rows(table: Table, request: Request) -> list[PlanRow]:
    columns = {name: table.numbers(name) for name in _NUMBERS}
    years = columns["fy"]
    table.flag(
        (years % 1 > 0) | (years < 1950) | (years > 2150), "fy", "{value} is not a year.", "Correct it."
    )
    years[table.faulty("fy")] = float("nan")
    names, methods = table.text("name", required=True), table.text(_METHOD)
    return [
        _row(
            names[at],
            int(number),
            methods[at],
            {name: float(values[at]) for name, values in columns.items() if not isnan(values[at])},
            request.valuation_date,
        )
        for at, number in enumerate(table.rows)
    ]


def _row(name: str, number: int, method: str, cells: Cells, stated_date: date | None) -> PlanRow:
    notes: dict[str, str] = {}
    headers = dict(_PLAIN)
    for key, (header, note) in _STAND_INS.items():
        if headers[key] not in cells and header in cells:
            headers[key], notes[key] = header, note
    cost_method, obstacle = _choose_liability(method, cells, headers, notes)
    figures: dict[str, Any] = {key: cells[header] for key, header in headers.items() if header in cells}
    figures |= {"units": "thousands", "source": "Public Plans Database"}
    if cost_method:
        figures["cost_method"] = cost_method
    if "benefit_payments" in figures:
        # An expense, which the database enters as negative.
        figures["benefit_payments"] = abs(figures["benefit_payments"])
    if "PVFB_retiree" in cells and "aal" in figures and headers["investment_return"] != "BlendedDiscountRate":
        headers["inactive_aal"] = "PVFB_retiree"
        _split(cells, figures, notes)

    day = stated_date
    if "fy" in cells:
        year = int(cells["fy"])
        if day is None:
            day = date(year, 6, 30)
            notes["valuation_date"] = (
                "The database gives only a fiscal year, which is taken to end on June 30."
            )
        elif abs((day - date(year, 6, 30)).days) > 366:
            notes["valuation_date"] = f"Figures for fiscal {year} are valued at {day}, a different time."
    return PlanRow(name, number, day, figures, notes, headers, obstacle)


def _choose_liability(
    written: str, cells: Cells, headers: dict[str, str], notes: dict[str, str]
) -> tuple[str | None, str]:
    """Point `headers` at a liability that can be converted. Gives its cost method, and any obstacle."""
    stated = fold(written) not in ("", "na", "nan", "null")
    method = next((method for word, method in _METHOD_WORDS.items() if word in fold(written)), "other")
    liability = cells.get("ActLiabilities_GASB")
    if liability is not None and not stated:
        return None, ""
    if liability is not None and method not in ("frozen", "aggregate", "other"):
        return method, ""
    if "ActLiabilities_EAN" in cells:
        headers["aal"], notes["aal"] = "ActLiabilities_EAN", "The entry age liability, not the one funded on."
        return "entry_age_normal", ""
    if method == "aggregate" and liability and abs(cells.get("ActAssets_GASB", 0) / liability - 1) > 0.001:
        notes["cost_method"] = "The plan funds on the aggregate method, so GASB has it report on entry age."
        return None, ""
    if "TotalPensionLiability" in cells and "BlendedDiscountRate" in cells:
        headers.update(aal="TotalPensionLiability", investment_return="BlendedDiscountRate")
        notes["aal"] = "The GASB total pension liability, at the GASB discount rate."
        return "entry_age_normal", ""
    if liability is None:
        return None, ""
    return (
        None,
        f'A liability by the method "{written.rstrip(".")}" cannot be converted, and there is no other.',
    )


def _split(cells: Cells, figures: dict[str, Any], notes: dict[str, str]) -> None:
    """Take the inactive members' liability, unless the row's other figures contradict it."""
    inactive = sum(cells.get(name, 0.0) for name in _INACTIVE)
    payments = figures.get("benefit_payments")
    low, high = _RETIREE_ANNUITY
    if inactive > figures["aal"] * 1.005:
        notes["inactive_aal"] = "The database's figure is more than the whole AAL, and is set aside."
    elif payments and not low <= cells["PVFB_retiree"] / payments <= high:
        notes["inactive_aal"] = (
            f"The database's figure is not {low} to {high} years' payments, and is set aside."
        )
    else:
        figures["inactive_aal"] = min(inactive, figures["aal"])
