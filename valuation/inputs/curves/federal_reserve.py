"""The Federal Reserve's fitted curves that ship with the package."""

import tomllib
from datetime import date
from functools import cache
from typing import Literal

from valuation.bundled import folder
from valuation.model.assumptions.curves import Curve, Svensson

Kind = Literal["treasury", "tips"]

NAMES = {"treasury": "Treasury", "tips": "TIPS"}
FITTED_YEARS = {"treasury": (1.0, 30.0), "tips": (2.0, 20.0)}


def fitted_curve(kind: Kind, fit: Svensson, day: date, file: str = "") -> Curve:
    described = f"The Federal Reserve's fitted {NAMES[kind]} curve of {day}"
    return Curve(fit, f"{described}, from {file}" if file else described, day, break_even_years=1.0)


@cache
def bundled_curves(kind: Kind) -> dict[date, Curve]:
    document = tomllib.loads((folder("yield_curves") / "federal_reserve.toml").read_text(encoding="utf-8"))
    fits = {entry["date"]: entry[kind] for entry in document["curves"]}
    return {
        day: fitted_curve(kind, Svensson(tuple(fit["betas"]), tuple(fit["taus"]), *FITTED_YEARS[kind]), day)
        for day, fit in fits.items()
    }
