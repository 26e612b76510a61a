"""One year of amortization. Amounts are numbers, or arrays with an entry for each scenario.

bases = establish(settings, bases, unfunded_liability)
year = amortize(settings, bases, rate, payroll_growth)
bases = year.following
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from valuation.funding.ramps import shares_by_year
from valuation.funding.smoothing import Amount, append_layers
from valuation.model.finance.funding import YEARS_INTO_THE_YEAR, Amortization, BaseRamp, BaseSource
from valuation.model.finance.prior_year import SURPLUS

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

    def where(self, kept: np.ndarray) -> "Bases":
        if kept.all():
            return self
        return Bases(
            tuple(name for name, keep in zip(self.names, kept, strict=True) if keep),
            self.balances[..., kept],
            self.years[kept],
            self.level_percent[kept],
            None if self.committed is None else self.committed[..., kept],
            {int(kept[:at].sum()): ramp for at, ramp in self.ramps.items() if kept[at]},
        )


@dataclass(frozen=True)
class Amortized:
    """Payments are as of the day on which they are made."""

    payments: np.ndarray
    """On each base, in the coming year."""
    determined: np.ndarray
    """On each base, in the year whose contribution this valuation sets: with no lag, the coming one."""
    following: Bases
    """A year on, with these payments made. Paying more or less makes a gain or loss in that year."""

    @property
    def payment(self) -> Amount:
        return self.payments.sum(axis=-1)


def annuity(years: Amount, rate: Amount, growth: Amount, timing: str) -> Amount:
    """The value of `years` yearly payments that start at 1 and grow by `growth`."""
    force = np.log1p(growth) - np.log1p(rate)
    level = np.abs(force) < 1e-12
    due = np.where(level, years, np.expm1(years * force) / np.where(level, 1.0, np.expm1(force)))
    return due / (1 + rate) ** YEARS_INTO_THE_YEAR[timing]


def payment_growth(settings: Amortization, level_percent: Amount, payroll_growth: float) -> Amount:
    return level_percent * (payroll_growth if settings.growth is None else settings.growth)


def payment_per_dollar(
    settings: Amortization, bases: Bases, rate: Amount, payroll_growth: float
) -> np.ndarray:
    """The coming payment on each base, for each dollar of its balance. One with no years left has none."""
    rate = np.asarray(rate)[..., None]
    growth = payment_growth(settings, bases.level_percent, payroll_growth)
    per_dollar = (bases.years > 0) / annuity(np.maximum(bases.years, 1), rate, growth, settings.timing)
    for at, ramp in bases.ramps.items():
        if (shares := shares_by_year(ramp, bases.years[at])).size:
            value = ((1 + growth[at]) / (1 + rate)) ** np.arange(shares.size) @ shares
            per_dollar[..., at] = (
                shares[0] / value * (1 + rate[..., 0]) ** YEARS_INTO_THE_YEAR[settings.timing]
            )
    return per_dollar


def establish(
    settings: Amortization,
    prior_bases: Bases | None,
    unfunded_liability: Amount,
    changes: Mapping[BaseSource, Amount] | None = None,
    year: int | None = None,
    restart: bool = False,
) -> Bases:
    """Bases that sum to the unfunded liability. `prior_bases` is last year's `following`, or None at first.

    In layers, each of `changes` gets a base, and the rest of the year's change is one for experience.
    `year` goes into the new bases' names. With `restart`, a closed period begins anew.
    """
    held = prior_bases or Bases((), np.zeros(0), np.zeros(0, dtype=int), np.zeros(0, dtype=bool))
    committed = None if held.committed is None or not settings.lag else held.committed.sum(axis=-1)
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
        left = int(kept.years.max(initial=0)) - settings.lag
        rest = _NAMES["initial"]
        years = settings.years if restart or settings.period == "open" else max(left, settings.minimum_years)
        kept = kept.where(np.zeros(len(kept.names), dtype=bool))

    owed = unfunded_liability
    if settings.surplus_years:
        owing = np.asarray(unfunded_liability) >= 0
        owed = unfunded_liability * owing
        new = [(name, amount * owing, period) for name, amount, period in new]
        kept = replace(
            kept,
            balances=kept.balances * owing[..., None],
            committed=None if kept.committed is None else kept.committed * owing[..., None],
        )
    # Payments already set for bases that are gone fall to the base that takes their place.
    payments: list[Amount] = [0.0] * len(new)
    loose = 0.0 if committed is None or kept.committed is None else committed - kept.committed.sum(axis=-1)
    new.append((rest, owed - kept.balances.sum(axis=-1) - sum(amount for _, amount, _ in new), years))
    if settings.surplus_years:
        new.append((SURPLUS, unfunded_liability - owed, settings.surplus_years))
        payments += [loose * owing, loose * ~owing]
    else:
        payments.append(loose)

    names, amounts, periods = zip(*new, strict=True)
    ramps = {at: settings.ramp_for(source) for at, source in enumerate(sources, start=len(kept.names))}
    return Bases(
        kept.names + names,
        append_layers(kept.balances, list(amounts)),
        np.append(kept.years, np.array(periods) + settings.lag),
        np.append(kept.level_percent, [settings.method == "level_percent"] * len(new)),
        None if committed is None or kept.committed is None else append_layers(kept.committed, payments),
        {**kept.ramps, **{at: ramp for at, ramp in ramps.items() if ramp}},
    )


def amortize(settings: Amortization, bases: Bases, rate: Amount, payroll_growth: float) -> Amortized:
    """The year's payments, and the bases at its end.

    With a lag the coming year's payments are already set. What is left of each base after them is
    spread over its remaining years.
    """
    grown = 1 + np.asarray(rate)[..., None]
    to_year_end = grown ** (1 - YEARS_INTO_THE_YEAR[settings.timing])
    if bases.committed is None:
        per_dollar = payment_per_dollar(settings, bases, rate, payroll_growth)
        payments = bases.balances * per_dollar
        balances = bases.balances * (grown - per_dollar * to_year_end)
    else:
        payments = bases.committed
        balances = bases.balances * grown - payments * to_year_end

    following, determined = replace(bases, balances=balances, years=bases.years - 1, committed=None), payments
    if settings.lag:
        determined = balances * payment_per_dollar(settings, following, rate, payroll_growth)
        following = replace(following, committed=determined)
    return Amortized(payments, determined, following.where(following.years > 0))
