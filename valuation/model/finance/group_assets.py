"""One statement of the plan's assets, divided among its cost groups so that every line adds up."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from valuation.model.finance.assets import AssetYear, rounding
from valuation.model.finance.cost_groups import AssetTable, GroupAssets, Transfer
from valuation.model.problems import Problems

_SIGNS = {
    "employer_contributions": 1,
    "nonemployer_contributions": 1,
    "member_contributions": 1,
    "benefit_payments": -1,
    "administrative_expenses": -1,
    "other": 1,
}
_POOLED = ("administrative_expenses", "other")
"""Like investment income, these are shared by mean balance unless the groups give their own."""


@dataclass(frozen=True)
class Statement:
    """The plan's, or one group's. A group's `other` flows include its transfers."""

    market_value: float
    year: AssetYear | None
    transfers: float = 0.0


def divide(
    whole: Statement,
    names: Sequence[str],
    table: AssetTable | None,
    keys: tuple[str, str],
    openings: Mapping[str, float] | None = None,
    transfers: Sequence[Transfer] = (),
    shares: np.ndarray | None = None,
) -> dict[str, Statement]:
    """`keys` name the groups' table and the plan's, for messages. `openings` are the groups' last closing values.

    With `shares`, the market value is divided by them, and what that moves between groups is a transfer.
    Raises InputError, with both figures, for any line that does not add up.
    """
    rows = {each.name: each for each in table.rows} if table else {}
    lines = _Lines([rows.get(name) or GroupAssets(name=name) for name in names], *keys, Problems())
    closing = lines.stated("market_value", whole.market_value, every=True)
    if shares is not None:
        closing = whole.market_value * shares
    flows_given = any(lines.given(key) for key in (*_SIGNS, "opening_market_value", "investment_income"))
    if whole.year and (flows_given or openings is not None):
        return _through_the_year(
            whole.year, lines, closing, openings, transfers, moves_freely=shares is not None
        )
    if flows_given or transfers:
        cure = "Give the year's flows both for the plan and for each group, or for neither."
        lines.problems.add("", keys[0], "The groups and the plan do not both have a year's flows.", cure)
    elif closing is None and not lines.problems:
        lines.problems.add(
            "", keys[0], "The groups' market values are missing.", "Give each one's, or its flows."
        )
    lines.problems.refuse_if_any()
    assert closing is not None
    return {name: Statement(float(value), None) for name, value in zip(names, closing, strict=True)}


@dataclass(frozen=True)
class _Lines:
    rows: list[GroupAssets]
    key: str
    plans_key: str
    problems: Problems

    def given(self, line: str) -> bool:
        return any(getattr(each, line) is not None for each in self.rows)

    def stated(self, line: str, whole: float, every: bool = False) -> np.ndarray | None:
        """None if no group gives the line. Otherwise an empty cell is 0, unless `every` group must give it."""
        if not self.given(line):
            return None
        lacking = [each.name for each in self.rows if getattr(each, line) is None]
        if every and lacking:
            self.problems.add(
                "", self.key, f'"{lacking[0]}" has no {line}.', "Give it for every group, or for none."
            )
        return self.tied(line, np.array([getattr(each, line) or 0.0 for each in self.rows]), whole)

    def tied(self, line: str, amounts: np.ndarray, whole: float) -> np.ndarray:
        if abs(amounts.sum() - whole) > rounding(len(amounts) + 1):
            fault = (
                f"The groups' {line} comes to {amounts.sum():,.0f}, but [{self.plans_key}] has {whole:,.0f}."
            )
            cure = f"List every group, and account for the difference of {whole - amounts.sum():,.0f}."
            self.problems.add("", self.key, fault, cure)
        return amounts


def _through_the_year(
    year: AssetYear,
    lines: _Lines,
    closing: np.ndarray | None,
    openings: Mapping[str, float] | None,
    transfers: Sequence[Transfer],
    moves_freely: bool,
) -> dict[str, Statement]:
    names, problems = [each.name for each in lines.rows], lines.problems
    opening = _opening(year, lines, openings)
    moved = np.zeros(len(names))
    for each in transfers:
        moved[names.index(each.from_group)] -= each.amount
        moved[names.index(each.to_group)] += each.amount
    flows: dict[str, np.ndarray] = {}
    for line in _SIGNS:
        amounts = lines.stated(line, getattr(year, line))
        if amounts is None and line not in _POOLED:
            amounts = lines.tied(line, np.zeros(len(names)), getattr(year, line))
        if amounts is not None:
            flows[line] = amounts
    invested = np.maximum(opening + (moved + sum(_SIGNS[line] * flows[line] for line in flows)) / 2, 0.0)
    pooled = invested / invested.sum() if invested.sum() else np.full(len(names), 1 / len(names))
    flows = {line: getattr(year, line) * pooled for line in _POOLED} | flows
    before_income = opening + moved + sum(_SIGNS[line] * flows[line] for line in flows)
    income = lines.stated("investment_income", year.investment_income)
    if income is None:
        income = (
            year.investment_income * pooled if closing is None or moves_freely else closing - before_income
        )
    reached = before_income + income
    if closing is None:
        closing = reached
    elif moves_freely:
        moved, reached = moved + closing - reached, closing
    for name, stated, found in zip(names, closing, reached, strict=True):
        if abs(stated - found) > rounding(9):
            fault = f'The flows of "{name}" lead to {found:,.0f}, but its market_value is {stated:,.0f}.'
            problems.add("", lines.key, fault, "Correct its amounts, or list a transfer.")
        elif stated < -0.5:
            fault = f'"{name}" ends the year with assets of {stated:,.0f}.'
            problems.add(
                "", lines.key, fault, "Correct its amounts, or list the transfer that met its benefits."
            )
    if year.covered_payroll is not None:
        lines.stated("covered_payroll", year.covered_payroll)
    problems.refuse_if_any()

    flows |= {"opening_market_value": opening, "investment_income": income, "other": flows["other"] + moved}
    return {
        row.name: Statement(
            max(float(closing[at]), 0.0),
            AssetYear.model_validate(
                {line: float(amounts[at]) for line, amounts in flows.items()}
                | {
                    "covered_payroll": row.covered_payroll,
                    "determined_contribution": row.determined_contribution,
                }
            ),
            float(moved[at]),
        )
        for at, row in enumerate(lines.rows)
    }


def _opening(year: AssetYear, lines: _Lines, openings: Mapping[str, float] | None) -> np.ndarray:
    line = "opening_market_value"
    if openings is None:
        if not lines.given(line):
            fault = "No prior year says what each group opened with."
            lines.problems.add("", lines.key, fault, f"Give each group's {line}, or leave out its flows.")
            lines.problems.refuse_if_any()
        return np.asarray(lines.stated(line, year.opening_market_value))
    for each in lines.rows:
        last, stated = openings.get(each.name, 0.0), each.opening_market_value
        if stated is not None and abs(stated - last) > rounding(2):
            fault = f'"{each.name}" opens at {stated:,.0f}, but last year closed at {last:,.0f}.'
            lines.problems.add("", lines.key, fault, "Open at last year's figure, and list a transfer.")
    names = {each.name for each in lines.rows}
    for name, value in openings.items():
        if name not in names and value >= 0.5:
            fault = f'"{name}" closed last year with {value:,.0f}, and is not listed now.'
            lines.problems.add("", lines.key, fault, "Keep its row for this year, and transfer its assets.")
    return lines.tied(
        line, np.array([openings.get(each.name, 0.0) for each in lines.rows]), year.opening_market_value
    )
