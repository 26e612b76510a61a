"""The plans' provisions, and what a full career replaces beside the alternatives."""

from valuation.market.comparison.entry import Entry
from valuation.market.comparison.result import Comparison
from valuation.model.formulas.formula import Formula
from valuation.model.formulas.phrases import rate
from valuation.model.health.tier import HealthTier
from valuation.model.provisions.alternatives import Alternative
from valuation.model.provisions.eligibility import in_words
from valuation.model.provisions.tier import Tier
from valuation.model.words import clauses, in_a_sentence, name, percent, sentences
from valuation.report.cells import Cell
from valuation.report.charts import Bars
from valuation.report.compare.figures import chart_height
from valuation.report.document import Block, Chapter, Heading
from valuation.report.exhibits import Column, Exhibit, heading, row
from valuation.report.formats import PERCENT, RATE, TEXT

ONCE = "A changed plan’s tier is listed only where its line would differ from the base’s."


def benefits_chapter(comparison: Comparison) -> Chapter:
    terms, pensions = [], {}
    by_name = {entry.name: entry for entry in comparison.entries}
    for entry in comparison.entries:
        base = by_name.get(entry.base or "")
        for key, tier in entry.plan.tiers.items():
            kept = base.plan.tiers.get(key) if base else None
            if not (kept and _provisions(kept) == _provisions(tier)):
                terms.append(row(_label(entry, key), *_provisions(tier)))
            replaces = entry.replacement_rates.get(key)
            if replaces is not None and not (base and base.replacement_rates.get(key) == replaces):
                pensions[_label(entry, key)] = replaces
    once = [ONCE] if comparison.amendments else []
    any_pension = any(entry.plan.kind == "pension" for entry in comparison.entries)
    all_pensions = all(entry.plan.kind == "pension" for entry in comparison.entries)
    columns = [
        Column(title, TEXT) for title in ("Plan", "Pension" if all_pensions else "Benefit", "Increases")
    ]
    return Chapter(
        "benefits",
        "What the plans promise",
        [
            "These are the main provisions. Each plan’s own valuation report gives the rest.",
            Exhibit("Main provisions", [*columns, Column("Members pay", RATE)], terms, once),
            *(_replacement(comparison, pensions, once) if any_pension else ()),
        ],
    )


def _provisions(tier: Tier) -> tuple[str, str, float | str]:
    words, paid = tier.words(), tier.member_contribution
    members_pay = rate(paid) if isinstance(paid, Formula) else paid
    if isinstance(tier, HealthTier):
        cover = (
            f"{label.removeprefix('Coverage: ')}. {text}"
            for label, text in words.items()
            if label.startswith("Coverage: ")
        )
        return " ".join(cover) or "None.", "With trend, but for caps and fixed dollars.", members_pay
    average = words.get("Final average pay")
    pension = sentences(
        words["Pension"],
        average and f"final average pay is {in_a_sentence(average)}",
        f"unreduced {'at ' * isinstance(tier.normal_retirement, list)}{in_words(tier.normal_retirement)}",
    )
    return (
        pension,
        words.get("Cost-of-living increases", "None."),
        members_pay,
    )


def _replacement(comparison: Comparison, pensions: dict[str, float], notes: list[str]) -> list[Block]:
    career = comparison.career
    rows = [row(label, replaces, "", replaces) for label, replaces in pensions.items()]
    others = []
    for label, found in comparison.alternatives.items():
        pension, account = Cell(found.from_pension), Cell(found.from_account)
        described = f"{label}: {_terms(career.plans[label])}"
        others.append(row(described, pension if found.from_pension else "", account, pension + account))
    if not (rows or others):
        return []
    found_rates = comparison.alternatives.values()
    return [
        Heading("What a full career replaces"),
        "The replacement rate is the first year’s retirement income as a share of the last year’s pay, "
        f"here for a member hired at {career.entry_age} who leaves at {career.retirement_age}. It "
        "leaves out Social Security, and understates a pension that has increases: the alternatives’ "
        "income is level. An account’s income also depends on its returns, a risk that the member "
        "bears.",
        Exhibit(
            f"Replacement rates after {career.service} years",
            [
                "Plan",
                *(Column(title, PERCENT) for title in ("From a pension", "From an account", "Total")),
            ],
            [*rows, heading("Alternatives"), *others] if others else rows,
            [
                "Each plan’s pension is on its own pay increases, in the normal form, and reduced if "
                "early. If no retirement is open at that age, it is the deferred pension.",
                f"For the alternatives, pay rises {percent(career.salary_increase)} a year and the "
                f"account earns {percent(career.investment_return)}. It buys a life annuity priced at "
                f"{percent(career.annuity_interest)} on the Annuity 2000 table, set back 2.5 years, as "
                "in Crane, Heller and Yakoboski (2009).",
                *notes,
            ],
            sheet="Replacement rates",
        ),
        Bars(
            "Retirement income as a percent of final pay",
            [*pensions, *comparison.alternatives],
            {
                "From a pension": [*pensions.values(), *(each.from_pension for each in found_rates)],
                "From an account": [0.0] * len(pensions) + [each.from_account for each in found_rates],
            },
            stacked=True,
            horizontal=True,
            format=PERCENT,
            height=chart_height(len(rows) + len(others), 1),
        ),
    ]


def _label(entry: Entry, tier: str) -> str:
    return f"{entry.name}, {name(tier)}" if len(entry.plan.tiers) > 1 else entry.name


def _terms(plan: Alternative) -> str:
    saved = rate(plan.contribution) if plan.contribution.axes else f"{rate(plan.contribution)} of pay"
    return clauses(plan.multiplier and f"{percent(plan.multiplier)} a year of service", f"{saved} saved")
