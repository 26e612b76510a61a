"""One active member's pay and accounts, year by year."""

from contextlib import suppress
from functools import cache
from math import inf

from valuation.audit.amounts import OnRecord
from valuation.audit.bases import in_year
from valuation.audit.interpreter import NoValue
from valuation.audit.rounding import end_of, half_up
from valuation.audit.rules import Key, Moment
from valuation.model.formulas.formula import Stated

BALANCE, CASH_BALANCE = "the contribution balance", "the cash balance account"


class Earnings:
    """From today on or, for entry age's `replay`, from entry on with no use of the census's history."""

    def __init__(self, today: Moment, replay: bool = False) -> None:
        self.today, self.member, self.tier, self.replay = today, today.member, today.tier, replay
        self.entry = -half_up(self.member.column("service"))
        self.most_service = self.last_year = inf
        if self.tier.frozen_on:
            self.most_service = max(0.0, self.member.service_on(end_of(self.tier.frozen_on)))
            self.last_year = half_up(end_of(self.tier.frozen_on) - self.member.today)
        self.on_scale, self.average = cache(self._on_scale), cache(self._average)
        self.pay, self.account = cache(self._pay), cache(self._account)

    def _increase(self, t: int) -> float:
        return self.today.working_on(t).rate(self.member.group.salary_increase)

    def _on_scale(self, t: int) -> float:
        method, salary = self.member.plan.method, self.member.column("salary")
        if t > 0:
            return self.on_scale(t - 1) * (1 + self._increase(t - 1))
        if t < 0:
            return self.on_scale(t + 1) / (1 + self._increase(t))
        if method.months_to_pay_rise is not None:
            return salary * (1 + (1 - method.months_to_pay_rise / 12) * self._increase(-1))
        return salary * (1 + self._increase(-1)) if method.salary_year == "past" else salary

    def _pay(self, t: int, actual: bool = False) -> float:
        """The pay that counts in year t. `actual` takes the census's history where it has one."""
        pay = self.member.record.get(f"pay_{-t}") if actual and not self.replay else None
        pay = self.on_scale(t) if pay is None else pay
        if self.tier.pay_cap is None:
            return pay
        return min(
            pay, self.today.working_on(t).rate(self.tier.pay_cap) * (1 + self.tier.pay_cap_growth) ** t
        )

    def _average(self, years: int, before: int) -> float:
        """Over the years since entry, if those are fewer. Until one has passed, the pay of the year before entry."""
        if before <= self.entry:
            return self.pay(self.entry - 1, True)
        counted = range(max(before - years, self.entry), before)
        return sum(self.pay(t, True) for t in counted) / len(counted)

    def terms_of(self, account: str) -> tuple[Key, Stated]:
        """Its credit, as a share of pay, and its interest. A further account goes by its name."""
        if account == BALANCE:
            return self.tier.member_contribution, self.tier.credited_interest
        if account != CASH_BALANCE:
            return self.tier.accounts[account].pay_credit, self.tier.accounts[account].interest
        terms = self.tier.cash_balance
        return (terms.pay_credit, terms.interest_credit) if terms else (0.0, 0.0)

    def credit(self, account: str, t: int) -> float:
        if t >= self.last_year:
            return 0.0
        return self.today.working_on(t).rate(self.terms_of(account)[0]) * self.pay(t)

    def _account(self, account: str, t: int) -> float:
        if t == 0 and not self.replay:
            with suppress(NoValue):
                return self._in_census(account)
        if t == self.entry:
            return 0.0
        interest = in_year(self.terms_of(account)[1], self.member.life.year + t - 1)
        return (self.account(account, t - 1) + self.credit(account, t - 1)) * (1 + interest)

    def _in_census(self, account: str) -> float:
        if account == BALANCE:
            return self.member.column("contribution_balance")
        if account == CASH_BALANCE:
            return self.member.column("account_balance") if self.tier.cash_balance else 0.0
        if (stated := self.tier.accounts[account].balance) is None:
            raise NoValue("the account has no balance")
        return OnRecord(self.today, self.today.age).read(stated)
