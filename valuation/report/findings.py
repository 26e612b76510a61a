"""What a trustee must be told: the same sentences for the letter, the summary, the terminal and results.json."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from valuation.engine.valuation import Valuation
from valuation.funding.commitments import valuation_that_set
from valuation.funding.effects import Costs, Effects
from valuation.funding.valuation import FundingValuation
from valuation.funding.years_changes import Change
from valuation.gasb.valuation import GasbValuation
from valuation.model.fiscal_year import fiscal_year
from valuation.model.words import in_a_sentence, listed, long_date, percent
from valuation.report.formats import MONEY, RATE

Kind = Literal[
    "depletion",
    "statutory_shortfall",
    "contribution_shortfall",
    "never_fully_funded",
    "negative_amortization",
    "blended_rate",
    "benefit_changes",
    "assumption_changes",
    "method_changes",
]
NEGLIGIBLE_SHORTFALL = 0.005
"""As a share of the determined contribution: paying a rate on actual pay leaves differences of this size."""
LONGEST_DETAIL = 60
"""In characters. Longer changes are only named here; their chapter has them in full."""


@dataclass(frozen=True)
class Finding:
    kind: Kind
    message: str

    @property
    def is_change(self) -> bool:
        return self.kind.endswith("_changes")

    @property
    def is_grave(self) -> bool:
        return not self.is_change and self.kind != "negative_amortization"


def findings_of(
    valuation: Valuation,
    funding: FundingValuation | None,
    gasb: GasbValuation | None,
    depletion_year: int | None,
    effects: Effects | None,
) -> list[Finding]:
    """The gravest first. `depletion_year` is the fiscal year in which the fund runs out."""
    found = []
    if funding:
        found += [*_depletion(valuation, funding, gasb, depletion_year), *_shortfalls(valuation, funding)]
        if not depletion_year:
            found += _outlook(funding)
    if gasb:
        found += _blended_rate(gasb)
    return [*found, *(_changes(effects) if effects else ())]


def _depletion(
    valuation: Valuation, funding: FundingValuation, gasb: GasbValuation | None, year: int | None
) -> Iterator[Finding]:
    unfunded = year or not funding.determination or (gasb and gasb.pay_as_you_go)
    if not funding.assets.market_value and unfunded and valuation.aal > 0:
        yield Finding(
            "depletion", "The plan has no assets, so benefits must be paid from the budget as they fall due."
        )
    elif year:
        yield Finding(
            "depletion",
            f"The fund is projected to run out in the year ending in {year}, even if every assumption is "
            "met. From then on it cannot pay the benefits of today’s members unless contributions rise.",
        )


def _shortfalls(valuation: Valuation, funding: FundingValuation) -> Iterator[Finding]:
    policy, today = funding.determination, funding.today
    asked = today.determined_contribution
    if (
        policy
        and policy.statutory
        and asked
        and policy.statutory.contribution < asked * (1 - NEGLIGIBLE_SHORTFALL)
    ):
        paid = policy.statutory.contribution
        yield Finding(
            "statutory_shortfall",
            f"By statute employers pay {percent(policy.statutory.rate)} of payroll, or {MONEY(paid)} for the "
            f"year ending {long_date(policy.year_end)}. That is {MONEY(asked - paid)} less than the "
            f"actuarially determined contribution of {MONEY(asked)}.",
        )
    asked, received = today.required_contribution, today.employer_contributions
    # Employers who paid the determined rate on a smaller payroll than was expected paid what they were asked.
    setter, year = valuation_that_set(valuation.plan, valuation.plan.valuation_date), funding.assets.year
    least = asked or 0.0
    if setter and setter.determined_rate and year and year.covered_payroll:
        least = min(least, setter.determined_rate * year.covered_payroll)
    if asked and received is not None and received < least * (1 - NEGLIGIBLE_SHORTFALL):
        yield Finding(
            "contribution_shortfall",
            f"In the year ending in {fiscal_year(valuation.plan.valuation_date)} employers paid "
            f"{MONEY(received)}, which is {MONEY(asked - received)} less than the actuarially determined "
            f"contribution of {MONEY(asked)}.",
        )


def _outlook(funding: FundingValuation) -> Iterator[Finding]:
    policy = funding.determination
    if not (policy and (outlook := policy.outlook_as_paid)):
        return
    under = "At the statutory rate" if policy.statutory else "Under the funding policy"
    if policy.summary.years_to_full_funding == "never":
        yield Finding(
            "never_fully_funded",
            f"{under} the unfunded liability is never paid off, even if every assumption is met.",
        )
    elif outlook.negative_amortization:
        yield Finding(
            "negative_amortization",
            f"{under} the coming year’s contributions do not cover the interest on the unfunded liability, "
            "which is therefore expected to grow before it falls.",
        )


def _blended_rate(gasb: GasbValuation) -> Iterator[Finding]:
    rate, expected = gasb.today.discount_rate, gasb.depletion.expected_return
    if not gasb.words.trust:
        yield Finding(
            "blended_rate",
            f"Because there is no trust, the financial statements (GASB) discount the benefits at the municipal bond "
            f"rate of {percent(gasb.depletion.municipal_rate)}. The liability there is {MONEY(gasb.today.npl)}.",
        )
    elif rate is not None and RATE(rate) != RATE(expected):
        bonds = percent(gasb.depletion.municipal_rate)
        how = f"the municipal bond rate of {bonds}"
        if RATE(rate) != RATE(gasb.depletion.municipal_rate):
            how = f"{RATE(rate)}, a blend of the assumed return and the municipal bond rate of {bonds}"
        yield Finding(
            "blended_rate",
            f"Because the assets do not cover all the benefits, the financial statements (GASB) discount them "
            f"at {how}, and not at {percent(expected)}. The net liability there is {MONEY(gasb.today.npl)}.",
        )


def _changes(effects: Effects) -> Iterator[Finding]:
    kinds: dict[str, Kind] = {
        "benefit": "benefit_changes",
        "assumption": "assumption_changes",
        "method": "method_changes",
    }
    for key_class, kind in kinds.items():
        if not (these := [each for each in effects.effects if each.change.key_class == key_class]):
            continue
        changes = [_briefly(each.change) for each in these]
        what = "; ".join(changes) if any(" and " in each for each in changes) else listed(changes)
        subject = "This" if len(these) == 1 else "Together, this"
        cost = effect_in_words(effects.of_class(key_class))
        yield Finding(kind, f"The {key_class}s changed since the last valuation: {what}. {subject} {cost}.")


def _briefly(change: Change) -> str:
    name = in_a_sentence(change.name)
    return f"{name} ({change.detail})" if len(change.detail) <= LONGEST_DETAIL else name


def effect_in_words(costs: Costs) -> str:
    """ "raised the accrued liability by $2 million and lowered the determined contribution by $90,000"."""
    rate = abs(costs.contribution_rate or 0.0)
    amounts = [
        ("the accrued liability", costs.aal, ""),
        ("the normal cost", costs.normal_cost, ""),
        (
            "the determined contribution",
            costs.contribution or 0.0,
            f" ({RATE(rate)} of payroll)" * (rate >= 5e-5),
        ),
    ]
    parts = []
    for verb, sign in (("raised", 1), ("lowered", -1)):
        if moved := [f"{what} by {MONEY(abs(by))}{more}" for what, by, more in amounts if sign * by >= 0.5]:
            parts.append(f"{verb} {listed(moved)}")
    return ", and ".join(parts) or (
        "had no effect on the liability"
        if costs.contribution is None
        else "had no effect on this year’s figures"
    )


def unchanged(effects: Effects | None) -> str:
    """A sentence on what did not change, which a reader needs as much. Empty if there is nothing to say."""
    if effects is None:
        return ""
    if not effects.changes.measured:
        return (
            "The last valuation’s plan file was not at hand, so any other change of benefits, assumptions or "
            "methods has not been identified."
        )
    changed = {each.change.key_class for each in effects.effects}
    same = [f"{key_class}s" for key_class in ("benefit", "assumption", "method") if key_class not in changed]
    return f"There has been no change of {listed(same, 'or')} since the last valuation." if same else ""
