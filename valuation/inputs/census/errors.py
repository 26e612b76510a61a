"""What makes a record impossible to value."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from valuation.inputs.census.files import missing_column
from valuation.inputs.tables import Table
from valuation.inputs.tables.cells import matching, where
from valuation.model.arrays import Mask
from valuation.model.members.census import DAY, MONTH, PENSIONERS_AND_DROP, STATUSES, Census
from valuation.model.members.mapping import AMOUNTS, NUMBERS, STAND_INS
from valuation.model.problems import Problems

NEEDS = {
    "service": ("active",),
    "salary": ("active",),
    "benefit": ("deferred", *PENSIONERS_AND_DROP),
    "contribution_balance": ("refund_due",),
    "drop_balance": ("drop",),
    "drop_end_date": ("drop",),
}
OF_A_PENSION = ("benefit", "contribution_balance", "drop_balance")
HIGHEST = dict.fromkeys(AMOUNTS, 1e12) | {
    "weight": 1e9,
    "service": 80,
    "start_age": 100,
    "supplement_end_age": 120,
    "certain_years": 50,
    "payment_years": 50,
    "survivor_share": 1,
    "cola_rate": 0.15,
}
LONGEST_DROP_YEARS = 20
REPEATED_ID = 'The id "{value}" is on more than one row.'


@dataclass(frozen=True)
class Audit:
    """Charges each fault to the cell that it came from. Record i is `tables[part[i]]`'s `place[i]`."""

    census: Census
    tables: list[Table]
    problems: Problems

    def flag(self, rows: Mask, name: str, fault: str, cure: str = "Correct it.") -> None:
        for table, marked in self._by_table(rows):
            table.flag(marked, as_filed(table, name), fault, cure)

    def need(self, rows: Mask, name: str, who: str) -> None:
        """`who` completes "which …": "active members need"."""
        for table, marked in self._by_table(rows & self.empty(name) if rows.any() else rows):
            if (filed := as_filed(table, name)) in table.positions:
                stand_ins = [table.faulty(other) for other, own in STAND_INS.items() if own == name]
                marked &= ~np.any([table.faulty(filed), *stand_ins], axis=0)
                table.flag(marked, filed, f"The cell is empty, and {who} it.", "Fill it in.")
            else:
                missing_column(table, name, who, self.problems)

    def empty(self, name: str) -> Mask:
        if name not in self.census.records:
            return np.ones(len(self.census), bool)
        return self.census.records[name].isna().to_numpy()

    def _by_table(self, rows: Mask) -> list[tuple[Table, Mask]]:
        if not rows.any():
            return []
        part, place = (self.census.records[name].to_numpy()[rows] for name in ("part", "place"))
        found = []
        for at in np.unique(part):
            marked = np.zeros(len(self.tables[at]), bool)
            marked[place[part == at]] = True
            found.append((self.tables[at], marked))
        return found


def as_filed(table: Table, name: str) -> str:
    """The column, or the one that the file has in its place."""
    stand_ins = (other for other, own in STAND_INS.items() if own == name and other in table.positions)
    return name if name in table.positions else next(stand_ins, name)


def check_records(audit: Audit, today: date | None, is_health: bool = False) -> None:
    census = audit.census
    everyone = np.ones(len(census), bool)
    for name in ("id", "status", "sex", "birth_date") if today else ("id", "status", "sex"):
        audit.need(everyone, name, "every record needs")
    for name, statuses in NEEDS.items():
        for status in () if is_health and name in OF_A_PENSION else statuses:
            audit.need(census.codes("status") == STATUSES.index(status), name, f"{status} records need")
    _check_ids(audit)
    _check_numbers(audit)
    _check_forms(audit, dated=today is not None)
    if today:
        _check_dates(audit, today)


def _check_ids(audit: Audit) -> None:
    if "id" not in audit.census.records:
        return
    ids = pa.chunked_array(pa.array(audit.census.records["id"].array))
    if pc.any(pc.match_substring(ids, "E+")).as_py():
        fault = 'A spreadsheet has rounded the id to "{value}".'
        audit.flag(matching(ids, r"^\d[.,]\d+E\+\d+$"), "id", fault, "Export the ids again, as text.")
    if _all_differ(ids):
        return
    counts = ids.value_counts()
    repeated = counts.field("values").filter(pc.greater(counts.field("counts"), 1)).drop_null()
    cure = "Remove the duplicate, or give each record its own id."
    audit.flag(where(pc.is_in(ids, repeated)), "id", REPEATED_ID, cure)


def _all_differ(ids: pa.ChunkedArray) -> bool:
    """Two quick proofs, which between them cover most files. False means only that neither holds."""
    if len(ids) < 2 or pc.all(pc.less(ids[:-1], ids[1:]), skip_nulls=False).as_py():
        return True
    prefix = ids[0].as_py() or ""
    try:
        ids[:100].cast(pa.int64())
    except pa.ArrowInvalid:
        ids = pc.utf8_ltrim(ids, prefix.rstrip("0123456789") or " ")
    try:
        ids[:100].cast(pa.int64())
        numbers = np.sort(ids.drop_null().cast(pa.int64()).to_numpy())
    except pa.ArrowInvalid:
        return False
    return not (numbers[:-1] == numbers[1:]).any()


def _check_numbers(audit: Audit) -> None:
    census = audit.census
    for name in NUMBERS:
        if name in census.records:
            numbers, highest = census.numbers(name), HIGHEST[name]
            audit.flag(numbers < 0, name, "{value} is negative.")
            cure = "Correct it."
            if highest <= 1:
                cure = f"Write a fraction or add the % sign, or set census.multiply.{name} = 0.01."
            audit.flag(numbers > highest, name, f"{{value}} is above the limit of {highest:,.15g}.", cure)
    audit.flag(
        census.numbers("weight") == 0, "weight", "The weight is 0.", "Correct it, or remove the record."
    )
    for name in census.records.columns.intersection(["start_age", "supplement_end_age"]):
        ages = census.numbers(name)
        audit.flag(ages > np.floor(ages), name, "{value} is not a whole number.", "Round it.")
    if "start_age" in census.records:
        unset = census.has_status("deferred") & (census.numbers("start_age") == 0)
        cure = "Give the age. If 0 stands for none, set census.blanks.start_age = [0]."
        audit.flag(unset, "start_age", "A pension cannot start at age 0.", cure)


def _check_forms(audit: Audit, *, dated: bool) -> None:
    """What one part of a pension's form needs of the others."""
    census = audit.census
    joint = census.numbers("survivor_share") > 0
    for name in ("beneficiary_sex", "beneficiary_birth_date") if dated else ("beneficiary_sex",):
        audit.need(joint, name, "records with a survivor_share need")
    fault = "{value} gives the survivor 1% or less of the pension."
    cure = "For fractions under a header that says percent, set census.multiply.survivor_share = 1."
    audit.flag(joint & (census.numbers("survivor_share") <= 0.01), "survivor_share", fault, cure)
    pop_up = (census.numbers("pop_up_benefit") > 0) & ~joint
    fault = "A pension can pop up only if it has a survivor_share."
    audit.flag(pop_up, "pop_up_benefit", fault, "Give the survivor_share, or leave this empty.")
    audit.need(census.numbers("supplement") > 0, "supplement_end_age", "records with a supplement need")


def _check_dates(audit: Audit, today: date) -> None:
    census, now = audit.census, np.datetime64(today)
    late = f'"{{value}}" is after the valuation date, {today}.'
    # Anyone born on this day or before it is 121 at the nearest birthday, or within days of that.
    long_ago = (np.datetime64(today, "M") - (120 * 12 + 5) * MONTH).astype("datetime64[D]")
    for name in census.records.columns.intersection(["birth_date", "beneficiary_birth_date"]):
        born = census.records[name].to_numpy()
        audit.flag(born > now, name, late)
        if (born <= long_ago).any():
            audit.flag(census.ages(today, name) > 120, name, '"{value}" gives an age above 120.')

    born, active = census.records["birth_date"].to_numpy(), census.has_status("active")
    years_lived = (now - born) / np.timedelta64(31_557_600, "s")
    service = census.numbers("service")
    near = active & (service > years_lived - 1) & (born <= now)
    if near.any():
        audit.flag(near & (service > census.ages(today)), "service", "{value} is more than the member's age.")
    for name in census.records.columns.intersection(["hire_date", "retirement_date"]):
        # A survivor's record may carry the member's dates.
        early = (census.records[name].to_numpy() < born) & ~census.has_status("survivor") & (born <= now)
        audit.flag(early, name, '"{value}" is before the birth date.')
    if "hire_date" in census.records:
        audit.flag(census.dates("hire_date") > now + DAY, "hire_date", late)
    if "drop_end_date" in census.records:
        ends, in_drop = census.dates("drop_end_date"), census.has_status("drop")
        fault = f'"{{value}}" is before the valuation date, {today}.'
        audit.flag(in_drop & (ends < now), "drop_end_date", fault, "Correct it, or make the status retired.")
        far = ends > now + int(LONGEST_DROP_YEARS * 365.25) * DAY
        fault = f'"{{value}}" is more than {LONGEST_DROP_YEARS} years after the valuation date.'
        audit.flag(in_drop & far, "drop_end_date", fault)
