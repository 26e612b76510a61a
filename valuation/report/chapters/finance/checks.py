"""The workbook's sheet of figures that must agree."""

from dataclasses import dataclass, field

from valuation.report.cells import Cell, cell, choose, ties, total
from valuation.report.exhibits import Column, Exhibit, row
from valuation.report.formats import COUNT, TEXT


@dataclass(frozen=True)
class Checks:
    pairs: list[tuple[str, Cell, Cell, float]] = field(default_factory=list)

    def add(self, label: str, worked: Cell, expected: Cell | float, within: float = 10.0) -> None:
        self.pairs.append((label, worked, cell(expected), within))

    def exhibit(self) -> Exhibit:
        rows = []
        for label, worked, expected, within in self.pairs:
            rows.append(row(label, worked, expected, worked - expected, ties(worked, expected, within)))
        differing = total(
            choose(abs(line[3]), "<=", pair[3], 0, 1) for line, pair in zip(rows, self.pairs, strict=True)
        )
        return Exhibit(
            "Checks",
            ["Check", "This figure", "Should equal", "Difference", Column("Result", TEXT)],
            [*rows, row("Checks that differ", "", "", differing.shown(COUNT), style="total")],
            notes=[
                "The figures are worked out by this workbook’s formulas. A check reads OK if they agree to "
                "within the rounding of amounts given in whole dollars."
            ],
            sheet="Checks",
            only="workbook",
        )
