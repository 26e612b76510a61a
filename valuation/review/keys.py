"""Each number that a plan file states, beside the bound for its key."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from pydantic import BaseModel

from valuation.model.assumptions.market import Market
from valuation.model.assumptions.rates import RateTable
from valuation.model.plan import Plan
from valuation.model.warnings.channel import InputWarning
from valuation.model.warnings.unusual_provisions import COLA
from valuation.review.bounds import bound_of_key

JUDGED_ELSEWHERE = ("census", "prior", "prior_measurement", "published", "report", "study", "coverage")


def is_number(value: object) -> bool:
    """A key may hold a formula instead, which only its results can show up."""
    return isinstance(value, int | float) and not isinstance(value, bool)


def review_keys(plan: BaseModel) -> Iterator[InputWarning]:
    for place, key, stated in _stated(plan, "", ""):
        if (bound := bound_of_key(key)) is None:
            continue
        is_table = isinstance(stated, RateTable) and bool(stated.axes)
        value = float(np.nanmax(stated.values) if isinstance(stated, RateTable) else stated)
        if bound.holds(value):
            continue
        extreme = "high" if value > bound.range[1] else "low"
        if is_table:
            fault = f"The highest value in {stated.source}, {bound.shown(value)}, is unusually {extreme}."
        else:
            fault = f"{bound.shown(value)} is unusually {extreme}."
        yield bound.code.at(
            "", place, f"{fault} {bound.reason}", None if is_table else bound.likely_slip(value)
        )


def review_colas(plan: Plan) -> Iterator[InputWarning]:
    for name, tier in plan.tiers.items():
        floor: Any = tier.cola and tier.cola.floor
        if not (tier.cola and is_number(floor) and floor):
            continue
        if tier.cola.cap is None and floor > plan.economy.inflation:
            fault = "It is above assumed inflation, and there is no cap."
            yield COLA.at("", f"tiers.{name}.cola.floor", fault, "If it is the most that is paid, write cap.")
        if floor == tier.cola.cap:
            fault = "It equals the cap, so inflation plays no part."
            yield COLA.at(
                "", f"tiers.{name}.cola.floor", fault, 'If a fixed increase is meant, write kind = "fixed".'
            )


def _stated(value: Any, place: str, key: str) -> Iterator[tuple[str, str, Any]]:
    """Each number or table of rates, with its place in the file and its key as the bounds name it."""
    if isinstance(value, Market):
        value = value.settings
    if is_number(value) or isinstance(value, RateTable):
        yield place[1:], key[1:], value
    elif isinstance(value, BaseModel):
        for name, each in value:
            if name in value.model_fields_set and (key or name not in JUDGED_ELSEWHERE):
                yield from _stated(each, f"{place}.{name}", f"{key}.{name}")
    elif isinstance(value, Mapping):
        for name, each in value.items():
            yield from _stated(each, f"{place}.{name}", f"{key}.NAME")
    elif isinstance(value, list | tuple):
        for number, each in enumerate(value, 1):
            yield from _stated(each, f"{place}[{number}]", key)
