"""Missing values are filled only by stated rules, and published grids become weighted records."""

from datetime import date

import pytest

from tests.census_files import TODAY, load, refusal

HEAD = "id,status,sex,birth_date,service,salary,weight\n"


def test_nothing_is_filled_without_a_rule(tmp_path):
    lines = refusal(tmp_path, HEAD + "1,active,,,,,\n").splitlines()
    assert {line.split(":")[0].split()[-1] for line in lines} == {"sex", "birth_date", "service", "salary"}


def test_a_rule_does_not_paper_over_a_wrong_value(tmp_path):
    assert '"lots" is not a number' in refusal(
        tmp_path, HEAD + "1,active,F,1980-01-15,5,lots,\n", fill={"salary": 1}
    )


def test_the_cells_average_pay(tmp_path):
    rows = [
        "1,active,F,1980-01-15,6,40000,3",
        "2,active,M,1978-01-15,9,60000,1",
        "3,active,F,1979-01-15,5,,1",  # Ages 45-49 and 5-9 years: (3 x 40,000 + 60,000) / 4.
        "4,active,F,1979-01-15,20,95000,1",
        "5,active,F,1979-01-15,12,,1",  # Alone in its cell; its age band has 275,000 / 5.
        "6,active,F,1990-01-15,1,25000,1",
        "7,active,F,1960-01-15,1,,1",  # Alone in its age band; all have 300,000 / 6.
    ]
    census = load(tmp_path, HEAD + "\n".join(rows) + "\n", fill={"salary": "cell_average"})
    assert census.numbers("salary")[[2, 4, 6]].tolist() == [45_000, 55_000, 50_000]
    assert [note.partition(" with the average of the same ")[::2] for note in census.notes] == [
        ("Missing salary was filled in 1 record", "status, group and five-year age and service cell."),
        ("Missing salary was filled in 1 record", "status, group and age band."),
        ("Missing salary was filled in 1 record", "status and group."),
    ]


def test_a_share_by_sex_does_not_depend_on_the_order(tmp_path):
    rows = [f"{at},active,,1980-01-15,5,1,1\n" for at in range(50)]
    fill = {"sex": {"female_share": 0.8}}
    forward, backward = (load(tmp_path, HEAD + "".join(order), fill=fill) for order in (rows, rows[::-1]))
    assert forward.records["sex"].value_counts().to_dict() == {"F": 40, "M": 10}
    assert forward.records["sex"].tolist() == backward.records["sex"].tolist()[::-1]
    assert forward.notes == ("Missing sex was filled in 50 records with a share of 80% female.",)


def test_a_weighted_record_is_split_by_sex(tmp_path):
    text = HEAD + "a,active,,1980-01-15,5,1,10\nb,active,M,1980-01-15,5,1,10\n"
    records = load(tmp_path, text, fill={"sex": {"female_share": 0.75}}).records
    assert records[["id", "sex", "weight"]].to_numpy().tolist() == [
        ["a-F", "F", 7.5],
        ["a-M", "M", 2.5],
        ["b", "M", 10],
    ]


def test_birth_dates_and_beneficiaries(tmp_path):
    text = "id,status,sex,birth_date,service,salary,benefit,survivor_share\n"
    text += "1,active,F,,12,1,,\n2,retired,F,,,,1,\n"
    text += "3,retired,M,1955-06-30,,,1,0.5\n4,retired,F,1955-06-30,,,1,1\n"
    fill = {
        "birth_date": {"entry_age": 30, "age": 72},
        "beneficiary_sex": "opposite",
        "beneficiary_birth_date": {"husband_older_by": 3},
    }
    census = load(tmp_path, text, fill=fill)
    assert census.ages(TODAY).tolist() == [42, 72, 70, 70]
    assert census.records["beneficiary_sex"].tolist()[2:] == ["F", "M"]
    assert census.dates("beneficiary_birth_date").tolist() == [
        None,
        None,
        date(1958, 6, 30),
        date(1952, 6, 30),
    ]
    assert len(census.notes) == 4


GRID = {"values": {"status": "active", "sex": "F"}}
OPEN_BANDS = {"ages": {"Under 25": 23}, "service": {"10+": 14}}
CELLS = [(23, 2.5, 10, 30_000), (42, 2.5, 20, 45_000), (42, 7.5, 1_030, 55_000), (42, 14, 5, 70_000)]
LONG = (
    "Age band,Service band,Count,Average pay\nUnder 25,0-4,10,30000\nUnder 25,5-9,0,0\n"
    '40-44,0-4,20,45000\n40-44,5-9,"1,030",55000\n40-44,10+,5,70000\n'
)


def cells_of(census):
    columns = (census.numbers(name) for name in ("service", "weight", "salary"))
    return list(zip(census.ages(TODAY), *columns, strict=True))


def test_a_grid_with_a_row_a_cell(tmp_path):
    assert cells_of(load(tmp_path, LONG + "Total,,1065,54600\n", grid=OPEN_BANDS, **GRID)) == CELLS


def test_a_grid_with_service_across_the_top(tmp_path):
    (tmp_path / "pay.csv").write_text("Age,0-4,5-9,10+\n40-44,45000,55000,70000\nUnder 25,30000,-,-\n")
    counts = "Active members\nAge,0-4,5-9,10+,Total\nUnder 25,10,-,,10\n"
    counts += '40-44,20,"1,030",5,1055\nTotal,30,1030,5,1065\n'
    assert cells_of(load(tmp_path, counts, grid=OPEN_BANDS | {"salary_file": "pay.csv"}, **GRID)) == CELLS


def test_a_grid_of_totals_in_thousands_with_bands_that_touch(tmp_path):
    census = load(
        tmp_path,
        "age,count,benefit\n60-65,4,100\n65-70,10,300\n",
        grid={"totals": ["benefit"]},
        multiply={"benefit": 1000},
        values={"status": "retired", "sex": "F"},
    )
    assert (census.ages(TODAY).tolist(), census.numbers("benefit").tolist()) == ([62, 67], [25_000, 30_000])


@pytest.mark.parametrize(
    ("text", "grid", "message"),
    [
        (LONG, {"service": {"10+": 14}}, 'under [census.grid.ages], "Under 25" = a number of years.'),
        (LONG + "Total,,1066,\n", OPEN_BANDS, "The total is 1066, and the cells add up to 1,065."),
        (LONG + "50-54,0-4,,60000\n", OPEN_BANDS, "The cell has an amount and no members."),
        ("Age,0-4,9-May\n40-44,1,2\n", {}, '"9-May" stands among the service bands, and is not one.'),
    ],
)
def test_a_wrong_grid(tmp_path, text, grid, message):
    (line,) = refusal(tmp_path, text, grid=grid, **GRID).splitlines()
    assert message in line
