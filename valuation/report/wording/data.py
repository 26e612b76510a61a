"""What was filled in, corrected or estimated in the census."""

from collections.abc import Mapping

from valuation.engine import demographics
from valuation.model.plan import Plan

_BUILT_UP = "so it is built up from entry on today’s assumptions"
_ESTIMATES = (
    (demographics.without_balance, f"no contribution balance, {_BUILT_UP}"),
    (demographics.without_account, f"no cash balance account, {_BUILT_UP}"),
    (demographics.with_stray_account, "an account balance that is not valued, since the tier has no account"),
    (
        demographics.without_original_benefit,
        "no original benefit, so increases take today’s pension for the first",
    ),
    (
        demographics.without_retirement_date,
        "no retirement date, so the wait for increases is taken to be over",
    ),
    (
        demographics.deferred_without_balance,
        "a deferred pension and no balance, so no refund on death is valued",
    ),
    (
        demographics.deferred_with_increases,
        "a deferred pension that is taken to include all increases until its start already",
    ),
)

FROM_EXHIBITS = (
    "The census is built from a report’s exhibits, on assumptions that the notes on the data list."
)


def data_notes(plan: Plan) -> list[str]:
    counted = [(count(plan), words) for count, words in _ESTIMATES]
    return [*plan.census.notes, *(f"{_records(count)} {words}." for count, words in counted if count)]


def _records(count: int) -> str:
    return "1 record has" if count == 1 else f"{count:,} records have"


def census_caveat(plan: Plan) -> str:
    census = plan.origin.document.get("census")
    return FROM_EXHIBITS if isinstance(census, Mapping) and census.get("exhibits") else ""
