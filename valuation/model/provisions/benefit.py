"""A benefit: the exits that lead to it, who takes it, how much it is, and how it is paid.

Every provision comes down to these, and the engine knows nothing else of a plan.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import Enum, Flag, auto
from typing import Literal

from valuation.model.formulas.nodes import (
    ONE,
    ZERO,
    Node,
    Term,
    floor,
    greatest,
    least,
    lifted,
    node,
    total,
    when,
)
from valuation.model.provisions.increases import Increase

FOR_LIFE = 999
CASH_REFUND_YEARS = 40
Role = Literal["employee", "retiree", "disabled", "survivor"]
Decrement = Literal["retirement", "withdrawal", "disability", "death"]


class Exit(Flag):
    """The ways of leaving service, in the order in which the engine keeps their rates."""

    RETIREMENT = auto()
    DROP_ENTRY = auto()
    WITHDRAWAL = auto()
    DISABILITY = auto()
    DUTY_DISABILITY = auto()
    DEATH = auto()
    DUTY_DEATH = auto()


NO_EXITS = Exit(0)


class Kind(Enum):
    PENSION = auto()
    """The member's own, by the tier's formula."""
    POP_UP = auto()
    SURVIVOR_PENSION = auto()
    SUPPLEMENT = auto()
    REFUND = auto()
    LUMP_SUM = auto()
    DEATH_BENEFIT = auto()
    EXPLICIT_SUBSIDY = auto()
    IMPLICIT_SUBSIDY = auto()


@dataclass(frozen=True)
class Cover:
    """The coverage that a benefit is a part of, and whose it is."""

    coverage: str
    for_spouse: bool
    on_medicare: bool | None
    """None where one set of terms runs through Medicare's age."""


@dataclass(frozen=True)
class Annuity:
    """The terms on which 1 a year is paid or, with `at_death`, 1 at the end of the year of death.

    A term that is an expression is read at the exit, or from the census record.
    """

    role: Role = "retiree"
    both: Term = 1.0
    """The share paid while member and spouse both live; then while only the one or the other does."""
    member_only: Term = 1.0
    spouse_only: Term = 0.0
    member_is_dead: bool = False
    certain_years: Term = 0
    years: Term = FOR_LIFE
    end_age: Term = FOR_LIFE
    at_death: bool = False
    scale: Node | None = None
    """Multiplies each year's payment. It rests on the payee's age and sex, and on the calendar year."""
    limit: Term = 0.0
    limit_scale: Node | None = None
    """`scale` is held to `limit` × this one, and likewise to a second."""
    second_limit: Term = 0.0
    second_limit_scale: Node | None = None

    increase: Increase | None = None
    increase_share: Term = 1.0
    own_rate: Term = 0.0
    """Each year's increase is `increase_share` × that of `increase`, plus this."""
    compound: bool = True
    wait_years: Term = 1
    increase_age: Term = 0
    lead: Term = 0.0
    """The share of a year by which each increase comes before the anniversary."""
    bank: Term | None = None
    """What is in the COLA bank at the start, if there is one."""
    protected: Term = 0.0
    """The pension is at least this much of its first amount, indexed to prices from its start."""

    drop_years: Term = 0
    drop_share: Term = 1.0
    drop_interest: Term = 0.0

    def level(self) -> "Annuity":
        return replace(self, **{key: getattr(Annuity, key) for key in _INCREASES})

    def varying(self) -> dict[str, Node]:
        """The terms that are not the same for everyone."""
        return {key: term for key, term in vars(self).items() if isinstance(term, Node) and key not in SCALES}

    @property
    def scales(self) -> list[Node]:
        return [scale for key in SCALES if (scale := getattr(self, key))]

    def __post_init__(self) -> None:
        for key, term in self.varying().items():
            if term.number is not None:
                object.__setattr__(self, key, term.number)


SCALES = ("scale", "limit_scale", "second_limit_scale")
_INCREASES = (
    *("increase", "increase_share", "own_rate", "compound"),
    *("wait_years", "increase_age", "lead", "bank", "protected"),
)


@dataclass(frozen=True)
class Payment:
    """With no annuity, a lump sum: at once, or for a member out of service `due_in` so many years.

    With a `start_age`, it goes to a member who lives to that age as `waits_as`; or, if `to_spouse`, to the spouse
    of one who does not, or who has died in service (`after_death`). One that `runs_down` is a sum at death that
    each year of the pension reduces.
    """

    annuity: Annuity | None = None
    start_age: Node | None = None
    to_spouse: bool = False
    after_death: bool = False
    waits_as: Role = "employee"
    runs_down: bool = False
    due_in: Node = ZERO

    def on(self, **terms: object) -> "Payment":
        return replace(self, annuity=replace(self.annuity or Annuity(), **terms))  # type: ignore[arg-type]

    def at_death(self) -> "Payment":
        """1 when the member dies, once this pension has started."""
        role = self.annuity.role if self.annuity else "retiree"
        return Payment(Annuity(role, at_death=True), self.start_age, waits_as=self.waits_as)


@dataclass(frozen=True, eq=False)
class Benefit:
    """`share` is the part of those leaving who take it, times any factor for its form. `taken` is 0 where another
    benefit is worth more. Projected unit credit does not prorate one that is `in_full`."""

    kind: Kind
    name: str
    amount: Node
    payment: Payment = Payment()
    share: Node = ONE
    taken: Node = ONE
    runs_down_by: Node = ZERO
    in_full: bool = False
    exits: Exit = NO_EXITS
    decrement: Decrement = "retirement"
    cover: Cover | None = None

    @property
    def priced_amount(self) -> Node:
        """What the price of its payment is multiplied by."""
        if self.payment.runs_down:
            return node("cover", self.amount * self.taken, self.runs_down_by * self.taken, value=self.payment)
        return self.amount * self.taken

    @property
    def value(self) -> Node:
        """On the valuation date, for 1 member who leaves."""
        return when(self.share, node("value_of", value=self.payment) * self.share * self.priced_amount, 0)

    def as_insurances(self) -> list["Benefit"]:
        """One that runs down is level insurance while the guarantee lasts, less insurance of the pension paid."""
        if not self.payment.runs_down:
            return [self]
        level = replace(self.payment, runs_down=False).on(
            years=years_guaranteed(self.amount, self.runs_down_by)
        )
        paid = level.on(own_rate=2.0, compound=False)
        return [
            replace(self, payment=level, runs_down_by=ZERO),
            replace(
                self, amount=when(self.amount, self.runs_down_by * -0.5, 0), payment=paid, runs_down_by=ZERO
            ),
        ]


def years_guaranteed(guarantee: Node, pension: Node) -> Node:
    """How many years' deaths leave something of the guarantee. Half of the last year's pension counts as paid."""
    lasts = when(pension > 0, least(floor(guarantee / pension + 0.5), CASH_REFUND_YEARS), CASH_REFUND_YEARS)
    return when(guarantee, lasts, 0)


def taken_by(share: Term, benefits: Iterable[Benefit]) -> list[Benefit]:
    """The same benefits, for a share of the members."""
    share = lifted(share)
    if share is ZERO:
        return []
    return [
        replace(each, share=share if each.share is ONE else when(share, share * each.share, 0))
        for each in benefits
    ]


def either(test: Node, then: list[Benefit], otherwise: list[Benefit]) -> list[Benefit]:
    return taken_by(test, then) + taken_by(1 - test, otherwise)


def on_exits(exits: Exit, decrement: Decrement, benefits: Iterable[Benefit]) -> list[Benefit]:
    return [replace(each, exits=exits, decrement=decrement) for each in benefits]


def most_valuable(options: list[list[Benefit]]) -> list[Benefit]:
    """Each option's benefits, at nothing wherever another is worth more. The earlier one wins a tie."""
    options = [option for option in options if option]
    if len(options) < 2:
        return options[0] if options else []
    values = [total(each.value for each in option) for option in options]
    best, beats = values[0], []
    for value in values[1:]:
        beats.append(value > best)
        best = greatest(best, value)
    chosen: list[Benefit] = []
    unbeaten = ONE
    for option, beat in zip(options[::-1], [*beats[::-1], ONE], strict=True):
        taken = unbeaten * beat
        chosen[:0] = [replace(each, taken=each.taken * taken) for each in option]
        unbeaten = unbeaten - taken
    return chosen
