"""A tier: one set of benefit provisions. Each provision's keys, benefits and words are in a file of its own."""

from itertools import pairwise
from typing import Annotated, Self

from pydantic import model_validator

from valuation.model.formulas.formula import Formula, RecordAmount
from valuation.model.formulas.nodes import walked
from valuation.model.formulas.phrases import dollars
from valuation.model.formulas.search import formulas_in
from valuation.model.key_classes import DATA
from valuation.model.problems import Problems
from valuation.model.provisions.death import DeathBenefit, death_words
from valuation.model.provisions.disability import Disability
from valuation.model.provisions.drop import Drop
from valuation.model.provisions.eligibility import in_words
from valuation.model.provisions.forms import PaymentKeys
from valuation.model.provisions.further import FurtherBenefit
from valuation.model.provisions.membership import MembershipKeys
from valuation.model.provisions.pension import PensionKeys
from valuation.model.provisions.retirement import RetirementKeys
from valuation.model.provisions.scope import Meanings
from valuation.model.provisions.supplement import Supplement
from valuation.model.provisions.withdrawal import VestingKeys
from valuation.model.words import name, sentences

_ON_EQUIVALENCE = ("annuity", "joint_factor", "early_factor", "reduced_pension")


class Tier(PaymentKeys, VestingKeys, RetirementKeys, PensionKeys, MembershipKeys):
    """Benefit provisions."""

    extends: Annotated[str | None, DATA] = None
    """Another tier, whose keys hold wherever this one is silent."""
    supplement: Supplement | None = None
    drop: Drop | None = None
    disability: Disability | None = None
    death: list[DeathBenefit] = []
    benefits: dict[str, FurtherBenefit] = {}
    """Further benefits, by name."""
    inactive_pension: Annotated[RecordAmount | None, DATA] = None
    """The pension of a member out of service, where it is not the census `benefit` as it stands."""

    @property
    def meanings(self) -> Meanings:
        return {
            **self.pay_meanings(),
            **self.account_meanings(),
            **self.pension_meanings(),
            **self.retirement_meanings(),
            **self.vesting_meanings(),
            **self.payment_meanings(),
        }

    @property
    def pays_spouses(self) -> bool:
        """Whether it has a benefit for the married alone."""
        return bool(
            self.normal_form.survivor_share
            or self.deferral.survivor_share
            or any(benefit.needs_spouse for benefit in self.death)
            or any(benefit.pays_spouses for benefit in self.benefits.values())
        )

    @property
    def has_formulas(self) -> bool:
        return any(formulas_in(self))

    @property
    def uses_equivalence(self) -> bool:
        accounts = (self.cash_balance, self.money_match)
        words = (part for _, formula in formulas_in(self) for part in walked(formula.tree))
        return (
            any(way.actuarial for way in self.early_retirements)
            or any(form.factor is None for form in self.forms.values())
            or any(account.annuity_factors is None for account in accounts if account)
            or any(benefit.reduced for benefit in self.death)
            or any(part.op in ("name", "call") and part.value in _ON_EQUIVALENCE for part in words)
        )

    def years_on(self, years: int) -> Self:
        """The same provisions, as the plan file of so many years later would state them."""
        if not (isinstance(self.pay_cap, int | float) and self.pay_cap_growth):
            return self
        return self.model_copy(update={"pay_cap": self.pay_cap * (1 + self.pay_cap_growth) ** years})

    def words(self) -> dict[str, str]:
        """An entry for each provision, as the report prints them."""
        has_pay = self.has_formula or self.disability or self.death or self.pay_cap or self.final_pay_load
        refund, supplement = self.refund_words(), self.supplement
        entries = {
            "Who belongs": self.membership_words(),
            "Pension": self.pension_words(),
            "Freeze": self.freeze_words(),
            "Final average pay": has_pay and self.pay_words(),
            "Member contributions": self.contribution_words(),
            "Normal retirement": sentences(in_words(self.normal_retirement)),
            "Early retirement": self.early_words(),
            "Temporary supplement" if supplement and supplement.end_age else "Supplement": supplement
            and supplement.words(),
            "Deferred retirement option (DROP)": self.drop and self.drop.words(),
            "Vesting": self.vesting_words(),
            "Leaving before retirement": self.deferral.words(refund),
            "Disability": self.disability and self.disability.words(),
            "Death in service": death_words(self.death, refund),
            **self.form_words(),
            "Actuarial equivalence": (self.equivalence.model_fields_set or self.uses_equivalence)
            and self.equivalence.words(),
            "Cost-of-living increases": self.cola and self.cola.words(),
            **{f"Further benefit: {name(key)}": benefit.words() for key, benefit in self.benefits.items()},
            "Pensions in the census": self.inactive_pension is not None
            and f"Valued at {dollars(self.inactive_pension)} a year.",
            "Not provided": self._left_out(),
        }
        return {label: words for label, words in entries.items() if isinstance(words, str) and words}

    def _left_out(self) -> str:
        further, disability = self.benefits.values(), self.disability
        present = {
            "member contributions": self.member_contribution,
            "interest on contributions": self.credited_interest or not self.member_contribution,
            "a limit on the pension’s share of pay": not self.formulas
            or any(each.max_fraction_of_pay is not None for each in self.formulas),
            "early retirement": self.early_retirements,
            "a disability pension (a disabled member is treated as retiring or leaving)": disability
            or any(each.on("disability") for each in further),
            "a minimum disability pension": not disability
            or disability.minimum
            or disability.duty
            or disability.pension,
            "a death benefit beyond the refund": self.death or any(each.on("death") for each in further),
            "optional forms of payment": self.forms,
            "cost-of-living increases": self.cola,
        }
        return sentences("; ".join(words for words, there in present.items() if not there))

    @model_validator(mode="after")
    def _coherent(self) -> Self:
        problems = Problems()
        if not (self.has_formula or self.cash_balance or self.money_match):
            cure = 'Add one, as in multiplier = 0.02 or pension = "=2% * service * average_pay".'
            problems.add("", "multiplier", "The tier has no formula.", cure)
        if not all(formula.earns for formula in self.other_formulas):
            problems.add("", "other_formulas", "One of these earns nothing.", "Give it a multiplier.")
        if self.pay_cap is None and self.pay_cap_growth:
            problems.add("", "pay_cap_growth", "There is no cap to grow.", "Add pay_cap.")
        if isinstance(self.pay_cap, Formula) and self.pay_cap_growth:
            problems.add("", "pay_cap_growth", "A formula gives every year's cap.", "Put the growth in it.")
        if self.money_match and not self.member_contribution:
            problems.add("", "money_match", "There is nothing to match.", "Add member_contribution.")
        if self.normal_form.pop_up or self.normal_form.factor is not None:
            problems.add("", "normal_form", "The normal form is unreduced.", "Remove pop_up and factor.")
        if self.excludes and not self.includes:
            problems.add("", "excludes", "Nobody is included.", "Add includes.")
        steps = [(step.service, step.share) for step in self.graded_vesting]
        steps += [] if isinstance(self.vesting_years, Formula) else [(self.vesting_years, 1.0)]
        if any(now[0] >= later[0] or now[1] > later[1] for now, later in pairwise(steps)):
            problems.add(
                "",
                "graded_vesting",
                "The steps do not rise toward vesting_years.",
                "List them in order, each with less service than vesting_years.",
            )
        self._check_pensions_can_start(problems)
        problems.refuse_if_any()
        return self

    def _check_pensions_can_start(self, problems: Problems) -> None:
        """Where the rules are formulas, this is checked when a member reaches the place."""
        if isinstance(self.normal_retirement, Formula):
            return
        needed = min(max(rule.service, rule.points - 120) for rule in self.normal_retirement)
        owed = {}
        if self.deferral.start_age is None and self.first_vested is not None:
            owed["graded_vesting" if self.graded_vesting else "vesting_years"] = self.first_vested
        for early in self.early_retirements:
            if early.needs_unreduced_age and isinstance(early.eligibility, list):
                least = min(rule.service for rule in early.eligibility)
                owed["early_retirement"] = min(least, owed.get("early_retirement", least))
        for number, benefit in enumerate(self.death, 1):
            if (benefit.reduced or benefit.deferred) and not (
                benefit.eligible_to_retire or benefit.eligibility
            ):
                owed[f"death[{number}].service"] = benefit.service
        for key, service in owed.items():
            if service < needed:
                problems.add(
                    "",
                    key,
                    f"A member who leaves with {service:g} years is owed a pension that has no unreduced "
                    f"age: every normal_retirement rule needs at least {needed:g} years.",
                    f"Add a normal rule such as {{ age = 65, service = {service:g} }}, or ask more service."
                    + " Or give deferral.start_age." * ("vesting" in key),
                )
