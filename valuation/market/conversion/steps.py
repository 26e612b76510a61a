"""The two steps together: AAL to ABO (Table 3-5), and ABO to MVL (Table 3-6)."""

from dataclasses import dataclass, replace
from math import log

from valuation.engine.basis import Basis
from valuation.market.conversion.inputs import Assumptions
from valuation.market.conversion.streams import (
    FULL_CPI,
    LEVEL,
    PENSION,
    Stream,
    active_stream,
    retiree_stream,
)
from valuation.model.arrays import Floats
from valuation.model.roots import solve
from valuation.model.section import refuse

SHIFTS = (-15.0, 20.0)
"""How far a fit may move the streams, in years."""


@dataclass(frozen=True)
class Part:
    """Actives or inactives, from AAL to MVL. A stream's values are per $1,000 of yearly pension."""

    aal: float
    abo: float
    stream_level_at_plan: float
    stream_level_at_market: float
    stream_at_plan: float
    stream_at_market: float
    """With the plan's COLA, as is `stream_at_plan`."""
    stream_indexed_at_market: float
    """With full CPI increases, whatever the plan's: the paper's line for the TIPS curve."""
    stream_duration: float
    """At the plan's rates, with its COLA, in years."""
    market_factor: float
    market_factor_without_fixed_cola: float
    """As Gold and Latter work it out: their streams do not grow with a fixed COLA."""

    @property
    def mvl(self) -> float:
        return self.abo * self.market_factor

    @property
    def fixed_cola_effect(self) -> float:
        return self.abo * (self.market_factor - self.market_factor_without_fixed_cola)


@dataclass(frozen=True)
class Steps:
    """`shift` is the years by which a fit has made retirees younger and actives further from retirement."""

    active: Part
    inactive: Part
    conversion_factor: float | None
    shift: float

    @property
    def aal(self) -> float:
        return self.active.aal + self.inactive.aal

    @property
    def abo(self) -> float:
        return self.active.abo + self.inactive.abo

    @property
    def mvl(self) -> float:
        return self.active.mvl + self.inactive.mvl

    @property
    def fixed_cola_effect(self) -> float:
        return self.active.fixed_cola_effect + self.inactive.fixed_cola_effect


def take_steps(assumed: Assumptions, alive: Floats, market: Basis, exact_fit: bool = True) -> Steps:
    """Without `exact_fit`, a sensitivity that the streams cannot reach is fitted as nearly as they can."""
    shift = _fitted_shift(assumed, alive, exact_fit)
    plan = assumed.basis
    actives, retirees = model_streams(assumed, alive, shift)
    inactive_aal = _inactive_aal(assumed, retirees)
    active_aal = max(assumed.aal - inactive_aal, 0.0)

    def part(stream: Stream, aal: float, abo: float, given_factor: float | None) -> Part:
        level = stream.value(plan, LEVEL), stream.value(market, LEVEL)
        rising = stream.value(plan, assumed.increases), stream.value(market, assumed.increases)
        papers = rising if assumed.cola == "cpi" else level
        return Part(
            aal,
            abo,
            *level,
            *rising,
            stream_indexed_at_market=stream.value(market, FULL_CPI),
            stream_duration=stream.duration(plan, assumed.increases),
            market_factor=given_factor or rising[1] / rising[0],
            market_factor_without_fixed_cola=given_factor or papers[1] / papers[0],
        )

    factor, active_abo = None, assumed.active_abo
    if active_abo is None:
        factor = assumed.conversion_factor or assumed.model_conversion_factor
        active_abo = active_aal * factor
    return Steps(
        part(actives, active_aal, active_abo, assumed.active_market_factor),
        part(retirees, inactive_aal, inactive_aal, assumed.inactive_market_factor),
        factor,
        shift,
    )


def model_streams(assumed: Assumptions, alive: Floats, shift: float) -> tuple[Stream, Stream]:
    """The actives' and the retirees'."""
    return (
        active_stream(alive, assumed.retirement_age, assumed.years_to_retirement + shift, assumed.basis),
        retiree_stream(alive, assumed.retiree_age - shift),
    )


def _inactive_aal(assumed: Assumptions, retirees: Stream) -> float:
    if assumed.inactive_aal is not None:
        return assumed.inactive_aal
    annuity = retirees.value(assumed.basis, assumed.increases) / PENSION
    return min(assumed.benefit_payments * annuity, assumed.aal)


def _fitted_shift(assumed: Assumptions, alive: Floats, exact: bool) -> float:
    """The shift at which the model's AAL moves with the return as the reported one does.

    The active AAL is the ABO over the conversion factor, and both move with the return.
    """
    lower, higher = assumed.aal_at_lower_rate, assumed.aal_at_higher_rate
    if lower is None and higher is None:
        return 0.0
    rate, cola = assumed.investment_return, assumed.increases
    rates = (rate if lower is None else rate - 0.01), (rate if higher is None else rate + 0.01)
    reported = log((lower or assumed.aal) / (higher or assumed.aal))

    def sensitivity(shift: float) -> float:
        actives, retirees = model_streams(assumed, alive, shift)
        inactive_aal = _inactive_aal(assumed, retirees)

        def parts(at: float) -> tuple[float, float]:
            moved = replace(assumed, investment_return=at)
            active = actives.value(moved.basis, cola) / moved.model_conversion_factor
            return active, retirees.value(moved.basis, cola)

        active, inactive = parts(rate)
        low, high = (
            (assumed.aal - inactive_aal) * moved[0] / active + inactive_aal * moved[1] / inactive
            for moved in map(parts, rates)
        )
        return log(low / high)

    least, most = map(sensitivity, SHIFTS)
    if least <= reported <= most:
        return solve(lambda shift: sensitivity(shift) - reported, *SHIFTS, tolerance=1e-9)
    if not exact:
        return SHIFTS[reported > most]
    points = 100 * (rates[1] - rates[0])
    fault = (
        f"The liability moves by {reported / points:.1%} for a point of return. With this COLA and split by "
        f"status, the model streams move by {least / points:.1%} to {most / points:.1%}."
    )
    cure = "Check the figures, or leave out the liability at ±1 point."
    raise refuse(fault, cure, "aal_at_higher_rate" if lower is None else "aal_at_lower_rate")
