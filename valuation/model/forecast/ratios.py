"""A plan with no census, given as a few ratios to payroll in a file of its own."""

from typing import Annotated, Literal, Self

from pydantic import Field, PrivateAttr, model_validator

from valuation.model.assumptions.method import Economy, Timing
from valuation.model.forecast.policy import PayrollRate
from valuation.model.forecast.settings import Forecast
from valuation.model.formulas.search import formulas_in
from valuation.model.plan import Origin
from valuation.model.problems import Problems
from valuation.model.provisions.increases import Increase
from valuation.model.section import Date, Money, Number, Section, Share, refuse
from valuation.model.warnings.accepted import Accepted

Multiple = Annotated[Number, Field(ge=0, le=50)]
"""Of the coming year's payroll."""
ScheduleYear = Annotated[int, Field(ge=1, le=200)]
RateSchedule = PayrollRate | Annotated[dict[ScheduleYear, PayrollRate], Field(min_length=1)]
"""One rate, or rates at some years, with straight lines between them and the end ones held."""


class Ratios(Section):
    payroll: Annotated[Money, Field(gt=0)] = 1e9
    """The coming year's, in dollars. It sets only the scale."""
    market_value_of_assets: Multiple
    actuarial_value_of_assets: Multiple | None = None
    aal: Annotated[Multiple, Field(gt=0)]
    normal_cost: RateSchedule | None = None
    """The members' share included. Left out, the rate that keeps the AAL level against payroll."""
    benefit_payments: RateSchedule | None = None
    """Left out, likewise."""
    member_contributions: RateSchedule = 0.0
    expenses: Share = 0.0
    timing: Timing = "middle"
    """When in the year money is paid in and out."""
    abo: Multiple | None = None
    mvl: Multiple | None = None
    retiree_aal: Multiple | None = None
    """The part of the AAL that is for pensions in payment."""
    duration: Annotated[Number, Field(ge=0, le=60)] | None = None
    """Of the liabilities, in years."""
    cola: Increase | None = None
    """The increase that the liabilities assume."""

    @model_validator(mode="after")
    def _enough(self) -> Self:
        if self.normal_cost is None and self.benefit_payments is None:
            raise refuse("The plan has no flows.", "Give normal_cost, benefit_payments or both.")
        if any(formula.mentions("year") for _, formula in formulas_in(self.cola)):
            raise refuse(
                "A plan of ratios has no calendar years.", "Leave `year` out of the formula.", "cola"
            )
        if (self.retiree_aal or 0) > self.aal:
            raise refuse(f"It is more than the whole AAL, {self.aal:g}.", "Lower it.", "retiree_aal")
        return self


class RatioPlan(Section):
    """A file of ratios."""

    format: Literal[1] = 1
    extends: str | None = None
    name: Annotated[str, Field(min_length=1, max_length=200)]
    valuation_date: Date | None = None
    """Left out, years are counted from 0."""
    economy: Economy
    ratios: Ratios
    forecast: Forecast = Field(default_factory=Forecast)
    accepted: Accepted = Field(default_factory=dict)

    _origin: Origin = PrivateAttr(default_factory=Origin)

    @property
    def origin(self) -> Origin:
        return self._origin

    @model_validator(mode="after")
    def _has_what_the_forecast_needs(self) -> Self:
        problems = Problems()
        if self.economy.payroll_growth is None:
            problems.add("", "economy.payroll_growth", "A plan of ratios needs this key.", "Add it.")
        for key in {"closed", "new_hires"} & self.forecast.model_fields_set:
            cure = "Remove it: payroll grows by economy.payroll_growth."
            problems.add("", f"forecast.{key}", "A plan of ratios has no members.", cure)
        if self.ratios.duration is None:
            for name, policy in self.forecast.policies.items():
                if policy.discount_rate not in (None, self.economy.investment_return):
                    fault = f'The policy "{name}" has a discount rate of its own, which needs this key.'
                    problems.add("", "ratios.duration", fault, "Give the liabilities' duration in years.")
        problems.refuse_if_any()
        return self
