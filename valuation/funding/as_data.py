"""The determined contribution, as results.json has it."""

from dataclasses import asdict
from typing import Any

from valuation.funding.amortization import payment_growth
from valuation.funding.policy import Determination
from valuation.funding.schedule import ScheduledYear


def determination_json(determination: Determination) -> dict[str, Any]:
    bases, parts = determination.bases, determination.summary.model_dump()
    as_paid, settings, year = determination.outlook_as_paid, determination.settings, determination.amortized
    policy = settings.amortization
    outlook = (
        "statutory_contribution",
        "overriding_minimum",
        "years_to_full_funding",
        "first_year_above_interest",
    )
    return {key: parts.pop(key) for key in outlook} | {
        "negative_amortization": bool(as_paid and as_paid.negative_amortization),
        "statutory_employer_rate": determination.settings.statutory_employer_rate,
        "determined_contribution": float(determination.contribution.employer),
        "determined_rate": determination.employer_rate,
        "determined_for": determination.year_end,
        "contribution": parts,
        "outside_revenue": [
            asdict(each) | {"reserve_after": each.reserve_after} for each in determination.credits
        ],
        "due_from_employers": determination.due_from_employers,
        "by_timing": [
            {"timing": timing, "determined_contribution": amount}
            for timing, amount in determination.by_timing.items()
        ],
        "amortization_growth": payment_growth(
            policy, policy.method == "level_percent", determination.terms.payroll_growth
        ),
        "schedule": [_scheduled(each) for each in determination.schedule],
        "schedule_increase": settings.schedule and settings.schedule.increase,
        "bases": [
            {
                "name": name,
                "balance": float(bases.balances[at]),
                "years_left": int(bases.years[at]),
                "payments_left": int(bases.years[at])
                - _years_waiting([each[at] for each in year.by_year[:-1]]),
                "payment": float(year.payments[at]),
                "determined_payment": float(year.determined[at]),
            }
            for at, name in enumerate(bases.names)
        ],
    }


def _years_waiting(payments: list[float]) -> int:
    return next((t for t, payment in enumerate(payments) if payment), len(payments))


def _scheduled(year: ScheduledYear) -> dict[str, Any]:
    return {
        "year": year.year,
        "payroll": float(year.contribution.payroll),
        "member_contributions": year.member_contributions,
        "employer_normal_cost": float(year.contribution.employer_normal_cost),
        "amortization": float(year.contribution.amortization),
        "appropriation": year.appropriation,
        "unfunded_liability": year.opening,
        "already_set": year.decided,
    }
