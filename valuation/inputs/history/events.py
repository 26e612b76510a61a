"""A file of dated events, and the census that it implies on any day."""

from datetime import date

import pandas as pd

from valuation.inputs.census.columns import SEX_SPELLINGS, SYNONYMS
from valuation.inputs.census.records import OLDEST_AGE
from valuation.inputs.source import Source
from valuation.inputs.tables import Table, read_table
from valuation.inputs.tables.units import YEARLY_MONEY, YEARS, figures
from valuation.inputs.tables.unread import warn_of_the_unseen, warn_of_unread_figures
from valuation.model.members.census import SEXES, STATUSES, Census
from valuation.model.study import EventFile

SPELLINGS = {
    "hire": ("hired", "rehire", "rehired", "entry"),
    "pay": ("salary", "pay change", "raise"),
    "retirement": ("retired", "service retirement"),
    "drop_entry": ("drop",),
    "withdrawal": ("withdrew", "termination", "terminated"),
    "disability": ("disabled", "disability retirement"),
    "survivor": ("beneficiary",),
    "death": ("died", "deceased"),
    "end": ("ended", "transfer"),
}
"""In the order in which they are taken when they fall on one day."""
STATUS_AFTER = {
    "hire": "active",
    "retirement": "retired",
    "drop_entry": "drop",
    "disability": "disabled",
    "survivor": "survivor",
}
USUAL_AMOUNT = (2_000, 250_000)
PERSONAL = ("sex", "birth_date", "group", "tier")
COLUMNS = {name: SYNONYMS[name] for name in ("id", *PERSONAL, "service")} | {
    "date": ("event date", "effective date"),
    "event": ("event type", "type", "reason", "cause"),
    "amount": ("annual amount",),
}


def read_events(entry: EventFile, source: Source, *, alone: bool) -> pd.DataFrame:
    """The events by id and date. A file that stands `alone` must also say who each member is."""
    table = read_table(
        source.path(entry.file),
        COLUMNS,
        required=["id", "date", "event", *(PERSONAL[:2] if alone else ())],
        sheet=entry.sheet,
        chosen={str(name): header for name, header in entry.columns.items()},
        forms=entry,
        settings="study.events",
        with_units=("amount", "service"),
    )
    warn_of_the_unseen(table)
    if alone and not table.positions.keys() >= {"amount", "service"}:
        warn_of_unread_figures(table, harmless=r"^(?!.*(amount|pay|salar|benefit|pension|service|svc))")
    year = (source.valuation_date or date.today()).year
    events = pd.DataFrame(
        {
            "id": table.text("id", required=True),
            "date": table.dates("date", required=True, century_ends=year + 5),
            "event": pd.Categorical.from_codes(
                table.choices("event", SPELLINGS, required=True), list(SPELLINGS)
            ),
            "file": table.file,
            "row": table.rows,
        }
    )
    if alone:
        events["sex"] = pd.Categorical.from_codes(table.choices("sex", SEX_SPELLINGS), SEXES)
        events["birth_date"] = table.dates("birth_date", century_ends=year, earliest=year - OLDEST_AGE)
        for name in ("group", "tier"):
            events[name] = pd.Categorical([text or None for text in table.text(name)])
        events["service"] = figures(table, "service", YEARS, subject="service").values
        events["amount"] = figures(table, "amount", YEARLY_MONEY, usual=USUAL_AMOUNT).values
        for name in ("service", "amount"):
            table.flag((events[name] < 0).to_numpy(), name, "{value} is negative.", "Correct it.")
    table.refuse_if_any()
    events = events.sort_values(["id", "date", "event"], kind="stable")
    _check_order(events, table, alone)
    if alone:
        _fill_personal(events, table)
    table.refuse_if_any()
    return events.reset_index(drop=True)


def _flag(table: Table, rows: pd.Series, name: str, fault: str, cure: str) -> None:
    table.flag(rows.sort_index().to_numpy(bool), name, fault, cure)


def _check_order(events: pd.DataFrame, table: Table, alone: bool) -> None:
    repeated = events.duplicated(["id", "date", "event"])
    _flag(table, repeated, "event", "This member has the same event twice on one day.", "Keep one.")
    died = events.event == "death"
    dead = died.groupby(events.id).cumsum() - died > 0
    cure = "Correct the dates. A survivor needs an id apart from the member's."
    _flag(table, dead & (events.event != "end"), "date", "It follows this member's death.", cure)
    if not alone:
        return
    changes = events.event.astype(object).where(events.event != "pay")
    before = changes.groupby(events.id).ffill().groupby(events.id).shift()
    unplaced = before.isna() & events.event.isin(["pay", "withdrawal", "death", "end"])
    cure = "Add the hire, or the start of the pension, however long ago."
    _flag(table, unplaced, "event", "No earlier event says what this member was.", cure)
    rehired = (events.event == "hire") & before.notna() & events.service.isna()
    _flag(table, rehired, "service", "A rehired member's service is not given.", "Give it, or 0.")


def _fill_personal(events: pd.DataFrame, table: Table) -> None:
    """Who a member is need be said only once. Group and tier hold until they are given again."""
    by_member = events.groupby("id", sort=False)
    for name in PERSONAL[:2]:
        first = by_member[name].transform("first")
        unknown = first.isna() & ~events.id.duplicated()
        _flag(table, unknown, name, "It is given in none of this member's rows.", "Give it in one.")
        differs = events[name].notna() & (events[name] != first)
        _flag(table, differs, name, "{value} differs from this member's earlier rows.", "Correct one.")
        events[name] = first
    for name in PERSONAL[2:]:
        events[name] = by_member[name].ffill().fillna(by_member[name].transform("first"))
    age = (events.date - events.birth_date).dt.days / 365.25
    _flag(
        table, (age < 0) | (age > 121), "date", "The member would be unborn or over 120.", "Correct a date."
    )


def census_on(day: date, events: pd.DataFrame) -> Census:
    """The active members and pensioners at the close of a day."""
    past = events[events.date <= pd.Timestamp(day)]
    changes = past.event != "pay"
    spell = changes.groupby(past.id).cumsum()
    latest = past[spell == spell.groupby(past.id).transform("max")].groupby("id")
    began = past[changes].drop_duplicates("id", keep="last").set_index("id")
    status = pd.Categorical(began.event.astype(object).map(STATUS_AFTER), STATUSES)
    active = status == "active"
    amount, since = latest.amount.last(), (pd.Timestamp(day) - began.date).dt.days + 1
    records = began[["sex", "birth_date", "file", "row"]].assign(
        status=status,
        group=latest.group.last(),
        tier=latest.tier.last(),
        hire_date=past[past.event == "hire"].groupby("id").date.first(),
        # To the day, whole years of service would fall short of a threshold between leap years.
        service=(began.service.fillna(0) + since / 365.25).round(2).where(active),
        salary=amount.where(active),
        benefit=amount.where(~active),
        weight=1.0,
    )
    return Census(records[records.status.notna()].reset_index())
