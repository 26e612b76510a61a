"""The funded ratio beside the North ratio, and how the ranking moves."""

from valuation.market.comparison.result import Comparison
from valuation.model.words import listed
from valuation.report.cells import Cell
from valuation.report.charts import Slope
from valuation.report.compare.figures import Figures
from valuation.report.document import Block, Chapter
from valuation.report.exhibits import Column, Exhibit, row
from valuation.report.formats import COUNT, PERCENT, RATE

RATIOS = ("funded_ratio", "north_ratio")
MOST_MOVES_NAMED = 6


def ratios_exhibit(comparison: Comparison, figures: Figures) -> Exhibit:
    rows = []
    for entry in comparison.entries:
        cells = figures[entry.name]
        funded, north = (Cell(comparison.rank(entry, ratio)) for ratio in RATIOS)
        rows.append(
            row(entry.name, cells["funded_ratio"], funded, cells["north_ratio"], north, funded - north)
        )
    columns = [
        Column("Funded ratio", PERCENT),
        Column("Rank", COUNT),
        Column("North ratio", PERCENT),
        Column("Rank", COUNT),
        Column("Places gained", COUNT),
    ]
    note = (
        "The funded ratio is the actuarial value of assets over the AAL. The North ratio is the market "
        "value of assets over the MVL."
    )
    return Exhibit("Funded ratio and North ratio", ["Plan", *columns], rows, [note], sheet="Ratios")


def funded_status(figures: Figures) -> Exhibit:
    columns = {
        "investment_return": Column("Assumed return", RATE),
        "aal": Column("AAL"),
        "actuarial_value_of_assets": Column("Actuarial value of assets"),
        "unfunded_liability": Column("Unfunded liability"),
        "funded_ratio": Column("Funded ratio", PERCENT),
    }
    rows = [row(name, *(cells[key] for key in columns)) for name, cells in figures.items()]
    return Exhibit("Funded status", ["Plan", *columns.values()], rows)


def funded_status_chapter(figures: Figures) -> Chapter:
    """For plans of which none measures its market value."""
    words = (
        "Each plan’s funded ratio rests on its own cost method, assumed return and smoothing of assets. The "
        "market value of the liabilities was not measured."
    )
    return Chapter("ranking", "How well funded", [words, funded_status(figures)])


def ranking_chapter(comparison: Comparison, figures: Figures) -> Chapter:
    blocks: list[Block] = [
        "Each plan’s funded ratio rests on its own cost method, assumed return and smoothing of assets. The "
        "North ratio measures all of them alike: assets at market, over the market value of the benefits "
        "earned so far."
    ]
    ranked = [
        entry for entry in comparison.entries if all(entry.totals[ratio] is not None for ratio in RATIOS)
    ]
    if len(ranked) > 1:
        moves = []
        for entry in ranked:
            before, after = (comparison.rank(entry, ratio) or 0 for ratio in RATIOS)
            if before != after:
                moves.append(
                    f"{entry.name} {'rises' if after < before else 'falls'} from {before} to {after}"
                )
        lowest, highest = (pick(ranked, key=lambda entry: entry.totals["north_ratio"]) for pick in (min, max))
        moved = f"In rank, {listed(moves)}." if moves else "The ranking is the same by both ratios."
        if len(moves) > MOST_MOVES_NAMED:
            moved = f"{len(moves)} plans change rank."
        low, high = (PERCENT(entry.totals["north_ratio"]) for entry in (lowest, highest))
        spread = f"North ratios run from {low} for {lowest.name} to {high} for {highest.name}."
        blocks.append(f"{spread if low != high else f'Every North ratio is {low}.'} {moved}")
    blocks.append(ratios_exhibit(comparison, figures))
    if ranked:
        blocks.append(
            Slope(
                "From the funded ratio to the North ratio",
                ["Funded ratio", "North ratio"],
                {entry.name: [entry.totals[ratio] for ratio in RATIOS] for entry in ranked},
                format=PERCENT,
                height=min(7.0, 2.2 + 0.2 * len(ranked)),
            )
        )
    return Chapter("ranking", "How well funded", blocks)
