"""A valuation's results as cells. Every other exhibit refers to these, so each figure stands once."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeVar

from valuation.engine.valuation import AT_MARKET, Valuation
from valuation.funding.valuation import FundingValuation
from valuation.gasb.vocabulary import Vocabulary, words_for
from valuation.report.cells import Cell, total
from valuation.report.exhibits import Column, Exhibit, row, total_row
from valuation.report.formats import COUNT

T = TypeVar("T")
STATUS_NAMES = {
    "active": "Active",
    "drop": "In DROP",
    "retired": "Retired",
    "disabled": "Disabled",
    "survivor": "Survivors",
    "deferred": "Deferred vested",
    "refund_due": "Due a refund",
}
_WITHOUT_PENSIONS = {"deferred": "Former members, vested", "refund_due": "Other former members"}
MEASURES = {
    "pvfb": Column("PVFB"),
    "pvfs": Column("Present value of future pay"),
    "ean_aal": Column("AAL", over="Entry age normal"),
    "ean_nc": Column("Normal cost", over="Entry age normal"),
    "puc_aal": Column("AAL (PBO)", over="Projected unit credit"),
    "puc_nc": Column("Normal cost", over="Projected unit credit"),
    "tuc_aal": Column("AAL (ABO)", over="Unit credit"),
    "tuc_nc": Column("Normal cost", over="Unit credit"),
    "vbo": Column("VBO"),
    "mvl": Column("MVL", over="At market"),
    "mv_delta_ab": Column("MVΔAB", over="At market"),
}
TOTALS = {"members": Column("Members", COUNT), "payroll": Column("Payroll"), **MEASURES}


@dataclass(frozen=True)
class Figures:
    """`aal` and `normal_cost` are the keys of the funding method's measures. Assets are blank without any."""

    by_status: Mapping[str, Mapping[str, Cell]]
    totals: Mapping[str, Cell]
    aal: str
    normal_cost: str
    market_value_of_assets: Cell
    actuarial_value_of_assets: Cell
    exhibit: Exhibit
    words: Vocabulary

    def measured(self, by_measure: Mapping[str, T]) -> dict[str, T]:
        """Less the market's measures, for a plan that does not take them."""
        return {key: each for key, each in by_measure.items() if key in self.totals or key not in AT_MARKET}

    def active(self, measure: str) -> Cell:
        return self.by_status["active"][measure] if "active" in self.by_status else Cell(0)

    def inactive(self, measure: str) -> Cell:
        return total(cells[measure] for status, cells in self.by_status.items() if status != "active")


def status_names(words: Vocabulary) -> dict[str, str]:
    return STATUS_NAMES if words.of_pensions else STATUS_NAMES | _WITHOUT_PENSIONS


def figures_of(valuation: Valuation, funding: FundingValuation | None) -> Figures:
    columns = {key: column for key, column in TOTALS.items() if valuation.totals[key] is not None}
    words = words_for(valuation.plan)
    costs = "Normal costs and MVΔAB" if valuation.market else "Normal costs"
    rows = {
        status: row(label, *(valuation.by_status[status][key] for key in columns))
        for status, label in status_names(words).items()
        if status in valuation.by_status
    }
    everyone = total_row("All members", rows.values())
    exhibit = Exhibit(
        "Results by status",
        ["Status", *columns.values()],
        [*rows.values(), everyone],
        notes=[f"{costs} include the members’ share and are valued at the valuation date."],
        only="workbook",
    )
    return Figures(
        {status: dict(zip(columns, line.figures, strict=True)) for status, line in rows.items()},
        {
            key: cell.checked(valuation.totals[key])
            for key, cell in zip(columns, everyone.figures, strict=True)
        },
        f"{valuation.method_prefix}_aal",
        f"{valuation.method_prefix}_nc",
        Cell(funding.assets.market_value if funding else None),
        Cell(funding.assets.actuarial_value if funding else None),
        exhibit,
        words,
    )
