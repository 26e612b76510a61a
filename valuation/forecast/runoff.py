"""A closed group of members at each future valuation, from one walk of the engine on each basis.

Every amount here is a sum over members, so groups hired in different years add up.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from valuation.engine.accrual import PROJECTED, Accrual
from valuation.engine.basis import HORIZON, Basis, Floats, Payments
from valuation.engine.projection import Projection, project
from valuation.model.dates import calendar_year
from valuation.model.finance.funding import SPREAD_GAIN_METHODS
from valuation.model.plan import Plan
from valuation.model.provisions.cola import Cola

Runoff = dict[str, Floats]
"""Amounts by name and t. The two that end in `by_term` have a second axis: the years from t until due."""
LONGEST_CAREER = 66


def run_off(plan: Plan, rate: float, market: Basis | None, years: int) -> Runoff:
    """For t from 0 to `years`. `market` starts on the plan's valuation date; without it there is no MVL."""
    times = np.arange(years + 1)
    # Once all have left, each later year's accrued benefits are the same.
    accrued = [Accrual("accrued", min(t, LONGEST_CAREER)) for t in range(years + 1)]
    prorated = [replace(each, kind="prorated") for each in accrued]
    method = SPREAD_GAIN_METHODS.get(plan.method.cost_method, plan.method.cost_method)
    basis = Basis.flat(rate, plan.economy.inflation)
    assumed = project(plan, basis, [*accrued, *(prorated if method == "projected_unit_credit" else ())])

    def value(payments: Payments) -> Floats:
        return (_by_term(payments, times) * basis.discount).sum(axis=1)

    def future(amounts: Floats) -> Floats:
        return value(Payments(amounts / (1 + rate) ** plan.method.pay_timing, np.zeros(HORIZON)))

    workforce = {name: column.to_numpy() for name, column in assumed.workforce.items()}
    payments = assumed.payments(PROJECTED)
    pvfb, abo = value(payments), value(_each(assumed, accrued))
    if method == "entry_age_normal":
        aal = pvfb - future(workforce["normal_cost"])
    else:
        aal = value(_each(assumed, prorated)) if method == "projected_unit_credit" else abo.copy()
    return {
        **{
            name: workforce[name][times]
            for name in ("actives", "payroll", "expected_pay", "member_contributions")
        },
        "payments": payments.total[times],
        "payments_at_end": payments.at_end[times],
        "pvfb": pvfb,
        "pvfs": future(workforce["expected_pay"]),
        "aal": aal,
        "abo": abo,
        **_pensions(assumed, times, value),
        **(_at_market(assumed, market, accrued, times) if market else {}),
    }


def _pensions(assumed: Projection, times: np.ndarray, value: Callable[[Payments], Floats]) -> Runoff:
    """The pensions in payment at each t."""
    plan, started = assumed.plan, np.arange(HORIZON) <= times[:, None]
    paid = Payments(*np.zeros((2, len(times), HORIZON)))
    rising = {f"cola {name}": np.zeros(len(times)) for name in plan.tiers}
    for name, by_start in assumed.pensions_by_start().items():
        paid += _summed(started, by_start)
        if name in plan.tiers and (cola := plan.tiers[name].cola):
            rising[f"cola {name}"] = value(_rising(by_start, cola, plan, times))
    return {
        "pensions_aal": value(paid),
        "pensions_payments": paid.total[times, times],
        "pensions_payments_at_end": paid.at_end[times, times],
        **rising,
    }


def _at_market(assumed: Projection, market: Basis, accrued: list[Accrual], times: np.ndarray) -> Runoff:
    """The market's payments rise at break-even inflation from today. By t, pensions will have risen as assumed."""
    started = np.arange(HORIZON) <= times[:, None]
    pensions = stale = Payments(*np.zeros((2, len(times), HORIZON)))
    on_curves = assumed.pensions_by_start(basis=market)
    for name, by_start in assumed.pensions_by_start().items():
        levels, market_levels = by_start.total[:, times].T, on_curves[name].total[:, times].T
        catch_up = np.divide(levels, market_levels, out=np.ones(levels.shape), where=market_levels != 0)
        pensions += _summed(started * catch_up, on_curves[name])
        stale += _summed(started * (catch_up - 1), on_curves[name])
    everyone = _each(project(assumed.plan, market, accrued, entry_age=False), accrued)
    return {
        "mvl_by_term": _by_term(everyone, times) + _by_term(stale, times),
        "pensions_mvl_by_term": _by_term(pensions, times),
    }


def _rising(by_start: Payments, cola: Cola, plan: Plan, times: np.ndarray) -> Payments:
    """The payments that year t's increase applies to: a simple one applies to the first amount alone."""
    starts = np.arange(HORIZON)
    # A wait that differs from one member to the next is not followed here.
    wait = cola.wait_years if isinstance(cola.wait_years, int) else 1
    first_rise = np.where(starts == 0, 0, starts + wait - 1)
    if not cola.compound:
        rates = cola.rates(
            calendar_year(plan.valuation_date) + starts, np.full(HORIZON, plan.economy.inflation)
        )
        granted = np.cumsum(rates) - rates
        level = 1 + (granted - granted[np.minimum(first_rise[:, None], starts)])
        by_start = Payments(by_start.total / level, by_start.at_end / level)
    return _summed(first_rise <= times[:, None], by_start)


def _summed(weights: np.ndarray, by_start: Payments) -> Payments:
    """[t, start] × [start, year]"""
    return Payments(
        *(np.einsum("ts,sy->ty", weights.astype(float), each) for each in (by_start.total, by_start.at_end))
    )


def _each(projection: Projection, accruals: list[Accrual]) -> Payments:
    by_accrual = {accrual: projection.payments(accrual) for accrual in set(accruals)}
    rows = [by_accrual[accrual] for accrual in accruals]
    return Payments(np.array([each.total for each in rows]), np.array([each.at_end for each in rows]))


def _by_term(payments: Payments, times: np.ndarray) -> Floats:
    """What is still to be paid at each t, by the years until it falls due. Row t of `payments` is for t."""
    padded = np.zeros((2, len(times), 2 * HORIZON))
    padded[0, :, :HORIZON], padded[1, :, :HORIZON] = payments.total - payments.at_end, payments.at_end
    at_start, at_end = padded[:, times[:, None], times[:, None] + np.arange(HORIZON)]
    return np.pad(at_start, ((0, 0), (0, 1))) + np.pad(at_end, ((0, 0), (1, 0)))
