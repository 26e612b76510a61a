"""The Federal Reserve's fitted curves: those that ship with the package, and its own files."""

import tomllib
from datetime import date
from functools import cache
from typing import Literal

from valuation.bundled import folder
from valuation.model.curves import Curve, Svensson

Kind = Literal["treasury", "tips"]

NAMES = {"treasury": "Treasury", "tips": "TIPS"}
FITTED_YEARS = {"treasury": (1.0, 30.0), "tips": (2.0, 20.0)}


@cache
def bundled_curves(kind: Kind) -> dict[date, Curve]:
    document = tomllib.loads((folder("yield_curves") / "federal_reserve.toml").read_text(encoding="utf-8"))
    return {
        entry["date"]: Curve(
            Svensson(tuple(entry[kind]["betas"]), tuple(entry[kind]["taus"]), *FITTED_YEARS[kind]),
            f"The Federal Reserve's fitted {NAMES[kind]} curve of {entry['date']}",
            entry["date"],
        )
        for entry in document["curves"]
    }
