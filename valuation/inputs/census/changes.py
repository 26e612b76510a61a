"""Warnings from setting this year's census beside last year's."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from valuation.inputs.census.within_year import Test, raised
from valuation.inputs.tables.cells import where
from valuation.model.arrays import Mask
from valuation.model.members.census import PENSIONERS, SEXES, STATUSES, Census
from valuation.model.members.mapping import Thresholds
from valuation.model.members.screening import DataQuestion

SERVICE_ROUNDING = 0.1
"""Years by which service may be off without a question, as systems round it."""


@dataclass(frozen=True)
class Year:
    """Members are known to have gone if the mapping `omitted` their records, or lists them as `exits`."""

    census: Census
    date: date
    omitted: tuple[str, ...] = ()
    exits: tuple[str, ...] = ()

    def has_lost(self, ids: pa.ChunkedArray) -> Mask:
        return _among(ids, self.omitted + self.exits)


def _among(ids: pa.ChunkedArray, others: tuple[str, ...]) -> Mask:
    return where(pc.is_in(ids, pa.array(others, pa.large_string())))


def texts(census: Census, column: str) -> pa.ChunkedArray:
    if column not in census.records:
        return pa.chunked_array([pa.nulls(len(census), pa.large_string())])
    return pa.chunked_array(pa.array(census.records[column].array)).cast(pa.large_string())


def questions_about_exits(year: Year) -> list[DataQuestion]:
    """A survivor may be paid under the member's id."""
    census = year.census
    if not year.exits:
        return []
    staying = _among(texts(census, "id"), year.exits) & ~census.has_status("survivor")
    question = "This member is also listed as having died or been paid out. Which is right?"
    test = ("Among the exits, and still in the census", "status", staying, lambda at: question)
    return raised(census, iter([test]))


def questions_between(last: Year, this: Year, limits: Thresholds) -> list[DataQuestion]:
    """Records are matched on `id`, or failing that on `prior_id`, as a new survivor is to the member."""
    ids, last_ids = texts(this.census, "id"), texts(last.census, "id")

    def place_last_year(keys: pa.ChunkedArray) -> NDArray[np.integer]:
        return pc.index_in(keys, last_ids, skip_nulls=True).fill_null(-1).to_numpy()

    own, linked = place_last_year(ids), place_last_year(texts(this.census, "prior_id"))
    before = np.where(own >= 0, own, linked)
    accounted_for = this.has_lost(last_ids)
    accounted_for[own[own >= 0]] = accounted_for[linked[linked >= 0]] = True
    was_omitted = last.has_lost(ids)
    years = (this.date - last.date).days / 365.25
    return [
        *raised(this.census, _changed(this.census, last.census.select(before), before >= 0, years, limits)),
        *raised(this.census, _arrived(this.census, (before < 0) & where(ids.is_valid()), was_omitted, years)),
        *raised(last.census, _vanished(last.census, ~accounted_for)),
    ]


def _changed(now: Census, was: Census, matched: Mask, years: float, limits: Thresholds) -> Iterator[Test]:
    """`was` holds last year's record in the place of each of `now`'s that is `matched`."""
    new_survivor = now.has_status("survivor") & ~was.has_status("survivor")
    same_person = matched & ~new_survivor
    same_status = matched & (now.codes("status") == was.codes("status"))
    active = same_status & now.has_status("active")

    born, was_born = now.dates("birth_date"), was.dates("birth_date")
    yield (
        "A changed birth date",
        "birth_date",
        same_person & ((born < was_born) | (born > was_born)),
        lambda at: f"Last year it was {was_born[at]}. Which is right?",
    )
    yield (
        "A changed sex",
        "sex",
        same_person & (now.codes("sex") + was.codes("sex") == 1),
        lambda at: f"Last year it was {SEXES[was.codes('sex')[at]]}. Which is right?",
    )
    service, had = now.numbers("service"), was.numbers("service")
    for title, rows in (
        ("Service up by more than the time passed", same_person & (service - had > years + SERVICE_ROUNDING)),
        ("Service down", active & (had - service > SERVICE_ROUNDING)),
    ):
        yield (
            title,
            "service",
            rows,
            lambda at: f"Service went from {had[at]:.4g} to {service[at]:.4g} years. Why?",
        )
    salary, earned = now.numbers("salary"), was.numbers("salary")
    # The limits are for one year.
    pay_change, pension_change = (
        each * max(round(years), 1) for each in (limits.pay_change, limits.pension_change)
    )
    yield (
        f"Pay up or down by more than {pay_change:.0%}",
        "salary",
        active & (np.abs(salary - earned) > pay_change * earned),
        lambda at: f"Pay went from ${earned[at]:,.0f} to ${salary[at]:,.0f} a year. Is that right?",
    )
    benefit, paid = now.numbers("benefit"), was.numbers("benefit")
    for title, rows in (
        (
            f"A pension up by more than {pension_change:.0%}",
            benefit > paid * (1 + pension_change),
        ),
        ("A pension down", benefit < paid - 1),
    ):
        yield (
            title,
            "benefit",
            same_status & ~active & rows,
            lambda at: (
                f"The pension went from ${paid[at]:,.0f} to ${benefit[at]:,.0f} a year. Is that right?"
            ),
        )

    def moved(at: int) -> str:
        old, new = (STATUSES[census.codes("status")[at]] for census in (was, now))
        return f"Last year the status was {old}, and now it is {new}. Which is right?"

    known = matched & (now.codes("status") >= 0) & (was.codes("status") >= 0)
    revived = was.has_status("survivor") & ~now.has_status("survivor")
    yield "Came back to life: a survivor is now a member", "status", known & revived, moved
    unretired = was.has_status("retired", "disabled", "drop") & now.has_status(
        "active", "deferred", "refund_due"
    )
    yield "A pensioner no longer retired", "status", known & unretired, moved


def _arrived(now: Census, new: Mask, was_omitted: Mask, years: float) -> Iterator[Test]:
    yield (
        "Came back to life: omitted last year as gone",
        "status",
        new & was_omitted,
        lambda at: "Last year this member was said to have died or left the plan. Which is right?",
    )
    new = new & ~was_omitted & (now.codes("status") >= 0)
    yield (
        "Came back to life: owed a pension, and not in last year's census",
        "status",
        new & ~now.has_status("active", "refund_due"),
        lambda at: "This member was not in last year's census. Was the record missed, or under another id?",
    )
    service = now.numbers("service")
    yield (
        "A new member with earlier service",
        "service",
        new & now.has_status("active") & (service > years + 1),
        lambda at: f"The member is new this year, with {service[at]:.4g} years of service. Is this a rehire?",
    )


def _vanished(was: Census, gone: Mask) -> Iterator[Test]:
    statuses = was.codes("status")

    def asked(question: str) -> Callable[[int], str]:
        return lambda at: f"There is no record of this {STATUSES[statuses[at]]} member now. {question}"

    gone = gone & (statuses >= 0)
    yield (
        "Vanished: an active, deferred or DROP member",
        "",
        gone & was.has_status("active", "deferred", "drop"),
        asked("Did they die or take a refund?"),
    )
    yield (
        "Vanished: a pensioner",
        "",
        gone & was.has_status(*PENSIONERS),
        asked("Did they die, leaving no survivor?"),
    )
