"""Streams of payments: how much of a pension is paid each year, how it rises, and what that is worth.

A stream is a list with a pair for each year of the pension: the share of that year's amount that is due
at the year's start, and the share due at its end.
"""

from tests.reference.basics import yearly_increase

AT_START = {"monthly": 13 / 24, "monthly_in_arrears": 11 / 24, "annual": 1.0}
LONGEST = 122


def while_alive(alive):
    return [(alive[k], alive[k + 1]) for k in range(LONGEST) if alive[k]]


def stream(member, spouse, survivor_share=0.0, certain_years=0, payment_years=None):
    """`member` and `spouse` are chances of being alive, year by year from the start."""
    shares = [
        alive + survivor_share * other * (1 - alive) for alive, other in zip(member, spouse, strict=True)
    ]
    certain = [(shares[0], shares[0])] * (payment_years or certain_years)
    return certain if payment_years else certain + while_alive(shares)[certain_years:]


def outliving(member, spouse):
    """The stream on which a pop-up's extra is paid."""
    widowed = [alive * (1 - other) for alive, other in zip(member, spouse, strict=False)]
    return [(widowed[k], widowed[k + 1]) for k in range(LONGEST) if member[k]]


def rises(cola, basis, start, first_rise, years, share=1.0, own_rate=None):
    """What the increases have added, in each year of a pension, to 1 of the amount that they apply to."""
    added = [0.0]
    for k in range(1, years):
        if k < first_rise or (cola is None and own_rate is None):
            rate = 0.0
        elif own_rate is not None:
            rate = own_rate
        else:
            rate = share * (yearly_increase(cola, basis.inflation[start + k - 1]) + cola.ad_hoc)
        added.append(added[-1] + rate * (1 + added[-1] if cola is None or cola.compound else 1))
    return added


def worth(basis, start, time, drop):
    """Today's value of 1 that falls due `time` years after the start, in a year that `drop` may cover."""
    if drop is None:
        return basis.discount[start + time]
    years, interest, share = drop
    return share * (1 + interest) ** (years - time) * basis.discount[start + years]


def present_value(basis, payments, start, shares, amounts=None, drop=None):
    """`amounts` are by year, and 1 if left out. `drop` is (years, interest, share)."""
    at_start, value = AT_START[payments], 0.0
    for k, (first, last) in enumerate(shares):
        saved = drop if drop and k < drop[0] else None
        due = at_start * first * worth(basis, start, k, saved)
        due += (1 - at_start) * last * worth(basis, start, k + 1, saved)
        value += due * (amounts[k] if amounts else 1)
    return value


def paid_at_death(basis, start, alive, amounts=None):
    """A lump sum at the end of the year of death: `amounts` by year, or 1 whenever it happens."""
    value = 0.0
    for k, amount in enumerate([1] * LONGEST if amounts is None else amounts):
        if alive[k]:
            value += amount * (alive[k] - alive[k + 1]) * basis.discount[start + k + 1]
    return value


def cash_refunds(guarantee, pension):
    return [max(0.0, guarantee - (k + 0.5) * pension) for k in range(40)]
