"""Each record's loss by source: what became of it, less what last year's valuation expected of it."""

from dataclasses import dataclass

import numpy as np

from valuation.engine.basis import Floats
from valuation.engine.projection import Projection, project
from valuation.engine.valuation import assumed_basis
from valuation.engine.year_ahead import exits as outcome
from valuation.engine.year_ahead import payments as lives
from valuation.engine.year_ahead.exits import Exits, expected_exits
from valuation.engine.year_ahead.payments import PensionYear, expected_pensions
from valuation.funding.gain_loss.expected import Expected, beneficiaries_left, value_expected
from valuation.funding.gain_loss.liability import accruals_of, liabilities, with_normal_cost
from valuation.funding.gain_loss.matching import NEGLIGIBLE, Matching
from valuation.model.members.census import PENSIONERS_AND_DROP
from valuation.model.plan import Plan

SOURCES = ("pay", "retirement", "withdrawal", "disability", "mortality", "cola", "new_entrants", "data")
PAY, RETIREMENT, WITHDRAWAL, DISABILITY, MORTALITY, COLA, NEW_ENTRANTS, DATA = range(8)
HEALTH_SOURCES = tuple("cover" if each == "cola" else each for each in SOURCES)
"""What moves a covered retiree's benefit is a change of coverage, where a pensioner's is an increase."""

_SOURCE_OF = {
    outcome.RETIRED: RETIREMENT,
    outcome.IN_DROP: RETIREMENT,
    outcome.CASHED_OUT: RETIREMENT,
    outcome.DEFERRED: WITHDRAWAL,
    outcome.REFUNDED: WITHDRAWAL,
    outcome.DISABLED: DISABILITY,
    outcome.SURVIVED: MORTALITY,
    outcome.DEAD: MORTALITY,
}
_STATUS_OF = {
    outcome.RETIRED: "retired",
    outcome.IN_DROP: "drop",
    outcome.DEFERRED: "deferred",
    outcome.DISABLED: "disabled",
    outcome.SURVIVED: "survivor",
}
_UNRECORDED = [outcome.REFUNDED, outcome.CASHED_OUT, outcome.DEAD]


@dataclass(frozen=True, eq=False)
class Experience:
    losses: Floats
    """[source, last year's record and then each of this year's that is new]"""
    expected_payments: float
    implied_payments: float
    """The year's benefits and refunds, as far as the two censuses show them."""


@dataclass(frozen=True, eq=False)
class _Year:
    matching: Matching
    closing: Floats
    """This year's liabilities, on last year's terms."""
    rolled: Floats
    """Last year's with the normal cost and interest, before any payment."""
    expected: Expected
    payment_growth: float
    pensions: Floats
    """By this year's record. A health plan pays none, whatever its census has."""

    @property
    def weights(self) -> Floats:
        return self.matching.last.numbers("weight")


def measure_experience(
    last: Plan, closing: Projection, matching: Matching, payment_growth: float
) -> Experience:
    """`closing` is today's census on last year's terms. A dollar paid in the year is `payment_growth` at its end."""
    opening = project(last, assumed_basis(last), accruals_of(last), entry_age=len(accruals_of(last)) == 1)
    exits, pensions = expected_exits(opening), expected_pensions(opening)
    year = _Year(
        matching,
        liabilities(closing),
        with_normal_cost(opening) * (1 + last.economy.investment_return),
        value_expected(opening, closing.plan, matching, exits, pensions),
        payment_growth,
        np.nan_to_num(matching.this.numbers("benefit")) * (last.kind == "pension"),
    )
    losses = np.zeros((len(SOURCES), len(last.census)))
    implied = _leavers(year, exits, losses) + _out_of_service(year, pensions, losses)
    _those_who_remain(year, pensions, losses)
    if last.kind == "retiree_health":
        _lapses(year, pensions, losses)

    # One who joined and left within the year can be due a refund. Any other newcomer was missed last year.
    new = ~matching.matched
    joined = matching.this.has_status("active", "refund_due")[new]
    newcomers = np.zeros((len(SOURCES), new.sum()))
    newcomers[NEW_ENTRANTS], newcomers[DATA] = year.closing[new] * joined, year.closing[new] * ~joined
    expected = year.weights @ (exits.paid.sum(axis=0) + pensions.paid)
    return Experience(np.hstack([losses, newcomers]), float(expected), implied)


def _leavers(year: _Year, exits: Exits, losses: Floats) -> float:
    """An exit costs what it brings, less the liability had the member stayed. Returns the payments implied."""
    matching, this, weights = year.matching, year.matching.this, year.weights
    active, was_active = matching.last.has_status("active"), matching.was("active")
    # Where nobody could stay, exits differ only in kind, and any one figure for staying serves.
    staying = np.where(np.isnan(year.expected.staying), year.rolled / weights, year.expected.staying)
    heads, liability, pensions = np.zeros((3, outcome.OUTCOMES, len(weights)))
    for kind, status in _STATUS_OF.items():
        these = was_active & this.has_status(status)
        heads[kind], liability[kind] = (
            matching.summed(matching.heads, these),
            matching.summed(year.closing, these),
        )
        if status not in ("deferred", "drop"):
            pensions[kind] = matching.summed(year.pensions * this.numbers("weight"), these)
    # A record whose pension was to be due by now may still say "deferred".
    may_retire = (exits.chance[outcome.DEFERRED] == 0) & (exits.chance[outcome.RETIRED] > 0)
    for figures in (heads, liability):
        figures[outcome.RETIRED] += figures[outcome.DEFERRED] * may_retire
        figures[outcome.DEFERRED] *= ~may_retire

    # The census does not say whether a member who is gone died or was paid off: each takes its assumed share.
    waiting = was_active & this.has_status("refund_due")
    due, owed = matching.summed(matching.heads, waiting), matching.summed(year.closing, waiting)
    gone, chances = matching.gone * active, exits.chance[_UNRECORDED]
    shares = _ratio(chances, chances.sum(axis=0), np.array([[0.0], [0.0], [1.0]]))
    heads[_UNRECORDED] = shares * (gone + due) * (gone > 0)
    heads[outcome.REFUNDED] += due * (gone == 0)
    liability[outcome.REFUNDED] = owed * (gone == 0)

    # Each leaver is taken to have been paid what was expected for that exit, or else half a year's pension.
    paid = np.where(exits.chance > 0, heads * _ratio(exits.paid, exits.chance, 0.0), pensions / 2)
    paid[outcome.REFUNDED] *= gone > 0
    for kind, source in _SOURCE_OF.items():
        losses[source] += (
            liability[kind]
            - weights * exits.liability[kind]
            - staying * (heads[kind] - weights * exits.chance[kind])
            + year.payment_growth * (paid[kind] - weights * exits.paid[kind])
        )
    return float(paid.sum() - owed @ (gone > 0))


def _out_of_service(year: _Year, pensions: PensionYear, losses: Floats) -> float:
    """Deaths, and payments that came sooner or later than assumed. Returns the payments implied."""
    matching, last, this, weights = year.matching, year.matching.last, year.matching.this, year.weights
    origin, heads, inactive = matching.origin, matching.heads, ~last.has_status("active")
    living, with_beneficiary = heads * ~matching.bereaved, beneficiaries_left(matching)
    paid = (
        pensions.paid_if[lives.BOTH_LIVE] * matching.summed(living * with_beneficiary)
        + pensions.paid_if[lives.MEMBER_LIVES] * matching.summed(living * (1 - with_beneficiary))
        + pensions.paid_if[lives.BENEFICIARY_LIVES] * matching.summed(heads * matching.bereaved)
        + pensions.paid_if[lives.NEITHER_LIVES] * matching.gone
    )
    # Until a form is chosen, there is no telling what a death would have left.
    choosing = year.expected.choosing_form & (matching.summed(living) > 0)
    paid = np.where(choosing, weights * pensions.paid, paid)
    balance = np.where(last.has_status("drop") & (pensions.drop_years > 1), year.expected.drop_balance, 0.0)
    paid += balance * (weights - matching.summed(living))
    foretold = np.where(np.isnan(year.expected.as_assumed), year.closing, heads * year.expected.as_assumed)
    expected = year.rolled - weights * pensions.paid_with_interest
    loss = matching.summed(foretold) - expected + year.payment_growth * (paid - weights * pensions.paid)
    refund_due = last.has_status("refund_due")
    losses[MORTALITY] += loss * (inactive & ~refund_due & ~choosing)
    losses[RETIREMENT] += loss * choosing
    losses[WITHDRAWAL] += loss * refund_due

    benefit, start = year.pensions, pensions.years_to_start[origin]
    drop_ends = matching.was("drop") & (pensions.drop_years <= 1)[origin]
    unclaimed = matching.was("deferred") & this.has_status("deferred") & (start == 0)
    unclaimed &= (benefit <= last.numbers("benefit")[origin]) | (benefit == 0)
    early = matching.was("deferred") & this.has_status("retired", "disabled") & (start > 1)
    not_paid = -pensions.paid_if[lives.BOTH_LIVE, origin]
    for source, chosen, amounts in (
        (WITHDRAWAL, matching.was("refund_due"), not_paid),
        (RETIREMENT, unclaimed | (drop_ends & this.has_status("drop")), not_paid),
        (RETIREMENT, early, benefit / 2),
        (RETIREMENT, ~this.has_status("drop"), balance[origin]),
    ):
        extra = matching.summed(living * amounts, chosen)
        losses[source] += year.payment_growth * extra
        paid += extra
    return float(paid.sum())


def _those_who_remain(year: _Year, pensions: PensionYear, losses: Floats) -> None:
    """From the record as foretold, to its actual pay or pension, and from there to the record as it is."""
    matching, this, expected = year.matching, year.matching.this, year.expected
    foretold = ~np.isnan(expected.as_assumed)
    amounts = matching.heads * (expected.with_amounts - expected.as_assumed)
    losses[PAY] += matching.summed(amounts, foretold & matching.was("active"))
    losses[COLA] += matching.summed(amounts, foretold & ~matching.was("active"))

    deferred, due = matching.was("deferred"), (pensions.years_to_start == 0)[matching.origin]
    drop_ends = (pensions.drop_years <= 1)[matching.origin]
    sources = np.select(
        [
            ~matching.was("active") & this.has_status("active"),
            deferred & this.has_status("disabled"),
            deferred & (this.has_status(*PENSIONERS_AND_DROP) | (due & this.has_status("deferred"))),
            matching.was("drop") & (drop_ends | ~this.has_status("drop")),
            (deferred & this.has_status("refund_due"))
            | (matching.was("refund_due") & ~this.has_status(*PENSIONERS_AND_DROP)),
        ],
        [NEW_ENTRANTS, DISABILITY, RETIREMENT, RETIREMENT, WITHDRAWAL],
        DATA,
    )
    rest = year.closing - matching.heads * expected.with_amounts
    for source in np.unique(sources):
        losses[source] += matching.summed(rest, foretold & (sources == source))


def _lapses(year: _Year, pensions: PensionYear, losses: Floats) -> None:
    """Those who were assumed to drop their cover were not assumed to die."""
    kept = year.matching.summed(year.matching.heads * np.nan_to_num(year.expected.as_assumed))
    lapsed = (
        -pensions.increase
        * kept
        * year.matching.last.has_status(*PENSIONERS_AND_DROP)
        * (pensions.years_to_start == 0)
    )
    losses[MORTALITY] -= lapsed
    losses[COLA] += lapsed


def _ratio(amounts: Floats, wholes: Floats, otherwise: Floats | float) -> Floats:
    return np.where(wholes > NEGLIGIBLE**2, amounts / np.maximum(wholes, NEGLIGIBLE**2), otherwise)
