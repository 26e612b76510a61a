"""What one GASB measurement hands to the next: the [gasb] table of next_year.toml or of [prior]."""

from collections import Counter
from collections.abc import Iterable
from datetime import date
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from valuation.model.finance.assets import SignedMoney
from valuation.model.finance.funding_rules import FiscalYear
from valuation.model.finance.gasb import Name, check_named_once, check_paid_after, paid_after
from valuation.model.problems import Problems
from valuation.model.section import Date, Money, Number, Section, Share, YearlyRate

RecognitionPeriod = Annotated[Number, Field(ge=1, le=60)]
DeferralSource = Literal["experience", "assumptions", "investment", "share"]


class GasbYear(Section):
    """One measurement date's figures. Flows are for the year that ends on it."""

    measurement_date: Date
    valuation_date: Date | None = None
    """Of the valuation that the liability was rolled forward from."""
    discount_rate: YearlyRate | None = None
    tpl: SignedMoney
    fiduciary_net_position: Money
    service_cost: SignedMoney | None = None
    interest: SignedMoney | None = None
    provisions: SignedMoney | None = None
    experience: SignedMoney | None = None
    assumptions: SignedMoney | None = None
    benefit_payments: Money | None = None
    implicit_subsidy: SignedMoney | None = None
    """Of the benefit payments."""
    employer_contributions: Money | None = None
    nonemployer_contributions: Money | None = None
    member_contributions: Money | None = None
    investment_income: SignedMoney | None = None
    administrative_expenses: Money | None = None
    other: SignedMoney | None = None
    covered_payroll: Money | None = None
    determined_contribution: Money | None = None
    money_weighted_return: Number | None = None
    pension_expense: SignedMoney | None = None
    benefit_changes: str | None = None
    """In words, for the notes to the schedules. Empty if there were none."""
    assumption_changes: str | None = None

    @property
    def change_in_tpl(self) -> float | None:
        if self.service_cost is None or self.interest is None or self.benefit_payments is None:
            return None
        others = sum(each or 0.0 for each in (self.provisions, self.experience, self.assumptions))
        return self.service_cost + self.interest + others - self.benefit_payments

    @property
    def change_in_assets(self) -> float | None:
        if (
            self.employer_contributions is None
            or self.investment_income is None
            or self.benefit_payments is None
        ):
            return None
        others = (
            (self.member_contributions or 0.0) + (self.other or 0.0) - (self.administrative_expenses or 0.0)
        )
        return self.sponsor_contributions + self.investment_income + others - self.benefit_payments

    @property
    def npl(self) -> float:
        return self.tpl - self.fiduciary_net_position

    @property
    def sponsor_contributions(self) -> float:
        return (self.employer_contributions or 0.0) + (self.nonemployer_contributions or 0.0)


class Deferral(Section):
    """An amount recognized in expense over `years`, starting in the measurement year that ends in `year`."""

    source: DeferralSource
    year: FiscalYear
    amount: SignedMoney
    """As it first arose. A loss, which is a deferred outflow, is positive."""
    years: RecognitionPeriod


class EmployerYear(Section):
    """One employer's line in its ten-year schedules."""

    measurement_date: Date
    share: Share
    npl: SignedMoney
    nonemployer_npl: SignedMoney | None = None
    covered_payroll: Money | None = None
    # The rest are for the employer's own fiscal year.
    year_end: Date | None = None
    required_contribution: Money | None = None
    contributions: SignedMoney | None = None
    fiscal_year_payroll: Money | None = None


class EmployerShare(Section):
    name: Name
    share: Share
    contributions_after_measurement: Money = 0.0
    deferrals: tuple[Deferral, ...] = ()
    history: tuple[EmployerYear, ...] = ()
    """Up to ten years, ending with this one."""


class PriorGasb(GasbYear):
    discount_rate: YearlyRate
    next_service_cost: SignedMoney
    """For the year after the measurement date."""
    expected_return: YearlyRate | None = None
    """The long-term expected return, if not the one used for funding."""
    tpl_at_lower_rate: SignedMoney | None = None
    tpl_at_higher_rate: SignedMoney | None = None
    tpl_at_lower_trend: SignedMoney | None = None
    tpl_at_higher_trend: SignedMoney | None = None
    service_life: RecognitionPeriod | None = None
    """The average remaining service of all members, over which that year's changes are recognized."""
    contributions_after_measurement: Money | None = None
    deferrals: tuple[Deferral, ...] = ()
    employers: tuple[EmployerShare, ...] = ()
    history: tuple[GasbYear, ...] = ()

    @property
    def years(self) -> tuple[GasbYear, ...]:
        """In order, ending with this one."""
        latest = GasbYear(**{key: getattr(self, key) for key in GasbYear.model_fields})
        return (*sorted(self.history, key=lambda year: year.measurement_date), latest)

    @property
    def paid_after_measurement(self) -> float:
        return paid_after(self.contributions_after_measurement, self.employers)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        problems = Problems()
        check_history([each.measurement_date for each in self.history], self.measurement_date, problems)
        own = [each for employer in self.employers for each in employer.deferrals]
        for key, deferrals in (("deferrals", self.deferrals), ("employers", own)):
            for each in deferrals:
                if each.year > self.measurement_date.year:
                    fault = f"A deferral of {each.year} is later than the date, {self.measurement_date}."
                    problems.add("", key, fault, "Give the year of the measurement date at which it arose.")
                if (each.source == "share") != (key == "employers"):
                    cure = "An employer's own deferrals have source = \"share\"; the plan's have the others."
                    problems.add("", key, f'A deferral of "{each.source}" does not belong here.', cure)
        check_named_once((each.name for each in self.employers), "employers", problems)
        check_paid_after(self.contributions_after_measurement, self.employers, "", problems)
        shares = sum(each.share for each in self.employers)
        if self.employers and abs(shares - 1) > 1e-4:
            problems.add("", "employers", f"The shares sum to {shares:g}, not 1.", "List every employer.")
        problems.refuse_if_any()
        return self


def check_history(dates: Iterable[date], latest: date, problems: Problems) -> None:
    for day, times in Counter(dates).items():
        if day >= latest:
            problems.add("", "history", f"{day} is not before {latest}.", "List only earlier years here.")
        elif times > 1:
            problems.add("", "history", f"{day} stands {times} times.", "Give each year once.")
