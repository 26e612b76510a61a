"""A unit is honoured wherever a table states it, and only where it does."""

import pytest

from valuation.inputs.tables import read_table
from valuation.inputs.tables.unit_words import without_units
from valuation.inputs.tables.units import MONEY, RATE, YEARLY_MONEY, YEARS, figures, figures_of
from valuation.model.warnings.channel import collecting


def read(path, measure=RATE, at=1, **options):
    with collecting() as warnings:
        table = read_table(path, {"age": (), "id": ()})
        values = figures(table, table.headers[at], measure, **options).values
        table.refuse_if_any()
    return values.tolist(), [warning.code for warning in warnings]


def from_text(folder, text, *args, **options):
    (folder / "t.csv").write_text(text, encoding="utf-8")
    return read(folder / "t.csv", *args, **options)


def from_sheet(folder, numbers, *args, name="Sheet1", shown="General", title="", **options):
    import xlsxwriter

    with xlsxwriter.Workbook(folder / "t.xlsx") as book:
        sheet = book.add_worksheet(name)
        sheet.write_row(0, 0, [title])
        sheet.write_row(1, 0, ["Age", "Figure"])
        sheet.write_column(2, 0, [30, 40])
        sheet.write_column(2, 1, numbers, book.add_format({"num_format": shown}))
    return read(folder / "t.xlsx", *args, **options)


PLACES = {
    "header": 'Age,"Rate ({})"\n30,0.2\n40,0.5\n',
    "header without quotes": "Age,Rate {}\n30,0.2\n40,0.5\n",
    "title": "Rates of disability ({}),\nAge,Rate\n30,0.2\n40,0.5\n",
    "subtitle": "Table 4\nDisability\n({})\n\nAge,Rate\n30,0.2\n40,0.5\n",
    "banner": ',"{}"\nAge,Rate\n30,0.2\n40,0.5\n',
    "row of units": 'Age,Rate\n(years),"({})"\n30,0.2\n40,0.5\n',
    "footnote": "Age,Rate\n30,0.2\n40,0.5\n\nNote: rates are {}, from the study, table 12.\n",
    "bare footnote": 'Age,Rate\n30,0.2\n40,0.5\n"({})"\n',
    "first row": 'Age,Rate\n30,"0.2 {}"\n40,0.5\n',
}


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize(
    ("words", "factor"),
    [
        ("in percent", 1e-2),
        ("per 100", 1e-2),
        ("per 1,000", 1e-3),
        ("per thousand lives", 1e-3),
        ("per 10000", 1e-4),
        ("per 100,000", 1e-5),
        ("in basis points", 1e-4),
    ],
)
def test_a_ratio_in_any_place(tmp_path, place, words, factor):
    assert from_text(tmp_path, PLACES[place].format(words)) == (
        pytest.approx([0.2 * factor, 0.5 * factor]),
        [],
    )


@pytest.mark.parametrize(
    ("header", "measure", "factor"),
    [
        ("Rate %", RATE, 1e-2),
        ("rate_pct", RATE, 1e-2),
        ("Tier 2 %", RATE, 1e-2),
        ("rate_per_1000", RATE, 1e-3),
        ("1000qx", RATE, 1e-3),
        ("Rate x 1000", RATE, 1e-3),
        ("Rate (‰)", RATE, 1e-3),
        ("50% joint", RATE, 1),
        ("95th percentile", RATE, 1),
        ("Pay ($000s)", MONEY, 1e3),
        ("Pay (000)", MONEY, 1e3),
        ("Pay ($ millions)", MONEY, 1e6),
        ("Pay in cents", MONEY, 1e-2),
        ("Pay over $50,000", MONEY, 1),
        ("MonthlyPay", YEARLY_MONEY, 12),
        ("Bi-weekly pay", YEARLY_MONEY, 26),
        ("Semi-monthly pay", YEARLY_MONEY, 24),
        ("Pay/wk", YEARLY_MONEY, 52),
        ("Pay per month ($K)", YEARLY_MONEY, 12_000),
        ("Annualized monthly pay", YEARLY_MONEY, 1),
        ("Pension (paid monthly)", YEARLY_MONEY, 1),
        ("Service (months)", YEARS, 1 / 12),
    ],
)
def test_headers(tmp_path, header, measure, factor):
    assert from_text(tmp_path, f'Age,"{header}"\n30,3\n', measure) == ([pytest.approx(3 * factor)], [])


@pytest.mark.parametrize(
    "line",
    [
        "Rates are 80% of the prior study's",
        "Note: 75 percent of disabilities are duty related.",
        "Note: ten percent is added in the first year, or 50 basis points if more.",
        "Note: the percent married is not shown here.",
        "Note: rates are fractions, not percentages.",
        "Source: Pub-2010 and RP-2000, shown to four decimal places.",
    ],
)
def test_words_that_state_no_unit(tmp_path, line):
    assert from_text(tmp_path, f"Age,Rate\n30,0.2\n{line}\n") == ([0.2], [])


@pytest.mark.parametrize(
    ("title", "pay", "pension"),
    [
        ("Members ($ in thousands)", 1000, 1000),
        ("Monthly benefits of members", 1, 12),
        ("Pay and benefits are monthly", 12, 12),
        ("Pay is weekly and benefits are monthly", 52, 12),
        ("Amounts in thousands except benefits", 1000, 1),
        ("Monthly payroll extract", 1, 1),
        ("Benefits are paid monthly", 1, 1),
    ],
)
def test_a_title_speaks_of_the_columns_that_it_names(tmp_path, title, pay, pension):
    text = f"{title}\nid,Salary,Allowance\n1,1,1\n"
    assert from_text(tmp_path, text, YEARLY_MONEY, 1, subject="pay") == ([pay], [])
    assert from_text(tmp_path, text, YEARLY_MONEY, 2, subject="pension") == ([pension], [])


def test_a_title_with_a_unit_for_each_column(tmp_path):
    text = "Withdrawal in percent; disability per 1000\nAge,Withdrawal,Disability\n30,5,5\n"
    assert [from_text(tmp_path, text, RATE, at) for at in (1, 2)] == [([0.05], []), ([0.005], [])]


@pytest.mark.parametrize(
    ("options", "numbers", "measure", "expected"),
    [
        ({"shown": '0.00"%"'}, [0.2, 0.5], RATE, [0.002, 0.005]),
        ({"shown": r"0.00\%"}, [0.2, 0.5], RATE, [0.002, 0.005]),
        ({"shown": "0.00%", "title": "In percent"}, [0.2, 0.5], RATE, [0.2, 0.5]),
        ({"shown": '0" bp"'}, [20, 50], RATE, [0.002, 0.005]),
        ({"name": "Disability (per 1000)"}, [2, 5], RATE, [0.002, 0.005]),
        ({"shown": '"$"0.0"K"'}, [2, 5], MONEY, [2000, 5000]),
        ({"shown": "#,##0,", "title": "In thousands"}, [2000, 5000], MONEY, [2000, 5000]),
        ({"shown": "#,##0", "title": "In thousands"}, [2, 5], MONEY, [2000, 5000]),
    ],
)
def test_workbooks(tmp_path, options, numbers, measure, expected):
    assert from_sheet(tmp_path, numbers, measure, **options) == (pytest.approx(expected), [])


@pytest.mark.parametrize(
    ("cells", "expected", "warns"),
    [
        ("0.02% 0.05 0.12", [0.0002, 0.0005, 0.0012], False),
        ("0.00% 0.05 0.12", [0, 0.0005, 0.0012], False),
        ("15% 12 100%", [0.15, 0.12, 1], False),
        ("15% 0.12 0.1", [0.15, 0.12, 0.1], False),
        ("5% 8% 1", [0.05, 0.08, 1], False),
        ("0.1% 0.12% 0.15 0.2% 0.3%", [0.001, 0.0012, 0.0015, 0.002, 0.003], True),
    ],
)
def test_bare_figures_among_percentages_run_on_from_them(tmp_path, cells, expected, warns):
    text = "Age,Rate\n" + "".join(f"{age},{cell}\n" for age, cell in enumerate(cells.split(), 30))
    assert from_text(tmp_path, text) == (pytest.approx(expected), ["unit_conflict"] * warns)


@pytest.mark.parametrize(
    ("text", "expected"),
    [("Rates in percent\nAge,Rate per 1000\n30,2\n", 0.002), ("Age,Rate per 1000\n30,2%\n", 0.02)],
)
def test_the_nearer_of_two_units_is_taken_with_a_warning(tmp_path, text, expected):
    assert from_text(tmp_path, text) == ([expected], ["unit_conflict"])


def test_a_unit_that_the_figures_do_not_fit_is_set_aside(tmp_path):
    text = "In thousands\nid,Pay\n1,52000\n"
    assert from_text(tmp_path, text, MONEY, usual=(1e3, 4e5)) == ([52_000], ["unit_conflict"])


def test_hours_in_a_year_are_an_assumption(tmp_path):
    assert from_text(tmp_path, "id,Hourly pay\n1,25\n", YEARLY_MONEY) == ([52_000], ["unit_assumed"])


def test_a_sign_in_the_first_cell_holds_for_the_columns_beside_it(tmp_path):
    (tmp_path / "t.csv").write_text("Age,Male,Female\n30,0.2%,0.1\n40,0.4,0.3\n")
    columns = figures_of(read_table(tmp_path / "t.csv"), ["Male", "Female"], RATE)
    assert [each.values.tolist() for each in columns] == [[0.002, 0.004], [0.001, 0.003]]


@pytest.mark.parametrize("header", ["Monthly Benefit", "Benefit ($000s, monthly)", "benefit_in_thousands"])
def test_what_a_header_names(header):
    assert without_units(header) == "benefit"
