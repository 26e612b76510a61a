"""Governments that pay on employers' behalf, and the record of contributions behind the discount rate."""

import pytest
from pytest import approx

import valuation
from tests.funding.years import (
    FIRST,
    a_year_on,
    chapters,
    failed_checks,
    first_census,
    report_text,
    run_year,
    two_years,
    write_year,
)
from tests.outputs import assert_recalculates
from valuation.api.outputs import write_outputs
from valuation.report.document import Document

GASB = {"gasb": {"municipal_rate": 0.035}}
HEAD = "Employer,Contributions,Nonemployer,On behalf\n"


def second_year(root, table=None):
    """Employers pay 120,000 and the state 80,000."""
    first = run_year(root, FIRST, first_census(), GASB)
    census, assets = a_year_on(first, first_census(), earned=0.0, paid=200_000)
    assets["assets"]["year"] |= {"employer_contributions": 120_000, "nonemployer_contributions": 80_000}
    (root / "employers.csv").write_text(HEAD + (table or ""))
    employers = {"gasb": {"employers": "../employers.csv"}} if table else {}
    return write_year(root, FIRST + 1, census, GASB, assets, employers)


def exhibit(result, sheet):
    blocks = chapters(result)["gasb"].blocks
    (found,) = (block for block in blocks if getattr(block, "sheet", None) == sheet)
    return {line[0].value: [cell.value for cell in line.figures] for line in found.rows}


@pytest.mark.parametrize(
    ("on_behalf", "borne"),
    [(("", ""), (0.3, 0.1)), (("20000", "60000"), (0.1, 0.3))],
    ids=["pro rata", "stated"],
)
def test_the_states_share_is_each_employers_expense_and_revenue(tmp_path, on_behalf, borne):
    table = "Town,90000,no,{}\nPort,30000,,{}\nState,80000,yes,\n".format(*on_behalf)
    result = valuation.value(second_year(tmp_path, table))
    npl, expense = result.gasb["npl"], result.gasb["pension_expense"]
    *employers, state = result.gasb["employers"]
    keys = ("npl", "pension_expense", "nonemployer_npl", "nonemployer_expense", "revenue")
    entries = exhibit(result, "Employer entries")
    for row, own, its in zip(employers, (0.45, 0.15), borne, strict=True):
        expected = [own * npl, own * expense, its * npl, its * expense, its * expense]
        assert [row[key] for key in keys] == approx(expected)
        debit, *_, credit, balance = entries[row["name"]]
        assert [debit, credit, balance] == approx([(own + its) * expense, -its * expense, 0], abs=1e-4)
    assert [state[key] for key in keys] == approx([0.4 * npl, 0.4 * expense, 0, 0, 0])
    assert exhibit(result, "Special funding")["Total"][1:] == approx(
        [0.6 * npl, 0.4 * npl, npl, 0.4 * expense]
    )
    assert failed_checks(result) == []


def test_a_state_that_takes_no_share_gives_revenue_of_what_it_paid(tmp_path):
    result = valuation.value(second_year(tmp_path, "Town,90000,,\nPort,30000,,\n"))
    rows = result.gasb["employers"]
    assert [(row["share"], row["revenue"]) for row in rows] == [(0.75, 60_000), (0.25, 20_000)]
    assert failed_checks(result) == []

    single = valuation.value(second_year(tmp_path))
    entry = exhibit(single, "Journal entry")
    assert entry["Revenue: paid on employers’ behalf"][1] == 80_000
    assert entry["Contributions paid in the fiscal year"][1] == 120_000
    assert single.gasb["pension_expense"] == approx(result.gasb["pension_expense"])
    assert failed_checks(single) == []


def test_the_workbook_recalculates_with_special_funding(tmp_path):
    result = valuation.value(second_year(tmp_path, "Town,90000,,\nPort,30000,,\nState,50000,yes,\n"))
    document = Document("Report", "Small Town", "", list(chapters(result).values()))
    write_outputs(tmp_path, {"book.xlsx": lambda: document})
    assert_recalculates(tmp_path / "book.xlsx", tmp_path)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("Town,120000,,\nState,80000,,\n", "They paid 200,000 in all.*mark a government"),
        ("Town,120000,,\nState,90000,yes,\n", r"Nonemployers paid 90,000, but \[assets.year\] shows 80,000"),
        (
            "Town,120000,,70000\nState,80000,yes,\n",
            "sum to 70,000, but the rows marked nonemployer paid 80,000",
        ),
        ("Town,120000,,\nState,80000,yes,80000\n", "A nonemployer has nonemployer_contributions"),
        ("Town,0,,\nState,80000,yes,\n", "Nothing says on whose behalf"),
        ("Town,120000,,\nState,80000,perhaps,\n", "row 3.*perhaps"),
    ],
)
def test_refusals(tmp_path, table, message):
    with pytest.raises(valuation.InputError, match=message):
        valuation.load_plan(second_year(tmp_path, table))


@pytest.mark.parametrize(
    ("paid", "counted_on", "flagged"), [(0.8, 1, True), (0.8, 0.8, False), (1, 1, False)]
)
def test_a_discount_rate_that_counts_on_more_than_was_paid_is_flagged(tmp_path, paid, counted_on, flagged):
    _, second = two_years(tmp_path, GASB, {"gasb": {"share_paid": counted_on}}, share_paid=paid)
    text = report_text(second)
    assert f"Last year employers paid {paid:.1%} of the determined contribution" in text
    assert ("Contributions have fallen short" in text) == flagged
