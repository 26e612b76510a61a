"""Employers, scenarios, events and published figures are read in the units that their files state."""

from datetime import date

import pytest

from valuation.inputs.employers import load_employers
from valuation.inputs.history.events import read_events
from valuation.inputs.published.many_plans import read_many_plans
from valuation.inputs.published.request import Request
from valuation.inputs.scenarios import read_scenarios
from valuation.inputs.source import Source
from valuation.model.study import EventFile
from valuation.model.warnings.channel import collecting


@pytest.fixture
def reading(tmp_path):
    def read(text, reader):
        (tmp_path / "t.csv").write_text(text, encoding="utf-8")
        with collecting() as warnings:
            found = reader(Source(tmp_path / "t.csv", date(2025, 6, 30)))
        return found, [each.code for each in warnings]

    return read


@pytest.mark.parametrize(
    ("text", "warnings"),
    [
        ("Employer,Contributions ($000s)\nCity,1.5\n", []),
        (
            "Schedule of employers (dollars in thousands)\nEmployer No.,Employer,Contributions\n7,City,1.5\n",
            [],
        ),
        ("Employer,Contributions,State share\nCity,1500,20\n", ["column_unread"]),
        ("Employer,Contributions ($000s),Subsequent contributions\nCity,1.5,20\n", ["unit_conflict"]),
    ],
)
def test_employers(reading, text, warnings):
    def contributions(source):
        (employers,) = vars(load_employers("t.csv", source)).values()
        return employers[0].contributions

    assert reading(text, contributions) == (1500, warnings)


@pytest.mark.parametrize(
    ("text", "warnings"),
    [
        ("year,Return (percent)\n1,0.8\n2,-0.6\n", []),
        ("Returns in basis points\nyear,low\n1,80\n2,-60\n", []),
        ("scenario,Year 1 (%),Year 2 (%)\na,0.8,-0.6\n", []),
        ("year,Return (%)\n1,0.008\n2,-0.006\n", ["unit_conflict"]),
        ("year,low,\n1,0.008,0.1\n2,-0.006,0.2\n", ["column_unread"]),
    ],
)
def test_scenarios(reading, text, warnings):
    def returns(source):
        return next(iter(vars(read_scenarios(source.file, 2, None)).values())).ravel().tolist()

    assert reading(text, returns) == (pytest.approx([0.008, -0.006]), warnings)


def test_events(reading):
    def first(source):
        return read_events(EventFile(file="t.csv"), source, alone=True).loc[0, ["amount", "service"]].tolist()

    header, row = "id,date,event,sex,birth_date,", "\n1,2020-01-01,hire,F,1980-01-01,4000,18\n"
    assert reading(f"{header}Monthly amount,Service (months){row}", first) == ([48_000, 1.5], [])
    assert reading(f"{header}Base pay,service{row}", first)[1] == ["column_unread"]


@pytest.mark.parametrize(
    ("text", "stated", "warnings"),
    [
        ("Dollars in millions\nname,aal,mva,Discount rate (percent)\nA,900,700,7\n", {}, []),
        ("name,AAL ($ millions),MVA ($000s),Discount rate\nA,900,700000,0.07\n", {}, []),
        ("name,AAL ($ millions),MVA,Discount rate\nA,900,700,7%\n", {}, ["unit_conflict"]),
        (
            "In thousands\nname,aal,mva,Discount rate\nA,900,700,0.07\n",
            {"units": "millions"},
            ["unit_conflict"],
        ),
    ],
)
def test_published_figures(reading, text, stated, warnings):
    def figures(source):
        curves = {"market.treasury": 0.04, "market.tips": 0.02}
        request = Request(
            {
                "cola": 0.0,
                "retirement_age": 60,
                "inflation": 0.025,
                "salary_increase": 0.04,
                "active_aal": 400.0,
            }
            | stated,
            source.valuation_date,
            curves,
        )
        found = read_many_plans(source, request).plans[0].figures
        return found.units, found.aal, found.market_value_of_assets, found.investment_return

    assert reading(text, figures) == (("millions", 900, 700, 0.07), warnings)
