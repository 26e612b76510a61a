"""A group: one set of assumptions."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field

from valuation.model.assumptions.mortality import Mortality
from valuation.model.assumptions.rates import Increases, Probabilities
from valuation.model.section import Age, Count, Section, Share, refuse


def _at_most_everyone(shares: dict[str, float]) -> dict[str, float]:
    if sum(shares.values()) > 1 + 1e-9:
        raise refuse(
            f"These shares add up to {sum(shares.values()):g}.",
            "Lower them to 1 or less; the rest take the normal form.",
        )
    return shares


Elections = Annotated[dict[str, Share], AfterValidator(_at_most_everyone)]


class SelectPeriod(Section):
    years: Annotated[Count, Field(ge=1, le=50)]
    rates: Probabilities


class Assumptions(Section):
    """What a group assumes of members in service, which may differ by tier."""

    salary_increase: Increases | None = None
    """Includes inflation."""
    retirement: Probabilities | None = None
    early_retirement: Probabilities | None = None
    """In place of `retirement`, for a member who meets an early rule only."""
    first_eligibility_bump: Probabilities | None = None
    """Added to `retirement` in the first year that a normal rule is met."""
    drop_entry: Probabilities | None = None
    withdrawal: Probabilities | None = None
    select_withdrawal: SelectPeriod | None = None
    """In place of `withdrawal`, for the first years of service."""
    withdrawal_until: Literal["early_retirement", "normal_retirement"] = "early_retirement"
    """Withdrawal rates stop once a member is eligible for this."""
    deferred_start_age: Age | None = None
    """A future vested leaver's pension starts, reduced, as soon from this age as the tier allows."""
    disability: Probabilities | None = None
    duty_disability_share: Probabilities | None = None
    duty_death_share: Probabilities | None = None
    refund_election: Share | Literal["better"] = 0.0
    """The share of vested leavers who take the balance, or "better" for whichever is worth more."""
    lump_sum_election: Share = 0.0
    """The share of retirees who take a cash balance account at once."""
    elections: Elections = {}
    """The share of future retirees who take each of the tier's optional forms."""
    disability_elections: Elections = {}


class Group(Assumptions):
    """Assumptions. Mortality and marriage hold for every tier."""

    mortality: Mortality
    married_share: Share | None = None
    husband_older_by: Annotated[int, Field(strict=True, ge=-10, le=10)] = 0
    tiers: dict[str, Assumptions] = {}
    """Assumptions that differ for the members of a tier."""

    def in_tier(self, tier: str) -> Self:
        other = self.tiers.get(tier)
        if other is None:
            return self
        return self.model_copy(update={key: getattr(other, key) for key in other.model_fields_set})
