"""A small history whose exposures can be counted by eye."""

import json

import numpy as np
import pytest

import valuation
from tests.outputs import assert_recalculates, workbook_values
from valuation.report.render.pdf import as_page
from valuation.report.study.document import study_document

PLAN = """
name = "Small <b>plan</b>"
valuation_date = 2025-06-30
census = "2025.csv"
economy = { investment_return = 0.07, inflation = 0.025 }
[groups."=1+1"]
salary_increase = 0.04
withdrawal = 0.1
retirement = 0.2
disability = 0.01
mortality = "deaths.csv"
[tiers.only]
multiplier = 0.02
final_average_years = 3
vesting_years = 5
normal_retirement = [{ age = 60 }]
[study]
"""
BY_CENSUS = (
    'censuses = [{ date = 2023-06-30, census = "2023.csv" }, { date = 2024-06-30, census = "2024.csv" }]\n'
)
BY_EVENTS = 'events = "events.csv"\nyears = 2\n'
HEADER = "id,status,sex,birth_date,service,salary,benefit,prior_id\n"
FILES = {
    "deaths.csv": "age,rate\n" + "".join(f"{age},0.02\n" for age in range(121)),
    "2023.csv": HEADER
    + """A,active,F,1983-06-30,10,50000,,
B,active,M,1993-06-30,2,40000,,
C,active,M,1964-06-30,20,60000,,
D,active,F,1973-06-30,8,30000,,
E,retired,M,1943-06-30,,,10000,
F,retired,F,1953-06-30,,,30000,
H,active,F,1978-06-30,12,70000,,
""",
    "2024.csv": HEADER
    + """A,active,F,1983-06-30,11,52000,,
C,active,M,1964-06-30,21,63000,,
D,disabled,F,1973-06-30,,,9000,
E2,survivor,F,1945-06-30,,,5000,E
F,retired,F,1953-06-30,,,30000,
G,active,M,1999-06-30,0.5,45000,,
H,active,F,1978-06-30,13,70000,,
""",
    "2025.csv": HEADER
    + """A,active,F,1983-06-30,12,54600,,
C,retired,M,1964-06-30,,,26000,
D,disabled,F,1973-06-30,,,9000,
E2,survivor,F,1945-06-30,,,5000,
F,retired,F,1953-06-30,,,30000,
G,active,M,1999-06-30,1.5,49500,,
""",
    "exits.csv": "id,date,event\nB,2023-11-15,withdrawal\nH,2025-02-01,death\n",
    "events.csv": """Member ID,Date,Event,Sex,DOB,Amount
A,2013-07-01,hire,F,1983-06-30,50000
A,2024-01-01,pay,,,52000
A,2025-01-01,pay,,,54600
B,2021-07-01,hire,M,1993-06-30,40000
B,2023-11-15,Terminated,,,
C,2003-07-01,hire,M,1964-06-30,60000
C,2024-06-30,pay,,,63000
C,2025-06-30,retirement,,,26000
D,2015-07-01,hire,F,1973-06-30,30000
D,2024-03-01,disability,,,9000
E,2003-07-01,retirement,M,1943-06-30,10000
E,2023-07-01,death,,,
E2,2023-07-01,survivor,F,1945-06-30,5000
F,2015-07-01,retirement,F,1953-06-30,30000
G,2024-01-01,hire,M,1999-06-30,45000
G,2025-01-01,pay,,,49500
H,2011-07-01,hire,F,1978-06-30,70000
H,2025-02-01,death,,,
""",
}
WITH_EXITS = BY_CENSUS + 'events = "exits.csv"'


def study(folder, section, changes=(), overrides=None):
    files = FILES | {"plan.toml": PLAN + section}
    for name, old, new in changes:
        assert old in files[name]
        files[name] = files[name].replace(old, new)
    for name, text in files.items():
        (folder / name).write_text(text)
    return valuation.study_experience(valuation.load_plan(folder, overrides=overrides))


def counts(result):
    cells = result.ratios().set_index("decrement")[["exposure", "actual", "expected"]]
    return {name: pytest.approx(list(figures)) for name, *figures in cells.itertuples()}


@pytest.mark.parametrize("section", [WITH_EXITS, BY_EVENTS])
def test_exposures_match_the_worked_example(tmp_path, section):
    result = study(tmp_path, section)
    # In service: A, B, C, D and H in the first year; A, C, G and H in the second, when C is 60.
    assert counts(result) == {
        "employee_mortality": [9, 1, 0.18],
        "retiree_mortality": [3, 1, 0.06],
        "disabled_mortality": [1, 0, 0.02],
        "survivor_mortality": [1, 0, 0.02],
        "retirement": [1, 1, 0.2],
        "withdrawal": [8, 1, 0.8],
        "disability": [9, 1, 0.09],
    }
    amounts = result.ratios().set_index("decrement")[["amount_exposure", "amount_actual", "amount_expected"]]
    assert amounts.loc["retiree_mortality"].tolist() == pytest.approx([70_000, 10_000, 1_400])
    assert amounts.loc["withdrawal"].tolist() == pytest.approx([417_000, 40_000, 41_700])
    withdrawals = result.ratios("service").query("decrement == 'withdrawal'")
    assert withdrawals.service.tolist() == [0, 2, 8, 10, 11, 12, 13, 20]
    (pay,) = result.pay_increases().itertuples()
    raised, paid = 2_000 + 3_000 + 0 + 2_600 + 4_500, 50_000 + 60_000 + 70_000 + 52_000 + 45_000
    assert (pay.exposure, pay.actual, pay.expected) == pytest.approx((5, raised / paid, 0.04))


def test_no_rate_is_proposed_from_a_handful_of_exits(tmp_path):
    assert study(tmp_path, WITH_EXITS).effects.step.tolist() == ["current", "salary_increase"]


def test_missing_actives_are_withdrawals_only_if_the_plan_says_so(tmp_path):
    result = study(tmp_path, BY_CENSUS + 'missing_actives = "withdrawal"')
    assert counts(result)["withdrawal"] == [8, 2, 0.8]
    assert any("taken as withdrawals: 2" in note for note in result.notes)


def test_a_member_with_a_new_id_has_not_left(tmp_path):
    renamed = [("2025.csv", "A,active,F,1983-06-30,12,54600,,", "A9,active,F,1983-06-30,12,54600,,A")]
    result = study(tmp_path, WITH_EXITS, renamed)
    assert counts(result)["withdrawal"] == [8, 1, 0.8]
    assert result.pay_increases().exposure.item() == 5


def test_a_record_that_ends_is_exposed_until_then(tmp_path):
    result = study(tmp_path, BY_EVENTS, [("events.csv", "H,2025-02-01,death", "H,2024-09-11,end")])
    assert counts(result)["employee_mortality"] == [8 + 73 / 365, 0, 0.02 * (8 + 73 / 365)]


def test_retiring_in_the_year_of_becoming_eligible_counts_under_the_withdrawal_rate(tmp_path):
    result = study(
        tmp_path, BY_EVENTS, [("events.csv", "C,2025-06-30,retirement", "C,2024-06-30,retirement")]
    )
    assert "retirement" not in counts(result)
    assert counts(result)["withdrawal"] == [8, 2, 0.8]
    assert any("recorded as retirement" in note for note in result.notes)


def test_earlier_files_are_read_with_the_plans_mapping(tmp_path):
    changes = [(f"{year}.csv", "salary", "WAGES") for year in (2023, 2024, 2025)]
    mapping = {"census": {"file": "2025.csv", "columns": {"salary": "WAGES"}}}
    assert study(tmp_path, WITH_EXITS, changes, mapping).pay_increases().pay.item() == 277_000


def test_a_file_of_events_can_have_its_own_headers(tmp_path):
    section = 'events = { file = "events.csv", columns.event = "Action" }\nyears = 2'
    assert counts(study(tmp_path, section, [("events.csv", "Event", "Action")]))["withdrawal"] == [8, 1, 0.8]


def test_past_pay_is_compared_with_the_rate_of_the_year_before(tmp_path):
    (tmp_path / "raises.csv").write_text("service,rate\n" + "".join(f"{s},{s / 1000}\n" for s in range(50)))
    overrides = {"method.salary_year": "past"}
    result = study(
        tmp_path, WITH_EXITS, [("plan.toml", "increase = 0.04", 'increase = "raises.csv"')], overrides
    )
    cells = result.pay_increases("service")
    assert cells.service.tolist() == [0, 9, 10, 11, 19]
    assert cells.expected.tolist() == pytest.approx([0, 0.009, 0.010, 0.011, 0.019])


@pytest.mark.parametrize("overrides", [{}, {"economy.investment_return": 0.05}])
@pytest.mark.parametrize(
    "mortality",
    ['"deaths.csv"', '{ table = "deaths.csv", multiplier = 1.2, retiree = "deaths.csv" }'],
)
def test_the_proposed_plan_runs_to_the_effect_that_is_reported(tmp_path, overrides, mortality):
    select = "withdrawal = 0.1\ntiers.only.select_withdrawal = { years = 3, rates = 0.15 }"
    changes = [("plan.toml", '"deaths.csv"', mortality), ("plan.toml", "withdrawal = 0.1", select)]
    changes += [("plan.toml", 'census = "2025.csv"', 'census = { file = "2025.csv", values.weight = 10 }')]
    result = study(tmp_path, WITH_EXITS, [*changes, ("deaths.csv", ",0.02", ",0.1")], overrides)
    assert result.effects.step.tolist()[1:] == [
        "mortality",
        "retirement",
        "withdrawal",
        "disability",
        "salary_increase",
    ]
    result.write(tmp_path / "out", "csv")
    totals = valuation.value(valuation.load_plan(tmp_path / "out/proposed.toml")).totals
    first, *_, last = result.effects[["aal", "normal_cost", "mvl"]].to_numpy()
    assert [totals["ean_aal"], totals["ean_nc"], totals["mvl"]] == pytest.approx(last, rel=1e-9)
    assert not np.isclose(first, last, rtol=1e-3).any()
    with pytest.raises(valuation.InputError, match="would write over it"):
        valuation.study_experience(tmp_path / "out/proposed.toml").write(tmp_path / "out", "csv")


def test_a_tiny_history_is_reported_and_users_text_stays_text(tmp_path):
    result = study(tmp_path, WITH_EXITS)
    result.write(tmp_path, "json,xlsx")
    assert json.loads((tmp_path / "study.json").read_text())["ratios"]["by_group"][0]["group"] == "=1+1"
    assert "=1+1" in workbook_values(tmp_path / "study.xlsx")["Withdrawal"].values()
    page = as_page(study_document(result._experience))
    assert "Small &lt;b&gt;plan" in page
    assert "<b>plan" not in page
    assert_recalculates(tmp_path / "study.xlsx", tmp_path)


def test_a_damaged_file_of_events_gives_a_study_or_a_refusal(tmp_path):
    random, text, refused = np.random.default_rng(2), FILES["events.csv"], 0
    for at in random.integers(len(text), size=15):
        damaged = text[:at] + random.choice(["", ",", "\n", "9", "-", "x"]) + text[at + 1 :]
        try:
            assert study(tmp_path, BY_EVENTS, [("events.csv", text, damaged)]).ratios().exposure.sum() > 20
        except valuation.InputError:
            refused += 1
    assert 0 < refused < 15


@pytest.mark.parametrize(
    ("section", "change", "said"),
    [
        ("", None, "no history to study"),
        ('events = "events.csv"', None, "study.years"),
        (BY_CENSUS, None, "2023.csv, row 3, id: Active member B is not in the census of 2024-06-30"),
        (WITH_EXITS, ("plan.toml", "2023-06-30", "2022-06-30"), "2024-06-30 is not a year after 2022-06-30"),
        (WITH_EXITS, ("plan.toml", '"2023.csv"', '"2032.csv"'), "study.censuses[1].census: There is no file"),
        (WITH_EXITS, ("exits.csv", "H,", "A,"), "say that A died"),
        (WITH_EXITS, ("exits.csv", "withdrawal", "gone"), '"gone" is not a known event'),
        (BY_EVENTS, ("events.csv", "A,2024-01-01,pay", "E,2024-01-01,pay"), "row 3, Date: It follows"),
        (BY_EVENTS, ("events.csv", "A,2024-01-01,pay", "A,2025-01-01,pay"), "same event twice"),
        (BY_EVENTS, ("events.csv", "A,2024-01-01,pay", "Z,2024-01-01,death"), "No earlier event"),
        (BY_EVENTS, ("events.csv", "A,2024-01-01,pay", "B,2024-01-01,hire"), "rehired member's service"),
        (BY_EVENTS, ("events.csv", "A,2024-01-01,pay,", "A,2024-01-01,pay,M"), "M differs"),
        (BY_EVENTS, ("events.csv", "hire,F,1983-06-30", "hire,F,"), "row 2, DOB: It is given in none"),
        (BY_EVENTS, ("events.csv", "F,1983-06-30", "F,2083-06-30"), "unborn"),
        (BY_EVENTS, ("events.csv", "50000", "-50000"), "negative"),
        (
            BY_EVENTS,
            ("plan.toml", "years = 2\n", "years = 30\n"),
            "no active member or pensioner on 1995-06-30",
        ),
    ],
)
def test_refusals(tmp_path, section, change, said):
    with pytest.raises(valuation.InputError) as refusal:
        study(tmp_path, section, [change] if change else [])
    assert said in str(refusal.value)


@pytest.mark.parametrize(
    ("until", "withdrawal", "retirement"),
    [("early_retirement", [5, 1, 0.5], [4, 2, 0.8]), ("normal_retirement", [8, 2, 0.8], [4, 1, 0.8])],
)
def test_withdrawal_beside_early_retirement(tmp_path, until, withdrawal, retirement):
    """Early retirement is open to C, and to H in both years. B and H withdraw, and C retires at 60."""
    early = {"eligibility": [{"age": 45, "service": 12}], "reduction_per_year": 0.03}
    overrides = {'groups."=1+1".withdrawal_until': until, "tiers.only.early_retirement": early}
    left = [("exits.csv", "H,2025-02-01,death", "H,2025-02-01,withdrawal")]
    found = counts(study(tmp_path, WITH_EXITS, left, overrides))
    assert (found["withdrawal"], found["retirement"]) == (withdrawal, retirement)
