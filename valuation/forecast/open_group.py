"""The liabilities of a plan with a census: today's members, and those hired to replace them."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from valuation.engine.basis import HORIZON, Basis, Floats
from valuation.engine.valuation import Valuation
from valuation.forecast.entrants import hired_in, pay_growth
from valuation.forecast.liabilities import SHIFTS, FutureService, Liabilities, Pensions, accumulated
from valuation.forecast.opening import Opening, discount_rates
from valuation.forecast.paths import ratio
from valuation.forecast.runoff import Runoff, run_off
from valuation.funding.valuation import FundingValuation, value_funding
from valuation.funding.year import Standing
from valuation.model import progress
from valuation.model.dates import calendar_year
from valuation.model.finance.assets import Smoothing
from valuation.model.finance.funding import SPREAD_GAIN_METHODS, Funding
from valuation.model.forecast.settings import Forecast
from valuation.model.plan import Plan
from valuation.model.section import refuse

GENERATION_GAP = 10
"""New hires are valued at least this often. Those hired in between are a blend of the two nearest."""
HEALTH_GENERATION_GAP = 4
"""The blend grows with pay, and the cost of cover does not."""


def open_plan(
    valuation: Valuation,
    forecast: Forecast,
    profile: pd.DataFrame | None,
    funded: FundingValuation | None = None,
) -> Opening:
    """`profile` is that of new hires, or None for a closed plan. `funded` is given if it is known already."""
    plan, economy = valuation.plan, valuation.plan.economy
    funded = funded or value_funding(valuation)
    if funded is None or plan.assets is None:
        raise refuse("A forecast starts from the plan's assets.", "Add [assets] with market_value.", "assets")
    policy = funded.determination
    return Opening(
        name=plan.name,
        valuation_date=plan.valuation_date,
        investment_return=economy.investment_return,
        inflation=economy.inflation,
        payroll_growth=economy.payroll_growth or 0.0,
        liabilities={
            rate: project_liabilities(plan, forecast, profile, rate)
            for rate in discount_rates(forecast, economy.investment_return)
        },
        assets=funded.assets.smoothed,
        smoothing=plan.assets.smoothing or Smoothing(method="market"),
        funding=policy.settings if policy else Funding(),
        standing=policy.standing if policy else Standing(),
        afresh=policy.afresh if policy else Standing(),
        members_pay_at=policy.settings.members_pay_at if policy else 0.5,
        notes=_notes(plan, forecast, profile),
    )


def project_liabilities(
    plan: Plan, forecast: Forecast, profile: pd.DataFrame | None, rate: float
) -> Liabilities:
    market = Basis.on_curves(plan.market) if plan.market.measured else None
    total = run_off(plan, rate, market, forecast.years)
    if profile is not None:
        growth = pay_growth(plan, forecast.new_hires)
        generations = _generations(plan, profile, growth, rate, market, forecast.years)
        _hire(total, generations, forecast.new_hires.growth, growth)
    return _liabilities(plan, total, rate, market, replaces=profile is not None)


def _generations(
    plan: Plan, profile: pd.DataFrame, growth: float, rate: float, market: Basis | None, years: int
) -> dict[int, Runoff]:
    """One new hire, by the time of hire."""
    gap = GENERATION_GAP if plan.kind == "pension" else HEALTH_GENERATION_GAP
    times = np.linspace(1, years, math.ceil((years - 1) / gap) + 1).round().astype(int).tolist()
    # Those hired on either side of the day on which a tier opens are never blended.
    opens = [t for t in profile["since"].unique().tolist() if 1 < t <= years]
    times = sorted({*times, *opens, *(t - 1 for t in opens)})
    generations = {}
    with progress.task("Valuing new hires", len(times)) as advance:
        for t, first_blended in zip(times, [1, *times], strict=False):
            hired = hired_in(plan, profile, t, growth)
            generations[t] = run_off(hired, rate, market and _from(market, t), years - first_blended)
            # A unit credit liability can exist on the day of hire. It is left to that year's normal cost.
            generations[t]["aal"][0] = 0.0
            advance(1)
    return generations


def _hire(total: Runoff, generations: dict[int, Runoff], growth: float, pay_growth: float) -> None:
    """Add to `total`, each year, enough new hires to bring the actives up to their number."""
    times = np.array(list(generations))
    for t in range(1, len(total["actives"])):
        count = max(total["actives"][0] * (1 + growth) ** t - total["actives"][t], 0.0)
        for hired, generation in generations.items():
            if share := np.interp(t, times, times == hired):
                for name, amounts in total.items():
                    level = 1.0 if name == "actives" else (1 + pay_growth) ** (t - hired)
                    amounts[t:] += count * share * level * generation[name][: len(amounts) - t]


def _from(market: Basis, t: int) -> Basis:
    """The curves that today's imply for t."""
    discount, mid_year = _extended(market.discount), _extended(market.mid_year)
    inflation = np.pad(market.inflation, (0, HORIZON), mode="edge")
    later = slice(t, t + HORIZON + 1)
    return replace(
        market,
        discount=discount[later] / discount[t],
        mid_year=mid_year[later] / discount[t],
        inflation=inflation[later],
    )


def _extended(discount: Floats) -> Floats:
    return np.append(discount, discount[-1] * (discount[-1] / discount[-2]) ** np.arange(1, HORIZON + 1))


def _liabilities(plan: Plan, total: Runoff, rate: float, market: Basis | None, replaces: bool) -> Liabilities:
    flows = {name: amounts[:-1] for name, amounts in total.items()}
    mvl, pensions_mvl, mvl_response = _market_values(total, market)
    paid = accumulated(flows["payments"], flows["payments_at_end"], rate)
    charged = np.ones(len(paid))
    if replaces and plan.funding and plan.funding.replace_leavers:
        charged = ratio(flows["payroll"], flows["expected_pay"], 1.0)
    coming_pay = flows["expected_pay"] / (1 + rate) ** plan.method.pay_timing
    future_service = FutureService(total["pvfb"] - total["aal"], total["pvfs"], coming_pay)
    return Liabilities(
        discount_rate=rate,
        aal=total["aal"],
        abo=total["abo"],
        mvl=mvl,
        actives=flows["actives"],
        payroll=flows["payroll"],
        normal_cost=(total["aal"][1:] + paid) / (1 + rate) - flows["aal"],
        member_contributions=flows["member_contributions"] * charged,
        payments=flows["payments"],
        payments_at_end=flows["payments_at_end"],
        pensions=Pensions(
            aal=total["pensions_aal"],
            mvl=pensions_mvl,
            payments=flows["pensions_payments"],
            payments_at_end=flows["pensions_payments_at_end"],
            colas=tuple((tier.cola, total[f"cola {name}"]) for name, tier in plan.tiers.items() if tier.cola),
            first_year=calendar_year(plan.valuation_date),
        ),
        future_service=future_service if plan.method.cost_method in SPREAD_GAIN_METHODS else None,
        cost_charged=charged,
        pay_earned=None if replaces else ratio(flows["expected_pay"], flows["payroll"], 1.0),
        mvl_response=mvl_response,
    )


def _market_values(total: Runoff, market: Basis | None) -> tuple[Floats, Floats, Floats]:
    """The MVL, its part in payment, and its response to SHIFTS. With no MVL, rates still move the assets."""
    dates = len(total["aal"])
    if market is None:
        return np.full(dates, np.nan), np.full(dates, np.nan), np.zeros((dates, len(SHIFTS)))
    forward = np.array([_from(market, t).discount for t in range(dates)])
    by_term = total["mvl_by_term"] * forward
    mvl = by_term.sum(axis=1)
    shifted = np.einsum("ty,sy->ts", by_term, np.exp(-np.outer(SHIFTS, np.arange(HORIZON + 1))))
    return (
        mvl,
        (total["pensions_mvl_by_term"] * forward).sum(axis=1),
        np.log(ratio(shifted, mvl[:, None], 1.0)),
    )


def _notes(plan: Plan, forecast: Forecast, profile: pd.DataFrame | None) -> tuple[str, ...]:
    hires = forecast.new_hires
    notes = ["Today's members are projected from the census, on the valuation's assumptions."]
    if plan.kind == "retiree_health":
        notes.append(
            "Claims and premiums, new hires' among them, rise at the assumed trend. The risk that trend differs, "
            "which is commonly a health plan's largest, is not among the paths."
        )
    if profile is None:
        notes.append(
            "The plan is closed: no one is hired. A fixed rate is paid only on the pay that members earn "
            "before they leave, so it comes to less as a share of payroll."
        )
    else:
        like = (
            "follow the stated profile"
            if hires.profile
            else f"are like those of the last {hires.recent_years:g} years"
        )
        age, salary = (np.average(profile[column], weights=profile["weight"]) for column in ("age", "salary"))
        tiers = ", then ".join(" or ".join(each.unique()) for _, each in profile.groupby("since")["tier"])
        size = f"changes by {hires.growth:+.2%} a year" if hires.growth else "stays level"
        notes.append(
            f"New hires {like}: on average {age:.0f} years old, and paid ${salary:,.0f} today, which grows "
            f"by {pay_growth(plan, hires):.2%} a year. Their tier is "
            f"{tiers}. The number of active members {size}."
        )
        if plan.funding and plan.funding.replace_leavers:
            notes.append(
                "Normal cost is charged on the whole payroll, but new hires earn benefits only from the next "
                "valuation date, so the difference comes back each year as a small gain."
            )
    if plan.market.measured:
        notes.append(
            "The market value of liabilities at each date is on the curves that today's imply for it."
        )
    if plan.funding is None:
        notes.append(
            "The plan has no [funding] section, so amortization is by its defaults unless a policy sets it."
        )
    elif least := plan.funding.minimum_employer_rate:
        notes.append(f"The determined contribution is at least {least:.2%} of payroll.")
    if plan.funding and plan.funding.revenue:
        notes.append("The employer's contribution includes the outside revenue that is set against it.")
    if plan.funding and plan.funding.schedule:
        notes.append(
            "Each year's appropriation follows the schedule's rules on that path. Where they leave a debt "
            "after the end year, they go on until it is paid."
        )
    elif plan.funding and plan.funding.amortization.wait:
        notes.append(
            "Amortization payments are set ahead, so those that today's valuation determines fall after "
            "the lag. Each year pays its own projected normal cost, where the valuation grows today's "
            "with payroll, so the two rates for that year differ a little."
        )
    if plan.assets and plan.assets.actuarial_value not in (None, plan.assets.market_value):
        notes.append(
            "The stated actuarial value of assets has no history, so its gap to market closes in a year."
        )
    return tuple(notes)
