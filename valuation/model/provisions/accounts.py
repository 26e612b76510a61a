"""Contributions and accounts: what is credited, the interest, and what is refunded."""

from typing import Annotated, Literal

from valuation.model.formulas import phrases
from valuation.model.formulas.facts import AGE, record
from valuation.model.formulas.formula import (
    Amount,
    AnnuityFactor,
    Interest,
    Load,
    Probability,
    RecordAmount,
    Stated,
    Tabled,
    formula_or,
)
from valuation.model.formulas.nodes import NO_VALUE, ZERO, Node, greatest, node
from valuation.model.formulas.vocabulary import Use
from valuation.model.key_classes import DATA
from valuation.model.provisions.benefit import Benefit, Kind
from valuation.model.provisions.increases import growth, interest_at
from valuation.model.provisions.scope import Meanings, Scope
from valuation.model.section import Number, Section, fraction_between, refuse
from valuation.model.words import name, sentences


def _account(scope: Scope, credit: Stated | Tabled, interest: Stated, opening: Node) -> Node:
    """Where `opening` has no value, the account is built up from 0 at entry."""
    return node("account", scope.read(credit) * scope("still_accrues"), opening, value=interest_at(interest))


def _bought(scope: Scope, account: Node, interest: Stated, factors: Tabled | None) -> Node:
    """The pension that an account buys at the start age, with interest until then."""
    start = scope.at(scope.start_age)
    price = start("normal_form_price") if factors is None else start.read(factors)
    return account * (growth(interest_at(interest), AGE, scope.start_age) / price)


def _conversion(factors: Tabled | None) -> str:
    return f"with {phrases.factor(factors)}" if factors else "of equal actuarial value"


class CashBalance(Section):
    """An account that is credited with a share of pay and with interest, then turned into a pension."""

    pay_credit: Probability
    """All that is credited, the member's contribution included."""
    interest_credit: Interest
    annuity_factors: AnnuityFactor | None = None
    """The price of 1 a year, by age. Left out, it comes from the tier's `equivalence`."""
    with_formula: Literal["greater", "sum"] = "greater"

    def balance(self, scope: Scope) -> Node:
        return _account(scope, self.pay_credit, self.interest_credit, record("account_balance"))

    def pension(self, scope: Scope) -> Node:
        return _bought(scope, scope("account"), self.interest_credit, self.annuity_factors)

    def words(self, has_formula: bool) -> str:
        both = "both pensions are paid" if self.with_formula == "sum" else "the greater pension is paid"
        return sentences(
            f"a cash balance account is credited with {phrases.rate(self.pay_credit, 'a share')} of pay and with "
            f"{phrases.rate(self.interest_credit)} interest, and is turned into a pension "
            f"{_conversion(self.annuity_factors)}",
            has_formula and both,
        )


class MoneyMatch(Section):
    """The contribution balance, matched and turned into a pension, if that beats the formula."""

    match: Annotated[Stated, formula_or(Annotated[Number, fraction_between(0, 5)], Use.RATE, 0, 5)]
    annuity_factors: AnnuityFactor | None = None

    def pension(self, scope: Scope, interest: Stated) -> Node:
        return _bought(scope, scope("balance"), interest, self.annuity_factors) * (1 + scope.read(self.match))

    def words(self) -> str:
        return (
            f"the contribution balance, matched at {phrases.rate(self.match)} and turned into a pension "
            f"{_conversion(self.annuity_factors)}, is paid if that is more"
        )


class Account(Section):
    """A further account, which formulas read as account.NAME. It pays nothing by itself."""

    pay_credit: Probability | None = None
    interest: Interest = 0.0
    balance: Annotated[RecordAmount | None, DATA] = None
    """On the valuation date. Left out, it is built up from 0 at entry."""

    def words(self) -> str:
        return (
            f"credited with {phrases.rate(self.pay_credit or 0.0, 'a share')} of pay and "
            f"{phrases.rate(self.interest)} interest, from "
            + ("nothing at entry" if self.balance is None else f"{phrases.dollars(self.balance)} today")
        )


class AccountKeys(Section):
    member_contribution: Load = 0.0
    credited_interest: Interest = 0.0
    refund: Amount | None = None
    """What is paid on withdrawal and on death in place of the contribution balance."""
    cash_balance: CashBalance | None = None
    money_match: MoneyMatch | None = None
    accounts: dict[str, Account] = {}

    def account_meanings(self) -> Meanings:
        return {
            "balance": lambda scope: _account(
                scope.at(AGE),
                self.member_contribution,
                self.credited_interest,
                record("contribution_balance"),
            ),
            "account": lambda scope: self.cash_balance.balance(scope.at(AGE)) if self.cash_balance else ZERO,
            "named_account": self._named,
            "refund": self._refund,
        }

    def _named(self, scope: Scope, key: str) -> Node:
        if key not in self.accounts:
            fault = f"A formula reads account.{key}, which this tier does not have."
            raise refuse(fault, "Add it.", f"tiers.{scope.tier_name}.accounts")
        terms, today = self.accounts[key], scope.at(AGE)
        opening = today.meaning(balance=record("contribution_balance")).read(terms.balance, NO_VALUE)
        return _account(today, terms.pay_credit or 0.0, terms.interest, opening)

    def _refund(self, scope: Scope) -> list[Benefit]:
        """The balance, or the vested part of a cash balance account if that is more."""
        amount = scope.read(self.refund, scope("balance"))
        if self.cash_balance and self.refund is None:
            amount = greatest(amount, scope("account") * scope("vested"))
        return [Benefit(Kind.REFUND, "Refund", amount)]

    @property
    def has_refund(self) -> bool:
        return bool(self.member_contribution or self.cash_balance or self.refund)

    def refund_words(self) -> str:
        if self.refund is not None:
            return f"a refund of {phrases.dollars(self.refund)}"
        return "the contribution balance" + " (or the vested cash balance account, if more)" * bool(
            self.cash_balance
        )

    def contribution_words(self) -> str:
        interest = phrases.rate(self.credited_interest) if self.credited_interest else "no"
        return sentences(
            (self.member_contribution or self.credited_interest)
            and f"{phrases.rate(self.member_contribution)} of pay, credited with {interest} interest",
            *(f"the account “{name(key)}” is {account.words()}" for key, account in self.accounts.items()),
        )
