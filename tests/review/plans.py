"""The ordinary plan of tests/faults, with a year's finances and a last year to be judged beside."""

from tests.faults.plans import copy_of_base

FINANCES = """
[assets.year]
opening_market_value = 8_500_000
employer_contributions = 300_000
member_contributions = 130_000
investment_income = 632_000
benefit_payments = 550_000
administrative_expenses = 12_000
covered_payroll = 1_800_000

[funding]

[gasb]
municipal_rate = 0.045

[prior]
valuation_date = 2024-06-30
investment_return = 0.07
aal = 11_500_000
normal_cost = 210_000
payroll = 1_800_000
market_value_of_assets = 8_500_000
"""


def plan_with(folder, *, finances=False, **tables):
    """Each of `tables` takes the place of the CSV file of that name."""
    plan = copy_of_base(folder) / "plan.toml"
    if finances:
        plan.write_text(plan.read_text("utf-8") + FINANCES, "utf-8")
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text(text, "utf-8")
    return plan
