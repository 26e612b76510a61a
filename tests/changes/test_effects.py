"""Each change's class and its own effect, and the way from one year's contribution to the next."""

import shutil

import pytest
from pytest import approx

import valuation
from tests.changes.worked import (
    ACTIVES,
    CASES,
    IN_2024,
    add_column,
    annuity,
    by_hand,
    first_year,
    items,
    level_percent,
    value,
)
from tests.outputs import assert_recalculates, workbook_values

AS_BEFORE = {"tiers.main.service_load": 0.02}
LOADED = 0.02 * 1.02
SEVERAL = AS_BEFORE | {
    "tiers.main.multiplier": 0.025,
    "groups.all.salary_increase": 0.05,
    "economy.investment_return": 0.065,
    "funding.amortization.years_by_source": {"provisions": 10},
}


@pytest.fixture(scope="module")
def this_year(tmp_path_factory):
    return first_year("load_change", tmp_path_factory.mktemp("load"))


@pytest.fixture(scope="module")
def several(this_year):
    return value(this_year, SEVERAL)


def test_a_new_load_is_a_change_of_assumptions(this_year):
    result = value(this_year)
    change = result.gasb["changes_in_tpl"]
    assert change["assumptions"] == approx(by_hand(0.02 * 1.06)[0] - by_hand(LOADED)[0])
    assert (change["provisions"], change["assumptions"]) == approx((0, 27_171), abs=0.5)
    assert result.gasb["pension_expense"] == approx(35_471, abs=0.5)
    assert (result.gain_loss["provisions"], result.gain_loss["assumptions"]) == approx((0, 27_171), abs=0.5)


def test_a_freeze_is_a_benefit_change(this_year):
    result = value(
        this_year, AS_BEFORE | {"tiers.main.frozen_on": "2025-06-30", "method.cost_method": "unit_credit"}
    )
    frozen = sum(
        LOADED * service * pay / 1.04 * annuity(60) * 1.07 ** (age - 60) for age, service, pay in ACTIVES
    )
    assert list(items(result)) == [("benefit", "Freeze of benefits"), ("method", "Cost method")]
    assert result.changes["after"]["aal"] == approx(frozen + by_hand(actives=())[0])
    assert result.gasb["changes_in_tpl"]["provisions"] == approx(
        items(result)["benefit", "Freeze of benefits"]["aal"]
    )
    assert result.gasb["changes_in_tpl"]["provisions"] < 0 == result.gasb["changes_in_tpl"]["assumptions"]


def test_a_definition_takes_the_class_of_each_key_that_uses_it(tmp_path):
    formulas = {
        "tiers.main.multiplier": False,
        "tiers.main.pension": "=rate * service * average_pay",
        "groups.all.salary_increase": "=rate + 2%",
    }
    this_year = first_year("load_change", tmp_path, formulas | {"definitions": {"rate": 0.02}})
    respaced = {"tiers.main.pension": "=Accrual*service*average_pay", "groups.all.salary_increase": 0.04}
    assert items(value(this_year, AS_BEFORE | formulas | respaced | {"definitions": {"accrual": 0.02}})) == {}

    found = items(value(this_year, AS_BEFORE | formulas | {"definitions": {"rate": 0.025}}))
    assert list(found) == [("benefit", "Pension formula"), ("assumption", "Pay increases")]
    benefit, pay = found.values()
    assert benefit["terms"][0]["after"] == "=rate * service * average_pay, where rate = 0.025"
    assert benefit["normal_cost"] / value(
        this_year, AS_BEFORE | formulas | {"definitions": {"rate": 0.02}}
    ).totals["ean_nc"] == approx(0.25)
    assert (pay["terms"][0]["before"], pay["terms"][0]["after"]) == ("4%", "4.5%")


def test_a_change_that_a_tier_inherits_is_one_change(tmp_path):
    shutil.copytree(CASES / "load_change", tmp_path, dirs_exist_ok=True)
    for census in tmp_path.glob("*/census.csv"):
        add_column(census, "tier", ["heir", "main", "main", "main", "main"])
    heir = {"tiers.heir": {"extends": "main"}}
    valuation.run(tmp_path / "2024", out=tmp_path / "2024" / "out", write="json", overrides=heir)
    (item,) = value(tmp_path / "2025", heir).changes["items"]
    assert item["terms"][0]["keys"] == ["tiers.main.service_load", "tiers.heir.service_load"]
    assert (item["class"], item["aal"]) == ("assumption", approx(27_171, abs=0.5))


def test_last_years_formula_is_valued_though_its_column_is_gone(tmp_path):
    shutil.copytree(CASES / "load_change", tmp_path, dirs_exist_ok=True)
    add_column(tmp_path / "2024" / "census.csv", "leave", [0.02] * 5)
    by_member = {"tiers.main.service_load": "=census.leave"}
    valuation.run(tmp_path / "2024", out=tmp_path / "2024" / "out", write="json", overrides=by_member)
    year = value(tmp_path / "2025").gain_loss
    assert (year["assumptions"], year["data"]) == approx((27_171, 0), abs=0.5)


def test_increases_that_are_only_assumed_are_an_assumption(this_year):
    found = items(value(this_year, AS_BEFORE | {"tiers.main.cola": {"kind": "none", "ad_hoc": 0.01}}))
    assert list(found) == [("assumption", "Cost-of-living increases")]


def test_a_new_way_of_reading_the_censuss_pensions_is_experience(this_year):
    year = value(this_year, AS_BEFORE | {"tiers.main.inactive_pension": "=census.benefit * 1.03"}).gain_loss
    assert (year["provisions"], year["mortality"]) == approx((0, 0), abs=0.01)
    assert year["data"] + year["cola"] == approx(0.03 * by_hand(actives=())[0])


def test_a_column_that_is_first_read_this_year_is_experience(tmp_path):
    folder = first_year("load_change", tmp_path)
    add_column(folder / "census.csv", "extra", [0, 0, 0, 1000, 500])
    year = value(folder, AS_BEFORE | {"tiers.main.inactive_pension": "=benefit + census.extra"}).gain_loss
    assert (year["provisions"], year["mortality"]) == approx((0, 0), abs=0.01)
    assert year["data"] + year["cola"] == approx(1000 * annuity(66) + 500 * annuity(75))


def test_a_cola_bank_may_first_be_read_from_the_census_this_year(tmp_path):
    cola = {"kind": "cpi", "cap": 0.03, "bank": True}
    folder = first_year("load_change", tmp_path, {"tiers.main.cola": cola})
    add_column(folder / "census.csv", "banked", [0] * 5)
    read = cola | {"in_payment": {"bank": "=census.banked"}}
    with_it, without = (value(folder, {"tiers.main.cola": each}).gain_loss for each in (read, cola))
    assert (with_it["mortality"], with_it["data"]) == approx(
        (without["mortality"], without["data"]), abs=0.01
    )


def test_a_year_without_changes_says_so(this_year):
    result = value(this_year, AS_BEFORE)
    assert result.changes["items"] == []
    assert result.changes["before"] == result.changes["after"]
    assert not [each for each in result.findings if each["kind"].endswith("_changes")]


def test_each_change_has_its_own_effect(several):
    found = items(several)
    assert list(found) == [
        ("benefit", "Pension formula"),
        ("assumption", "Pay increases"),
        ("assumption", "Investment return"),
        ("method", "Amortization"),
    ]
    richer = 0.025 * 1.02
    stages = [by_hand(LOADED), by_hand(richer), by_hand(richer, raises=0.05), by_hand(richer, 0.065, 0.05)]
    for item, before, after in zip(found.values(), stages, stages[1:], strict=False):
        assert (item["aal"], item["normal_cost"]) == approx((after[0] - before[0], after[1] - before[1]))

    benefit = found["benefit", "Pension formula"]
    assert benefit["terms"] == [
        {"keys": ["tiers.main.multiplier"], "label": "", "before": "2%", "after": "2.5%"}
    ]
    assert benefit["contribution"] == approx(
        benefit["normal_cost"] * 1.07**0.5 + benefit["aal"] / level_percent(20)
    )
    method = found["method", "Amortization"]
    sooner = 1 / level_percent(10, 0.065) - 1 / level_percent(20, 0.065)
    assert (method["aal"], method["contribution"]) == approx((0, benefit["aal"] * sooner))
    assert several.gain_loss["provisions"] == approx(benefit["aal"])


def test_the_steps_lead_from_last_years_contribution_to_this_years(this_year):
    """With a period of its own for each source, so that a loss put to the wrong one would show."""
    periods = {"funding.amortization.years_by_source": {"investment": 5, "contributions": 2}}
    root = first_year("load_change", this_year.parent / "periods", periods)
    census = root / "census.csv"
    census.write_text(census.read_text().replace("83200", "93200"))
    result = value(root, AS_BEFORE | periods)
    bridge, year = result.changes["contribution"], result.gain_loss
    steps = {each["source"]: each["contribution"] for each in bridge["steps"]}
    assert steps["investment"] == approx(year["investment"] / level_percent(5))
    assert steps["contributions"] == approx(year["contributions"] / level_percent(2))
    assert steps["members"] == approx((year["pay"] + year["unexplained"]) / level_percent(20))
    assert min(abs(steps[source]) for source in ("investment", "contributions", "members")) > 1
    first_payment = (by_hand(LOADED, **IN_2024)[0] - 1_100_000) / level_percent(20)
    assert steps["earlier_bases"] == approx(0.03 * first_payment, abs=0.01)
    for key, figure in (
        ("contribution", "determined_contribution"),
        ("contribution_rate", "determined_rate"),
    ):
        assert bridge["prior"][key] + sum(each[key] for each in bridge["steps"]) == approx(
            result.funding[figure]
        )


@pytest.mark.parametrize(
    "overrides",
    [
        {"method.cost_method": "aggregate"},
        {"method.cost_method": "projected_unit_credit", "assets.smoothing": {"years": 4}},
        {"funding.amortization": {"period": "closed", "years": 12, "lag": 1}, "economy.payroll_growth": 0.02},
        {"funding.minimum_employer_rate": 0.5, "funding.expense_rate": 0.01},
        {"funding.schedule": {"end_year": 2035}},
    ],
    ids=lambda overrides: next(iter(overrides)),
)
def test_under_any_policy_the_effects_add_up(this_year, overrides):
    result = value(this_year, AS_BEFORE | {"tiers.main.multiplier": 0.021} | overrides)
    changes = result.changes
    assert changes["before"] == approx(value(this_year, AS_BEFORE).changes["after"])
    assert any(each["class"] == "method" and abs(each["contribution"]) > 1 for each in changes["items"])
    for key, after in changes["after"].items():
        assert changes["before"][key] + sum(each[key] for each in changes["items"]) == approx(after)
    assert changes["after"]["contribution"] == result.funding["determined_contribution"]


def test_the_plan_file_can_say_that_a_key_is_of_another_class(this_year):
    overrides = AS_BEFORE | {"tiers.main.cola": {"kind": "fixed", "rate": 0.01}}
    stated = {"changes.classes": {"tiers.main.cola": "assumption"}}
    usual, classed = value(this_year, overrides).gain_loss, value(this_year, overrides | stated).gain_loss
    assert usual["provisions"] > 0
    assert (classed["provisions"], classed["assumptions"]) == approx((0, usual["provisions"]))
    with pytest.raises(valuation.InputError, match=r"tiers\.main\.multiplier"):
        value(this_year, {"changes.classes": {"tiers.main.multipler": "method"}})


def test_an_assumption_that_comes_with_a_new_benefit_is_part_of_its_cost(tmp_path):
    younger_wives = {"groups.all.husband_older_by": 3}
    this_year = first_year("load_change", tmp_path, younger_wives)
    spouses = {"tiers.main.normal_form": {"survivor_share": 0.5}, "groups.all.married_share": 0.8}
    result = value(this_year, AS_BEFORE | spouses | younger_wives)
    assert list(items(result)) == [("benefit", "Forms of payment")]
    assert result.gain_loss["assumptions"] == 0 < result.gain_loss["provisions"]


def test_a_tiers_own_assumption_is_listed_once(this_year):
    result = value(this_year, AS_BEFORE | {"groups.all.tiers.main.salary_increase": 0.05})
    (item,) = result.changes["items"]
    assert [(term["before"], term["after"]) for term in item["terms"]] == [("4%", "5%")]
    assert item["aal"] == approx(by_hand(LOADED, raises=0.05)[0] - by_hand(LOADED)[0])


@pytest.mark.parametrize(("multiplier", "names"), [(0.015, ["Who belongs to each tier"]), (0.02, [])])
def test_moving_members_to_a_new_tier_is_a_benefit_change(this_year, tmp_path, multiplier, names):
    rows = (this_year / "census.csv").read_text().splitlines()
    tiers = ["tier", "second", "main", "main", "main", "main"]
    (tmp_path / "moved.csv").write_text(
        "".join(f"{row},{tier}\n" for row, tier in zip(rows, tiers, strict=True))
    )
    terms = {
        "final_average_years": 1,
        "vesting_years": 5,
        "normal_retirement": [{"age": 60}],
        "service_load": 0.02,
    }
    overrides = AS_BEFORE | {"tiers.second": terms | {"multiplier": multiplier}}
    result = valuation.value(
        valuation.load_plan(this_year, census=tmp_path / "moved.csv", overrides=overrides)
    )
    moved = {"actives": ACTIVES[:1], "pensioners": ()}
    cost = by_hand(multiplier * 1.02, **moved)[0] - by_hand(LOADED, **moved)[0]
    assert [each["name"] for each in result.changes["items"]] == names
    assert (result.gain_loss["provisions"], result.gain_loss["data"]) == approx((cost, 0), abs=0.01)


def test_a_typed_prior_year_gives_what_it_records_and_what_is_stated(this_year):
    prior = {
        "valuation_date": "2024-06-30",
        "investment_return": 0.075,
        "aal": 1_100_000,
        "normal_cost": 29_000,
    }
    prior |= {"market_value_of_assets": 1_100_000, "determined_contribution": 40_000}
    result = value(this_year, AS_BEFORE | {"prior": prior, "funding.stated_changes": {"provisions": 9_000}})
    found = items(result)
    assert not result.changes["from_plan_files"]
    assert found["assumption", "Investment return"]["aal"] == approx(
        by_hand(LOADED)[0] - by_hand(LOADED, 0.075)[0]
    )
    stated = found["benefit", "Other changes of benefits"]
    assert (stated["aal"], stated["contribution"]) == approx((9_000, 9_000 / level_percent(20, 0.075)))


def test_the_workbook_shows_old_beside_new_and_recalculates(several, tmp_path):
    several.write(tmp_path, "xlsx")
    book = workbook_values(tmp_path / "valuation.xlsx")
    assert {"Investment return", "7%", "6.5%", "Benefits", "Methods"} <= set(book["Changes"].values())
    assert {"Effect of changes", "Contribution change", "Findings", "Sensitivity tests"} <= book.keys()
    assert_recalculates(tmp_path / "valuation.xlsx", tmp_path)


GRANTED = {"granted_on": "2025-06-15", "rate": 0.05}


@pytest.fixture(scope="module")
def after_the_grant(tmp_path_factory):
    return first_year("ad_hoc_cola", tmp_path_factory.mktemp("cola"))


def test_a_granted_cola_is_a_benefit_change(after_the_grant):
    result = value(after_the_grant, {"changes.granted_colas": [GRANTED]})
    change = result.gasb["changes_in_tpl"]
    assert change["provisions"] == approx(0.05 * (30_000 * annuity(66) + 20_000 * annuity(75)))
    assert (change["provisions"], change["experience"]) == approx((25_027, -1_750), abs=0.5)
    assert result.gasb["pension_expense"] == approx(56_513, abs=0.5)
    assert (result.gain_loss["cola"], result.gain_loss["provisions"]) == approx((0, 25_027), abs=0.5)
    assert result.gain_loss["retirees"]["closing"]["benefit"] == 52_500
    assert result.warnings == []


def test_a_cola_that_is_not_stated_or_is_misdated_is_questioned(after_the_grant):
    assert [each["code"] for each in value(after_the_grant).warnings] == ["cola_not_stated"]
    result = value(after_the_grant, {"changes.granted_colas": [GRANTED | {"granted_on": "2024-06-15"}]})
    assert "cola_of_an_earlier_year" in [each["code"] for each in result.warnings]
    assert result.changes["items"] == []


def test_a_cola_can_be_added_to_the_census_and_limited(this_year):
    cola = GRANTED | {"first_dollars": 25_000, "dollars": 120, "in_census": False}
    result = value(this_year, AS_BEFORE | {"changes.granted_colas": [cola]})
    cost = (1_250 + 120) * annuity(66) + (1_000 + 120) * annuity(75)
    assert result.totals["ean_aal"] == approx(by_hand(LOADED)[0] + cost)
    assert (result.gain_loss["provisions"], result.gain_loss["cola"]) == approx((cost, 0), abs=0.01)


@pytest.mark.parametrize(
    ("cola", "words"),
    [
        ({"granted_on": "2025-06-15"}, "no size"),
        (GRANTED | {"rate": 5}, "write 0.05"),
        (GRANTED | {"tiers": ["mian"]}, 'no tier "mian"'),
        (GRANTED | {"granted_on": "2052-06-15"}, "more than a year after"),
        (GRANTED | {"dollars": 25_000}, "no more than the 25,000"),
    ],
)
def test_a_cola_that_cannot_be_is_refused(after_the_grant, cola, words):
    with pytest.raises(valuation.InputError, match=words):
        value(after_the_grant, {"changes.granted_colas": [cola]})
