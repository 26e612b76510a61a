"""The exhibits that only a retiree health plan has. Each function gives nothing for a pension plan."""

import numpy as np

from valuation.engine.by_cover import FURTHER, SPLITS, by_cover
from valuation.engine.cost_tables import AGES, cost_tables
from valuation.engine.valuation import Valuation
from valuation.model.health.plan import HealthPlan
from valuation.model.health.words import cost_words
from valuation.model.plan import Plan
from valuation.model.words import capital, name
from valuation.report.cells import Cell
from valuation.report.document import Block, Heading, Terms
from valuation.report.exhibits import Column, Exhibit, Row, heading, row, total_row
from valuation.report.figures import Figures
from valuation.report.formats import DOLLARS, MONEY, PERCENT, RATE, YEAR
from valuation.report.wording.cover import last_change

_SPLITS = {
    "by_coverage": "By coverage",
    "by_subsidy": "By subsidy",
    "by_life": "By whose cover it is",
    "by_medicare": "By Medicare",
}
_LINES = {
    "by_coverage": {FURTHER: "Further benefits"},
    "by_subsidy": {"explicit": "Explicit", "implicit": "Implicit"},
    "by_life": {"members": "Members’ own", "spouses": "Spouses’ and survivors’"},
    "by_medicare": {
        "before_medicare": "Before Medicare, or without it",
        "on_medicare": "On Medicare",
        "not_split": "Not divided at Medicare",
    },
}
_OWED = "Accrued liability"
SAMPLE_AGES = np.array([45, 50, 55, 60, 64, 65, 70, 75, 80, 85])
MOST_YEARS = 21


def liability_by_cover(valuation: Valuation, figures: Figures) -> list[Block]:
    if not (splits := by_cover(valuation)):
        return []
    rows: list[Row] = []
    aal, others = (
        figures.aal,
        figures.measured({figures.normal_cost: "Normal cost", "pvfb": "PVFB", "mvl": "MVL"}),
    )
    for split, title in _SPLITS.items():
        labels, values = _LINES[split], splits[split]
        actives, own = valuation.actives_by(values, SPLITS[split]), []
        for key in (*(each for each in values if each not in labels), *labels):
            if key in values and values[key]["pvfb"]:
                active, rest = Cell(actives[key][aal]), Cell(values[key][aal] - actives[key][aal])
                parts = (active, rest, (whole := active + rest), whole / figures.totals[aal])
                label = labels.get(key) or name(key)
                own.append(row(label, *parts, *(values[key][each] for each in others), style="detail"))
        if len(own) > 1 or (own and split == "by_coverage"):
            rows += [heading(title), *own, total_row("Total", own)]
            rows[-1][3].checked(valuation.aal, within=1)
    columns = [Column(who, over=_OWED) for who in ("Active members", "Retirees and others", "Total")]
    text = "The explicit subsidy is the employer’s part of the premium, or of the claims where there is no premium. "
    if implicit := splits["by_subsidy"].get("implicit", {}).get(figures.aal):
        text += (
            "The implicit subsidy is what retirees’ claims come to above their premiums, as when one premium covers "
            f"both them and the younger members at work. It is {MONEY(implicit)} of the accrued liability."
        )
    else:
        text += "This plan has no implicit subsidy, which would be retirees’ claims above their premiums."
    exhibit = Exhibit(
        "Liabilities by coverage and subsidy",
        ["", *columns, Column("Share", PERCENT, _OWED), *others.values()],
        rows,
        ["Each part divides the same totals, which are net of what retirees pay."],
        sheet="By coverage",
        board=True,
        finance=True,
    )
    return [Heading("What the liability is for"), text, exhibit] if rows else []


def cost_blocks(plan: Plan) -> list[Block]:
    if not isinstance(plan, HealthPlan):
        return []
    said: dict[str, dict[str, list[str]]] = {}
    for tier_name, tier in plan.tiers.items():
        for key, coverage in tier.coverage.items():
            said.setdefault(name(key), {}).setdefault(cost_words(coverage), []).append(name(tier_name))
    entries = {
        coverage + f" ({', '.join(tiers)})" * (len(wordings) > 1): words
        for coverage, wordings in said.items()
        for words, tiers in wordings.items()
        if words
    }
    return [
        *([Terms(entries, "Claims, premiums and trend", sheet="Cost assumptions")] if entries else []),
        *_costs(plan),
        *_trend(plan),
    ]


def _costs(plan: HealthPlan) -> list[Block]:
    by_age, title = cost_tables(plan).by_age, "Claims and premiums by age"
    if not by_age:
        return []
    rows: list[Row] = []
    for coverage, lines in by_age.items():
        rows.append(heading(coverage))
        rows += [
            row(label, *values[SAMPLE_AGES - AGES[0]], style="detail") for label, values in lines.items()
        ]
    note = "Amounts are for one life in the coming year, before what the retiree pays."
    columns = [Column(label, DOLLARS, coverage) for coverage, lines in by_age.items() for label in lines]
    every = zip(AGES, *(values for lines in by_age.values() for values in lines.values()), strict=True)
    return [
        Exhibit(
            title,
            ["Age", *(Column(str(age), DOLLARS) for age in SAMPLE_AGES)],
            rows,
            [f"{note} The workbook has every age."],
            only="pdf",
        ),
        Exhibit(
            title,
            [Column("Age", YEAR), *columns],
            [row(*line) for line in every],
            [note],
            sheet="Claims by age",
            only="workbook",
        ),
    ]


def _trend(plan: HealthPlan) -> list[Block]:
    tables, title = cost_tables(plan), "Healthcare cost trend"
    lines = [
        (coverage, label, rates) for coverage, each in tables.trend.items() for label, rates in each.items()
    ]
    if not (last := max((last_change(rates) for *_, rates in lines), default=0)):
        return []
    columns = [
        Column("Year", YEAR),
        *(Column(capital(label) or "All", RATE, over) for over, label, _ in lines),
    ]
    note = "Each rate is the increase from that year to the next. The last one holds from then on."

    def rows(shown: list[int]) -> list[Row]:
        return [row(tables.years[at], *(rates[at] for *_, rates in lines)) for at in shown]

    every = list(range(last + 1))
    if len(every) <= MOST_YEARS:
        return [Exhibit(title, columns, rows(every), [note], sheet="Trend")]
    some = [at for at in every if at < 10 or tables.years[at] % 10 == 0 or at == last]
    return [
        Exhibit(title, columns, rows(some), [f"{note} The workbook has every year."], only="pdf"),
        Exhibit(title, columns, rows(every), [note], sheet="Trend", only="workbook"),
    ]
