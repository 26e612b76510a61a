"""A table's rows as plans: each is either ready to convert, or listed with what it lacks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import Any

from pydantic import Field

from valuation.inputs.curves.downloaded import download_command
from valuation.inputs.curves.load import load_market
from valuation.inputs.documents import overridden
from valuation.inputs.plan_file import validate
from valuation.inputs.published.request import Request, option
from valuation.inputs.source import Source
from valuation.model.assumptions.market import Market, MarketSettings
from valuation.model.problems import InputError, Problem, Problems, suggest
from valuation.model.published.checks import is_converted, lacking
from valuation.model.published.figures import NotValued, Published, PublishedPlan
from valuation.model.section import Section


@dataclass(frozen=True)
class PlanRow:
    """`headers` names the column that a key came from. `obstacle` says why the row cannot be valued."""

    name: str
    number: int
    valuation_date: date | None
    figures: dict[str, Any]
    notes: dict[str, str] = field(default_factory=dict)
    headers: Mapping[str, str] = field(default_factory=dict)
    obstacle: str = ""


class _Overrides(Section):
    market: MarketSettings = Field(default_factory=MarketSettings)
    published: dict[str, Any] = Field(default_factory=dict)


def plans_from_rows(
    source: Source, rows: Sequence[PlanRow], request: Request, *, own_figures: bool
) -> list[PublishedPlan | NotValued]:
    """A wrong figure refuses the file if it is the user's own. In a database's, it sets that plan aside."""
    file, problems = str(source.file), Problems()
    overrides = _read_overrides(request)
    converted = [row for row in rows if is_converted(row.figures | overrides.published)]
    markets = _load_markets(converted, overrides.market, source, problems)
    for key, what in (("cola", "COLA"), ("retirement_age", "retirement age"), ("units", "unit for amounts")):
        if all(key in _lacks(row, request, overrides) for row in rows):
            cure = f"State it for all with {option(key)}, or add a column {key}." if own_figures else ""
            problems.add(file, "", f"No plan has a {what}.", cure or f"State it for all with {option(key)}.")

    plans: list[PublishedPlan | NotValued] = []
    for row in rows:
        stated = request.filling(row.figures | overrides.published)
        options = {key: option(key) for key in stated}
        options |= {key: f"--set published.{key}" for key in overrides.published}
        figures = row.figures | stated | overrides.published
        missing = _missing(row, figures, file)
        try:
            published = validate(Published, figures, source)
        except InputError as error:
            for each in error.problems:
                if each.place in options:
                    problems.append(replace(each, file="", place=options[each.place]))
                elif each.place in figures and own_figures:
                    problems.append(_in_row(each, file, row))
                elif each.place in figures or not missing:
                    fault = f"{row.headers.get(each.place, each.place)}: {each.fault} {each.cure}"
                    missing.append(_in_row(replace(each, fault=fault, cure=""), file, row))
        if missing:
            plans.append(NotValued(row.name, tuple(missing)))
        elif row.valuation_date and not problems:
            day, place = row.valuation_date, f"row {row.number}, "
            plans.append(
                PublishedPlan(row.name, day, published, markets.get(day), options, row.notes, file, place)
            )
    problems.refuse_if_any()
    return plans


def _missing(row: PlanRow, figures: Mapping[str, Any], file: str) -> list[Problem]:
    place = f"row {row.number}"
    if row.obstacle:
        return [Problem(file, place, row.obstacle, "")]
    missing = [_in_row(each, file, row) for each in lacking(figures)]
    if row.valuation_date is None:
        missing.append(
            Problem(
                file, place, "There is no valuation date.", "Fill it in, or state it with --valuation-date."
            )
        )
    return missing


def _lacks(row: PlanRow, request: Request, overrides: _Overrides) -> set[str]:
    return {each.place for each in lacking({**request.stated, **row.figures, **overrides.published})}


def _in_row(problem: Problem, file: str, row: PlanRow) -> Problem:
    return replace(
        problem, file=file, place=f"row {row.number}, {row.headers.get(problem.place, problem.place)}"
    )


def _read_overrides(request: Request) -> _Overrides:
    overrides = validate(_Overrides, overridden({}, request.overrides), Source(Path("--set")))
    if unknown := [key for key in overrides.published if key not in Published.model_fields]:
        raise InputError(
            Problem(
                "--set", f"published.{key}", "This key is not known.", suggest(key, Published.model_fields)
            )
            for key in unknown
        )
    return overrides


def _load_markets(
    rows: Sequence[PlanRow], settings: MarketSettings, source: Source, problems: Problems
) -> dict[date, Market]:
    markets = {}
    for day in sorted({row.valuation_date for row in rows if row.valuation_date}):
        try:
            markets[day] = load_market(settings, replace(source, valuation_date=day))
        except InputError as error:
            for each in error.problems:
                if each.file:
                    problems.append(each)
                elif each.place:
                    problems.append(replace(each, place=f"market.{each.place}"))
                else:
                    command = download_command(settings.date or day, settings.source)
                    cure = f"Run `{command}`. Or give --treasury and --tips, each a file or a rate."
                    problems.add(source.file, "", each.fault, cure)
    return markets
