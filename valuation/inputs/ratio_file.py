"""A plan that is given as ratios to payroll."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from valuation.inputs.plan_file import origin_of, plan_document, validate
from valuation.inputs.source import Source
from valuation.model.forecast.ratios import RatioPlan


def read_ratio_plan(file: Path, overrides: Mapping[str, Any] | None = None) -> RatioPlan | None:
    """None if the file is an ordinary plan's."""
    source = Source(file)
    document, overrides = plan_document(source, None, overrides)
    if "ratios" not in document:
        return None
    plan = validate(RatioPlan, document, source)
    plan._origin = origin_of(source, document, overrides)
    return plan
