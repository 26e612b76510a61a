"""Loading a plan."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from valuation.inputs.plan_file import find_plan, read_plan
from valuation.model.plan import Plan


def load_plan(
    plan: str | Path, *, census: str | Path | None = None, overrides: Mapping[str, Any] | None = None
) -> Plan:
    """Read a plan file, a folder with a plan.toml, or a sample by its name, and all that it names.

    `census` takes the place of the plan's own. `overrides` sets keys by their dotted paths, as in
    `{"economy.investment_return": 0.065}`. Raises InputError with every problem found.
    """
    return read_plan(find_plan(plan), None if census is None else Path(census), overrides)


def as_plan(
    plan: Plan | str | Path, census: str | Path | None = None, overrides: Mapping[str, Any] | None = None
) -> Plan:
    if not isinstance(plan, Plan):
        return load_plan(plan, census=census, overrides=overrides)
    if census is not None or overrides:
        raise TypeError("census and overrides apply when a plan is loaded: give them to load_plan.")
    return plan
