"""The assets on the valuation date: the actuarial value, and the year's returns."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from valuation.funding.smoothing import Smoothed, smooth
from valuation.model.dates import years_until
from valuation.model.finance.assets import AssetYear, Smoothing
from valuation.model.finance.funding import Amortization, Funding
from valuation.model.finance.payment_dates import YEARS_INTO_THE_YEAR
from valuation.model.finance.prior_year import DeferredGain, PriorYear
from valuation.model.fiscal_year import anniversary
from valuation.model.plan import Plan
from valuation.model.roots import solve

_LONGEST_RECOGNITION = 90
_PAID_AT_START = {"annual": 1.0, "monthly": 13 / 24, "monthly_in_arrears": 11 / 24}


@dataclass(frozen=True)
class InterestOnFlows:
    """What the year's flows would have earned by its end at last year's assumed return."""

    on_contributions: float
    """Net of expenses and other flows."""
    on_benefit_payments: float
    """Forgone, so positive."""
    per_employer_dollar: float

    @property
    def net(self) -> float:
        return self.on_contributions - self.on_benefit_payments


@dataclass(frozen=True)
class AssetValues:
    smoothed: Smoothed
    year: AssetYear | None = None
    opening: Smoothed | None = None
    """Last year's, if there is a prior year."""
    interest: InterestOnFlows | None = None
    market_return: float | None = None
    actuarial_return: float | None = None
    money_weighted_return: float | None = None

    @property
    def market_value(self) -> float:
        return float(self.smoothed.market_value)

    @property
    def actuarial_value(self) -> float:
        return float(self.smoothed.actuarial_value)

    @property
    def deferred_gains(self) -> tuple[DeferredGain, ...]:
        layers = zip(self.smoothed.deferred, self.smoothed.years_left, strict=True)
        return tuple(DeferredGain(amount=float(each), years_left=int(left)) for each, left in layers if each)


def actuarial_value_of_assets(plan: Plan) -> float | None:
    """Smoothed, or as stated, or else the market value. None for a plan without assets."""
    return value_assets(plan).actuarial_value if plan.assets else None


def first_of_two_years(plan: Plan) -> Plan | None:
    """The plan as it stood a year ago, if it was last valued two years ago."""
    assets = plan.assets
    if not (plan.prior and assets and assets.year and assets.year_before):
        return None
    then = {"market_value": assets.year.opening_market_value, "year": assets.year_before}
    assets = assets.model_copy(update=then | {"actuarial_value": None, "year_before": None})
    return plan.model_copy(update={"valuation_date": anniversary(plan.valuation_date, -1), "assets": assets})


def value_assets(plan: Plan) -> AssetValues:
    assets, prior = plan.assets, plan.prior
    if assets is None:
        raise ValueError("The plan has no assets.")
    smoothed, year = Smoothed.starting(assets.market_value, assets.actuarial_value), assets.year
    if year is None:
        return AssetValues(smoothed)

    opening = interest = actuarial_return = None
    if prior and prior.assets_for_funding is not None:
        layers = sorted(prior.deferred_gains, key=lambda layer: layer.years_left)
        opening = Smoothed(
            year.opening_market_value,
            prior.assets_for_funding,
            np.array([layer.amount for layer in layers], dtype=float),
            np.array([layer.years_left for layer in layers], dtype=int),
        )
        if off_year := first_of_two_years(plan):
            opening = value_assets(off_year).smoothed
        interest = interest_on_flows(plan, prior, year)
        if settings := assets.smoothing:
            expected = interest.net if settings.cash_flow_timing == "assumed" else None
            smoothed = smooth(
                settings, opening, assets.market_value, year.net_cash_flow, prior.investment_return, expected
            )
        actuarial_return = simple_return(
            opening.actuarial_value, smoothed.actuarial_value, year.net_cash_flow
        )
    return AssetValues(
        smoothed,
        year,
        opening,
        interest,
        simple_return(year.opening_market_value, assets.market_value, year.net_cash_flow),
        actuarial_return,
        years_money_weighted_return(year, assets.market_value, plan.valuation_date),
    )


def gains_to_come(plan: Plan, assets: AssetValues) -> tuple[float, ...]:
    """By year, what the actuarial value gains on the assumed return while the market value earns just that."""
    rate, now = plan.economy.investment_return, assets.smoothed
    gains: list[float] = []
    settings = (plan.assets and plan.assets.smoothing) or Smoothing(method="market")
    while abs(now.market_value - now.actuarial_value) >= 0.5 and len(gains) < _LONGEST_RECOGNITION:
        # The year's income is paid out, so that the market value stays in scale with the corridor.
        later = smooth(settings, now, now.market_value, -now.market_value * rate, rate, 0.0)
        gains.append(
            float(later.actuarial_value + now.market_value * rate - now.actuarial_value * (1 + rate))
        )
        now = later
    return tuple(gains)


def last_paid_at(settings: Amortization, prior: PriorYear) -> float:
    """When employers were to pay in the year just ended: as last year's file says, or else as they do now."""
    if prior.paid_at is not None:
        return prior.paid_at
    if prior.timing:
        return YEARS_INTO_THE_YEAR[prior.timing]
    return settings.dated(prior.valuation_date, prior.investment_return).paid_at


def interest_on_flows(plan: Plan, prior: PriorYear, year: AssetYear) -> InterestOnFlows:
    """Each flow timed as the valuation assumed it, so that a year which goes as assumed shows no gain.

    The funding policy says when employers pay, and when members' contributions and expenses fall.
    """
    rate = prior.investment_return
    funding = plan.funding or Funding()
    paid_at = last_paid_at(funding.amortization, prior)
    through_the_year = year.member_contributions - year.administrative_expenses + year.other
    forgone = (
        _PAID_AT_START[plan.method.payments] if prior.benefit_interest is None else prior.benefit_interest
    )
    per_dollar = (1 + rate) ** (1 - paid_at) - 1
    return InterestOnFlows(
        year.sponsor_contributions * per_dollar
        + through_the_year * ((1 + rate) ** (1 - funding.members_pay_at) - 1),
        year.benefit_payments * rate * forgone,
        per_dollar,
    )


def simple_return(opening: float, closing: float, net_cash_flow: float) -> float | None:
    """Income over the mean amount invested, with the cash flow at mid-year: 2I / (A + B - I)."""
    invested = opening + net_cash_flow / 2
    return float((closing - opening - net_cash_flow) / invested) if invested > 0 else None


def money_weighted_return(
    opening: float, closing: float, flows: Sequence[tuple[float, float]]
) -> float | None:
    """The internal rate of return. Each flow is an amount and the years for which it was invested."""

    def surplus(rate: float) -> float:
        return opening * (1 + rate) + sum(amount * (1 + rate) ** years for amount, years in flows) - closing

    # Outflows can give a second root near -100%, so the search starts close to the usual returns.
    for low, high in ((-0.5, 1.0), (-0.99, 100.0)):
        if surplus(low) * surplus(high) < 0:
            return solve(surplus, low, high)
    return None


def years_money_weighted_return(year: AssetYear, closing: float, end: date) -> float | None:
    flows = [(flow.amount, -years_until(flow.date, end, end=True)) for flow in year.dated_flows]
    return money_weighted_return(year.opening_market_value, closing, flows or [(year.net_cash_flow, 0.5)])
