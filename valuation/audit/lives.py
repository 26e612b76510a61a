"""One person's chances of dying and of living."""

from functools import cache

from valuation.audit.interpreter import evaluate, only
from valuation.audit.rounding import LAST_AGE, half_up
from valuation.model.assumptions.mortality import GroupMortality
from valuation.model.formulas.formula import Formula

LONGEST = LAST_AGE + 2
"""No pension is paid for more years."""


class Life:
    """Someone who is `age` on the valuation date, in the calendar year `year`. Sex is 0 for F and 1 for M."""

    def __init__(self, mortality: GroupMortality, sex: int, age: int, year: int) -> None:
        self.mortality, self.sex, self.age, self.year = mortality, sex, min(max(age, 0), LAST_AGE), year
        self._by_age, self.survival = cache(self._death_rates), cache(self._survival)

    def _death_rates(self, role: str) -> list[float]:
        ages = range(LAST_AGE + 1)
        years = [self.year + age - self.age for age in ages]
        return list(self.mortality.rates(role, self.sex, ages, years).tolist())

    def age_at(self, t: int) -> int:
        return min(max(self.age + t, 0), LAST_AGE)

    def death_rate(self, role: str, t: int) -> float:
        return self._by_age(role)[self.age_at(t)]

    def _survival(self, role: str, start: int) -> list[float]:
        """The chance of living from `start` to start + k, for k = 0, 1, 2… until well after it is 0."""
        alive = [1.0]
        while alive[-1]:
            alive.append(alive[-1] * (1 - self.death_rate(role, start + len(alive) - 1)))
        return alive + [0.0] * (2 * LONGEST - len(alive))

    def spouse(self, husband_older_by: int | Formula) -> "Life":
        if isinstance(husband_older_by, Formula):
            sexes = only({"male": self.sex, "female": 1 - self.sex})
            husband_older_by = half_up(evaluate(husband_older_by.tree, sexes))
        gap = -husband_older_by if self.sex else husband_older_by
        return Life(self.mortality, 1 - self.sex, self.age + gap, self.year)
