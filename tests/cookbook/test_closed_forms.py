"""The recipes on one member, against values that need no valuation.

Pay is level, pensions are yearly in advance, and 4% of everyone die each year until 120, so every annuity is
a geometric series. The member is a woman of 65 with 30 years, $50,000 of pay and a balance of $100,000.
"""

import pandas as pd
import pytest

import valuation
from tests.cookbook.recipes import RECIPES, write_recipe
from valuation.engine.valuation import value_plan

Q, P, V = 0.04, 0.96, 1 / 1.07
PAY, BALANCE, PENSION = 50_000, 100_000, 30_000
MEMBER = {"id": "1", "status": "active", "sex": "F", "age": 65, "service": 30, "salary": PAY}


def series(ratio, terms):
    return (1 - ratio**terms) / (1 - ratio)


def life(age, growth=0.0, v=V):
    return series(P * v * (1 + growth), 121 - age)


def deferred(years, age=65):
    return (P * V) ** years * life(age)


def joint(age):
    return series(P * P * V, 121 - age)


def insurance(age):
    return 1 - (1 - V) * life(age)


def rising_after(years, growth):
    """Level for so many years, then rising."""
    return series(P * V, years) + (P * V) ** years * (1 + growth) * life(65 + years, growth)


A = life(65)
WIDOWED = A - joint(65)
SIMPLE_RISES = sum(k * (P * V) ** k for k in range(56))
IN_DROP = 1.04**3 * V**3 * series(P / 1.04, 3) + deferred(3, 68)

# The value of leaving today: (recipe, what differs about the member, value).
ON_LEAVING = [
    ("Multipliers graded by service", {}, (20 * 0.0167 + 10 * 0.025) * PAY * A),
    ("A multiplier by age at retirement", {}, 30 * 0.023 * PAY * A),
    ("Multipliers by the date when service was earned", {}, (17 * 0.025 + 13 * 0.018) * PAY * A),
    ("Flat dollar amounts", {}, (30 * 600 + 1200) * A),
    ("A minimum and a maximum", {}, 0.55 * PAY * A),
    ("A minimum and a maximum", {"service": 6}, 9000 * A),
    ("A pay cap", {}, 0.6 * 49_000 * (1.025**-1 + 1.025**-2 + 1.025**-3) / 3 * A),
    ("Loads for unused leave and final pay", {}, PENSION * 1.02 * 1.05 * A),
    ("The greater of several formulas", {}, 30 * (0.01 * PAY + 550) * A),
    ("The greater of several formulas", {"salary": 2 * PAY}, 2 * PENSION * A),
    ("A cash balance account", {}, 0.12 * PAY * 1.05 * series(1.05, 30) * (0.4 + 0.6 * A / 11.5)),
    ("A pension plus an account", {"account_balance": 70_000}, PENSION / 2 * A + 70_000),
    ("Money match", {"service": 20}, 3 * BALANCE / life(65, v=1 / 1.075) * A),
    ("A table of reductions", {"age": 61, "service": 20}, 0.9 * 0.4 * PAY * life(61)),
    ("Different reductions by the rule met", {"age": 58, "service": 20}, 0.58 * 0.4 * PAY * life(58)),
    ("Different reductions by the rule met", {"age": 58, "service": 25}, 0.88 * 0.5 * PAY * life(58)),
    ("Withdrawal until normal retirement", {"age": 60, "service": 20}, 0.75 * 0.4 * PAY * life(60)),
    ("A deferred pension that starts early", {"age": 50, "service": 10}, 0.5 * 0.2 * PAY * deferred(5, 55)),
    ("A deferred pension that starts early", {"age": 50, "service": 7}, 0.14 * PAY * deferred(15)),
    ("Graded vesting", {"age": 50, "service": 4}, 0.75 * 0.08 * PAY * deferred(15)),
    ("The better of refund and pension", {"age": 40, "service": 10}, BALANCE),
    ("The better of refund and pension", {"age": 62, "service": 20}, 0.4 * PAY * deferred(3)),
    (
        "Increases and a refund in deferment",
        {"age": 50, "service": 10},
        0.2 * PAY * 1.02**15 * deferred(15) + BALANCE * Q * 1.04 * V * series(P * 1.04 * V, 15),
    ),
    (
        "A spouse's pension on death in deferment",
        {"age": 50, "service": 10},
        0.2 * PAY * deferred(15) * (1 + 0.8 * 0.5 * (1 - P**15)),
    ),
    ("A retiree's death benefit", {}, PENSION * A + 5000 * insurance(65)),
    ("A spouse's pension at no cost", {}, PENSION * (A + 0.8 * 0.5 * WIDOWED)),
    ("Joint and survivor with pop-up", {}, PENSION * (0.4 * A + 0.6 * (0.88 * A + WIDOWED))),
    ("Certain and life", {}, PENSION * (series(V, 10) + deferred(10, 75))),
    ("Certain only", {}, PENSION * (0.9 * A + 0.1 * 1.1 * series(V, 15))),
    ("A cash refund", {}, PENSION * A + Q * V * (85_000 + 55_000 * P * V + 25_000 * (P * V) ** 2)),
    ("A temporary supplement", {}, PENSION * A + (1200 + 30 * 120) * (1 + P * V)),
    ("Monthly in arrears", {}, PENSION * (A - 13 / 24)),
    ("After a wait", {}, PENSION * rising_after(3, 0.02)),
    ("From an age", {}, PENSION * rising_after(5, 0.02)),
    ("On the first so many dollars", {}, PENSION * A + 0.03 * 13_000 * SIMPLE_RISES),
    ("Prorated by service before a date", {}, PENSION * life(65, 0.03 * 16 / 30)),
    ("Ad hoc or return-linked increases", {}, PENSION * life(65, 0.01)),
    ("Actual pay history", {"pay_1": 59_000}, 0.6 * 53_000 * A),
]

# At 80 everyone leaves at once: 4% die, 0.2% are disabled and the rest retire.
AT_80 = [
    ("Duty and ordinary disability", "disability", 0.002 * (0.3 * 0.65 + 0.7 * 0.6) * PAY * life(80)),
    ("A lump sum on death in service", "death", Q * (BALANCE + PAY)),
    (
        "Spouses' pensions, duty and ordinary",
        "death",
        Q * 0.2 * BALANCE
        + Q * 0.8 * life(83) * (0.2 * PAY / 2 + 0.8 * PENSION * life(80) / (life(80) + life(83) - joint(83))),
    ),
    ("Independent rates", "death", Q * (1 - (1 + 0.002) / 2 + 0.002 / 3) * BALANCE),
]


def retirements(rate, service=30, value_now=None):
    """From 79: some retire at once, and those who see the year out retire at 80 with a year more."""
    later = (1 - rate - Q - 0.002) * (1 - Q - 0.002) * V * (service + 1) * life(80)
    return 0.02 * PAY * (rate * service * (value_now or life(79)) + later)


AT_79 = [
    ("Rates for one tier", {}, retirements(0.35)),
    (
        "Rates for early retirement, and a bump at first eligibility",
        {"service": 5},
        retirements(0.35, service=5),
    ),
    ("Rates in age bands", {}, retirements(0.3)),
    ("DROP", {}, retirements(0.5, 30, 0.4 * life(79) + 0.6 * (IN_DROP - deferred(3, 68) + deferred(3, 82)))),
]


def value(title, folder, member=None, timing="beginning", **overrides):
    file = write_recipe(RECIPES[title], folder)
    (folder / "mortality.csv").write_text("age,rate\n" + "".join(f"{age},{Q}\n" for age in range(121)))
    plan = (folder / "plan.toml").read_text().replace('"PubG-2010"', '"mortality.csv"')
    plan = plan.replace("salary_increase = 0.04", "salary_increase = 0.0")
    (folder / "plan.toml").write_text(
        f'{plan}\n[method]\npayments = "annual"\ndecrement_timing = "{timing}"\n'
    )
    if member is None:
        return value_plan(valuation.load_plan(file))
    pd.DataFrame([MEMBER | {"contribution_balance": BALANCE} | member]).to_csv(
        folder / "one.csv", index=False
    )
    return value_plan(valuation.load_plan(file, census=folder / "one.csv", overrides=overrides))


@pytest.mark.parametrize(("title", "member", "expected"), ON_LEAVING, ids=[case[0] for case in ON_LEAVING])
def test_the_value_of_leaving_today(title, member, expected, tmp_path):
    assert value(title, tmp_path, member).totals["vbo"] == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize(("title", "decrement", "expected"), AT_80, ids=[case[0] for case in AT_80])
def test_death_and_disability_in_the_last_year(title, decrement, expected, tmp_path):
    assert value(title, tmp_path, {"age": 80}).by_decrement[decrement]["pvfb"] == pytest.approx(expected)


@pytest.mark.parametrize(("title", "member", "expected"), AT_79, ids=[case[0] for case in AT_79])
def test_retirement_over_the_last_two_years(title, member, expected, tmp_path):
    assert value(title, tmp_path, {"age": 79} | member).by_decrement["retirement"]["pvfb"] == pytest.approx(
        expected
    )


@pytest.mark.parametrize(
    ("overrides", "expected"),
    [
        ({}, 0.05 * 20 * deferred(1)),
        ({"groups.staff.early_retirement": 0.95}, (1 - 0.95 - Q - 0.002) * 20 * deferred(1)),
        # At the year's end she is 65, so she retires.
        ({"method.decrement_timing": {"withdrawal": "end", "retirement": "beginning"}}, 0),
        (
            {"method.decrement_rates": "independent"},
            0.05
            * (1 - 0.082 / 2 + (0.04 * Q + 0.002 * (0.04 + Q)) / 3 - 0.04 * Q * 0.002 / 4)
            * 20
            * deferred(1),
        ),
    ],
)
def test_withdrawal_in_the_last_year_of_early_retirement(overrides, expected, tmp_path):
    valued = value("Withdrawal until normal retirement", tmp_path, {"age": 64, "service": 20}, **overrides)
    assert valued.by_decrement["withdrawal"]["pvfb"] == pytest.approx(0.02 * PAY * expected)


@pytest.mark.parametrize(
    ("age", "service", "start", "kept"), [(50, 10, 55, 0.5), (50, 7, 65, 1), (60, 10, 60, 0.75)]
)
def test_a_spouse_waits_until_the_member_could_have_retired(age, service, start, kept, tmp_path):
    all_leave = {"groups.staff.withdrawal": 1.0, "groups.staff.retirement": 1.0}
    member = {"age": age, "service": service, "contribution_balance": 0}
    valued = value("A spouse's pension that waits", tmp_path, member, **all_leave)
    joint_factor = life(start) / (life(start) + (life(start) - joint(start)) / 2)
    pension = 0.5 * kept * joint_factor * 0.02 * service * PAY
    assert valued.by_decrement["death"]["pvfb"] == pytest.approx(
        Q * 0.8 * pension * deferred(start - age, start)
    )


def test_level_dollar_cost_is_the_benefits_at_entry_over_the_years_worked(tmp_path):
    # Hired at 79, she can work one year, for a refund of that year's contribution.
    totals = value(
        "Level-dollar entry age", tmp_path, {"age": 79, "service": 0, "contribution_balance": 0}
    ).totals
    assert totals["ean_nc"] == pytest.approx((1 - Q - 0.002 - 0.05) * 0.06 * PAY * 1.04 * V)


def test_pensions_in_payment(tmp_path):
    assert list(value("Forms already in payment", tmp_path).members["pvfb"]) == pytest.approx(
        [
            PENSION * A + (15_000 + 3000) * WIDOWED,
            PENSION * (series(V, 4) + deferred(4, 69)),
            PENSION * series(V, 4),
            PENSION * A + Q * V * (45_000 + 15_000 * P * V),
            PENSION * A + 4800 * (1 + P * V),
        ]
    )
    own_rate = value("Prorated by service before a date", tmp_path).by_status["retired"]
    assert own_rate["pvfb"] == pytest.approx(PENSION * life(65, 0.021))
    saved = (31_000 + PENSION * (1 + P / 1.04)) * (1.04 * V) ** 2
    assert value("Members already in DROP", tmp_path).totals["pvfb"] == pytest.approx(
        saved + PENSION * deferred(2, 67)
    )
