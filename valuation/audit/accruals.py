"""What an active member has earned at an exit: service, pay, accounts and the tier's pension."""

from dataclasses import dataclass, replace
from functools import cached_property
from math import inf

from valuation.audit.amounts import OF_THE_PENSION, STARRED, Amounts, uses
from valuation.audit.bases import interest_over
from valuation.audit.interpreter import NoValue, word_in
from valuation.audit.pay import BALANCE, CASH_BALANCE, Earnings
from valuation.audit.rounding import end_of, half_up, start_of
from valuation.audit.rules import Key
from valuation.model.assumptions.rates import RateTable
from valuation.model.formulas.formula import Stated
from valuation.model.formulas.nodes import Node
from valuation.model.provisions.pension import Band, UnitFormula
from valuation.model.provisions.tier import Tier


def _earns(formula: UnitFormula) -> bool:
    return bool(formula.multiplier or formula.dollars_per_year or formula.bands or formula.flat_pension)


def has_formula(tier: Tier) -> bool:
    stated = tier.pension is not None or tier.frozen_pension is not None
    return stated or any(map(_earns, (tier, *tier.other_formulas)))


@dataclass(frozen=True)
class Accruals(Amounts):
    """Service and pay count up to time `date`: the exit or, under unit credit, the accrual date if that is earlier.

    With `frozen_alone` there is no service, pay or balance, but only the tier's `frozen_pension`. `load` multiplies
    service, and `as_if` is service that takes the place of the member's.
    """

    earnings: Earnings
    date: int
    frozen_alone: bool = False
    load: float = 1.0
    as_if: float | None = None

    # Service

    @property
    def service(self) -> float:
        if self.as_if is not None:
            return self.as_if * self.load
        counted = min(self.now.at(self.date, self.date).service, self.earnings.most_service)
        return 0.0 if self.frozen_alone else counted * self.load

    def service_before(self, day: float) -> float:
        return min(self.service, max(0.0, self.now.member.service_on(day)) * self.load)

    @cached_property
    def earned(self) -> float:
        if self.as_if is not None:
            return 1.0
        if self.now.service:
            return self.service / self.load / self.now.service
        frozen_on = self.now.tier.frozen_on
        hired_after_freeze = frozen_on and self.now.member.service_on(end_of(frozen_on)) < -1e-9
        return 0.0 if hired_after_freeze or self.frozen_alone else 1.0

    @property
    def cola_share(self) -> float:
        cola = self.now.tier.cola
        if cola is None or cola.service_before is None:
            return 1.0
        whole = replace(self, frozen_alone=False)
        return whole.service and whole.service_before(start_of(cola.service_before)) / whole.service

    # Pay and accounts

    def _mean_pay(self, years: int, until: float | None = None, years_ago: int = 1) -> float:
        """Of so many years, the last of them `years_ago` before the date."""
        if self.frozen_alone:
            return 0.0
        last = self.earnings.last_year
        if until is not None:
            last = min(last, half_up(until - self.now.member.today))
        return self.earnings.average(years, int(min(self.date, last)) + 1 - years_ago)

    def average_pay(self, years: int | None = None, until: float | None = None) -> float:
        tier = self.now.tier
        return self._mean_pay(years or tier.final_average_years, until) * (
            1 + self.now.rate(tier.final_pay_load)
        )

    @property
    def final_pay(self) -> float:
        return self._mean_pay(1)

    def account(self, name: str, until: int | None = None) -> float:
        """At the exit or at time `until`. After the date it earns interest only."""
        if self.frozen_alone:
            return 0.0
        years = (self.now.t if until is None else until) - self.date
        grown = interest_over(self.earnings.terms_of(name)[1], self.now.member.life.year + self.date, years)
        return self.earnings.account(name, self.date) * grown

    @cached_property
    def balance(self) -> float:
        return self.account(BALANCE)

    # The pension

    def pension(self, adjustment: float = 1.0, with_account: bool = True) -> float:
        """The best formula times `adjustment` (a reduction, or increases in deferment), then accounts and limits."""
        tier = self.now.tier
        pension = adjustment * self._by_formulas
        if match := tier.money_match:
            pension = max(
                pension, (1 + self.now.rate(match.match)) * self._bought(BALANCE, match.annuity_factors)
            )
        if (terms := tier.cash_balance) and with_account:
            bought = self._bought(CASH_BALANCE, terms.annuity_factors)
            pension = pension + bought if terms.with_formula == "sum" else max(pension, bought)
        return min(max(pension, self._part(tier.minimum_pension)), self.read(tier.maximum_pension, inf))

    def _part(self, key: Stated) -> float:
        return self.read(key) * (1.0 if uses(key, STARRED) else self.earned)

    def _bought(self, account: str, annuity_factors: Key) -> float:
        start, factors = self.start, self.now.member.factors
        price = (
            start.rate(annuity_factors) if annuity_factors else factors.price(start.age, factors.normal_form)
        )
        return self.account(account, start.t) / price

    @cached_property
    def _by_formulas(self) -> float:
        tier, earned = self.now.tier, 0.0
        if not self.frozen_alone:
            loaded = replace(self, load=1 + self.now.rate(tier.service_load)) if tier.service_load else self
            formulas = filter(_earns, (tier, *tier.other_formulas))
            earned = max(map(loaded._by_formula, formulas), default=loaded.read(tier.pension))
        if tier.frozen_pension is None:
            return earned
        frozen = replace(self, frozen_alone=False).read(tier.frozen_pension)
        return earned + frozen if tier.with_frozen == "sum" else max(earned, frozen)

    def _by_formula(self, formula: UnitFormula) -> float:
        parts: list[tuple[Band | UnitFormula, float]] = [
            (band, self._years_in(band)) for band in formula.bands
        ]
        share, dollars = 0.0, self._part(formula.flat_pension)
        for part, years in parts or [(formula, self.service)]:
            share += years * self._multiplier(part.multiplier)
            dollars += years * self.start.rate(part.dollars_per_year, self.as_if)
        if share and formula.max_fraction_of_pay is not None:
            share = min(share, self.start.rate(formula.max_fraction_of_pay, self.as_if))
        return dollars + (share and share * self.average_pay())

    def _multiplier(self, multiplier: Key) -> float:
        """A table need not cover the service at which no pension of the member's own is owed."""
        try:
            return self.start.rate(multiplier, self.as_if)
        except NoValue:
            if self.now.vested or self.now.may_retire or not isinstance(multiplier, RateTable):
                raise
            return 0.0

    def _years_in(self, band: Band) -> float:
        first, last = (
            band.from_service,
            min(self.service, inf if band.to_service is None else band.to_service),
        )
        if band.earned_from:
            first = max(first, self.service_before(start_of(band.earned_from)))
        if band.earned_before:
            last = min(last, self.service_before(start_of(band.earned_before)))
        return max(0.0, last - first)

    # Formulas

    def benefit(self, key: Stated | None) -> float:
        if not self.frozen_alone:
            return self.read(key)
        try:
            return self.read(key) if uses(key, OF_THE_PENSION) else 0.0
        except NoValue:
            return 0.0

    def meaning(self, part: Node, args: list[float]) -> float:
        match word_in(part):
            case "exit_service":
                return self.now.service if self.as_if is None else self.as_if
            case "average_pay":
                return self.average_pay(int(args[0]), *args[1:]) if args else self.average_pay()
            case "final_pay":
                return self.final_pay
            case "past_pay":
                return self._mean_pay(1, years_ago=int(args[0]))
            case "pay":
                # Under a freeze, no later year's pay counts.
                return self._mean_pay(1, years_ago=0 if self.date < self.earnings.last_year else 1)
            case "account":
                return self.account(CASH_BALANCE)
            case "named_account":
                return self.account(part.value)
            case "accrued_pension":
                return self.pension()
            case "reduced_pension":
                return self.pension(self.start.early_factor)
            case "pension_on":
                return replace(self, as_if=args[0]).pension()
            case "table" | "has_service":
                return self.now.meaning(part, args, as_if=self.as_if)
        return super().meaning(part, args)
