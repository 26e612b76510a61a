"""Annuities: how much of 1 a year is paid each year, how it rises, and what that is worth today."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache

from valuation.audit.bases import Basis
from valuation.audit.interpreter import evaluate, only
from valuation.audit.lives import LONGEST, Life
from valuation.model.formulas.formula import Formula, Stated
from valuation.model.provisions.increases import Increase

AT_START = {"monthly": 13 / 24, "monthly_in_arrears": 11 / 24, "annual": 1.0}
CASH_REFUND_YEARS = 40


@dataclass(frozen=True)
class Rises:
    """A pension's increases. The first comes `wait` years after its start, or `months` into the year before that.

    The rate is `share` × that of `terms`, or else `own_rate`, and applies to `part` of the pension.
    """

    terms: Increase | None = field(default=None, hash=False)
    wait: int = 1
    months: float = 12.0
    compound: bool = True
    share: float = 1.0
    own_rate: float | None = None
    part: float = 1.0
    bank: float | None = None
    purchasing_power: float = 0.0

    def amounts(self, basis: Basis, start: int) -> Iterator[float]:
        """Each year's pension, for a first amount of 1."""
        increases = basis.increases(self.terms) if self.terms else {}
        added, bank, least = 0.0, self.bank, self.purchasing_power
        for t in range(start, start + LONGEST):
            rate = 0.0
            if t + 1 - start >= self.wait and self.own_rate is not None:
                rate = self.own_rate
            elif t + 1 - start >= self.wait and increases:
                rate, above_cap = increases[t]
                if bank is not None:
                    drawn = min(bank, max(-above_cap, 0.0))
                    rate, bank = rate + drawn, bank - drawn + max(above_cap, 0.0)
                rate *= self.share
            rise = rate * (1 + added) if self.compound else rate
            amount = 1 + self.part * (added + rise * (1 - self.months / 12))
            yield max(amount, least) if least else amount
            added, least = added + rise, least * (1 + basis.inflation[t])


LEVEL = Rises()


@dataclass(frozen=True)
class Saving:
    """DROP: what falls due in the first `years` earns `interest`, and `share` of it is paid when they end."""

    years: int
    interest: float
    share: float


@dataclass(frozen=True)
class Annuity:
    """The terms of 1 a year. `role` is the member's mortality, or None for a member who has died.

    `both`, `member_alone` and `spouse_alone` are the shares paid while those live. With `at_death`, it is instead 1
    at the end of the year in which the member dies.
    """

    role: str | None = "retiree"
    both: float = 1.0
    member_alone: float = 1.0
    spouse_alone: float = 0.0
    certain_years: int = 0
    years: int = LONGEST
    at_death: bool = False
    rises: Rises = LEVEL
    saving: Saving | None = None
    scale: Stated = 1.0


class Prices:
    """What annuities on two lives are worth today, on one basis."""

    def __init__(self, basis: Basis, payments: str, life: Life, spouse: Life) -> None:
        self.basis, self.payments, self.life, self.spouse = basis, payments, life, spouse
        self.of, self._scale_for = cache(self._price), cache(self._scale)

    def _price(self, annuity: Annuity, start: int, alive: float = 1.0, spouse_alive: float = 1.0) -> float:
        """`alive` and `spouse_alive` are the chances of living to the start."""
        member = self.life.survival(annuity.role or "retiree", start)
        spouse = self.spouse.survival("survivor", start)
        alive *= annuity.role is not None
        spouse_alive *= bool(annuity.spouse_alone or annuity.both != annuity.member_alone)

        def due(k: int, to_member: float, to_spouse: float) -> float:
            own, other = alive * member[k], spouse_alive * spouse[k]
            with_member = own * (annuity.both * other + annuity.member_alone * (1 - other))
            return to_member * with_member + to_spouse * annuity.spouse_alone * (1 - own) * other

        value, at_start = 0.0, AT_START[self.payments]
        for k, amount in zip(range(annuity.years), annuity.rises.amounts(self.basis, start), strict=False):
            certain, t = k < annuity.certain_years, start + k
            if not (certain or alive * member[k] or spouse_alive * spouse[k]):
                break
            scales = (1.0, 1.0) if annuity.scale == 1 else self._scales(annuity, t)
            if annuity.at_death:
                value += amount * scales[0] * alive * (member[k] - member[k + 1]) * self.basis.discount[t + 1]
                continue
            saving = annuity.saving if annuity.saving and k < annuity.saving.years else None
            first, last = (0, 0) if certain else (k, k + 1)
            value += amount * at_start * due(first, *scales) * self._worth(start, k, saving)
            value += amount * (1 - at_start) * due(last, *scales) * self._worth(start, k + 1, saving)
        return value

    def _worth(self, start: int, k: int, saving: Saving | None) -> float:
        """Of 1 that falls due k years after the start."""
        if saving is None:
            return self.basis.discount[start + k]
        paid = saving.share * (1 + saving.interest) ** (saving.years - k)
        return paid * self.basis.discount[start + saving.years]

    def _scales(self, annuity: Annuity, t: int) -> tuple[float, float]:
        """For the member and for the spouse."""
        pays_member = annuity.role is not None and (annuity.both or annuity.member_alone)
        return (
            self._scale_for(annuity.scale, self.life, t) if pays_member else 0.0,
            self._scale_for(annuity.scale, self.spouse, t) if annuity.spouse_alone else 0.0,
        )

    def _scale(self, scale: Stated, payee: Life, t: int) -> float:
        if not isinstance(scale, Formula):
            return scale
        names = {"age": payee.age_at(t), "male": payee.sex, "female": 1 - payee.sex}
        return evaluate(scale.tree, only(names | {"year": payee.year + t, "valuation_year": payee.year}))

    def on_death(self, role: str, start: int, amounts: list[float]) -> float:
        """Of a sum that depends on the year of death, and is paid at its end."""
        alive, discount = self.life.survival(role, start), self.basis.discount
        return sum(
            each * (alive[k] - alive[k + 1]) * discount[start + k + 1] for k, each in enumerate(amounts)
        )

    def cash_refund(self, role: str, start: int, guarantee: float, pension: float) -> float:
        left = (guarantee - (k + 0.5) * pension for k in range(CASH_REFUND_YEARS))
        return self.on_death(role, start, [each for each in left if each > 0])
