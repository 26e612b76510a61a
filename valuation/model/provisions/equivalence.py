"""Bases of actuarial equivalence, and annuity factors on them."""

from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from valuation.model.assumptions.mortality import GroupMortality, Mortality
from valuation.model.formulas import facts
from valuation.model.formulas.formula import Formula
from valuation.model.formulas.nodes import ZERO, Node, Term, node
from valuation.model.provisions.benefit import Annuity
from valuation.model.provisions.cola import Cola
from valuation.model.provisions.scope import Scope
from valuation.model.section import Count, Flag, Section, Share, YearlyRate
from valuation.model.words import clauses, percent, sentences

YearsCertain = Annotated[Count, Field(le=50)]


class Lives:
    """A mortality basis as a key. It is compared by identity, since tables of rates are dear to compare."""

    def __init__(self, mortality: GroupMortality) -> None:
        self.mortality = mortality

    def __hash__(self) -> int:
        return id(self.mortality)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Lives) and other.mortality is self.mortality


@dataclass(frozen=True)
class FactorTerms:
    """The value of an "annuity" node, whose arguments are the age, the years deferred, interest and inflation."""

    annuity: Annuity
    lives: Lives
    male_share: float | None


class Equivalence(Section):
    """The basis of actuarial reductions, optional forms and the conversion of accounts."""

    interest: YearlyRate | None = None
    """Left out, the assumed return."""
    mortality: Mortality | None = None
    """Left out, the group's."""
    male_share: Share | None = None
    """For unisex factors. Left out, the member's own sex."""
    include_cola: Flag = True

    def factor(self, scope: Scope, cola: Cola | None, annuity: Annuity, age: Node, wait: Term = ZERO) -> Node:
        """The price of 1 a year from `wait` years on, for a member who is `age` on the valuation date."""
        cola = cola if self.include_cola else None
        if cola:
            # A factor is by age alone, so terms of the COLA that are formulas are left at their defaults.
            usual = {
                key: Cola.model_fields[key].default for key in ("wait_years", "start_age", "months_to_rise")
            }
            plain = {key: value for key, value in usual.items() if isinstance(getattr(cola, key), Formula)}
            annuity = cola.model_copy(update=plain).applied(annuity, scope)
        terms = FactorTerms(annuity, Lives(self.mortality or scope.group.mortality), self.male_share)
        interest = facts.INVESTMENT_RETURN if self.interest is None else self.interest
        return node("annuity", age, wait, interest, facts.INFLATION if cola else 0, value=terms)

    def words(self) -> str:
        return sentences(
            f"interest at {'the assumed return' if self.interest is None else percent(self.interest)}",
            f"mortality: {self.mortality.describe()['retiree'] if self.mortality else 'as for the valuation'}",
            "factors follow the member’s sex"
            if self.male_share is None
            else f"factors are unisex, {percent(self.male_share)} male",
            f"future increases are {'counted' if self.include_cola else 'not counted'}",
        )


class StatedAnnuity(Equivalence):
    """A definition that is a table of annuity factors: the price of 1 a year, on this basis and in this form."""

    include_cola: Flag = False
    survivor_share: Share = 0.0
    certain_years: YearsCertain = 0

    def __hash__(self) -> int:
        return id(self)

    @property
    def annuity(self) -> Annuity:
        return Annuity(spouse_only=self.survivor_share, certain_years=self.certain_years)

    def words(self) -> str:
        form = clauses(
            "the price of 1 a year for life",
            self.certain_years and f"{self.certain_years} years certain",
            self.survivor_share and f"with {percent(self.survivor_share)} continuing to a survivor",
        )
        return f"{sentences(form)} {super().words()}"


class AnnuityDefinition(Section):
    annuity: StatedAnnuity
