"""Whole members and single events, on a plan small enough to follow."""

import pandas as pd
import pytest

import valuation
from tests.funding.years import FIRST, run_year, write_year
from tests.outputs import assert_recalculates, beside, workbook_values
from valuation.report.render.pdf import as_page

RATE = 0.07
# Pensions are paid at the year's start and nobody is expected to leave, so little moves but what a test moves.
PLAN = {
    "method": {"payments": "annual"},
    "groups": {"all": {"retirement": 0.0}},
    "tiers": {"all": {"drop": {"years": 3, "interest": 0.04}}},
    "assets": None,
    "funding": None,
}
LAST = pd.DataFrame(
    [
        {"id": "eligible", "status": "active", "age": 63, "service": 30, "salary": 80_000},
        {"id": "=vested", "status": "deferred", "age": 50, "service": 10, "benefit": 9_000},
        {"id": "owed", "status": "refund_due", "age": 30, "contribution_balance": 5_000},
        {"id": "saving", "status": "drop", "age": 64, "benefit": 30_000, "drop_balance": 50_000}
        | {"drop_end_date": f"{FIRST + 2}-06-30"},
        {"id": "joint", "status": "retired", "age": 75, "benefit": 20_000, "pop_up_benefit": 23_000}
        | {"survivor_share": 0.5, "beneficiary_sex": "M", "beneficiary_birth_date": "1944-06-30"},
    ]
).pipe(lambda table: table.assign(sex="F", birth_date=[f"{FIRST - age}-06-30" for age in table.pop("age")]))
UNEVENTFUL = {
    "eligible": {"service": 31, "salary": 83_200},
    "saving": {"drop_balance": 80_000 * 1.04},
    "owed": None,
}
SINGLE = dict.fromkeys(("survivor_share", "beneficiary_sex", "beneficiary_birth_date", "pop_up_benefit"))


@pytest.fixture(scope="module")
def next_year(tmp_path_factory):
    root = tmp_path_factory.mktemp("events")
    run_year(root, FIRST, LAST, PLAN)

    def value(events, *more):
        changes = UNEVENTFUL | events
        kept = [each for each in LAST.to_dict("records") if changes.get(each["id"], {}) is not None]
        census = pd.DataFrame([*(each | changes.get(each["id"], {}) for each in kept), *more])
        return valuation.value(write_year(root, FIRST + 1, census, PLAN))

    return value


@pytest.fixture(scope="module")
def quiet(next_year):
    return next_year({})


@pytest.mark.parametrize(
    ("source", "events", "more_paid"),
    [
        # The refund of a balance built up over 30 years of 4% raises.
        ("mortality", {"eligible": None}, sum(0.05 * 80_000 / 1.04**back for back in range(1, 31))),
        ("mortality", {"joint": SINGLE | {"benefit": 23_000}}, 0),
        ("retirement", {"eligible": {"status": "retired", "benefit": 48_000, "salary": None}}, 24_000),
        (
            "retirement",
            {"saving": {"status": "retired", "drop_balance": None, "drop_end_date": None}},
            83_200,
        ),
        ("retirement", {"=vested": {"status": "retired", "benefit": 4_000}}, 2_000),
        ("withdrawal", {"owed": {}}, -5_000),
        ("new_entrants", {"=vested": {"status": "active", "salary": 60_000, "benefit": None}}, 0),
        ("data", {"saving": {"drop_balance": 90_000}}, 0),
    ],
)
def test_an_event_costs_its_liability_and_its_payments(next_year, quiet, source, events, more_paid):
    result = next_year(events)
    sources = [key for key, loss in quiet.gain_loss.items() if isinstance(loss, float) and key != "total"]
    moved = {key: result.gain_loss[key] - quiet.gain_loss[key] for key in sources}
    loss = result.totals["ean_aal"] - quiet.totals["ean_aal"] + more_paid * (1 + RATE)
    assert moved == pytest.approx(dict.fromkeys(sources, 0.0) | {source: loss}, abs=0.01)


def test_a_year_without_events_loses_only_the_deaths_that_were_expected(quiet):
    losses = {key for key, loss in quiet.gain_loss.items() if isinstance(loss, float) and abs(loss) > 0.01}
    assert losses == {"mortality", "total"}


def test_two_survivors_of_one_member_are_one_death(next_year):
    child = {
        "status": "survivor",
        "sex": "M",
        "birth_date": "1975-01-01",
        "benefit": 5_000,
        "prior_id": "eligible",
    }
    found = next_year({"eligible": None}, child | {"id": "first"}, child | {"id": "second"}).gain_loss
    assert found["movements"]["active"] == found["movements"]["new"] == {"survivor": 1.0}
    assert found["retirees"]["added"] == {"members": 2, "benefit": 10_000}
    assert [found["data"], found["unexplained"]] == pytest.approx([0, 0], abs=0.01)


def test_the_chapter_and_its_sheets(next_year, tmp_path):
    result = next_year({"=vested": None})
    page = as_page(result._document())
    assert "There is no statement of the year’s assets" in page
    assert "Deaths freed more liability than assumed" in page
    result.write(tmp_path, "xlsx")
    sheets = workbook_values(tmp_path / "valuation.xlsx")
    for name, label, expected in (
        ("Gain and loss", "Actual accrued liability", result.totals["ean_aal"]),
        ("MVL change", f"MVL at June 30, {FIRST + 1}", result.totals["mvl"]),
        ("Largest gains and losses", "=vested", "Deferred vested"),
    ):
        assert sheets[name][beside(sheets[name], label)] == pytest.approx(expected)
    assert_recalculates(tmp_path / "valuation.xlsx", tmp_path)


def test_next_years_report_shows_this_years_beside_its_own(tmp_path):
    run_year(tmp_path, FIRST, LAST, PLAN)
    second = run_year(tmp_path, FIRST + 1, LAST[LAST.id != "joint"], PLAN)
    run_year(tmp_path, FIRST + 2, LAST[LAST.id != "joint"], PLAN).write(tmp_path / "book", "xlsx")
    sheets = workbook_values(tmp_path / "book" / "valuation.xlsx")
    sources, rolls = sheets["Gain and loss"], sheets["Retirees by year"]
    assert sources[beside(sources, "Mortality", 3)] == pytest.approx(second.gain_loss["mortality"], abs=0.01)
    assert [rolls[beside(rolls, year, 4)] for year in (FIRST + 1, FIRST + 2)] == [20_000, 0]
