"""One year of amortization. Amounts are numbers, or arrays with an entry for each scenario.

bases = establish(settings, bases, unfunded_liability)
year = amortize(settings, bases, rate, payroll_growth)
bases = year.following
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import compress

import numpy as np

from valuation.funding.smoothing import Amount, append_layers
from valuation.model.finance.funding import LONGEST_LAG, Amortization, BaseRamp, BaseSource
from valuation.model.finance.prior_year import SURPLUS

_MOST_YEARS = 100 + LONGEST_LAG
_NAMES = {
    "initial": "Unfunded liability",
    "experience": "Experience",
    "investment": "Investment",
    "contributions": "Contributions",
    "assumptions": "Assumption changes",
    "provisions": "Benefit changes",
}


@dataclass(frozen=True)
class Bases:
    """Amortization bases on a valuation date. They lie along the last axis of each array."""

    names: tuple[str, ...]
    balances: np.ndarray
    years: np.ndarray
    """Years of payments left, the coming one included."""
    level_percent: np.ndarray
    committed: np.ndarray | None = None
    """With a lag: the coming year's payments, as the last valuation set them."""
    ramps: Mapping[int, BaseRamp] = field(default_factory=dict)
    """By place, for the bases that have one."""
    committed_later: tuple[np.ndarray, ...] = ()
    """With a lag of several years: the payments that are set for those after the coming one."""

    @property
    def payments_set(self) -> tuple[np.ndarray, ...]:
        return () if self.committed is None else (self.committed, *self.committed_later)

    def with_payments_set(self, payments: Sequence[np.ndarray]) -> "Bases":
        return replace(self, committed=payments[0] if payments else None, committed_later=tuple(payments[1:]))

    def where(self, kept: np.ndarray) -> "Bases":
        flags = kept.tolist()
        if all(flags):
            return self
        return Bases(
            tuple(compress(self.names, flags)),
            self.balances[..., kept],
            self.years[kept],
            self.level_percent[kept],
            None if self.committed is None else self.committed[..., kept],
            {int(kept[:at].sum()): ramp for at, ramp in self.ramps.items() if kept[at]},
            tuple(payments[..., kept] for payments in self.committed_later),
        )


@dataclass(frozen=True)
class Amortized:
    """Payments are as of the day on which they are made."""

    by_year: tuple[np.ndarray, ...]
    """On each base, from the coming year to the one whose contribution this valuation sets."""
    following: Bases
    """A year on, with these payments made. Paying more or less makes a gain or loss in that year."""

    @property
    def payments(self) -> np.ndarray:
        return self.by_year[0]

    @property
    def determined(self) -> np.ndarray:
        return self.by_year[-1]

    @property
    def payment(self) -> Amount:
        return self.payments.sum(axis=-1)


def annuity(years: Amount, rate: Amount, growth: Amount, paid_at: float) -> Amount:
    """The value of `years` yearly payments, the first of 1 and `paid_at` years away, that grow by `growth`."""
    force = np.log1p(growth) - np.log1p(rate)
    level = np.abs(force) < 1e-12
    due = np.where(level, years, np.expm1(years * force) / np.where(level, 1.0, np.expm1(force)))
    return due / (1 + rate) ** paid_at


def payment_growth(settings: Amortization, level_percent: Amount, payroll_growth: float) -> Amount:
    return level_percent * (payroll_growth if settings.growth is None else settings.growth)


def payment_per_dollar(
    settings: Amortization, bases: Bases, rate: Amount, payroll_growth: float
) -> np.ndarray:
    """The coming payment on each base, for each dollar of its balance. One with no years left has none."""
    if isinstance(rate, float) and not bases.ramps:
        table = _per_dollar_table(rate, payment_growth(settings, True, payroll_growth), settings.paid_at)
        return table[bases.level_percent.view(np.int8), np.maximum(bases.years, 0)]
    rate = np.asarray(rate)[..., None]
    growth = payment_growth(settings, bases.level_percent, payroll_growth)
    per_dollar = (bases.years > 0) / annuity(np.maximum(bases.years, 1), rate, growth, settings.paid_at)
    for at, ramp in bases.ramps.items():
        if (shares := shares_by_year(ramp, bases.years[at])).size:
            value = ((1 + growth[at]) / (1 + rate)) ** np.arange(shares.size) @ shares
            per_dollar[..., at] = shares[0] / value * (1 + rate[..., 0]) ** settings.paid_at
    return per_dollar


@lru_cache(maxsize=64)
def _per_dollar_table(rate: float, growth: float, paid_at: float) -> np.ndarray:
    """By [level percent or not, years left]. A long projection asks for the same few factors every year."""
    years = np.arange(_MOST_YEARS + 1)
    return np.asarray((years > 0) / annuity(np.maximum(years, 1), rate, np.array([[0.0], [growth]]), paid_at))


def establish(
    settings: Amortization,
    prior_bases: Bases | None,
    unfunded_liability: Amount,
    changes: Mapping[BaseSource, Amount] | None = None,
    year: int | None = None,
    restart: bool = False,
    first_payments: Sequence[Amount] = (),
) -> Bases:
    """Bases that sum to the unfunded liability. `prior_bases` is last year's `following`, or None at first.

    In layers, each of `changes` gets a base, and the rest of the year's change is one for experience.
    `year` goes into the new bases' names. With `restart`, a closed period begins anew.
    With a lag, the first base waits like any other, but for `first_payments` that were set without it.
    """
    held = prior_bases or Bases((), np.zeros(0), np.zeros(0, dtype=int), np.zeros(0, dtype=bool))
    wait = settings.wait
    committed = [payments.sum(axis=-1) for payments in held.payments_set[:wait]]
    if prior_bases is None:
        committed = [*first_payments, *[0.0] * wait][:wait]
        held = held.with_payments_set([np.zeros(0)] * wait)
    kept = held
    if SURPLUS in held.names:
        kept = held.where(np.array([name != SURPLUS for name in held.names], dtype=bool))
    suffix = "" if year is None else f", {year}"

    new: list[tuple[str, Amount, int]] = []
    sources: list[BaseSource] = []
    if prior_bases is None or settings.period == "layered":
        apart = {} if prior_bases is None else changes or {}
        new = [
            (_NAMES[source] + suffix, amount, settings.years_for(source)) for source, amount in apart.items()
        ]
        sources = [*apart, "initial" if prior_bases is None else "experience"]
        rest, years = _NAMES[sources[-1]] + suffix, settings.years_for(sources[-1])
    else:
        left = int(kept.years.max(initial=0)) - wait
        rest = _NAMES["initial"]
        years = settings.years if restart or settings.period == "open" else max(left, settings.minimum_years)
        kept = kept.where(np.zeros(len(kept.names), dtype=bool))

    owed = unfunded_liability
    if settings.surplus_years:
        owing = np.asarray(unfunded_liability) >= 0
        owed = unfunded_liability * owing
        new = [(name, amount * owing, period) for name, amount, period in new]
        kept = replace(kept, balances=kept.balances * owing[..., None])
        kept = kept.with_payments_set([payments * owing[..., None] for payments in kept.payments_set])

    unpaid: list[Amount] = [0.0] * len(new)
    new.append((rest, owed - kept.balances.sum(axis=-1) - sum(amount for _, amount, _ in new), years))
    if settings.surplus_years:
        new.append((SURPLUS, unfunded_liability - owed, settings.surplus_years))
    payments_set = []
    for whole, payments in zip(committed, kept.payments_set, strict=False):
        # Payments already set for bases that are gone fall to the base that takes their place.
        loose = whole - payments.sum(axis=-1)
        taken = [loose * owing, loose * ~owing] if settings.surplus_years else [loose]
        payments_set.append(append_layers(payments, unpaid + taken))

    names, amounts, periods = zip(*new, strict=True)
    ramps = {at: settings.ramp_for(source) for at, source in enumerate(sources, start=len(kept.names))}
    return Bases(
        kept.names + names,
        append_layers(kept.balances, list(amounts)),
        np.concatenate([kept.years, [years + wait for years in periods]]),
        np.concatenate([kept.level_percent, [settings.method == "level_percent"] * len(new)]),
        payments_set[0] if payments_set else None,
        {**kept.ramps, **{at: ramp for at, ramp in ramps.items() if ramp}},
        tuple(payments_set[1:]),
    )


def amortize(settings: Amortization, bases: Bases, rate: Amount, payroll_growth: float) -> Amortized:
    """The year's payments, and the bases at its end.

    With a lag the first years' payments are already set. What is left of each base after them is
    spread over its remaining years.
    """
    grown = 1 + (rate if isinstance(rate, float) else np.asarray(rate)[..., None])
    to_year_end = grown ** (1 - settings.paid_at)
    by_year, dates = list(bases.payments_set[: settings.wait + 1]), [bases]
    for t in range(settings.wait + 1):
        now = dates[t]
        if t == len(by_year):
            by_year.append(now.balances * payment_per_dollar(settings, now, rate, payroll_growth))
        balances = now.balances * grown - by_year[t] * to_year_end
        dates.append(Bases(now.names, balances, now.years - 1, now.level_percent, ramps=now.ramps))
    following = dates[1].with_payments_set(by_year[1:]) if settings.wait else dates[1]
    return Amortized(tuple(by_year), following.where(following.years > 0))


def shares_by_year(ramp: BaseRamp | None, years_left: int) -> np.ndarray:
    """The part of the full payment that falls due in each year left. Any year of lag before the first has none."""
    if ramp is None:
        return np.ones(years_left)
    left = np.arange(years_left, 0, -1)
    return np.clip(np.minimum((ramp.years - left + 1) / ramp.up, left / ramp.down), 0.0, 1.0)
