"""What was filled in, corrected or estimated in the census."""

from valuation.engine.demographics import without_balance, without_original_benefit
from valuation.model.plan import Plan


def data_notes(plan: Plan) -> list[str]:
    notes = list(plan.census.notes)
    if count := without_balance(plan):
        notes.append(
            f"{_records(count)} no contribution balance, so it is built up from entry on today’s assumptions."
        )
    if count := without_original_benefit(plan):
        notes.append(
            f"{_records(count)} no original benefit, so simple increases are based on today’s pension."
        )
    return notes


def _records(count: int) -> str:
    return "1 record has" if count == 1 else f"{count:,} records have"
