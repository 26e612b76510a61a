"""One plan's published figures, marked to market."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from functools import lru_cache
from typing import Any

from valuation.engine.basis import Basis
from valuation.market.conversion.accrual import estimate_liability_return, estimate_mv_delta_ab
from valuation.market.conversion.career import Career
from valuation.market.conversion.inputs import Input, assumptions_from, gather_inputs
from valuation.market.conversion.steps import Part, Steps, model_streams, take_steps
from valuation.market.conversion.streams import survival
from valuation.market.conversion.uncertainty import Range, find_range
from valuation.model.arrays import Floats
from valuation.model.assumptions.mortality import GroupMortality
from valuation.model.dates import calendar_year
from valuation.model.published.checks import RATE_MOVE
from valuation.model.published.figures import PublishedPlan
from valuation.model.section import refuse

TOTALS = (
    "aal",
    "abo",
    "mvl",
    "mvl_low",
    "mvl_high",
    "published_mvl",
    "fixed_cola_effect",
    "actuarial_value_of_assets",
    "market_value_of_assets",
    "funded_ratio",
    "north_ratio",
    "north_ratio_low",
    "north_ratio_high",
    "market_deficit",
    "mv_delta_ab",
)

_survival = lru_cache(maxsize=64)(survival)


@dataclass(frozen=True, eq=False)
class Conversion:
    """Amounts are in dollars. `steps` is None for a plan that gives its MVL and no AAL."""

    plan: PublishedPlan
    inputs: Mapping[str, Input]
    steps: Steps | None
    range: Range
    career: Career | None = None
    """The one behind a computed conversion factor."""
    stream_payments: Mapping[str, Floats] = field(default_factory=dict)
    """By year, for "active" and "inactive", with the COLA at the plan's assumed inflation."""

    def figure(self, key: str) -> Any:
        """An input's value, or None if it has none."""
        return self.inputs[key].value if key in self.inputs else None

    @property
    def cost_method(self) -> str:
        return self.figure("cost_method") or "entry_age_normal"

    @property
    def aal(self) -> float | None:
        return self.steps.aal if self.steps else None

    @property
    def abo(self) -> float | None:
        return self.steps.abo if self.steps else None

    @property
    def mvl(self) -> float:
        return self.steps.mvl if self.steps else self.inputs["mvl"].value

    @property
    def mvl_low(self) -> float:
        return self.range.low

    @property
    def mvl_high(self) -> float:
        return self.range.high

    @property
    def published_mvl(self) -> float | None:
        return self.figure("mvl")

    @property
    def fixed_cola_effect(self) -> float | None:
        return self.steps.fixed_cola_effect if self.steps else None

    @property
    def actuarial_value_of_assets(self) -> float | None:
        return self.figure("actuarial_value_of_assets")

    @property
    def market_value_of_assets(self) -> float:
        return self.figure("market_value_of_assets")

    @property
    def funded_ratio(self) -> float | None:
        return self.figure("actuarial_value_of_assets") / self.steps.aal if self.steps else None

    @property
    def north_ratio(self) -> float:
        return self.market_value_of_assets / self.mvl

    @property
    def north_ratio_low(self) -> float:
        return self.market_value_of_assets / self.mvl_high

    @property
    def north_ratio_high(self) -> float:
        return self.market_value_of_assets / self.mvl_low

    @property
    def market_deficit(self) -> float:
        return self.mvl - self.market_value_of_assets

    @property
    def mv_delta_ab(self) -> float | None:
        """From the published MVL where there is one, so that both years are measured alike."""
        if "prior_mvl" not in self.inputs:
            return None
        rest = map(self.figure, ("prior_mvl", "benefit_payments", "liability_return"))
        return estimate_mv_delta_ab(self.published_mvl or self.mvl, *rest)

    @property
    def flagged(self) -> dict[str, Input]:
        """The inputs that the plan's own figures did not simply give."""
        return {
            key: each
            for key, each in self.inputs.items()
            if each.origin != "derived" and (each.origin != "given" or each.note)
        }

    @property
    def warnings(self) -> tuple[str, ...]:
        notes = list(self.plan.market.notes) if self.steps and self.plan.market else []
        if "valuation_date" in self.plan.notes:
            notes.append(self.plan.notes["valuation_date"])
        if self.mv_delta_ab is not None and self.published_mvl is None:
            notes.append(
                "MVΔAB rests on our estimate of this year's MVL: any error in it falls wholly on MVΔAB."
            )
        if self.mv_delta_ab is not None and self.mv_delta_ab < 0:
            notes.append(
                "MVΔAB is negative: check the liability return, and that both MVLs are measured alike."
            )
        return tuple(notes)

    @property
    def totals(self) -> dict[str, float | None]:
        return {name: getattr(self, name) for name in TOTALS}

    def as_json(self) -> dict[str, Any]:
        steps = self.steps
        return {
            "name": self.plan.name,
            "valuation_date": self.plan.valuation_date.isoformat(),
            "curves": self.plan.market.describe() if steps and self.plan.market else None,
            "totals": self.totals,
            "conversion_factor": steps.conversion_factor if steps else None,
            "stream_shift": steps.shift if steps else None,
            "active": _part(steps.active) if steps else None,
            "inactive": _part(steps.inactive) if steps else None,
            "inputs": {key: asdict(each) for key, each in self.inputs.items()},
            "range": [asdict(each) for each in self.range.swings],
            "warnings": list(self.warnings),
        }


def convert_figures(plan: PublishedPlan, mortality: GroupMortality) -> Conversion:
    """`mortality` is that of the model streams."""
    inputs = gather_inputs(plan)
    if "prior_mvl" in inputs and "liability_return" not in inputs:
        estimate = estimate_liability_return(*(inputs[key].value for key in RATE_MOVE))
        note = "A year's interest, and the move in the market rate at the average duration."
        inputs["liability_return"] = Input(estimate, "estimated", note)
    if "aal" not in inputs:
        return Conversion(plan, inputs, None, Range(inputs["mvl"].value, inputs["mvl"].value))

    assert plan.market is not None
    if not plan.market.measured:
        fault = "It is false, but converting published figures prices them on the market's curves."
        raise refuse(fault, "Remove it, or add --set market.measure=true.", "market.measure")
    assumed, market = assumptions_from(inputs), Basis.on_curves(plan.market)
    alive = _survival(mortality, calendar_year(plan.valuation_date))
    steps = take_steps(assumed, alive, market)
    if assumed.inactive_aal is None:
        how = "Benefit payments × the retirees' annuity factor"
        how += "." if steps.active.aal else ", cut to the whole AAL."
        note = f"{plan.notes.get('inactive_aal', '')} {how}".strip()
        inputs["inactive_aal"] = Input(steps.inactive.aal, "estimated", note)
        inputs["active_aal"] = Input(steps.active.aal, "derived", "The rest of the AAL.")
    found = find_range(assumed, inputs, lambda varied: take_steps(varied, alive, market, exact_fit=False).mvl)
    streams = zip(("active", "inactive"), model_streams(assumed, alive, steps.shift), strict=True)
    payments = {name: stream.payments(assumed.basis, assumed.increases).total for name, stream in streams}
    has_career = assumed.computes_first_step and assumed.cost_method != "unit_credit"
    return Conversion(plan, inputs, steps, found, assumed.career if has_career else None, payments)


def _part(part: Part) -> dict[str, float]:
    return asdict(part) | {"mvl": part.mvl, "fixed_cola_effect": part.fixed_cola_effect}
