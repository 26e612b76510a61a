"""Cost groups and agent employers: each is funded as it would be alone, and together they make the plan."""

import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import valuation
from tests.funding.groups import ASSETS, NAMES, QUICK, a_year_on, by_name, first_year, grouped_census, opening
from tests.funding.years import FIRST, merged, run_year, write_year
from valuation.report.exhibits import Exhibit

GASB = {"gasb": {"municipal_rate": 0.04}}


def failed_checks(result):
    (sheet,) = next(each for each in result._document().chapters if each.key == "checks").blocks
    return [line[0].value for line in sheet.rows[:-1] if line[4].value != "OK"]


def two_years(root, *changes, second=None, **settings):
    first = first_year(root, *changes, **settings)
    census, flows = a_year_on(first, grouped_census())
    return (
        first,
        run_year(root, FIRST + 1, census, opening(**settings), *changes, flows, second or {}),
        census,
    )


def test_each_employer_has_the_figures_of_a_plan_of_its_own(tmp_path):
    own = {
        "Police": {"amortization": {"years": 10, "method": "level_dollar"}},
        "Fire": {"statutory_employer_rate": 0.02},
    }
    cut = {"economy": {"investment_return": 0.065}, "tiers": {"all": {"multiplier": 0.021}}}
    first, second, census = two_years(tmp_path, GASB, second=cut, agent=True, funding=own)
    for name, assets in zip(NAMES, ASSETS, strict=True):
        (root := tmp_path / name).mkdir()
        settings, group = merged(QUICK | GASB, {"funding": own.get(name, {})}), by_name(second)[name]
        run_year(
            root,
            FIRST,
            grouped_census().query("cost_group == @name"),
            settings,
            {"assets": {"market_value": assets}},
        )
        flows = {key: value for key, value in group["flows"].items() if value is not None}
        year = {"assets": {"market_value": group["funding"]["market_value_of_assets"], "year": flows}}
        alone = run_year(root, FIRST + 1, census.query("cost_group == @name"), settings, year, cut)
        for part in ("funding", "gasb"):
            numbers = {key: value for key, value in getattr(alone, part).items() if isinstance(value, float)}
            assert {key: group[part][key] for key in numbers} == approx(numbers, abs=0.02)
        assert group["gasb"]["changes_in_tpl"] == approx(alone.gasb["changes_in_tpl"], abs=0.02)
        assert pd.DataFrame(group["funding"]["bases"]).payment.tolist() == approx(
            [base["payment"] for base in alone.funding["bases"]], abs=0.02
        )
    rates = [each["gasb"]["discount_rate"] for each in by_name(first).values()]
    assert rates[0] < 0.07 and rates[1:] == [0.07, 0.07]
    assert second.gasb is None and failed_checks(second) == []


def test_one_groups_surplus_does_not_pay_anothers_cost(tmp_path):
    result = first_year(tmp_path)
    asked = [each["funding"]["determined_contribution"] for each in by_name(result).values()]
    pooled = valuation.value(valuation.load_plan(tmp_path / str(FIRST), overrides={"cost_groups": False}))
    assert asked[2] == 0 and result.funding["determined_contribution"] == approx(sum(asked))
    assert sum(asked) > pooled.funding["determined_contribution"] + 100_000


def test_income_is_shared_by_mean_balance_and_transfers_move_assets(tmp_path):
    moved = {"cost_groups": {"transfers": [{"from_group": "Police", "to_group": "Fire", "amount": 400_000}]}}
    _, second, _ = two_years(tmp_path, second=moved)
    rows = pd.DataFrame([each.model_dump() for each in second.plan.cost_groups.assets.rows])
    net = (
        rows.employer_contributions
        + rows.member_contributions
        - rows.benefit_payments
        + [400_000, -400_000, 0]
    )
    mean = ASSETS + net / 2
    closing = ASSETS + net + (1_700_000 - 30_000) * mean / mean.sum()
    assert [each["funding"]["market_value_of_assets"] for each in by_name(second).values()] == approx(
        closing.tolist()
    )


def test_assets_divided_by_liability_give_one_funded_ratio(tmp_path):
    first, second, _ = two_years(
        tmp_path, assets=[{"name": name} for name in NAMES], divide_assets="by_liability"
    )
    for result in (first, second):
        ratios = [each["funding"]["funded_ratio"] for each in by_name(result).values()]
        assert ratios == approx([result.funding["funded_ratio"]] * 3)
    assert failed_checks(second) == []


@pytest.mark.parametrize("period", ["layered", "closed"])
def test_dividing_a_plan_keeps_its_bases_and_its_contribution(tmp_path, period):
    settings = QUICK | {
        "assets": {"market_value": 15e6},
        "funding": {"amortization": {"period": period, "years": 12, "lag": 1}},
    }
    run_year(tmp_path, FIRST, grouped_census(), settings)
    flows = {
        "opening_market_value": 15e6,
        "employer_contributions": 1e6,
        "investment_income": 0,
        "benefit_payments": 3e6,
    }
    year = {"assets": {"market_value": 13e6, "year": flows}}
    pooled = run_year(tmp_path, FIRST + 1, grouped_census(), settings, year)
    rows = [{"name": name, "market_value": value} for name, value in zip(NAMES, (3e6, 4e6, 6e6), strict=True)]
    divided = run_year(
        tmp_path, FIRST + 1, grouped_census(), settings, year, {"cost_groups": {"assets": rows}}
    )
    assert divided.funding["determined_contribution"] == approx(pooled.funding["determined_contribution"])
    assert [base["years_left"] for base in divided.funding["bases"]] == [
        base["years_left"] for base in pooled.funding["bases"]
    ]


def test_a_group_may_join_with_no_past_or_be_left_with_no_members(tmp_path):
    first = first_year(tmp_path, GASB, agent=True)
    census, flows = a_year_on(first, grouped_census())
    flows["cost_groups"]["assets"].append({"name": "Library"})
    flows["cost_groups"]["transfers"] = [{"from_group": "Fire", "to_group": "Library", "amount": 4e6}]
    second = run_year(
        tmp_path, FIRST + 1, census.replace({"Fire": "Library"}), opening(agent=True), GASB, flows
    )
    fire, library = by_name(second)["Fire"], by_name(second)["Library"]
    assert (fire["totals"]["members"], fire["funding"]["aal"], fire["gasb"]["tpl"]) == (0, 0, 0)
    assert [base["years_left"] for base in library["funding"]["bases"]] == [20]
    assert second.cost_groups["total"]["aal"] == approx(second.funding["aal"])
    assert failed_checks(second) == []


def test_a_group_can_have_a_schedule_and_revenue_of_its_own(tmp_path):
    schedule = {
        "end_year": FIRST + 30,
        "increase": 0.05,
        "budgeted": [{"year": FIRST + 1, "amount": 900_000}],
    }
    own = {"Fire": {"schedule": schedule, "revenue": {"Premium tax": {"amount": 50_000}}}}
    _, second, _ = two_years(tmp_path, {"funding": {"amortization": {"years": 15}}}, funding=own)
    assert by_name(second)["Fire"]["funding"]["due_from_employers"] == approx(945_000 - 50_000)
    assert second.funding["due_from_employers"] == approx(second.cost_groups["total"]["due_from_employers"])
    assert failed_checks(second) == []


def test_groups_are_carried_over_two_years_without_a_valuation(tmp_path):
    first = first_year(tmp_path)
    census, off_year = a_year_on(first, grouped_census())
    before, middle = off_year["assets"]["year"], off_year["assets"]["market_value"]
    closing = middle + middle - before["opening_market_value"]
    assets = {
        "market_value": closing,
        "year_before": before,
        "year": before | {"opening_market_value": middle},
    }
    rows = off_year["cost_groups"]["assets"]
    both = {
        "assets": assets,
        "cost_groups": {"assets": rows, "year_before": rows},
        "prior": f"../{FIRST}/out/next_year.toml",
    }
    third = run_year(tmp_path, FIRST + 2, census, opening(), both)
    assert [each["funding"]["bases"][0]["years_left"] for each in by_name(third).values()] == [18] * 3
    assert third.cost_groups["total"]["market_value_of_assets"] == approx(closing)
    assert failed_checks(third) == []


@pytest.mark.parametrize("seed", range(4))
def test_over_any_chain_of_years_the_groups_add_to_the_plan(tmp_path, seed):
    random = np.random.default_rng(seed)

    def any_of(*choices):
        return choices[random.integers(len(choices))]

    policy = {
        "lag": any_of(0, 1, 2),
        "period": any_of("layered", "closed"),
        "timing": any_of("beginning", "quarterly"),
    }
    settings = merged(
        opening(agent=True, funding={any_of(*NAMES): {"amortization": {"years": any_of(8, 25)}}}),
        GASB
        | {
            "funding": {"amortization": policy, "expenses": 30_000},
            "assets": {"smoothing": {"corridor": [0.9, 1.1]}},
        },
    )
    changes = [
        {"economy": {"investment_return": 0.065}},
        {"tiers": {"all": {"multiplier": 0.022}}},
        {"method": {"cost_method": "projected_unit_credit"}},
    ]
    census = grouped_census()
    last = run_year(tmp_path, FIRST, census, settings)
    for year, change in enumerate(random.permutation(changes), start=FIRST + 1):
        census, flows = a_year_on(last, census, random.normal(0.07, 0.12), random.uniform(0.8, 1.1))
        mover, to = any_of(0, 1, 4, 5), NAMES[2]
        if census.cost_group[mover] != to:
            moved = {
                "from_group": census.cost_group[mover],
                "to_group": to,
                "amount": round(random.uniform(0, 5e5)),
            }
            flows["cost_groups"]["transfers"], census.loc[mover, "cost_group"] = [moved], to
        settings = merged(settings, change)
        this = run_year(tmp_path, year, census, settings, flows)

        total = this.cost_groups["total"]
        for key in (
            "aal",
            "normal_cost",
            "market_value_of_assets",
            "actuarial_value_of_assets",
            "determined_contribution",
        ):
            assert total[key] == approx(this.funding[key], abs=0.1)
        assert (total["tpl"], total["payroll"]) == approx(
            (this.totals["ean_aal"], this.totals["payroll"]), rel=0.02
        )
        assert sum(base["balance"] for base in this.funding["bases"]) == approx(
            this.funding["unfunded_liability"], abs=2
        )
        for name, group in by_name(this).items():
            before, funding, gasb, paid = by_name(last)[name], group["funding"], group["gasb"], group["flows"]
            assert paid["opening_market_value"] == approx(
                before["funding"]["market_value_of_assets"], abs=0.01
            )
            assert gasb["changes_in_tpl"]["opening"] == approx(before["gasb"]["tpl"], abs=0.01)
            assert sum(base["balance"] for base in funding["bases"]) == approx(
                funding["unfunded_liability"], abs=2
            )
            deferred = net_deferred(gasb) - net_deferred(before["gasb"])
            assert gasb["npl"] - before["gasb"]["npl"] == approx(
                gasb["pension_expense"] - paid["employer_contributions"] + deferred, abs=1
            )
        steps = this.changes["contribution"]["steps"]
        moved_by = this.funding["determined_contribution"] - last.funding["determined_contribution"]
        assert sum(step["contribution"] for step in steps) == approx(moved_by, abs=1)
        last = this
    assert failed_checks(last) == []


def net_deferred(gasb):
    return sum((gasb["deferred_outflows"] or {}).values()) - sum((gasb["deferred_inflows"] or {}).values())


def rows(*values):
    return [{"name": name, "market_value": value} for name, value in zip(NAMES, values, strict=False)]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (
            {"cost_groups": {"assets": rows(5e6, 9e6, 19e6)}},
            r"comes to 33,000,000, but \[assets\] has 34,000,000",
        ),
        ({"cost_groups": {"assets": rows(5e6, 29e6)}}, '"Water & Sewer" has no row here'),
        ({"cost_groups": {"assets": rows(5e6, 9e6, 20e6) * 2}}, "stands 2 times"),
        ({"cost_groups": {"funding": {"Polise": {"closed": True}}}}, 'no cost group "Polise".*Police'),
        ({"cost_groups": {"funding": {"Fire": {"amortization": {"lag": 1}}}}}, "same for every group"),
        (
            {"cost_groups": {"funding": {"Fire": {"schedule": {"end_year": 2001}}}}},
            'For "Fire": The schedule ended',
        ),
        ({"funding": {"revenue": {"Tax": {"amount": 5}}}}, "dollars are the whole plan's"),
    ],
)
def test_a_first_year_that_does_not_add_up_is_refused(tmp_path, changes, words):
    with pytest.raises(valuation.InputError, match=words):
        first_year(tmp_path, changes)
    assert not (tmp_path / str(FIRST) / "out").exists()


def test_a_later_year_that_does_not_add_up_is_refused(tmp_path):
    census, flows = a_year_on(first_year(tmp_path), grouped_census())
    listed, paid = flows["cost_groups"]["assets"], flows["assets"]["year"]["benefit_payments"]
    for first_row, words in (
        (
            {"benefit_payments": listed[0]["benefit_payments"] + 500},
            f"comes to {paid + 500:,}, but .* has {paid:,}",
        ),
        ({"opening_market_value": 4e6}, "opens at 4,000,000, but last year closed at 5,000,000"),
        ({"name": "Fires"}, '"Fire" has no row here'),
    ):
        changed = {"cost_groups": {"assets": [listed[0] | first_row, *listed[1:]]}}
        with pytest.raises(valuation.InputError, match=words):
            run_year(tmp_path, FIRST + 1, census, opening(), flows, changed)


def test_employers_come_from_the_users_own_column_and_table(tmp_path):
    census = grouped_census().rename(columns={"cost_group": "Employer"}).replace({"Police": " POLICE"})
    mapped = {
        "census": {"file": "census.csv", "columns": {"cost_group": "Employer"}},
        "cost_groups": {"assets": "assets.csv"},
    }
    folder = write_year(tmp_path, FIRST, census, opening(), mapped)
    (folder / "assets.csv").write_text(
        'Employer,Market value ($000)\nFire,"5,000"\nPolice,"9,000"\nWater & Sewer,"20,000"\n'
    )
    assert [
        each["funding"]["market_value_of_assets"] for each in by_name(valuation.value(folder)).values()
    ] == ASSETS


def test_one_command_writes_each_employers_files_and_the_total_that_run_gives(tmp_path):
    _, second, _ = two_years(tmp_path, GASB, agent=True)
    out = tmp_path / str(FIRST + 1) / "all"
    valuation.run_employers(tmp_path / str(FIRST + 1), out=out, write="json", workers=2)
    whole = json.loads((out / "results.json").read_text())
    assert pd.json_normalize(whole["cost_groups"]["total"]).values == approx(
        pd.json_normalize(second.cost_groups["total"]).values
    )
    assert (out / "next_year.toml").read_text() == (out.parent / "out/next_year.toml").read_text()
    own = json.loads((out / "employers/water-sewer/results.json").read_text())
    assert own["gasb"]["pension_expense"] == approx(
        by_name(second)["Water & Sewer"]["gasb"]["pension_expense"]
    )
    assert not (out / "batch.progress").exists()


def test_the_command_resumes_and_writes_no_total_until_every_employer_is_done(tmp_path):
    folder, out = write_year(tmp_path, FIRST, grouped_census(), opening(agent=True), GASB), tmp_path / "out"
    (blocked := out / "employers/police/results.json").mkdir(parents=True)
    with pytest.raises(valuation.InputError, match="A folder has this name"):
        valuation.run_employers(folder, out=out, write="json", workers=1)
    done = out / "employers/fire/results.json"
    written = done.stat().st_mtime_ns
    assert not (out / "results.json").exists()
    blocked.rmdir()
    result = valuation.run_employers(folder, out=out, write="json", workers=1)
    assert blocked.is_file() and done.stat().st_mtime_ns == written
    assert result.cost_groups["total"]["aal"] == approx(result.totals["ean_aal"])


def test_an_employers_workbook_is_a_whole_valuation(tmp_path):
    import openpyxl

    folder = write_year(tmp_path, FIRST, grouped_census(), opening(agent=True), GASB)
    result = valuation.run_employers(folder, out=tmp_path / "out", write="xlsx", workers=1)
    book = openpyxl.load_workbook(tmp_path / "out/employers/fire/valuation.xlsx", data_only=True)
    amounts = [cell for sheet in book for line in sheet.values for cell in line if isinstance(cell, float)]
    fire = by_name(result)["Fire"]
    for figure in (fire["funding"]["determined_contribution"], fire["gasb"]["npl"]):
        assert np.isclose(amounts, figure).any()
    titles = [
        block.title
        for each in result._document().chapters
        for block in each.blocks
        if isinstance(block, Exhibit)
    ]
    assert {"Contribution by employer", "GASB 68 by employer"} <= set(titles)
