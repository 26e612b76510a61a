"""The headings that the plan's GASB exhibits, its employers' shares and each employer's packet have in common."""

from valuation.gasb.deferrals import YEARS_LISTED
from valuation.report.exhibits import Column
from valuation.report.formats import NUMBER, YEAR

RATE_HEADS = ("", "One point lower", "Current rate", "One point higher")
TREND_HEADS = ("", "One point lower", "Current trend", "One point higher")
TREND_NOTE = (
    "Every year’s trend moves, the ultimate one included, for claims and premiums alike. Caps, fixed dollars and the "
    "discount rate stay as they are."
)


def layer_heads(ending: int, amount: str) -> list[Column | str]:
    return [Column("Year", YEAR), amount, Column("Years", NUMBER), f"In {ending} expense", "Still deferred"]


def run_off_years(ending: int) -> list[str]:
    return [*(str(ending + 1 + ahead) for ahead in range(YEARS_LISTED)), "Thereafter"]
