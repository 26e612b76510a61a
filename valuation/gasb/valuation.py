"""The figures for the financial statements at one measurement date."""

from dataclasses import asdict, dataclass, replace
from datetime import date
from typing import Any

from valuation.engine.projection import Projection
from valuation.engine.valuation import Valuation
from valuation.funding.assets import years_money_weighted_return
from valuation.funding.changes import measure_changes
from valuation.funding.commitments import valuation_that_set
from valuation.funding.smoothing import Smoothed
from valuation.funding.valuation import FundingValuation
from valuation.gasb import deferrals as deferred
from valuation.gasb.accounting_year import AccountingYear, account, liability_change
from valuation.gasb.cash_flows import CashFlows, project_cash_flows, without_prefunding
from valuation.gasb.depletion import Depletion, run_depletion_test, years_sustained
from valuation.gasb.employers import Allocation, Position, allocate, employer_years
from valuation.gasb.liability import (
    RollForward,
    entry_age_projection,
    liability_on_trend,
    total_pension_liability,
)
from valuation.gasb.membership import members_provided_for
from valuation.gasb.record import PaymentRecord, payment_record, pays_as_it_goes
from valuation.gasb.vocabulary import Vocabulary, words_for
from valuation.model.dates import years_until
from valuation.model.finance.gasb import Gasb, Measured
from valuation.model.finance.prior_gasb import GasbYear, PriorGasb
from valuation.model.finance.prior_year import YEARS_SHOWN, FundingYear
from valuation.model.fiscal_year import fiscal_year, months_after
from valuation.model.plan import Plan

ONE_POINT = 0.01


@dataclass(frozen=True, repr=False)
class GasbValuation:
    settings: Gasb
    words: Vocabulary
    pay_as_you_go: bool
    """Whether the depletion test counts on no employer contributions."""
    record: PaymentRecord | None
    rate_on_record: float | None
    """If the record falls short: the discount rate were employers to go on paying that share."""
    membership: dict[str, float]
    """At the valuation date, in GASB's three classes."""
    contribution_set_by: FundingYear | None
    """The valuation that determined the measurement year's contribution."""
    cash_flows: CashFlows
    depletion: Depletion
    years_sustained: float | None
    """By the assets alone, with no more contributions."""
    roll_forward: RollForward
    tpl_at_lower_rate: float
    tpl_at_higher_rate: float
    tpl_at_lower_trend: float | None
    tpl_at_higher_trend: float | None
    """For retiree health: at the discount rate, with every year's trend a point lower and higher."""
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
    def depletion_year(self) -> int | None:
        """The fiscal year in which the assets run out."""
        year = self.depletion.year
        return year and fiscal_year(self.today.measurement_date, year)

    @property
    def depletion_date(self) -> date | None:
        """The end of the month in which they do."""
        years = self.depletion.years_until_empty
        return None if years is None else months_after(self.today.measurement_date, int(12 * years) + 1)

    def __repr__(self) -> str:
        return f"<{self.words.title} at {self.today.measurement_date}: see as_json()>"

    def as_json(self) -> dict[str, Any]:
        today, year = self.today, self.year
        return {
            "measurement_date": today.measurement_date,
            "discount_rate": today.discount_rate,
            "expected_return": self.depletion.expected_return if self.settings.trust else None,
            "trust": self.settings.trust,
            "pay_as_you_go": self.pay_as_you_go,
            "depletion_year": self.depletion_year,
            "depletion_date": self.depletion_date,
            "years_until_depletion": self.depletion.years_until_empty,
            "first_uncovered_year": (first := self.depletion.first_uncovered)
            and fiscal_year(today.measurement_date, first),
            "share_paid_lately": self.record and self.record.share,
            "membership": self.membership,
            "tpl": today.tpl,
            "fiduciary_net_position": today.fiduciary_net_position,
            "npl": today.npl,
            "tpl_at_lower_rate": self.tpl_at_lower_rate,
            "tpl_at_higher_rate": self.tpl_at_higher_rate,
            **self._on_trend("tpl", 1.0, 0.0),
            "pension_expense": today.pension_expense,
            "changes_in_tpl": year and asdict(year.change),
            "service_life": year and year.service_life,
            "deferred_outflows": year and self.balances.outflows,
            "deferred_inflows": year and self.balances.inflows,
            "future_recognition": year and self.run_off,
            "contributions_after_measurement": self.settings.paid_after_measurement,
            "employers": [self._employer_json(each) for each in self.employers],
        }

    def _on_trend(self, name: str, share: float, assets: float) -> dict[str, float]:
        sides = {"lower": self.tpl_at_lower_trend, "higher": self.tpl_at_higher_trend}
        return {
            f"{name}_at_{side}_trend": share * (tpl - assets)
            for side, tpl in sides.items()
            if tpl is not None
        }

    def _employer_json(self, each: Allocation) -> dict[str, Any]:
        borne = self.year and each.supported_share * self.year.entry.pension_expense
        return {
            "name": each.employer.name,
            "share": each.share,
            "nonemployer": each.employer.nonemployer,
            "npl": each.closing.npl,
            "deferred_outflows": each.entry and each.closing.deferred_outflows,
            "deferred_inflows": each.entry and each.closing.deferred_inflows,
            "pension_expense": each.entry and each.entry.pension_expense,
            "nonemployer_npl": each.supported_share * self.today.npl,
            "nonemployer_expense": borne,
            "revenue": each.entry and each.entry.revenue + (borne or 0.0),
        }

    def packet_json(self, each: Allocation) -> dict[str, Any]:
        assets = self.today.fiduciary_net_position
        return self._employer_json(each) | {
            "measurement_date": self.today.measurement_date,
            "npl_at_lower_rate": each.share * (self.tpl_at_lower_rate - assets),
            "npl_at_higher_rate": each.share * (self.tpl_at_higher_rate - assets),
            **self._on_trend("npl", each.share, assets),
            "contributions_after_measurement": each.employer.contributions_after_measurement,
            "future_recognition": each.entry and list(each.run_off),
            "journal_entry": each.entry and each.entry.lines,
            "history": [year.model_dump() for year in each.history],
        }


def value_gasb(valuation: Valuation, funding: FundingValuation | None) -> GasbValuation | None:
    """None for a plan without a [gasb] section, and for an agent plan, whose employers each have their own."""
    plan, gasb = valuation.plan, valuation.plan.gasb
    if not gasb or (plan.cost_groups and plan.cost_groups.agent):
        return None
    now, prior = gasb.measured(plan.valuation_date, plan.assets), plan.last_measured
    last, ending = prior.gasb if prior else None, fiscal_year(now.date)
    years_on = years_until(now.date, plan.valuation_date, end=True)

    pay_as_you_go = pays_as_it_goes(plan)
    projection = entry_age_projection(valuation.assumed, plan.economy.investment_return)
    ahead, depletion = _project_fund(plan, gasb, projection, None if pay_as_you_go else funding)
    rate, paid = depletion.single_rate, _paid_since_valuation(plan, now, last)
    known: dict[tuple[int, float], RollForward] = {}

    def liability(of: Projection, at: float) -> RollForward:
        if (id(of), at) not in known:
            known[id(of), at] = total_pension_liability(of, at, years_on, paid)
        return known[id(of), at]

    rolled = liability(valuation.assumed, rate)
    npl, (membership, future_service) = rolled.tpl - now.assets, members_provided_for(valuation)
    # Recognition periods are published, and so used, to two decimals.
    service_life = round(deferred.average_service_life(future_service, sum(membership.values())), 2)

    year = None
    if prior and last and now.year:
        changes = funding.changes if funding and prior is plan.prior else None
        changes = changes or measure_changes(valuation, prior)
        before, amended = (
            liability(each, last.discount_rate).tpl for each in (changes.before, changes.amended)
        )
        change = liability_change(gasb, last, now.year, before, amended, rolled.tpl)
        expected = prior.investment_return if last.expected_return is None else last.expected_return
        year = account(
            gasb, last, now.year, change, changes, expected, last.service_life or service_life, npl
        )

    setter = _contribution_set_by(plan, funding, now.date)
    today = _this_year(plan, now, year, setter, rate, rolled.tpl)
    history = (*(last.years if last else ()), today)[-YEARS_SHOWN:]
    record = None if pay_as_you_go else payment_record(plan, history)
    layers = year.deferrals if year else ()
    balances, run_off = deferred.balances(layers, ending), deferred.run_off(layers, ending)
    employers: tuple[Allocation, ...] = ()
    if gasb.employers:
        shares = {each.name: each for each in last.employers} if last else {}
        employers = tuple(
            replace(
                each,
                history=employer_years(
                    each, today, last, shares.get(each.employer.name), gasb.employer_year_end
                ),
            )
            for each in allocate(
                gasb.employers,
                list(shares.values()),
                Position(npl, balances.outflow, balances.inflow),
                year.entry if year else None,
                run_off,
                ending,
                year.service_life if year else service_life,
            )
        )

    # Stated at mid-year, the service cost comes to the same amount by the year's end.
    timing = (1 + rate) / (1 + rate / 2) if gasb.service_cost_interest == "half_year" else 1.0
    return GasbValuation(
        gasb,
        words_for(plan),
        pay_as_you_go,
        record,
        rate_if_paid(valuation, funding, record.share)
        if record and record.falls_short_of(gasb.share_paid)
        else None,
        membership,
        setter,
        ahead,
        depletion,
        years_sustained(now.assets, ahead.benefit_payments, depletion.expected_return)
        if now.assets
        else None,
        rolled,
        liability(valuation.assumed, rate - ONE_POINT).tpl,
        liability(valuation.assumed, rate + ONE_POINT).tpl,
        liability_on_trend(plan, -ONE_POINT, rate, years_on, paid),
        liability_on_trend(plan, ONE_POINT, rate, years_on, paid),
        rolled.next_service_cost * timing,
        service_life,
        balances,
        run_off,
        year,
        employers,
        history,
    )


def rate_if_paid(valuation: Valuation, funding: FundingValuation | None, share_paid: float) -> float:
    """The discount rate if employers paid another share of what is asked."""
    plan = valuation.plan
    assert plan.gasb
    projection = entry_age_projection(valuation.assumed, plan.economy.investment_return)
    _, depletion = _project_fund(
        plan, plan.gasb.model_copy(update={"share_paid": share_paid}), projection, funding
    )
    return depletion.single_rate


def _project_fund(
    plan: Plan, gasb: Gasb, projection: Projection, funding: FundingValuation | None
) -> tuple[CashFlows, Depletion]:
    """With no `funding`, employers pay only what the fund cannot."""
    now = gasb.measured(plan.valuation_date, plan.assets)
    years_on = years_until(now.date, plan.valuation_date, end=True)
    if funding and funding.determination:
        assets = _for_the_policy(funding.assets.smoothed, now.assets, years_on)
        ahead = project_cash_flows(plan, gasb, projection, funding.determination, assets, years_on)
    else:
        ahead = without_prefunding(projection, years_on, gasb.trust)
    expected = plan.economy.investment_return if gasb.investment_return is None else gasb.investment_return
    return ahead, run_depletion_test(
        now.assets,
        ahead.member_contributions + ahead.employer_contributions,
        ahead.benefit_payments,
        ahead.expenses,
        expected if gasb.trust else gasb.municipal_rate,
        gasb.municipal_rate,
    )


def _for_the_policy(funding: Smoothed, net_position: float, years_on: float) -> Smoothed:
    """GASB's assets as the funding policy will see them. Deferred gains are known only at the valuation date."""
    if years_on:
        return Smoothed.starting(net_position)
    difference = net_position - funding.market_value
    return replace(funding, market_value=net_position, actuarial_value=funding.actuarial_value + difference)


def _paid_since_valuation(plan: Plan, now: Measured, last: PriorGasb | None) -> list[float]:
    """The latest year first. Earlier measurements from this same valuation keep the payments that they used."""
    earlier = [year for year in last.years if year.valuation_date == plan.valuation_date] if last else []
    years = [now.year, *reversed(earlier)]
    return [year.benefit_payments for year in years if year and year.benefit_payments is not None]


def _contribution_set_by(plan: Plan, funding: FundingValuation | None, day: date) -> FundingYear | None:
    """The latest years are not yet in the plan's prior year: this one, and any without a valuation."""
    latest = funding.history[:-3:-1] if funding else ()
    return next(filter(None, (valuation_that_set(plan, day, year) for year in latest)), None)


def _this_year(
    plan: Plan,
    now: Measured,
    year: AccountingYear | None,
    setter: FundingYear | None,
    rate: float,
    tpl: float,
) -> GasbYear:
    figures: dict[str, Any] = {"discount_rate": rate, "tpl": tpl, "fiduciary_net_position": now.assets}
    if flows := now.year:
        figures |= {key: amount for key, amount in flows if key in GasbYear.model_fields}
        if now.assets or flows.opening_market_value:
            figures["money_weighted_return"] = years_money_weighted_return(flows, now.assets, now.date)
        if flows.determined_contribution is None and setter:
            figures["determined_contribution"] = setter.determined_contribution
    if year:
        figures |= {key: amount for key, amount in asdict(year.change).items() if key != "opening"}
        figures["pension_expense"] = year.entry.pension_expense
    return GasbYear(measurement_date=now.date, valuation_date=plan.valuation_date, **figures)
