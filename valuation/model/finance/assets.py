"""The plan's assets: their value today, the year's flows, and how gains and losses are smoothed."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from valuation.model.key_classes import METHOD
from valuation.model.problems import Problems
from valuation.model.section import (
    MOST_MONEY,
    Count,
    Date,
    Money,
    Number,
    Section,
    Share,
    fraction_between,
    refuse,
)

SignedMoney = Annotated[Number, Field(ge=-MOST_MONEY, le=MOST_MONEY)]
Period = Annotated[Count, Field(ge=1, le=100)]
"""Whole years."""
Corridor = tuple[Annotated[Number, fraction_between(0, 1)], Annotated[Number, fraction_between(1, 2)]]
"""The least and the greatest actuarial value, as fractions of the market value."""


class Smoothing(Section):
    """How the actuarial value of assets follows the market value."""

    method: Literal["layers", "share_of_gap", "offsetting", "market"] = "layers"
    years: Period = 5
    """For layers and offsetting: the years over which a gain or loss is recognized."""
    share: Share = 0.2
    """For share_of_gap: the part of the gap to market value that is closed each year."""
    expected_on: Literal["market", "actuarial"] = "market"
    """For layers: the value on which the assumed return is expected."""
    cash_flow_timing: Literal["assumed", "middle"] = "assumed"
    """The interest expected on the year's flows: as the valuation times them, or half a year's, simple."""
    corridor: Corridor | None = None

    @model_validator(mode="after")
    def _keys_fit_the_method(self) -> Self:
        used_by = {"years": ("layers", "offsetting"), "share": ("share_of_gap",), "expected_on": ("layers",)}
        problems = Problems()
        for key, methods in used_by.items():
            if key in self.model_fields_set and self.method not in methods:
                cure = f"Remove it, or set method to {' or '.join(methods)}."
                problems.add("", key, f'Smoothing by "{self.method}" does not use this key.', cure)
        problems.refuse_if_any()
        return self


class DatedFlow(Section):
    date: Date
    amount: SignedMoney
    """Contributions less benefits and expenses."""


class AssetYear(Section):
    """The statement of changes in net position, for the year that ends on the assets' date."""

    opening_market_value: Money
    employer_contributions: Money
    nonemployer_contributions: Money = 0.0
    """Paid on employers' behalf, as by a state."""
    member_contributions: Money = 0.0
    investment_income: SignedMoney
    """Net of investment expenses."""
    benefit_payments: Money
    """Refunds included."""
    implicit_subsidy: SignedMoney | None = None
    """For retiree health: the part of `benefit_payments` that is retirees' claims above their premiums."""
    refunds: Money | None = None
    """The part of `benefit_payments` that was refunds of contributions, to be shown apart."""
    administrative_expenses: Money = 0.0
    other: SignedMoney = 0.0
    covered_payroll: Money | None = None
    """The pay on which the year's contributions were based."""
    determined_contribution: Money | None = None
    """What employers were asked to pay for the year, if not as an earlier valuation set it."""
    dated_flows: tuple[DatedFlow, ...] = ()
    """The net cash flow by date, for the money-weighted return. Left out, it falls at mid-year."""

    @property
    def sponsor_contributions(self) -> float:
        return self.employer_contributions + self.nonemployer_contributions

    @property
    def contributions(self) -> float:
        return self.sponsor_contributions + self.member_contributions

    @property
    def net_cash_flow(self) -> float:
        return self.contributions - self.benefit_payments - self.administrative_expenses + self.other

    @property
    def closing_market_value(self) -> float:
        return self.opening_market_value + self.net_cash_flow + self.investment_income

    def check_against(self, market_value: float, key: str, stated: str = "market_value is") -> None:
        """Refuse a statement that does not end at `market_value`."""
        gap = market_value - self.closing_market_value
        if abs(gap) > rounding(8):
            raise refuse(
                f"The assets do not reconcile: {self.opening_market_value:,.0f} at the start, net cash flow "
                f"of {self.net_cash_flow:,.0f} and investment income of {self.investment_income:,.0f} come "
                f"to {self.closing_market_value:,.0f}, but {stated} {market_value:,.0f}.",
                f"Correct the amounts, or give the difference of {gap:,.0f} under `other`.",
                key,
            )

    @model_validator(mode="after")
    def _refunds_are_a_part(self) -> Self:
        if self.refunds is not None and self.refunds > self.benefit_payments:
            fault = (
                f"Refunds of {self.refunds:,.0f} exceed the benefit_payments of {self.benefit_payments:,.0f}."
            )
            raise refuse(fault, "Count refunds in benefit_payments too.", "refunds")
        return self

    @model_validator(mode="after")
    def _flows_add_up(self) -> Self:
        dated = sum(flow.amount for flow in self.dated_flows)
        if self.dated_flows and abs(dated - self.net_cash_flow) > rounding(len(self.dated_flows) + 6):
            raise refuse(
                f"These sum to {dated:,.0f}, but the year's net cash flow is {self.net_cash_flow:,.0f}.",
                "List every contribution, benefit and expense, and no investment income.",
                "dated_flows",
            )
        return self


def rounding(amounts: int) -> float:
    """How far a sum of so many amounts can be out when each is rounded to the dollar."""
    return (amounts + 1) / 2


class Assets(Section):
    market_value: Money
    actuarial_value: Money | None = None
    """In place of smoothing. With neither, the actuarial value is the market value."""
    smoothing: Annotated[Smoothing | None, METHOD] = None
    year: AssetYear | None = None
    year_before: AssetYear | None = None
    """For a plan valued every second year: the first of the two years since the last valuation."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        problems = Problems()
        if self.smoothing and self.actuarial_value is not None:
            problems.add(
                "",
                "actuarial_value",
                "The actuarial value is both stated here and calculated by [assets.smoothing].",
                "Remove one of them.",
            )
        if self.year:
            with problems.gathering():
                self.year.check_against(self.market_value, "year")
        if self.year_before and not self.year:
            problems.add("", "year", "Only the year before is given.", "Add the year just ended.")
        elif self.year_before and self.year:
            with problems.gathering():
                self.year_before.check_against(
                    self.year.opening_market_value, "year_before", "the next year opens at"
                )
        problems.refuse_if_any()
        return self
