"""What became of each member between one census and the next."""

from collections import Counter
from datetime import date

import numpy as np
import pandas as pd
import pyarrow as pa

from valuation.model.dates import calendar_year
from valuation.model.findings import Finding
from valuation.model.members.census import Census
from valuation.model.members.history import EXITS, PENSIONER_ROLES

EXIT_TO = {
    "retired": "retirement",
    "drop": "drop_entry",
    "disabled": "disability",
    "deferred": "withdrawal",
    "refund_due": "withdrawal",
    "survivor": "death",
}
NOTES = {
    "absent_pensioners": "Pensioners who are not in the next census and have no event are taken to have died",
    "absent_actives": "Actives who are not in the next census and have no event are taken as withdrawals",
    "recovered": "Pensioners who returned to service or to a deferred pension are exposed for half the year",
    "certain": "Pensions that are certain only depend on no life, and are left out",
}


class Linker:
    """Gathers, over the years, the rows at fault and a count of each case in NOTES."""

    def __init__(self, events: pd.DataFrame | None, missing_actives: str | None) -> None:
        self.events, self.missing_actives = events, missing_actives
        self.findings: list[Finding] = []
        self.counts: Counter[str] = Counter()

    def member_years(self, start: date, census: Census, end: date, following: Census) -> pd.DataFrame:
        certain = ~census.has_status("active") & (census.numbers("payment_years") > 0)
        self.counts["certain"] += int(certain.sum())
        census = census.select(census.has_status("active", *PENSIONER_ROLES) & ~certain)
        records, active = census.records, census.has_status("active")
        status = records.status.astype(object)
        later = _next_records(records, following)
        event, elapsed = self._first_events(records, active, start, end)

        absent, dated = later.status.isna().to_numpy(), event != ""
        widowed = ((later.status == "survivor") & (status != "survivor")).to_numpy()
        implied = np.where(
            active, later.status.map(EXIT_TO).fillna(""), np.where(absent | widowed, "death", "")
        )
        recovered = ~active & later.status.isin(["active", "deferred", "refund_due"]).to_numpy()
        implied = np.where(recovered, "end", np.where(active & absent, self.missing_actives or "", implied))
        exit = np.where(dated, event, implied)
        self.counts["absent_pensioners"] += int((~active & absent & ~dated).sum())
        self.counts["absent_actives"] += int((active & absent & ~dated).sum())
        self.counts["recovered"] += int((recovered & ~dated).sum())
        self._flag(
            records[active & absent & (exit == "")],
            f"Active member {{value}} is not in the census of {end}, and may have died or taken a refund.",
            'List the exit in study.events, or set study.missing_actives = "withdrawal".',
        )
        self._flag(
            records[(exit == "death") & ~absent & ~widowed],
            f"The events say that {{value}} died, but the census of {end} has this member alive.",
            "Correct the one or the other.",
        )

        elapsed = np.where(dated, elapsed, np.where(exit == "", 1.0, 0.5))
        return pd.DataFrame(
            {
                "id": records.id,
                "year": calendar_year(start),
                "group": census.codes("group"),
                "tier": census.codes("tier"),
                "role": status.map(PENSIONER_ROLES).fillna("employee"),
                "sex": census.codes("sex"),
                "age": census.ages(start),
                "exact_age": (np.datetime64(start) - census.dates("birth_date")).astype(int) / 365.25,
                "service": np.where(active, census.numbers("service"), np.nan),
                "amount": np.where(active, census.numbers("salary"), census.numbers("benefit")),
                "weight": census.numbers("weight"),
                "exit": np.where(exit == "end", "", exit),
                "elapsed": elapsed,
                "exposure": np.where(exit == "end", elapsed, 1.0),
                "next_pay": later.salary.where(active & (exit == "")),
            }
        )

    def _first_events(
        self, records: pd.DataFrame, active: np.ndarray, start: date, end: date
    ) -> tuple[np.ndarray, np.ndarray]:
        """The first event of the year that ends each record's status, and the part of the year before it."""
        if self.events is None:
            return np.full(len(records), "", object), np.ones(len(records))
        events = self.events[
            (self.events.date > pd.Timestamp(start)) & (self.events.date <= pd.Timestamp(end))
        ]

        def first(kinds: tuple[str, ...]) -> pd.DataFrame:
            found = events[events.event.isin(kinds)].drop_duplicates("id").set_index("id")
            return found.reindex(records.id)

        leaving, ending = first((*EXITS, "end")), first(("death", "end", "hire"))
        ended = np.where(ending.event == "death", "death", np.where(ending.event.isna(), "", "end"))
        event = np.where(active, np.where(leaving.event.isna(), "", leaving.event.astype(object)), ended)
        days = (np.where(active, leaving.date, ending.date) - np.datetime64(start)) / np.timedelta64(1, "D")
        return event, days / (end - start).days

    def _flag(self, records: pd.DataFrame, fault: str, cure: str) -> None:
        for file, rows in records.groupby("file", observed=True):
            ids = pa.array(rows.id.tolist(), pa.string())
            self.findings.append(Finding(str(file), rows.row.to_numpy(), "id", "id", ids, fault, cure))


def _next_records(records: pd.DataFrame, following: Census) -> pd.DataFrame:
    """Each record's status and pay a year on: under its own id, or else one that names it in `prior_id`."""
    later = pd.DataFrame(
        {"status": following.records.status.astype(object), "salary": following.numbers("salary")}
    )
    candidates = [later.assign(key=following.records.id.astype(object))]
    if "prior_id" in following.records:
        # A member who lives on under a new id comes before a survivor who shares it.
        renamed = later.assign(key=following.records.prior_id.astype(object))
        candidates += [renamed[later.status != "survivor"], renamed[later.status == "survivor"]]
    by_key = pd.concat(candidates).drop_duplicates("key").set_index("key")
    return by_key.reindex(records.id.astype(object)).reset_index(drop=True)
