"""Money that an employer holds beside the fund, and draws on to pay its contributions."""

from dataclasses import dataclass

import numpy as np

from valuation.funding.amortization import annuity
from valuation.funding.smoothing import Amount
from valuation.model.forecast.policy import Policy


@dataclass(frozen=True)
class Account:
    balance: Amount
    ends: int
    """The time by which it is meant to be spent."""


def deposits(policy: Policy, t: int) -> list[Account]:
    """The accounts opened at t by lump sums."""
    return [
        Account(lump_sum.amount, t + lump_sum.side_account_years)
        for lump_sum in policy.lump_sums
        if lump_sum.year == t + 1 and lump_sum.side_account_years
    ]


def grown(accounts: list[Account], factor: Amount) -> list[Account]:
    return [Account(each.balance * factor, each.ends) for each in accounts]


def draw_installments(
    accounts: list[Account], most: Amount, t: int, rate: float, growth: float
) -> tuple[list[Account], Amount]:
    """Each account pays the level share of payroll that would spend it on time, up to `most` in all."""
    wanted = [each.balance / annuity(max(each.ends - t, 1), rate, growth, 0.0) for each in accounts]
    return _draw(accounts, wanted, most)


def draw_all(accounts: list[Account], most: Amount) -> tuple[list[Account], Amount]:
    return _draw(accounts, [each.balance for each in accounts], most)


def _draw(accounts: list[Account], wanted: list[Amount], most: Amount) -> tuple[list[Account], Amount]:
    left, drawn = [], 0.0
    for account, amount in zip(accounts, wanted, strict=True):
        amount = np.minimum(amount, most - drawn)
        left.append(Account(account.balance - amount, account.ends))
        drawn = drawn + amount
    return left, drawn
