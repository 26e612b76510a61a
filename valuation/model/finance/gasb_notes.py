"""What the notes to the financial statements need, and no valuation can work out."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from valuation.model.finance.assets import SignedMoney, rounding
from valuation.model.section import Money, Section, Share, YearlyRate, refuse

Text = Annotated[str, Field(min_length=1, max_length=5_000)]


class TargetAllocation(Section):
    target: Share
    real_return: YearlyRate | None = None
    """The long-term expected return above inflation."""


class GasbNotes(Section):
    """Each text is whole sentences, printed as written. One that is left out is marked as a gap."""

    plan_type: Literal["single_employer", "cost_sharing", "agent"] | None = None
    """Left out, it is cost-sharing if two or more employers are listed."""
    administration: Text | None = None
    """Who administers the plan, and how its board is made up."""
    benefit_authority: Text | None = None
    """Who sets the benefits, and can amend them."""
    contribution_authority: Text | None = None
    """Who sets the contributions, and can amend them."""
    financial_report: Text | None = None
    """Whether the plan issues a report of its own, and where to get it."""
    experience_study: Text | None = None
    """The date of the last study, and the years that it covered."""
    municipal_rate_source: Text | None = None
    """The name of the index."""
    investment_policy: Text | None = None
    """Who sets it, how investments are valued, and any change in the year."""
    return_method: Text | None = None
    """How the long-term expected return was determined."""
    asset_classes: dict[str, TargetAllocation] = Field(default_factory=dict)
    real_returns: Literal["arithmetic", "geometric"] | None = None
    concentrations: Text | None = None
    """Investments in any one organization of 5% or more of the net position."""
    drop_balance: Money | None = None
    """Held for members in a DROP at the measurement date, if not the census's sum."""
    reserves: Text | None = None
    later_events: Text | None = None
    """Changes after the measurement date that are expected to move the liability."""

    @model_validator(mode="after")
    def _targets_add_up(self) -> Self:
        whole = sum(each.target for each in self.asset_classes.values())
        if self.asset_classes and abs(whole - 1) > 0.0051:
            fault = f"The targets sum to {whole:.1%}, not 100%."
            raise refuse(fault, "List every class, cash included.", "asset_classes")
        return self


class NetPosition(Section):
    """The statement of fiduciary net position: each line's label, with its amount."""

    cash: Money = 0.0
    receivables: dict[str, Money] = Field(default_factory=dict)
    investments: dict[str, SignedMoney] = Field(default_factory=dict)
    other_assets: dict[str, Money] = Field(default_factory=dict)
    liabilities: dict[str, Money] = Field(default_factory=dict)

    def check_against(self, net_position: float, key: str) -> None:
        held = [
            self.cash,
            *self.receivables.values(),
            *self.investments.values(),
            *self.other_assets.values(),
        ]
        net = sum(held) - sum(self.liabilities.values())
        if abs(net - net_position) > rounding(len(held) + len(self.liabilities) + 1):
            fault = f"These come to {net:,.0f}, but the fiduciary net position is {net_position:,.0f}."
            cure = "Correct a line. If GASB's assets differ from funding's, give them in [gasb.measurement]."
            raise refuse(fault, cure, key)
