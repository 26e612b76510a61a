"""A census from a report's exhibits. Expected values are worked out by hand from the small tables here."""

import shutil
import tomllib
from datetime import date

import numpy as np
import pytest

import valuation
from tests.census_files import CASE
from valuation import InputError
from valuation.inputs.census.load import load_census
from valuation.inputs.census.screen import mapping_of
from valuation.inputs.exhibits.ranges import bands_of
from valuation.inputs.membership import place_members
from valuation.inputs.source import Source
from valuation.model.members.census import completed_months
from valuation.model.warnings.channel import collecting

TODAY = date(2025, 6, 30)
LONG = """age,service,count,average pay
25-29,0-4,40,40000
25-29,5-9,10,50000
40-44,0-4,20,55000
40-44,5-9,30,70000
"""
ALTERNATING = """Age,0-4,5-9,Total
25 - 29,40,10,50
,"$40,000","$50,000","$42,000"
40 - 44,20,30,50
,"55,000","70,000","64,000"
Total,60,40,100
,"$45,000","$65,000","$53,000"
"""
COUNTS = "Age,0-4,5-9\n25-29,40,10\n40-44,20,30\n"
PENSIONS = (
    "type,age,count,total benefit\nretired,60-64,10,300000\nretired,80+,30,600000\nwidow,70-74,5,50000\n"
)
ACTIVES = '[census.exhibits.a]\nfile = "t.csv"\nvalues = { status = "active", sex = "F" }\n'
RETIRED = '[census.exhibits.r]\ncount = 100\nvalues = { status = "retired", sex = "M" }\n'
IN_PAYMENT = '[census.exhibits.p]\nfile = "t.csv"\ncolumns.status = "type"\nvalues.sex = "M"\n'
MERIT = "past_pay = { salary_increase = 0.0506, wage_growth = 0.03 }\n"  # 2% a year


@pytest.fixture
def build(tmp_path):
    def build(text, table=LONG, warns=None, own=(), **others):
        for name, content in {"t": table, **others}.items():
            (tmp_path / f"{name}.csv").write_text(content)
        file = tmp_path / "plan.toml"
        with collecting() as warnings:
            census = load_census(mapping_of(tomllib.loads(text), file), Source(file, TODAY), own)
        assert [warns in each.message for each in warnings] == [True] * bool(warns)
        records = census.records.assign(age=census.ages(TODAY))
        records.attrs["notes"] = " ".join(census.notes)
        return records

    return build


def total(records, column=None):
    return (records.weight * (records[column] if column else 1)).sum()


def mean(records, column):
    return total(records, column) / total(records)


def by_cell(records, column=None):
    cells = records.groupby([records.age > 35, records.service >= 5])
    return [mean(each, column) if column else total(each) for _, each in cells]


@pytest.mark.parametrize(
    ("table", "keys", "others"),
    [
        (LONG, "", {}),
        (ALTERNATING, "", {}),
        (ALTERNATING.replace("\n,", "\nAverage pay,"), "", {}),
        (ALTERNATING.replace("Age", "", 1), "", {}),
        (LONG.replace("0-4", "0-5").replace("5-9", "5-10") + "Total,,100,53000\n", "", {}),
        (
            "Age,Service,Number,Payroll ($000)\n25-29,0-4,40,1600\n,5-9,10,500\n40-44,0-4,20,1100\n,5-9,30,2100\n",
            "",
            {},
        ),
        (
            COUNTS,
            'amounts = [{ file = "p.csv" }]',
            {"p": "Age,0-4,5-9\n25-29,40000,50000\n40-44,55000,70000\n"},
        ),
        (
            COUNTS,
            'amounts = [{ file = "p.csv", holds = "totals", multiply = 1000 }]',
            {"p": "Age,0-4,5-9\n25-29,1600,500\n40-44,1100,2100\n"},
        ),
    ],
)
def test_every_layout_keeps_each_cells_count_and_pay(build, table, keys, others):
    records = build(ACTIVES + keys, table, **others)
    assert by_cell(records) == pytest.approx([40, 10, 20, 30])
    assert by_cell(records, "salary") == pytest.approx([40000, 50000, 55000, 70000])


@pytest.mark.parametrize(
    ("keys", "age", "service"),
    [
        ("", 42.5, 7.5),
        ('age_basis = "nearest_birthday"\nservice_basis = "whole"', 42, 7),
        ('service_basis = "nearest"', 42.5, 7),
    ],
)
def test_a_cell_is_spread_evenly(build, keys, age, service):
    records = build(ACTIVES + keys, "age,service,count,avg pay\n40-44,5-9,30,70000\n")
    assert (mean(records, "age"), mean(records, "service")) == pytest.approx((age, service))
    assert np.ptp(records.groupby("service").weight.sum()) < 1e-12


def test_no_one_is_hired_too_young_and_a_cell_with_no_room_keeps_its_members(build):
    records = build(ACTIVES + "youngest_hire = 22", LONG + "25-29,10-14,1,50000\n")
    young = records[records.age - records.service < 21.5]
    assert young[["age", "service", "weight"]].to_numpy().tolist() == [[30, 10.25, 1]]
    assert total(records) == pytest.approx(101)


def test_bands_are_read_beside_their_neighbours():
    def ends(*labels):
        return [(band.low, band.high) for band in bands_of(labels).values()]

    assert ends("2-3", "3-4", "4-5", "5-9", "10-14") == [(2, 2), (3, 3), (4, 4), (5, 9), (10, 14)]
    assert ends("Up to 35", "35-40", "40-44", "Over 45") == [(-np.inf, 34), (35, 39), (40, 44), (45, np.inf)]


def test_open_bands_thin_out_or_take_a_stated_range(build):
    table, nearest = "age,service,count,avg pay\n65+,0-4,10,50000\n", 'age_basis = "nearest_birthday"\n'
    by_age = build(ACTIVES + nearest, table).groupby("age").weight.sum()
    assert list(by_age.index) == list(range(65, 80))
    assert by_age[66] / by_age[65] == pytest.approx(0.8)
    assert mean(
        build(ACTIVES + nearest + 'bands.age."65 and over" = "65-69"', table), "age"
    ) == pytest.approx(67)
    by_age = build(IN_PAYMENT + nearest, PENSIONS).groupby("age").weight.sum()
    assert [by_age[81] / by_age[80], by_age[91] / by_age[90], by_age.index[-1]] == pytest.approx(
        [0.9, 0.8, 104]
    )


def test_published_averages_are_met_within_the_cells(build):
    records = build(ACTIVES + "average = { age = 34.6, service = 4.7 }\n" + MERIT)
    assert (mean(records, "age"), mean(records, "service")) == pytest.approx((34.6, 4.7))
    assert by_cell(records) == pytest.approx([40, 10, 20, 30])
    assert by_cell(records, "salary") == pytest.approx([40000, 50000, 55000, 70000])


def test_pay_by_age_alone_follows_the_merit_scale(build):
    table = "Age,0-4,5-9,Total,Total Pay\n25-29,40,10,50,2100000\n40-44,20,30,50,3200000\n"
    records = build(ACTIVES + MERIT, table)
    older = records[records.age > 35]
    assert [total(older, "salary"), total(records, "salary")] == pytest.approx([3.2e6, 5.3e6])
    pay = older.groupby("service").salary.first()
    assert pay[8.25] / pay[1.25] == pytest.approx(1.02**7)


def test_pay_by_age_and_by_service_are_met_together(build):
    keys = 'amounts = [{ file = "x.csv" }, { file = "y.csv" }]'
    by_age, by_service = (
        "age,average pay\n25-29,42000\n40-44,64000\n",
        "service,total pay\n0-4,2700000\n5-9,2600000\n",
    )
    records = build(ACTIVES + keys, COUNTS, x=by_age, y=by_service)
    assert mean(records[records.age > 35], "salary") == pytest.approx(64000)
    assert mean(records[records.service > 5], "salary") == pytest.approx(65000)
    under = build(ACTIVES, COUNTS + "Average pay,45000,65000\n")
    assert by_cell(under, "salary") == pytest.approx([45000, 65000, 45000, 65000])


def test_actives_known_only_by_totals_thin_out_at_the_stated_rates(build):
    keys = ACTIVES.replace('file = "t.csv"', 'count = 1000\nages = "22-64"\nservice = "0-39"') + MERIT
    keys += 'total.salary = 6e7\nexits = [{ rates = 0.2, service = "0-4" }, { rates = 0.05 }]\n'
    weights = build(keys).set_index(["age", "service"]).weight
    assert weights[40, 7.25] / weights[36, 3.25] == pytest.approx(
        0.8**2 * 0.95**2 * (1 - 0.05 / 4) / (1 - 0.2 / 4)
    )
    records = build(keys + "average = { age = 44, service = 12 }")
    found = [total(records), total(records, "salary"), mean(records, "age"), mean(records, "service")]
    assert found == pytest.approx([1000, 6e7, 44, 12])


def test_shares_and_rules(build):
    keys = ACTIVES.replace(', sex = "F"', ', tier = "new"') + (
        "shares = { sex = { F = 300, M = 100 }, group = { x = 0.5, y = 0.5 } }\n"
        'rules = [{ when.hired_before = 2018-07-01, values.tier = "old" },'
        '{ when.group = "y", shares.sex = { F = 0.25, M = 0.75 } },'
        '{ when.age = "40-44", count = 5, own.bought = 1 }]'
    )
    records = build(keys, "age,service,count,avg pay\n40-44,5-9,30,70000\n30-34,0-4,10,1\n", own=["bought"])
    assert total(records[records.tier == "old"]) == pytest.approx(30 * 3 / 5)
    assert records.groupby(["group", "sex"], observed=True).weight.sum().tolist() == pytest.approx(
        [15, 5, 5, 15]
    )
    assert total(records, "own.bought") == pytest.approx(5)
    assert set(records.hire_date[records.service == 7.25].dt.date) == {date(2018, 4, 1)}
    assert "For 5 of those with age 40-44: bought 1." in records.attrs["notes"]


def test_pensioners_take_a_mix_of_forms_and_a_history(build):
    keys = IN_PAYMENT + (
        'age_basis = "nearest_birthday"\nby_age.cola_rate = { 60 = 0.01, 64 = 0.03 }\n'
        "forms = [{ share = 0.5, survivor_share = 0.75, pop_up = 1.1 }, { share = 0.2, certain_years = 4 }]\n"
        "retirement = { age = 62, least_years = 2, past_cola = 0.025, compound = false }"
    )
    records = build(keys, PENSIONS)
    joint, at_80 = records[records.survivor_share > 0], records[records.age == 80]
    assert [total(joint), total(records[records.certain_years == 4])] == pytest.approx([20, 8])
    assert [total(records, "benefit"), total(joint, "pop_up_benefit")] == pytest.approx([950000, 495000])
    assert set(joint.beneficiary_sex) == {"F"}
    assert (completed_months(joint.beneficiary_birth_date.to_numpy(), TODAY) == 12 * (joint.age - 3)).all()
    assert at_80.original_benefit.tolist() == pytest.approx([20000 / 1.45] * 3)
    assert set(records.retirement_date[records.age == 61].dt.date) == {date(2023, 6, 30)}
    assert set(records.cola_rate[records.age == 61].round(9)) == {0.015}


def test_a_block_for_all_types_is_not_counted_again(build):
    table = PENSIONS + "Total,60-64,10,300000\n,70-74,5,50000\n,80+,30,600000\n"
    assert total(build(IN_PAYMENT, table)) == pytest.approx(45)
    keys = IN_PAYMENT.replace('columns.status = "type"', 'values.status = "retired"')
    assert total(build(keys, table)) == pytest.approx(45)
    assert total(build(keys + 'where.type = "Total"', table)) == pytest.approx(45)


def test_members_known_by_count_and_total(build):
    keys = 'ages = "50-99"\naverage = { age = 71.9, monthly_benefit = 2000 }\nrelative_amounts = { 60 = 2, 90 = 1 }\n'
    records = build(RETIRED + keys)
    assert [total(records), mean(records, "age"), mean(records, "benefit")] == pytest.approx(
        [100, 71.9, 24000]
    )
    pensions = records.set_index("age").benefit
    assert pensions[75] / pensions[95] == pytest.approx(1.5)
    refunds = build(RETIRED.replace("retired", "refund_due") + "ages = 40\ntotal.contribution_balance = 5e5")
    assert refunds[["age", "weight", "contribution_balance"]].to_numpy().tolist() == [[40, 100, 5000]]


def test_deferred_and_refund_due_members_share_one_total_of_balances(build):
    keys = RETIRED.replace('status = "retired", ', "") + "ages = 40\ntotal.contribution_balance = 5e5\n"
    records = build(keys + "shares.status = { deferred = 30, refund_due = 70 }\naverage.benefit = 9000")
    assert records.contribution_balance.tolist() == pytest.approx([5000, 5000])


def test_members_in_drop_are_spread_over_the_stay(build):
    keys = (
        RETIRED.replace("retired", "drop")
        + "ages = 60\naverage.benefit = 1000\ndrop = { years = 2, interest = 0.21 }\n"
    )
    records = build(keys)
    assert records.drop_balance.tolist() == pytest.approx([100 / np.log(1.21), 331 / np.log(1.21)])
    assert records.drop_end_date.dt.date.tolist() == [date(2026, 12, 30), date(2025, 12, 30)]
    assert total(build(keys + "total.drop_balance = 120000"), "drop_balance") == pytest.approx(120000)


def test_balances_are_built_from_past_pay_and_scaled(build):
    keys = ACTIVES + (
        'service_basis = "whole"\npast_pay = { salary_increase = 0.25, wage_growth = 0.25 }\n'
        "contributions = { rate = { 2000 = 0.05, 2025 = 0.1 }, interest = 0.21 }\n"
    )
    table = "age,service,count,avg pay\n40,2,10,50000\n"
    # The year just ended has its middle at the very end of 2024.
    expected = 40000 * 0.05 * 1.1 + 32000 * 0.05 * 1.1 * 1.21
    assert mean(build(keys, table), "contribution_balance") == pytest.approx(expected)
    later = keys.replace("2025 =", "2024 =")
    assert mean(build(later, table), "contribution_balance") == pytest.approx(expected + 2200)
    assert total(
        build(keys + "total.contribution_balance = 5e4", table), "contribution_balance"
    ) == pytest.approx(5e4)


def test_totals_span_exhibits_and_members_with_no_amount_take_the_rest(build):
    keys = IN_PAYMENT + RETIRED + 'ages = "60-79"\n[[census.totals]]\nof.status = "retired"\n'
    records = build(keys + "total.benefit = 2e6\naverage.age = 73", PENSIONS)
    retired = records[records.status == "retired"]
    assert total(retired[retired.id.str.startswith("r:")], "benefit") == pytest.approx(1.1e6)
    assert [total(retired, "benefit"), mean(retired, "age")] == pytest.approx([2e6, 73])


def test_an_exhibit_takes_anothers_keys_but_not_its_figures(build):
    keys = IN_PAYMENT.replace(
        'columns.status = "type"', 'values.status = "retired"\nwhere.type = "retired"\ncount = 40'
    )
    keys += '[census.exhibits.s]\nlike = "p"\nwhere.type = "widow"\n'
    keys += 'values.status = "survivor"\nshares.sex = { F = 4, M = 1 }'
    counts = build(keys, PENSIONS).groupby(["status", "sex"], observed=True).weight.sum()
    assert counts.to_dict() == pytest.approx(
        {("retired", "M"): 40, ("survivor", "F"): 4, ("survivor", "M"): 1}
    )


def test_a_figure_far_from_the_cells_is_a_warning_unless_scaling_is_meant(build):
    assert total(build(ACTIVES + "count = 200", warns="the cells have 100 members")) == pytest.approx(200)
    build(ACTIVES + "total.salary = 5300", warns="the cells give $5,300,000")
    build(ACTIVES, ALTERNATING.replace('"70,000"', '"7,000"'), warns="its cells to $3,410,000")
    build(ACTIVES + "average.age = 36.5", warns="the cells give 35.")
    records = build(ACTIVES + "count = 200\naverage.age = 40\nscale = true")
    assert [total(records), mean(records, "age")] == pytest.approx([200, 40])
    both = "total.salary = 5.3e6\n[[census.totals]]\nof.exhibit = 'a'\ntotal.salary = 6e6\nscale = true"
    build(ACTIVES + both, warns="cannot be met together")


@pytest.mark.parametrize(
    ("keys", "table", "message"),
    [
        (
            ACTIVES,
            ALTERNATING.replace("20,30,50", "20,31,50"),
            "row 4, Total: The total is 50, and its cells add up to 51",
        ),
        (ACTIVES, LONG + "Total,,101,\n", "The total is 101, and its cells add up to 100"),
        (ACTIVES, LONG.replace(",70000", ","), "row 5: The cell has members and no amount"),
        (ACTIVES, LONG.replace(",30,", ",0,"), "The cell has an amount and no members"),
        (ACTIVES, LONG.replace("25-29,5-9", "young,5-9"), 'row 3, age: "young" is not a band'),
        (
            ACTIVES,
            LONG.replace("25-29,5-9", "25-29,25-29"),
            "row 3: These members would have been hired by age 5",
        ),
        (ACTIVES, COUNTS + "25-29,1,1\n", "on more than one row"),
        (ACTIVES + "total.salary = 5e6", COUNTS, "Nothing says how pay rises with service"),
        (ACTIVES + MERIT, COUNTS, "Nothing gives these members' pay"),
        (ACTIVES + "average.age = 45", LONG, "average.age: No spread of these members"),
        (ACTIVES + "total.contribution_balance = 1e6", LONG, "balances have to be built up"),
        (ACTIVES + "shares.tier = { a = 0.5, b = 0.4 }", LONG, "These shares add up to 0.9"),
        (
            ACTIVES + "rules = [{ when.age = '70+', values.tier = 'a' }]",
            LONG,
            "rules[1].when: No member meets",
        ),
        (ACTIVES + "rules = [{ count = 101, values.tier = 'a' }]", LONG, "only 100.0 meet"),
        (
            ACTIVES + "rules = [{ share = 0.1, values.status = 'drop' }]",
            LONG,
            "cannot be moved into or out of",
        ),
        (
            ACTIVES + "amounts = [{ file = 'x.csv' }]\n" + MERIT,
            COUNTS,
            "no amount for the members of census.exhibits.a aged 40",
        ),
        (ACTIVES + "like = 'b'", LONG, 'No exhibit above this one is named "b"'),
        (ACTIVES.replace(', sex = "F"', ""), LONG, "The members' sex is not given"),
        (RETIRED, LONG, "Nothing gives the members' age"),
        (RETIRED.replace("retired", "drop") + "ages = 60", LONG, "drop: Members in DROP need this key"),
        (
            RETIRED + "ages = 60\nforms = [{ share = 0.6 }, { share = 0.6 }]",
            LONG,
            "These shares add up to 1.2",
        ),
        ("[census]\nmonthly = ['benefit']\n" + ACTIVES, LONG, "monthly: This key is for a census file"),
    ],
)
def test_refusals(build, keys, table, message):
    with pytest.raises(InputError) as caught:
        build(keys, table, x="age,average pay\n25-29,42000\n")
    assert message in str(caught.value)


def test_a_grid_of_a_known_census_gives_nearly_its_liabilities(tmp_path):
    """Metro's 2,000 active members, tabulated in five-year bands as a report would."""
    plan = valuation.load_plan("metro")
    members = plan.census.select(plan.census.has_status("active"))
    years = {"age": completed_months(members.dates("birth_date"), plan.valuation_date) / 12}
    years["service"] = members.numbers("service")
    bands = {axis: [f"{low:g}-{low + 4:g}" for low in each // 5 * 5] for axis, each in years.items()}
    cells = members.records.assign(**bands, payroll=members.records.weight * members.records.salary)
    grid = cells.groupby(["group", "tier", "sex", *bands], observed=True)[["weight", "payroll"]].sum()
    grid.to_csv(tmp_path / "t.csv")
    mapping = mapping_of(tomllib.loads(ACTIVES.replace(', sex = "F"', "")), tmp_path / "plan.toml")
    built = plan.model_copy(
        update={"census": load_census(mapping, Source(tmp_path / "plan.toml", plan.valuation_date))}
    )
    built = built.model_copy(update={"census": place_members(built, tmp_path)})
    true, found = (valuation.value(each).by_status["active"] for each in (plan, built))
    for measure in ("pvfb", "ean_aal", "ean_nc"):
        assert found[measure] == pytest.approx(true[measure], rel=0.01)


def test_exhibits_are_valued_beside_a_file_and_give_way_to_a_census(tmp_path):
    plan = valuation.load_plan(CASE)
    group, tier = next(iter(plan.groups)), next(iter(plan.tiers))
    exhibit = {"count": 10, "ages": 40, "total": {"contribution_balance": 7e4}, "page": 12}
    exhibit["values"] = {"status": "refund_due", "sex": "F", "group": group, "tier": tier}
    both = valuation.load_plan(
        CASE, overrides={"census": {"file": "census.csv", "exhibits": {"left": exhibit}}}
    )
    result = valuation.value(both)
    assert result.totals["pvfb"] == pytest.approx(valuation.value(plan).totals["pvfb"] + 7e4, abs=0.01)
    assert any(
        note.startswith("Exhibit left (page 12): 10 members") for note in result.as_json()["census"]["notes"]
    )

    shutil.copytree(CASE, tmp_path, dirs_exist_ok=True)
    text = (CASE / "plan.toml").read_text().replace('census = "census.csv"', "")
    (tmp_path / "plan.toml").write_text(text + RETIRED)
    assert len(valuation.load_plan(tmp_path, census=CASE / "census.csv").census) == len(plan.census)


def test_a_published_figure_may_use_the_plans_definitions(build):
    definitions = '[definitions]\nmonths = 12\nyearly = "=months * 1000"\nrates = "unopened.csv"\n'
    records = build(definitions + RETIRED + 'ages = 70\naverage.benefit = "=2 * yearly"')
    assert total(records, "benefit") == pytest.approx(2_400_000)


def test_an_average_for_part_of_each_cell_is_not_held_against_the_cells(build):
    both = ACTIVES.replace(', sex = "F" }', " }") + "shares.sex = { F = 0.4, M = 0.6 }\n"
    older = "[[census.totals]]\naverage.age = 36.5\n"  # The cells give 35.
    records = build(both + older + 'of.sex = "M"')
    assert mean(records[records.sex == "M"], "age") == pytest.approx(36.5)
    build(both + older + 'of.status = "active"', warns="the cells give 35.0")


@pytest.mark.parametrize("pay", ["$40000,$50000", '"40,000","50,000"', "40000,50000", "3000,4000"])
def test_a_row_of_pay_does_not_end_a_titled_grid(build, pay):
    grid = f"Age,0-4,5-9\n25-29,40,10\n,{pay}\n40-44,20,30\n,{pay}\n50-54,1,2\n,{pay}\n"
    records = build(ACTIVES + 'title = "Police"', f"Police\n{grid}\nFire\n{grid}")
    assert records["weight"].sum() == pytest.approx(103)


def test_a_row_of_dashes_does_not_end_a_titled_table(build):
    table = "Class,Age,Count,Widows\nOld,60-64,10,1\n,100 & over,-,-\nNew,60-64,7,2\n"
    exhibit = 'title = "Police"\nwhere.Class = "New"\nvalues.status = "retired"\ntotal.benefit = 70000'
    records = build(
        IN_PAYMENT.replace('columns.status = "type"\n', "") + exhibit, f"Police\n{table}\nFire\n{table}"
    )
    assert records["weight"].sum() == pytest.approx(7)


def test_the_notes_name_a_blended_salary_scale(build):
    blend = '[{ file = "old.csv", share = 0.5 }, { file = "new.csv", share = 0.5 }]'
    past_pay = f"past_pay = {{ salary_increase.blend = {blend}, wage_growth = 0.03 }}"
    records = build(ACTIVES + past_pay, old="service,rate\n0,0.05\n", new="service,rate\n0,0.06\n")
    assert "salary scale (a blend from old.csv and new.csv)" in records.attrs["notes"]
