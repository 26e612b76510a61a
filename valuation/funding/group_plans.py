"""Each cost group as a plan of its own, so that it is funded and accounted for like any other."""

from contextlib import AbstractContextManager
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from valuation.engine.valuation import AT_MARKET, Valuation
from valuation.funding.amortization import Bases
from valuation.funding.assets import value_assets
from valuation.funding.policy import terms_of
from valuation.model.division import accounts_of, group_names, places_in
from valuation.model.finance.assets import Assets
from valuation.model.finance.funding import Funding, StatedChanges
from valuation.model.finance.funding_rules import GrowthLimit
from valuation.model.finance.gasb import Gasb, Measurement
from valuation.model.finance.year_checks import check_year
from valuation.model.members.census import Census
from valuation.model.plan import Plan, PriorValuation
from valuation.model.problems import reworded


class Division:
    """The whole plan's valuation, from which whatever is a sum over members is taken once for every group."""

    def __init__(self, valuation: Valuation) -> None:
        plan = valuation.plan
        assert plan.cost_groups and plan.funding and plan.assets
        self.whole, self.plan, self.settings, self.funding = valuation, plan, plan.cost_groups, plan.funding
        self.names = group_names(plan)
        self.index = {name: at for at, name in enumerate(self.names)}
        self.places = places_in(plan.census, self.settings.by, self.names)
        self.shares = _shares(self.summed(valuation.members[f"{valuation.method_prefix}_aal"].to_numpy()))
        payroll = self.summed(valuation.assumed.pay)
        self._payroll_shares = _shares(payroll) if payroll.any() else self.shares
        self.accounts = accounts_of(plan, self.names, self.shares)
        held = _shares(np.array([each.market_value for each in self.accounts.year.values()]))
        assets = value_assets(plan)
        # The plan's deferred gains and losses are shared as its market value is.
        self._actuarial_values = assets.actuarial_value * held
        self._smoothed = assets.actuarial_value != assets.market_value
        self.rows = _rows_by_group(self.places, len(self.names))
        self.plans_bases: Bases | None = None
        self._last_rows: dict[Census, list[np.ndarray]] = {}

    def summed(self, by_member: np.ndarray) -> np.ndarray:
        return np.bincount(self.places, by_member, len(self.names))

    def at_market(self, name: str) -> dict[str, float]:
        return {key: float(sums[self.index[name]]) for key, sums in self._market_sums.items()}

    def plan_of(self, name: str) -> Plan:
        plan, at, account = self.plan, self.index[name], self.accounts.year[name]
        prior = self._prior(plan.prior, name)
        assets = Assets(
            market_value=account.market_value,
            actuarial_value=float(self._actuarial_values[at]) if self._smoothed else None,
        )
        before = self.accounts.year_before[name].year if prior and self.accounts.year_before else None
        own = plan.model_copy(
            update={
                "name": name,
                "census": _members(plan.census, self.rows[at]),
                "cost_groups": None,
                "assets": assets.model_copy(update={"year": account.year, "year_before": before}),
                "funding": self._funding(name, prior),
                "gasb": self._gasb(name, plan.gasb, prior) if plan.gasb and self.settings.agent else None,
                "prior": prior,
                "prior_measurement": self._prior(plan.prior_measurement, name)
                if self.settings.agent
                else None,
                "published": None,
            }
        )
        with self.blamed(name):
            check_year(own.finances)
        return own

    def blamed(self, name: str) -> AbstractContextManager[None]:
        """A group's problem is told as one of the plan file's, with the group's name."""
        file = str(self.plan.origin.file)
        return reworded(
            lambda each: replace(each, file=each.file or file, fault=f'For "{name}": {each.fault}')
        )

    @cached_property
    def _market_sums(self) -> dict[str, np.ndarray]:
        return {
            key: self.summed(self.whole.members[key].to_numpy()) for key in AT_MARKET if self.whole.market
        }

    @cached_property
    def _plans_policy(self) -> Funding:
        """A limit on growth goes by the whole plan's payroll."""
        policy = self.funding.amortization
        _, limit = terms_of(self.plan, self.funding, self.whole.totals["payroll"])
        if limit:
            payrolls = GrowthLimit(
                years=limit.years, earlier_payroll=limit.earlier_payroll, payroll=limit.payroll
            )
            policy = policy.model_copy(update={"growth_limit": payrolls})
        return self.funding.model_copy(update={"amortization": policy})

    def _funding(self, name: str, prior: PriorValuation | None) -> Funding:
        shared = {
            "expenses": self.funding.expenses * float(self._payroll_shares[self.index[name]]),
            "stated_changes": self._part(self.funding.stated_changes, name) if prior else None,
        }
        return self.settings.funding_of(name, self._plans_policy.model_copy(update=shared))

    def _gasb(self, name: str, gasb: Gasb, prior: PriorValuation | None) -> Gasb:
        own: dict[str, Any] = {
            "contributions_after_measurement": self._paid_after.get(name),
            "stated_changes": self._part(gasb.stated_changes, name) if prior else None,
            "net_position": None,
            "notes": gasb.notes.model_copy(update={"plan_type": "agent", "drop_balance": None}),
        }
        if gasb.measurement and (later := self.accounts.measurement.get(name)):
            dated = Measurement(date=gasb.measurement.date, market_value=later.market_value)
            own["measurement"] = dated.model_copy(update={"year": later.year})
        return gasb.model_copy(update=own)

    @cached_property
    def _paid_after(self) -> dict[str, float | None]:
        table = self.settings.measurement or self.settings.assets
        return {each.name: each.contributions_after_measurement for each in table.rows} if table else {}

    def _part(self, changes: StatedChanges | None, name: str) -> StatedChanges | None:
        share = float(self.shares[self.index[name]])
        return changes and changes.model_copy(update={key: amount * share for key, amount in changes})

    def _prior(self, whole: PriorValuation | None, name: str) -> PriorValuation | None:
        record = whole.cost_groups.get(name) if whole else None
        if not (whole and record):
            return None
        prior = PriorValuation.model_construct(
            record.model_fields_set, **dict(record) | {"name": None, "valued": whole.valued}
        )
        if last := whole.plan:
            if last.census not in self._last_rows:
                places = places_in(last.census, (last.cost_groups or self.settings).by, self.names)
                self._last_rows[last.census] = _rows_by_group(places, len(self.names))
            members = _members(last.census, self._last_rows[last.census][self.index[name]])
            funding = last.funding
            if funding:
                expenses = funding.expenses * float(self._payroll_shares[self.index[name]])
                funding = funding.model_copy(update={"expenses": expenses})
                funding = last.cost_groups.funding_of(name, funding) if last.cost_groups else funding
            own = {"name": name, "census": members, "funding": funding, "cost_groups": None}
            prior._plan = last.model_copy(update=own)
        return prior


def _shares(amounts: np.ndarray) -> np.ndarray:
    amounts = np.maximum(amounts, 0.0)
    return amounts / amounts.sum() if amounts.any() else np.full(len(amounts), 1 / len(amounts))


def _rows_by_group(places: np.ndarray, groups: int) -> list[np.ndarray]:
    order = np.argsort(places, kind="stable")
    return np.split(order, np.searchsorted(places[order], np.arange(groups)))[1:]


def _members(census: Census, rows: np.ndarray) -> Census:
    """A group that has only assets left gets a record of no weight, since a census cannot be empty."""
    if rows.size:
        return census.select(rows)
    return Census(census.select(slice(1)).records.assign(id="None", weight=0.0))
