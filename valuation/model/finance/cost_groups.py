"""Cost groups: parts of one plan, or the employers of an agent plan, each with its own assets and contribution."""

from collections import Counter
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidationError, model_validator

from valuation.model.finance.assets import SignedMoney
from valuation.model.finance.funding import WHEN_PAID, Funding
from valuation.model.finance.gasb import Name
from valuation.model.key_classes import METHOD
from valuation.model.problems import InputError, Problems
from valuation.model.section import Flag, Loaded, Money, Section, refuse

_PERIOD = ("period", "years", "years_by_source", "ramp_by_source", "minimum_years", "surplus_years")
_FOR_ALL = ("members_pay", "portfolio", "other_timings", "stated_changes")


class GroupAssets(Section):
    """One group's part of the assets and of a year's flows. What no group gives is worked out."""

    name: Name
    market_value: Money | None = None
    opening_market_value: Money | None = None
    employer_contributions: Money | None = None
    nonemployer_contributions: Money | None = None
    member_contributions: Money | None = None
    investment_income: SignedMoney | None = None
    benefit_payments: Money | None = None
    administrative_expenses: Money | None = None
    other: SignedMoney | None = None
    covered_payroll: Money | None = None
    determined_contribution: Money | None = None
    contributions_after_measurement: Money | None = None


@dataclass(frozen=True)
class AssetTable:
    rows: tuple[GroupAssets, ...]

    def __post_init__(self) -> None:
        problems = Problems()
        for name, times in Counter(each.name.casefold() for each in self.rows).items():
            if times > 1:
                problems.add("", "", f'"{name}" stands {times} times.', "Give each group once.")
        if not self.rows:
            problems.add("", "", "No group is listed.", "Give each group a row.")
        problems.refuse_if_any()

    @property
    def names(self) -> list[str]:
        return [each.name for each in self.rows]


class Transfer(Section):
    """Assets that move between groups in the year just ended, as when a member does."""

    from_group: Name
    to_group: Name
    amount: Money

    @model_validator(mode="after")
    def _moves(self) -> Self:
        if self.from_group == self.to_group:
            raise refuse(f'"{self.to_group}" is at both ends.', "Name another group.", "to_group")
        return self


Table = Annotated[AssetTable, Loaded("group_assets", str | list[GroupAssets])]


class CostGroups(Section):
    by: Literal["cost_group", "group", "tier"] = "cost_group"
    """The census column that names each member's cost group."""
    agent: Flag = False
    """Whether the groups are the employers of an agent plan, each with GASB figures of its own."""
    assets: Table | None = None
    """A row for each group, for the year of [assets.year]."""
    year_before: Table | None = None
    """The same for [assets.year_before]."""
    measurement: Table | None = None
    """The same for [gasb.measurement]."""
    divide_assets: Literal["by_liability"] | None = None
    """In place of each group's market value: the plan's, in proportion to accrued liabilities."""
    transfers: tuple[Transfer, ...] = ()
    funding: Annotated[dict[Name, Funding], METHOD] = Field(default_factory=dict)
    """By group: the keys of [funding] that differ for it."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        problems = Problems()
        if not (self.assets or self.divide_assets):
            cure = 'Give each group\'s, or set divide_assets = "by_liability".'
            problems.add("", "assets", "Nothing says what assets each group has.", cure)
        if (
            self.divide_assets
            and self.assets
            and any(each.market_value is not None for each in self.assets.rows)
        ):
            problems.add(
                "", "divide_assets", "The groups' market values are also given.", "Remove one or the other."
            )
        for name, own in self.funding.items():
            shared = own.amortization.model_fields_set & {*WHEN_PAID, "growth", "growth_limit"}
            for key in sorted({f"amortization.{key}" for key in shared} | own.model_fields_set & {*_FOR_ALL}):
                problems.add(
                    "",
                    f"funding.{name}.{key}",
                    "This is the same for every group.",
                    "Give it under [funding].",
                )
        problems.refuse_if_any()
        return self

    def funding_of(self, name: str, plans: Funding) -> Funding:
        """The plan's policy with a group's own keys over it. Another kind of period takes none of the plan's."""
        own = self.funding.get(name)
        if own is None:
            return plans
        policy: dict[str, Any] = _stated(plans.amortization)
        if own.schedule or "period" in own.amortization.model_fields_set:
            policy = {key: value for key, value in policy.items() if key not in _PERIOD}
        keys = _stated(plans) | _stated(own) | {"amortization": policy | _stated(own.amortization)}
        try:
            return Funding.model_validate(keys)
        except ValidationError as error:
            found = error.errors()[0].get("ctx", {}).get("error")
            fault = found.problems[0].fault if isinstance(found, InputError) else error.errors()[0]["msg"]
            cure = "Change this group's keys, or those of [funding] that it takes."
            raise refuse(fault, cure, f"cost_groups.funding.{name}") from None


def _stated(section: Section) -> dict[str, Any]:
    return {key: getattr(section, key) for key in section.model_fields_set}
