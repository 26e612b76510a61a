"""Each employer's share of a cost-sharing plan, and the journal entry that books a year."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from valuation.gasb.deferrals import Balances, balances, recognized, run_off
from valuation.model.finance.gasb import Employer, Employers
from valuation.model.finance.prior_gasb import Deferral, EmployerShare, EmployerYear, GasbYear, PriorGasb
from valuation.model.finance.prior_year import YEARS_SHOWN
from valuation.model.fiscal_year import year_end


@dataclass(frozen=True)
class Position:
    """What a statement of net position shows, but for contributions after the measurement date."""

    npl: float
    deferred_outflows: float
    deferred_inflows: float

    @property
    def net_liability(self) -> float:
        return self.npl - self.deferred_outflows + self.deferred_inflows

    def share(self, share: float, own: Balances) -> "Position":
        return Position(
            share * self.npl,
            share * self.deferred_outflows + own.outflow,
            share * self.deferred_inflows + own.inflow,
        )


@dataclass(frozen=True)
class Entry:
    """One year's books, for the whole plan or for one employer."""

    opening: Position
    closing: Position
    pension_expense: float
    contributions: float
    """In the measurement year."""
    deferred_contributions_before: float
    deferred_contributions: float
    revenue: float = 0.0
    """What nonemployers that take no share of the liability paid in the measurement year."""

    @property
    def lines(self) -> dict[str, float]:
        """Debits are positive, credits negative."""
        newly_deferred = self.deferred_contributions - self.deferred_contributions_before
        return {
            "pension_expense": self.pension_expense,
            "deferred_outflows": self.closing.deferred_outflows - self.opening.deferred_outflows,
            "deferred_inflows": self.opening.deferred_inflows - self.closing.deferred_inflows,
            "npl": self.opening.npl - self.closing.npl,
            "deferred_contributions_reversed": -self.deferred_contributions_before,
            "deferred_contributions": self.deferred_contributions,
            "contributions": -self.contributions - newly_deferred,
            "revenue": -self.revenue,
        }


@dataclass(frozen=True)
class Allocation:
    employer: Employer
    basis: float
    share: float
    last_share: float
    supported_share: float
    """The part of the nonemployers' share that is on this employer's behalf."""
    closing: Position
    deferrals: tuple[Deferral, ...] = ()
    """The employer's own, this year's included."""
    share_change: float = 0.0
    contribution_difference: float = 0.0
    own_expense: float = 0.0
    own_balances: Balances | None = None
    run_off: Sequence[float] = ()
    entry: Entry | None = None
    history: tuple[EmployerYear, ...] = ()


def allocate(
    employers: Employers,
    last: Sequence[EmployerShare],
    closing: Position,
    collective: Entry | None,
    collective_run_off: Sequence[float],
    year: int,
    service_life: float,
) -> tuple[Allocation, ...]:
    """Shares are not rounded. An employer that has left keeps a row until its own deferrals run off.

    `collective` is None without a prior year. If that year lists no employers, no share has changed.
    """
    before = {each.name: each for each in last}
    # Shares typed in from a report are rounded, and must still divide the whole.
    whole_before, whole = sum(each.share for each in last), sum(employers.bases)
    present = {each.name for each in employers.rows}
    rows = list(zip(employers.rows, employers.bases, employers.support, strict=True))
    borne = sum(basis for each, basis, _ in rows if each.nonemployer) / whole
    borne_per_dollar = borne and borne / sum(employers.support)
    rows += [(Employer(name=name, contributions=0.0), 0.0, 0.0) for name in before if name not in present]
    paid = sum(each.contributions for each in employers.rows)

    allocations = []
    for employer, basis, support in rows:
        share, supported = basis / whole, support * borne_per_dollar
        if collective is None:
            position = closing.share(share, balances((), year))
            allocations.append(Allocation(employer, basis, share, share, supported, position))
            continue
        old = before.get(employer.name)
        last_share = old.share / whole_before if old else 0.0 if last else share
        old_deferrals = old.deferrals if old else ()
        share_change = (share - last_share) * collective.opening.net_liability
        difference = employer.contributions - share * paid
        deferrals = old_deferrals
        if abs(share_change + difference) >= 0.005:
            new = Deferral(source="share", year=year, amount=share_change + difference, years=service_life)
            deferrals = (*deferrals, new)
        own, own_expense = balances(deferrals, year), sum((recognized(each, year) for each in deferrals), 0.0)
        deferred_before = last_share * collective.deferred_contributions_before
        entry = Entry(
            collective.opening.share(last_share, balances(old_deferrals, year - 1)),
            closing.share(share, own),
            share * collective.pension_expense + own_expense,
            employer.contributions + share * (collective.contributions - paid),
            old.contributions_after_measurement if old else deferred_before,
            employer.contributions_after_measurement,
            share * collective.revenue,
        )
        ahead = [share * a + b for a, b in zip(collective_run_off, run_off(deferrals, year), strict=True)]
        allocations.append(
            Allocation(
                employer,
                basis,
                share,
                last_share,
                supported,
                entry.closing,
                deferrals,
                share_change,
                difference,
                own_expense,
                own,
                ahead,
                entry,
            )
        )
    return tuple(allocations)


def employer_years(
    each: Allocation, today: GasbYear, last: PriorGasb | None, before: EmployerShare | None, ends: date | None
) -> tuple[EmployerYear, ...]:
    """Up to ten years, ending with this one. `ends` is the year end of employers that state none."""
    earlier = sorted(before.history, key=lambda year: year.measurement_date) if before else []
    if last and before and not (earlier and earlier[-1].measurement_date >= last.measurement_date):
        share = each.last_share
        earlier.append(
            EmployerYear(measurement_date=last.measurement_date, share=share, npl=share * last.npl)
        )
    employer, after = each.employer, each.employer.contributions_after_measurement
    ends = employer.year_end or ends or (None if after else today.measurement_date)
    own_year = ends is None or year_end(ends) != year_end(today.measurement_date)
    paid: float | None = employer.contributions
    if each.entry and (own_year or after):
        paid = employer.contributions + after - each.entry.deferred_contributions_before
    elif own_year:
        paid = None
    this = EmployerYear(
        measurement_date=today.measurement_date,
        share=each.share,
        npl=each.closing.npl,
        nonemployer_npl=each.supported_share * today.npl or None,
        covered_payroll=employer.covered_payroll,
        year_end=ends and year_end(ends),
        required_contribution=employer.required_contribution,
        contributions=paid,
        fiscal_year_payroll=employer.fiscal_year_payroll or (None if own_year else employer.covered_payroll),
    )
    return (*earlier, this)[-YEARS_SHOWN:]
