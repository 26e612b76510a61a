"""The files of a new retiree health plan."""

import re

from valuation.inputs.toml_file import as_key, quoted
from valuation.model.dates import calendar_year
from valuation.model.plan import Plan

_MADE_UP = " (made-up provisions)"
_BESIDE = """\
# A retiree health plan to start from. Its discount rate, participation, costs and coverages are made up.
# It takes its date, census, assumptions and rules of retirement from the pension plan.
kind = "retiree_health"
extends = "plan.toml"
name = {name}

[economy]
{rate}

{groups}
{coverages}"""


def beside_pension(starter: str, pension: Plan) -> str:
    """Those keys of the starter health plan that a pension plan does not have."""

    def lines(*keys: str) -> str:
        return "\n".join(re.findall(rf"(?m)^(?:{'|'.join(keys)}) = .*", starter))

    shares = lines("participation", "spouse_coverage", "retirees_covered", "spouses_covered")
    name = pension.name.removesuffix(_MADE_UP)[:150]
    return _BESIDE.format(
        name=quoted(f"{name}: retiree health{_MADE_UP}"),
        rate=lines("investment_return"),
        groups="\n".join(f"[groups.{as_key(group)}]\n{shares}\n" for group in pension.groups),
        coverages=starter[starter.index("# Every tier has these") :],
    )


def made_up_trend(pension: Plan | None) -> str:
    """From 7% in the first year valued, down to 4.5%."""
    first = calendar_year(pension.valuation_date) if pension else 2025
    return "year,rate\n" + "".join(f"{first + t},{0.07 - t * 0.0025:.4f}\n" for t in range(11))
