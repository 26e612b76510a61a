"""The economic assumptions, and the conventions of the calculation."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from valuation.model.finance.funding import CostMethod
from valuation.model.key_classes import DATA
from valuation.model.section import Number, Section, YearlyRate, refuse

Timing = Literal["beginning", "middle", "end"]


class Economy(Section):
    investment_return: YearlyRate
    inflation: YearlyRate
    payroll_growth: YearlyRate | None = None
    """The growth of total payroll, for funding and forecasts."""


class Timings(Section):
    """When in the year each decrement's exits happen."""

    retirement: Timing = "middle"
    withdrawal: Timing = "middle"
    disability: Timing = "middle"
    death: Timing = "middle"

    @property
    def end_shares(self) -> dict[str, float]:
        """The share of each one's exits that happen at the year's end."""
        return {name: {"beginning": 0.0, "middle": 0.5, "end": 1.0}[timing] for name, timing in self}

    def changed_by(self, stated: "Timing | Timings | None") -> "Timings":
        if isinstance(stated, str):
            return Timings(**dict.fromkeys(Timings.model_fields, stated))
        return self.model_copy(update=stated.model_dump(exclude_unset=True)) if stated else self


class Method(Section):
    cost_method: CostMethod = "entry_age_normal"
    """The one that the plan funds on. All are computed."""
    entry_age_cost: Literal["level_percent", "level_dollar"] = "level_percent"
    decrement_timing: Timing | Timings = "middle"
    certain_exit_timing: Literal["beginning", "middle"] = "beginning"
    """When mid-year exits happen in a year whose rates add up to 1."""
    decrement_rates: Literal["probabilities", "independent"] = "probabilities"
    payments: Literal["monthly", "monthly_in_arrears", "annual"] = "monthly"
    salary_year: Annotated[Literal["coming", "past"], DATA] = "coming"
    """The year that the census `salary` is for."""
    months_to_pay_rise: Annotated[Annotated[Number, Field(ge=0, le=12)] | None, DATA] = None
    """If the census `salary` is the rate in force on the valuation date: the months until it next rises."""
    eligibility_service: Literal["exact", "nearest"] = "exact"
    """The service on which eligibility and vesting are tested: as it is, or to the nearest year."""
    rate_service: Literal["completed", "nearest"] = "completed"
    """The whole years of service at which rates are read."""

    @model_validator(mode="after")
    def _one_kind_of_salary(self) -> Self:
        if self.months_to_pay_rise is not None and self.salary_year == "past":
            fault = "The census salary is either last year's pay or the rate in force."
            raise refuse(fault, "Remove this key or salary_year.", "months_to_pay_rise")
        return self

    @property
    def timings(self) -> Timings:
        return Timings().changed_by(self.decrement_timing)

    @property
    def pay_timing(self) -> float:
        """How far into a year its pay is counted: 0 or ½."""
        return 0.0 if all(timing == "beginning" for _, timing in self.timings) else 0.5

    @property
    def in_advance(self) -> float:
        """The share of a year's pension that is counted at its start."""
        return {"annual": 1.0, "monthly": 13 / 24, "monthly_in_arrears": 11 / 24}[self.payments]

    @property
    def salary_lag(self) -> float:
        """The share of a year's increase that lies between the census salary and the coming year's pay."""
        if self.months_to_pay_rise is None:
            return float(self.salary_year == "past")
        return 1 - self.months_to_pay_rise / 12

    def with_salary_of(self, other: "Method") -> "Method":
        """For a census whose salaries are as `other` describes them."""
        return self.model_copy(update=other.model_dump(include={"salary_year", "months_to_pay_rise"}))
