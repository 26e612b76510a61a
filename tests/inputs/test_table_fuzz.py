"""Whatever is done to a table's cells, or asked of it in the plan file, gives a result or a clean refusal.

VALUATION_FUZZ_RUNS sets the number of files for each reader.
"""

import csv
import io
import os
import random
from contextlib import suppress
from datetime import date

import numpy as np
import pytest
from pydantic import ValidationError

from tests.census_files import TODAY, as_text, clean_rows
from valuation import InputError
from valuation.inputs.census.load import load_census
from valuation.inputs.census.within_year import questions_within
from valuation.inputs.employers import load_employers
from valuation.inputs.history.events import read_events
from valuation.inputs.published.many_plans import read_many_plans
from valuation.inputs.published.request import Request
from valuation.inputs.rate_tables import load_rates
from valuation.inputs.scenarios import read_scenarios
from valuation.inputs.source import Source
from valuation.model.assumptions.rates import RateFile
from valuation.model.members.mapping import CensusMapping, Thresholds
from valuation.model.study import EventFile

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
RUNS = int(os.environ.get("VALUATION_FUZZ_RUNS", "60"))
CELLS = (
    *(
        "",
        "",
        "",
        "0",
        "1",
        "-1",
        "0.5",
        "5%",
        "250",
        "45000",
        "1e308",
        "1e-320",
        "nan",
        "#N/A",
        "-",
        "{x}",
        "²",
    ),
    *(
        "any",
        "Thereafter",
        "Ultimate",
        "<0",
        "0-1",
        "1-2",
        "5+",
        "120+",
        "Under 30",
        "25-29",
        "55 (1)",
        "Total",
    ),
    *(
        "Age",
        "Service",
        "Age/YOS",
        "Service/Age",
        "Entry age",
        "Years to retirement",
        "Sex",
        "Rate",
        "Rate (%)",
    ),
    *("Male", "Females", "M", "Unisex", "per 1,000", "(in percent)", "($000s)", "Monthly", "per pay period"),
    *(
        "Count",
        "Average pay",
        "Total pay",
        "Monthly benefit",
        "Hourly pay",
        "Date of death",
        "Term date",
        "id",
    ),
    *("2024-01-01", "1/2/03", "9999-12-31", "Y", "Note: see the study, table 12", "Teachers", "class", "a"),
)
RATES = (
    ("sex,age,rate\nF,<25,0.1\nF,25-29,0.2\nM,20,5%\nM,30+,0.4", {}),
    ("Withdrawal by age and service\n,0,1-4,5+\n20,.1,.2,.3\n30,.1,,.3", {}),
    (
        "Per 100\n,General,,Teachers,\nAge,Male,Female,Male,Female\n54,1,2,3,4\n55,25,20,,",
        {"column": "Teachers"},
    ),
    ("class,service,age,rate\na,0,any,0.2\na,1+,20,0.1\n,,30,0.05\nb,0,20,0.3", {"where": {"class": "a"}}),
    ("Age,Male,Female,Age,Male,Female\n50,3%,1%,52,5,6\n51,4,2,,,", {}),
    (
        "Withdrawal\nService,Rate\n0,0.1\n1+,0.05\n\nDisability (%)\nAge,Rate\n30,0.2\n40,0.6",
        {"title": "Disability"},
    ),
    ("Age,50,51,52\nMales,0.03,0.04,0.05\nFemales,0.01,0.02,0.06", {}),
    ("age,rate\n50,0.1\n55,0.2\n60+,1", {}),
)
KEYS = (
    *({"between": rule} for rule in ("step", "linear", "geometric", {"age": "linear"})),
    *({"column": name} for name in ("Rate", "Male", "5+", ["General", "Male"], "%")),
    *({key: axis} for key in ("down", "across") for axis in ("age", "service", "entry_age")),
    *({"cells": cells} for cells in ("A1:C3", "B2:D9", "A6:B9", "Z9:Z9")),
    *(
        {"unit": "percent"},
        {"empty": 0.0},
        {"shift": {"service": -1}},
        {"unused": ["Age"]},
        {"multiplier": 2.0},
    ),
    *({"axes": {"service": "Age"}}, {"axes": {"sex": "class"}}, {"where": {"Age": [50, 51]}}),
    *({"columns": {"Male": {"service": "<5"}, "Female": {"age": 50, "sex": "F"}}}, {"columns": {"rate": {}}}),
    {"blend": [{"share": 0.4}, {"share": 0.6, "between": "linear"}]},
)
GRIDS = (
    "Age,,0-4,5+,Total\n25-29,Count,4,1,5\n,Average pay,45000,50000,\n30-39,Count,3,3,6\n,Average pay,46000,54000,",
    "age,service,count,Total salary\n25-29,0-4,3,120000\n30-39,5+,2,150000",
    "Age,0-4,5+\n25-29,4,1\n,45000,50000\n30-39,3,\n,46000,",
)


def mutated(text, chance):
    rows = list(csv.reader(io.StringIO(text)))
    for _ in range(chance.choice([1, 1, 2, 3, 6])):
        at = chance.choice([0, chance.randrange(len(rows)), chance.randrange(len(rows))])
        place, cell = chance.randrange(len(rows[at]) + 1), chance.choice(CELLS)
        match chance.randrange(11):
            case 0:
                rows.insert(at, [""] * place + [cell])
            case 1:
                rows.insert(chance.randrange(len(rows)), list(rows[at]))
            case 2 if len(rows) > 1:
                del rows[at]
            case 3:
                rows = [row[:place] + row[place + 1 :] for row in rows]
            case 4:
                rows = [[*row[:place], chance.choice([cell, *CELLS[:9]]), *row[place:]] for row in rows]
            case 5:
                width = max(map(len, rows))
                rows = [
                    [row[each] if each < len(row) else "" for row in rows] for each in range(width)
                ] or rows
            case 6:
                rows = [[*row, chance.choice(CELLS) if number else cell] for number, row in enumerate(rows)]
            case _:
                rows[at][place : place + 1] = [cell]
    written = io.StringIO()
    csv.writer(written, delimiter=chance.choice(",,,;\t")).writerows(rows)
    return written.getvalue()


def rates(write, source, chance):
    text, entry = chance.choice(RATES)
    for keys in chance.sample(KEYS, chance.choice([0, 0, 1, 2])):
        entry = entry | keys
    high = chance.choice([1, 1, 0.5, 1e15])
    with suppress(ValidationError):
        table = load_rates(RateFile(file=write(text), **entry), source, low=0, high=high)
        assert 0 <= np.nanmin(table.values) <= np.nanmax(table.values) <= high
        assert table.values.ndim == len(table.axes) == len(table.first)


def sound(census):
    assert census.records["id"].is_unique
    assert census.records[["id", "status", "sex", "birth_date", "weight"]].notna().all(axis=None)
    assert (census.numbers("salary")[census.has_status("active")] >= 0).all()
    assert not np.isinf(census.records.select_dtypes(float)).any(axis=None)
    assert all(each.wording(each.places[0]) for each in questions_within(census, TODAY, Thresholds()))


def census(write, source, chance):
    sound(load_census(write(as_text(clean_rows()[::40])), source))


def census_grid(write, source, chance):
    grid = {"service": {"5+": 9.0}, "totals": chance.choice([[], [], ["salary"]])}
    text = chance.choice([*GRIDS, "Age,0-4,5+\n25-29,4,1\n30-39,3,"])
    if text not in GRIDS:
        grid["salary_file"] = write("Pay\nAge,0-4,5+\n25-29,45000,50000\n30-39,46000,", "pay.csv")
    sound(
        load_census(
            CensusMapping(file=write(text), grid=grid, values={"status": "active", "sex": "F"}), source
        )
    )


def employers(write, source, chance):
    load_employers(write("Employer,Contributions ($000s),basis\nAsh,15.5,1\nElm,220,3"), source)


def scenarios(write, source, chance):
    texts = (
        "scenario,year,Return (%)\na,1,7.5\na,2,-3\nb,1,0.5\nb,2,12",
        "year,low,high\n1,0.01,0.1\n2,0.02,0.2",
    )
    read_scenarios(source.path(write(chance.choice(texts))), 2, TODAY)


def events(write, source, chance):
    text = "id,date,event,sex,dob,Monthly amount\n1,2019-07-25,hire,M,1970-11-30,5100\n1,2024-06-28,death,,,"
    read_events(EventFile(file=write(text)), source, alone=True)


def published(write, source, chance):
    name = write(
        "In millions\nname,aal,Active AAL ($000s),Discount rate\nAsh,1900,800000,7%\nElm,2500,900000,7.25%"
    )
    curves = {"market.treasury": 0.04, "market.tips": 0.02}
    read_many_plans(
        Source(source.path(name)), Request({"cola": 0.0, "retirement_age": 60}, date(2025, 6, 30), curves)
    )


@pytest.mark.parametrize("reader", [rates, census, census_grid, employers, scenarios, events, published])
def test_a_result_or_a_clean_refusal(tmp_path, reader):
    source, read = Source(tmp_path / "plan.toml", TODAY), 0
    runs = RUNS * (4 if reader is rates else 1)
    for seed in range(runs):
        chance = random.Random(seed)

        def write(text, name="t.csv", chance=chance):
            (tmp_path / name).write_text(mutated(text, chance), encoding="utf-8")
            return name

        problems = []
        try:
            reader(write, source, chance)
            read += 1
        except InputError as error:
            problems = error.problems
        except Exception as error:
            error.add_note(f"Seed {seed}:\n{(tmp_path / 't.csv').read_text('utf-8')}")
            raise
        assert all(each.fault.endswith(".") and each.cure for each in problems), (seed, problems)
    assert 0 < read < runs
