"""One fiscal year for every date and label."""

from datetime import date

import pytest

from tests.funding.years import chapters
from tests.gasb.worked import exhibit, table, valued
from valuation.model.fiscal_year import anniversary, fiscal_year, year_end, years_apart


@pytest.mark.parametrize(
    ("day", "name", "next_end", "next_valuation"),
    [
        ("2025-06-30", 2025, "2026-06-30", "2026-06-30"),
        ("2025-01-01", 2024, "2025-12-31", "2026-01-01"),
        ("2023-03-01", 2023, "2024-02-29", "2024-03-01"),
        ("2024-02-29", 2024, "2025-02-28", "2025-02-28"),
        ("2025-01-15", 2025, "2026-01-15", "2026-01-15"),
    ],
)
def test_dates(day, name, next_end, next_valuation):
    day = date.fromisoformat(day)
    assert (fiscal_year(day), str(year_end(day, 1)), str(anniversary(day))) == (
        name,
        next_end,
        next_valuation,
    )
    assert (years_apart(day, year_end(day, 2)), years_apart(day, date(2027, 4, 30))) == (2, None)


@pytest.mark.parametrize(
    ("day", "ends"),
    [("2025-01-01", "2025-12-31"), ("2025-07-01", "2026-06-30"), ("2025-10-01", "2026-09-30")],
)
def test_the_contribution_is_for_the_year_that_opens_on_the_first(day, ends):
    assert str(valued("first_of_month", valuation_date=day).funding["determined_for"]) == ends


def test_january_1_is_the_close_of_december_31():
    first, last = valued("first_of_month"), valued("first_of_month", valuation_date="2024-12-31")
    assert first.gasb["depletion_year"] == 2032
    assert first.funding == last.funding
    assert first.gasb | {"measurement_date": None} == last.gasb | {"measurement_date": None}
    blocks = [block for chapter in chapters(first).values() for block in chapter.blocks]
    assets = exhibit(blocks, "Changes in the market value")
    assert (assets.columns[1], assets.subtitle) == ("2024", "Years ended December 31")
    for title in ("Schedule of contributions and", "Schedule of the net", "Schedule of funding progress"):
        assert list(table(blocks, title)) == ["2024"]
