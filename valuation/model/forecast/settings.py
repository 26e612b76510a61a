"""The `[forecast]` section."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from valuation.model.forecast.policy import PayrollRate, Policy
from valuation.model.forecast.returns import (
    SCENARIOS,
    FutureYear,
    Inflation,
    InterestRates,
    OneYearReturn,
    Returns,
    Scenario,
    check_known,
    correlation_matrix,
)
from valuation.model.problems import Problems
from valuation.model.section import Count, Flag, Money, Number, Section, Share, YearlyRate, fraction_between

Paths = Annotated[Count, Field(ge=1, le=5_000_000)]


class Entrant(Section):
    """One kind of new hire."""

    age: Annotated[Count, Field(ge=15, le=79)]
    salary: Annotated[Money, Field(gt=0)]
    """Starting pay, were the member hired today."""
    weight: Annotated[Number, Field(gt=0)] = 1.0
    """How many there are of this kind, relative to the others."""
    sex: Literal["F", "M"] | None = None
    """Left out, the kind is split as today's active members are."""
    group: str | None = None
    """Likewise."""


class NewHires(Section):
    """Who replaces the members who leave. They are hired on the valuation date's anniversaries."""

    growth: Annotated[Number, fraction_between(-0.1, 0.1)] = 0.0
    """The yearly growth in the number of active members."""
    pay_growth: YearlyRate | None = None
    """The yearly growth of starting pay. Left out, the plan's payroll growth."""
    tier: str | None = None
    """Left out, the tier that each group's latest hires are in."""
    recent_years: Annotated[Number, Field(gt=0, le=60)] = 3.0
    """Without a profile, new hires are like the active members who have less service than this."""
    profile: tuple[Entrant, ...] = ()


class Grid(Section):
    """The rates over which years to full funding are tabulated. Left out, a spread about the plan's own."""

    returns: Annotated[tuple[YearlyRate, ...], Field(max_length=15)] = ()
    employer_rates: Annotated[tuple[PayrollRate, ...], Field(max_length=15)] = ()


class Goals(Section):
    """What Biggs's four measures should not exceed."""

    insolvency_probability: Share = 0.0
    mean_employer_rate: PayrollRate | None = None
    """Left out, the mean rate with returns as assumed, plus a tenth of the mean total rate."""
    contribution_volatility: Share = 0.1
    generational_ratio: Annotated[Number, Field(ge=1, le=100)] = 1.5
    generation_years: FutureYear = 25
    count_pay_as_you_go: Flag = True
    """Whether the three measures of the rate count the benefits that the employer pays after depletion."""


class Cost(Section):
    """How the employer's contributions are summed to a present value, and its worst cases."""

    discount_rate: YearlyRate | None = None
    """Left out, the assumed return."""
    tail: Annotated[Number, fraction_between(0.001, 0.5)] = 0.05
    penalty: Annotated[Number, fraction_between(0, 2)] = 0.0
    """The extra cost of each dollar that a solvency trigger or depletion calls for."""
    final_deficit: Flag = True
    """Whether the liability left unfunded at the end counts as a last contribution."""
    optimize: Flag = False
    """Whether to search for the asset mix with the least CVaR."""
    search_paths: Annotated[Count, Field(ge=100, le=100_000)] = 2_000
    """The most paths on which that search tries each mix."""
    search_mixes: Annotated[Count, Field(ge=100, le=500_000)] = 6_000
    """If the limits allow no more mixes than this in steps of a point, the search tries them all."""


class Forecast(Section):
    years: FutureYear = 30
    closed: Flag = False
    new_hires: NewHires = Field(default_factory=NewHires)
    returns: Returns = Field(default_factory=Returns)
    interest_rates: InterestRates | None = None
    inflation: Inflation | None = None
    paths: Paths = 2_000
    seed: Count = 1
    batch_size: Paths = 5_000
    """The most paths that a thread holds in memory at once. It does not affect the results."""
    threads: Annotated[Count, Field(ge=1, le=256)] | None = None
    policies: dict[str, Policy] = Field(default_factory=dict)
    """The first is the one reported in full. With none, the plan's own."""
    scenarios: dict[str, Scenario] = Field(default_factory=dict)
    stress_tests: tuple[str, ...] | None = None
    """Scenarios by name. Left out, the built-in ones and those under `scenarios`."""
    fiscal_note_returns: Annotated[tuple[OneYearReturn, ...], Field(max_length=30)] = ()
    """For `compare` and what-ifs alone: the market's returns in the first years. Later ones are as assumed."""
    grid: Grid = Field(default_factory=Grid)
    goals: Goals = Field(default_factory=Goals)
    cost: Cost = Field(default_factory=Cost)

    @property
    def known_scenarios(self) -> dict[str, Scenario]:
        return SCENARIOS | self.scenarios

    @property
    def simulated(self) -> bool:
        return self.returns.simulated or bool(self.interest_rates or self.inflation)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        problems = Problems()
        if self.closed and self.new_hires.model_fields_set:
            problems.add("", "new_hires", "A closed plan has no new hires.", "Remove new_hires or closed.")
        for key in ("interest_rates", "inflation"):
            if self.returns.file and getattr(self, key):
                cure = "Remove this table, and give the scenario file a column for it."
                problems.add("", key, "A scenario file cannot be mixed with simulation.", cure)
        if self.cost.optimize and len(self.returns.classes) < 2:
            cure = "List two or more classes under returns.classes."
            problems.add("", "cost.optimize", "There is no asset mix to choose.", cure)
        with problems.gathering():
            correlation_matrix(self.returns, self.interest_rates, self.inflation)
        for name, known, kind, key in self._names():
            with problems.gathering():
                check_known(name, known, kind, key)
        for name, policy in self.policies.items():
            for lump_sum in policy.lump_sums:
                if lump_sum.year > self.years:
                    fault = f"Year {lump_sum.year} is past the forecast's {self.years} years."
                    problems.add(
                        "", f"policies.{name}.lump_sums", fault, "Count years from 1, or raise years."
                    )
        problems.refuse_if_any()
        return self

    def _names(self) -> list[tuple[str, dict, str, str]]:
        """Each name that one key gives for something under another."""
        names = [(name, self.known_scenarios, "scenario", "stress_tests") for name in self.stress_tests or ()]
        if self.returns.scenario is not None:
            names.append((self.returns.scenario, self.known_scenarios, "scenario", "returns.scenario"))
        return names + [
            (name, self.returns.classes, "asset class", f"policies.{title}.weights")
            for title, policy in self.policies.items()
            for name in policy.weights or ()
        ]
