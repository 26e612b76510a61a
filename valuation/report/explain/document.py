"""A member's record, working and results, which end in the columns of members.csv."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from valuation.engine.explain import ActiveWorking, PensionerWorking
from valuation.engine.valuation import AT_MARKET
from valuation.gasb.vocabulary import words_for
from valuation.model.plan import Plan
from valuation.model.words import long_date
from valuation.report.cells import Cell, choose, smallest, sum_product, ties, total
from valuation.report.document import Chapter, Document
from valuation.report.exhibits import Column, Exhibit, column, row
from valuation.report.explain.career import benefit_rows, benefits_exhibit, career, definitions_exhibit
from valuation.report.explain.cover import cover_exhibit
from valuation.report.formats import CENTS, CHANCE, DOLLARS, FACTOR, NUMBER, RATE, TEXT, YEAR, Format

_MEANINGS = {
    "pvfb": "Present value of future benefits",
    "pvfs": "Present value of future pay",
    "ean_aal": "Entry age liability: pvfb less future normal costs",
    "ean_nc": "Entry age normal cost",
    "puc_aal": "Projected unit credit liability",
    "puc_nc": "Projected unit credit normal cost",
    "tuc_aal": "Unit credit liability (ABO)",
    "tuc_nc": "Unit credit normal cost",
    "vbo": "Value on leaving today",
    "mvl": "Market value of the liability",
    "mv_delta_ab": "Market value of a year's accruals",
    "ean_rate": "Entry age normal cost, as a share of pay",
}


@dataclass(frozen=True)
class Sheets:
    """`main` is the working that a terminal shows, and `rest` what only the workbook has room for."""

    record: Exhibit
    main: list[Exhibit]
    rest: list[Exhibit]
    results: Exhibit

    def document(self, plan: Plan, member_id: str) -> Document:
        chapters = [Chapter("member", "Working", [self.record, self.results, *self.main, *self.rest])]
        return Document(f"Member {member_id}", plan.name, f"As of {long_date(plan.valuation_date)}", chapters)


def sheets(
    plan: Plan,
    record: Mapping[str, Any],
    working: ActiveWorking | PensionerWorking,
    valued: Mapping[str, float],
) -> Sheets:
    rate, weight = Cell(plan.economy.investment_return, RATE), Cell(record["weight"], NUMBER)
    inputs = [row(name, value) for name, value in record.items() if name != "weight"]
    inputs += [row("weight", weight), row(words_for(plan).rate.capitalize(), rate)]
    if isinstance(working, ActiveWorking):
        main, rest, figures = _active(working, rate)
    else:
        main, rest, figures = _pensioner(working, rate)
    costs = [cover_exhibit(each, isinstance(working, ActiveWorking)) for each in working.cover]
    main, rest = [*costs[:1], *main], [*costs[1:], *rest]
    results = []
    for name, meaning in _MEANINGS.items():
        if name in AT_MARKET and not plan.market.measured:
            continue
        figure, is_rate = figures.get(name, Cell(0.0)), name == "ean_rate"
        weighted, reported = (figure.shown(RATE) if is_rate else figure * weight), Cell(valued[name])
        check = ties(weighted, reported, 1e-8 if is_rate else 0.005)
        results.append(
            row(name, meaning, weighted, reported, check, format=Format("percent", 4) if is_rate else None)
        )
    columns = [
        Column("Column", TEXT),
        Column("Meaning", TEXT),
        Column("This working", CENTS),
        Column("members.csv", CENTS),
        Column("Check", TEXT),
    ]
    return Sheets(
        Exhibit("Census record", ["Field", Column("Value", TEXT)], inputs, sheet="Member"),
        main,
        rest,
        Exhibit("Results", columns, results, ["The working is for one member; these are times the weight."]),
    )


def _active(working: ActiveWorking, rate: Cell) -> tuple[list[Exhibit], list[Exhibit], dict[str, Cell]]:
    assumptions = working.assumptions
    ahead = career("Career from today", "Career", working.projected, assumptions, rate)
    replayed = career("Career replayed from entry", "Entry career", working.from_entry, assumptions, rate)
    prorated, lines = [], benefit_rows(working.projected.benefits, working.projected, ahead)
    for line, in_full in zip(lines, working.projected.benefits["in_full"], strict=True):
        shares = [
            _share_earned(ahead.years[0]["service"], line[0], year, working.most_service) for year in (0, 1)
        ]
        shares = [in_full + (1 - in_full) * share if in_full else share for share in shares]
        prorated.append(row(*line.cells, *(each for share in shares for each in (share, share * line[-1]))))
    projected = benefits_exhibit(
        "Projected benefits", "Benefits", prorated, ("Earned now", "Earned in a year")
    )
    at_entry = benefits_exhibit(
        "Benefits from entry",
        "Entry benefits",
        benefit_rows(working.from_entry.benefits, working.from_entry, replayed),
    )
    vested = benefits_exhibit(
        "Benefits on leaving today",
        "Leaving today",
        benefit_rows(working.leaving_today, working.projected, ahead),
    )
    accrued = [
        benefits_exhibit(
            f"Benefits accrued {when}{', at market' * at_market}",
            f"{'Market' if at_market else 'Accrued'} {when}",
            benefit_rows(walks[year].benefits, walks[year], ahead, year, assumed=not at_market),
        )
        for at_market, walks in enumerate((working.accrued, working.at_market))
        for year, when in enumerate(("now", "in a year"))
        if walks
    ]
    abo, abo_next, *at_market = (exhibit.rows[-1][-1] for exhibit in accrued)
    mvl, mvl_next = at_market or (Cell(None), Cell(None))
    pvfb, _, pbo, _, pbo_next = projected.rows[-1].cells[-5:]

    spread = "year_value" if assumptions.method.entry_age_cost == "level_dollar" else "pay_value"
    over = total(replayed.walked(spread))
    cost = choose(over, ">", 0, at_entry.rows[-1][-1] / over, 0.0)
    pay = ahead.years[0]["pay"]
    figures = {
        "pvfb": pvfb,
        "pvfs": total(ahead.walked("pay_value")),
        "ean_aal": pvfb - cost * total(ahead.walked(spread)),
        "ean_nc": cost * ahead.years[0][spread],
        "puc_aal": pbo,
        "puc_nc": pbo_next - pbo,
        "tuc_aal": abo,
        "tuc_nc": abo_next - abo,
        "vbo": vested.rows[-1][-1],
        "mvl": mvl,
        "mv_delta_ab": mvl_next - mvl,
        "ean_rate": cost if spread == "pay_value" else choose(pay, ">", 0, cost / pay, 0.0),
    }
    defined = (
        [definitions_exhibit(working.definitions, working.projected, ahead)] if working.definitions else []
    )
    return [ahead.exhibit, *defined, projected], [replayed.exhibit, at_entry, *accrued, vested], figures


def _share_earned(service: Cell, exit_year: Cell, year: int, most: float) -> Cell:
    """As projected unit credit prorates. Under a freeze, no more than `most` of the service counts."""
    earned, at_exit = service + year, service + exit_year
    if most < math.inf:
        earned, at_exit = smallest(earned, most), smallest(at_exit, most)
    return choose(exit_year, "<=", year, 1.0, earned / at_exit) if most else Cell(1.0)


def _pensioner(working: PensionerWorking, rate: Cell) -> tuple[list[Exhibit], list[Exhibit], dict[str, Cell]]:
    rows, alive, at_market = [], Cell(1.0), "market" in working.benefits
    for year in working.years.to_dict("records"):
        time, death = Cell(year["year"]), Cell(year.get("death"))
        assumed = [Cell(year["assumed_at_start"]), Cell(year["assumed_at_end"]), (1 + rate) ** -time]
        market = [Cell(year[f"market_{name}"]) for name in ("at_start", "at_end", "discount") if at_market]
        rows.append(row(time, year["age"], death, alive, *assumed, *market))
        alive = alive * (1 - death)
    values = [
        sum_product(column(rows, at), column(rows, at + 2))
        + sum_product(column(rows[:-1], at + 1), column(rows[1:], at + 2))
        for at in ((4, 7) if at_market else (4,))
    ]
    columns = [Column("Year", YEAR), Column("Age", YEAR), Column("Death", CHANCE), Column("Alive", CHANCE)]
    for basis in ("Assumed", "Market")[: len(values)]:
        columns += [
            Column("At start", CENTS, basis),
            Column("At end", CENTS, basis),
            Column("Discount", CHANCE, basis),
        ]
    rises = "trend" if working.cover else "increases"
    note = f"They include {rises} and any beneficiary's share. Those at a year's end take the next discount."
    return (
        [_prices(working.benefits), Exhibit("Payments", columns, rows, [note])],
        [],
        {
            **dict.fromkeys(("pvfb", "ean_aal", "puc_aal", "tuc_aal", "vbo"), values[0]),
            "mvl": values[1] if at_market else Cell(None),
        },
    )


def _prices(benefits: pd.DataFrame) -> Exhibit:
    rows, bases = [], [basis for basis in ("assumed", "market") if basis in benefits]
    for line in benefits.to_dict("records"):
        amount = Cell(line["amount"])
        annuities = [Cell(line[basis] / line["amount"]) for basis in bases]
        rows.append(
            row(line["benefit"], amount, *(each for price in annuities for each in (price, amount * price)))
        )
    columns = [Column("Benefit", TEXT), Column("Amount", DOLLARS)]
    for basis in map(str.capitalize, bases):
        columns += [Column("Annuity", FACTOR, basis), Column("Value", CENTS, basis)]
    return Exhibit("Benefits", columns, rows)
