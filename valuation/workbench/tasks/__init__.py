"""The work behind the pages. A task yields what to show as it comes: HTML by `regions`, or a page to `go` to."""

from collections.abc import Callable, Iterator
from typing import Any

from valuation.api.plans import load_plan
from valuation.engine.valuation import value_plan
from valuation.workbench.folder import samples
from valuation.workbench.tasks import census, results, review, what_if

TASKS: dict[str, Callable[[Any, dict[str, Any]], Iterator[dict[str, Any]]]] = {
    "draft": census.draft,
    "census": census.as_read,
    "rows": census.rows,
    "trial": review.trial,
    "review": review.review,
    "curves": review.fetch_curves,
    "results": results.results,
    "member": results.member,
    "download": results.download,
    "what_if": what_if.what_if,
    "export": what_if.export,
}


def warm_up(compiling: bool) -> None:
    """On a new machine compiling takes a while, and is done while the user fills in the first forms."""
    plan = load_plan(samples()[-1].plan.file)
    if compiling:
        _ = value_plan(plan).cash_flows
