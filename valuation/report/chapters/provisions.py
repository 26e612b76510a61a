"""The benefit provisions, as they were valued."""

from valuation.model.assumptions.rates import RateTable
from valuation.model.plan import Plan
from valuation.model.provisions.tier import Tier
from valuation.model.words import clauses, name
from valuation.report.chapters.formulas import formula_blocks, sample_benefits
from valuation.report.document import Block, Chapter, Terms
from valuation.report.rate_tables import Labelled, rate_exhibits
from valuation.report.wording.shared_entries import shared_and_own


def provisions_chapter(plan: Plan) -> Chapter:
    blocks: list[Block] = [
        "These are the provisions as they were valued. They are not the plan’s legal text, and a benefit "
        "that is not described here has no value in this report. A member’s unreduced age is the first at "
        "which normal retirement would be reached with no further service."
    ]
    tables: list[Labelled] = []
    shared, own = shared_and_own({key: tier.words() for key, tier in plan.tiers.items()})
    if shared:
        blocks.append(Terms(shared, "Every tier, unless it says otherwise", sheet="Provisions"))
    for key, tier in plan.tiers.items():
        title = name(key) if "tier" in key.lower() else f"{name(key)} tier"
        blocks.append(Terms(own[key] or {"Provisions": "As above."}, title, sheet=f"Provisions, {name(key)}"))
        tables += _tables(tier, name(key) if len(plan.tiers) > 1 else "")
    blocks += rate_exhibits("Factors", sorted(tables, key=lambda each: each.what))
    return Chapter("provisions", "Plan provisions", [*blocks, *formula_blocks(plan), *sample_benefits(plan)])


def _tables(tier: Tier, owner: str) -> list[Labelled]:
    account, match = tier.cash_balance, tier.money_match
    named = [
        *(("Multiplier", formula.multiplier) for formula in tier.formulas),
        *(("Multiplier", band.multiplier) for formula in tier.formulas for band in formula.bands),
        *(("Early retirement factor", early.factors) for early in tier.early_retirements),
        *((name(key), form.factor) for key, form in tier.forms.items()),
        ("Pay credit", account.pay_credit if account else None),
        ("Account annuity factor", account.annuity_factors if account else None),
        ("Match annuity factor", match.annuity_factors if match else None),
    ]
    tables = [(label, table) for label, table in named if isinstance(table, RateTable) and table.axes]
    labels = [label for label, _ in tables]
    return [
        Labelled(label, clauses(owner, labels.count(label) > 1 and table.source), table)
        for label, table in tables
    ]
