"""The pension that a tier's formulas give."""

from datetime import date
from itertools import combinations
from math import inf
from typing import Annotated, Literal, Self

from pydantic import model_validator

from valuation.model.assumptions.rates import RateTable
from valuation.model.dates import decimal_year
from valuation.model.formulas import phrases
from valuation.model.formulas.facts import ACCRUING
from valuation.model.formulas.formula import DollarRate, Multiplier, PartOfPension, Stated, Tabled, formula_or
from valuation.model.formulas.nodes import ONE, ZERO, Node, greatest, if_blank, least, node, total, when
from valuation.model.formulas.vocabulary import Use
from valuation.model.provisions.accounts import AccountKeys
from valuation.model.provisions.pay import PayKeys, service_on
from valuation.model.provisions.scope import Meanings, Scope
from valuation.model.section import Date, Number, Section, Years, fraction_between, refuse
from valuation.model.words import clauses, long_date, sentences

ShareOfPay = Annotated[Stated, formula_or(Annotated[Number, fraction_between(0, 2)], Use.RATE, 0, 2)]


def _earns(multiplier: Tabled | None, amount: Stated) -> str:
    of_pay = multiplier and f"{phrases.rate(multiplier, 'a share')} of final average pay"
    return clauses(of_pay, amount and f"{phrases.dollars(amount)} a year", joiner=" and ")


class Band(Section):
    """What the years of service within these bounds earn."""

    multiplier: Multiplier | None = None
    dollars_per_year: DollarRate = 0
    from_service: Years = 0
    to_service: Years | None = None
    earned_from: Date | None = None
    earned_before: Date | None = None

    @model_validator(mode="after")
    def _not_empty(self) -> Self:
        if not self.overlaps(self):
            raise refuse("No service falls in this band.", "Put its start before its end.")
        if self.multiplier is None and "dollars_per_year" not in self.model_fields_set:
            raise refuse("This band earns nothing.", "Give a multiplier or dollars_per_year.")
        return self

    def overlaps(self, other: "Band") -> bool:
        both = (self, other)
        last_service = min(999 if band.to_service is None else band.to_service for band in both)
        first_day = max(band.earned_from or date.min for band in both)
        last_day = min(band.earned_before or date.max for band in both)
        return max(band.from_service for band in both) < last_service and first_day < last_day

    def years(self, scope: Scope) -> Node:
        scale = scope("service_scale")
        until = least(scope("service"), inf if self.to_service is None else self.to_service)
        since = ZERO + self.from_service
        if self.earned_before:
            until = least(until, service_on(decimal_year(self.earned_before)) * scale)
        if self.earned_from:
            since = greatest(service_on(decimal_year(self.earned_from)) * scale, since)
        return greatest(until - since, 0) if self.earned_before or since is not ZERO else until

    def words(self) -> str:
        return clauses(
            f"{_earns(self.multiplier, self.dollars_per_year) or 'nothing'} for each year of service",
            self.from_service and f"beyond {self.from_service:g}",
            self.to_service and f"up to {self.to_service:g}",
            (self.earned_from or self.earned_before) and "earned",
            clauses(
                self.earned_from and f"on or after {long_date(self.earned_from)}",
                self.earned_before and f"before {long_date(self.earned_before)}",
                joiner=" and ",
            ),
            joiner=" ",
        )


def _gap_before(band: Band, bands: list[Band]) -> str | None:
    """The key of a band's start, if others end before it and none reaches it."""
    for start, end in (("from_service", "to_service"), ("earned_from", "earned_before")):
        if begins := getattr(band, start):
            reaching_back = band.model_copy(update={start: Band.model_fields[start].default})
            ends = [getattr(each, end) for each in bands if each is not band and each.overlaps(reaching_back)]
            if ends and max(ends) < begins:
                return start
    return None


class UnitFormula(Section):
    """min(multipliers × service, max_fraction_of_pay) × final average pay, plus any dollar amounts."""

    multiplier: Multiplier | None = None
    """For every year of service. A table is read at the age when the pension starts and the service at exit."""
    dollars_per_year: DollarRate = 0
    """Annual pension for each year of service."""
    bands: list[Band] = []
    """In place of the two above, where different years earn differently."""
    flat_pension: PartOfPension = 0
    """Annual dollars, whatever the service."""
    max_fraction_of_pay: ShareOfPay | None = None

    @model_validator(mode="after")
    def _each_year_earns_once(self) -> Self:
        if self.bands and (self.multiplier is not None or self.dollars_per_year):
            raise refuse(
                "Bands take the place of multiplier and dollars_per_year.",
                "Give every rate in a band.",
                "bands",
            )
        for (first, one), (second, other) in combinations(enumerate(self.bands, 1), 2):
            if one.overlaps(other):
                raise refuse(
                    f"Bands {first} and {second} overlap.", "End one where the other starts.", "bands"
                )
        for number, band in enumerate(self.bands, 1):
            if key := _gap_before(band, self.bands):
                raise refuse(
                    "It is after the end of an earlier band, so the service in between would earn nothing.",
                    "Start each band where another ends, as in to_service = 10 and from_service = 10. "
                    "For years that do earn nothing, add a band with multiplier = 0.",
                    f"bands[{number}].{key}",
                )
        on_pay = any(each.multiplier is not None for each in self.bands) or self.multiplier is not None
        if self.max_fraction_of_pay is not None and not on_pay:
            fault = "It caps only what a multiplier earns, and this formula has none."
            raise refuse(fault, "Remove it, or add a multiplier.", "max_fraction_of_pay")
        return self

    @property
    def earns(self) -> bool:
        return self.multiplier is not None or bool(self.dollars_per_year or self.bands or self.flat_pension)

    def amount(self, scope: Scope) -> Node:
        start = scope.at(scope.start_age).with_rates_supposed()
        whole = Band.model_construct(multiplier=self.multiplier, dollars_per_year=self.dollars_per_year)
        bands = self.bands or [whole]
        share = total(band.years(scope) * _multiplier(band.multiplier, start, scope) for band in bands)
        dollars = total(band.years(scope) * start.read(band.dollars_per_year) for band in bands)
        on_pay = least(share, start.read(self.max_fraction_of_pay, inf)) if share is not ZERO else ZERO
        return dollars + on_pay * scope("average_pay") + scope.attributed(self.flat_pension)

    def formula_words(self) -> str:
        earned = [band.words() for band in self.bands]
        if each_year := _earns(self.multiplier, self.dollars_per_year):
            earned = [f"{each_year} for each year of service"]
        flat = self.flat_pension and f"{phrases.dollars(self.flat_pension)} a year"
        words = clauses(*earned, flat, joiner=", plus ")
        if self.max_fraction_of_pay is None:
            return words
        return f"{words}, with the share of pay limited to {phrases.rate(self.max_fraction_of_pay)}"


def _multiplier(value: Tabled | None, start: Scope, scope: Scope) -> Node:
    """A table need not cover the service at which no pension of the member's own is owed."""
    rate = start.read(value)
    if isinstance(value, RateTable) and value.axes:
        return when((scope("vested") > 0) | scope("may_retire"), rate, if_blank(rate, 0))
    return rate


SHORTHAND = (*UnitFormula.model_fields, "other_formulas")
"""The keys that `pension` takes the place of."""


class PensionKeys(UnitFormula, PayKeys, AccountKeys):
    """The main formula's keys stand directly in the tier."""

    pension: PartOfPension | None = None
    """The accrued pension as a formula, in place of `multiplier` and its kin."""
    other_formulas: list[UnitFormula] = []
    """The pension is the greatest of these and the main one."""
    frozen_pension: PartOfPension | None = None
    """A pension that is already earned in full, which projected unit credit does not prorate."""
    with_frozen: Literal["sum", "greater"] = "sum"
    """Whether the formula's pension is added to the frozen one, or has to pass it."""
    minimum_pension: PartOfPension = 0
    """Annual dollars, after any reduction for early retirement."""
    maximum_pension: PartOfPension | None = None
    """A limit on the first year's pension, such as Section 415's, after any reduction."""

    @model_validator(mode="after")
    def _one_way_to_state_it(self) -> Self:
        given = [key for key in SHORTHAND if key in self.model_fields_set]
        if self.pension is not None and given:
            fault = "The pension is stated twice: by this key and by the formula `pension`."
            raise refuse(fault, "Remove it, and put what it says in the formula.", given[0])
        return self

    @property
    def formulas(self) -> list[UnitFormula]:
        return [formula for formula in (self, *self.other_formulas) if formula.earns]

    @property
    def has_formula(self) -> bool:
        return bool(self.formulas) or self.pension is not None or self.frozen_pension is not None

    def pension_meanings(self) -> Meanings:
        return {
            "pension": self._pension,
            "accrued_pension": lambda scope: scope("pension"),
            "reduced_pension": lambda scope: scope("pension", scope("early_factor")),
            "pension_on()": lambda scope, service: scope.meaning(
                counted_service=service, exit_service=service, service_supposed=service, earned=ONE
            )("pension"),
        }

    def _pension(self, scope: Scope, adjustment: Node = ONE, with_account: bool = True) -> Node:
        """From the start age. The formulas' pension is multiplied by `adjustment`; accounts are not."""
        choices = [self._by_formula(scope) * adjustment] if self.has_formula else []
        if self.money_match:
            choices.append(self.money_match.pension(scope, self.credited_interest))
        if (account := self.cash_balance) and with_account:
            bought = account.pension(scope)
            choices = (
                [greatest(*choices) + bought]
                if account.with_formula == "sum" and choices
                else [*choices, bought]
            )
        if self.minimum_pension:
            choices.append(scope.attributed(self.minimum_pension))
        return least(greatest(*choices), scope.read(self.maximum_pension, inf)) if choices else ZERO

    def _by_formula(self, scope: Scope) -> Node:
        loaded = (
            scope.meaning(service_scale=1 + scope.read(self.service_load)) if self.service_load else scope
        )
        earned = greatest(*[each.amount(loaded) for each in self.formulas] or [loaded.read(self.pension)])
        if self.frozen_pension is None:
            return earned
        earned, frozen = when(ACCRUING, earned, 0), node("settled", scope.read(self.frozen_pension))
        return earned + frozen if self.with_frozen == "sum" else greatest(earned, frozen)

    def pension_words(self) -> str:
        formulas = [each.formula_words() for each in self.formulas]
        if len(formulas) > 1:
            numbered = "; ".join(f"({number}) {words}" for number, words in enumerate(formulas, 1))
            formulas = [f"the {'greater' if len(formulas) == 2 else 'greatest'} of: {numbered}"]
        if self.pension is not None:
            formulas = [f"{phrases.dollars(self.pension)} a year"]
        frozen = (
            {"sum": "is added", "greater": "is paid if that is more"}[self.with_frozen]
            if formulas
            else "is paid"
        )
        return sentences(
            *formulas,
            self.frozen_pension is not None
            and f"a frozen pension of {phrases.dollars(self.frozen_pension)} a year {frozen}",
            self.cash_balance and self.cash_balance.words(self.has_formula),
            self.money_match and self.money_match.words(),
            self.service_load and f"service in the formula is increased by {phrases.rate(self.service_load)}",
            self.minimum_pension and f"the least pension is {phrases.dollars(self.minimum_pension)} a year",
            self.maximum_pension is not None
            and f"the most is {phrases.dollars(self.maximum_pension)} a year",
        )
