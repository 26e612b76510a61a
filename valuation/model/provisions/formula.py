"""How a pension is earned."""

from datetime import date
from itertools import combinations
from typing import Annotated, Literal, Self

from pydantic import model_validator

from valuation.model.assumptions.rates import AnnuityFactors, Multipliers, Probabilities
from valuation.model.section import (
    Date,
    Money,
    Number,
    Section,
    YearlyRate,
    Years,
    fraction_between,
    refuse,
)


class Band(Section):
    """What the years of service within these bounds earn."""

    multiplier: Multipliers | None = None
    dollars_per_year: Money = 0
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


def _gap_before(band: Band, bands: list[Band]) -> str | None:
    """The key of a band's start, if others end before it and none reaches it."""
    for start, end in (("from_service", "to_service"), ("earned_from", "earned_before")):
        if begins := getattr(band, start):
            reaching_back = band.model_copy(update={start: Band.model_fields[start].default})
            ends = [getattr(each, end) for each in bands if each is not band and each.overlaps(reaching_back)]
            if ends and max(ends) < begins:
                return start
    return None


class Formula(Section):
    """min(multipliers × service, max_fraction_of_pay) × final average pay, plus any dollar amounts."""

    multiplier: Multipliers | None = None
    """For every year of service. A table is read at the age when the pension starts and the service at exit."""
    dollars_per_year: Money = 0
    """Annual pension for each year of service."""
    bands: list[Band] = []
    """In place of the two above, where different years earn differently."""
    flat_pension: Money = 0
    """Annual dollars, whatever the service."""
    max_fraction_of_pay: Annotated[Number, fraction_between(0, 2)] | None = None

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


class CashBalance(Section):
    """An account that is credited with a share of pay and with interest, then turned into a pension."""

    pay_credit: Probabilities
    """All that is credited, the member's contribution included."""
    interest_credit: YearlyRate
    annuity_factors: AnnuityFactors | None = None
    """The price of 1 a year, by age. Left out, it comes from the tier's `equivalence`."""
    with_formula: Literal["greater", "sum"] = "greater"


class MoneyMatch(Section):
    """The contribution balance, matched and turned into a pension, if that beats the formula."""

    match: Annotated[Number, fraction_between(0, 5)]
    annuity_factors: AnnuityFactors | None = None
