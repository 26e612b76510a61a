"""GASB's required supplementary information: up to ten years, leaving out those without data."""

from collections.abc import Sequence

from valuation.gasb.vocabulary import Vocabulary
from valuation.model.finance.prior_gasb import GasbYear
from valuation.model.fiscal_year import fiscal_year
from valuation.model.words import capital
from valuation.report.cells import Cell
from valuation.report.chapters.finance.assets import flow_rows
from valuation.report.document import Block, Heading
from valuation.report.exhibits import Column, Exhibit, heading, row, total_row
from valuation.report.formats import PERCENT, RATE, TEXT

_CHANGES = {
    "service_cost": "Service cost",
    "interest": "Interest",
    "provisions": "Changes of benefit terms",
    "experience": "Experience",
    "assumptions": "Changes of assumptions",
}
_YEAR = Column("Year", TEXT)


def ten_year_schedules(history: Sequence[GasbYear], words: Vocabulary) -> list[Block]:
    years = history[::-1]
    blocks: list[Block] = [Heading("Ten-year schedules")]
    if len(years) < 10:
        blocks.append("Years for which there are no figures are left out. Each valuation adds one.")
    blocks.append(_ratios(years, words))
    if paid := [year for year in years if words.trust and year.employer_contributions is not None]:
        blocks.append(_contributions(paid, words))
    if changed := [year for year in years if year.service_cost is not None]:
        blocks.append(
            _changes(changed, {fiscal_year(year.measurement_date) + 1: year for year in years}, words)
        )
    return blocks


def _changes(years: Sequence[GasbYear], a_year_before: dict[int, GasbYear], words: Vocabulary) -> Exhibit:
    flows = flow_rows(years, words)
    owed = [
        row(label, *(getattr(year, key) for year in years), style="detail") for key, label in _CHANGES.items()
    ]
    owed.append(row(*flows["benefit_payments"].cells, style="detail"))
    rows, closings = [], []
    sides = [(capital(words.total_liability), owed, "tpl")]
    if words.trust:
        sides.append(("Fiduciary net position", list(flows.values()), "fiduciary_net_position"))
    for title, parts, key in sides:
        change = total_row("Net change", parts, style="subtotal")
        closing = row("At the end of the year", *(getattr(year, key) for year in years), style="subtotal")
        openings = [
            getattr(before, key)
            if (before := a_year_before.get(fiscal_year(year.measurement_date)))
            else end - net
            for year, end, net in zip(years, closing.figures, change.figures, strict=True)
        ]
        rows += [heading(title), *parts, change, row("At the start of the year", *openings), closing]
        closings.append(closing.figures)
    if words.trust:
        net = (tpl - held for tpl, held in zip(*closings, strict=True))
        rows.append(row(capital(words.net_liability), *net, style="total"))
    if any(year.implicit_subsidy for year in years):
        rows.append(row("Implicit subsidy among the payments", *(year.implicit_subsidy for year in years)))
    return Exhibit(
        f"Schedule of changes in the {words.net_liability}",
        ["", *(str(fiscal_year(year.measurement_date)) for year in years)],
        rows,
        [] if words.trust else [f"No assets are held in a trust that meets the criteria of {words.title}."],
        sheet="Ten-year changes",
    )


def _ratios(years: Sequence[GasbYear], words: Vocabulary) -> Exhibit:
    rows = []
    for year in years:
        tpl, held, payroll = Cell(year.tpl), Cell(year.fiduciary_net_position), Cell(year.covered_payroll)
        npl = tpl - held
        figures = (tpl, *[held, npl, held / tpl] * words.trust, payroll, npl / payroll, year.discount_rate)
        rows.append(row(str(fiscal_year(year.measurement_date)), *figures))
    of_assets: list[Column | str] = [
        "Fiduciary net position",
        capital(words.net_liability),
        Column("Net position, of liability", PERCENT),
    ]
    return Exhibit(
        f"Schedule of the {words.net_liability}",
        [
            _YEAR,
            capital(words.total_liability),
            *of_assets * words.trust,
            capital(words.payroll),
            Column(f"{'Net liability' if words.trust else 'Liability'}, of payroll", PERCENT),
            Column("Discount rate", RATE),
        ],
        rows,
        sheet="Ten-year ratios",
    )


def _contributions(years: Sequence[GasbYear], words: Vocabulary) -> Exhibit:
    rows = []
    for year in years:
        asked, payroll = Cell(year.determined_contribution), Cell(year.covered_payroll)
        paid = Cell(year.sponsor_contributions)
        figures = (asked, paid, asked - paid, payroll, paid / payroll, year.money_weighted_return)
        rows.append(row(str(fiscal_year(year.measurement_date)), *figures))
    return Exhibit(
        "Schedule of contributions and investment returns",
        [
            _YEAR,
            "Determined contribution",
            "Contributions made",
            "Deficiency (excess)",
            capital(words.payroll),
            Column("Contributions, of payroll", RATE),
            Column("Money-weighted return", RATE),
        ],
        rows,
        notes=["Returns are net of investment expenses. Cash flows that are not dated fall at mid-year."],
        sheet="Ten-year contributions",
    )
