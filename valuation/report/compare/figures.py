"""Each plan's figures as cells, which all of the comparison's exhibits share, and where they came from."""

from collections.abc import Mapping

from valuation.market.comparison.result import Comparison
from valuation.model.report import ReportSettings
from valuation.model.words import listed, long_date, name, sentences
from valuation.report.cells import Cell
from valuation.report.curves import curve_sources
from valuation.report.document import Chapter, Terms
from valuation.report.exhibits import Column, Exhibit, row
from valuation.report.formats import COUNT, RATE, TEXT

Figures = Mapping[str, Mapping[str, Cell]]
"""By plan, then by figure."""


def figures_of(comparison: Comparison) -> Figures:
    figures = {}
    for entry in comparison.entries:
        cells = {key: Cell(value) for key, value in entry.totals.items()}
        funding_assets, assets = cells["actuarial_value_of_assets"], cells["market_value_of_assets"]
        deficit = cells["mvl"] - assets
        formulas = {
            "unfunded_liability": cells["aal"] - funding_assets,
            "funded_ratio": funding_assets / cells["aal"],
            "north_ratio": assets / cells["mvl"],
            "market_deficit": deficit,
            "deficit_to_payroll": deficit / cells["payroll"],
            "deficit_per_member": deficit / cells["members"],
        }
        for key, formula in formulas.items():
            cells[key] = formula if entry.totals[key] is None else formula.checked(entry.totals[key], 1e-9)
        figures[entry.name] = cells
    return figures


def series(figures: Figures, key: str, over: str = "") -> list[float]:
    """One figure of every plan, or its ratio to another, for a chart."""
    cells = (each[key] / each[over] if over else each[key] for each in figures.values())
    return [float("nan") if cell.value is None else cell.value for cell in cells]


def chart_height(rows: int, bars: int) -> float:
    return min(7.5, 0.9 + rows * (0.14 + 0.15 * bars))


def plans_chapter(comparison: Comparison, figures: Figures) -> Chapter:
    rows = []
    sources: dict[str, list[str]] = {}
    for entry in comparison.entries:
        plan, cells = entry.plan, figures[entry.name]
        sizes = (cells[key] for key in ("investment_return", "members", "active_members", "payroll"))
        rows.append(row(entry.name, long_date(plan.valuation_date), name(plan.method.cost_method), *sizes))
        notice = plan.report.notice != ReportSettings().notice and plan.report.notice
        curves = curve_sources(plan.market) if plan.market.measured else ["the market value is not measured"]
        sources.setdefault(sentences(notice, *curves), []).append(entry.name)
    columns = [
        Column("Plan", TEXT),
        Column("Valuation date", TEXT),
        Column("Cost method", TEXT),
        Column("Assumed return", RATE),
        Column("Members", COUNT),
        Column("Actives", COUNT),
        Column("Payroll"),
    ]
    return Chapter(
        "plans",
        "The plans compared",
        [
            sentences(
                "each plan is valued from its own census, provisions and assumptions",
                comparison.at_market
                and "the market values take away the differences of cost method and assumed return, but not "
                "those of mortality or retirement rates",
            ),
            Exhibit("The plans compared", columns, rows, sheet="Plans"),
            Terms(
                {listed(names) if len(sources) > 1 else "All": words for words, names in sources.items()},
                "Data and curves",
                sheet="Data and curves",
            ),
        ],
    )
