"""Cells spread over their ranges, as weighted points at whole ages and half-years of service."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import inf

import numpy as np
import pandas as pd

from valuation.inputs.bands import Band
from valuation.inputs.exhibits.ranges import within, years_in
from valuation.model.arrays import Floats
from valuation.model.assumptions.rates import RateTable
from valuation.model.members.census import PENSIONERS
from valuation.model.members.exhibits import Exhibit

ANY = Band(-inf, inf)
_INTO_THE_YEAR = {"completed": (0.25, 0.75), "nearest": (-0.25, 0.25), "whole": (0.0,)}


@dataclass(frozen=True)
class Leaving:
    rates: RateTable
    ages: Band
    service: Band


@dataclass(frozen=True)
class Cell:
    """`has_age` is false where the ages are a range that the plan file gives, not a printed band."""

    ages: Band
    service: Band | None
    statuses: tuple[str, ...]
    has_age: bool


def spread(cell: Cell, exhibit: Exhibit, exits: Sequence[Leaving]) -> Mapping[str, Floats]:
    """A cell's points, whose `weight` adds up to 1. `band_age` and `band_service` are in the table's terms."""
    active = "active" in cell.statuses
    years, numbers = years_in(
        cell.ages,
        in_payment=any(status in PENSIONERS for status in cell.statuses),
        least=exhibit.youngest_hire if active else 0,
    )
    if not cell.has_age and not active and np.isfinite([cell.ages.low, cell.ages.high]).all():
        place = (np.arange(len(years)) + 0.5) / len(years)
        numbers = place * (1 - place)
    ages = years
    if exhibit.age_basis == "last_birthday" and (cell.has_age or len(years) > 1):
        # Half of those in each year are nearer to their next birthday.
        ages, numbers = np.append(years, years[-1] + 1), np.convolve(numbers, [0.5, 0.5])
    points = {"age": ages, "band_age": np.minimum(ages, years[-1]), "weight": numbers}
    if cell.service is None:
        points |= dict.fromkeys(("service", "band_service"), np.full(len(ages), np.nan))
    else:
        points = _with_service(points, cell.service, exhibit)
    if active and cell.service is not None:
        entry = points["age"] - points["service"]
        possible = entry >= min(exhibit.youngest_hire - 0.5, entry.max())
        points = {name: values[possible] for name, values in points.items()}
        if exits and (staying := _staying(points["age"], points["service"], exits)).any():
            points["weight"] = points["weight"] * staying
    return {**points, "weight": points["weight"] / points["weight"].sum()}


def _with_service(by_age: dict[str, Floats], band: Band, exhibit: Exhibit) -> dict[str, Floats]:
    years, numbers = years_in(Band(max(band.low, 0), band.high))
    steps = np.array(_INTO_THE_YEAR[exhibit.service_basis])
    if band.high == 0 and len(steps) > 1:  # A new tier's members may average a few weeks.
        steps = np.add.outer(steps, np.array([-1, 0, 1]) / 6).ravel()
    service = np.add.outer(years, steps).ravel()
    years, numbers = (np.repeat(each, len(steps))[service >= 0] for each in (years, numbers))
    points = {name: np.repeat(values, len(years)) for name, values in by_age.items()}
    times = len(by_age["age"])
    return points | {
        "service": np.tile(service[service >= 0], times),
        "band_service": np.tile(years, times),
        "weight": points["weight"] * np.tile(numbers, times),
    }


def _staying(age: Floats, service: Floats, exits: Sequence[Leaving]) -> Floats:
    """The chance that a hire is still in service at each point, for the two sexes on average."""
    years = np.arange(int(service.max()) + 1)[:, None]
    entry = np.rint(age - service).astype(int)
    ages, served = np.broadcast_arrays(entry + years, years)
    rates = np.full(ages.shape, np.nan)
    for each in exits:
        by_sex = [each.rates.at(sex=sex, age=ages, service=served, entry_age=entry) for sex in (0, 1)]
        holds = np.isnan(rates) & within(ages, each.ages) & within(served, each.service)
        rates = np.where(holds, np.mean(by_sex, axis=0), rates)
    return np.prod(1 - np.nan_to_num(rates) * np.clip(service - years, 0, 1), axis=0)


def points_of(
    cells: pd.DataFrame, shapes: Sequence[Cell], exhibit: Exhibit, exits: Sequence[Leaving]
) -> pd.DataFrame:
    """Each of `cells` repeated for its points, with its place among them as `cell`."""
    made = {shape: spread(shape, exhibit, exits) for shape in set(shapes)}
    places = np.repeat(np.arange(len(cells)), [len(made[shape]["age"]) for shape in shapes])
    columns = {name: np.concatenate([made[shape][name] for shape in shapes]) for name in made[shapes[0]]}
    points = cells.iloc[places].reset_index(drop=True).assign(cell=places, **columns)
    points["weight"] *= points.pop("count")
    return points[points["weight"] > 0].reset_index(drop=True)
