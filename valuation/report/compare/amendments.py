"""The price of each change."""

from collections.abc import Mapping
from typing import Any

from valuation.market.comparison.amendments import Amendment
from valuation.market.comparison.result import Comparison
from valuation.model.words import listed, sentences
from valuation.report.compare.figures import Figures
from valuation.report.compare.fiscal_note import FiscalNotes, fiscal_blocks
from valuation.report.document import Block, Callout, Chapter, Heading
from valuation.report.exhibits import Column, Exhibit, row
from valuation.report.formats import MONEY, PERCENT, TEXT

LABELS = {
    "pvfb": "Present value of future benefits",
    "aal": "Actuarial accrued liability (AAL)",
    "normal_cost": "Normal cost",
    "unfunded_liability": "Unfunded liability",
    "funded_ratio": "Funded ratio",
    "employer_contributions": "Employers’ contributions",
    "abo": "Accumulated benefit obligation (ABO)",
    "mvl": "Market value of liabilities (MVL)",
    "cola_option_value": "Option value of caps and floors, on top",
    "mv_delta_ab": "MVΔAB",
    "north_ratio": "North ratio",
}
HEADLINES = {"aal": "the AAL", "normal_cost": "the normal cost", "mvl": "the MVL"}


def amendments_chapter(comparison: Comparison, figures: Figures, notes: FiscalNotes) -> Chapter | None:
    if not comparison.amendments:
        return None
    blocks: list[Block] = [
        "Each change is valued in full and set against its base. Changes are priced one at a time, so the "
        "cost of two together need not be the sum of their costs. A changed provision applies to past "
        "service too, unless its own terms say otherwise."
    ]
    for number, each in enumerate(comparison.amendments, 1):
        effects = [
            _effect(words, change)
            for key, words in HEADLINES.items()
            if (change := each.change[key]) is not None
        ]
        if all(abs(each.change[key] or 0.0) < 0.5 for key in HEADLINES):
            effects = ["changes neither the liabilities nor the normal cost"]
        option = each.change["cola_option_value"] or 0.0
        words = sentences(
            f"against {each.base.name}, for today’s members this {listed(effects)}",
            abs(option) >= 0.5 and f"it also {_effect('the option value of caps and floors', option)}",
        )
        blocks += [Heading(each.amended.name), words]
        if keys := each.changed_keys:
            columns = [Column(title, TEXT) for title in ("Key of the plan file", "Before", "After")]
            rows = [row(key.key, _written(key.before), _written(key.after)) for key in keys]
            blocks.append(
                Exhibit(f"{each.amended.name}: what changes", columns, rows, sheet=f"Change {number}")
            )
        else:
            blocks.append(Callout("Nothing changes", "Every key is as it is in the base.", warning=True))
        blocks.append(amendment_exhibit(each, figures, f"Effect of change {number}"))
        note = notes[each.amended.name]
        if isinstance(note, str):
            blocks.append(Callout("No fiscal note", note, warning=True))
        else:
            blocks += fiscal_blocks(each.amended.name, note, number)
    return Chapter("amendments", "The price of each change", blocks)


def amendment_exhibit(amendment: Amendment, figures: Figures, sheet: str = "") -> Exhibit:
    base, amended = figures[amendment.base.name], figures[amendment.amended.name]
    rows = []
    for key, change in amendment.change.items():
        before, after = base[key], amended[key]
        if change is None or (key == "cola_option_value" and before.value == after.value == 0):
            continue
        difference = after - before
        if key.endswith("ratio"):
            rows.append(row(LABELS[key], before, after, difference, format=PERCENT))
        else:
            rows.append(row(LABELS[key], before, after, difference, difference / abs(before)))
    columns: list[Column | str] = ["", "Before", "After", "Change", Column("Percent change", PERCENT)]
    return Exhibit(f"{amendment.amended.name}: the effect", columns, rows, sheet=sheet)


def _effect(measure: str, change: float) -> str:
    if abs(change) < 0.5:
        return f"leaves {measure} as it is"
    return f"{'raises' if change > 0 else 'lowers'} {measure} by {MONEY(abs(change))}"


def _written(value: Any) -> str:
    """As a plan file would have it."""
    if value is None:
        return "left out"
    if isinstance(value, Mapping):
        return f"{{ {', '.join(f'{key} = {_written(each)}' for key, each in value.items())} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_written, value))}]"
    return str(value).lower() if isinstance(value, bool) else str(value)
