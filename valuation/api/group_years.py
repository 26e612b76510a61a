"""Each cost group's year-end, with what its readers must be told."""

from dataclasses import asdict, replace

from valuation.funding.valuation import GroupFunding
from valuation.gasb.group_years import GroupYear, close_group
from valuation.gasb.runs_out import depletion_year
from valuation.gasb.warnings import gasb_warnings
from valuation.model.warnings.sifted import sift
from valuation.report.findings import findings_of
from valuation.report.wording.schedule_notes import with_notes


def group_year(group: GroupFunding) -> GroupYear:
    valuation, funding = group.valuation, group.funding
    assert valuation
    year, gasb = close_group(group)
    plan = valuation.plan
    # A cost group's own assets do not have to last: the whole plan's stand behind it.
    runs_out = depletion_year(valuation, funding, gasb) if group.is_employer else None
    told = {
        "findings": [asdict(each) for each in findings_of(valuation, funding, gasb, runs_out, None)],
        "warnings": sift(gasb_warnings(plan, valuation), plan.accepted, complete=False).listed(),
    }
    return replace(year, record=with_notes(year.record, plan, funding, gasb), figures=year.figures | told)
