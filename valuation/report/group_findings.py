"""What a trustee must know of an agent plan's employers, which the plan's totals would hide."""

from collections.abc import Sequence

from valuation.gasb.group_years import GroupYear
from valuation.model.words import abridged, counted
from valuation.report.findings import Finding, Kind

_TOLD: dict[Kind, str] = {
    "depletion": "The assets are projected to run out",
    "statutory_shortfall": "The statutory contribution is below the determined one",
    "contribution_shortfall": "Less than the determined contribution was paid in the year",
    "never_fully_funded": "The unfunded liability is never paid off",
    "blended_rate": "GASB’s discount rate is blended with the municipal bond rate",
}


def group_findings(years: Sequence[GroupYear]) -> list[Finding]:
    found = []
    for kind, words in _TOLD.items():
        groups = [
            each.group for each in years if any(one["kind"] == kind for one in each.figures["findings"])
        ]
        groups = [each for each in groups if each.is_employer or kind != "depletion"]
        if groups:
            some = counted(len(groups), "employer" if groups[0].is_employer else "cost group")
            found.append(Finding(kind, f"{words} for {some}: {abridged([each.name for each in groups])}."))
    return found
