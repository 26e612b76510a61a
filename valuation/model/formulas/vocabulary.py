"""The names and functions of formulas, and where each has a meaning."""

from dataclasses import dataclass
from enum import Enum


class Use(Enum):
    """What a formula is for, which settles when it is read."""

    NUMBER = "this key, which takes one number for all members"
    RULE = "a rule, which is read on whole years of age and service"
    RATE = "a rate, which is read on whole years of age and service"
    AMOUNT = "an amount, which is worked out at the exit"
    RECORD = "this key, which is read from a census record on the valuation date"
    YEARLY = "this key, which can vary by calendar year alone"
    INDEXED = "an increase, which can vary by calendar year and inflation alone"
    PAYEE = "a scale, which can vary by the payee's age and sex and the calendar year alone"
    SEX = "this key, which can vary by sex alone"


@dataclass(frozen=True)
class Word:
    """A name, or with `arguments` (the fewest and the most) a function.

    One that `accrues` is what the cost method counts. A function `of_rule` reads its first argument as a rule.
    """

    uses: frozenset[Use]
    arguments: tuple[int, int] | None = None
    accrues: bool = False
    of_rule: bool = False


_ANYWHERE = frozenset(Use)
_AMOUNT, _RECORD = frozenset({Use.AMOUNT}), frozenset({Use.RECORD})
_VALUED = _AMOUNT | {Use.RATE}
_IN_SERVICE = _VALUED | {Use.RULE}
_MEMBER = _IN_SERVICE | _RECORD
_LIFE = _MEMBER | {Use.PAYEE}
_MANY = 50

NAMES = {
    "age": Word(_LIFE),
    "male": Word(_LIFE | {Use.SEX}),
    "female": Word(_LIFE | {Use.SEX}),
    "service": Word(_MEMBER, accrues=True),
    "exit_service": Word(_AMOUNT),
    "service_today": Word(_MEMBER),
    "earned": Word(_AMOUNT, accrues=True),
    "year": Word(_LIFE | {Use.YEARLY, Use.INDEXED}),
    "valuation_year": Word(_LIFE),
    "valuation_date": Word(_MEMBER),
    "birth_date": Word(_MEMBER),
    "hire_date": Word(_MEMBER),
    "exit_date": Word(_IN_SERVICE),
    "years_since_hire": Word(_IN_SERVICE),
    "inflation": Word(_VALUED | _RECORD | {Use.INDEXED}),
    "investment_return": Word(_VALUED | _RECORD),
    "average_pay": Word(_AMOUNT, accrues=True),
    "final_pay": Word(_AMOUNT, accrues=True),
    "pay": Word(_AMOUNT, accrues=True),
    "balance": Word(_AMOUNT | _RECORD, accrues=True),
    "account": Word(_AMOUNT, accrues=True),
    "accrued_pension": Word(_AMOUNT, accrues=True),
    "reduced_pension": Word(_AMOUNT, accrues=True),
    "start_age": Word(_AMOUNT | _RECORD),
    "may_retire": Word(_VALUED),
    "may_retire_unreduced": Word(_VALUED),
    "vested": Word(_VALUED),
    "unreduced_age": Word(_VALUED | _RECORD),
    "years_early": Word(_VALUED),
    "years_to_retirement": Word(_VALUED),
    "years_eligible": Word(frozenset({Use.RATE})),
    "early_factor": Word(_AMOUNT | _RECORD),
    "benefit": Word(_RECORD),
    "original_benefit": Word(_RECORD),
    "retirement_date": Word(_RECORD),
    **dict.fromkeys(("active", "deferred", "retired", "disabled", "survivor", "in_drop"), Word(_RECORD)),
}
FUNCTIONS = {
    "if": Word(_ANYWHERE, (3, 3)),
    "min": Word(_ANYWHERE, (1, _MANY)),
    "max": Word(_ANYWHERE, (1, _MANY)),
    "floor": Word(_ANYWHERE, (1, 1)),
    "ceiling": Word(_ANYWHERE, (1, 1)),
    "round": Word(_ANYWHERE, (1, 2)),
    "abs": Word(_ANYWHERE, (1, 1)),
    "date": Word(_ANYWHERE, (3, 3)),
    "if_blank": Word(_MEMBER, (2, 2)),
    "has_service": Word(_IN_SERVICE, (1, 1)),
    "service_before": Word(_AMOUNT, (1, 1), accrues=True),
    "service_after": Word(_AMOUNT, (1, 1), accrues=True),
    "service_from": Word(_IN_SERVICE, (1, 1), accrues=True),
    "average_pay": Word(_AMOUNT, (1, 2), accrues=True),
    "past_pay": Word(_AMOUNT, (1, 1), accrues=True),
    "pension_on": Word(_AMOUNT, (1, 1), accrues=True),
    "first_age": Word(_VALUED, (1, 1), of_rule=True),
    "years_until": Word(_VALUED, (1, 1), of_rule=True),
    "years_since": Word(_VALUED, (1, 1), of_rule=True),
    "annuity": Word(_VALUED | _RECORD, (1, 2)),
    "joint_factor": Word(_VALUED, (1, 1)),
}
FAMILIES = {
    "census": Word(_MEMBER),
    "group": Word(_MEMBER),
    "tier": Word(_IN_SERVICE),
    "account": Word(_AMOUNT, accrues=True),
}
"""Names of two parts, such as census.offset."""

NUMBERS_ONLY = {"date": None, "average_pay": (1, 50), "past_pay": (1, 50), "joint_factor": (0, 1)}
"""Functions whose arguments are the same for all members, with the range of the first."""
