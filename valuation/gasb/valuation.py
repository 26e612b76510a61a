"""The figures of GASB Statements 67 and 68 at one measurement date."""

from dataclasses import asdict, dataclass
from typing import Any

from valuation.engine.projection import Projection
from valuation.engine.valuation import Valuation
from valuation.funding.assets import years_money_weighted_return
from valuation.funding.changes import measure_changes
from valuation.funding.history import determined_for
from valuation.funding.smoothing import Smoothed
from valuation.funding.valuation import FundingValuation
from valuation.gasb import deferrals as deferred
from valuation.gasb.accounting_year import AccountingYear, account, liability_change
from valuation.gasb.cash_flows import CashFlows, project_cash_flows
from valuation.gasb.depletion import Depletion, run_depletion_test, years_sustained
from valuation.gasb.employers import Allocation, Position, allocate
from valuation.gasb.liability import (
    RollForward,
    entry_age_projection,
    total_pension_liability,
)
from valuation.model.finance.assets import AssetYear
from valuation.model.finance.gasb import Gasb
from valuation.model.finance.prior_year import YEARS_SHOWN, GasbYear, PriorGasb
from valuation.model.fiscal_year import fiscal_year
from valuation.model.members.census import years_until
from valuation.model.plan import Plan

ONE_POINT = 0.01


@dataclass(frozen=True, repr=False)
class GasbValuation:
    settings: Gasb
    cash_flows: CashFlows
    depletion: Depletion
    years_sustained: float | None
    """By the assets alone, with no more contributions."""
    roll_forward: RollForward
    tpl_at_lower_rate: float
    tpl_at_higher_rate: float
    next_service_cost: float
    next_service_life: float
    balances: deferred.Balances
    run_off: list[float]
    year: AccountingYear | None
    """None without last year's GASB figures and this year's cash flows."""
    employers: tuple[Allocation, ...]
    history: tuple[GasbYear, ...]
    """Up to ten measurement dates, ending with this one."""

    @property
    def today(self) -> GasbYear:
        return self.history[-1]

    @property
    def paid_lately(self) -> tuple[int, float] | None:
        """Of the last five years, how many are known, and the share of the determined contribution paid in them."""
        known = [
            (year.determined_contribution, year.sponsor_contributions)
            for year in self.history[-5:]
            if year.determined_contribution is not None and year.employer_contributions is not None
        ]
        asked = sum(amount for amount, _ in known)
        return (len(known), sum(paid for _, paid in known) / asked) if asked else None

    def __repr__(self) -> str:
        return f"<GASB 67 and 68 at {self.today.measurement_date}: see as_json()>"

    def as_json(self) -> dict[str, Any]:
        today, year = self.today, self.year
        return {
            "measurement_date": today.measurement_date,
            "discount_rate": today.discount_rate,
            "depletion_year": self.depletion.year
            and fiscal_year(today.measurement_date) + self.depletion.year,
            "tpl": today.tpl,
            "fiduciary_net_position": today.fiduciary_net_position,
            "npl": today.npl,
            "tpl_at_lower_rate": self.tpl_at_lower_rate,
            "tpl_at_higher_rate": self.tpl_at_higher_rate,
            "pension_expense": today.pension_expense,
            "changes_in_tpl": year and asdict(year.change),
            "service_life": year and year.service_life,
            "deferred_outflows": year and self.balances.outflows,
            "deferred_inflows": year and self.balances.inflows,
            "future_recognition": year and self.run_off,
            "contributions_after_measurement": self.settings.paid_after_measurement,
            "employers": [
                {
                    "name": each.employer.name,
                    "share": each.share,
                    "nonemployer": each.employer.nonemployer,
                    "npl": each.closing.npl,
                    "deferred_outflows": each.entry and each.closing.deferred_outflows,
                    "deferred_inflows": each.entry and each.closing.deferred_inflows,
                    "pension_expense": each.entry and each.entry.pension_expense,
                    "nonemployer_npl": each.supported_share * today.npl,
                    "nonemployer_expense": year and each.supported_share * year.entry.pension_expense,
                    "revenue": year
                    and each.entry
                    and each.entry.revenue + each.supported_share * year.entry.pension_expense,
                }
                for each in self.employers
            ],
        }


def value_gasb(valuation: Valuation, funding: FundingValuation | None) -> GasbValuation | None:
    """None for a plan without a [gasb] section."""
    plan, gasb = valuation.plan, valuation.plan.gasb
    if not (gasb and funding and funding.determination):
        return None
    day, assets, flows = plan.valuation_date, funding.assets.smoothed, funding.assets.year
    years_on, expected_return = 0.0, plan.economy.investment_return
    if later := gasb.measurement:
        day, assets, flows = later.date, Smoothed.starting(later.market_value), later.year
        years_on = years_until(day, plan.valuation_date, end=True)
    position = float(assets.market_value)

    projection = entry_age_projection(valuation.assumed, expected_return)
    ahead = project_cash_flows(plan, gasb, projection, funding.determination, assets, years_on)
    contributions = ahead.member_contributions + ahead.employer_contributions
    depletion = run_depletion_test(
        position, contributions, ahead.benefit_payments, ahead.expenses, expected_return, gasb.municipal_rate
    )
    rate = depletion.single_rate
    paid = flows.benefit_payments if flows else 0.0
    known: dict[tuple[int, float], RollForward] = {}

    def liability(of: Projection, at: float) -> RollForward:
        if (id(of), at) not in known:
            known[id(of), at] = total_pension_liability(of, at, years_on, paid)
        return known[id(of), at]

    rolled = liability(valuation.assumed, rate)
    members = float(plan.census.numbers("weight").sum())
    # Recognition periods are published, and so used, to two decimals.
    service_life = round(deferred.average_service_life(projection.future_service, members), 2)

    prior, year = plan.prior, None
    last = prior.gasb if prior else None
    if prior and last and flows:
        changes = funding.changes or measure_changes(valuation, prior)
        before, amended = (
            liability(each, last.discount_rate).tpl for each in (changes.before, changes.amended)
        )
        change = liability_change(gasb, last, flows, before, amended, rolled.tpl)
        life = last.service_life or service_life
        year = account(
            gasb, last, flows, change, changes, prior.investment_return, life, rolled.tpl - position
        )

    layers = year.deferrals if year else ()
    balances, run_off = (
        deferred.balances(layers, fiscal_year(day)),
        deferred.run_off(layers, fiscal_year(day)),
    )
    employers: tuple[Allocation, ...] = ()
    if gasb.employers:
        employers = allocate(
            gasb.employers,
            last.employers if last else (),
            Position(rolled.tpl - position, balances.outflow, balances.inflow),
            year.entry if year else None,
            run_off,
            fiscal_year(day),
            year.service_life if year else service_life,
        )

    today = _this_year(
        plan,
        funding,
        flows,
        year,
        measurement_date=day,
        discount_rate=rate,
        tpl=rolled.tpl,
        fiduciary_net_position=position,
    )
    # Stated at mid-year, the service cost comes to the same amount by the year's end.
    timing = (1 + rate) / (1 + rate / 2) if gasb.service_cost_interest == "half_year" else 1.0
    return GasbValuation(
        gasb,
        ahead,
        depletion,
        years_sustained(position, ahead.benefit_payments, expected_return),
        rolled,
        liability(valuation.assumed, rate - ONE_POINT).tpl,
        liability(valuation.assumed, rate + ONE_POINT).tpl,
        rolled.next_service_cost * timing,
        service_life,
        balances,
        run_off,
        year,
        employers,
        (*_earlier_years(last), today),
    )


def _this_year(
    plan: Plan,
    funding: FundingValuation,
    flows: AssetYear | None,
    year: AccountingYear | None,
    **figures: Any,
) -> GasbYear:
    day = figures["measurement_date"]
    if flows:
        figures |= {
            key: getattr(flows, key) for key in GasbYear.model_fields if key in AssetYear.model_fields
        }
        figures["money_weighted_return"] = years_money_weighted_return(
            flows, figures["fiduciary_net_position"], day
        )
        if flows.determined_contribution is None:
            figures["determined_contribution"] = determined_for(plan, day, funding.today)
    if year:
        figures |= {key: amount for key, amount in asdict(year.change).items() if key != "opening"}
        figures["pension_expense"] = year.entry.pension_expense
    return GasbYear(**figures)


def _earlier_years(last: PriorGasb | None) -> tuple[GasbYear, ...]:
    if last is None:
        return ()
    latest = GasbYear(**{key: getattr(last, key) for key in GasbYear.model_fields})
    return (*sorted(last.history, key=lambda year: year.measurement_date), latest)[1 - YEARS_SHOWN :]
