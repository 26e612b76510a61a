"""Which of the members' amounts the PDF withholds, where several exhibits bear on one another."""

from dataclasses import dataclass
from datetime import date
from itertools import compress

import numpy as np
import pyarrow as pa
from pyarrow import compute

from valuation.engine import demographics
from valuation.engine.demographics import Headcount
from valuation.model.members.census import PENSIONERS, STATUSES, Census
from valuation.report.privacy import too_few, withheld_cells, withheld_parts


@dataclass(frozen=True)
class Withheld:
    """Where the PDF leaves amounts out: for statuses, for bands of pensioners' ages, and for all ages."""

    statuses: set[str]
    ages: list[bool]
    all_ages: bool


def withheld_pensions(census: Census, on: date, counts: dict[str, Headcount], fewest: int) -> Withheld:
    """Pensions by status and by age are two sets of totals of one table, so each could give the other away."""
    members = demographics.pensions_by_age_and_status(census, on).members
    by_age, drop = members.sum(axis=1), STATUSES.index("drop")
    in_drop = members[:, drop].sum()
    # The rolls leave DROP out, so the total of all ages, less theirs, is DROP's.
    all_ages = too_few(in_drop, fewest) or too_few(by_age.sum() - in_drop, fewest)
    hidden = withheld_cells(members, fewest, totals_only=True, known=[] if all_ages else [drop])
    ages = hidden[:-1, -1]
    if all_ages and not ages.any():
        ages[np.where(by_age > 0, by_age, np.inf).argmin()] = True
    rolls = {status: counts[status].members for status in PENSIONERS if status in counts}
    statuses = {
        *compress(STATUSES, hidden[-1]),
        *compress(rolls, withheld_parts(list(rolls.values()), fewest)),
        *(status for status, each in counts.items() if too_few(each.members, fewest)),
    }
    return Withheld(statuses, ages.tolist(), bool(all_ages))


def turnover(census: Census, earlier: Census) -> float:
    """The members who joined or left the rolls in the year."""
    now, then = (
        each.records.loc[each.has_status(*PENSIONERS), ["id", "weight"]] for each in (census, earlier)
    )
    ids, last_ids = (pa.array(each["id"], pa.large_string()) for each in (now, then))
    return sum(
        float(records["weight"].to_numpy()[~np.asarray(compute.is_in(own, others))].sum())
        for records, own, others in ((now, ids, last_ids), (then, last_ids, ids))
    )
