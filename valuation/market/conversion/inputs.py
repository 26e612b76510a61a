"""Every input of a conversion, with the defaults filled in and a record of where each came from."""

from dataclasses import dataclass, fields
from functools import lru_cache
from math import isclose
from typing import Any, Literal

from valuation.engine.basis import Basis
from valuation.market.conversion.career import Career
from valuation.market.conversion.streams import Cola
from valuation.model.published.checks import USUAL_YEARS_TO_RETIREMENT, usual_entry_age, with_totals
from valuation.model.published.figures import PublishedPlan

Origin = Literal["given", "stated", "derived", "default", "estimated"]

REAL_RETURN = 0.045
"""Gold and Latter's average plan assumes a return of 8% and inflation of 3.5%."""
LEAST_INFLATION = 0.02
REAL_SALARY_INCREASE = 0.01
"""The average of the three plans in Table 3-1 that state their inflation."""
YEARS_RETIRED = 10

_flat = lru_cache(maxsize=256)(Basis.flat)


@dataclass(frozen=True)
class Input:
    """`origin` is "given" in the plan's figures, "stated" for this run, "derived" by adding or
    subtracting given figures, a "default", or "estimated" from other figures. Amounts are in dollars."""

    value: Any
    origin: Origin
    note: str = ""


@dataclass(frozen=True)
class Assumptions:
    """What the two steps read. `inactive_aal` is None where it has to be estimated from benefit payments."""

    aal: float
    investment_return: float
    retirement_age: int
    cost_method: str = "entry_age_normal"
    inflation: float = 0.0
    salary_increase: float = 0.0
    cola: float | str = 0.0
    cola_cap: float | None = None
    entry_age: int = 30
    years_to_retirement: float = USUAL_YEARS_TO_RETIREMENT
    retiree_age: float = 70.0
    inactive_aal: float | None = None
    benefit_payments: float = 0.0
    aal_at_lower_rate: float | None = None
    aal_at_higher_rate: float | None = None
    active_abo: float | None = None
    conversion_factor: float | None = None
    active_market_factor: float | None = None
    inactive_market_factor: float | None = None

    @property
    def increases(self) -> Cola:
        return Cola(None, self.cola_cap) if isinstance(self.cola, str) else Cola(self.cola)

    @property
    def basis(self) -> Basis:
        return _flat(self.investment_return, self.inflation)

    @property
    def career(self) -> Career:
        return Career(self.entry_age, self.retirement_age, self.salary_increase, self.investment_return)

    @property
    def model_conversion_factor(self) -> float:
        return self.career.conversion_factor(self.years_to_retirement, self.cost_method)

    @property
    def computes_first_step(self) -> bool:
        return self.active_abo is None and self.conversion_factor is None


def gather_inputs(plan: PublishedPlan) -> dict[str, Input]:
    """The plan's own figures, then a default for each missing one that will be used."""
    given = dict(plan.figures.in_dollars())
    inputs = {
        key: Input(value, "stated" if key in plan.stated else "given", plan.notes.get(key, ""))
        if key in given
        else Input(value, "derived", "The sum of its parts.")
        for key, value in with_totals(given).items()
    }

    def fill(key: str, value: Any, note: str, origin: Origin = "default") -> Any:
        note = f"{plan.notes.get(key, '')} {note}".strip()
        return inputs.setdefault(key, Input(value, origin, note)).value

    if "aal" not in inputs:
        return inputs
    for part, other in (("active_aal", "inactive_aal"), ("inactive_aal", "active_aal")):
        if other in inputs:
            fill(part, max(inputs["aal"].value - inputs[other].value, 0.0), "The rest of the AAL.", "derived")
    if "active_aal" in inputs:
        rest = max(inputs["aal"].value - inputs["inactive_aal"].value, 0.0)
        if not isclose(inputs["active_aal"].value, rest):
            inputs["active_aal"] = Input(rest, "derived", "Moved by rounding, so that the parts add up.")
    fill("actuarial_value_of_assets", given["market_value_of_assets"], "The market value.")
    fill("years_to_retirement", USUAL_YEARS_TO_RETIREMENT, "Gold and Latter's choice.")
    retirement_age = given["retirement_age"]
    fill("retiree_age", float(retirement_age + YEARS_RETIRED), f"The retirement age plus {YEARS_RETIRED}.")

    career = not given.keys() & {"active_abo", "conversion_factor"}
    career = career or bool(given.keys() & {"aal_at_lower_rate", "aal_at_higher_rate"})
    method = fill("cost_method", "entry_age_normal", "It is the usual method.") if career else None
    pay_matters = career and method != "unit_credit"
    if given.get("cola") == "cpi" or (pay_matters and "salary_increase" not in given):
        inflation = max(round(given["investment_return"] - REAL_RETURN, 10), LEAST_INFLATION)
        fill("inflation", inflation, "The assumed return less 4.5 points, and at least 2%.")
    if pay_matters:
        fill("entry_age", usual_entry_age(retirement_age), "30, or 20 years before retirement if earlier.")
        if "salary_increase" not in given:
            increase = round(inputs["inflation"].value + REAL_SALARY_INCREASE, 10)
            fill("salary_increase", increase, "Inflation plus one point.")
    return inputs


def assumptions_from(inputs: dict[str, Input]) -> Assumptions:
    values = {each.name: inputs[each.name].value for each in fields(Assumptions) if each.name in inputs}
    return Assumptions(**{"entry_age": usual_entry_age(values["retirement_age"]), **values})
