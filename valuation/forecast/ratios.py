"""The liabilities of a plan that is given as ratios to payroll."""

from dataclasses import replace

import numpy as np

from valuation.forecast.liabilities import SHIFTS, Liabilities, Pensions, accumulated
from valuation.forecast.opening import Opening, discount_rates
from valuation.funding.smoothing import Smoothed
from valuation.model.arrays import Floats
from valuation.model.finance.assets import Smoothing
from valuation.model.finance.funding import Amortization, Funding
from valuation.model.finance.payment_dates import YEARS_INTO_THE_YEAR
from valuation.model.forecast.ratios import RateSchedule, RatioPlan, Ratios
from valuation.model.section import refuse


def open_ratios(plan: RatioPlan) -> Opening:
    ratios, economy = plan.ratios, plan.economy
    growth = economy.payroll_growth or 0.0
    assumed = _liabilities(ratios, economy.investment_return, growth, plan.forecast.years)
    market_value, actuarial_value = ratios.market_value_of_assets, ratios.actuarial_value_of_assets
    return Opening(
        name=plan.name,
        valuation_date=plan.valuation_date,
        investment_return=economy.investment_return,
        inflation=economy.inflation,
        payroll_growth=growth,
        liabilities={
            rate: _rediscounted(assumed, rate, ratios.duration or 0.0)
            for rate in discount_rates(plan.forecast, economy.investment_return)
        },
        assets=Smoothed.starting(
            market_value * ratios.payroll,
            (market_value if actuarial_value is None else actuarial_value) * ratios.payroll,
        ),
        smoothing=Smoothing(method="market"),
        funding=Funding(amortization=Amortization(timing=ratios.timing), expense_rate=ratios.expenses),
        members_pay_at=YEARS_INTO_THE_YEAR[ratios.timing],
        notes=_notes(ratios),
    )


def _liabilities(ratios: Ratios, rate: float, growth: float, years: int) -> Liabilities:
    """AAL(t + 1) = (AAL(t) + normal cost) × (1 + rate) - payments with interest, solved for the unknown."""
    scale = ratios.payroll * (1 + growth) ** np.arange(years + 1)
    payroll, aal = scale[:-1], ratios.aal * scale
    timing = YEARS_INTO_THE_YEAR[ratios.timing]
    per_payment = 1 + (1 - timing) * rate
    normal_cost = _scheduled(ratios.normal_cost, years) * payroll / (1 + rate) ** timing
    payments = _scheduled(ratios.benefit_payments, years) * payroll
    if ratios.normal_cost is None:
        normal_cost = (aal[1:] + payments * per_payment) / (1 + rate) - aal[:-1]
        _check_positive(normal_cost, "normal cost")
    elif ratios.benefit_payments is None:
        payments = ((aal[:-1] + normal_cost) * (1 + rate) - aal[1:]) / per_payment
        _check_positive(payments, "benefit payments")
    else:
        for t in range(years):
            aal[t + 1] = (aal[t] + normal_cost[t]) * (1 + rate) - payments[t] * per_payment
        _check_positive(aal[1:], "AAL")

    def in_step(ratio: float | None) -> Floats:
        return aal * (np.nan if ratio is None else ratio / ratios.aal)

    pensions = None
    if ratios.retiree_aal:
        in_payment = in_step(ratios.retiree_aal)
        colas = ((ratios.cola, in_payment),) if ratios.cola else ()
        mvl = in_step(ratios.mvl) * ratios.retiree_aal / max(ratios.abo or ratios.aal, ratios.retiree_aal)
        pensions = Pensions(in_payment, mvl, payments, payments * timing, colas, first_year=0)
    responds = ratios.mvl is not None and ratios.duration is not None
    return Liabilities(
        discount_rate=rate,
        aal=aal,
        abo=in_step(ratios.abo),
        mvl=in_step(ratios.mvl),
        actives=np.full(years, np.nan),
        payroll=payroll,
        normal_cost=normal_cost,
        member_contributions=_scheduled(ratios.member_contributions, years) * payroll,
        payments=payments,
        payments_at_end=payments * timing,
        pensions=pensions,
        mvl_response=np.tile(-(ratios.duration or 0) * SHIFTS, (years + 1, 1)) if responds else None,
    )


def _rediscounted(assumed: Liabilities, rate: float, duration: float) -> Liabilities:
    """The same payments at another rate. The normal cost is whatever then rolls the AAL forward."""
    if rate == assumed.discount_rate:
        return assumed
    factor = ((1 + assumed.discount_rate) / (1 + rate)) ** duration
    aal = assumed.aal * factor
    paid = accumulated(assumed.payments, assumed.payments_at_end, rate)
    if pensions := assumed.pensions:
        colas = tuple((rule, part * factor) for rule, part in pensions.colas)
        pensions = replace(pensions, aal=pensions.aal * factor, colas=colas)
    return replace(
        assumed,
        discount_rate=rate,
        aal=aal,
        abo=assumed.abo * factor,
        normal_cost=(aal[1:] + paid) / (1 + rate) - aal[:-1],
        pensions=pensions,
    )


def _scheduled(schedule: RateSchedule | None, years: int) -> Floats:
    if not isinstance(schedule, dict):
        return np.full(years, schedule or 0.0)
    at, rates = zip(*sorted(schedule.items()), strict=True)
    return np.interp(np.arange(1, years + 1), at, rates)


def _check_positive(amounts: Floats, name: str) -> None:
    if (negative := amounts < 0).any():
        raise refuse(
            f"These ratios make the {name} negative in year {negative.argmax() + 1}.",
            "Check aal, normal_cost and benefit_payments against the return and payroll growth.",
            "ratios",
        )


def _notes(ratios: Ratios) -> tuple[str, ...]:
    notes = ["The plan is given as ratios to payroll, with no census."]
    if ratios.normal_cost is None:
        notes.append("The normal cost is the rate that keeps the AAL level against payroll.")
    elif ratios.benefit_payments is None:
        notes.append("Benefit payments are the rate that keeps the AAL level against payroll.")
    else:
        notes.append("The AAL is rolled forward with interest, normal cost and benefit payments.")
    if ratios.abo is not None or ratios.mvl is not None:
        notes.append("The other liabilities keep today's proportion to the AAL.")
    if "payroll" not in ratios.model_fields_set:
        notes.append("Amounts are for each $1 billion of today's payroll.")
    return tuple(notes)
