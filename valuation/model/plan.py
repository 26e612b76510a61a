"""A plan: all that one valuation needs."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PrivateAttr, ValidationInfo, model_validator

from valuation.library import located
from valuation.model.assumptions.group import Group
from valuation.model.assumptions.market import Market, MarketSettings
from valuation.model.assumptions.method import Economy, Method
from valuation.model.changes import YearsChanges
from valuation.model.finance.assets import Assets
from valuation.model.finance.cost_groups import CostGroups
from valuation.model.finance.funding import Funding
from valuation.model.finance.gasb import Gasb, Name
from valuation.model.finance.prior_year import PriorYear
from valuation.model.finance.year_checks import Finances, check_year
from valuation.model.forecast.settings import Forecast
from valuation.model.key_classes import ASSUMPTION, BENEFIT, DATA, METHOD
from valuation.model.members.census import Census
from valuation.model.members.mapping import CensusMapping
from valuation.model.provisions.definitions import Defined, Definitions
from valuation.model.provisions.tier import Tier
from valuation.model.published.figures import Published
from valuation.model.rationale import Rationale
from valuation.model.replication.settings import Replication
from valuation.model.report import ReportSettings
from valuation.model.section import Date, Loaded, Section
from valuation.model.study import Study
from valuation.model.warnings.accepted import Accepted
from valuation.model.warnings.channel import InputWarning

FORMAT = 1


@dataclass(frozen=True)
class Origin:
    """Where a plan came from. `document` is the file as run: over any base, with `overrides` applied."""

    file: Path = Path("plan.toml")
    slug: str = "plan"
    document: Mapping[str, Any] = field(default_factory=dict)
    overrides: Mapping[str, Any] = field(default_factory=dict)
    hashes: Mapping[str, str] = field(default_factory=dict)
    """SHA-256 of each file read, by the name that the plan gives it."""
    base: Path | None = None
    """The plan file that this one extends."""
    warnings: tuple[InputWarning, ...] = ()
    """Those raised while the files were read."""

    @property
    def files(self) -> dict[Path, str]:
        """The same hashes, by each file's path."""
        return {located(name, self.file.parent): digest for name, digest in self.hashes.items()}


class PriorValuation(PriorYear):
    """Last year's valuation."""

    cost_groups: dict[Name, PriorYear] = Field(default_factory=dict)
    """Each cost group's or agent employer's own figures."""

    _plan: Any = PrivateAttr(default=None)

    @property
    def plan(self) -> "Plan | None":
        """Last year's census, assumptions and provisions, if `valued` names them."""
        return self._plan


class Plan(Section):
    """A plan file."""

    # It is first, since every other key may use it. A change in one is a change in the keys that do.
    definitions: Annotated[Defined, DATA] = Field(default_factory=Definitions)
    """Names for numbers, dates, tables, formulas and annuity factors, which any formula can use."""
    format: Annotated[Literal[1], DATA] = 1
    kind: Annotated[Literal["pension", "retiree_health"], DATA] = "pension"
    extends: Annotated[str | None, DATA] = None
    """A plan file whose keys hold wherever this one is silent."""
    name: Annotated[str, Field(min_length=1, max_length=200), DATA]
    valuation_date: Annotated[Date, DATA]
    census: Annotated[Census, Loaded("census", str | CensusMapping), DATA]
    economy: Annotated[Economy, ASSUMPTION]
    method: Annotated[Method, METHOD] = Field(default_factory=Method)
    groups: Annotated[dict[str, Group], Field(min_length=1), ASSUMPTION]
    tiers: Annotated[dict[str, Tier], Field(min_length=1), BENEFIT]
    market: Annotated[Market, Loaded("market", MarketSettings), ASSUMPTION] = Field(
        default_factory=dict, validate_default=True
    )
    assets: Annotated[Assets | None, DATA] = None
    funding: Annotated[Funding | None, METHOD] = None
    gasb: Annotated[Gasb | None, METHOD] = None
    prior: Annotated[Annotated[PriorValuation, Loaded("prior", str | PriorValuation)] | None, DATA] = None
    prior_measurement: Annotated[
        Annotated[PriorValuation, Loaded("prior", str | PriorValuation)] | None, DATA
    ] = None
    """For a plan valued every second year: the run that made last year's GASB measurement, if not `prior`."""
    cost_groups: Annotated[CostGroups | None, DATA] = None
    changes: Annotated[YearsChanges, DATA] = Field(default_factory=YearsChanges)
    rationale: Annotated[dict[str, Rationale], DATA] = Field(default_factory=dict)
    """By the key of an assumption or a method, or `all`: who set it, and on what evidence."""
    report: Annotated[ReportSettings, DATA] = Field(default_factory=ReportSettings)
    forecast: Annotated[Forecast | None, ASSUMPTION] = None
    study: Annotated[Study | None, DATA] = None
    published: Annotated[Published | None, DATA] = None
    replication: Annotated[Replication | None, DATA] = None
    """Another actuary's figures, to set ours beside. They never enter the valuation."""
    accepted: Annotated[Accepted, DATA] = Field(default_factory=dict)
    """Warnings that have been looked into: each code, with the reason that the input is right."""

    _origin: Origin = PrivateAttr(default_factory=Origin)

    @model_validator(mode="after")
    def _years_fit_together(self, info: ValidationInfo) -> Self:
        check_year(self.finances, info.context.source.plan_names if info.context else ())
        return self

    @property
    def last_measured(self) -> PriorValuation | None:
        """What GASB's year opens from."""
        return self.prior_measurement or self.prior

    @property
    def finances(self) -> Finances:
        basis = self.method.cost_method, self.economy.payroll_growth
        return Finances(
            self.name,
            self.valuation_date,
            *basis,
            self.assets,
            self.funding,
            self.gasb,
            self.prior,
            self.prior_measurement,
        )

    @property
    def origin(self) -> Origin:
        return self._origin

    def __repr__(self) -> str:
        return f"<Plan {self.name!r} at {self.valuation_date}: {len(self.census):,} records>"

    __str__ = __repr__
