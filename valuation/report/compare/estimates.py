"""Three MVLs of each plan that has published figures: as published, by the shortcut, and from the census."""

from valuation.market.comparison.entry import Estimates
from valuation.market.comparison.result import Comparison
from valuation.market.conversion.gaps import Gap
from valuation.model.words import sentences
from valuation.report.cells import Cell, total
from valuation.report.compare.figures import Figures
from valuation.report.document import Block, Bullets, Chapter, Heading
from valuation.report.exhibits import Column, Exhibit, Row, row
from valuation.report.formats import MONEY, PERCENT

PLANS_IN_A_TABLE = 4


def three_mvls(comparison: Comparison, figures: Figures) -> Exhibit:
    rows = []
    for name, found in _estimated(comparison).items():
        published, shortcut, census = (
            Cell(found.published_mvl),
            Cell(found.shortcut_mvl),
            figures[name]["mvl"],
        )
        rows.append(row(name, published, shortcut, census, published / census - 1, shortcut / census - 1))
    gaps = [Column(title, PERCENT, "Against the census") for title in ("Published", "Shortcut")]
    return Exhibit("Three MVLs", ["Plan", "As published", "By the shortcut", "From the census", *gaps], rows)


def estimates_chapter(comparison: Comparison, figures: Figures) -> Chapter | None:
    estimated = _estimated(comparison)
    if not estimated:
        return None
    blocks: list[Block] = [
        "Without a census, the MVL is estimated from a plan’s published totals by Gold and Latter’s "
        "shortcut: a factor from the AAL to the ABO, then factors from model streams of payments. Here our "
        "shortcut stands beside any MVL that has been published, and beside the valuation of each member. "
        "If a census was made up to fit the published totals, its MVL shows how such a plan could differ, "
        "not what this one owes.",
        three_mvls(comparison, figures),
    ]
    explained = [name for name, found in estimated.items() if found.shortcut_to_census]
    if explained:
        blocks += [
            Heading("Why they differ"),
            Bullets([_explanation(name, estimated[name], figures[name]["mvl"].value) for name in explained]),
        ]
    for first in range(0, len(explained), PLANS_IN_A_TABLE):
        some = {name: estimated[name] for name in explained[first : first + PLANS_IN_A_TABLE]}
        blocks.append(_bridge(some, figures, ", continued" if first else ""))
    return Chapter("estimates", "Published, shortcut and census", blocks)


def _estimated(comparison: Comparison) -> dict[str, Estimates]:
    return {entry.name: entry.estimates for entry in comparison.entries if entry.estimates}


def _explanation(name: str, found: Estimates, mvl: float) -> str:
    low, high = found.shortcut_mvl_low or 0.0, found.shortcut_mvl_high or 0.0
    place = "below" if mvl < low else "above" if mvl > high else "within"
    ours, census = found.conversion_factor, found.census_conversion_factor
    return sentences(
        f"{name}: the census’s MVL is {place} the shortcut’s range of {MONEY(low)} to {MONEY(high)}",
        ours
        and census
        and f"its actives’ ABO is {PERCENT(census)} of their AAL, against {PERCENT(ours)} in the shortcut",
    )


def _bridge(plans: dict[str, Estimates], figures: Figures, more: str) -> Exhibit:
    found = list(plans.values())
    published = row("MVL as published", *(each.published_mvl for each in found), style="subtotal")
    to_shortcut = _gap_rows([each.published_to_shortcut for each in found])
    sums = [
        total(line[at] for line in (published, *to_shortcut))
        if each.published_to_shortcut
        else each.shortcut_mvl
        for at, each in enumerate(found, 1)
    ]
    shortcut = row("MVL by the shortcut", *sums, style="subtotal")
    to_census = _gap_rows([each.shortcut_to_census for each in found])
    census = [
        total(line[at] for line in (shortcut, *to_census)).checked(figures[name]["mvl"].value)
        for at, name in enumerate(plans, 1)
    ]
    rows = [published, *to_shortcut, shortcut, *to_census] if to_shortcut else [shortcut, *to_census]
    return Exhibit(
        f"From one MVL to the next{more}",
        ["", *plans],
        [*rows, row("MVL from the census", *census, style="total")],
        sheet="Gaps between MVLs",
    )


def _gap_rows(by_plan: list[tuple[Gap, ...]]) -> list[Row]:
    amounts = [{gap.reason: gap.amount for gap in gaps} for gaps in by_plan]
    reasons = dict.fromkeys(reason for each in amounts for reason in each)
    return [row(reason, *(each.get(reason) for each in amounts), style="detail") for reason in reasons]
