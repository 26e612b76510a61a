"""A fiscal note: thirty years of contributions, with new hires, before and after a change."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from valuation.forecast.futures import stated
from valuation.forecast.opening import Opening
from valuation.forecast.policy import completed
from valuation.forecast.simulation import simulate
from valuation.model.fiscal_year import fiscal_year
from valuation.model.forecast.policy import Policy
from valuation.model.forecast.returns import Scenario

YEARS = 30
NEED_ASSETS = (
    "determined_contribution",
    "employer_contributions",
    "unfunded_liability",
    "funded_ratio",
    "north_ratio",
)


@dataclass(frozen=True, eq=False)
class Course:
    """One plan under its own funding policy, with experience as assumed but for any first years' `returns`.

    `by_year` has a row for each fiscal year: its flows, and the balances at its end.
    """

    by_year: pd.DataFrame
    rate: float
    paid_at: float
    statutory: bool
    notes: tuple[str, ...]
    returns: tuple[float, ...] = ()


def course_of(
    opening: Opening, has_assets: bool, notes: tuple[str, ...] = (), returns: tuple[float, ...] = ()
) -> Course:
    assert opening.valuation_date
    rate = opening.investment_return
    future = stated([Scenario(path=returns)], opening.assumed.years, rate, opening.inflation)
    paths = simulate(opening, completed(Policy(), opening), future)
    flows = ("payroll", "member_contributions", "determined_contribution", "employer_contributions")
    figures = {name: getattr(paths, name)[:, 0] for name in (*flows, "benefit_payments")}
    figures |= {
        name: getattr(paths, name)[1:, 0]
        for name in ("aal", "unfunded_liability", "funded_ratio", "north_ratio")
    }
    at_mid_year = paths.normal_cost[:, 0] * (1 + rate) ** 0.5
    figures["employer_normal_cost"] = at_mid_year - figures["member_contributions"]
    years = pd.Index(fiscal_year(opening.valuation_date) + 1 + np.arange(opening.assumed.years), name="year")
    by_year = pd.DataFrame(figures, years)
    if not has_assets:
        by_year[list(NEED_ASSETS)] = np.nan
    paid_at = opening.funding.amortization.paid_at if has_assets else 0.5
    statutory = opening.funding.statutory_employer_rate is not None
    return Course(by_year, rate, paid_at, statutory, (*opening.notes, *notes), returns)


@dataclass(frozen=True, eq=False)
class FiscalNote:
    before: Course
    after: Course

    @property
    def measure(self) -> str:
        """What the cost is read from: employers' contributions or, with no assets, their normal cost."""
        known = all(
            each.by_year["employer_contributions"].notna().all() for each in (self.before, self.after)
        )
        return "employer_contributions" if known else "employer_normal_cost"

    @cached_property
    def change(self) -> pd.DataFrame:
        return self.after.by_year - self.before.by_year

    def present_value(self, course: Course, name: str) -> float:
        """At the return assumed before the change, so that both are measured alike."""
        times = np.arange(len(course.by_year)) + (0.5 if name == "employer_normal_cost" else course.paid_at)
        return float(course.by_year[name].to_numpy() @ (1 + self.before.rate) ** -times)

    def as_json(self) -> dict[str, Any]:
        costs = ("employer_contributions", "determined_contribution", "employer_normal_cost")
        return {
            "before": self.before.by_year.reset_index(),
            "after": self.after.by_year.reset_index(),
            "total_change": {name: self.change[name].sum(skipna=False) for name in costs},
            "present_value_of_change": {
                name: self.present_value(self.after, name) - self.present_value(self.before, name)
                for name in costs
            },
            "final_unfunded_change": self.change["unfunded_liability"].iloc[-1],
            "notes": self.after.notes,
        }
