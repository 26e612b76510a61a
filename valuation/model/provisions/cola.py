"""Increases to pensions in payment, and the parts of a pension that they apply to."""

from dataclasses import replace
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from valuation.model.arrays import Floats
from valuation.model.dates import decimal_year
from valuation.model.formulas import phrases
from valuation.model.formulas.facts import AGE, YEARS_RETIRED
from valuation.model.formulas.formula import (
    Amount,
    Formula,
    Interest,
    Stated,
    WholeAge,
    WholeYears,
    formula_or,
)
from valuation.model.formulas.nodes import ONE, Node, greatest, has_value, if_blank, least, node, when
from valuation.model.formulas.vocabulary import Use
from valuation.model.key_classes import ASSUMPTION, DATA
from valuation.model.provisions.benefit import Annuity
from valuation.model.provisions.increases import Increase, by_year
from valuation.model.provisions.pay import service_on
from valuation.model.provisions.scope import Scope
from valuation.model.section import Count, Date, Flag, Number, Section, Share, fraction_between, refuse
from valuation.model.words import clauses, long_date, percent, sentences

# A prorated COLA gives each member a rate of their own. Payments are a polynomial in that rate, so a pension is
# a weighted sum of pensions at these Chebyshev points: to better than 1e-7 for any COLA up to 6%.
_PRORATIONS = (1 - np.cos(np.linspace(0, np.pi, 10))) / 2
_Months = Annotated[Number, Field(ge=0, le=12)]


class InPayment(Section):
    """Where the pensions in the census stand. Each key is a number, or a formula over the record."""

    wait_years: (
        Annotated[int | Formula, formula_or(Annotated[Count, Field(ge=1, le=120)], Use.RECORD, 1, 120)] | None
    ) = None
    """From the valuation date to the next increase, in place of the COLA's `wait_years` and `start_age`."""
    months_to_rise: Annotated[Stated, formula_or(_Months, Use.RECORD, 0, 12)] | None = None
    bank: (
        Annotated[Stated, formula_or(Annotated[Number, fraction_between(0, 3)], Use.RECORD, 0, 3)] | None
    ) = None
    """The inflation that is in the member's bank."""
    purchasing_power: (
        Annotated[Stated, formula_or(Annotated[Number, fraction_between(0.05, 3)], Use.RECORD, 0.05, 3)]
        | None
    ) = None
    """The pension, as a share of its first amount indexed to prices."""


class Cola(Increase):
    """Increases to a pension in payment."""

    compound: Flag = True
    """If false, each rise applies to the first amount."""
    wait_years: WholeYears = 1
    """From the pension's start to its first rise."""
    start_age: WholeAge | None = None
    """No rise before this age, except for survivors."""
    months_to_rise: Annotated[Stated, formula_or(_Months, Use.RATE, 0, 12)] = 12.0
    """How far into each year the rise comes. At 12, it is on the anniversary."""
    first_dollars: Amount | None = None
    """Only this much of the first annual amount is increased."""
    service_before: Date | None = None
    """The rate is prorated by the share of service that was earned before this day."""
    ad_hoc: Annotated[Interest, ASSUMPTION] = 0.0
    """An assumed yearly rate, on top, for increases granted ad hoc or out of investment returns."""
    bank: Flag = False
    """Inflation above the cap is kept, to top up later increases to the cap."""
    purchasing_power: Share = 0.0
    """The pension is kept at this share, at least, of its first amount indexed to prices."""
    in_payment: Annotated[InPayment, DATA] = Field(default_factory=InPayment)

    @model_validator(mode="after")
    def _coherent(self) -> Self:
        if self.bank and self.cap is None:
            raise refuse("Only inflation above a cap is banked.", 'Give kind = "cpi" and a cap.', "bank")
        if self.service_before and (self.bank or self.purchasing_power):
            raise refuse("A prorated COLA can have no bank or floor.", "Remove one.", "service_before")
        if self.first_dollars is not None and self.purchasing_power:
            raise refuse("A floor holds for the whole pension.", "Remove one.", "first_dollars")
        for key in ("bank", "purchasing_power"):
            if getattr(self.in_payment, key) is not None and not getattr(self, key):
                raise refuse(f"The COLA has no {key}.", "Add it, or remove this.", f"in_payment.{key}")
        return self

    def rates(self, years: Any, inflation: Floats, volatility: float = 0.0) -> Floats:
        return super().rates(years, inflation, volatility) + by_year(self.ad_hoc, years)

    def applied(self, annuity: Annuity, scope: Scope) -> Annuity:
        """To a pension that starts at the scope's age."""
        return replace(
            annuity,
            increase=self,
            compound=self.compound,
            wait_years=scope.whole(self.wait_years),
            increase_age=0 if annuity.role == "survivor" else scope.whole(self.start_age),
            lead=1 - scope.read(self.months_to_rise) * (1 / 12),
            bank=0.0 if self.bank else None,
            protected=self.purchasing_power,
        )

    def applied_in_payment(self, annuity: Annuity, scope: Scope, has_waited: bool) -> Annuity:
        """To a pension in the census. Its terms are read at the age when it began, if that is known."""
        own = self.in_payment
        retired = scope.at(AGE - if_blank(YEARS_RETIRED, 0))
        annuity = self.applied(annuity, retired)
        if own.wait_years is not None:
            annuity = replace(annuity, wait_years=scope.whole(own.wait_years), increase_age=0)
        elif has_waited and self.wait_years != 1:
            left = greatest(annuity.wait_years - YEARS_RETIRED, 1)
            annuity = replace(annuity, wait_years=when(has_value(YEARS_RETIRED), left, 1))
        if own.months_to_rise is not None:
            annuity = replace(annuity, lead=1 - scope.read(own.months_to_rise) * (1 / 12))
        if self.bank:
            annuity = replace(annuity, bank=scope.read(own.bank))
        if self.purchasing_power:
            annuity = replace(annuity, protected=self.purchasing_power / scope.read(own.purchasing_power, 1))
        return annuity

    def parts(
        self, amount: Node, annuity: Annuity, scope: Scope, original: Node | None
    ) -> list[tuple[Node, Annuity]]:
        """A pension as parts that each rise in one way. `original` is the first amount of one in payment."""
        first = amount if original is None else original
        if self.purchasing_power and original is not None and not self.compound:
            # The floor is on the whole pension, which therefore stays in one piece.
            share = when(amount > 0, original / amount, 1)
            return [
                (
                    amount,
                    replace(
                        annuity,
                        increase_share=share * annuity.increase_share,
                        own_rate=share * annuity.own_rate,
                    ),
                )
            ]
        rising = amount if self.compound else first
        if self.first_dollars is not None:
            rising = least(first, scope.read(self.first_dollars))
            if self.compound and original is not None:
                rising = rising + (amount - original)
        parts = [] if rising is amount else [(amount - rising, annuity.level())]
        proration = scope("cola_proration")
        if proration is None:
            return [*parts, (rising, annuity)]
        points = _PRORATIONS if self.compound else np.array([0.0, 1.0])
        weights = _lagrange_weights(proration, points)
        return parts + [
            (rising * weight, replace(annuity, increase_share=float(point)))
            for point, weight in zip(points, weights, strict=True)
        ]

    def proration(self, scope: Scope) -> Node | None:
        """The share of the COLA that a future pension carries."""
        if self.service_before is None:
            return None
        service, before = scope("counted_service"), greatest(service_on(decimal_year(self.service_before)), 0)
        return node("settled", when(service > 0, least(before, service) / service, 0))

    def words(self) -> str:
        if self.kind == "none" and not (self.ad_hoc or self.purchasing_power):
            return "None."
        own = self.in_payment
        return sentences(
            super().words(),
            self.bank and "inflation above the cap is banked, and tops up later increases",
            self.ad_hoc and f"increases granted ad hoc are assumed to add {phrases.rate(self.ad_hoc)} a year",
            "increases compound" if self.compound else "each increase applies to the original pension",
            clauses(
                f"the first comes {phrases.years(self.wait_years)} after the pension starts",
                self.start_age
                and f"and not before age {phrases.number(self.start_age)} except for survivors",
            ),
            self.months_to_rise != 12
            and f"each is brought forward, to {phrases.number(self.months_to_rise)} months into the year",
            self.purchasing_power
            and f"the pension keeps at least {percent(self.purchasing_power)} of its first purchasing power",
            self.first_dollars is not None
            and f"only the first {phrases.dollars(self.first_dollars)} a year is increased",
            self.service_before
            and f"the rate is prorated by the share of service earned before {long_date(self.service_before)}",
            own.model_fields_set
            and "for pensions now in payment, "
            + clauses(
                own.wait_years and f"the next increase is {phrases.years(own.wait_years)} away",
                own.months_to_rise is not None
                and f"increases come {phrases.number(own.months_to_rise)} months into the year",
                own.bank is not None and f"the bank holds {phrases.rate(own.bank)}",
                own.purchasing_power and f"purchasing power is {phrases.rate(own.purchasing_power)}",
            ),
        )


def _lagrange_weights(at: Node, points: Floats) -> list[Node]:
    gaps = [at - float(point) for point in points]
    before, after = [ONE], [ONE]
    for earlier, later in zip(gaps[:-1], gaps[:0:-1], strict=True):
        before.append(before[-1] * earlier)
        after.append(after[-1] * later)
    scales = [1 / np.prod(np.delete(point - points, index)) for index, point in enumerate(points)]
    return [
        left * right * float(scale) for left, right, scale in zip(before, after[::-1], scales, strict=True)
    ]
