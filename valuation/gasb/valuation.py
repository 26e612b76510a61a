"""The figures of GASB Statements 67 and 68 at one measurement date."""

from dataclasses import asdict, dataclass
from typing import Any

from valuation.engine.projection import Projection
from valuation.engine.valuation import Valuation
from valuation.funding.assets import years_money_weighted_return
from valuation.funding.changes import Changes, measure_changes
from valuation.funding.smoothing import Smoothed
from valuation.funding.valuation import FundingValuation, determined_for
from valuation.gasb import deferrals as deferred
from valuation.gasb.cash_flows import CashFlows, project_cash_flows
from valuation.gasb.depletion import Depletion, run_depletion_test, years_sustained
from valuation.gasb.employers import Allocation, Entry, Position, allocate
from valuation.gasb.expense import LiabilityChange, interest_on_liability, pension_expense, projected_earnings
from valuation.gasb.liability import (
    RollForward,
    entry_age_projection,
    future_service,
    total_pension_liability,
)
from valuation.model.assets import AssetYear
from valuation.model.carried import YEARS_SHOWN, CarriedGasb, Deferral, GasbYear
from valuation.model.census import years_until
from valuation.model.gasb import Gasb

ONE_POINT = 0.01


@dataclass(frozen=True)
class AccountingYear:
    """The year between two measurement dates."""

    last: CarriedGasb
    flows: AssetYear
    change: LiabilityChange
    changes_measured: bool
    expected_return: float
    projected_earnings: float
    service_life: float
    deferrals: tuple[Deferral, ...]
    """Every layer that entered this year's expense."""
    expense: dict[str, float]
    entry: Entry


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

    def __repr__(self) -> str:
        return f"<GASB 67 and 68 at {self.today.measurement_date}: see as_json()>"

    def as_json(self) -> dict[str, Any]:
        today, year = self.today, self.year
        return {
            "measurement_date": today.measurement_date,
            "discount_rate": today.discount_rate,
            "depletion_year": self.depletion.year and today.measurement_date.year + self.depletion.year,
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
                    "npl": each.closing.npl,
                    "deferred_outflows": each.entry and each.closing.deferred_outflows,
                    "deferred_inflows": each.entry and each.closing.deferred_inflows,
                    "pension_expense": each.entry and each.entry.pension_expense,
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
    service_life = round(deferred.average_service_life(future_service(projection), members), 2)

    prior, year = plan.prior, None
    last = prior.gasb if prior else None
    if prior and last and flows:
        changes = funding.changes or measure_changes(valuation, prior)
        before, amended = (
            liability(each, last.discount_rate).tpl for each in (changes.before, changes.amended)
        )
        change = _liability_change(gasb, last, flows, before, amended, rolled.tpl)
        life = last.service_life or service_life
        year = _account(
            gasb, last, flows, change, changes, prior.investment_return, life, rolled.tpl - position
        )

    layers = year.deferrals if year else ()
    balances, run_off = deferred.balances(layers, day.year), deferred.run_off(layers, day.year)
    employers: tuple[Allocation, ...] = ()
    if gasb.employers:
        employers = allocate(
            gasb.employers,
            last.employers if last else (),
            Position(rolled.tpl - position, balances.outflow, balances.inflow),
            year.entry if year else None,
            run_off,
            day.year,
            year.service_life if year else service_life,
        )

    today: dict[str, Any] = {"discount_rate": rate, "tpl": rolled.tpl, "fiduciary_net_position": position}
    if flows:
        today |= {key: getattr(flows, key) for key in GasbYear.model_fields if key in AssetYear.model_fields}
        today["money_weighted_return"] = years_money_weighted_return(flows, position, day)
        if flows.determined_contribution is None:
            today["determined_contribution"] = determined_for(plan, day, funding.today)
    if year:
        today |= {key: amount for key, amount in asdict(year.change).items() if key != "opening"}
        today["pension_expense"] = year.entry.pension_expense
    earlier = []
    if last:
        earlier = sorted(last.history, key=lambda each: each.measurement_date)
        earlier.append(GasbYear(**{key: getattr(last, key) for key in GasbYear.model_fields}))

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
        (*earlier, GasbYear(measurement_date=day, **today))[-YEARS_SHOWN:],
    )


def _liability_change(
    gasb: Gasb, last: CarriedGasb, flows: AssetYear, before: float, amended: float, closing: float
) -> LiabilityChange:
    """`before` and `amended` are today's liability at last year's rate, on its provisions and on today's."""
    cost, paid = last.next_service_cost, flows.benefit_payments
    interest = interest_on_liability(last.tpl, cost, paid, last.discount_rate, gasb.service_cost_interest)
    stated = gasb.benefit_changes + gasb.assumption_changes
    return LiabilityChange(
        opening=last.tpl,
        service_cost=cost,
        interest=interest,
        benefit_changes=amended - before + gasb.benefit_changes,
        experience=before - stated - (last.tpl + cost + interest - paid),
        assumption_changes=closing - amended + gasb.assumption_changes,
        benefit_payments=paid,
    )


def _account(
    gasb: Gasb,
    last: CarriedGasb,
    flows: AssetYear,
    change: LiabilityChange,
    changes: Changes,
    expected_return: float,
    service_life: float,
    npl: float,
) -> AccountingYear:
    ending = last.measurement_date.year + 1
    earnings = projected_earnings(flows.opening_market_value, flows.net_cash_flow, expected_return)
    shortfall = earnings - flows.investment_income
    new = (
        Deferral(source="experience", year=ending, amount=change.experience, years=service_life),
        Deferral(source="assumptions", year=ending, amount=change.assumption_changes, years=service_life),
        Deferral(source="investment", year=ending, amount=shortfall, years=deferred.INVESTMENT_YEARS),
    )
    layers = deferred.still_running((*last.deferrals, *new), ending - 1)
    expense = pension_expense(change, flows, earnings, layers, ending)
    before, after = deferred.balances(last.deferrals, ending - 1), deferred.balances(layers, ending)
    entry = Entry(
        Position(last.npl, before.outflow, before.inflow),
        Position(npl, after.outflow, after.inflow),
        sum(expense.values()),
        flows.sponsor_contributions,
        last.contributions_after_measurement,
        gasb.paid_after_measurement,
    )
    return AccountingYear(
        last, flows, change, changes.measured, expected_return, earnings, service_life, layers, expense, entry
    )
