"""Who the members are: counts, totals and averages, all weighted."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import NDArray

from valuation.model.members.census import PENSIONERS_AND_DROP, STATUSES, Census, completed_months
from valuation.model.plan import Plan
from valuation.model.provisions.eligibility import SERVICE_TOLERANCE
from valuation.model.provisions.tier import Tier

ACTIVE_AGES = (25, 30, 35, 40, 45, 50, 55, 60, 65, 70)
SERVICE_YEARS = (5, 10, 15, 20, 25, 30, 35)
PENSIONER_AGES = (50, 55, 60, 65, 70, 75, 80, 85, 90)
"""Where each band but the first begins."""


@dataclass(frozen=True)
class Headcount:
    """`amount` is the census's yearly pay for actives, the balance for those due a refund, and the yearly
    pension for the rest. `age` is exact to the month. `service` is None but for actives."""

    members: float
    age: float
    service: float | None
    amount: float


@dataclass(frozen=True)
class Grid:
    members: NDArray[np.float64]
    amounts: NDArray[np.float64]


def headcounts(census: Census, on: date) -> dict[str, Headcount]:
    codes, weights = census.codes("status").astype(np.intp), census.numbers("weight")

    def sums(values: NDArray[np.float64] | float) -> list[float]:
        return np.bincount(codes, np.nan_to_num(values * weights), len(STATUSES)).tolist()

    members, ages = sums(1.0), sums(completed_months(census.dates("birth_date"), on) / 12)
    service, pensions = sums(census.numbers("service")), sums(census.numbers("benefit"))
    amounts = {
        "active": sums(census.numbers("salary")),
        "refund_due": sums(census.numbers("contribution_balance")),
    }
    return {
        status: Headcount(
            members[code],
            ages[code] / members[code],
            service[code] / members[code] if status == "active" else None,
            amounts.get(status, pensions)[code],
        )
        for code, status in enumerate(STATUSES)
        if members[code]
    }


def actives_by_age_and_service(census: Census, on: date) -> Grid:
    service = np.digitize(census.numbers("service") + SERVICE_TOLERANCE, SERVICE_YEARS)
    bands = np.digitize(census.ages(on), ACTIVE_AGES), service
    return _grid(census, ("active",), bands, (len(ACTIVE_AGES) + 1, len(SERVICE_YEARS) + 1), "salary")


def pensions_by_age_and_status(census: Census, on: date) -> Grid:
    """Columns follow STATUSES."""
    bands = np.digitize(census.ages(on), PENSIONER_AGES), census.codes("status")
    return _grid(census, PENSIONERS_AND_DROP, bands, (len(PENSIONER_AGES) + 1, len(STATUSES)), "benefit")


def without_original_benefit(plan: Plan) -> int:
    """Records in payment whose increases had to take today's pension for the first."""
    return _lacking(
        plan,
        PENSIONERS_AND_DROP,
        ~(plan.census.numbers("original_benefit") > 0),
        lambda tier: tier.cola and (not tier.cola.compound or tier.cola.first_dollars is not None),
    )


def without_balance(plan: Plan) -> int:
    """Records of contributing actives whose balance had to be built up from entry."""
    empty = np.isnan(plan.census.numbers("contribution_balance"))
    return _lacking(plan, ("active",), empty, lambda tier: tier.member_contribution)


def without_account(plan: Plan) -> int:
    """The same for a cash balance account."""
    empty = np.isnan(plan.census.numbers("account_balance"))
    return _lacking(plan, ("active",), empty, lambda tier: tier.cash_balance)


def with_stray_account(plan: Plan) -> int:
    """Actives with an account in a tier that has none."""
    given = plan.census.numbers("account_balance") > 0
    return _lacking(plan, ("active",), given, lambda tier: not tier.cash_balance)


def without_retirement_date(plan: Plan) -> int:
    """Records in payment whose wait for a first increase had to be taken as over."""
    empty = np.isnat(plan.census.dates("retirement_date"))
    return _lacking(
        plan,
        PENSIONERS_AND_DROP,
        empty,
        lambda tier: tier.cola and tier.cola.wait_years != 1 and tier.cola.in_payment.wait_years is None,
    )


def deferred_without_balance(plan: Plan) -> int:
    """Deferred members whose refund on death had to be taken as 0."""
    return _lacking(
        plan,
        ("deferred",),
        np.isnan(plan.census.numbers("contribution_balance")),
        lambda tier: tier.normal_form.cash_refund or tier.deferral.refund_at_death,
    )


def deferred_with_increases(plan: Plan) -> int:
    """Deferred members whose census pension has to include the increases until its start."""
    return _lacking(plan, ("deferred",), np.True_, lambda tier: tier.deferral.increase)


def _lacking(
    plan: Plan,
    statuses: tuple[str, ...],
    rows: NDArray[np.bool_] | np.bool_,
    matters: Callable[[Tier], object],
) -> int:
    tiers = [name for name, tier in plan.tiers.items() if matters(tier)]
    if not tiers or not rows.any():
        return 0
    return int((rows & plan.census.has_status(*statuses) & plan.census.records["tier"].isin(tiers)).sum())


def _grid(
    census: Census, statuses: tuple[str, ...], bands: tuple, shape: tuple[int, int], column: str
) -> Grid:
    cells = np.ravel_multi_index(bands, shape)
    weights = census.numbers("weight") * census.has_status(*statuses)
    amounts = weights * np.nan_to_num(census.numbers(column))
    sums = [np.bincount(cells, each, shape[0] * shape[1]) for each in (weights, amounts)]
    return Grid(*np.array(sums, dtype=np.float64).reshape(2, *shape))
