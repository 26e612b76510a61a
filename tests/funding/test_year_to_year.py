"""One valuation carrying on from another."""

import re
import tomllib
from pathlib import Path

import pytest
import tomli_w
from pytest import approx

import valuation
from tests.funding.years import FIRST, a_year_on, first_census, run_year, two_years, write_year

PAGES = (("funding.md", 0), ("gasb.md", 0), ("year-to-year.md", -1))
SMOOTHED = {"assets": {"smoothing": {"years": 5}}}


def losses(result):
    change = result._funding.unfunded_change
    keys = ("contribution_loss", "investment_loss", "liability_loss", "provisions", "assumptions")
    return {key: getattr(change, key) for key in keys if abs(getattr(change, key)) > 0.05}


def bases(result):
    return {base["name"]: base for base in result.funding["bases"]}


@pytest.mark.parametrize(
    "settings",
    [
        SMOOTHED | {"funding": {"expenses": 9_000}},
        {"funding": {"amortization": {"timing": "beginning"}}, "method": {"payments": "annual"}},
        {"funding": {"amortization": {"timing": "end"}}, "method": {"cost_method": "projected_unit_credit"}},
        {"assets": {"smoothing": {"method": "offsetting"}}, "method": {"cost_method": "unit_credit"}},
    ],
)
def test_a_year_as_assumed_makes_no_gain_and_no_new_base(tmp_path, settings):
    first, second = two_years(tmp_path, settings)
    assert losses(second) == {}
    (old,), (new,) = first.funding["bases"], second.funding["bases"]
    assert (new["name"], new["years_left"], new["payment"]) == (
        old["name"],
        19,
        approx(old["payment"] * 1.03),
    )


def test_last_year_is_rolled_forward_on_its_own_timing(tmp_path):
    _, second = two_years(tmp_path, changes={"funding": {"amortization": {"timing": "beginning"}}})
    assert (losses(second), len(bases(second))) == ({}, 1)


def test_the_contribution_by_hand(tmp_path):
    result = run_year(tmp_path, FIRST, first_census(), {"funding": {"expenses": 5_000, "expense_rate": 0.01}})
    totals, payroll = result.totals, 6 * 50_000 + 10 * 80_000
    factor = sum(1.03**t / 1.07 ** (t + 0.5) for t in range(20))
    members = 0.05 * totals["ean_nc"] / totals["normal_cost_rate"]
    expected = totals["ean_nc"] * 1.07**0.5 + 16_000 + (totals["ean_aal"] - 12e6) / factor - members
    assert result.funding["determined_contribution"] == approx(expected)
    assert result.funding["determined_rate"] == approx(expected / payroll)


def test_replacing_leavers_charges_the_rates_on_the_whole_payroll(tmp_path):
    changes = {"funding": {"replace_leavers": True}, "method": None, "groups": {"all": {"withdrawal": 0.1}}}
    result = run_year(tmp_path, FIRST, first_census(), changes)
    parts = result.funding["contribution"]
    assert parts["normal_cost"] == approx(result.totals["normal_cost_rate"] * 1_100_000)
    assert parts["member_contributions"] == approx(55_000)


def test_floors_under_the_contribution(tmp_path):
    def asked(assets, **funding):
        changes = {"assets": {"market_value": assets}, "funding": funding}
        return run_year(tmp_path, FIRST, first_census(), changes)

    assert asked(40e6).funding["determined_contribution"] == 0
    assert asked(40e6, minimum_employer_rate=0.045).funding["determined_rate"] == approx(0.045)
    # A floor that pays the debt in 8 years shortens the 20 that the bases would take.
    floor = asked(12e6, amortization={"years": 8}).funding["determined_rate"] + 1e-6
    assert asked(12e6, minimum_employer_rate=floor).funding["years_to_full_funding"] == 8
    poor = asked(2e6, overriding_minimum=True, amortization={"years": 40, "timing": "beginning"})
    paid, at_end = poor.cash_flows.loc[0, ["projected", "projected_at_end"]]
    least = poor.totals["ean_nc"] + paid - at_end + at_end / 1.07
    members = poor.funding["contribution"]["member_contributions"]
    assert poor.funding["determined_contribution"] == approx(least - members)


def test_a_statutory_rate_equal_to_the_determined_one_takes_the_same_years(tmp_path):
    # A statutory rate is paid on the whole payroll, so it bears the whole payroll's normal cost.
    whole_payroll = {"funding": {"replace_leavers": True}}
    rate = run_year(tmp_path, FIRST, first_census(), whole_payroll).funding["determined_rate"]
    for fixed, years, negative in ((rate, approx(20), False), (0.1, "never", True)):
        funding = run_year(
            tmp_path,
            FIRST,
            first_census(),
            {"funding": {"future_normal_cost": "level", "statutory_employer_rate": fixed}},
        ).funding
        assert (funding["years_to_full_funding"], funding["negative_amortization"]) == (years, negative)


def test_a_shortfall_in_contributions_lands_in_its_own_base(tmp_path):
    settings = {"funding": {"amortization": {"years_by_source": {"contributions": 5}}}}
    first, second = two_years(tmp_path, settings, share_paid=0.6)
    short = 0.4 * first.funding["determined_contribution"]
    assert losses(second) == approx({"contribution_loss": short * 1.07**0.5})
    assert bases(second)["Contributions, 2021"]["years_left"] == 5
    assert second.funding["net_pension_obligation"] == approx(short)


def test_a_fifth_of_an_investment_loss_is_recognized(tmp_path):
    _, as_assumed = two_years(tmp_path, SMOOTHED)
    _, second = two_years(tmp_path, SMOOTHED, earned=-0.1)
    lost = as_assumed.funding["market_value_of_assets"] - second.funding["market_value_of_assets"]
    assert losses(second) == approx({"investment_loss": lost / 5})


@pytest.mark.parametrize(
    ("changes", "source", "base"),
    [
        ({"tiers": {"all": {"multiplier": 0.025}}}, "provisions", "Benefit changes, 2021"),
        ({"economy": {"investment_return": 0.06}}, "assumptions", "Assumption changes, 2021"),
        ({"groups": {"all": {"mortality": "PubT-2010"}}}, "assumptions", "Assumption changes, 2021"),
        ({"method": {"cost_method": "unit_credit"}}, "assumptions", "Assumption changes, 2021"),
    ],
)
def test_a_change_is_measured_from_last_years_plan_file(tmp_path, changes, source, base):
    _, unchanged = two_years(tmp_path)
    _, second = two_years(tmp_path, changes=changes)
    effect = second.funding["aal"] - unchanged.funding["aal"]
    assert losses(second) == approx({source: effect})
    assert bases(second)[base]["balance"] == approx(effect)


def test_with_a_lag_the_payment_set_last_year_is_kept(tmp_path):
    settings = {"funding": {"amortization": {"lag": 1}}}
    first, second = two_years(tmp_path, settings, {"economy": {"investment_return": 0.06}}, earned=0.0)
    assert first.funding["determined_for"] == "2022-06-30"
    coming = sum(base["payment"] for base in second.funding["bases"])
    assert coming == approx(first.funding["contribution"]["amortization"])
    left = second.funding["unfunded_liability"] * 1.06 - coming * 1.06**0.5
    following = second._funding.determination.amortized
    values = [
        payment * sum(1.03**t / 1.06 ** (t + 0.5) for t in range(years))
        for payment, years in zip(following.determined, following.following.years, strict=True)
    ]
    assert (sum(values), list(following.following.years)) == (approx(left), [19, 20, 20])


@pytest.mark.parametrize(
    ("method", "frozen"),
    [("aggregate", None), ("frozen_initial_liability", "ean_aal"), ("attained_age", "puc_aal")],
)
def test_a_spread_gain_method_keeps_its_rate_until_a_loss_raises_it(tmp_path, method, frozen):
    def rate(result):
        return result.funding["normal_cost"] / result.totals["ean_nc"] * result.totals["normal_cost_rate"]

    settings = {"method": {"cost_method": method}}
    first, second = two_years(tmp_path, settings)
    unfunded = first.totals[frozen] - 12e6 if frozen else 0
    assert rate(first) == approx((first.totals["pvfb"] - 12e6 - unfunded) / first.totals["pvfs"])
    assert rate(second) == approx(rate(first))
    _, after_loss = two_years(tmp_path, settings, earned=0.0)
    lost = second.funding["market_value_of_assets"] - after_loss.funding["market_value_of_assets"]
    assert rate(after_loss) == approx(rate(first) + lost / second.totals["pvfs"])
    assert first.funding["years_to_full_funding"] == (20 if frozen else None)
    assert bases(after_loss).keys() == bases(first).keys()


def test_a_typed_in_prior_year_gives_the_same_result(tmp_path):
    census = first_census()
    first = run_year(tmp_path, FIRST, census, SMOOTHED)
    census, assets = a_year_on(first, census, earned=0.02)
    changes = {"economy": {"investment_return": 0.065}, "tiers": {"all": {"multiplier": 0.021}}}
    carried = run_year(tmp_path, FIRST + 1, census, SMOOTHED, assets, changes)
    unfunded = round(first.funding["aal"]) - 12_000_000
    prior = {
        "valuation_date": "2020-06-30",
        "investment_return": 0.07,
        "aal": round(first.funding["aal"]),
        "normal_cost": round(first.funding["normal_cost"]),
        "market_value_of_assets": 12_000_000,
        "bases": [{"name": "Unfunded liability, 2020", "balance": unfunded, "years_left": 20}],
    }
    stated = {"prior": prior, "funding": {"stated_changes": {"provisions": losses(carried)["provisions"]}}}
    typed = run_year(tmp_path, FIRST + 1, census, SMOOTHED, assets, changes, stated)
    # The report gave no split of the benefits between the year's start and end, so 13/24 stands in.
    assert typed.funding["determined_contribution"] == approx(
        carried.funding["determined_contribution"], rel=1e-3
    )
    assert bases(typed)["Benefit changes, 2021"] == approx(bases(carried)["Benefit changes, 2021"])


def test_last_years_overrides_and_census_are_remembered(tmp_path):
    census = first_census()
    folder = write_year(tmp_path, FIRST, census.head(1))
    census.to_csv(tmp_path / "whole.csv", index=False)
    overrides = {"economy.investment_return": 0.06, "funding.expenses": 100}
    first = valuation.run(
        folder, out=folder / "out", write="json", census=tmp_path / "whole.csv", overrides=overrides
    )
    census, assets = a_year_on(first, census)
    write_year(tmp_path, FIRST + 1, census, assets)
    assert str(tmp_path) not in (folder / "out/next_year.toml").read_text()
    moved = tmp_path.rename(tmp_path.with_name(tmp_path.name + "-moved"))
    last = valuation.load_plan(moved / "2021").prior.plan
    assert (len(last.census), last.economy.investment_return) == (4, 0.06)


@pytest.fixture
def second_year(tmp_path):
    """Writes the second year's plan with some changes, and last year's file with others."""
    census = first_census()
    census, assets = a_year_on(run_year(tmp_path, FIRST, census, SMOOTHED), census)
    file = tmp_path / "2020/out/next_year.toml"

    def write(changes=None, **carried):
        file.write_text(tomli_w.dumps(tomllib.loads(file.read_text()) | carried))
        return write_year(tmp_path, FIRST + 1, census, SMOOTHED, assets, changes or {})

    return write


@pytest.mark.parametrize(
    ("changes", "carried", "message"),
    [
        ({"assets": {"market_value": 5e6}}, {}, "do not reconcile: 12,000,000 at the start.*is 5,000,000"),
        (
            {},
            {"bases": [{"name": "Old", "balance": 1_234, "years_left": 9}]},
            "sum to 1,234, but .* at 2020-06-30 was",
        ),
        ({}, {"name": "Big City"}, 'from "Big City", not from "Small Town"'),
        (
            {"valuation_date": "2023-06-30"},
            {},
            "at 2020-06-30, which leads to one at 2021-06-30 or 2022-06-30, not at 2023",
        ),
        ({}, {"format": 2}, "of format 2, and this version reads up to format 1"),
        ({}, {"market_value_of_assets": 11e6}, "opens at 12,000,000, but last year closed at 11,000,000"),
        ({}, {"market_value_of_assets": 11e6}, "deferred gains sum to 0, but .* is -1,000,000"),
        ({"assets": {"year": None}}, {}, "needs the year's cash flows"),
        ({"assets": None}, {}, r"\[funding\] needs the plan's assets"),
        ({"assets": {"actuarial_value": 1}}, {}, "both stated here and calculated"),
        ({"economy": {"payroll_growth": None}}, {}, "payroll_growth: The contributions depend"),
        ({"funding": {"stated_changes": {"provisions": 5}}}, {}, "measured from last year's plan file"),
        ({"funding": {"amortization": {"minimum_years": 5}}}, {}, "does not use this key"),
        ({"prior": "../2020/plan.toml"}, {}, "is not a year-to-year file"),
        (
            {},
            {"history": [{"valuation_date": "2020-06-30", "aal": 1}]},
            "2020-06-30 is not before 2020-06-30",
        ),
    ],
)
def test_refusals(second_year, changes, carried, message):
    with pytest.raises(valuation.InputError, match=message):
        valuation.load_plan(second_year(changes, **carried))


def test_last_years_files_must_be_as_they_were_valued(second_year, tmp_path):
    folder, census = second_year(), tmp_path / "2020/census.csv"
    census.write_bytes(census.read_bytes().replace(b"\n", b"\r\n"))
    assert len(valuation.load_plan(folder).prior.plan.census) == 4
    census.write_text(census.read_text().replace("80000", "81000"))
    with pytest.raises(valuation.InputError, match=r"census.csv has changed since it was valued"):
        valuation.load_plan(folder)
    census.unlink()
    with pytest.raises(valuation.InputError, match=r"census.csv was valued last year and is gone"):
        valuation.load_plan(folder)


def test_a_rerun_leaves_last_years_files_alone(second_year, tmp_path):
    folder, last = second_year(), tmp_path / "2020/out"
    before = {file: file.read_bytes() for file in last.iterdir()}
    with pytest.raises(valuation.InputError, match="results of the valuation at 2020-06-30"):
        valuation.run(folder, out=last, write="json")
    texts = []
    for _ in range(2):
        valuation.run(folder, out=folder / "out", write="json")
        texts.append((folder / "out/next_year.toml").read_text())
    assert texts[0] == texts[1]
    assert before == {file: file.read_bytes() for file in last.iterdir()}


def test_metros_prior_file_is_what_its_prior_year_gives():
    """If not, run sample_plans/metro/books.py."""
    prior = valuation.load_plan("metro").prior
    fresh = valuation.value("metro/2024")
    assert prior.totals == approx(dict(fresh.totals), abs=0.01)
    assert prior.determined_contribution == approx(fresh.funding["determined_contribution"], abs=0.01)
    assert prior.gasb.pension_expense == approx(fresh.gasb["pension_expense"], abs=0.01)


def test_the_manuals_examples_run_together(tmp_path):
    docs = Path(__file__).parents[2] / "docs"
    blocks = [
        re.findall(r"```toml\n(.*?)```", (docs / page).read_text("utf-8"), re.DOTALL)[at]
        for page, at in PAGES
    ]
    (tmp_path / "2025").mkdir()
    (tmp_path / "2025/employers.csv").write_text("name,contributions\nTown,450000\nLibrary,150000\n")
    result = run_year(tmp_path, 2025, first_census(), *map(tomllib.loads, blocks))
    year_of_interest = 0.07 * (18e6 + 150_000 - 1_320_000 / 2)
    assert result.gasb["changes_in_tpl"]["interest"] == approx(year_of_interest)
    assert [base["years_left"] for base in result.funding["bases"]] == [12, 18, 20]
    assert result.funding["net_pension_obligation"] == 20_000
