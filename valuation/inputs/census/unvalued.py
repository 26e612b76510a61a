"""Warnings about cells that the valuation passes over, or takes in a way that may not be meant."""

from collections.abc import Iterator
from datetime import date

from valuation.inputs.census.within_year import Test, raised
from valuation.model.members.census import PENSIONERS_AND_DROP, STATUSES, Census
from valuation.model.members.screening import DataQuestion

_OWED_A_PENSION = ("deferred", *PENSIONERS_AND_DROP)
_FORM = ("survivor_share", "certain_years", "payment_years", "refund_guarantee", "supplement", "cola_rate")
_PASSED_OVER = {
    "benefit": ("active", "refund_due"),
    "account_balance": ("deferred", "refund_due"),
    "drop_balance": tuple(status for status in STATUSES if status != "drop"),
    **dict.fromkeys(_FORM, ("active", "refund_due")),
}
"""Where an amount suggests something owed. A retiree's last pay or balance is only history."""


def questions_about_unvalued(census: Census, today: date) -> list[DataQuestion]:
    return [*raised(census, _by_status(census)), *raised(census, _forms(census, today))]


def _by_status(census: Census) -> Iterator[Test]:
    def question(at: int) -> str:
        return f"It has no effect for the status {census.records['status'].iat[at]}. Is the status right?"

    for name, statuses in _PASSED_OVER.items():
        if name in census.records:
            rows = census.has_status(*statuses) & (census.numbers(name) > 0)
            yield f"A {name} that is not valued".replace("A a", "An a"), name, rows, question


def _forms(census: Census, today: date) -> Iterator[Test]:
    owed, deferred = census.has_status(*_OWED_A_PENSION), census.has_status("deferred")
    joint = census.numbers("survivor_share") > 0
    yield (
        "A survivor with a survivor_share",
        "survivor_share",
        census.has_status("survivor") & joint,
        lambda at: "A second survivor's pension is valued after this one. Is the share the late member's?",
    )
    yield (
        "A fixed term beside a form for life",
        "payment_years",
        owed & (census.numbers("payment_years") > 0) & (joint | (census.numbers("certain_years") > 0)),
        lambda at: "Nothing is valued after these years, for the member or a survivor. Does the pension end?",
    )
    yield (
        "A first amount above today's pension",
        "original_benefit",
        owed & ~deferred & (census.numbers("original_benefit") > 1.1 * census.numbers("benefit")),
        lambda at: "Simple increases are based on this amount. Is it this record's own first pension?",
    )
    if not census.records.columns.intersection(["start_age", "supplement_end_age"]).empty:
        ages = census.ages(today)
        yield (
            "A start age to come, for a pension in payment",
            "start_age",
            owed & ~deferred & (census.numbers("start_age") > ages + 1),
            lambda at: "The pension is valued as being paid now. Should the status be deferred?",
        )
        yield (
            "A supplement that has ended",
            "supplement_end_age",
            owed & (census.numbers("supplement") > 0) & (census.numbers("supplement_end_age") < ages),
            lambda at: f"The member is {ages[at]}, so the supplement has no value. Is it still paid?",
        )
