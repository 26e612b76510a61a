"""Every source of warnings about a plan, gathered in one place so that all commands show the same."""

from collections.abc import Iterable, Iterator

from valuation.engine.valuation import Valuation
from valuation.gasb.warnings import gasb_warnings
from valuation.inputs.census.screen import screen_plan
from valuation.inputs.curves.trading_days import LONGEST_CLOSURE
from valuation.model.members.screening import Screening
from valuation.model.plan import Plan
from valuation.model.warnings.channel import InputWarning
from valuation.model.warnings.keys_with_no_effect import NO_EFFECT
from valuation.model.warnings.market_date import MARKET_DATE
from valuation.model.warnings.sifted import Warnings, sift
from valuation.report.wording.idle import idle_notes
from valuation.review.plans import review_plan


def warnings_of(
    plan: Plan,
    valuation: Valuation | None = None,
    screening: Screening | None = None,
    more: Iterable[InputWarning] = (),
) -> Warnings:
    """Without a `valuation`, results are not judged. `more` are from files that only one command reads."""
    file = plan.origin.file
    raised = [
        *plan.origin.warnings,
        *(each.placed(file) for each in more),
        *(NO_EFFECT.at(file, "", note) for note in idle_notes(plan)),
        *_market_dates(plan),
        *(screening or screen_plan(plan)).as_warnings(file),
        *gasb_warnings(plan, valuation),
        *review_plan(plan, valuation),
    ]
    return sift(raised, plan.accepted, complete=valuation is not None)


def _market_dates(plan: Plan) -> Iterator[InputWarning]:
    """Those of the market's notes that are doubts. A date that the plan file chose is not one."""
    market, file = plan.market, plan.origin.file
    if not market.measured:
        return
    days = sorted({curve.date for curve in (market.treasury, market.tips) if curve.date})
    # A file with no date of its own is judged as the curve of that day.
    from_files = any(isinstance(each, str) for each in (market.settings.treasury, market.settings.tips))
    if market.settings.date and not days and not from_files:
        yield NO_EFFECT.at(file, "market.date", "It has no effect on flat rates.", "Remove it.")
    if len(days) > 1:
        fault = f"The Treasury curve is of {market.treasury.date} and the TIPS curve of {market.tips.date}."
        yield MARKET_DATE.at(file, "market", fault, "Use curves of one day.")
    if (
        days
        and not market.settings.date
        and not 0 <= (plan.valuation_date - days[-1]).days <= LONGEST_CLOSURE
    ):
        fault = f"The curves are of {days[-1]}, and the valuation date is {plan.valuation_date}."
        yield MARKET_DATE.at(file, "market", fault)
