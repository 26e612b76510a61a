"""Plans small enough to work by hand: everyone retires at 60 and dies at 85, and is paid yearly in advance."""

import shutil
from pathlib import Path

import valuation

CASES = Path(__file__).parent / "cases"
NO_CURVES = {"market.measure": False}
ACTIVES = ((31, 6, 52_000), (43, 13, 67_600), (55, 25, 83_200))
"""Age, service and pay in 2025."""
PENSIONERS = ((66, 30_000), (75, 20_000))
IN_2024 = {
    "actives": ((30, 5, 50_000), (42, 12, 65_000), (54, 24, 80_000)),
    "pensioners": ((65, 30_000), (74, 20_000)),
}


def annuity(age, rate=0.07):
    return sum((1 + rate) ** -year for year in range(86 - age))


def entry_age_rate(entry, multiplier, rate=0.07, raises=0.04):
    years = 60 - entry
    pension = multiplier * years * (1 + raises) ** (years - 1)
    pay = sum(((1 + raises) / (1 + rate)) ** year for year in range(years))
    return pension * annuity(60, rate) * (1 + rate) ** -years / pay


def by_hand(multiplier=0.02, rate=0.07, raises=0.04, actives=ACTIVES, pensioners=PENSIONERS):
    """The entry age liability, as past normal costs with interest, and the normal cost."""
    aal, normal_cost = sum(pension * annuity(age, rate) for age, pension in pensioners), 0.0
    for age, service, pay in actives:
        cost = pay * entry_age_rate(age - service, multiplier, rate, raises)
        aal += sum(cost * ((1 + rate) / (1 + raises)) ** ago for ago in range(1, service + 1))
        normal_cost += cost
    return aal, normal_cost


def level_percent(years, rate=0.07, growth=0.03):
    """The value of mid-year payments that start at 1."""
    return sum((1 + growth) ** year * (1 + rate) ** -(year + 0.5) for year in range(years))


def first_year(case, root, overrides=None):
    """Copies a case of two years and values the first. Returns the second's folder."""
    shutil.copytree(CASES / case, root, dirs_exist_ok=True)
    valuation.run(root / "2024", out=root / "2024" / "out", write="json", overrides=overrides)
    return root / "2025"


def value(plan, overrides=None):
    return valuation.value(valuation.load_plan(plan, overrides=NO_CURVES | (overrides or {})))


def items(result):
    return {(each["class"], each["name"]): each for each in result.changes["items"]}


def add_column(census, name, values):
    rows = zip(census.read_text().splitlines(), [name, *values], strict=True)
    census.write_text("".join(f"{row},{value}\n" for row, value in rows))
