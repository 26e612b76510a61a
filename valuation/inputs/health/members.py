"""Whether the census's coverages are the plan's, and its assumptions enough for the members that it has."""

from pathlib import Path

import numpy as np

from valuation.inputs.member_needs import add_rows
from valuation.model.health.plan import HealthPlan
from valuation.model.members.census import COVER_COLUMNS, PENSIONERS, Census, coverages_in
from valuation.model.problems import Problems, suggest
from valuation.model.warnings.health import COVERAGE_UNREAD, NOBODY_COVERED
from valuation.model.words import counted


def check_cover(plan: HealthPlan, file: Path) -> None:
    census, problems = plan.census, Problems()
    if not any(tier.coverage or tier.benefits for tier in plan.tiers.values()):
        problems.add(
            file, "tiers", "No tier has a coverage.", "Add one, as in [tiers.NAME.coverage.medical]."
        )
    _check_names(plan, problems)
    for name in ("beneficiary_sex", "beneficiary_birth_date"):
        empty = census.records[name].isna().to_numpy() if name in census.records else True
        lacking = census.names("spouse_coverage") & census.has_status("retired", "disabled") & empty
        cure = f"Fill it in, or give a rule in census.fill.{name}."
        add_rows(problems, census, lacking, name, "It is empty, and a spouse is covered.", cure)
    _check_assumptions(plan, file, problems)
    Problems(dict.fromkeys(problems)).refuse_if_any()
    _question_unread(census)


def _check_names(plan: HealthPlan, problems: Problems) -> None:
    census = plan.census
    for column in COVER_COLUMNS:
        cells = census.records[column].cat.categories if column in census.records else []
        read = census.has_status(*PENSIONERS)
        for code, (name, tier) in enumerate(plan.tiers.items()):
            known = {key.casefold(): each for key, each in tier.coverage.items()}
            here = read & (census.codes("tier") == code)
            named = {
                key
                for at in np.unique(census.codes(column)[here])
                if at >= 0
                for key in coverages_in(cells[at])
            }
            for key in sorted(named)[:50]:
                if key not in known:
                    fault = f'Tier "{name}" has no coverage "{key}".'
                    cure = f"{suggest(key, tier.coverage)} Or say what a code stands for in census.codes.{column}."
                elif column == "spouse_coverage" and not known[key].has_spouses:
                    fault, cure = (
                        f"tiers.{name}.coverage.{key} is the member's alone.",
                        "Take it out of the cell.",
                    )
                else:
                    continue
                add_rows(problems, census, here & census.names(column, key), column, fault, cure)


def _check_assumptions(plan: HealthPlan, file: Path, problems: Problems) -> None:
    census = plan.census
    pair = census.codes("group").astype(np.int64) * len(plan.tiers) + census.codes("tier")
    to_choose, deferred, in_payment = (
        set(np.unique(pair[census.has_status(*statuses)]))
        for statuses in (("active", "drop"), ("deferred",), PENSIONERS)
    )
    uncovered = []
    for group_code, (group_name, group) in enumerate(plan.groups.items()):
        for tier_code, (name, tier) in enumerate(plan.tiers.items()):
            code, own = group_code * len(plan.tiers) + tier_code, group.in_tier(name)
            waits = code in deferred and any(each.deferred for each in tier.coverage.values())
            chooses = code in to_choose or (waits and own.deferred_participation is None)
            if tier.coverage and chooses and own.participation is None:
                fault, cure = "A group with future retirees needs this key.", "Give the share who take cover."
                problems.add(file, f"groups.{group_name}.participation", fault, cure)
            if tier.coverage and code in in_payment and own.retirees_covered is None:
                uncovered.append(group_name)
    cure = "Name each one's coverages in a column `coverage`, or give the share who have cover."
    if uncovered and "coverage" not in census.records:
        fault = "The census has pensioners, and no column `coverage` to say which are covered."
        problems.add(file, f"groups.{uncovered[0]}.retirees_covered", fault, cure)
    elif uncovered and not (census.names("coverage") & census.has_status(*PENSIONERS)).any():
        NOBODY_COVERED.warn(file, "census", "No pensioner in the census has a coverage.", cure)


def _question_unread(census: Census) -> None:
    for column, read in zip(COVER_COLUMNS, (PENSIONERS, ("retired", "disabled")), strict=True):
        if (unread := census.names(column) & ~census.has_status(*read)).any():
            first = census.records.iloc[unread.argmax()]
            fault = f"It is filled in for {counted(unread.sum(), 'record')} of a status, such as {first['status']}, "
            COVERAGE_UNREAD.warn(
                first["file"], f"row {first['row']}, {column}", f"{fault}that does not use it."
            )
