"""A plan's history, as a study takes it."""

from dataclasses import dataclass
from datetime import date

import pandas as pd

EXITS = ("death", "retirement", "drop_entry", "withdrawal", "disability")
PENSIONER_ROLES = {"retired": "retiree", "drop": "retiree", "disabled": "disabled", "survivor": "survivor"}


@dataclass(frozen=True, eq=False)
class History:
    """`member_years` has a row for each active member and pensioner at each of `dates` but the last.

    As of that date: `id`, `year` (the calendar year of the next day), `group` and `tier` (positions in the
    plan), `role` (of mortality), `sex` (0 or 1), `age` (nearest), `exact_age`, `service`, `amount` (pay or
    pension; NaN if unknown) and `weight`. Of the year that followed: `exit` (one of EXITS, or ""), `elapsed`
    (the part of it that passed before the member left or the record ended), `exposure` (1, or `elapsed` if
    the record ended for no cause that is studied) and `next_pay` (NaN unless in service throughout).
    """

    dates: tuple[date, ...]
    member_years: pd.DataFrame
    notes: tuple[str, ...] = ()
