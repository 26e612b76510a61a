"""The year's gain and loss: every source measured on its own, and what they leave unexplained."""

from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np

from valuation.engine.valuation import Valuation
from valuation.funding.changes import Changes, aal_of, measure_changes, revalued
from valuation.funding.gain_loss.experience import HEALTH_SOURCES, SOURCES, Experience, measure_experience
from valuation.funding.gain_loss.market import MvlChange, reconcile_mvl
from valuation.funding.gain_loss.matching import Matching, match
from valuation.funding.gain_loss.movements import GONE, NEW, Rolls, movements, rolls
from valuation.funding.history import YEARS_SHOWN
from valuation.funding.valuation import FundingValuation
from valuation.model.difference_words import CLAIMS, TREND
from valuation.model.finance.prior_year import RetireeYear, UnfundedChange
from valuation.model.fiscal_year import years_apart
from valuation.model.members.census import STATUSES

RECORDS_LISTED = 25


@dataclass(frozen=True)
class RecordLoss:
    id: str
    """Last year's, or this year's for a new record."""
    prior_status: str
    status: str
    """That of the successor with the most weight."""
    source: str
    """The one that moves its loss most."""
    loss: float


@dataclass(frozen=True, repr=False)
class GainLoss:
    """A loss adds to the unfunded liability, and is positive."""

    unfunded_change: UnfundedChange | None
    """None without both years' assets."""
    experience: dict[str, float]
    provisions: float
    assumptions: float
    unexplained: float
    expected_aal: float
    expected_payments: float
    implied_payments: float
    actual_payments: float | None
    unexplained_payments: float
    """The part of `unexplained` that is benefits paid, less those that the records imply, with interest."""
    records: tuple[RecordLoss, ...]
    movements: dict[str, dict[str, float]]
    rolls: Rolls
    retiree_years: tuple[RetireeYear, ...]
    """Up to ten years of the rolls, ending with this one."""
    mvl: MvlChange | None
    health_costs: dict[str, float] = field(default_factory=dict)
    """The parts of `assumptions` that are a health plan's new `claims`, and its new `trend`."""

    @property
    def sources(self) -> dict[str, float | None]:
        change = self.unfunded_change
        return {
            "investment": change.investment_loss if change else None,
            "contributions": change.contribution_loss if change else None,
            **self.experience,
            **self.health_costs,
            "assumptions": self.assumptions - sum(self.health_costs.values()),
            "provisions": self.provisions,
            "unexplained": self.unexplained,
        }

    @property
    def members_loss(self) -> float:
        return sum(self.experience.values()) + self.unexplained

    def __repr__(self) -> str:
        return "<Gain and loss: see as_json()>"

    def as_json(self) -> dict[str, Any]:
        change = self.unfunded_change
        return {
            **self.sources,
            "total": sum(loss or 0.0 for loss in self.sources.values()),
            "unfunded_liability": change
            and {"opening": change.opening, "expected": change.expected, "closing": change.closing},
            "benefit_payments": {
                "expected": self.expected_payments,
                "implied": self.implied_payments,
                "actual": self.actual_payments,
            },
            "records": [asdict(record) for record in self.records],
            "movements": self.movements,
            "retirees": asdict(self.rolls),
            "mvl": self.mvl and asdict(self.mvl),
        }


def analyze_year(valuation: Valuation, funding: FundingValuation | None) -> GainLoss | None:
    """None without last year's plan file and census. Members cannot be followed through two years."""
    plan, prior = valuation.plan, valuation.plan.prior
    if prior is None or prior.plan is None or years_apart(prior.valuation_date, plan.valuation_date) != 1:
        return None
    changes = (funding and funding.changes) or measure_changes(valuation, prior)
    at_start = plan.method.in_advance if prior.benefit_interest is None else prior.benefit_interest
    growth, matching = 1 + prior.investment_return * at_start, match(prior.plan.census, plan.census)
    # A granted increase and a move of members are changes, so experience is measured without them.
    unchanged = replace(matching, this=changes.before.plan.census)
    experience = measure_experience(prior.plan, changes.before, unchanged, growth)
    is_health = plan.kind == "retiree_health"
    names = HEALTH_SOURCES if is_health else SOURCES
    losses = dict(zip(names, experience.losses.sum(axis=1).tolist(), strict=True))

    actual = plan.assets.year.benefit_payments if plan.assets and plan.assets.year else None
    if actual is None and is_health and plan.gasb and plan.gasb.paid_directly and not plan.gasb.measurement:
        actual = plan.gasb.paid_directly.benefit_payments
    paid = experience.implied_payments if actual is None else actual
    unforeseen = (paid - experience.implied_payments) * growth
    if is_health:  # A census shows what pensions were paid, but not what was claimed.
        losses["payments"], unforeseen = unforeseen, 0.0
    expected_aal = (prior.aal + prior.normal_cost) * (1 + prior.investment_return) - paid * growth
    explained = expected_aal + sum(losses.values()) + changes.provisions + changes.assumptions
    retirees, earlier = rolls(matching), sorted(prior.retirees, key=lambda year: year.valuation_date)
    return GainLoss(
        unfunded_change=funding.unfunded_change if funding else None,
        experience=losses,
        provisions=changes.provisions,
        assumptions=changes.assumptions,
        unexplained=valuation.aal - explained,
        expected_aal=expected_aal,
        expected_payments=experience.expected_payments,
        implied_payments=experience.implied_payments,
        actual_payments=actual,
        unexplained_payments=unforeseen,
        records=_largest(experience, matching, names),
        movements=movements(matching),
        rolls=retirees,
        retiree_years=(*earlier, retirees.as_year(plan.valuation_date))[-YEARS_SHOWN:],
        mvl=reconcile_mvl(valuation, prior, changes, paid, at_start),
        health_costs=_health_costs(changes) if is_health else {},
    )


def _health_costs(changes: Changes) -> dict[str, float]:
    assert changes.earlier
    undone = [each for each in changes.listed if each.key_class != "benefit"]
    valued, effects = changes.amended, {}
    for source, topic in (("claims", CLAIMS), ("trend", TREND)):
        left = [each for each in undone if each.name != topic]
        changed = revalued(changes.earlier, left, valued, undone)
        effects[source], valued, undone = aal_of(changed) - aal_of(valued), changed, left
    return effects


def _largest(experience: Experience, matching: Matching, sources: tuple[str, ...]) -> tuple[RecordLoss, ...]:
    """The records with the largest gains or losses, of a dollar or more."""
    last, this, totals = matching.last, matching.this, experience.losses.sum(axis=0)
    newcomers, records = np.flatnonzero(~matching.matched), []
    for place in np.argsort(-np.abs(totals), kind="stable")[:RECORDS_LISTED]:
        if abs(totals[place]) < 1:
            break
        if place < len(last):
            name, was = last.records["id"].iloc[place], STATUSES[last.codes("status")[place]]
            successors = np.flatnonzero(matching.origin == place)
        else:
            successors = newcomers[[place - len(last)]]
            name, was = this.records["id"].iloc[successors[0]], NEW
        statuses = this.codes("status")[successors]
        now = STATUSES[statuses[this.numbers("weight")[successors].argmax()]] if len(successors) else GONE
        source = sources[np.abs(experience.losses[:, place]).argmax()]
        records.append(RecordLoss(str(name), was, now, source, float(totals[place])))
    return tuple(records)
