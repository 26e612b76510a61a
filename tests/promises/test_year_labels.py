"""The first release named a January 1 plan's years for the date as written. january_1/ holds what it wrote."""

import json
import shutil
import tomllib
from pathlib import Path

import pytest
from pytest import approx

import valuation
from tests.funding.years import chapters, failed_checks
from tests.gasb.worked import exhibit, table
from tests.promises.test_promises import leaves

HERE = Path(__file__).parent
STORED = HERE / "january_1"


@pytest.fixture(scope="module")
def result():
    return valuation.value(STORED / "2026")


@pytest.mark.parametrize("folder", [HERE / "format_1/2025", STORED / "2026"])
def test_the_year_to_year_file_opens_whole(folder):
    prior = valuation.load_plan(folder).prior
    stored = dict(leaves(json.loads(json.dumps(tomllib.loads(prior.file.read_text("utf-8")), default=str))))
    read = dict(leaves(prior.model_dump(mode="json")))
    assert stored.keys() <= read.keys()
    moved = {path.rpartition("/")[2] for path, value in stored.items() if read[path] != value}
    labels = {"year", "name", "determined_for", "first_year_above_interest"}
    assert moved == (labels if folder.parent == STORED else set())


def test_the_amounts_are_the_releases(result):
    stored = json.loads((STORED / "2026/results.json").read_text("utf-8"))
    today = dict(leaves(result.as_json()))
    for path, value in leaves({key: stored[key] for key in ("funding", "gasb")}):
        if isinstance(value, float):
            assert today[path] == approx(value, rel=1e-6, abs=1e-5), path
    assert failed_checks(result) == []


def test_no_schedule_repeats_or_skips_a_year(result):
    blocks = [block for chapter in chapters(result).values() for block in chapter.blocks]
    years = ["2025", "2024", "2023", "2022"]
    for title in (
        "Schedule of the net",
        "Schedule of contributions and",
        "Schedule of funding",
        "Returns on",
    ):
        assert [line[0].value for line in exhibit(blocks, title).rows] == years
    assert exhibit(blocks, "Schedule of changes").columns[1:] == years[:3]
    assert [each[0] is not None for each in table(blocks, "Schedule of contributions and").values()] == [
        True
    ] * 3 + [False]
    layers = [line[0].value for line in exhibit(blocks, "Deferred amounts by the year").rows]
    assert layers[-4:-1] == [2023, 2024, 2025]
    names = [base["name"] for base in result.funding["bases"]]
    assert names == ["Unfunded liability, 2022", "Experience, 2023", "Experience, 2024", "Experience, 2025"]


def test_todays_file_is_not_relabelled_again(tmp_path):
    root = shutil.copytree(STORED, tmp_path / "plan")
    first = valuation.run(root / "2026", out=root / "2026/out", write="json")
    held = first.plan.assets.market_value
    year = {"opening_market_value": held, "employer_contributions": 60_000, "benefit_payments": 60_000}
    overrides = {
        "valuation_date": "2026-12-31",
        "prior": "out/next_year.toml",
        "assets.year": year | {"investment_income": 0},
    }
    prior = valuation.load_plan(root / "2026", overrides=overrides).prior
    assert (prior.bases[-1].name, max(each.year for each in prior.gasb.deferrals)) == (
        "Experience, 2025",
        2025,
    )


@pytest.mark.parametrize("latest", [2024, 2025])
def test_typed_deferrals_may_count_either_way(latest):
    prior = tomllib.loads((STORED / "2025/next_year.toml").read_text("utf-8"))
    del prior["totals"], prior["valued"], prior["gasb"]["employers"]
    prior["gasb"]["deferrals"] = [{"source": "investment", "year": latest, "amount": 5_000, "years": 5}]
    (layer,) = valuation.load_plan(STORED / "2026", overrides={"prior": prior}).prior.gasb.deferrals
    assert layer.year == 2024
