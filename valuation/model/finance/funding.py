"""The funding policy: how the unfunded liability is paid off, and what the employer is asked for."""

from datetime import date
from typing import Annotated, Literal, Self

from pydantic import Field, PrivateAttr, model_validator

from valuation.model.finance.assets import Period, SignedMoney
from valuation.model.finance.funding_rules import GrowthLimit, Revenue, Schedule
from valuation.model.finance.payment_dates import (
    YEARS_INTO_THE_YEAR,
    PaymentDates,
    equivalent_day,
    parts_of_year,
)
from valuation.model.fiscal_year import months_after
from valuation.model.key_classes import ASSUMPTION, BENEFIT, DATA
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
LONGEST_LAG = 5
WHEN_PAID = ("timing", "interest", "lag", "lag_months", "lag_method", "lag_growth")
"""The keys of [funding.amortization] that say when contributions are paid, and not how much."""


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
    growth: Annotated[YearlyRate | None, ASSUMPTION] = None
    """The yearly growth of level percent payments, if not the plan's payroll growth."""
    growth_limit: GrowthLimit | None = None
    timing: PaymentDates = "middle"
    """When in their year employers pay: a word, or the days of equal payments, such as ["07-15"]."""
    interest: Literal["compound", "simple"] = "compound"
    """That the contribution carries to the day of payment."""
    lag: Annotated[Count, Field(le=LONGEST_LAG)] = 0
    """Years from the valuation date to the start of the year whose contribution it sets."""
    lag_months: Annotated[Count, Field(le=12 * LONGEST_LAG)] | None = None
    """The same in months, for employers whose fiscal year is not the plan's."""
    lag_method: Literal["deferred", "projected"] = "deferred"
    """Deferred: a new base waits out the lag. Projected: the coming year's contribution is grown over it."""
    lag_growth: Annotated[YearlyRate | None, ASSUMPTION] = None
    """The yearly growth of a projected contribution, if not the plan's payroll growth."""

    _paid_at: float | None = PrivateAttr(default=None)

    @property
    def months_ahead(self) -> int:
        return 12 * self.lag if self.lag_months is None else self.lag_months

    @property
    def years_ahead(self) -> int:
        """The contribution that a valuation sets pays for the plan year that starts so many years on."""
        return self.months_ahead // 12

    @property
    def months_behind(self) -> int:
        """By which the employers' fiscal year follows the plan year that it pays for."""
        return self.months_ahead % 12

    @property
    def wait(self) -> int:
        """Years before a new base's first payment."""
        return self.years_ahead if self.lag_method == "deferred" else 0

    @property
    def paid_at(self) -> float:
        """Years from the start of a plan year to the day on which employers pay for it. See `dated`."""
        settled = (self.__pydantic_private__ or {})["_paid_at"]
        if settled is None:
            return YEARS_INTO_THE_YEAR[str(self.timing)] + self.months_behind / 12
        return float(settled)

    def dated(self, valuation_date: date | None, rate: float) -> Self:
        """With `paid_at` worked out. Dates, installments and simple interest need a plan's year and rate."""
        opens_after = valuation_date and months_after(valuation_date, self.months_behind)
        times = [part + self.months_behind / 12 for part in parts_of_year(self.timing, opens_after)]
        return self.paying_at(equivalent_day(times, rate, self.interest == "simple"))

    def lag_load(self, payroll_growth: float, years: int | None = None) -> float:
        """What a projected contribution grows to over the lag, or over some `years` of it."""
        growth = payroll_growth if self.lag_growth is None else self.lag_growth
        return (1 + growth) ** (self.years_ahead - self.wait if years is None else years)

    def paying_at(self, years: float) -> Self:
        copy = self.model_copy()
        copy._paid_at = years
        return copy

    def contribution_year_end(self, valuation_date: date, years: int = 0) -> date:
        """Of the employers' fiscal year that pays for the plan year which starts so many `years` on."""
        return months_after(valuation_date, 12 * (years + 1) + self.months_behind)

    def years_for(self, source: BaseSource) -> int:
        return self.years_by_source.get(source, self.years)

    def ramp_for(self, source: BaseSource) -> BaseRamp | None:
        ramp = self.ramp_by_source.get(source)
        return BaseRamp(up=ramp.up, down=ramp.down, years=self.years_for(source)) if ramp else None

    @model_validator(mode="after")
    def _keys_fit_together(self) -> Self:
        problems = Problems()
        if self.lag and self.lag_months not in (None, 12 * self.lag):
            fault = f"This is {self.lag_months} months, but `lag` is {12 * self.lag}."
            problems.add("", "lag_months", fault, "Give only one of them.")
        if self.lag_growth is not None and self.lag_method != "projected":
            cure = 'Remove it, or set lag_method = "projected".'
            problems.add("", "lag_growth", "Only a projected contribution uses this key.", cure)
        if self.growth_limit and self.method != "level_percent":
            problems.add("", "growth_limit", "Level dollar payments do not grow.", "Remove it.")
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
    closed: Annotated[Flag, BENEFIT] = False
    """No one new joins, so payroll runs off with today's members."""
    replace_leavers: Flag = False
    """Charge normal cost, and credit members' contributions, on the whole payroll: not only on the pay
    that today's members are expected to stay and earn."""
    expenses: Annotated[Money, DATA] = 0.0
    """Administrative expenses in the coming year."""
    expense_rate: Annotated[Share, ASSUMPTION] = 0.0
    """Administrative expenses as a share of pay, on top of `expenses`."""
    minimum_employer_rate: Share = 0.0
    overriding_minimum: Flag = False
    """Whether McCaulay's minimum binds the contribution. It is shown either way."""
    statutory_employer_rate: Annotated[Number, fraction_between(0, 2)] | None = None
    """The share of pay that employers, and others on their behalf, pay by law."""
    members_pay: Literal["beginning", "middle"] = "middle"
    """When in the year members' contributions, and expenses, are taken to fall."""
    schedule: Schedule | None = None
    revenue: Annotated[dict[str, Revenue], DATA] = Field(default_factory=dict)
    """By name, the money from outside that is set against the determined contribution."""
    other_timings: Annotated[tuple[PaymentDates, ...], DATA] = ()
    """Other ways of paying, for which the contribution is also shown."""
    future_normal_cost: Literal["new_hires", "level"] = "new_hires"
    """Under a schedule or a statutory rate: whether its share of pay moves to that of new hires, or stays."""
    count_deferred_gains: Flag = False
    """Whether the run-off takes in the investment gains and losses that are yet to be recognized."""
    portfolio: Annotated[Portfolio | None, DATA] = None
    stated_changes: Annotated[StatedChanges | None, DATA] = None

    @property
    def members_pay_at(self) -> float:
        return YEARS_INTO_THE_YEAR[self.members_pay]

    @model_validator(mode="after")
    def _schedule_is_the_period(self) -> Self:
        problems, policy = Problems(), self.amortization
        unused = {"years", "years_by_source", "ramp_by_source", "surplus_years", "lag_growth"}
        unused |= {"period"} if policy.period != "closed" else set()
        unused |= {"lag_method"} if policy.lag_method == "projected" else set()
        for key in sorted(unused & policy.model_fields_set) if self.schedule else ():
            fault = (
                "A schedule pays off the whole unfunded liability by its end year, and does not use this key."
            )
            problems.add("", f"amortization.{key}", fault, "Remove it, or the schedule.")
        problems.refuse_if_any()
        return self

    @model_validator(mode="after")
    def _closed_or_replacing(self) -> Self:
        if self.closed and self.replace_leavers:
            raise refuse("A closed plan replaces no one.", "Remove this, or `closed`.", "replace_leavers")
        return self
