import numpy as np
import pytest

from valuation.model.words import percent
from valuation.report.cells import Cell, sum_product, ties, total
from valuation.report.exhibits import Column, Exhibit, heading, row, total_row
from valuation.report.formats import COUNT, DOLLARS, MONEY, PERCENT, RATE
from valuation.report.render.layout import lay_out


def test_a_cell_takes_its_value_from_its_operands():
    assert ((1 + Cell(0.25)) ** -2 * np.float64(100) - 4).value == pytest.approx(60)
    assert sum_product([1, 2, None], [10, 100, 1000]).value == 210
    assert [ties(5, 5.5).value, ties(5, 7).value] == ["OK", "Differs"]


def test_what_cannot_be_worked_out_is_blank():
    assert [(Cell(1) / 0).value, (Cell(1) / 0 + 1).value, (Cell(np.nan) * 2).value] == [None] * 3
    assert (Cell(-8) ** 0.5).value is None
    assert total([Cell(1) / 0, 2]).value == 2


def test_a_formula_that_disagrees_with_the_calculation_is_caught():
    assert total([1, 2]).checked(3).value == 3
    with pytest.raises(ArithmeticError):
        total([1, 2]).checked(3.02)


def test_a_total_passes_over_headings_text_and_skipped_columns():
    rows = [heading("A"), row("one", 1, "x", 10), row("two", 2, "y", 20)]
    assert [each.value for each in total_row("Total", rows, skip=[3]).cells] == ["Total", 3, "", ""]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (MONEY(1_236_000_000), "$1.24 billion"),
        (MONEY(999_990_000), "$1.00 billion"),
        (MONEY(np.float64(-86_540_000)), "−$86.5 million"),
        (MONEY(np.int64(52_300)), "$52,300"),
        (RATE(-0.00001), "0.00%"),
        (PERCENT(None), "–"),
        (percent(0.02125), "2.125%"),
        (percent(0.07), "7%"),
    ],
)
def test_figures_in_sentences(text, expected):
    assert text == expected


def test_a_table_states_its_unit_and_leaves_amounts_per_member_alone():
    columns = ["", "AAL", Column("Members", COUNT), Column("Average", DOLLARS)]
    table = lay_out(Exhibit("T", columns, [row("a", 2.5e9, 1200, 61_000), row("b", -1_400, 3, 20)]))
    assert table.subtitle == "Dollars in thousands, except per member"
    assert [[entry.text for entry in entries] for _, entries in table.rows] == [
        ["a", "2,500,000", "1,200", "61,000"],
        ["b", "(1)", "3", "20"],
    ]
