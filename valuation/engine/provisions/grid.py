"""Whole ages by years of service, on which eligibility and rates are tables."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from valuation.engine.basis import Floats
from valuation.engine.loops.streams import LAST_AGE
from valuation.engine.provisions.setting import Setting
from valuation.model.assumptions.rates import RateTable
from valuation.model.provisions.eligibility import SERVICE_TOLERANCE, Rule, reaches
from valuation.model.provisions.tier import Tier

Mask = NDArray[np.bool_]

MOST_SERVICE = 82
AGE = np.arange(LAST_AGE + 1)[:, None]
SHAPE = (LAST_AGE + 1, MOST_SERVICE + 2)
_YEARS = np.arange(-1, MOST_SERVICE + 1)[None, :]


@dataclass(frozen=True, eq=False)
class Gap:
    """Where a table that is needed has no rate. `when` is "staying" if the rate is for a year in service,
    "paid" for a pay increase, and "leaving" for a factor of a benefit."""

    key: str
    table: RateTable
    cells: Mask
    when: str
    age: NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class Grid:
    """[age, 1 + completed service], for members whose odd part of a year is at least `fraction`.

    Column 0 is for the start of a replayed career that rounding puts before the first day of service.
    """

    setting: Setting
    fraction: float
    gaps: list[Gap] = field(default_factory=list)

    @cached_property
    def service(self) -> Floats:
        return np.where(_YEARS < 0, 0.0, _YEARS + self.fraction)

    def has(self, service: float) -> Mask:
        return reaches(self.service, service)

    def meets(self, rules: Iterable[Rule], age: NDArray[np.int64] = AGE) -> Mask:
        met = np.zeros(SHAPE, bool)
        for rule in rules:
            met |= rule.met(age, self.service)
        return met

    @cached_property
    def normal(self) -> Mask:
        return self.meets(self.setting.tier.normal_retirement)

    @cached_property
    def may_retire(self) -> Mask:
        return self.normal | self.meets(
            rule for way in self.setting.tier.early_retirements for rule in way.eligibility
        )

    @cached_property
    def may_withdraw(self) -> Mask:
        until_normal = self.setting.group.withdrawal_until == "normal_retirement"
        return ~(self.normal if until_normal else self.may_retire)

    @cached_property
    def unreduced_age(self) -> NDArray[np.int64]:
        """The last age stands for none. The tier has been checked to owe no pension there."""
        return np.minimum(self.setting.tier.unreduced_age(AGE, self.service), LAST_AGE).astype(np.int64)

    @cached_property
    def earliest_age(self) -> NDArray[np.int64]:
        """The first age from this one on that meets a normal or early rule, with no more service."""
        return np.minimum.accumulate(np.where(self.may_retire, AGE, LAST_AGE)[::-1])[::-1]

    @cached_property
    def deferred_start(self) -> NDArray[np.int64]:
        """The age at which a vested leaver's pension starts."""
        assumed = self.setting.group.deferred_start_age
        if assumed is None:
            return self.unreduced_age
        wanted = np.clip(AGE[:, 0] + 1, assumed, LAST_AGE)
        return np.minimum(self.earliest_age[wanted], self.unreduced_age)

    @cached_property
    def years_to_retirement(self) -> NDArray[np.int64]:
        """Whole years until a normal rule is met, for a member who stays."""
        service = _YEARS + self.fraction
        years = [
            np.maximum(np.maximum(rule.age - AGE, rule.service - service), (rule.points - AGE - service) / 2)
            for rule in self.setting.tier.normal_retirement
        ]
        return np.ceil(np.maximum(np.min(years, axis=0), 0) - SERVICE_TOLERANCE).astype(np.int64)

    def point(self, age: NDArray[np.int64] = AGE) -> dict[str, NDArray[np.int64]]:
        completed = np.maximum(_YEARS, 0)
        return {
            "sex": np.array(self.setting.sex),
            "age": age,
            "service": completed,
            "entry_age": AGE - completed,
            "years_to_retirement": self.years_to_retirement,
        }

    def read(
        self,
        table: RateTable | None,
        key: str,
        when: str,
        needed: Mask | bool = True,
        age: NDArray[np.int64] = AGE,
    ) -> Floats:
        """A table on the grid; 0 if there is none. Its gaps read as 0 too, and are kept for the check of reach."""
        if table is None or not table.axes:
            return np.array(0.0 if table is None else table.values)
        rates = table.at(**self.point(age))
        missing = np.isnan(rates)
        if not missing.any():
            return rates
        self.gaps.append(Gap(key, table, missing & needed, when, age))
        return np.where(missing, 0.0, rates)


def service_fractions(tier: Tier) -> Floats:
    """0, and each odd part of a year at which some test of service turns."""
    rules = [*tier.normal_retirement, *(rule for way in tier.early_retirements for rule in way.eligibility)]
    rules += (tier.drop and tier.drop.eligibility) or []
    thresholds = [
        0.0,
        tier.vesting_years,
        *(rule.service for rule in rules),
        *(rule.points for rule in rules),
    ]
    thresholds += [step.service for step in tier.graded_vesting] + [terms.service for terms in tier.death]
    if tier.disability:
        thresholds += [tier.disability.service, (tier.disability.duty or tier.disability).service]
    return np.unique(np.round(np.mod(thresholds, 1), 12))
