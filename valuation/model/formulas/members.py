"""Expressions worked out for members of the census, each at one age and length of service."""

from collections.abc import Callable, Mapping
from datetime import date
from typing import Any

import numpy as np

from valuation.model.dates import calendar_year, close_of
from valuation.model.formulas import facts
from valuation.model.formulas.evaluation import Evaluator
from valuation.model.formulas.nodes import Node, floor
from valuation.model.members.census import (
    DATE_COLUMNS,
    STATUSES,
    Census,
    Rows,
    completed_months,
    decimal_years,
)


def calendar_facts(valuation_date: date) -> dict[Node, float]:
    return {
        facts.VALUATION_YEAR: calendar_year(valuation_date),
        facts.VALUATION_DATE: close_of(valuation_date),
    }


def for_members(
    census: Census,
    rows: Rows,
    valuation_date: date,
    known: Mapping[Node, Any],
    other: Callable[[Node, Evaluator], Any] = lambda part, _: np.nan,
) -> Evaluator:
    """As they are on the valuation date, unless `known` has another age and service."""

    def chosen(values: Any) -> Any:
        return values if rows is None else values.take(rows)

    def years_since(column: str) -> Any:
        if column not in census.records:
            return np.nan
        dates = census.dates(column, rows)
        return np.where(np.isnat(dates), np.nan, (completed_months(dates, valuation_date) + 6) // 12)

    def supplied(part: Node, value: Evaluator) -> Any:
        match part.op, part.value:
            case "name", "age_today":
                return census.ages(valuation_date, rows=rows)
            case "name", "age":
                return value(facts.AGE_TODAY)
            case "name", "whole_years":
                return value(floor(facts.SERVICE_TODAY))
            case "name", "male":
                return chosen(census.codes("sex"))
            case "name", "birth_date":
                return decimal_years(census.dates("birth_date", rows))
            case "name", "years_retired":
                return np.maximum(years_since("retirement_date"), 0)
            case "name", "drop_years_left":
                return np.fmax(-years_since("drop_end_date"), 0)
            case "census", column:
                return chosen(census.own[column]) if column in census.own else np.nan
            case "names", (column, coverage):
                return census.names(column, coverage, rows)
            case "status", status:
                return chosen(census.codes("status")) == STATUSES.index(status)
            case "record", column if column not in census.records:
                return np.nan
            case "record", column if column in DATE_COLUMNS:
                return decimal_years(census.dates(column, rows))
            case "record", column:
                return census.numbers(column, rows)
        return other(part, value)

    return Evaluator({**calendar_facts(valuation_date), facts.ACCRUING: 1, **known}, supplied)
