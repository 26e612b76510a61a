"""A policy's rules for one year. Amounts are as of the day on which contributions are paid."""

import numpy as np

from valuation.forecast.opening import Opening
from valuation.funding.smoothing import Amount
from valuation.model.finance.funding import WHEN_PAID
from valuation.model.forecast.policy import CostSharing, Holiday, Policy, SolvencyTrigger
from valuation.model.section import refuse


def completed(policy: Policy, opening: Opening) -> Policy:
    """The policy with what it leaves out taken from the plan."""
    funding = opening.funding
    contribution, rate = policy.contribution, policy.employer_rate
    if contribution is None:
        if rate is None and policy.amortization is None:
            rate = funding.statutory_employer_rate
        contribution = "determined" if rate is None else "fixed"
    amortization = funding.amortization
    if policy.amortization:
        stated = policy.amortization.model_fields_set
        lags = {"lag", "lag_months"}
        unstated = set(WHEN_PAID) - stated - (lags if stated & lags else set())
        amortization = policy.amortization.model_copy(
            update={key: getattr(amortization, key) for key in unstated}
        ).dated(opening.valuation_date, opening.investment_return)
        if amortization.growth_limit:
            fault = "A forecast does not know the payroll's past growth."
            raise refuse(fault, "Give the limited rate as `growth`.", "forecast.policies")
    plans_own = {
        "smoothing": opening.smoothing,
        "discount_rate": opening.investment_return,
        "expected_return": opening.investment_return,
        "overriding_minimum": funding.overriding_minimum and contribution == "determined",
    }
    return policy.model_copy(
        update={key: value for key, value in plans_own.items() if getattr(policy, key) is None}
        | {"contribution": contribution, "employer_rate": rate, "amortization": amortization}
    )


def fixed_rate(policy: Policy, t: int) -> float:
    return policy.fixed_rates[min(t, len(policy.fixed_rates) - 1)]


def members_share(sharing: CostSharing, own: Amount, total: Amount, cost: Amount, payroll: Amount) -> Amount:
    """What members pay in place of their `own` contributions. `total` less `cost` is the amortization."""
    shared = sharing.share * total if sharing.of == "total" else own + sharing.share * (total - cost)
    return np.clip(shared, sharing.floor * payroll, sharing.cap * payroll)


def within_limits(policy: Policy, amount: Amount, last_rate: Amount, payroll: Amount, cost: Amount) -> Amount:
    """Limits on the yearly change apply first, then the floor, then the cap. `cost` is the employer's normal
    cost with expenses."""
    if last_rate is not None and policy.max_increase is not None:
        amount = np.minimum(amount, (last_rate + policy.max_increase) * payroll)
    if last_rate is not None and policy.max_decrease is not None:
        amount = np.maximum(amount, (last_rate - policy.max_decrease) * payroll)
    if policy.floor is not None:
        amount = np.maximum(amount, cost if policy.floor == "normal_cost" else policy.floor * payroll)
    if policy.cap is not None:
        amount = np.minimum(amount, policy.cap * payroll)
    return np.maximum(amount, 0.0)


def share_due(holidays: tuple[Holiday, ...], t: int, funded_ratio: Amount) -> Amount:
    """The part of the employer's contribution that is still due: the least that any holiday leaves."""
    share: Amount = 1.0
    for holiday in holidays:
        if not holiday.years or t + 1 in holiday.years:
            applies = True if holiday.above is None else funded_ratio > holiday.above
            share = np.where(applies, np.minimum(share, holiday.share), share)
    return share


def supplementary(trigger: SolvencyTrigger | None, market_value: Amount, aal: Amount) -> Amount:
    if trigger is None:
        return 0.0
    return (market_value < trigger.below * aal) * trigger.share * (trigger.restore_to * aal - market_value)
