"""The study finds the rates that a history was drawn from."""

import importlib.util
from itertools import islice

import numpy as np
import pandas as pd
import pytest

import valuation
from valuation import bundled
from valuation.engine.valuation import value_plan
from valuation.inputs.mortality.catalogue import named_table
from valuation.model.assumptions.mortality import ROLES
from valuation.model.members.census import STATUSES
from valuation.model.members.history import EXITS
from valuation.report.study.document import study_document
from valuation.study.statistics import Standard, ratio_interval, smooth_means, smooth_ratios
from valuation.study.survival import competing_exits, survival_curve


@pytest.fixture(scope="module")
def simulation():
    path = bundled.folder("sample_plans") / "metro/simulate.py"
    spec = importlib.util.spec_from_file_location("simulate", path)
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    return module


PLAN = """
name = "Drawn"
valuation_date = 2025-06-30
census = "2025.csv"
economy = { investment_return = 0.07, inflation = 0.025 }
[groups.all]
salary_increase = 0.04
withdrawal = 0.05
retirement = 0.2
disability = 0.004
mortality = "PubG-2010"
[tiers.only]
multiplier = 0.02
final_average_years = 3
vesting_years = 5
normal_retirement = [{ age = 60 }]
[study]
"""


def test_known_rates_are_recovered_within_the_intervals(tmp_path):
    """Three years of 30,000 lives, drawn here. The confidence is 95% for the fourteen intervals together."""
    random, size = np.random.default_rng(1), 30_000
    true = {"employee_mortality": 1.3, "retiree_mortality": 0.85, "disabled_mortality": 1.0}
    true |= {"survivor_mortality": 1.15, "retirement": 0.7, "withdrawal": 1.4, "disability": 0.5}
    began = random.choice(["hire", "retirement", "disability", "survivor"], size, p=[0.6, 0.2, 0.1, 0.1])
    age = np.where(began == "hire", random.integers(35, 68, size), random.integers(60, 95, size))
    lives = pd.DataFrame({"id": range(size), "event": began, "date": "2010-07-01", "sex": "M"})
    events = [
        lives.assign(birth_date=[f"{2022 - x}-06-30" for x in age], amount=random.lognormal(10, 0.5, size))
    ]
    roles = dict(zip(["hire", "retirement", "disability", "survivor"], ROLES, strict=True))
    state = began.astype(object)
    for year in (2022, 2023, 2024):
        death, active = np.zeros(size), state == "hire"
        for event, role in roles.items():
            death += (state == event) * true[f"{role}_mortality"] * named_table("PubG-2010", 1, role).at(age)
        rates = {
            "death": death,
            "retirement": active * (age >= 60) * 0.2 * true["retirement"],
            "withdrawal": active * (age < 60) * 0.05 * true["withdrawal"],
            "disability": active * 0.004 * true["disability"],
        }
        drawn = np.array([*rates, ""])[
            (random.random(size) >= np.cumsum(list(rates.values()), axis=0)).sum(axis=0)
        ]
        days = np.datetime64(f"{year}-07-01") + random.integers(0, 365, size)
        events.append(lives.assign(event=drawn, date=days.astype(str), amount=20_000)[drawn != ""])
        state, age = np.where(drawn == "", state, drawn), age + 1
    pd.concat(events).to_csv(tmp_path / "events.csv", index=False)
    (tmp_path / "2025.csv").write_text("id,status,sex,birth_date,benefit\n1,retired,M,1950-01-01,1000\n")
    (tmp_path / "plan.toml").write_text(
        f'{PLAN}events = "events.csv"\nyears = 3\nconfidence = {1 - 0.05 / 14}'
    )
    cells = valuation.study_experience(tmp_path).ratios()
    assert set(cells.decrement) == set(true)
    for cell in cells.itertuples():
        assert cell.low < true[cell.decrement] < cell.high, cell
        assert cell.amount_low < true[cell.decrement] < cell.amount_high, cell
        assert cell.high / cell.low < 2


def test_metros_study_has_every_chapter_and_its_proposals_load(tmp_path):
    result = valuation.study_experience("metro")
    events = pd.read_csv(bundled.folder("sample_plans") / "metro/history/events.csv").event.value_counts()
    actual = result.ratios().set_index("decrement").actual
    assert all(actual[exit] == events[exit] for exit in EXITS if exit != "death")
    keys = [chapter.key for chapter in study_document(result._experience).chapters]
    assert keys == ["summary", "mortality", *EXITS[1:], "pay", "careers", "proposals", "method"]
    result.write(tmp_path, "csv")
    proposed = value_plan(valuation.load_plan(tmp_path / "proposed.toml"))
    assert proposed.aal == pytest.approx(result.effects.aal.iloc[-1], rel=1e-9)


def test_metro_has_every_status_and_its_script_still_runs(simulation):
    records = valuation.load_plan("metro").census.records
    assert set(records.status) == set(STATUSES)
    *_, (_, census) = islice(simulation.simulate(), 3)
    first = census.set_index("id").birth_date
    living = records[records.id.isin(first.index)]
    assert len(living) > 10
    assert (first[living.id].to_numpy() == living.birth_date.to_numpy()).all()


def test_proposals_recover_a_shape_that_the_assumption_lacks(tmp_path):
    random, size = np.random.default_rng(7), 40_000
    service, born = random.integers(0, 20, size), np.datetime64("1980-06-30")
    true = 0.2 * np.exp(-0.1 * np.arange(20))
    raises = 0.03 + 0.04 * np.exp(-0.2 * np.arange(20))
    before = pd.DataFrame(
        {"id": range(size), "status": "active", "sex": "F", "birth_date": born, "service": service}
    )
    before.assign(salary=50_000).to_csv(tmp_path / "2024.csv", index=False)
    pay = 50_000 * (1 + raises[service] + random.normal(0, 0.02, size))
    stays = random.random(size) > true[service]
    before.assign(service=service + 1, salary=pay)[stays].to_csv(tmp_path / "2025.csv", index=False)
    section = 'censuses = [{ date = 2024-06-30, census = "2024.csv" }]\nmissing_actives = "withdrawal"'
    (tmp_path / "plan.toml").write_text(PLAN + section)
    result = valuation.study_experience(tmp_path)
    result.write(tmp_path, "csv")
    cells = result.ratios("service").query("decrement == 'withdrawal'")
    assert ((cells.low < true / 0.05) & (true / 0.05 < cells.high)).sum() >= 15
    assert cells.proposed.sum() == pytest.approx(cells.actual.sum(), rel=1e-4)
    proposed = pd.read_csv(tmp_path / "proposed/all_withdrawal.csv").rate
    assert np.abs(proposed - true).mean() < np.abs(cells.actual / cells.exposure - true).mean() < 0.01
    assert pd.read_csv(tmp_path / "proposed/all_salary_increase.csv").rate.tolist() == pytest.approx(
        raises, abs=0.002
    )


@pytest.mark.parametrize(
    ("rates", "timings", "until"),
    [
        ("probabilities", {"retirement": "beginning", "death": "end"}, "early_retirement"),
        ("independent", {"retirement": "beginning", "death": "end"}, "early_retirement"),
        ("independent", "middle", "normal_retirement"),
    ],
)
def test_expected_exits_are_the_engines(rates, timings, until):
    overrides = {"method.decrement_rates": rates, "method.decrement_timing": timings}
    overrides["groups.general.withdrawal_until"] = until
    earlier = valuation.load_plan("metro/2024", overrides=overrides)
    overrides["study.censuses"] = [{"date": "2024-06-30", "census": "2024/census.csv"}]
    years = valuation.study_experience(valuation.load_plan("metro", overrides=overrides))._experience.years
    now, next_year = value_plan(earlier).assumed.workforce.actives[:2]
    assert years[years.role == "employee"][list(EXITS)].to_numpy().sum() == pytest.approx(
        now - next_year, rel=1e-9
    )


def test_the_interval_is_wilsons():
    # Newcombe (1998), Statistics in Medicine 17: 81 of 263, score method.
    rate, size = 0.25, 263
    sums = (np.array([figure]) for figure in (81, size * rate, size * rate, size * rate**2))
    low, high = ratio_interval(*sums, Standard(0.95, 0.05).z)
    assert (round(low.item() * rate, 4), round(high.item() * rate, 4)) == (0.2553, 0.3662)


def test_intervals_by_amount_cover_the_truth_nine_times_in_ten():
    random = np.random.default_rng(3)
    amounts, rates = random.lognormal(10, 0.7, 1500), random.uniform(0.01, 0.3, 1500)
    actual = (random.random((2000, 1500)) < 1.2 * rates) @ amounts
    low, high = ratio_interval(
        actual, amounts @ rates, amounts**2 @ rates, amounts**2 @ rates**2, Standard(0.9, 0.05).z
    )
    assert ((low < 1.2) & (high > 1.2)).mean() == pytest.approx(0.9, abs=0.02)


def test_credibility_is_full_at_1082_exits():
    standard, exits = Standard(0.9, 0.05), np.array([0, 1082.2 / 4, 5000])
    assert round(standard.full_credibility) == 1082
    assert standard.credibility(exits, exits) == pytest.approx([0, 0.5, 1], abs=1e-4)


def test_smoothing_removes_most_noise_and_keeps_the_total():
    random, expected = np.random.default_rng(5), np.r_[np.full(10, 30.0), 0, np.full(10, 30.0)]
    counts, means = random.poisson(1.3 * expected, (20, 21)).astype(float), random.normal(0, 0.01, (20, 21))
    ratios = np.array([smooth_ratios(actual, expected) for actual in counts])
    assert ratios @ expected == pytest.approx(counts.sum(axis=1))
    assert np.std(ratios - 1.3) < np.sqrt(1.3 / 30) / 2
    assert np.std([smooth_means(each, np.full(21, 1e4)) for each in means]) < 0.01 / 2


def test_survival_allows_for_late_entry():
    # Twenty are seen from 70 and two die at 70.5; thirty more enter at 70.75, and six of the 48 die at 71.
    spells = [(70, 0.5, "death", 2), (70, 1, "death", 6), (70, 1, "", 12), (70.75, 1, "", 30)]
    retirees = pd.DataFrame(spells, columns=["exact_age", "elapsed", "exit", "weight"])
    curve = survival_curve(retirees.assign(age=70, exposure=1, death=0.1), 0.9)
    assert curve.age.tolist() == [70, 71]
    assert curve.survival.tolist() == pytest.approx([1, 18 / 20 * 42 / 48])
    assert curve.assumed.tolist() == pytest.approx([1, 0.9])


def test_exits_compete():
    # Of 100 hires, 20 withdraw and 5 die on the same day. A year on, 10 of the 50 then observed withdraw.
    spells = [
        (0, 0.5, "withdrawal", 20),
        (0, 0.5, "death", 5),
        (0, 1, "", 75),
        (1, 1, "withdrawal", 10),
        (1, 1, "", 40),
    ]
    shares = competing_exits(pd.DataFrame(spells, columns=["service", "elapsed", "exit", "weight"]))
    assert shares.withdrawal.tolist() == pytest.approx([0, 0.2, 0.2 + 0.75 * 0.2])
    assert shares.death.tolist() == pytest.approx([0, 0.05, 0.05])
    assert shares.in_service.tolist() == pytest.approx([1, 0.75, 0.6])
