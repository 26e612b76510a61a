"""One plan's `[published]` section. The rest of a plan file is left unread, its census included."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal, NoReturn

from pydantic import Field

from valuation.inputs.documents import overridden, read_extended
from valuation.inputs.health.document import is_health
from valuation.inputs.plan_file import stated_date, validate
from valuation.inputs.published.request import Request, option
from valuation.inputs.source import Source
from valuation.model.assumptions.market import Market, MarketSettings
from valuation.model.plan import Plan
from valuation.model.problems import InputError, Problem, Problems, reworded
from valuation.model.published.checks import is_converted
from valuation.model.published.figures import Published, PublishedPlan
from valuation.model.section import Date, Loaded, Section


class FiguresFile(Section):
    format: Literal[1] = 1
    name: Annotated[str, Field(min_length=1, max_length=200)]
    valuation_date: Date
    market: Annotated[Market, Loaded("market", MarketSettings)] | None = None
    published: Published


_UNREAD = Plan.model_fields.keys() - FiguresFile.model_fields.keys()


def read_one_plan(source: Source, request: Request) -> PublishedPlan:
    file = source.file
    document = overridden(read_extended(source), request.overrides)
    if is_health(document):
        refuse_health_plan(file)
    _refuse_misplaced(document, request, file)
    document = {key: value for key, value in document.items() if key not in _UNREAD}
    stated = {}
    if isinstance(document["published"], dict):
        stated = request.filling(document["published"])
        document["published"] |= stated
        if is_converted(document["published"]):
            document.setdefault("market", {})
    if request.valuation_date:
        document.setdefault("valuation_date", request.valuation_date)
    flags = {f"published.{key}": option(key) for key in stated}
    with reworded(
        lambda each: replace(each, file="", place=flags[each.place]) if each.place in flags else each
    ):
        read = validate(FiguresFile, document, replace(source, valuation_date=stated_date(document)))
    keys = {*stated, *request.replaced}
    return PublishedPlan(read.name, read.valuation_date, read.published, read.market, keys, file=str(file))


def refuse_health_plan(file: Path) -> NoReturn:
    fault = (
        "The conversion rests on how a pension accrues and is paid, so it does not apply to retiree health."
    )
    raise InputError(
        Problem(
            str(file), "kind", fault, "`valuation run` measures this plan's market value from its census."
        )
    )


def _refuse_misplaced(document: dict[str, object], request: Request, file: Path) -> None:
    problems = Problems()
    for path in request.overrides:
        if path.split(".")[0] in _UNREAD or path in Published.model_fields:
            cure = "Set a key of [published] or [market], as in published.investment_return=0.07."
            problems.add("--set", path, "A conversion does not read this key.", cure)
    if "published" not in document:
        cure = "Put the figures from the plan's annual report under the line [published]."
        problems.add(file, "published", "There is no [published] section.", cure)
    problems.refuse_if_any()
