"""Slips that were written down before they were tried. Each is named, unless it is in UNSEEN."""

import csv
import shutil

import pytest

import valuation
from tests.faults.plans import copy_of_base


def sub(name, old, new):
    def edit(folder):
        text = (folder / name).read_text("utf-8")
        assert old in text
        (folder / name).write_text(text.replace(old, new), "utf-8")

    return edit


def plan(old, new):
    return sub("plan.toml", old, new)


def put(name, text):
    return lambda folder: (folder / name).write_text(text, "utf-8")


def add(text):
    return lambda folder: put("plan.toml", (folder / "plan.toml").read_text("utf-8") + text + "\n")(folder)


def formula(text):
    return plan("multiplier = 0.02", f'pension = "{text}"')


def rows(change):
    def edit(folder):
        census = change(list(csv.DictReader((folder / "census.csv").read_text("utf-8").splitlines())))
        with (folder / "census.csv").open("w", newline="", encoding="utf-8") as file:
            writer = csv.DictWriter(file, list(census[0]))
            writer.writeheader()
            writer.writerows(census)

    return edit


def records(status, change):
    return rows(
        lambda census: [row | change(row) if status in (None, row["status"]) else row for row in census]
    )


def each(status, column, value):
    return records(status, lambda row: {column: value(row)})


def swap(one, other, status):
    return records(status, lambda row: {one: row[other], other: row[one]})


def both(*edits):
    return lambda folder: [edit(folder) for edit in edits]


FIRST_YEAR = {
    # Plan keys
    "reduction_per_month": plan("reduction_per_year = 0.05", "reduction_per_year = 0.004167"),
    "multiplier_lost_digit": plan("multiplier = 0.02", "multiplier = 0.002"),
    "member_rate_lost_digit": plan("member_contribution = 0.07", "member_contribution = 0.007"),
    "return_and_growth_swapped": both(
        plan("investment_return = 0.07", "investment_return = 0.03"),
        plan("payroll_growth = 0.03", "payroll_growth = 0.07"),
    ),
    "real_return_as_nominal": plan("investment_return = 0.07", "investment_return = 0.045"),
    "rule_age_service_swapped": plan("{ age = 62, service = 5 }", "{ age = 5, service = 62 }"),
    "rule_of_80_as_age": plan("{ service = 30 }", "{ age = 80 }"),
    "and_written_as_or": plan("{ age = 62, service = 5 }", "{ age = 62 }, { service = 5 }"),
    "early_after_normal": both(
        plan("{ age = 62, service = 5 }", "{ age = 55, service = 10 }"),
        plan("eligibility = [{ age = 55, service = 10 }]", "eligibility = [{ age = 62, service = 5 }]"),
    ),
    "cola_floor_is_cap": plan("floor = 0, cap = 0.03", "floor = 0.03"),
    "cola_cap_lost_digit": plan("cap = 0.03", "cap = 0.003"),
    "vesting_in_months": plan("vesting_years = 5", "vesting_years = 60"),
    "date_a_year_stale": plan("valuation_date = 2025-06-30", "valuation_date = 2024-06-30"),
    "pay_cap_monthly": add("pay_cap = 29167"),
    "max_pension_monthly": add("maximum_pension = 7500"),
    "expenses_in_thousands": add("[funding]\nexpenses = 45"),
    "statutory_rate_lost_digit": add("[funding]\nstatutory_employer_rate = 0.014"),
    "amortization_months": add("[funding]\namortization = { years = 2 }"),
    "load_as_factor": add("final_pay_load = 0.5"),
    # Formulas
    "formula_percent_forgotten": formula("=2 * service * average_pay"),
    "formula_percent_twice": formula("=0.02% * service * average_pay"),
    "formula_no_service": formula("=2% * average_pay"),
    "formula_no_pay": formula("=2% * service"),
    "formula_max_for_min": formula("=max(2% * service, 80%) * average_pay"),
    "formula_monthly": formula("=2% * service * average_pay / 12"),
    "formula_brackets": formula("=2% * min(service, 20) + 2.5% * max(service - 20, 0) * average_pay"),
    "formula_age_for_service": formula("=2% * age * average_pay"),
    "formula_service_today": formula("=2% * service_today * average_pay"),
    "formula_rule_reversed": plan(
        "normal_retirement = [{ age = 62, service = 5 }, { service = 30 }]",
        'normal_retirement = "=age <= 62 and service >= 5"',
    ),
    "formula_branches_swapped": plan(
        'retirement = "retirement.csv"', 'retirement = "=if(age >= 70, 15%, 100%)"'
    ),
    # Tables
    "merit_only": put("salary_increase.csv", "service,rate\n0-4,0.035\n5-9,0.02\n10-19,0.0125\n20+,0.0075\n"),
    "inflation_twice": put(
        "salary_increase.csv", "service,rate\n0-4,0.11\n5-9,0.095\n10-19,0.0875\n20+,0.0825\n"
    ),
    "service_headed_age": sub("withdrawal.csv", "service,rate", "age,rate"),
    "age_headed_service": sub("retirement.csv", "age,rate", "service,rate"),
    "one_rate_slipped": sub("withdrawal.csv", "10-19,0.03", "10-19,0.3"),
    "one_raise_slipped": sub("salary_increase.csv", "10-19,0.0375", "10-19,0.375"),
    "disability_percent_bare": put(
        "disability.csv", "age,rate\n<30,0.02\n30-39,0.05\n40-49,0.12\n50-54,0.25\n55+,0.4\n"
    ),
    "rates_sorted_alone": put(
        "withdrawal.csv",
        "service,rate\n0,0.015\n1,0.03\n2,0.05\n3,0.07\n4,0.08\n5-9,0.10\n10-19,0.12\n20+,0.15\n",
    ),
    "disability_file_for_withdrawal": plan('withdrawal = "withdrawal.csv"', 'withdrawal = "disability.csv"'),
    "no_withdrawal": plan('withdrawal = "withdrawal.csv"\n', ""),
    "no_improvement": plan(', improvement = "MP-2020"', ""),
    # Census
    "pay_biweekly": each("active", "salary", lambda row: str(round(float(row["salary"]) / 26))),
    "pay_and_balance_swapped": swap("salary", "contribution_balance", "active"),
    "few_hourly": each(
        "active",
        "salary",
        lambda row: str(round(float(row["salary"]) / 2080, 2)) if int(row["id"]) % 6 == 0 else row["salary"],
    ),
    "service_divided_twice": each("active", "service", lambda row: str(round(float(row["service"]) / 12, 2))),
    "one_pension_in_cents": each(
        "retired",
        "benefit",
        lambda row: str(int(float(row["benefit"]) * 100)) if row["id"] == "0040" else row["benefit"],
    ),
    "retirees_left_out": rows(
        lambda census: [row for row in census if row["status"] not in ("retired", "disabled", "survivor")]
    ),
    "retirees_pasted_twice": rows(
        lambda census: (
            census + [row | {"id": "R" + row["id"]} for row in census if row["status"] == "retired"]
        )
    ),
    "all_male": each(None, "sex", lambda row: "M"),
    "default_birth_dates": each(
        "active", "birth_date", lambda row: "1970-01-01" if int(row["id"]) % 3 == 0 else row["birth_date"]
    ),
    "beneficiary_date_copied": each(
        "retired",
        "beneficiary_birth_date",
        lambda row: row["birth_date"] if row["beneficiary_birth_date"] else "",
    ),
    "deferred_coded_retired": each("deferred", "status", lambda row: "retired"),
    # Curves
    "treasury_twice": plan('tips = "tips.csv"', 'tips = "treasury.csv"'),
    "break_even_for_tips": put(
        "tips.csv", "maturity,rate\n2,0.025\n5,0.0236\n7,0.0233\n10,0.0235\n20,0.0242\n30,0.024\n"
    ),
    "one_yield_transposed": sub("treasury.csv", "20,0.049", "20,0.094"),
    "tips_of_2021": put(
        "tips.csv", "maturity,rate\n2,-0.025\n5,-0.016\n7,-0.012\n10,-0.0087\n20,-0.004\n30,-0.002\n"
    ),
    # Assets
    "assets_extra_zero": plan("9_000_000", "90_000_000"),
    "assets_lost_zero": plan("9_000_000", "900_000"),
    "actuarial_value_lost_digit": plan(
        "market_value = 9_000_000", "market_value = 9_000_000\nactuarial_value = 910_000"
    ),
}
YEAR = """
[assets.year]
opening_market_value = 8_600_000
employer_contributions = 300_000
member_contributions = 125_000
investment_income = 600_000
benefit_payments = 610_000
administrative_expenses = 15_000
covered_payroll = 1_780_000
"""
LATER_YEAR = {
    "contributions_swapped": both(
        plan("employer_contributions = 300_000", "employer_contributions = 125_000"),
        plan("member_contributions = 125_000", "member_contributions = 300_000"),
    ),
    "contributions_lumped": both(
        plan("employer_contributions = 300_000", "employer_contributions = 425_000"),
        plan("member_contributions = 125_000\n", ""),
    ),
    "benefits_netted": both(
        plan("benefit_payments = 610_000", "benefit_payments = 310_000"),
        plan("employer_contributions = 300_000", "employer_contributions = 0"),
    ),
    "benefits_and_expenses_swapped": both(
        plan("benefit_payments = 610_000", "benefit_payments = 15_000"),
        plan("administrative_expenses = 15_000", "administrative_expenses = 610_000"),
    ),
    "gains_under_other": plan("investment_income = 600_000", "investment_income = 150_000\nother = 450_000"),
    "covered_payroll_quarter": plan("covered_payroll = 1_780_000", "covered_payroll = 445_000"),
    "last_years_census": plan('census = "census.csv"', 'census = "2024/census.csv"'),
    "prior_forgotten": plan('prior = "2024/out/next_year.toml"\n', ""),
    "prior_of_another_plan": sub("2024/out/next_year.toml", "Alder Falls Employees'", "Birch Hill Police"),
    "cola_dropped": plan('cola = { kind = "cpi", floor = 0, cap = 0.03 }\n', ""),
    "return_transposed": plan("investment_return = 0.07", "investment_return = 0.057"),
    "ids_renumbered": each(None, "id", lambda row: "N" + row["id"]),
    "pensions_net_of_tax": each("retired", "benefit", lambda row: str(round(float(row["benefit"]) * 0.8))),
}

UNSEEN = {
    "real_return_as_nominal",
    "date_a_year_stale",
    "no_improvement",
    "break_even_for_tips",
    "gains_under_other",
    "prior_forgotten",
}
"""Each gives a plan that could be real. docs/checking.md lists them."""
TOLD_AS_CHANGES = {"cola_dropped": "benefit", "return_transposed": "assumption"}
"""These draw no warning, but the terminal and the letter give them as changes, with their cost."""


def a_year_younger(row):
    if row["status"] != "active":
        return {
            "benefit": row["benefit"]
            and round(float(row["benefit"]) / (1 if row["status"] == "deferred" else 1.025))
        }
    pay = round(float(row["salary"]) / 1.04)
    balance = max(0, round(float(row["contribution_balance"]) / 1.03 - 0.07 * pay))
    return {"service": float(row["service"]) - 1, "salary": pay, "contribution_balance": balance}


@pytest.fixture(scope="module")
def two_years(tmp_path_factory):
    folder = copy_of_base(tmp_path_factory.mktemp("years"))
    last = copy_of_base(folder / "2024")
    both(
        plan("2025-06-30", "2024-06-30"),
        plan("9_000_000", "8_600_000"),
        add("[funding]"),
        rows(
            lambda census: [row for row in census if row["status"] != "active" or float(row["service"]) > 1]
        ),
        records(None, a_year_younger),
    )(last)
    valuation.run(last / "plan.toml", out=last / "out", write="json")
    both(
        plan('"census.csv"\n', '"census.csv"\nprior = "2024/out/next_year.toml"\n'), add("[funding]" + YEAR)
    )(folder)
    return folder


def is_named(folder):
    try:
        return bool(valuation.value(folder / "plan.toml").warnings)
    except valuation.InputError:
        return True


def test_the_two_years_are_quiet_without_a_slip(two_years):
    assert not is_named(two_years)


@pytest.mark.parametrize("slip", FIRST_YEAR)
def test_a_slip_in_a_first_year(slip, tmp_path):
    FIRST_YEAR[slip](copy_of_base(tmp_path))
    assert is_named(tmp_path) == (slip not in UNSEEN)


@pytest.mark.parametrize("slip", LATER_YEAR)
def test_a_slip_in_a_later_year(slip, two_years, tmp_path):
    LATER_YEAR[slip](shutil.copytree(two_years, tmp_path, dirs_exist_ok=True))
    if slip in TOLD_AS_CHANGES:
        changes = valuation.value(tmp_path / "plan.toml").changes["items"]
        assert [change["class"] for change in changes] == [TOLD_AS_CHANGES[slip]]
    else:
        assert is_named(tmp_path) == (slip not in UNSEEN)
