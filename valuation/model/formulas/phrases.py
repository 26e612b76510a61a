"""The value of a key in words, whether it is a number, a table or a formula."""

from valuation.model.assumptions.rates import RateTable
from valuation.model.formulas.formula import Formula
from valuation.model.words import listed, percent


def as_written(formula: Formula) -> str:
    return f"[{' '.join(formula.text.strip().removeprefix('=').split())}]"


def number(value: float | Formula) -> str:
    return as_written(value) if isinstance(value, Formula) else f"{value:g}"


def years(count: float | Formula) -> str:
    return "1 year" if count == 1 else f"{number(count)} years"


def dollars(amount: float | Formula) -> str:
    if isinstance(amount, Formula):
        return as_written(amount)
    return f"${amount:,.0f}" if amount == round(amount) else f"${amount:,.2f}"


def axes(table: RateTable) -> str:
    return listed([axis.replace("_", " ") for axis in table.axes])


def rate(value: float | RateTable | Formula, noun: str = "rates") -> str:
    """ "4%", "rates by age and service (withdrawal.csv)", or a formula in brackets."""
    if isinstance(value, Formula):
        return as_written(value)
    if isinstance(value, RateTable):
        return f"{noun} by {axes(value)} ({value.source})" if value.axes else percent(float(value.values))
    return percent(value)


def factor(value: RateTable | Formula) -> str:
    if isinstance(value, Formula):
        return f"a factor of {as_written(value)}"
    return rate(value, "factors") if value.axes else f"a factor of {float(value.values):g}"
