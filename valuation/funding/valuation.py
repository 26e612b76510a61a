"""The funding valuation: assets, cost methods, the contribution, and the year since the last one."""

from collections.abc import Sequence
from dataclasses import asdict, astuple, dataclass, replace
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from valuation.engine.parts import project_part
from valuation.engine.projection import Projection
from valuation.engine.valuation import Valuation
from valuation.funding.amortization import Bases
from valuation.funding.as_data import determination_json
from valuation.funding.assets import AssetValues, value_assets
from valuation.funding.changes import Changes, measure_changes
from valuation.funding.combined import combined, share_of
from valuation.funding.commitments import valuation_that_set
from valuation.funding.cost_methods import MethodCost, cost_methods, rolled_unfunded
from valuation.funding.group_plans import Division
from valuation.funding.history import as_determined, earlier_years, pension_cost, this_year
from valuation.funding.off_year import from_a_year_ago
from valuation.funding.pension_cost import PensionCost
from valuation.funding.policy import Determination, apply_policy
from valuation.funding.soundness import best_estimate_range
from valuation.funding.unfunded import net_contributions, reconcile, roll_bases
from valuation.model.finance.funding import SPREAD_GAIN_METHODS
from valuation.model.finance.prior_year import FundingYear, UnfundedChange
from valuation.model.fiscal_year import fiscal_year
from valuation.model.plan import Plan, PriorValuation
from valuation.model.problems import InputError, Problem


@dataclass(frozen=True, repr=False)
class FundingValuation:
    cost_method: str
    assets: AssetValues
    methods: dict[str, MethodCost]
    changes: Changes | None
    unfunded_change: UnfundedChange | None
    determination: Determination | None
    """None without a [funding] section."""
    pension_cost: PensionCost | None
    return_range: tuple[float, float, float] | None
    history: tuple[FundingYear, ...]
    """Up to ten valuations, ending with this one."""
    groups: tuple["GroupFunding", ...] = ()
    """The cost groups, of whose contributions `determination` is then the sum."""
    pooled: "FundingValuation | None" = None
    """With cost groups: the plan as if it had none, for what-ifs to be measured from."""

    @property
    def today(self) -> FundingYear:
        return self.history[-1]

    def __repr__(self) -> str:
        return f"<Funding valuation at {self.today.valuation_date}: see as_json()>"

    def as_json(self) -> dict[str, Any]:
        aal, assets, cost = self.today.aal, self.assets, self.pension_cost
        figures: dict[str, Any] = {
            "cost_method": self.cost_method,
            "aal": aal,
            "normal_cost": self.methods[self.cost_method].normal_cost,
            "market_value_of_assets": assets.market_value,
            "actuarial_value_of_assets": assets.actuarial_value,
            "unfunded_liability": aal - assets.actuarial_value,
            "funded_ratio": assets.actuarial_value / aal if aal else None,
            "market_return": assets.market_return,
            "actuarial_return": assets.actuarial_return,
            "money_weighted_return": assets.money_weighted_return,
            "actual_raise": self.today.actual_raise,
            "assumed_raise": self.today.assumed_raise,
            "cost_methods": {name: asdict(method) for name, method in self.methods.items()},
            "annual_pension_cost": cost and cost.annual_pension_cost,
            "net_pension_obligation": cost and cost.net_pension_obligation,
            "best_estimate_range": self.return_range
            and dict(zip(("low", "middle", "high"), self.return_range, strict=True)),
        }
        return figures | (determination_json(self.determination) if self.determination else {})


@dataclass(frozen=True, repr=False)
class GroupFunding:
    name: str
    is_employer: bool
    funding: FundingValuation
    transfers: float
    at_market: dict[str, float]
    """Its part of the whole plan's market measures."""
    inherited: Bases | None
    """Its share of the plan's bases, in the year that the plan is first divided."""
    valuation: Valuation | None
    part_of: tuple[Projection, np.ndarray] | None
    """The whole plan's projection, and its members' places there."""


_known: WeakKeyDictionary[Valuation, FundingValuation | None] = WeakKeyDictionary()
"""The report, its warnings and its forecast each ask for the same valuation's funding."""


def value_funding(
    valuation: Valuation, measured: Changes | None = None, groups: Sequence[GroupFunding] = ()
) -> FundingValuation | None:
    """None for a plan without assets. `measured` is the year's changes, and `groups` its cost groups' own
    valuations, if they are known already."""
    if measured or groups:
        return _funded(valuation, measured, groups)
    if valuation not in _known:
        _known[valuation] = _funded(valuation, None, ())
    return _known[valuation]


def _funded(
    valuation: Valuation, measured: Changes | None, groups: Sequence[GroupFunding]
) -> FundingValuation | None:
    if not valuation.plan.cost_groups:
        return fund_as_one(valuation, measured)
    pooled = fund_as_one(as_one_pool(valuation), measured)
    assert pooled and pooled.determination
    if not groups:
        division = Division(valuation)
        groups = [fund_group(division, name) for name in division.names]
    parts, method = [each.funding for each in groups], pooled.cost_method
    determination = combined(
        pooled.determination, [each.determination for each in parts if each.determination]
    )
    cost = MethodCost(*map(sum, zip(*(astuple(each.methods[method]) for each in parts), strict=True)))
    return replace(
        pooled,
        methods=pooled.methods | {method: cost},
        determination=determination,
        history=(*pooled.history[:-1], pooled.today.model_copy(update=as_determined(determination))),
        groups=tuple(groups),
        pooled=pooled,
    )


def fund_group(division: Division, name: str) -> GroupFunding:
    plan, at, prior = division.plan_of(name), division.index[name], division.plan.prior
    inherited = None
    if prior and not prior.cost_groups:
        if division.plans_bases is None:
            pooled = fund_as_one(as_one_pool(division.whole))
            assert pooled and pooled.determination
            division.plans_bases = pooled.determination.bases
        inherited = share_of(
            division.plans_bases, float(division.shares[at]), fiscal_year(plan.valuation_date)
        )
    with division.blamed(name):
        valuation = Valuation(plan, project_part(plan, division.whole.assumed, division.rows[at]), None)
        funding = fund_as_one(valuation, inherited=inherited)
    assert funding
    transfers, part_of = division.accounts.year[name].transfers, (division.whole.assumed, division.rows[at])
    figures = funding, transfers, division.at_market(name), inherited
    return GroupFunding(name, division.settings.agent, *figures, valuation, part_of)


def as_one_pool(valuation: Valuation) -> Valuation:
    """The same valuation, as if the plan had no cost groups."""
    if not valuation.plan.cost_groups:
        return valuation
    return replace(valuation, plan=valuation.plan.model_copy(update={"cost_groups": None}))


def fund_as_one(
    valuation: Valuation, measured: Changes | None = None, inherited: Bases | None = None
) -> FundingValuation | None:
    """`inherited` bases are for a cost group that has no prior year of its own."""
    valuation = from_a_year_ago(valuation)
    plan = valuation.plan
    if plan.assets is None:
        return None
    prior, settings, method = plan.prior, plan.funding, plan.method.cost_method
    if method in SPREAD_GAIN_METHODS and not valuation.totals["pvfs"] > 0:
        fault = f"The {method} method spreads costs over future pay, and no member has any."
        raise InputError(Problem(str(plan.origin.file), "method.cost_method", fault, "Use entry_age_normal."))
    assets = value_assets(plan)
    cost = pension_cost(valuation, assets)

    changes, change, prior_bases = None, None, inherited
    frozen: dict[str, float] = {}
    if prior and assets.opening:
        changes = measured or measure_changes(valuation, prior)
        prior_bases, scheduled = _prior_bases(plan, prior)
        unpaid = cost.required_contribution - cost.contributions if cost else 0.0
        setter = valuation_that_set(plan, plan.valuation_date)
        added = (setter.added_for_minimum if setter and settings else None) or 0.0
        change = reconcile(prior, assets, valuation.aal, changes, scheduled, unpaid, added)
        if method == "aggregate" or _starts_afresh(prior, method):
            prior_bases = None
        elif prior.frozen:
            opening, normal_cost = prior.frozen.unfunded_liability, prior.frozen.normal_cost
            rolled = rolled_unfunded(
                opening, normal_cost, prior.investment_return, *net_contributions(assets)
            )
            frozen[method] = rolled + changes.provisions + changes.assumptions

    expected_pay = float(valuation.assumed.workforce.expected_pay.iloc[0])
    coming_pay = expected_pay / (1 + plan.economy.investment_return) ** plan.method.pay_timing
    methods = cost_methods(valuation.totals, assets.actuarial_value, coming_pay, frozen)

    determination = None
    if settings:
        determination = apply_policy(valuation, settings, methods[method], assets, prior_bases, change)
    return FundingValuation(
        method,
        assets,
        methods,
        changes,
        change,
        determination,
        cost,
        best_estimate_range(settings.portfolio) if settings and settings.portfolio else None,
        (*earlier_years(prior), this_year(valuation, assets, determination, cost)),
    )


def _prior_bases(plan: Plan, prior: PriorValuation) -> tuple[Bases | None, float | None]:
    """Last year's bases today, and the contributions that it scheduled, with interest; or None."""
    if not (plan.funding and prior.bases_known):
        return None, None
    bases, amortized = roll_bases(plan.funding.amortization, prior, plan.economy.payroll_growth or 0.0)
    return bases, (prior.frozen or prior).normal_cost * (1 + prior.investment_return) + amortized


def _starts_afresh(prior: PriorValuation, method: str) -> bool:
    """A move to or from a method that spreads gains leaves no bases to carry on."""
    if method in SPREAD_GAIN_METHODS:
        return prior.frozen is None or prior.cost_method not in (None, method)
    return prior.frozen is not None
