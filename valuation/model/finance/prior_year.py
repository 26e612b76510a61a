"""What one valuation hands to the next: next_year.toml, or a [prior] table typed in from a report."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PrivateAttr, model_validator

from valuation.model.assumptions.method import Timing
from valuation.model.finance.assets import Corridor, Period, SignedMoney, rounding
from valuation.model.finance.funding import LONGEST_LAG, SPREAD_GAIN_METHODS, BaseRamp, CostMethod, PeriodKind
from valuation.model.finance.funding_rules import Appropriation, FiscalYear
from valuation.model.finance.gasb import Name
from valuation.model.finance.prior_gasb import PriorGasb, check_history
from valuation.model.problems import Problems
from valuation.model.section import Count, Date, Flag, Money, Number, Section, Share, YearlyRate, refuse

FILE_NAME = "next_year.toml"
REPLACED = "replaced"
"""The folder, inside an output folder, in which each replaced run has a folder of its own."""
CENSUS_KEYS = ("census", "census.file")
"""The overrides that --census stands for."""
YEARS_SHOWN = 10
SURPLUS = "Surplus"
"""The name of the base that `surplus_years` credits."""
NotNegative = Annotated[Number, Field(ge=0)]


class FundingYear(Section):
    """One valuation's figures, as the schedules of several years show them."""

    valuation_date: Date
    rolled_forward: Flag | None = None
    """Whether this is a year without a valuation, whose liability is the last one's rolled forward."""
    investment_return: YearlyRate | None = None
    aal: SignedMoney
    normal_cost: SignedMoney | None = None
    """Members' share included, valued at the valuation date."""
    market_value_of_assets: Money | None = None
    actuarial_value_of_assets: Money | None = None
    payroll: Money | None = None
    active_members: NotNegative | None = None
    pensioners: NotNegative | None = None
    contribution_balance: Money | None = None
    """Active members' contributions with interest."""
    inactive_liability: Money | None = None
    determined_contribution: Money | None = None
    added_for_minimum: Money | None = None
    """What a floor, that of 0 included, added to the determined contribution."""
    determined_rate: Number | None = None
    determined_for: Date | None = None
    """The end of the year that the determined contribution is for."""
    outside_revenue: Money | None = None
    """The part of that contribution which it was expected to meet."""
    expected_member_contributions: Money | None = None
    methods: dict[str, str] | None = None
    """The methods and assumptions behind that contribution, in words, for the notes to GASB's schedules."""
    # The rest are for the year that ends on the valuation date.
    actual_raise: Number | None = None
    assumed_raise: Number | None = None
    net_cash_flow: SignedMoney | None = None
    market_return: Number | None = None
    actuarial_return: Number | None = None
    required_contribution: Money | None = None
    employer_contributions: Money | None = None
    annual_pension_cost: SignedMoney | None = None
    net_pension_obligation: SignedMoney | None = None


class Base(Section):
    """An amortization base on the valuation date."""

    name: Name
    balance: SignedMoney
    years_left: Annotated[Count, Field(ge=1, le=100 + LONGEST_LAG)]
    """Of payments, the coming one included."""
    method: Literal["level_percent", "level_dollar"] | None = None
    payment: SignedMoney | None = None
    """In the year after the valuation date."""
    next_payment: SignedMoney | None = None
    """With a lag: in the year after that."""
    later_payments: tuple[SignedMoney, ...] = ()
    """With a longer lag: in each further year that is already set."""
    ramp: BaseRamp | None = None

    @model_validator(mode="after")
    def _within_its_period(self) -> Self:
        if self.ramp and self.years_left > self.ramp.years + 1 + len(self.later_payments):
            fault = f"The base has {self.years_left} years left, but a whole period of {self.ramp.years}."
            raise refuse(fault, "Give the number of payments it began with.", "ramp.years")
        return self


class AmortizationPeriod(Section):
    """As last year's [funding.amortization] gave it."""

    period: PeriodKind
    years: Period


class DeferredGain(Section):
    """An investment gain, or as a negative a loss, that the actuarial value has yet to recognize."""

    amount: SignedMoney
    years_left: Period


class Frozen(Section):
    """The funding method's own figures, where it spreads gains and losses over future pay."""

    unfunded_liability: SignedMoney = 0.0
    normal_cost: SignedMoney


class Determined(Section):
    """The parts of the determined contribution, and where it led."""

    payroll: Money
    normal_cost: SignedMoney
    expenses: Money = 0.0
    amortization: SignedMoney
    member_contributions: Money = 0.0
    statutory_contribution: Money | None = None
    overriding_minimum: Money | None = None
    years_to_full_funding: NotNegative | Literal["never"] | None = None
    first_year_above_interest: FiscalYear | Literal["never"] | None = None


class UnfundedChange(Section):
    """On the actuarial value of assets. A loss adds to the unfunded liability, and is positive."""

    opening: SignedMoney
    normal_cost: SignedMoney
    interest: SignedMoney
    """On the opening amount and the normal cost."""
    scheduled_contributions: SignedMoney
    """Normal cost and amortization payments, with interest."""
    added_for_minimum: SignedMoney = 0.0
    """What a floor asked for on top of those, with interest."""
    contribution_loss: SignedMoney
    """Both, less what was paid net of expenses."""
    investment_loss: SignedMoney
    liability_loss: SignedMoney
    """The liability on last year's terms, less last year's rolled forward with the benefits actually paid."""
    provisions: SignedMoney
    assumptions: SignedMoney

    @property
    def expected(self) -> float:
        return (
            self.opening
            + self.normal_cost
            + self.interest
            - self.scheduled_contributions
            - self.added_for_minimum
        )

    @property
    def closing(self) -> float:
        losses = self.contribution_loss + self.investment_loss + self.liability_loss
        return self.expected + losses + self.provisions + self.assumptions

    def followed_by(self, second: "UnfundedChange", rate: float) -> "UnfundedChange":
        """Two years as one. The first year's contributions and losses earn the second's interest."""
        rest = ("opening", "normal_cost", "interest")
        grown = {key: getattr(second, key) + amount * (1 + rate) for key, amount in self if key not in rest}
        moved = self.closing - self.opening - self.normal_cost - self.interest
        return UnfundedChange(
            opening=self.opening,
            normal_cost=self.normal_cost + second.normal_cost,
            interest=self.interest + second.interest - rate * moved,
            **grown,
        )


LossSource = Literal[
    "investment", "contributions", "pay", "retirement", "withdrawal", "disability", "mortality", "cola",
    "new_entrants", "data", "assumptions", "provisions", "unexplained", "cover", "payments", "claims", "trend",
]  # fmt: skip


class RetireeYear(Section):
    """Retirees and beneficiaries, and their yearly pensions, in the year that ends on the date."""

    valuation_date: Date
    added: Money
    added_benefit: Money
    removed: Money
    removed_benefit: Money
    members: Money
    benefit: Money


class Valued(Section):
    """What was valued. Paths are relative to the year-to-year file."""

    plan: str
    census: str | None = None
    """If --census replaced the plan file's own."""
    overrides: dict[str, Any] = Field(default_factory=dict)
    hashes: dict[str, str] = Field(default_factory=dict)


class PriorYear(FundingYear):
    """The figures that a valuation leaves for the next."""

    format: Literal[1] = 1
    name: Name | None = None
    kind: Literal["pension", "retiree_health"] | None = None
    fiscal_year: FiscalYear | None = None
    """The one that the valuation date closes. Stating it says that every year here is a fiscal year."""
    investment_return: YearlyRate
    payroll_growth: YearlyRate | None = None
    cost_method: CostMethod | None = None
    normal_cost: SignedMoney
    timing: Timing | None = None
    """When in the year employers were to pay, if not as they are now."""
    paid_at: Annotated[Number, Field(ge=0, le=2)] | None = None
    """In place of `timing`: the years from the valuation date to the coming year's payment."""
    appropriations: tuple[Appropriation, ...] = ()
    """Under a schedule: those that it set for the years up to the next valuation's."""
    benefit_interest: Share | None = None
    """The part of a year's interest that the coming year's benefit payments were expected to forgo."""
    contribution: Determined | None = None
    unfunded_change: UnfundedChange | None = None
    gain_loss: dict[LossSource, SignedMoney] = Field(default_factory=dict)
    retirees: tuple[RetireeYear, ...] = ()
    frozen: Frozen | None = None
    amortization: AmortizationPeriod | None = None
    bases: tuple[Base, ...] = ()
    deferred_gains: tuple[DeferredGain, ...] = ()
    corridor: Corridor | None = None
    """That the actuarial value was held within, if not as it is now."""
    gasb: PriorGasb | None = None
    history: tuple[FundingYear, ...] = ()
    totals: dict[str, Number] = Field(default_factory=dict)
    by_status: dict[str, dict[str, Number]] = Field(default_factory=dict)
    valued: Valued | None = None

    _file: Any = PrivateAttr(default=None)

    @property
    def file(self) -> Path | None:
        """None for a table typed into the plan file."""
        return self._file

    @property
    def assets_for_funding(self) -> float | None:
        stated = self.actuarial_value_of_assets
        return self.market_value_of_assets if stated is None else stated

    @property
    def to_amortize(self) -> float | None:
        if self.frozen:
            return self.frozen.unfunded_liability
        return None if self.assets_for_funding is None else self.aal - self.assets_for_funding

    @property
    def years_left(self) -> int | None:
        """On the longest base, a surplus apart."""
        return max((base.years_left for base in self.bases if base.name != SURPLUS), default=None)

    @property
    def bases_known(self) -> bool:
        """With nothing to amortize, no bases are all of them."""
        return bool(self.bases) or abs(self.to_amortize or 0.0) < 1

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        problems = Problems()
        check_history([each.valuation_date for each in self.history], self.valuation_date, problems)
        dates = [each.valuation_date for each in self.retirees]
        if len(set(dates)) < len(dates) or any(day > self.valuation_date for day in dates):
            fault = f"A year stands twice, or is later than {self.valuation_date}."
            problems.add("", "retirees", fault, "Give each year up to that date once.")
        balances, owed = sum(base.balance for base in self.bases), self.to_amortize
        if self.bases and owed is not None and abs(balances - owed) > rounding(len(self.bases) + 2):
            problems.add(
                "",
                "bases",
                f"The bases sum to {balances:,.0f}, but the unfunded liability at {self.valuation_date} "
                f"was {owed:,.0f}.",
                f"Give every base's balance on that date: {owed - balances:,.0f} is not accounted for.",
            )
        if self.frozen and self.cost_method not in (None, *SPREAD_GAIN_METHODS):
            problems.add("", "frozen", f"The {self.cost_method} method has no such figures.", "Remove it.")
        problems.refuse_if_any()
        return self
