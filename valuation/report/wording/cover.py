"""What a retiree health plan assumes of who takes cover, and of how its cost will rise."""

import numpy as np

from valuation.engine.cost_tables import cost_tables
from valuation.model.arrays import Floats
from valuation.model.assumptions.group import InService
from valuation.model.formulas.phrases import rate
from valuation.model.health.group import Participation
from valuation.model.health.plan import HealthPlan
from valuation.model.plan import Plan
from valuation.model.words import clauses, sentences
from valuation.report.formats import RATE

SHARES = {
    "participation": "Taking cover",
    "disabled_participation": "Disabled taking cover",
    "deferred_participation": "Leavers taking cover",
    "spouse_coverage": "Covering a spouse",
}


def participation(assumed: InService) -> dict[str, str]:
    """Nothing for a pension plan's group."""
    if not isinstance(assumed, Participation):
        return {}

    def share(key: str, words: str) -> str:
        stated = getattr(assumed, key)
        return "" if stated is None or stated == 0 else f"{rate(stated, 'shares')} of {words}"

    return {
        "Participation": sentences(
            share("participation", "those who are eligible take cover"),
            share("disabled_participation", "the disabled do"),
            share("deferred_participation", "leavers with deferred cover do"),
            share("lapse", "covered lives drop their cover each year"),
        ),
        "Spouses’ cover": sentences(
            share("spouse_coverage", "those who take cover also cover a spouse")
            or "no future retiree covers a spouse"
        ),
        "Today’s retirees": sentences(
            share("retirees_covered", "those whose records name no coverage have cover"),
            assumed.retirees_covered is not None and share("spouses_covered", "them also cover a spouse"),
        ),
        "Medicare": sentences(share("never_medicare", "lives never qualify")),
    }


def trend_words(plan: Plan) -> dict[str, str]:
    """The first rate and the ultimate one, as GASB 74 and 75 have them disclosed."""
    if not isinstance(plan, HealthPlan):
        return {}
    tables = cost_tables(plan)
    said = [
        f"{clauses(coverage, label)}: {_course(rates, tables.years)}"
        for coverage, lines in tables.trend.items()
        for label, rates in lines.items()
    ]
    return {"Healthcare cost trend": sentences(*said) or "None: the benefits are fixed in dollars."}


def last_change(rates: Floats) -> int:
    return int(np.flatnonzero(np.diff(rates)).max(initial=-1)) + 1


def _course(rates: Floats, years: list[int]) -> str:
    if not (last := last_change(rates)):
        return f"{RATE(rates[0])} a year"
    return f"{RATE(rates[0])} in {years[0]}, moving to {RATE(rates[last])} from {years[last]}"
