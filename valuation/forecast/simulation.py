"""One policy, year by year, on many paths at once."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from valuation.forecast import side_accounts
from valuation.forecast.contributions import contributions
from valuation.forecast.indexation import Flows, Levels, flows, next_levels, owed
from valuation.forecast.liabilities import accumulated, mvl_factor
from valuation.forecast.opening import Opening
from valuation.forecast.paths import Paths, ratio
from valuation.forecast.policy import supplementary
from valuation.forecast.side_accounts import Account
from valuation.funding.smoothing import Amount, Smoothed, smooth
from valuation.funding.year import Standing
from valuation.model.arrays import Floats
from valuation.model.finance.funding import BaseSource
from valuation.model.forecast.draws import Draws
from valuation.model.forecast.policy import Policy

ROUNDING = 1e-9
"""A shortfall of less than this share of the liability is not depletion."""


@dataclass(frozen=True)
class _State:
    """What one year hands to the next."""

    assets: Smoothed
    standing: Standing
    accounts: list[Account]
    last_rate: Amount
    losses: dict[BaseSource, Amount]
    """Of the year just ended."""
    depleted: Amount = False


def simulate(opening: Opening, policy: Policy, draws: Draws, weights: tuple[float, ...] = (1.0,)) -> Paths:
    """`policy` is a completed one."""
    assert policy.discount_rate is not None
    liabilities = opening.liabilities[policy.discount_rate]
    returns = draws.portfolio(weights)
    account = policy.side_account
    state = _State(
        assets=opening.assets,
        standing=opening.standing if policy.amortization == opening.funding.amortization else opening.afresh,
        accounts=[Account(account.balance, account.years)] if account else [],
        last_rate=policy.prior_employer_rate,
        losses={},
    )
    levels = Levels()
    history: dict[str, list[Amount]] = defaultdict(list)
    for t in range(liabilities.years + 1):
        now = owed(liabilities, t, levels)
        if t and draws.rate_shifts is not None and liabilities.mvl_response is not None:
            now = replace(
                now, mvl=now.mvl * mvl_factor(liabilities.mvl_response[t], draws.rate_shifts[t - 1])
            )
        record = vars(now) | {
            "market_value_of_assets": state.assets.market_value,
            "actuarial_value_of_assets": state.assets.actuarial_value,
            "side_account": sum(each.balance for each in state.accounts),
        }
        if t < liabilities.years:
            funded_ratio = ratio(state.assets.actuarial_value, now.aal, np.inf)
            state, paid = _year(opening, policy, t, state, now.aal, flows(liabilities, t, levels), returns[t])
            record |= paid
            if draws.inflation is not None or policy.cola:
                rise = opening.inflation if draws.inflation is None else draws.inflation[t]
                levels = next_levels(
                    liabilities, t, levels, rise, opening.inflation, policy.cola, funded_ratio
                )
        for name, amount in record.items():
            history[name].append(amount)
    arrays = {name: _stacked(amounts, draws.paths) for name, amounts in history.items()}
    final_aal = owed(opening.assumed, liabilities.years, levels).aal
    return Paths(liabilities.rated_years, final_aal, returns=returns, **arrays)


def _year(
    opening: Opening, policy: Policy, t: int, state: _State, aal: Amount, year: Flows, earned: Floats
) -> tuple[_State, dict[str, Amount]]:
    """The state at t + 1, and what was paid on the way."""
    assert policy.amortization and policy.smoothing and policy.discount_rate is not None
    rate, paid_at = policy.discount_rate, policy.amortization.paid_at

    # Lump sums and supplementary contributions come first, so that what they pay off is not also amortized.
    opened = side_accounts.deposits(policy, t)
    lump_sums = sum(each.amount for each in policy.lump_sums if each.year == t + 1)
    paid_in = lump_sums - sum(each.balance for each in opened)
    top_up = supplementary(policy.solvency_trigger, state.assets.market_value + paid_in, aal)
    paid_in = paid_in + top_up
    assets = replace(
        state.assets,
        market_value=state.assets.market_value + paid_in,
        actuarial_value=state.assets.actuarial_value + paid_in,
    )
    losses = state.losses.copy()
    losses["contributions"] = losses.get("contributions", 0.0) - paid_in
    due = contributions(opening, policy, t, assets, aal, year, state.standing, losses, state.last_rate)

    growth = _Growth(earned, paid_at, opening.members_pay_at)
    accounts, credit = state.accounts + opened, 0.0
    if accounts:
        accounts = side_accounts.grown(accounts, (1 + earned) / growth.from_employer)
        accounts, credit = side_accounts.draw_installments(
            accounts, due.employer, t, rate, opening.payroll_growth
        )

    others = due.member - due.expenses
    cash_flow = due.employer + others - year.payments
    market_value = assets.market_value * (1 + earned) + growth.of_flows(due.employer, others, year)
    shortfall = pay_as_you_go = np.zeros(len(earned))
    if np.any(state.depleted) or (market_value < 0).any():
        # A fund that is already empty passes its money straight through, and earns nothing.
        empty = state.depleted & (assets.market_value == 0)
        market_value = np.where(empty, cash_flow, market_value)
        shortfall = np.maximum(-market_value, 0) / np.where(empty, 1, growth.from_employer)
        accounts, rescued = side_accounts.draw_all(accounts, shortfall)
        lacking = shortfall - rescued
        pay_as_you_go = np.where(lacking > ROUNDING * opening.assumed.aal.max(), lacking, 0)
        market_value, cash_flow = np.maximum(market_value, 0), cash_flow + shortfall

    assumed = _Growth(rate, paid_at, opening.members_pay_at)
    expected = assumed.of_flows(due.employer + shortfall, others, year)
    interest = expected - cash_flow if policy.smoothing.cash_flow_timing == "assumed" else None
    following = smooth(policy.smoothing, assets, market_value, cash_flow, rate, interest)
    if (depleted := shortfall > 0).any():
        # Gains and losses on a fund that is gone are not left to be recognized.
        value, deferred = following.actuarial_value * ~depleted, following.deferred * ~depleted[:, None]
        following = replace(following, actuarial_value=value, deferred=deferred)
    losses = {
        "investment": assets.actuarial_value * (1 + rate) + expected - following.actuarial_value,
        "contributions": (due.shortfall - shortfall) * assumed.from_employer,
    }
    accounts = side_accounts.grown(accounts, growth.from_employer)
    return _State(following, due.standing, accounts, due.rate_before_holidays, losses, depleted), {
        "payroll": year.payroll,
        "normal_cost": year.normal_cost,
        "benefit_payments": year.payments,
        "expenses": due.expenses,
        "member_contributions": due.member,
        "determined_contribution": due.determined,
        "regular_contributions": due.employer - credit,
        "supplementary_contributions": top_up,
        "pay_as_you_go_contributions": pay_as_you_go,
        "lump_sums": lump_sums,
    }


class _Growth:
    """What a dollar grows to by the year's end, from the days on which employers and members pay."""

    def __init__(self, rate: Amount, employer_at: float, members_at: float) -> None:
        self.rate = rate
        self.from_employer = (1 + rate) ** (1 - employer_at)
        self.from_members = (
            self.from_employer if members_at == employer_at else (1 + rate) ** (1 - members_at)
        )

    def of_flows(self, employer: Amount, others: Amount, year: Flows) -> Amount:
        paid = accumulated(year.payments, year.payments_at_end, self.rate)
        return employer * self.from_employer + others * self.from_members - paid


def _stacked(amounts: list[Amount], paths: int) -> Floats:
    """By year and path. What is the same on every path is held once."""
    if not any(np.ndim(each) for each in amounts):
        return np.broadcast_to(np.array(amounts, dtype=float)[:, None], (len(amounts), paths))
    stacked = np.empty((len(amounts), paths))
    for t, each in enumerate(amounts):
        stacked[t] = each
    return stacked
