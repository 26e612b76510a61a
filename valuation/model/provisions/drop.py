"""The deferred retirement option."""

from dataclasses import replace
from typing import Annotated

from pydantic import Field

from valuation.model.formulas import phrases
from valuation.model.formulas.formula import Formula, Portion, Stated, formula_or
from valuation.model.formulas.nodes import Node, lifted
from valuation.model.formulas.vocabulary import Use
from valuation.model.key_classes import ASSUMPTION
from valuation.model.provisions.benefit import Annuity
from valuation.model.provisions.eligibility import ExitRules, in_words, meets
from valuation.model.provisions.scope import Scope
from valuation.model.section import Count, Flag, Section, YearlyRate
from valuation.model.words import sentences


class Drop(Section):
    """A deferred retirement option: the pension is fixed at entry and saved up while the member works."""

    years: Annotated[
        int | Formula, formula_or(Annotated[Count, Field(ge=1, le=20)], Use.RATE, 1, 20), ASSUMPTION
    ]
    """How long members are assumed to stay in it."""
    interest: Annotated[Stated, formula_or(YearlyRate, Use.RATE, -0.1, 0.3)]
    share: Portion = 1.0
    """The share of the pension that the account is credited with."""
    include_cola: Flag = True
    eligibility: ExitRules | None = None
    """Left out, normal retirement."""

    def is_open(self, scope: Scope) -> Node:
        if self.eligibility is None:
            return scope("may_retire_unreduced")
        return scope("may_retire") & meets(scope, self.eligibility)

    def saved_up(self, annuity: Annuity, scope: Scope, years: Node | None = None) -> Annuity:
        """The same pension, with its first years going into the account."""
        years = years or scope.whole(self.years)
        return replace(
            annuity,
            wait_years=lifted(annuity.wait_years) + (0 if self.include_cola else years),
            drop_years=years,
            drop_share=scope.read(self.share),
            drop_interest=scope.read(self.interest),
        )

    def words(self) -> str:
        opens = "at normal retirement" if self.eligibility is None else in_words(self.eligibility)
        return sentences(
            f"open {'at ' * isinstance(self.eligibility, list)}{opens}",
            f"the pension is fixed at entry, and {phrases.rate(self.share)} of it is saved, "
            f"{'with' if self.include_cola else 'without'} increases, at {phrases.rate(self.interest)} interest",
            f"members are assumed to stay {phrases.years(self.years)}",
        )
