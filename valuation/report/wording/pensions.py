"""How a tier's pension is earned, paid and increased."""

from valuation.model.assumptions.rates import RateTable
from valuation.model.provisions.formula import Band, CashBalance, Formula
from valuation.model.provisions.payment import Cola, Equivalence, Form, Increase
from valuation.model.provisions.tier import Tier
from valuation.report.formats import long_date, percent
from valuation.report.wording.phrases import clauses, dollars, factor, name, rate, sentences, years


def pension(tier: Tier) -> str:
    formulas = [_formula(each) for each in tier.formulas]
    if len(formulas) > 1:
        numbered = "; ".join(f"({number}) {words}" for number, words in enumerate(formulas, 1))
        formulas = [f"the {'greater' if len(formulas) == 2 else 'greatest'} of: {numbered}"]
    match = tier.money_match
    return sentences(
        *formulas,
        tier.cash_balance and _cash_balance(tier.cash_balance, bool(formulas)),
        match
        and f"the contribution balance, matched at {percent(match.match)} and turned into a pension "
        f"{_conversion(match.annuity_factors)}, is paid if that is more",
        tier.service_load and f"service in the formula is increased by {percent(tier.service_load)}",
        tier.minimum_pension and f"the least pension is {dollars(tier.minimum_pension)} a year",
    )


def average_pay(tier: Tier) -> str:
    count, growth = tier.final_average_years, tier.pay_cap_growth
    return sentences(
        clauses(
            "the last year’s pay" if count == 1 else f"the average of the last {count} years’ pay",
            tier.final_pay_load and f"increased by {percent(tier.final_pay_load)}",
        ),
        tier.pay_cap
        and f"pay counts up to {dollars(tier.pay_cap)} in the coming year, a limit that "
        + (f"grows by {percent(growth)} a year" if growth else "stays level"),
    )


def _formula(formula: Formula) -> str:
    earned = [_band(band) for band in formula.bands]
    if each_year := _earns(formula.multiplier, formula.dollars_per_year):
        earned = [f"{each_year} for each year of service"]
    words = clauses(
        *earned, formula.flat_pension and f"{dollars(formula.flat_pension)} a year", joiner=", plus "
    )
    if formula.max_fraction_of_pay is None:
        return words
    return f"{words}, with the share of pay limited to {percent(formula.max_fraction_of_pay)}"


def _earns(multiplier: RateTable | None, amount: float) -> str:
    of_pay = multiplier and f"{rate(multiplier, 'a share')} of final average pay"
    return clauses(of_pay, amount and f"{dollars(amount)} a year", joiner=" and ")


def _band(band: Band) -> str:
    return clauses(
        f"{_earns(band.multiplier, band.dollars_per_year) or 'nothing'} for each year of service",
        band.from_service and f"beyond {band.from_service:g}",
        band.to_service and f"up to {band.to_service:g}",
        (band.earned_from or band.earned_before) and "earned",
        clauses(
            band.earned_from and f"on or after {long_date(band.earned_from)}",
            band.earned_before and f"before {long_date(band.earned_before)}",
            joiner=" and ",
        ),
        joiner=" ",
    )


def _cash_balance(account: CashBalance, has_formula: bool) -> str:
    both = "both pensions are paid" if account.with_formula == "sum" else "the greater pension is paid"
    return sentences(
        f"a cash balance account is credited with {rate(account.pay_credit, 'a share')} of pay and with "
        f"{percent(account.interest_credit)} interest, and is turned into a pension "
        f"{_conversion(account.annuity_factors)}",
        has_formula and both,
    )


def _conversion(factors: RateTable | None) -> str:
    return f"with {factor(factors)}" if factors else "of equal actuarial value"


def increase(rule: Increase) -> str:
    if rule.kind != "cpi":
        return (
            f"{percent(rule.rate)} a year" if rule.kind == "fixed" and rule.rate else "no automatic increase"
        )
    return clauses(
        "the year’s change in the CPI"
        if rule.share == 1
        else f"{percent(rule.share)} of the change in the CPI",
        "with no floor" if rule.floor is None else f"at least {percent(rule.floor)}",
        "with no cap" if rule.cap is None else f"at most {percent(rule.cap)}",
    )


def cola(rule: Cola) -> str:
    if rule.kind == "none" and not rule.ad_hoc:
        return "None."
    return sentences(
        increase(rule),
        rule.ad_hoc and f"increases granted ad hoc are assumed to add {percent(rule.ad_hoc)} a year",
        "increases compound" if rule.compound else "each increase applies to the original pension",
        clauses(
            f"the first comes {years(rule.wait_years)} after the pension starts",
            rule.start_age and f"and not before age {rule.start_age} except for survivors",
        ),
        rule.first_dollars is not None
        and f"only the first {dollars(rule.first_dollars)} a year is increased",
        rule.service_before
        and f"the rate is prorated by the share of service earned before {long_date(rule.service_before)}",
    )


def form(terms: Form) -> str:
    if terms.payment_years:
        return f"paid for {years(terms.payment_years)} certain only"
    return clauses(
        "paid for life",
        terms.certain_years and f"and for at least {years(terms.certain_years)}",
        terms.survivor_share and f"with {percent(terms.survivor_share)} continuing to a survivor",
        terms.pop_up and "rising to the unreduced amount if the beneficiary dies first",
        terms.cash_refund and "with any contribution balance not yet paid out refunded at death",
    )


def optional_forms(forms: dict[str, Form]) -> str:
    return sentences(
        *(
            f"{name(key)}: {form(terms)}; "
            + (f"converted with {factor(terms.factor)}" if terms.factor else "of equal actuarial value")
            for key, terms in forms.items()
        )
    )


def uses_equivalence(tier: Tier) -> bool:
    accounts = [each for each in (tier.cash_balance, tier.money_match) if each]
    return bool(
        tier.equivalence.model_fields_set
        or any(terms.factor is None for terms in tier.forms.values())
        or any(each.annuity_factors is None for each in accounts)
        or any(early.actuarial for early in tier.early_retirements)
        or any(benefit.reduced for benefit in tier.death)
    )


def equivalence(basis: Equivalence) -> str:
    return sentences(
        f"interest at {'the assumed return' if basis.interest is None else percent(basis.interest)}",
        f"mortality: {basis.mortality.describe()['retiree'] if basis.mortality else 'as for the valuation'}",
        "factors follow the member’s sex"
        if basis.male_share is None
        else f"factors are unisex, {percent(basis.male_share)} male",
        f"future increases are {'counted' if basis.include_cola else 'not counted'}",
    )
