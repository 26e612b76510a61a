"""A tier: one set of benefit provisions."""

from itertools import pairwise
from typing import Annotated, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import Field, model_validator

from valuation.model.problems import Problems
from valuation.model.provisions.ancillary import DeathBenefit, Deferment, Disability
from valuation.model.provisions.eligibility import (
    SERVICE_TOLERANCE,
    EarlyRetirement,
    Membership,
    Rules,
    VestingStep,
    reaches,
)
from valuation.model.provisions.formula import CashBalance, Formula, MoneyMatch
from valuation.model.provisions.payment import Cola, Drop, Equivalence, Form, Supplement
from valuation.model.section import Count, Money, Number, YearlyRate, Years, fraction_between

Load = Annotated[Number, fraction_between(0, 0.5)]


class Tier(Formula):
    """Benefit provisions. The main formula's keys stand directly in the tier."""

    includes: list[Membership] = []
    """A member with no tier in the census is in this one if any of these is met and none of `excludes`."""
    excludes: list[Membership] = []

    other_formulas: list[Formula] = []
    """The pension is the greatest of these and the main one."""
    cash_balance: CashBalance | None = None
    money_match: MoneyMatch | None = None
    minimum_pension: Money = 0
    """Annual dollars, after any reduction for early retirement."""
    final_average_years: Annotated[Count, Field(ge=1, le=50)]
    pay_cap: Annotated[Money, Field(gt=0)] | None = None
    """The most pay that counts in the coming year, for benefits and contributions."""
    pay_cap_growth: YearlyRate = 0.0
    final_pay_load: Load = 0.0
    """Added to final average pay, as a share of it."""
    service_load: Load = 0.0
    """Added to the service in the formula, as a share of it."""

    member_contribution: Load = 0.0
    credited_interest: YearlyRate = 0.0
    vesting_years: Years
    graded_vesting: list[VestingStep] = []
    """Shares of the pension kept before `vesting_years`, which vests all of it."""

    normal_retirement: Rules
    early_retirement: EarlyRetirement | list[EarlyRetirement] | None = None
    supplement: Supplement | None = None
    drop: Drop | None = None
    deferral: Deferment | None = None
    disability: Disability | None = None
    death: list[DeathBenefit] = []
    retiree_death_benefit: Money = 0

    normal_form: Form = Field(default_factory=Form)
    """What the formula pays. A survivor's share goes to the married."""
    forms: dict[str, Form] = {}
    """Optional forms, by the names that a group's `elections` use."""
    equivalence: Equivalence = Field(default_factory=Equivalence)
    cola: Cola | None = None

    @property
    def early_retirements(self) -> list[EarlyRetirement]:
        if isinstance(self.early_retirement, EarlyRetirement):
            return [self.early_retirement]
        return self.early_retirement or []

    @property
    def formulas(self) -> list[Formula]:
        return [formula for formula in (self, *self.other_formulas) if formula.earns]

    @property
    def first_vested(self) -> float:
        return min([self.vesting_years, *(step.service for step in self.graded_vesting)])

    @property
    def pays_spouses(self) -> bool:
        """Whether it has a benefit for the married alone."""
        return bool(
            self.normal_form.survivor_share
            or (self.deferral and self.deferral.survivor_share)
            or any(benefit.is_pension and not benefit.payment_years for benefit in self.death)
        )

    @property
    def uses_equivalence(self) -> bool:
        accounts = (self.cash_balance, self.money_match)
        return (
            any(way.actuarial for way in self.early_retirements)
            or any(form.factor is None for form in self.forms.values())
            or any(account.annuity_factors is None for account in accounts if account)
            or any(benefit.reduced for benefit in self.death)
        )

    def unreduced_age(self, age: ArrayLike, service: ArrayLike) -> NDArray[np.float64]:
        """The first whole age from `age` on that meets a normal rule on this service; infinite if none."""
        ages = [
            np.where(
                reaches(service, rule.service),
                np.maximum(rule.age, np.subtract(rule.points, service)),
                np.inf,
            )
            for rule in self.normal_retirement
        ]
        return np.maximum(age, np.ceil(np.min(ages, axis=0) - SERVICE_TOLERANCE))

    @model_validator(mode="after")
    def _coherent(self) -> Self:
        problems = Problems()
        if not (self.formulas or self.cash_balance or self.money_match):
            problems.add("", "multiplier", "The tier has no formula.", "Add one, as in multiplier = 0.02.")
        if not all(formula.earns for formula in self.other_formulas):
            problems.add("", "other_formulas", "One of these earns nothing.", "Give it a multiplier.")
        if self.pay_cap is None and self.pay_cap_growth:
            problems.add("", "pay_cap_growth", "There is no cap to grow.", "Add pay_cap.")
        if self.money_match and not self.member_contribution:
            problems.add("", "money_match", "There is nothing to match.", "Add member_contribution.")
        if self.normal_form.pop_up or self.normal_form.factor is not None:
            problems.add("", "normal_form", "The normal form is unreduced.", "Remove pop_up and factor.")
        if self.excludes and not self.includes:
            problems.add("", "excludes", "Nobody is included.", "Add includes.")
        steps = [(step.service, step.share) for step in self.graded_vesting] + [(self.vesting_years, 1.0)]
        if any(now[0] >= later[0] or now[1] > later[1] for now, later in pairwise(steps)):
            problems.add(
                "",
                "graded_vesting",
                "The steps do not rise toward vesting_years.",
                "List them in order, each with less service than vesting_years.",
            )
        self._check_pensions_can_start(problems)
        problems.refuse_if_any()
        return self

    def _check_pensions_can_start(self, problems: Problems) -> None:
        needed = min(max(rule.service, rule.points - 120) for rule in self.normal_retirement)
        owed = {"vesting_years" if not self.graded_vesting else "graded_vesting": self.first_vested}
        for early in self.early_retirements:
            if early.factors is None and early.unreduced_age is None and early.reduction_per_year != 0:
                least = min(rule.service for rule in early.eligibility)
                owed["early_retirement"] = min(least, owed.get("early_retirement", least))
        for number, benefit in enumerate(self.death, 1):
            if (benefit.reduced or benefit.deferred) and not benefit.eligible_to_retire:
                owed[f"death[{number}].service"] = benefit.service
        for key, service in owed.items():
            if service < needed:
                problems.add(
                    "",
                    key,
                    f"A member who leaves with {service:g} years is owed a pension that has no unreduced "
                    f"age: every normal_retirement rule needs at least {needed:g} years.",
                    f"Add a normal rule such as {{ age = 65, service = {service:g} }}, or ask more service.",
                )
