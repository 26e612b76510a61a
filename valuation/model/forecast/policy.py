"""A funding policy to be tried: what is paid in, by whom, and what changes with the funded ratio."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from valuation.model.assumptions.market import check_weights
from valuation.model.finance.assets import Period, Smoothing
from valuation.model.finance.funding import Amortization
from valuation.model.forecast.returns import FutureYear
from valuation.model.problems import Problems
from valuation.model.section import Flag, Money, Number, Section, Share, YearlyRate, fraction_between, refuse

PayrollRate = Annotated[Number, fraction_between(0, 2)]
FundedRatio = Annotated[Number, fraction_between(0, 3)]


class Holiday(Section):
    """Years in which the employer pays only `share` of its contribution."""

    above: FundedRatio | None = None
    years: tuple[FutureYear, ...] = ()
    share: Share = 0.0

    @model_validator(mode="after")
    def _says_when(self) -> Self:
        if self.above is None and not self.years:
            raise refuse("It is not said when the holiday falls.", "Add above (a funded ratio) or years.")
        return self


class CostSharing(Section):
    """Members pay `share` of the amortization payment on top of their rate, or of the total in its place."""

    share: Share
    of: Literal["amortization", "total"] = "amortization"
    floor: Share = 0.0
    """The least rate that members pay in all."""
    cap: Share = 1.0

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        _check_order(self.floor, self.cap, "floor", "cap")
        return self


class ColaRule(Section):
    """While the funded ratio is in this range, pensions rise by `share` of their COLA, plus `extra`."""

    below: FundedRatio | None = None
    above: FundedRatio | None = None
    share: Share = 1.0
    extra: Annotated[Number, fraction_between(0, 0.1)] = 0.0

    @model_validator(mode="after")
    def _says_when_and_what(self) -> Self:
        if self.below is None and self.above is None:
            raise refuse("It is not said when the rule applies.", "Add below or above, a funded ratio.")
        if not {"share", "extra"} & self.model_fields_set:
            raise refuse("The rule changes nothing.", "Add share or extra.")
        _check_order(self.above, self.below, "above", "below")
        return self


class SolvencyTrigger(Section):
    """Below this funded ratio at market value, the employer pays in `share` of the way to `restore_to`."""

    below: FundedRatio
    restore_to: FundedRatio = 1.0
    share: Share = 1.0

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        _check_order(self.below, self.restore_to, "below", "restore_to")
        return self


class SideAccount(Section):
    """Money held beside the fund today. It earns the fund's return and pays part of the employer's bill."""

    balance: Money
    years: Period = 20


class LumpSum(Section):
    """Paid by the employer at the start of `year`: into the fund, or into a side account."""

    year: FutureYear
    amount: Money
    side_account_years: Period | None = None


class Policy(Section):
    """What it leaves out is as the plan's own [funding] and [assets] sections have it."""

    contribution: Literal["determined", "fixed", "rollover"] | None = None
    """Left out: fixed with an `employer_rate`, determined with an `amortization`, else as the plan pays."""
    employer_rate: PayrollRate | tuple[PayrollRate, ...] | None = None
    """The fixed employer rate. In a list, a rate for each year; the last one holds."""
    share: Annotated[Number, fraction_between(0, 2)] = 1.0
    """The part of that contribution that is paid."""
    amortization: Amortization | None = None
    smoothing: Smoothing | None = None
    discount_rate: YearlyRate | None = None
    """The rate at which liabilities are valued, if not the assumed return."""
    expected_return: YearlyRate | None = None
    """The return that debt rollover counts on, if not the assumed return."""
    floor: PayrollRate | Literal["normal_cost"] | None = None
    cap: PayrollRate | None = None
    max_increase: PayrollRate | None = None
    max_decrease: PayrollRate | None = None
    prior_employer_rate: PayrollRate | None = None
    """Last year's employer rate, from which the first year's change is limited."""
    holidays: tuple[Holiday, ...] = ()
    overriding_minimum: Flag | None = None
    cost_sharing: CostSharing | None = None
    cola: tuple[ColaRule, ...] = ()
    """The first rule that applies is used."""
    solvency_trigger: SolvencyTrigger | None = None
    side_account: SideAccount | None = None
    lump_sums: tuple[LumpSum, ...] = ()
    weights: dict[str, Share] | None = None
    """The asset mix, if not that of the classes. A class left out gets none."""

    @property
    def fixed_rates(self) -> tuple[float, ...]:
        """By year; the last one holds."""
        return self.employer_rate if isinstance(self.employer_rate, tuple) else (self.employer_rate or 0.0,)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        problems = Problems()
        if self.employer_rate is not None and self.contribution not in (None, "fixed"):
            fault = f'A contribution that is "{self.contribution}" has no fixed rate.'
            problems.add("", "employer_rate", fault, 'Remove it, or set contribution = "fixed".')
        if self.employer_rate == () or (self.employer_rate is None and self.contribution == "fixed"):
            problems.add("", "employer_rate", "The fixed rate is missing.", "Give a share of payroll.")
        if self.expected_return is not None and self.contribution != "rollover":
            cure = 'Remove it, or set contribution = "rollover".'
            problems.add("", "expected_return", "Only debt rollover uses this key.", cure)
        if self.prior_employer_rate is not None and self.max_increase is None and self.max_decrease is None:
            cure = "Remove it, or add max_increase or max_decrease."
            problems.add("", "prior_employer_rate", "Only a limit on yearly change uses this key.", cure)
        with problems.gathering():
            _check_order(None if isinstance(self.floor, str) else self.floor, self.cap, "floor", "cap")
        if self.weights is not None:
            with problems.gathering():
                check_weights(self.weights.values(), "weights")
        problems.refuse_if_any()
        return self


def _check_order(low: float | None, high: float | None, low_key: str, high_key: str) -> None:
    if low is not None and high is not None and low > high:
        raise refuse(f"{low:g} is more than {high_key}, which is {high:g}.", "Change one of them.", low_key)
