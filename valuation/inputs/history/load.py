"""From [study] to a row for each member and year."""

from dataclasses import replace
from datetime import date
from itertools import pairwise

import pandas as pd

from valuation.inputs.census.ids import has_row_ids
from valuation.inputs.census.load import load_census
from valuation.inputs.history.events import census_on, read_events
from valuation.inputs.history.linking import NOTES, Linker
from valuation.inputs.membership import place_members
from valuation.inputs.source import Source
from valuation.inputs.tables.refusal import refuse_findings
from valuation.model.members.census import Census
from valuation.model.members.history import History
from valuation.model.members.mapping import CensusMapping
from valuation.model.plan import Plan
from valuation.model.problems import InputError, Problems
from valuation.model.study import EventFile, Study

DAYS_IN_A_YEAR = range(362, 370)


def load_history(plan: Plan, study: Study, source: Source) -> History:
    """`source.named` gains each file that is read."""
    problems, events = Problems(), None
    censuses: dict[date, Census] = {}

    def at(key: str, error: InputError) -> None:
        problems.extend(p if p.file else replace(p, file=str(source.file), place=key) for p in error.problems)

    if study.events is not None:
        entry = EventFile(file=study.events) if isinstance(study.events, str) else study.events
        try:
            events = read_events(entry, source, alone=not study.censuses)
        except InputError as error:
            at("study.events", error)
    if study.censuses:
        _check_dates(sorted(earlier.date for earlier in study.censuses), plan, problems)
        for number, earlier in enumerate(study.censuses, 1):
            try:
                census = load_census(
                    _mapped(earlier.census, plan), replace(source, valuation_date=earlier.date)
                )
                censuses[earlier.date] = _placed(census, earlier.date, plan)
            except InputError as error:
                at(f"study.censuses[{number}].census", error)
        censuses[plan.valuation_date] = plan.census
    elif events is not None and study.years is not None:
        for years_ago in range(study.years + 1):
            day = (pd.Timestamp(plan.valuation_date) - pd.DateOffset(years=years_ago)).date()
            with problems.gathering():
                censuses[day] = _placed(census_on(day, events), day, plan)
    for day, census in censuses.items():
        if has_row_ids(census):
            fault = f"The census of {day} has no ids, and a study follows each member from year to year."
            problems.add(source.file, "study", fault, "Add them, or name their column as columns.id.")
    problems.refuse_if_any()

    linker, dates = Linker(events, study.missing_actives), sorted(censuses)
    years = [
        linker.member_years(start, censuses[start], end, censuses[end]) for start, end in pairwise(dates)
    ]
    for start, members in zip(dates, years, strict=False):
        if members.empty:
            fault = f"The history has no active member or pensioner on {start}."
            problems.add(source.file, "study", fault, "Start the study later.")
    refuse_findings(linker.findings, problems)
    notes = [f"{NOTES[case]}: {count:,} in all." for case, count in linker.counts.items() if count]
    notes += [f"Census of {day}: {note}" for day in dates for note in censuses[day].notes]
    return History(tuple(dates), pd.concat(years, ignore_index=True), tuple(notes))


def _check_dates(dates: list[date], plan: Plan, problems: Problems) -> None:
    for start, end in pairwise([*dates, plan.valuation_date]):
        if (end - start).days not in DAYS_IN_A_YEAR:
            cure = f"List one census for each year before {plan.valuation_date}; the plan's own comes last."
            problems.add(plan.origin.file, "study.censuses", f"{end} is not a year after {start}.", cure)


def _mapped(entry: str | CensusMapping, plan: Plan) -> str | CensusMapping:
    """An earlier year's file is laid out as this year's, but has none of its corrections or exits."""
    own = plan.origin.document.get("census")
    if isinstance(entry, str) and isinstance(own, dict):
        kept = {key: value for key, value in own.items() if key not in ("corrections", "exits")}
        if not any("file" in part for part in own.get("files", ())):
            return CensusMapping.model_validate(kept | {"file": entry})
    return entry


def _placed(census: Census, day: date, plan: Plan) -> Census:
    """With `group` and `tier` filled. Out of service, a study needs the group and nothing of the tier."""
    records, out = census.records.copy(), ~census.has_status("active")
    records.loc[out, "status"] = "refund_due"
    tiers = records.tier.astype(object) if "tier" in records else pd.Series(None, records.index, object)
    records["tier"] = pd.Categorical(tiers.mask(out, next(iter(plan.tiers))))
    then = plan.model_copy(update={"census": Census(records), "valuation_date": day})
    placed = place_members(then, plan.origin.file).records
    return Census(placed.assign(status=census.records.status), census.notes)
