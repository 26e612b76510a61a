"""What a tier promises to one group's members of one status: all that the engine is told of either."""

from dataclasses import dataclass
from functools import cached_property

from valuation.model.assumptions.group import Group
from valuation.model.assumptions.method import Method, Timings
from valuation.model.formulas import facts
from valuation.model.formulas.nodes import ZERO, Node, walked
from valuation.model.formulas.search import entries
from valuation.model.health.benefits import LeavingWithCover, cover_out_of_service, spouse_is_known
from valuation.model.health.tier import HealthTier
from valuation.model.provisions.benefit import Annuity, Benefit
from valuation.model.provisions.decrements import Rates, rates_in_service
from valuation.model.provisions.in_service import Leaving
from valuation.model.provisions.increases import Increase
from valuation.model.provisions.out_of_service import benefits_out_of_service, given, scope_of_record
from valuation.model.provisions.scope import Scope
from valuation.model.provisions.tier import Tier
from valuation.model.remembering import remembered


@dataclass(frozen=True, eq=False)
class Career:
    """How pay and service go on. `most_service` is the most that counts, under a freeze."""

    rates: Rates
    timings: Timings
    pay_cap: Node | None
    balance: Node
    most_service: Node
    has_frozen_pension: bool


@dataclass(frozen=True, eq=False)
class Promise:
    """`career` is None for members out of service. `scope` and `tier` are for whoever has more to ask."""

    status: str
    benefits: tuple[Benefit, ...]
    career: Career | None
    spouse_age_gap: Node
    scope: Scope
    tier: Tier
    spouse_is_known: Node = ZERO
    """Whether the census has the beneficiary, who is otherwise assumed."""

    @cached_property
    def expressions(self) -> list[Node]:
        parts = [part for benefit in self.benefits for part in expressions_of(benefit)]
        if career := self.career:
            parts += [*vars(career.rates).values(), career.pay_cap or ZERO, career.balance]
        return parts

    @cached_property
    def uses(self) -> frozenset[str]:
        """Every name and operation in its expressions."""
        return frozenset().union(*(part.uses for part in self.expressions))

    @cached_property
    def increases(self) -> tuple[Increase | None, ...]:
        """Every rate of increase or of interest that it has, after None."""
        grown = (part.value for part in walked(*self.expressions) if part.op in ("growth", "account"))
        return tuple(dict.fromkeys([None, *(each.increase for each in self._annuities), *grown]))

    @cached_property
    def scales(self) -> tuple[Node, ...]:
        return tuple(dict.fromkeys(scale for each in self._annuities for scale in each.scales))

    @property
    def _annuities(self) -> list[Annuity]:
        return [benefit.payment.annuity for benefit in self.benefits if benefit.payment.annuity]

    def key_of(self, value: object) -> str:
        """Where a formula or a table stands in the plan file."""
        scope = self.scope
        own = scope.group.tiers.get(scope.tier_name)
        places = {
            f"groups.{scope.group_name}.tiers.{scope.tier_name}": own,
            f"groups.{scope.group_name}": scope.group,
            f"tiers.{scope.tier_name}": self.tier,
        }
        found = (
            key for path, within in places.items() for key, each in entries(within, path) if each is value
        )
        return next(found, f"groups.{scope.group_name}.elections")


def expressions_of(benefit: Benefit) -> list[Node]:
    payment = benefit.payment
    terms = [*payment.annuity.varying().values(), *payment.annuity.scales] if payment.annuity else []
    return [part for part in (benefit.priced_amount, benefit.share, payment.start_age, *terms) if part]


def scope_of(group_name: str, tier_name: str, group: Group, tier: Tier, method: Method) -> Scope:
    return Scope(group_name, tier_name, group.in_tier(tier_name), method, tier.meanings)


@remembered(6)
def promise_of(
    status: str, group_name: str, tier_name: str, group: Group, tier: Tier, method: Method
) -> Promise:
    scope = scope_of(group_name, tier_name, group, tier, method)
    older_by = scope.whole(group.husband_older_by)
    gap = older_by - 2 * older_by * facts.MALE
    if status != "active" and isinstance(tier, HealthTier):
        benefits = tuple(cover_out_of_service(scope, tier, status))
        return Promise(status, benefits, None, gap, scope, tier, spouse_is_known(status))
    if status != "active":
        scope = scope_of_record(scope, tier, status)
        benefits = tuple(benefits_out_of_service(scope, tier, status))
        return Promise(status, benefits, None, gap, scope, tier, given("survivor_share") > 0)
    career = Career(
        rates_in_service(scope, tier),
        method.timings.changed_by(scope.group.decrement_timing),
        tier.cap(scope),
        scope("balance"),
        tier.most_service(),
        tier.frozen_pension is not None,
    )
    leaving = LeavingWithCover if isinstance(tier, HealthTier) else Leaving
    return Promise(status, tuple(leaving(scope, tier).benefits()), career, gap, scope, tier)
