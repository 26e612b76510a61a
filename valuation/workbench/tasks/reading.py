"""Reading plans again and again, without reading again what has not changed."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from valuation.inputs.kept import Kept
from valuation.inputs.plan_file import read_plan
from valuation.model.plan import Plan
from valuation.workbench.folder import PlanFile

_censuses_and_tables = Kept(most=60)


def reread(plan: PlanFile, overrides: Mapping[str, Any] | None = None) -> Plan:
    return read_plan(plan.file, None, overrides, _censuses_and_tables)


def files_of(plan: Plan) -> list[Path]:
    earlier = [prior.plan for prior in (plan.prior, plan.prior_measurement) if prior and prior.plan]
    return [file for each in (plan, *earlier) for file in each.origin.files]
