"""Whether a group's mortality, as adjusted, is what an actuary would expect beside the standard tables."""

import numpy as np

from valuation.model.assumptions.life_tables import LAST_AGE, BaseTable, Scale
from valuation.model.assumptions.mortality import ROLES, GroupMortality, ImprovementChoice
from valuation.model.warnings import mortality as warnings

PEOPLE = ("women", "men")
LIVES = {"employee": "employees", "retiree": "retirees", "disabled": "the disabled", "survivor": "survivors"}
EXPECTANCY = {"retiree": (12.5, 30.0), "survivor": (12.5, 30.0), "disabled": (6.0, 30.0)}
"""At 65. The named tables give 15 to 25 years, and 11 to 20 for the disabled, before adjustment."""
DEATHS_IN_SERVICE = (0.005, 0.35)
"""From 25 to 60. The named employee and combined tables give 1% to 14%."""
PENSION_AGES = np.arange(55, 86)
OLDEST_BASE_YEAR, FURTHEST_PROJECTION = 1950, 15
FURTHEST_HORIZON = 40


def question_rates(mortality: GroupMortality, year: int) -> None:
    """Each check speaks once, of the first role and sex that it doubts."""
    rates = {
        (role, sex): mortality.rates(role, sex, np.arange(LAST_AGE + 1), year)
        for role in ROLES
        for sex in (0, 1)
    }

    def used(role: str, sex: int) -> str:
        return f"{LIVES[role]} ({PEOPLE[sex]}, on {' and '.join(map(str, mortality.tables[role][sex]))})"

    for (role, sex), by_age in rates.items():
        if fault := _odd_level(role, by_age):
            warnings.LEVEL.warn("", "", f"For {used(role, sex)}, {fault}")
            return
    for role in ROLES:
        ages = np.arange(30, 61) if role == "employee" else PENSION_AGES
        if (ratio := _ratio(rates[role, 0][ages], rates[role, 1][ages])) > 1.15:
            fault = (
                f"The rates for {used(role, 0)} are {ratio - 1:.0%} above men's at ages {ages[0]} to "
                f"{ages[-1]}. In the standard tables they are lower. Are the sexes swapped?"
            )
            warnings.SEXES_SWAPPED.warn("", "", fault)
            break
    for sex in (0, 1):
        ratio = _ratio(rates["disabled", sex][55:71], rates["retiree", sex][55:71])
        if ratio < 0.7:
            fault = f"The rates for {used('disabled', sex)} are {1 - ratio:.0%} below healthy retirees'."
            warnings.WRONG_ROLE.warn("", "", fault, "Check that the two roles' tables are not swapped.")
            break


def _odd_level(role: str, rates: np.ndarray) -> str | None:
    if role == "employee":
        dying = 1 - np.prod(1 - rates[25:60])
        # Small plans often assume no deaths before retirement.
        if dying == 0 or DEATHS_IN_SERVICE[0] <= dying <= DEATHS_IN_SERVICE[1]:
            return None
        return f"{dying:.2%} die between 25 and 60. The standard tables give 1% to 14%."
    expectancy, (low, high) = 0.5 + np.cumprod(1 - rates[65:]).sum(), EXPECTANCY[role]
    if low <= expectancy <= high:
        return None
    usual = "11 to 20" if role == "disabled" else "15 to 25"
    return f"life expectancy at 65 is {expectancy:.1f} years. The standard tables give {usual}."


def _ratio(rates: np.ndarray, others: np.ndarray) -> float:
    both = (rates > 0) & (others > 0)
    return float(np.exp(np.log(rates[both] / others[both]).mean())) if both.any() else 1.0


def question_scale(scale: Scale, place: str) -> None:
    rows = np.clip(np.arange(60, 86) - scale.first_age, 0, len(scale.rates) - 1)
    rate = scale.rates[rows, -1].mean()
    if rate != 0 and not 0.0005 <= rate <= 0.03:
        fault = (
            f"On {scale.name}, mortality at 60 to 85 {'falls' if rate > 0 else 'rises'} by "
            f"{abs(rate) * 100:.2g}% a year in the long run. On the SOA's scales it falls by 0.5% to 1.5%."
        )
        warnings.IMPROVEMENT_LEVEL.warn("", place, fault)


def question_base_year(table: BaseTable, stated: int, year: int, place: str) -> None:
    """Only for a table that is improved, since otherwise the base year has no effect."""
    name = table.name.partition(" ")[0] if table.name.startswith(("Pub", "Pri", "RP")) else table.name
    if table.base_year is not None and stated != table.base_year:
        years = abs(stated - table.base_year)
        fault = (
            f"base_year is {stated}, but the rates of {name.rstrip(',')} are those of {table.base_year}, so "
            f"{years} year{'s' * (years > 1)} of improvement "
            f"{'is' if years == 1 else 'are'} {'lost' if stated > table.base_year else 'counted twice'}."
        )
        taken_back = (table.base_year, stated) == (2014, 2006)
        cure = 'For RP-2014 adjusted to 2006, name "RP-2006" and remove base_year.' if taken_back else None
        warnings.BASE_YEAR.warn("", place, fault, cure)
    elif not OLDEST_BASE_YEAR <= stated <= year + FURTHEST_PROJECTION:
        warnings.BASE_YEAR.warn("", place, f"base_year is {stated}, in a valuation of {year}.")


def question_horizon(choice: ImprovementChoice, base_year: int, year: int, place: str) -> None:
    for key, until in (("static_year", choice.static_year), ("last_year", choice.last_year)):
        if until is not None and until < base_year:
            fault = f"{key} is {until}, before the table's own year of {base_year}."
        elif until is not None and key == "static_year" and until > year + FURTHEST_HORIZON:
            fault = f"{key} is {until}, in a valuation of {year}."
        else:
            continue
        warnings.BASE_YEAR.warn("", place, fault, "Give the year to which the table is projected.")


def question_role(title: str, held: str | None, role: str, place: str) -> None:
    """`held` is the kind of life that the table's title names.

    Healthy tables, set forward, serve for the disabled, and retirees' tables serve for survivors. One table
    for every role serves for employees, so they are doubted only where the table was chosen for them.
    """
    chosen = place.startswith(role)
    if (
        (held == "disabled" and role != "disabled" and (chosen or role == "retiree"))
        or (held == "survivor" and role == "retiree")
        or (held in ("retiree", "survivor") and role == "employee" and chosen)
    ):
        fault = f"{title} is a table for {LIVES[held]}, and is used for {LIVES[role]}."
        warnings.WRONG_ROLE.warn("", place, fault)
