"""What a plan owes and pays in each future year, with experience as assumed.

Time t is in years from the valuation date. A liability has an entry for each t from 0 to the horizon, and
a flow one for each year from t to t + 1, so one fewer.
"""

from dataclasses import dataclass

import numpy as np

from valuation.funding.smoothing import Amount
from valuation.model.arrays import Floats
from valuation.model.provisions.increases import Increase

SHIFTS = np.linspace(-0.15, 0.15, 61)
"""The parallel shifts of the curves, continuously compounded, at which the MVL is tabulated."""
LEAST_PAYROLL = 0.1


@dataclass(frozen=True)
class Pensions:
    """The part of the liabilities that is in payment at t, which a change in the COLA reaches."""

    aal: Floats
    mvl: Floats
    payments: Floats
    payments_at_end: Floats
    colas: tuple[tuple[Increase, Floats], ...]
    """Each rule, with the part of `aal` that its increase applies to in each year."""
    first_year: int
    """The calendar year at t = 0, where the rules can rest on one."""


@dataclass(frozen=True)
class FutureService:
    """What a cost method that spreads gains and losses over future pay needs, for the members at t."""

    pvfb_less_aal: Amount
    pvfs: Amount
    coming_pay: Amount
    """The coming year's part of `pvfs`."""


@dataclass(frozen=True)
class Liabilities:
    discount_rate: float
    aal: Floats
    abo: Floats
    """NaN where a plan of ratios does not give it, as are `mvl` and `actives`."""
    mvl: Floats
    actives: Floats
    payroll: Floats
    normal_cost: Floats
    """The members' share included, valued at the start of the year."""
    member_contributions: Floats
    payments: Floats
    payments_at_end: Floats
    """The part of `payments` that falls at the year's end; the rest falls at its start."""
    pensions: Pensions | None = None
    future_service: FutureService | None = None
    """Only for a plan that funds on such a method."""
    cost_charged: Floats | None = None
    """The multiple of the normal cost that the determined contribution charges, if not 1."""
    pay_earned: Floats | None = None
    """The share of payroll that a fixed rate is paid on, if not 1: in a closed plan no one replaces leavers."""
    mvl_response: Floats | None = None
    """By t and SHIFTS: the log of the MVL after the shift over the MVL before it."""

    @property
    def years(self) -> int:
        return len(self.payroll)

    @property
    def rated_years(self) -> int:
        """The years for which rates of payroll are given. They lose meaning as a closed plan's runs off."""
        return int(np.cumprod(self.payroll > LEAST_PAYROLL * self.payroll[0]).sum())


def accumulated(payments: Floats, at_end: Floats, rate: float | Floats) -> Floats:
    """A year's payments, with interest to its end."""
    return payments + (payments - at_end) * rate


def mvl_factor(response: Floats, shift: Floats) -> Floats:
    """What one year's MVL is multiplied by under each shift."""
    return np.exp(np.interp(shift, SHIFTS, response))
