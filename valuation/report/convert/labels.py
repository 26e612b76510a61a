"""Each input's name and format, in the order in which they are shown."""

from typing import Any

from valuation.model.words import in_a_sentence
from valuation.report.formats import COUNT, FACTOR, MONEY, PERCENT, RATE, TEXT, YEARS, Format

INPUTS: dict[str, tuple[str, Format]] = {
    "aal": ("Total AAL", MONEY),
    "active_member_aal": ("Active members' contributions", MONEY),
    "active_employer_aal": ("Active AAL, employers' part", MONEY),
    "active_aal": ("Active AAL", MONEY),
    "inactive_aal": ("Inactive AAL", MONEY),
    "aal_at_lower_rate": ("AAL at a return 1 point lower", MONEY),
    "aal_at_higher_rate": ("AAL at a return 1 point higher", MONEY),
    "actuarial_value_of_assets": ("Actuarial value of assets", MONEY),
    "market_value_of_assets": ("Market value of assets", MONEY),
    "payroll": ("Payroll", MONEY),
    "benefit_payments": ("Benefit payments", MONEY),
    "contributions": ("Contributions", MONEY),
    "cost_method": ("Cost method", TEXT),
    "investment_return": ("Assumed return", RATE),
    "inflation": ("Inflation", RATE),
    "salary_increase": ("Salary increase", RATE),
    "cola": ("COLA", RATE),
    "cola_cap": ("Cap on the COLA", RATE),
    "entry_age": ("Entry age", COUNT),
    "retirement_age": ("Retirement age", COUNT),
    "years_to_retirement": ("Years to retirement", YEARS),
    "retiree_age": ("Retirees' average age", YEARS),
    "active_abo": ("Active ABO", MONEY),
    "conversion_factor": ("Conversion factor", PERCENT),
    "active_market_factor": ("Actives' market factor", FACTOR),
    "inactive_market_factor": ("Inactives' market factor", FACTOR),
    "mvl": ("MVL as published", MONEY),
    "active_mvl": ("Active MVL as published", MONEY),
    "inactive_mvl": ("Inactive MVL as published", MONEY),
    "estimated_active_abo": ("Active ABO behind that MVL", MONEY),
    "prior_mvl": ("MVL a year earlier", MONEY),
    "liability_return": ("Liability return", RATE),
    "prior_single_equivalent_rate": ("Single equivalent rate a year earlier", RATE),
    "single_equivalent_rate": ("Single equivalent rate", RATE),
    "prior_duration": ("Duration a year earlier", YEARS),
    "duration": ("Duration", YEARS),
}
ORIGINS = {
    "given": "Given",
    "stated": "Stated",
    "derived": "Derived",
    "default": "Default",
    "estimated": "Estimated",
}


def in_words(value: Any) -> Any:
    """A choice as a reader would write it; a number as it is."""
    if not isinstance(value, str):
        return value
    return "CPI" if value == "cpi" else value.replace("_", " ").capitalize()


def in_sentence(key: str) -> str:
    return in_a_sentence(INPUTS[key][0])
