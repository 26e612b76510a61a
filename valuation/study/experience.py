"""A plan's history against its assumptions, what that suggests, and what it would cost."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import pandas as pd

from valuation.engine.valuation import value_plan
from valuation.model.members.census import SEXES
from valuation.model.members.history import History
from valuation.model.plan import Plan
from valuation.model.study import Study
from valuation.study.expected import counted_exits, with_assumed_rates
from valuation.study.proposals import Proposal, propose
from valuation.study.ratios import exit_ratios, exposures, pay_increases, raises
from valuation.study.statistics import Standard
from valuation.study.survival import competing_exits, survival_curve


@dataclass(frozen=True, eq=False)
class Experience:
    plan: Plan
    history: History
    standard: Standard
    years: pd.DataFrame
    """The history's member-years, with their assumed rates."""
    exposed: pd.DataFrame
    raised: pd.DataFrame
    proposals: Mapping[str, Proposal]
    _ratios: dict[tuple[str, ...], pd.DataFrame] = field(default_factory=dict)

    def ratios(self, *by: str) -> pd.DataFrame:
        if by not in self._ratios:
            self._ratios[by] = exit_ratios(self.exposed, by, self.standard)
        return self._ratios[by].copy()

    def rates(self, decrement: str, group: str, axis: str) -> pd.DataFrame:
        """The actual, expected and proposed rates along an axis, with the actual's interval."""
        cells = self.ratios("group", axis)
        cells = cells[(cells.decrement == decrement) & (cells.group == group)].set_index(axis)
        rates = cells[["actual", "expected", "proposed"]].div(cells.exposure, axis=0)
        return rates.assign(
            low=cells.low * rates.expected, high=cells.high * rates.expected, exposure=cells.exposure
        )

    def pay(self, *by: str) -> pd.DataFrame:
        return pay_increases(self.raised, by, self.standard)

    @cached_property
    def effects(self) -> pd.DataFrame:
        """The valuation on today's assumptions, then with each proposal added to those before it."""
        plan, plans = self.plan, {"current": self.plan}
        for name, proposal in self.proposals.items():
            plans[name] = plan = plan.model_copy(update={"groups": proposal.applied(plan.groups)})
        values = (value_plan(plan) for plan in plans.values())
        rows = [(each.aal, each.normal_cost, each.totals["mvl"]) for each in values]
        return pd.DataFrame(
            rows, pd.Index(list(plans), name="step"), ["aal", "normal_cost", "mvl"], float
        ).reset_index()

    @cached_property
    def survival(self) -> pd.DataFrame:
        retirees, confidence = self.years[self.years.role == "retiree"], self.standard.confidence
        curves = {
            sex: survival_curve(retirees[retirees.sex == code], confidence) for code, sex in enumerate(SEXES)
        }
        return _stacked(curves, "sex")

    @cached_property
    def competing_exits(self) -> pd.DataFrame:
        actives = self.years[self.years.role == "employee"]
        shares = {
            name: competing_exits(actives[actives.group == code])
            for code, name in enumerate(self.plan.groups)
        }
        return _stacked(shares, "group")

    @cached_property
    def notes(self) -> tuple[str, ...]:
        years, notes = self.years, list(self.history.notes)
        counted = counted_exits(years)
        for (recorded, taken), count in years.weight.groupby([years.exit, counted]).sum().items():
            if recorded != taken:
                notes.append(
                    f"Exits recorded as {_words(recorded)} count under the {_words(taken)} rate where that "
                    f"is the one that applied at the year's start: {count:,.0f} in all."
                )
        if unknown := int(years.amount.isna().sum()):
            notes.append(
                f"Pay or pension is not given for {unknown:,} member-years. They are left out of the ratios "
                "by amount, and mortality is proposed by count."
            )
        for cell in self.ratios("group").query("expected == 0 and actual > 0").itertuples():
            notes.append(
                f"Group {cell.group} assumes no {_words(cell.decrement)} and had {cell.actual:,.0f}. Give "
                "it any rate, and the study will propose a table."
            )
        return tuple(notes)

    def as_json(self) -> dict[str, Any]:
        cuts: Mapping[str, Sequence[str]] = {
            "totals": (),
            "by_group": ("group",),
            "by_sex": ("group", "sex"),
            "by_year": ("year",),
            "by_age": ("group", "age"),
            "by_service": ("group", "service"),
        }
        return {
            "name": self.plan.name,
            "valuation_date": self.plan.valuation_date,
            "dates": self.history.dates,
            "confidence": self.standard.confidence,
            "tolerance": self.standard.tolerance,
            "ratios": {name: self.ratios(*by) for name, by in cuts.items()},
            "pay_increases": {name: self.pay(*by) for name, by in cuts.items()},
            "survival": self.survival,
            "competing_exits": self.competing_exits,
            "effects": self.effects,
            "notes": self.notes,
        }


def study_history(plan: Plan, settings: Study, history: History) -> Experience:
    standard, names = Standard(settings.confidence, settings.tolerance), list(plan.groups)
    lag = int(plan.method.salary_year == "past")
    years = with_assumed_rates(history.member_years, plan)
    proposals = propose(
        exposures(years, years, names), raises(years, years, names, lag), plan.groups, standard
    )
    groups = plan.groups
    for proposal in proposals.values():
        groups = proposal.applied(groups)
    proposed = with_assumed_rates(history.member_years, plan.model_copy(update={"groups": groups}))
    exposed, raised = exposures(years, proposed, names), raises(years, proposed, names, lag)
    return Experience(plan, history, standard, years, exposed, raised, proposals)


def _stacked(frames: Mapping[str, pd.DataFrame], key: str) -> pd.DataFrame:
    filled = {name: frame for name, frame in frames.items() if len(frame)} or frames
    return pd.concat(filled, names=[key]).reset_index(key).reset_index(drop=True)


def _words(name: str) -> str:
    return name.replace("_", " ").replace("drop", "DROP")
