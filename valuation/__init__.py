"""Actuarial and market valuation of US public pension plans.

The names in `__all__` are the whole public interface. They load on first use, so that importing
the package costs nothing.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

_HOMES = {
    "InputError": "valuation.model.problems",
    "add_tables": "valuation.api.tables",
    "audit_plan": "valuation.api.audit",
    "check": "valuation.api.check",
    "compare": "valuation.api.compare",
    "convert": "valuation.api.convert",
    "download_curves": "valuation.api.curves",
    "employer_packets": "valuation.api.packets",
    "explain": "valuation.api.explain",
    "forecast_plan": "valuation.api.forecast",
    "init_plan": "valuation.api.init",
    "library_folder": "valuation.library",
    "list_tables": "valuation.api.tables",
    "load_curves": "valuation.api.curves",
    "load_plan": "valuation.api.plans",
    "plan_schema": "valuation.api.schema",
    "run": "valuation.api.run",
    "run_batch": "valuation.api.batch",
    "run_employers": "valuation.api.employers",
    "study_experience": "valuation.api.study",
    "value": "valuation.api.run",
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'valuation' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
