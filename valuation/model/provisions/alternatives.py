"""Defined contribution and hybrid plans, and the career over which they are compared with pensions."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from valuation.model.assumptions.rates import Probabilities, RateTable
from valuation.model.problems import Problems
from valuation.model.section import Count, Number, Section, YearlyRate, fraction_between


class Alternative(Section):
    contribution: Probabilities
    """Employer's and member's together, as a share of pay: a number, or a table by age and service."""
    multiplier: Annotated[Number, fraction_between(0, 0.05)] = 0.0
    """For a hybrid: the share of final average pay that each year of service earns as a pension."""
    final_average_years: Annotated[Count, Field(ge=1, le=50)] = 3


def _usual() -> dict[str, Alternative]:
    return {
        "Defined contribution": Alternative(contribution=RateTable.flat(0.12)),
        "Hybrid": Alternative(contribution=RateTable.flat(0.06), multiplier=0.01),
    }


class Alternatives(Section):
    """The economic defaults are those of Crane, Heller and Yakoboski (2009), Table 13-4."""

    format: Literal[1] = 1
    entry_age: Annotated[Count, Field(ge=16, le=70)] = 35
    service: Annotated[Count, Field(ge=1, le=60)] = 30
    salary_increase: YearlyRate = 0.045
    investment_return: YearlyRate = 0.07
    """On the account, before retirement and after fees."""
    annuity_interest: YearlyRate = 0.05
    plans: dict[str, Alternative] = Field(default_factory=_usual)

    @property
    def retirement_age(self) -> int:
        return self.entry_age + self.service

    def contributions(self, plan: Alternative) -> np.ndarray:
        """The plan's rate in each year of the career."""
        years = np.arange(self.service)
        return plan.contribution.at(age=self.entry_age + years, service=years)

    @model_validator(mode="after")
    def _covers_the_career(self) -> Self:
        problems = Problems()
        if self.retirement_age > 80:
            fault = f"The career would end at age {self.retirement_age}."
            problems.add("", "service", fault, "Lower service or entry_age, so that it ends by 80.")
        for name, plan in self.plans.items():
            key = f"plans.{name}.contribution"
            if set(plan.contribution.axes) - {"age", "service"}:
                problems.add("", key, "It varies by more than age and service.", "Keep those columns only.")
            elif np.isnan(self.contributions(plan)).any():
                cure = 'Give every year, or fill between rows with { file = "…", between = "step" }.'
                problems.add("", key, "There is a gap within the career.", cure)
        problems.refuse_if_any()
        return self
