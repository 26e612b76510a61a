"""Last year's figures under fiscal years, where an earlier release named years for the date as written."""

import re
from typing import Any, TypeVar

from valuation.model.finance.prior_gasb import Deferral, PriorGasb
from valuation.model.finance.prior_year import FundingYear, PriorYear
from valuation.model.fiscal_year import fiscal_year, year_end

Prior = TypeVar("Prior", bound=PriorYear)
Year = TypeVar("Year", bound=FundingYear)


def by_fiscal_year(prior: Prior) -> Prior:
    """Only a January 1 date moves a year's name. Files that state their `fiscal_year` are right as they are."""
    if prior.fiscal_year is not None:
        return prior
    written = bool(prior.totals)  # by a run, and not typed in from a report
    update: dict[str, Any] = {"history": tuple(map(_to_year_end, prior.history))}
    if written and fiscal_year(prior.valuation_date) != prior.valuation_date.year:
        update["bases"] = tuple(each.model_copy(update={"name": _renamed(each.name)}) for each in prior.bases)
        if prior.contribution and isinstance(first := prior.contribution.first_year_above_interest, int):
            update["contribution"] = prior.contribution.model_copy(
                update={"first_year_above_interest": first - 1}
            )
    if prior.gasb:
        update["gasb"] = _gasb(prior.gasb, written)
    return _to_year_end(prior.model_copy(update=update))


def _to_year_end(year: Year) -> Year:
    return year.model_copy(update={"determined_for": year.determined_for and year_end(year.determined_for)})


def _renamed(base: str) -> str:
    return re.sub(r"(?<=, )\d{4}$", lambda year: str(int(year[0]) - 1), base)


def _gasb(gasb: PriorGasb, written: bool) -> PriorGasb:
    """Typed deferrals show how they count: only by the date as written can one be of the year that opens on it."""
    day = gasb.measurement_date
    years = {each.year for each in sum((each.deferrals for each in gasb.employers), gasb.deferrals)}
    if fiscal_year(day) == day.year or not (written or day.year in years):
        return gasb
    employers = tuple(
        each.model_copy(update={"deferrals": _earlier(each.deferrals)}) for each in gasb.employers
    )
    return gasb.model_copy(update={"deferrals": _earlier(gasb.deferrals), "employers": employers})


def _earlier(deferrals: tuple[Deferral, ...]) -> tuple[Deferral, ...]:
    return tuple(each.model_copy(update={"year": each.year - 1}) for each in deferrals)
