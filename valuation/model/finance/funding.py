"""The funding policy: how the unfunded liability is paid off, and what the employer is asked for."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from valuation.model.finance.assets import Period, SignedMoney
from valuation.model.problems import Problems
from valuation.model.section import (
    Count,
    Flag,
    Money,
    Number,
    Section,
    Share,
    YearlyRate,
    fraction_between,
    refuse,
)

BaseSource = Literal["initial", "experience", "investment", "contributions", "assumptions", "provisions"]
CostMethod = Literal[
    "entry_age_normal",
    "projected_unit_credit",
    "unit_credit",
    "aggregate",
    "frozen_initial_liability",
    "attained_age",
]
SPREAD_GAIN_METHODS = {
    "aggregate": "entry_age_normal",
    "frozen_initial_liability": "entry_age_normal",
    "attained_age": "projected_unit_credit",
}
"""The methods that spread gains and losses over future pay, each with the one whose liability it reports."""
PeriodKind = Literal["layered", "closed", "open"]
Timing = Literal["beginning", "middle", "end"]
YEARS_INTO_THE_YEAR: dict[str, float] = {"beginning": 0.0, "middle": 0.5, "end": 1.0}


class Ramp(Section):
    """With `up = 5`, a base's first payments are a fifth, two fifths, … of the full one. `down` mirrors it."""

    up: Period = 1
    down: Period = 1

    def check_fits(self, years: int, key: str) -> None:
        if self.up + self.down - 1 > years:
            fault = f"Ramps of {self.up} years up and {self.down} down do not fit in {years} years."
            raise refuse(fault, "Shorten them, or lengthen the period.", key)


class BaseRamp(Ramp):
    years: Period
    """The base's whole period, from its first payment."""

    @model_validator(mode="after")
    def _fits(self) -> Self:
        self.check_fits(self.years, "years")
        return self


class Amortization(Section):
    method: Literal["level_percent", "level_dollar"] = "level_percent"
    period: PeriodKind = "layered"
    """Layered: a closed period for each year's change. Closed: one, counting down. Open: one, begun anew."""
    years: Period = 20
    years_by_source: dict[BaseSource, Period] = Field(default_factory=dict)
    """For layers: periods that differ from `years`."""
    ramp_by_source: dict[BaseSource, Ramp] = Field(default_factory=dict)
    """For layers: the sources whose new bases are phased in or out."""
    minimum_years: Period = 1
    """For a closed period: where the count stops and the period turns open."""
    surplus_years: Period | None = None
    """If given, a surplus clears every base and is credited over this open period."""
    growth: YearlyRate | None = None
    """The yearly growth of level percent payments, if not the plan's payroll growth."""
    timing: Timing = "middle"
    """When in the year contributions are paid."""
    lag: Annotated[Count, Field(le=1)] = 0
    """Years from the valuation date to the start of the year whose contribution it sets."""

    def years_for(self, source: BaseSource) -> int:
        return self.years_by_source.get(source, self.years)

    def ramp_for(self, source: BaseSource) -> BaseRamp | None:
        ramp = self.ramp_by_source.get(source)
        return BaseRamp(up=ramp.up, down=ramp.down, years=self.years_for(source)) if ramp else None

    @model_validator(mode="after")
    def _keys_fit_the_period(self) -> Self:
        problems = Problems()
        used_by = {"years_by_source": "layered", "ramp_by_source": "layered", "minimum_years": "closed"}
        for key, period in used_by.items():
            if key in self.model_fields_set and self.period != period:
                fault = f'A period that is "{self.period}" does not use this key.'
                problems.add("", key, fault, f'Remove it, or set period = "{period}".')
        for source, ramp in self.ramp_by_source.items():
            with problems.gathering():
                ramp.check_fits(self.years_for(source), f"ramp_by_source.{source}")
            if source in ("investment", "contributions") and source not in self.years_by_source:
                fault = "This source has no bases of its own: it joins experience."
                problems.add("", f"ramp_by_source.{source}", fault, "Give it a period under years_by_source.")
        if self.minimum_years > self.years:
            fault = f"{self.minimum_years} is more than the period's {self.years} years."
            problems.add("", "minimum_years", fault, "Lower it, or raise `years`.")
        problems.refuse_if_any()
        return self


class Portfolio(Section):
    """What the best-estimate range of returns is worked out from."""

    mean: YearlyRate
    """The arithmetic mean of one year's return, before expenses."""
    volatility: Annotated[Number, fraction_between(0, 0.5)]
    expenses: Annotated[Number, fraction_between(0, 0.05)] = 0.0


class StatedChanges(Section):
    """The rise in the liability from this year's changes, when last year's plan file is not at hand."""

    assumptions: SignedMoney = 0.0
    """Other than to the discount rate, whose effect is always measured."""
    provisions: SignedMoney = 0.0


class Funding(Section):
    amortization: Amortization = Field(default_factory=Amortization)
    closed: Flag = False
    """No one new joins, so payroll runs off with today's members."""
    replace_leavers: Flag = False
    """Charge normal cost, and credit members' contributions, on the whole payroll: not only on the pay
    that today's members are expected to stay and earn."""
    expenses: Money = 0.0
    """Administrative expenses in the coming year."""
    expense_rate: Share = 0.0
    """Administrative expenses as a share of pay, on top of `expenses`."""
    minimum_employer_rate: Share = 0.0
    overriding_minimum: Flag = False
    """Whether McCaulay's minimum binds the contribution. It is shown either way."""
    statutory_employer_rate: Annotated[Number, fraction_between(0, 2)] | None = None
    """The share of pay that employers, and others on their behalf, pay by law."""
    portfolio: Portfolio | None = None
    stated_changes: StatedChanges | None = None

    @model_validator(mode="after")
    def _closed_or_replacing(self) -> Self:
        if self.closed and self.replace_leavers:
            raise refuse("A closed plan replaces no one.", "Remove this, or `closed`.", "replace_leavers")
        return self
