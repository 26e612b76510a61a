"""Reading an amount, and what its names mean for a census record."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Self

from valuation.audit.interpreter import NoValue, evaluate, word_in, words_in
from valuation.audit.rounding import start_of
from valuation.audit.rules import Moment
from valuation.model.formulas.formula import Formula, Stated
from valuation.model.formulas.nodes import Node

OF_THE_PENSION = frozenset({"accrued_pension", "reduced_pension", "pension_on"})
_OF_PAY = frozenset({"average_pay", "final_pay", "pay", "past_pay", "named_account"})
_OF_SERVICE = frozenset({"service", "earned", "service_before", "service_after", "service_from"})
STARRED = OF_THE_PENSION | _OF_PAY | _OF_SERVICE | {"balance", "account"}
"""The names that the cost method counts."""


@lru_cache(maxsize=1024)
def uses(key: Stated | None, words: frozenset[str]) -> bool:
    return isinstance(key, Formula) and not words.isdisjoint(words_in(key.tree))


@dataclass(frozen=True)
class Amounts(ABC):
    """For a member who has left `now`, or before, and whose pension starts at `start_age`."""

    now: Moment
    start_age: int
    _read: dict[Formula, float] = field(default_factory=dict, init=False, repr=False)

    @property
    @abstractmethod
    def service(self) -> float: ...

    @property
    @abstractmethod
    def earned(self) -> float: ...

    @property
    @abstractmethod
    def balance(self) -> float: ...

    @property
    def cola_share(self) -> float:
        return 1.0

    @property
    def start(self) -> Moment:
        return self.now.at_age(self.start_age)

    def starting_at(self, age: int) -> Self:
        return self if age == self.start_age else replace(self, start_age=age)

    def service_before(self, day: float) -> float:
        return min(self.service, max(0.0, self.now.member.service_on(day)))

    def read(self, key: Stated | None, default: float = 0.0) -> float:
        """As it is written."""
        if not isinstance(key, Formula):
            return default if key is None else key
        if key not in self._read:
            self._read[key] = evaluate(key.tree, self.meaning)
        return self._read[key]

    def benefit(self, key: Stated | None) -> float:
        """The same, for the whole amount of a benefit other than the tier's pension."""
        return self.read(key)

    def attributed(self, key: Stated | None) -> float:
        """An amount with no starred name in it is earned evenly over the career."""
        return self.benefit(key) * (1.0 if uses(key, STARRED) else self.earned)

    def meaning(self, part: Node, args: list[float]) -> float:
        match word := word_in(part):
            case "service" | "earned" | "balance" | "start_age":
                return float(getattr(self, word))
            case "service_before":
                return self.service_before(args[0])
            case "service_after":
                return self.service - self.service_before(args[0])
            case "service_from":
                return max(0.0, args[0] + self.service - self.now.member.column("service"))
            case "early_factor":
                return self.start.early_factor
            case "joint_factor":
                return self.start.meaning(part, args)
        return self.now.meaning(part, args)


@dataclass(frozen=True)
class OnRecord(Amounts):
    """Nothing accrues any more, so the names mean what the record says."""

    @property
    def service(self) -> float:
        return self.now.member.column("service")

    @property
    def earned(self) -> float:
        return 1.0

    @property
    def balance(self) -> float:
        return self.given("contribution_balance")

    def given(self, column: str) -> float:
        return float(self.now.member.record.get(column, 0.0))

    def meaning(self, part: Node, args: list[float]) -> float:
        record = self.now.member.record
        match word := word_in(part):
            case "benefit" | "accrued_pension" | "reduced_pension":
                return self.given("benefit")
            case "original_benefit":
                return self.given("original_benefit") or self.given("benefit")
            case "account":
                return self.given("account_balance")
            case "exit_service":
                return self.service
            case "retirement_date" if word in record:
                return start_of(record[word])
            case "active" | "deferred" | "retired" | "disabled" | "survivor" | "in_drop":
                return bool(record["status"] == word.removeprefix("in_"))
            case _ if word in _OF_PAY | {"pension_on", "retirement_date"}:
                raise NoValue(f"the record has no {word}")
        return super().meaning(part, args)
