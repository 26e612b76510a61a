"""What members of one status, group and tier are valued on, apart from the basis."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property, lru_cache
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from valuation.engine.annuities import NO_SCALES, environment_on
from valuation.engine.basis import Basis, Floats
from valuation.engine.equivalence import annuity_factors
from valuation.engine.lives import death_rates
from valuation.engine.loops.annuities import Environment
from valuation.model.assumptions.group import Group
from valuation.model.assumptions.method import Method
from valuation.model.formulas import facts
from valuation.model.formulas.evaluation import AGES, WHOLE_YEARS, Evaluator, looked_up
from valuation.model.formulas.members import calendar_facts, for_members
from valuation.model.formulas.nodes import ZERO, Node
from valuation.model.members.census import Census, Rows
from valuation.model.plan import Plan
from valuation.model.problems import InputError, Problem
from valuation.model.provisions.equivalence import Lives
from valuation.model.provisions.promise import Promise, promise_of
from valuation.model.provisions.tier import Tier

SEXES = np.arange(2.0)[:, None, None]
_environments: WeakKeyDictionary[Basis, dict[int, tuple["Assumptions", Environment]]] = WeakKeyDictionary()
"""By the identity of the assumptions, which are slow to hash. They are kept too, so that it stays theirs."""


@dataclass(frozen=True)
class Assumptions:
    """It is the key of everything that is kept between valuations. A rate of the economy is NaN unless a formula
    reads it, so that a new discount rate reuses the rest."""

    promise: Promise
    valuation_date: date
    investment_return: float = np.nan
    inflation: float = np.nan

    @classmethod
    def of(cls, plan: Plan, status: str, group: str, tier: str, whole_economy: bool = False) -> "Assumptions":
        with placed(plan, tier):
            promise = promise_of(status, group, tier, plan.groups[group], plan.tiers[tier], plan.method)
            used = {
                name for name in ("investment_return", "inflation") if whole_economy or name in promise.uses
            }
        return _shared(cls(promise, plan.valuation_date, **plan.economy.model_dump(include=used)))

    @property
    def group_name(self) -> str:
        return self.promise.scope.group_name

    @property
    def tier_name(self) -> str:
        return self.promise.scope.tier_name

    @property
    def group(self) -> Group:
        return self.promise.scope.group

    @property
    def tier(self) -> Tier:
        return self.promise.tier

    @property
    def method(self) -> Method:
        return self.promise.scope.method

    @cached_property
    def constants(self) -> Mapping[Node, float]:
        economy = {facts.INVESTMENT_RETURN: self.investment_return, facts.INFLATION: self.inflation}
        return {**calendar_facts(self.valuation_date), **economy, facts.ACCRUING: 1.0}

    @property
    def year(self) -> int:
        """The calendar year at t = 0."""
        return int(self.constants[facts.VALUATION_YEAR])

    @property
    def death_rates(self) -> Floats:
        return death_rates(Lives(self.group.mortality), self.year)

    @cached_property
    def spouse_older_by(self) -> tuple[int, int]:
        """For a woman, and for a man."""
        gaps = np.broadcast_to(self.evaluator({facts.MALE: np.arange(2)})(self.promise.spouse_age_gap), 2)
        if np.isnan(gaps).any():
            key = f"groups.{self.group_name}.husband_older_by"
            raise InputError(
                Problem("", key, "It is not from -10 to 10 for both sexes.", "Correct the formula.")
            )
        return int(gaps[0]), int(gaps[1])

    @cached_property
    def scales(self) -> Floats:
        """[scale, sex, age at the valuation date, age]"""
        value = self.evaluator({facts.MALE: SEXES, facts.AGE_TODAY: AGES, facts.AGE: AGES.T})
        scales = np.empty((len(self.promise.scales), *NO_SCALES.shape[1:]))
        for values, scale in zip(scales, self.promise.scales, strict=True):
            values[...] = value(scale)
        return scales

    def environment(self, basis: Basis) -> Environment:
        known = _environments.setdefault(basis, {})
        if id(self) not in known:
            increases, in_advance = self.promise.increases, self.method.in_advance
            made = environment_on(basis, self.year, increases, self.death_rates, in_advance, self.scales)
            known[id(self)] = self, made
        return known[id(self)][1]

    def factors(self, part: Node) -> Floats:
        """The table of an "annuity" node."""
        interest, inflation = (float(self.evaluator({})(each)) for each in part.args[2:])
        deferred, in_advance = part.args[1] is not ZERO, self.method.in_advance
        return annuity_factors(
            part.value, deferred, (interest, inflation), self.year, in_advance, self.spouse_older_by
        )

    def supplied(self, part: Node, value: Evaluator) -> Any:
        if part.op != "annuity":
            return np.nan
        return looked_up(self.factors(part), (0, 0, 0), [value(facts.MALE), *map(value, part.args[:2])])

    def evaluator(self, known: Mapping[Node, Any]) -> Evaluator:
        return Evaluator({**self.constants, **known}, self.supplied)

    def on_table(self, known: Mapping[Node, Any] | None = None) -> Evaluator:
        """By [sex, age, 1 + whole years of service]."""
        return self.evaluator(
            {facts.MALE: SEXES, facts.AGE: AGES, facts.WHOLE_YEARS: WHOLE_YEARS, **(known or {})}
        )

    def for_members(self, census: Census, rows: Rows, known: Mapping[Node, Any] | None = None) -> Evaluator:
        return for_members(
            census, rows, self.valuation_date, {**self.constants, **(known or {})}, self.supplied
        )


@lru_cache(maxsize=1024)
def _shared(assumptions: Assumptions) -> Assumptions:
    """Equal ones become one object, which works out its tables once."""
    return assumptions


@contextmanager
def placed(plan: Plan, tier: str) -> Iterator[None]:
    """Names the plan file, and at least the tier, in what the formulas refuse."""
    file = str(plan.origin.file)
    try:
        yield
    except InputError as error:
        problems = (
            replace(each, file=each.file or file, place=each.place or f"tiers.{tier}")
            for each in error.problems
        )
        raise InputError(problems) from None
    except RecursionError:
        fault, cure = (
            "Its formulas, taken together, are nested too deeply.",
            "Put long lists of values in tables.",
        )
        raise InputError(Problem(file, f"tiers.{tier}", fault, cure)) from None
