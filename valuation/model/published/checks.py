"""Published figures checked against each other. A problem's place is the key that it concerns."""

from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from typing import Any

from valuation.model.problems import Problem

UNITS = {"dollars": 1.0, "thousands": 1e3, "millions": 1e6, "billions": 1e9}

PARTS = {
    "active_aal": ("active_member_aal", "active_employer_aal"),
    "aal": ("active_aal", "inactive_aal"),
    "mvl": ("active_mvl", "inactive_mvl"),
}

# Each amount over the liability: wide enough for any real plan, too narrow for a factor of 1,000.
_SCALES = {
    "active_aal": (0.002, 2),
    "inactive_aal": (0.002, 2),
    "aal_at_lower_rate": (0.01, 10),
    "aal_at_higher_rate": (0.01, 10),
    "market_value_of_assets": (0.003, 5),
    "actuarial_value_of_assets": (0.003, 5),
    "payroll": (0.001, 20),
    "benefit_payments": (0.0005, 0.5),
    "contributions": (0.0003, 1),
    "active_abo": (0.001, 2),
    "estimated_active_abo": (0.001, 2),
    "mvl": (0.3, 6),
    "active_mvl": (0.002, 6),
    "inactive_mvl": (0.002, 6),
    "prior_mvl": (0.3, 6),
}
AMOUNTS = frozenset({*_SCALES, "aal", *PARTS["active_aal"]})
_LARGEST_LIABILITY = 2e13
"""In dollars: more than all US public plans together."""

RATE_MOVE = ("prior_single_equivalent_rate", "single_equivalent_rate", "prior_duration", "duration")

USUAL_YEARS_TO_RETIREMENT = 7.0

Figures = Mapping[str, Any]


def usual_entry_age(retirement_age: int) -> int:
    """Gold and Latter's 30, or what leaves a career of 20 years."""
    return min(30, retirement_age - 20)


def with_totals(given: Figures) -> dict[str, Any]:
    """The figures, with each total that was left out made from its parts."""
    figures = dict(given)
    for total, parts in PARTS.items():
        if total not in figures and all(part in figures for part in parts):
            figures[total] = sum(figures[part] for part in parts)
    return figures


def is_converted(given: Iterable[str]) -> bool:
    """False for the keys of a plan that gives its MVL and no AAL, which needs neither step and no curves."""
    keys = with_totals(dict.fromkeys(given, 0)).keys()
    return "mvl" not in keys or bool(keys & {"aal", "active_aal", "inactive_aal"})


def lacking(given: Figures) -> Iterator[Problem]:
    """What a conversion cannot do without. Only the keys are looked at, so the values need no check yet."""
    keys = set(with_totals(dict.fromkeys(given, 0)))

    def need(key: str, what: str, cure: str) -> Iterator[Problem]:
        if key not in keys:
            yield Problem("", key, f"There is no {what}.", cure)

    yield from need("units", "unit for the amounts", f"Give one of: {', '.join(UNITS)}.")
    yield from need("market_value_of_assets", "market value of assets", "The North ratio needs it.")
    if "prior_mvl" in keys:
        yield from need("benefit_payments", "figure for benefit payments", "MVΔAB needs it.")
        if not keys.issuperset(RATE_MOVE):
            cure = f"MVΔAB needs it, or else all of {', '.join(RATE_MOVE)}."
            yield from need("liability_return", "liability return", cure)
    if not is_converted(keys):
        return
    split = keys & {"active_aal", "inactive_aal"}
    yield from need("aal", "actuarial accrued liability", "Give aal, or active_aal and inactive_aal.")
    if "aal" in keys and not split and "benefit_payments" not in keys:
        cure = "Give inactive_aal, or benefit_payments to estimate it from."
        yield Problem("", "inactive_aal", "There is no split by status, and no benefit payments.", cure)
    yield from need("investment_return", "assumed return", "Give the rate at which the AAL was valued.")
    if not keys >= {"active_market_factor", "inactive_market_factor"} or not split:
        yield from need("cola", "COLA", 'Give a fixed rate such as 0.02, "cpi", or 0 for none.')
    yield from need("retirement_age", "retirement age", "Give the age at which a full pension is usual.")


def contradictions(given: Figures) -> Iterator[Problem]:
    figures = with_totals(given)
    yield from _mixed_units(figures)
    yield from _sums(given, figures)
    yield from _sensitivities(figures)
    if "active_abo" in given and "conversion_factor" in given:
        fault = "The actives' ABO is given twice: as active_abo and by a conversion factor."
        yield Problem("", "conversion_factor", fault, "Remove one of them.")
    if "active_abo" in given and figures.get("active_aal"):
        ratio = given["active_abo"] / figures["active_aal"]
        if not 0.05 <= ratio <= 1.5:
            fault = f"The actives' ABO is {ratio:.3g} times their AAL."
            yield Problem("", "active_abo", fault, "Give the ABO of active members alone, in the same units.")
    if "cola_cap" in given and given.get("cola", "cpi") != "cpi":
        yield Problem("", "cola_cap", "Only a CPI increase has a cap.", 'Remove it, or set cola = "cpi".')
    if "retirement_age" in given:
        entry_age = given.get("entry_age", usual_entry_age(given["retirement_age"]))
        years = given.get("years_to_retirement", USUAL_YEARS_TO_RETIREMENT)
        if given["retirement_age"] - years < entry_age + 1:
            key = "years_to_retirement" if "years_to_retirement" in given else "entry_age"
            fault = (
                f"A member hired at {entry_age} and {years:g} years from retiring at "
                f"{given['retirement_age']} has less than a year of service."
            )
            yield Problem("", key, fault, "Give an earlier entry age or fewer years to retirement.")


def _mixed_units(figures: Figures) -> Iterator[Problem]:
    base = "aal" if "aal" in figures else "mvl"
    if base not in figures:
        return
    liability, units = figures[base], figures.get("units", "dollars")
    if liability == 0:
        yield Problem("", base, "The liability is 0.", "Give the plan's liability.")
        return
    if liability * UNITS[units] > _LARGEST_LIABILITY:
        fault = f"{base} is {liability:,.10g} {units}, which is more than all US public plans owe."
        yield Problem("", "units", fault, "Give the units in which the amounts are written.")
    for key, (low, high) in _SCALES.items():
        if figures.get(key) and not low <= figures[key] / liability <= high:
            fault = f"Mixed units: {key} is {figures[key]:,.10g} beside {base} of {liability:,.10g}."
            yield Problem("", key, fault, f"Write every amount in {units}.")


def _sums(given: Figures, figures: Figures) -> Iterator[Problem]:
    for total, parts in PARTS.items():
        known = [part for part in parts if part in figures]
        if total not in given or not known:
            continue
        amounts = [figures[part] for part in known]
        gap = sum(amounts) - given[total]
        whole = len(known) == len(parts)
        if (abs(gap) if whole else gap) > _rounding([given[total], *amounts]):
            fault = (
                f"The parts do not add up: {' + '.join(known)} is {sum(amounts):,.10g}, "
                f"and {total} is {given[total]:,.10g}."
            )
            yield Problem(
                "", total, fault, "Correct the one that is wrong. Every member belongs in one part."
            )


def _rounding(amounts: list[float]) -> float:
    """The most that figures printed to these digits can be out by, or 0.01% if that is more."""
    decimals = max(-min(int(Decimal(f"{amount:.12g}").as_tuple().exponent), 0) for amount in amounts)
    return max(0.5 * len(amounts) * 10.0**-decimals, 1e-4 * max(amounts))


def _sensitivities(figures: Figures) -> Iterator[Problem]:
    for key, low, high in (("aal_at_lower_rate", 1.02, 1.35), ("aal_at_higher_rate", 0.75, 0.98)):
        if key in figures and figures.get("aal") and not low <= figures[key] / figures["aal"] <= high:
            fault = f"{key} is {figures[key] / figures['aal']:.3g} times the AAL, not {low:g} to {high:g}."
            cure = "Give the total liability, not the net one. A lower return gives the higher liability."
            yield Problem("", key, fault, cure)
