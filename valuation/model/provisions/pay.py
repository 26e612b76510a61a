"""The service and the pay that count, and the day on which they stop counting."""

from typing import Annotated

from pydantic import Field

from valuation.model.dates import close_of
from valuation.model.formulas import facts, phrases
from valuation.model.formulas.facts import SERVICE_TODAY, TIME, VALUATION_DATE, PayAverage
from valuation.model.formulas.formula import Load, Stated, formula_or
from valuation.model.formulas.nodes import ONE, Node, Term, greatest, least, lifted, nearest, node, when
from valuation.model.formulas.vocabulary import Use
from valuation.model.key_classes import ASSUMPTION
from valuation.model.provisions.scope import Meanings, Scope
from valuation.model.section import MOST_MONEY, Count, Date, Money, Section, YearlyRate
from valuation.model.words import clauses, long_date, percent, sentences

PayCap = Annotated[Stated, formula_or(Annotated[Money, Field(gt=0)], Use.RATE, 0, MOST_MONEY)]


def service_on(day: Term) -> Node:
    """Service is taken to be unbroken up to today. It is negative before the member's hire."""
    return SERVICE_TODAY + (day - VALUATION_DATE)


class PayKeys(Section):
    final_average_years: Annotated[Count, Field(ge=1, le=50)]
    pay_cap: PayCap | None = None
    """The most pay that counts in the coming year, for benefits and contributions. A formula gives every year's."""
    pay_cap_growth: Annotated[YearlyRate, ASSUMPTION] = 0.0
    final_pay_load: Annotated[Load, ASSUMPTION] = 0.0
    """Added to final average pay, as a share of it."""
    service_load: Annotated[Load, ASSUMPTION] = 0.0
    """Added to the service in the pension's formula, as a share of it."""
    frozen_on: Date | None = None
    """A hard freeze: no service, pay or contribution after this day counts."""

    def pay_meanings(self) -> Meanings:
        return {
            "service": lambda scope: scope("counted_service") * scope("service_scale"),
            "counted_service": lambda _: least(facts.SERVICE, self.most_service()),
            "service_scale": lambda _: ONE,
            "earned": self._earned,
            "still_accrues": lambda _: (
                ONE if self.frozen_on is None else nearest(self._freeze - VALUATION_DATE) > TIME
            ),
            "service_before()": _service_before,
            "service_after()": lambda scope, day: scope("service") - scope("service_before()", day),
            "service_from()": lambda scope, today: greatest(scope("service") + (today - SERVICE_TODAY), 0),
            "average_pay": lambda scope: scope("average_pay()", lifted(self.final_average_years)),
            "average_pay()": self._average_pay,
            "pay_averaged": lambda _: self._pay(self.final_average_years),
            "final_pay": lambda _: self._pay(1),
            "pay": lambda _: self._pay(1, lag=-1),
            "past_pay()": lambda _, ago: self._pay(1, lag=int(ago.value) - 1),
        }

    def most_service(self) -> Node:
        return lifted(float("inf")) if self.frozen_on is None else greatest(service_on(self._freeze), 0)

    def cap(self, scope: Scope) -> Node | None:
        return (
            None
            if self.pay_cap is None
            else scope.read(self.pay_cap) * lifted(1 + self.pay_cap_growth) ** TIME
        )

    @property
    def _freeze(self) -> float:
        return close_of(self.frozen_on) if self.frozen_on else float("inf")

    def _earned(self, scope: Scope) -> Node:
        if self.frozen_on is None:
            return facts.EARNED
        served = facts.EXIT_SERVICE > 0
        return when(served, scope("counted_service") / facts.EXIT_SERVICE, service_on(self._freeze) >= 0)

    def _average_pay(self, scope: Scope, years: Node, until: Node | None = None) -> Node:
        return self._pay(int(years.value), until=until.value if until else None) * (
            1 + scope.read(self.final_pay_load)
        )

    def _pay(self, years: int, lag: int = 0, until: float | None = None) -> Node:
        last = min(until or float("inf"), self._freeze)
        return node("pay", value=PayAverage(years, lag, None if last == float("inf") else last))

    def pay_words(self) -> str:
        count, growth = self.final_average_years, self.pay_cap_growth
        limit = "grows by " + f"{percent(growth)} a year" if growth else "stays level"
        return sentences(
            clauses(
                "the last year’s pay" if count == 1 else f"the average of the last {count} years’ pay",
                self.final_pay_load and f"increased by {phrases.rate(self.final_pay_load)}",
            ),
            self.pay_cap
            and f"pay counts up to {phrases.dollars(self.pay_cap)}"
            + f" in the coming year, a limit that {limit}" * isinstance(self.pay_cap, int | float),
        )

    def freeze_words(self) -> str:
        return sentences(
            self.frozen_on
            and f"service, pay and contributions after {long_date(self.frozen_on)} earn nothing, "
            "though service still counts toward eligibility"
        )


def _service_before(scope: Scope, day: Node) -> Node:
    return least(scope("service"), greatest(service_on(day), 0) * scope("service_scale"))
