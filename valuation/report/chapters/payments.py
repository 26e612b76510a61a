"""Expected benefit payments, and a sheet that discounts them to the liabilities."""

import numpy as np

from valuation.engine.by_cover import by_cover
from valuation.engine.projection import ACCRUED, PROJECTED
from valuation.engine.valuation import Valuation
from valuation.gasb.vocabulary import words_for
from valuation.model.fiscal_year import fiscal_year
from valuation.report.cells import Cell, given, sum_product, total
from valuation.report.charts import Areas
from valuation.report.document import Chapter
from valuation.report.exhibits import Column, Exhibit, Row, heading, row
from valuation.report.figures import Figures
from valuation.report.formats import CHANCE, MONEY, RATE, YEAR

STREAMS = {
    "projected": ("All future benefits", "pvfb"),
    "accrued": ("Earned so far", "tuc_aal"),
    "accrued_market": ("Earned so far, at break-even inflation", "mvl"),
}
IMPLICIT = "implicit_subsidy"
YEARS_CHARTED = 80


def payments_chapter(valuation: Valuation, figures: Figures) -> Chapter:
    flows, day = valuation.cash_flows, valuation.plan.valuation_date
    ending = fiscal_year(day, 1) + np.arange(len(flows))
    paid = flows["projected"].to_numpy()
    peak = int(paid.argmax())
    course = f"to peak at {MONEY(paid[peak])} in {ending[peak]}" if peak else "never more after that"
    return Chapter(
        "payments",
        "Expected benefit payments",
        [
            f"Payments to today’s members are expected to be {MONEY(paid[0])} in the coming year and "
            f"{course}. Each liability in this report is the present value of payments like these. The "
            "workbook has every year, and discounts them at any rate.",
            _chart(valuation, ending),
            _by_period(valuation, ending),
            _discounted(valuation, figures, ending),
        ],
    )


def _streams(valuation: Valuation) -> dict[str, tuple[str, str]]:
    return {name: each for name, each in STREAMS.items() if valuation.totals[each[1]] is not None}


def _has_implicit(valuation: Valuation) -> bool:
    return IMPLICIT in valuation.cash_flows and bool(valuation.cash_flows[IMPLICIT].any())


def _values(valuation: Valuation) -> str:
    return "PVFB, ABO and MVL" if valuation.market else "PVFB and ABO"


def _chart(valuation: Valuation, ending: np.ndarray) -> Areas:
    payments, years = valuation.assumed.payments, min(len(ending), YEARS_CHARTED)
    earned = payments(ACCRUED, "active")
    layers = {
        words_for(valuation.plan).inactives: payments(ACCRUED, "inactive"),
        "Actives: earned so far": earned,
        "Actives: yet to be earned": payments(PROJECTED, "active") - earned,
    }
    return Areas(
        "Expected payments to today’s members",
        ending[:years],
        {label: layer.total[:years] for label, layer in layers.items() if layer.total.any()},
        x_label="Plan year ending in",
        height=3.1,
    )


def _by_period(valuation: Valuation, ending: np.ndarray) -> Exhibit:
    flows, totals, streams = valuation.cash_flows, valuation.totals, _streams(valuation)
    values = [totals[key] for _, key in streams.values()]
    if _has_implicit(valuation):
        (first, *others), splits = streams.items(), by_cover(valuation) or {}
        streams = dict([first, (IMPLICIT, ("Of which the implicit subsidy", "pvfb")), *others])
        values.insert(1, splits["by_subsidy"]["implicit"]["pvfb"])
    starts = [start for start in (*range(5), 5, 10, 20, 30, 40, 50) if start < len(flows)]
    rows = []
    for start, end in zip(starts, [*starts[1:], len(flows)], strict=True):
        if start == 50:
            label = f"{ending[start]} and later"
        else:
            label = f"{ending[start]} to {ending[end - 1]}" if end > start + 1 else f"{ending[start]}"
        rows.append(row(label, *flows[list(streams)][start:end].sum()))
    return Exhibit(
        "Expected payments by period",
        ["Plan year ending in", *(title for title, _ in streams.values())],
        [
            *rows,
            row("All years", *flows[list(streams)].sum(), style="subtotal"),
            row(
                f"Present value: {_values(valuation)}",
                *values,
                style="total",
            ),
        ],
        only="pdf",
    )


def _discounted(valuation: Valuation, figures: Figures, ending: np.ndarray) -> Exhibit:
    flows = valuation.cash_flows
    rate, shift = given(valuation.plan.economy.investment_return, RATE), given(0.0, RATE)
    times = [Cell(time) for time in range(len(flows) + 1)]
    zeros = [Cell(zero) for zero in valuation.plan.market.zero_rate(np.arange(len(times)))]
    flat = [(1 + rate) ** -time for time in times]
    on_curve = [(1 + zero + shift) ** -time for zero, time in zip(zeros, times, strict=True)]

    columns: list[Column | str] = ["Plan year ending in", Column("Years from now, at its start", YEAR)]
    by_year: list[list[Cell]] = [times]
    sums: list[list[Cell | str]] = [[""], [""], [""]]
    for stream, (title, measure) in _streams(valuation).items():
        at_end = [*map(Cell, flows[f"{stream}_at_end"]), Cell(0)]
        at_start = [*map(Cell, flows[stream] - flows[f"{stream}_at_end"]), Cell(0)]
        discount = on_curve if measure == "mvl" else flat
        value = sum_product(at_start, discount) + sum_product(at_end[:-1], discount[1:])
        value, reported = value.checked(valuation.totals[measure], within=1), figures.totals[measure]
        columns += [Column(head, over=title) for head in ("Paid in the year", "At its start", "At its end")]
        by_year += [[total(parts) for parts in zip(at_start, at_end, strict=True)], at_start, at_end]
        for line, figure in zip(sums, (value, reported, value - reported), strict=True):
            line += [figure, "", ""]
    columns += [Column("Discount factor", CHANCE, "At the rate")]
    by_year.append(flat)
    inputs = [row("Discount rate", rate)]
    if valuation.market:
        columns += [
            Column("Zero rate", RATE, "On the Treasury curve"),
            Column("Discount factor", CHANCE, "On the Treasury curve"),
        ]
        by_year += [zeros, on_curve]
        inputs.append(row("Shift in the Treasury curve", shift))
    if _has_implicit(valuation):
        columns.append(Column("Implicit subsidy, of all future benefits"))
        by_year.append([*map(Cell, flows[IMPLICIT]), Cell(0)])
    labels = [Cell(year, YEAR) for year in (*ending, ending[-1] + 1)]
    rows: list[Row] = [
        *inputs,
        row("Present value", *sums[0], style="total"),
        row(f"As reported: {_values(valuation)}", *sums[1]),
        row("Difference", *sums[2]),
        heading("By year"),
        *(row(*line) for line in zip(labels, *by_year, strict=True)),
    ]
    changeable = "the discount rate or the shift" if valuation.market else "the discount rate"
    subtitle = f"Change {changeable}, and the present values follow. The payments stay as they are."
    return Exhibit(
        "Expected payments and their present value", columns, rows, (), subtitle, "Payments", "workbook"
    )
