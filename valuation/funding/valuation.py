"""The funding valuation: assets, cost methods, the contribution, and the year since the last one."""

from dataclasses import asdict, dataclass
from datetime import date
from typing import Any

import numpy as np

from valuation.engine.valuation import Valuation
from valuation.funding.amortization import annuity, payment_growth
from valuation.funding.assets import AssetValues, value_assets
from valuation.funding.changes import Changes, measure_changes
from valuation.funding.cost_methods import MethodCost, cost_methods, rolled_unfunded
from valuation.funding.policy import Determination, apply_policy
from valuation.funding.progress import PensionCost
from valuation.funding.soundness import best_estimate_range
from valuation.funding.unfunded import UnfundedChange, net_contributions, reconcile, roll_bases
from valuation.model.carried import YEARS_SHOWN, Carried, FundingYear
from valuation.model.funding import SPREAD_GAIN_METHODS
from valuation.model.plan import Plan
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
            "cost_methods": {name: asdict(method) for name, method in self.methods.items()},
            "annual_pension_cost": cost and cost.annual_pension_cost,
            "net_pension_obligation": cost and cost.net_pension_obligation,
            "best_estimate_range": self.return_range
            and dict(zip(("low", "middle", "high"), self.return_range, strict=True)),
        }
        return figures | (_determination_json(self.determination) if self.determination else {})


def value_funding(valuation: Valuation) -> FundingValuation | None:
    """None for a plan without assets."""
    plan = valuation.plan
    if plan.assets is None:
        return None
    prior, settings, method = plan.prior, plan.funding, plan.method.cost_method
    assets = value_assets(plan)

    changes = change = carried = None
    frozen = {}
    if prior and assets.opening:
        changes, scheduled = measure_changes(valuation, prior), None
        if settings and (prior.bases or prior.frozen or prior.determined_contribution is not None):
            carried, amortized = roll_bases(settings.amortization, prior, plan.economy.payroll_growth or 0.0)
            scheduled = (prior.frozen or prior).normal_cost * (1 + prior.investment_return) + amortized
            if not prior.bases and abs(prior.to_amortize or 0.0) >= 1:
                carried = scheduled = None
        change = reconcile(prior, assets, valuation.aal, changes, scheduled)
        if _starts_afresh(prior, method):
            carried = None
        elif prior.frozen and method != "aggregate":
            opening, normal_cost = prior.frozen.unfunded_liability, prior.frozen.normal_cost
            rolled = rolled_unfunded(
                opening, normal_cost, prior.investment_return, *net_contributions(assets)
            )
            frozen[method] = rolled + changes.provisions + changes.assumptions

    expected_pay = float(valuation.assumed.workforce.expected_pay.iloc[0])
    coming_pay = expected_pay / (1 + plan.economy.investment_return) ** plan.method.pay_timing
    methods = cost_methods(valuation.totals, assets.actuarial_value, coming_pay, frozen)
    if method not in methods:
        fault = f"The {method} method spreads costs over future pay, and no member has any."
        raise InputError(Problem(str(plan.origin.file), "method.cost_method", fault, "Use entry_age_normal."))

    determination = None
    if settings:
        carried = None if method == "aggregate" else carried
        determination = apply_policy(
            valuation, settings, methods[method], assets.market_value, carried, change
        )
    earlier = (
        sorted((*prior.history, as_history(prior)), key=lambda year: year.valuation_date) if prior else []
    )
    pension_cost = _pension_cost(plan, assets)
    today = _this_year(valuation, assets, determination, pension_cost)
    return FundingValuation(
        method,
        assets,
        methods,
        changes,
        change,
        determination,
        pension_cost,
        best_estimate_range(settings.portfolio) if settings and settings.portfolio else None,
        (*earlier, today)[-YEARS_SHOWN:],
    )


def _starts_afresh(prior: Carried, method: str) -> bool:
    """A move to or from a method that spreads gains leaves no bases to carry on."""
    if method in SPREAD_GAIN_METHODS:
        return prior.frozen is None or prior.cost_method not in (None, method)
    return prior.frozen is not None


def as_history(prior: Carried) -> FundingYear:
    figures = {key: getattr(prior, key) for key in FundingYear.model_fields}
    return FundingYear(**figures | {"actuarial_value_of_assets": prior.assets_for_funding})


def determined_for(plan: Plan, year_end: date, today: FundingYear | None = None) -> float | None:
    """The contribution that the latest valuation to do so set for the year that ends then."""
    years = [*plan.prior.history, plan.prior] if plan.prior else []
    years_ahead = 1 + (plan.funding.amortization.lag if plan.funding else 0)
    for year in sorted(
        [*years, today] if today else years, key=lambda year: year.valuation_date, reverse=True
    ):
        ends = year.determined_for or year.valuation_date
        ends_in = ends.year + (0 if year.determined_for else years_ahead)
        if (ends_in, ends.month) == (
            year_end.year,
            year_end.month,
        ) and year.determined_contribution is not None:
            return year.determined_contribution
    return None


def _pension_cost(plan: Plan, assets: AssetValues) -> PensionCost | None:
    if not (assets.year and plan.funding):
        return None
    required = assets.year.determined_contribution
    if required is None and (required := determined_for(plan, plan.valuation_date)) is None:
        return None
    policy, prior = plan.funding.amortization, plan.prior
    rate = (prior or plan.economy).investment_return
    growth = payment_growth(policy, policy.method == "level_percent", plan.economy.payroll_growth or 0.0)
    factor = float(annuity(policy.years, rate, growth, policy.timing))
    opening = (prior.net_pension_obligation if prior else None) or 0.0
    return PensionCost(required, opening, rate, factor, assets.year.sponsor_contributions)


def _this_year(
    valuation: Valuation, assets: AssetValues, determination: Determination | None, cost: PensionCost | None
) -> FundingYear:
    plan, census = valuation.plan, valuation.plan.census
    weights, active = census.numbers("weight"), census.has_status("active")
    return FundingYear(
        valuation_date=plan.valuation_date,
        investment_return=plan.economy.investment_return,
        aal=float(valuation.aal),
        normal_cost=float(valuation.normal_cost),
        market_value_of_assets=assets.market_value,
        actuarial_value_of_assets=assets.actuarial_value,
        payroll=float(valuation.totals["payroll"]),
        active_members=float(weights[active].sum()),
        pensioners=float(weights[census.has_status("retired", "disabled", "survivor", "drop")].sum()),
        member_balances=_member_balances(plan),
        inactive_liability=float(valuation.members["pvfb"].to_numpy()[~active].sum()),
        determined_contribution=float(determination.contribution.employer) if determination else None,
        determined_rate=determination.employer_rate if determination else None,
        determined_for=determination.year_end if determination else None,
        net_cash_flow=assets.year.net_cash_flow if assets.year else None,
        market_return=assets.market_return,
        actuarial_return=assets.actuarial_return,
        required_contribution=cost.required_contribution if cost else None,
        employer_contributions=assets.year.sponsor_contributions if assets.year else None,
        annual_pension_cost=cost.annual_pension_cost if cost else None,
        net_pension_obligation=cost.net_pension_obligation if cost else None,
    )


def _member_balances(plan: Plan) -> float | None:
    """None unless the census gives a balance for every active member who contributes."""
    census = plan.census
    contributes = [plan.tiers[name].member_contribution > 0 for name in census.records["tier"].cat.categories]
    active = census.has_status("active")
    balances = (census.numbers("contribution_balance") * census.numbers("weight"))[active]
    unknown = np.isnan(balances) & np.array(contributes)[census.codes("tier")[active]]
    return None if unknown.any() else float(np.nansum(balances))


def _determination_json(determination: Determination) -> dict[str, Any]:
    bases, parts = determination.bases, determination.summary.model_dump()
    outlook = ("overriding_minimum", "years_to_full_funding", "first_year_above_interest")
    return {key: parts.pop(key) for key in outlook} | {
        "negative_amortization": determination.outlook_as_paid.negative_amortization,
        "statutory_employer_rate": determination.settings.statutory_employer_rate,
        "determined_contribution": float(determination.contribution.employer),
        "determined_rate": determination.employer_rate,
        "determined_for": determination.year_end,
        "contribution": parts,
        "bases": [
            {"name": name, "balance": float(balance), "years": int(left), "payment": float(payment)}
            for name, balance, left, payment in zip(
                bases.names, bases.balances, bases.years, determination.amortized.payments, strict=True
            )
        ],
    }
