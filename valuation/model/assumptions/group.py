"""A group: one set of assumptions."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, ValidatorFunctionWrapHandler, WrapValidator, model_validator

from valuation.model.assumptions import rates
from valuation.model.assumptions.method import Timing, Timings
from valuation.model.assumptions.mortality import Mortality
from valuation.model.formulas.formula import (
    Formula,
    PayIncrease,
    Probability,
    Tabled,
    WholeAge,
    formula_or,
)
from valuation.model.formulas.vocabulary import Use
from valuation.model.key_classes import DATA, METHOD
from valuation.model.section import Age, Count, Section, Whole, refuse


def _number_if_flat(share: object) -> object:
    return float(share.values) if isinstance(share, rates.RateTable) and not share.axes else share


def _or_better(entry: object, check: ValidatorFunctionWrapHandler) -> object:
    if entry == "better":
        return entry
    if isinstance(entry, str) and entry.replace(" ", "").isalpha():
        raise refuse(f'"{entry}" will not do.', 'Give a number, a table, a formula, or "better".')
    return check(entry)


ShareOfMembers = Annotated[
    float | Tabled, formula_or(rates.Probabilities, Use.RATE, 0, 1), AfterValidator(_number_if_flat)
]


def _at_most_everyone(shares: dict[str, float | Tabled]) -> dict[str, float | Tabled]:
    fixed = sum(share for share in shares.values() if isinstance(share, float))
    if fixed > 1 + 1e-9:
        raise refuse(
            f"These shares add up to {fixed:g}.", "Lower them to 1 or less; the rest take the normal form."
        )
    return shares


Elections = Annotated[dict[str, ShareOfMembers], AfterValidator(_at_most_everyone)]
AgeGap = Annotated[int | Formula, formula_or(Annotated[Whole, Field(ge=-10, le=10)], Use.SEX, -10, 10)]
RefundElection = Annotated[
    float | Literal["better"] | Tabled,
    formula_or(rates.Probabilities, Use.RATE, 0, 1),
    AfterValidator(_number_if_flat),
    WrapValidator(_or_better),
]


class SelectPeriod(Section):
    years: Annotated[Count, Field(ge=1, le=50)]
    rates: Probability


class InService(Section):
    """What a group assumes of members in service, which may differ by tier."""

    salary_increase: PayIncrease | None = None
    """Includes inflation."""
    retirement: Probability | None = None
    early_retirement: Probability | None = None
    """In place of `retirement`, for a member who meets an early rule only."""
    first_eligibility_bump: Probability | None = None
    """Added to `retirement` in the first year that a normal rule is met."""
    drop_entry: Probability | None = None
    withdrawal: Probability | None = None
    select_withdrawal: SelectPeriod | None = None
    """In place of `withdrawal`, for the first years of service."""
    withdrawal_until: Literal["early_retirement", "normal_retirement", "always"] = "early_retirement"
    """Withdrawal rates stop once a member is eligible for this."""
    deferred_start_age: Age | None = None
    """A future vested leaver's pension starts, reduced, as soon from this age as the tier allows."""
    leavers_start_at: WholeAge | None = None
    """The age at which a future vested leaver's pension starts, whatever the rules of retirement."""
    disability: Probability | None = None
    disability_until: Literal["early_retirement", "normal_retirement", "always"] = "always"
    """Disability rates stop once a member is eligible for this."""
    duty_disability_share: Probability | None = None
    duty_death_share: Probability | None = None
    decrement_timing: Annotated[Timing | Timings | None, METHOD] = None
    """In place of the method's."""
    refund_election: RefundElection = 0.0
    """The share of vested leavers who take the refund, or "better" for whichever is worth more."""
    at_least_refund: list[Literal["withdrawal", "retirement", "disability"]] = []
    """On these exits, one whose pension is worth less than the refund takes the refund."""
    lump_sum_election: ShareOfMembers = 0.0
    """The share of retirees who take a cash balance account at once."""
    elections: Elections = {}
    """The share of future retirees who take each of the tier's optional forms."""
    disability_elections: Elections = {}

    @model_validator(mode="after")
    def _one_start(self) -> Self:
        if self.deferred_start_age is not None and self.leavers_start_at is not None:
            raise refuse(
                "Leavers' pensions have one start.", "Remove deferred_start_age.", "leavers_start_at"
            )
        return self


class Group(InService):
    """Assumptions. Mortality and marriage hold for every tier."""

    extends: Annotated[str | None, DATA] = None
    """Another group, whose keys hold wherever this one is silent."""
    mortality: Mortality
    married_share: ShareOfMembers | None = None
    husband_older_by: AgeGap = 0
    tiers: dict[str, InService] = {}
    """Assumptions that differ for the members of a tier."""

    def in_tier(self, tier: str) -> Self:
        other = self.tiers.get(tier)
        if other is None:
            return self
        own = {key: getattr(other, key) for key in other.model_fields_set}
        starts = dict.fromkeys(("deferred_start_age", "leavers_start_at"))
        return self.model_copy(update=starts | own if starts.keys() & own.keys() else own)
