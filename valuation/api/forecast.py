"""Forecasting a plan under its funding policies."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from valuation.api.new_hires import new_hires
from valuation.api.outputs import (
    Written,
    output_folder,
    report_files,
    write_outputs,
)
from valuation.api.plans import as_plan
from valuation.api.record import record_of, recorded
from valuation.api.warnings import warnings_of
from valuation.engine.valuation import Valuation, value_plan
from valuation.forecast import as_data
from valuation.forecast.open_group import open_plan
from valuation.forecast.opening import Opening
from valuation.forecast.ratios import open_ratios
from valuation.forecast.result import Outcome, Prospects, project_policies
from valuation.inputs.plan_file import find_plan
from valuation.inputs.ratio_file import read_ratio_plan
from valuation.inputs.scenarios import read_scenarios
from valuation.model.forecast.draws import Draws
from valuation.model.forecast.ratios import RatioPlan
from valuation.model.forecast.settings import Forecast
from valuation.model.plan import Plan
from valuation.model.problems import InputError, Problem, in_file, suggest
from valuation.model.section import refuse
from valuation.model.warnings.channel import collecting
from valuation.model.warnings.sifted import Warnings, sift
from valuation.report.data_files import plain
from valuation.report.document import Document
from valuation.report.exhibits import Exhibit
from valuation.report.forecast.document import forecast_document, on_screen
from valuation.report.render.text import Printable
from valuation.report.warning_lines import warning_lines
from valuation.report.warnings import with_warnings
from valuation.review.plans import review_ratios


@dataclass(frozen=True, eq=False, repr=False)
class ForecastResult(Printable):
    """What `forecast_plan` found. Where no policy is named, the first is meant."""

    _prospects: Prospects
    _plan: Plan | RatioPlan
    _warnings: Warnings

    @property
    def warnings(self) -> list[dict[str, str]]:
        """The `code` and `message` of each warning that the plan file has not accepted."""
        return self._warnings.listed()

    @property
    def policies(self) -> tuple[str, ...]:
        return tuple(self._prospects.outcomes)

    @property
    def measures(self) -> dict[str, Any]:
        """The first policy's, as `measures` in forecast.json."""
        return plain(as_data.measures(self._prospects))

    def projection(self, policy: str | None = None) -> pd.DataFrame:
        """With experience as assumed: a row for each valuation, with the flows of the year after it."""
        return as_data.projection(self._prospects, self._outcome(policy)).set_index("year")

    def as_json(self) -> dict[str, Any]:
        """The content of forecast.json."""
        market = self._plan.market if isinstance(self._plan, Plan) else None
        content = as_data.as_json(self._prospects) | self._warnings.as_json()
        return recorded(content, **record_of(self._plan.origin, market))

    def write(self, out: str | Path | None = None, kinds: str | Iterable[str] | None = None) -> Written:
        """Write forecast.pdf, .xlsx and .json, or the kinds named, to `out` or else output/<plan>."""
        origin = self._plan.origin
        contents = report_files("forecast", self._document, self.as_json)
        return write_outputs(output_folder(out, origin.slug), contents, kinds, origin.files)

    def _shown(self) -> Sequence[Exhibit | str]:
        return [*on_screen(self._prospects), *warning_lines(self._warnings)]

    def _document(self) -> Document:
        plan = self._plan
        document = forecast_document(
            self._prospects, plan.origin, plan.report if isinstance(plan, Plan) else None
        )
        return with_warnings(document, {plan.name: (self._warnings, plan.origin)})

    def _outcome(self, policy: str | None) -> Outcome:
        if policy is not None and policy not in self.policies:
            raise refuse(f'There is no policy "{policy}".', suggest(policy, self.policies))
        return self._prospects.outcomes[self.policies[0] if policy is None else policy]


def forecast_plan(
    plan: Plan | str | Path,
    *,
    census: str | Path | None = None,
    overrides: Mapping[str, Any] | None = None,
    strict: bool = False,
) -> ForecastResult:
    """Project a plan's liabilities, and try each policy of its `[forecast]` section on the same futures.

    `plan` is a loaded plan, or names a plan file, a file of ratios or a sample. `census` and `overrides` are
    as for `load_plan`, and `strict` as for `value`. Raises InputError with every problem found.
    """
    loaded = as_plan(plan, census, overrides) if isinstance(plan, Plan) else _load(plan, census, overrides)
    with in_file(loaded.origin.file):
        if (forecast := loaded.forecast) is None:
            cure = 'Add one, as in [forecast] and returns = { volatility = 0.12, mean_is = "geometric" }.'
            raise refuse("The plan has no [forecast] section.", cure, "forecast")
        if isinstance(loaded, Plan):
            forecast = _closed_as_funded(loaded, forecast)
        with collecting() as raised:
            file = _scenarios(loaded, forecast)
        if isinstance(loaded, Plan):
            valuation = value_plan(loaded)
            warnings, opening = warnings_of(loaded, valuation, more=raised), _open(valuation, forecast)
        else:
            warnings = sift([*raised, *review_ratios(loaded)], loaded.accepted, complete=True)
            opening = open_ratios(loaded)
        if strict:
            warnings.refuse_if_any()
        return ForecastResult(project_policies(opening, forecast, file), loaded, warnings)


def first_policy(valuation: Valuation) -> Prospects | None:
    """What the valuation report shows. None for a plan without a forecast or without assets."""
    plan, forecast = valuation.plan, valuation.plan.forecast
    if forecast is None or plan.assets is None:
        return None
    cost = forecast.cost.model_copy(update={"optimize": False})
    brief = forecast.model_copy(update={"policies": dict(list(forecast.policies.items())[:1]), "cost": cost})
    with in_file(plan.origin.file):
        brief = _closed_as_funded(plan, brief)
        return project_policies(_open(valuation, brief), brief, _scenarios(plan, brief))


def _load(
    name: str | Path, census: str | Path | None, overrides: Mapping[str, Any] | None
) -> Plan | RatioPlan:
    file = find_plan(name, with_ratios=True)
    ratios = read_ratio_plan(file, overrides)
    if ratios and census is not None:
        raise InputError(Problem("", "--census", "A file of ratios has no census.", "Leave the option out."))
    return ratios or as_plan(file, census, overrides)


def _closed_as_funded(plan: Plan, forecast: Forecast) -> Forecast:
    """A plan that is funded as closed is forecast so, unless `forecast.closed` says otherwise."""
    if not (plan.funding and plan.funding.closed) or "closed" in forecast.model_fields_set:
        return forecast
    if forecast.new_hires.model_fields_set:
        cure = "Remove this table, or set forecast.closed = false to try reopening the plan."
        raise refuse(
            "Under [funding] the plan is closed, so it has no new hires.", cure, "forecast.new_hires"
        )
    return forecast.model_copy(update={"closed": True})


def _open(valuation: Valuation, forecast: Forecast) -> Opening:
    profile = None if forecast.closed else new_hires(valuation, forecast.new_hires, forecast.years)
    return open_plan(valuation, forecast, profile)


def _scenarios(plan: Plan | RatioPlan, forecast: Forecast) -> Draws | None:
    file = forecast.returns.file
    return read_scenarios(file, forecast.years, plan.valuation_date) if file else None
