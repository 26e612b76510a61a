"""Each member's values under every cost method, at the assumed return and at market."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache

from valuation.audit.accruals import Accruals
from valuation.audit.annuities import Prices
from valuation.audit.bases import Basis, flat_basis, market_basis
from valuation.audit.career import DECREMENTS, Career, career_from, timings_of
from valuation.audit.cover import ExitWithCover, KnownCover, cover_out_of_service, pooled_levels
from valuation.audit.exits import Exit, decrement_of
from valuation.audit.members import Member, first_year
from valuation.audit.out_of_service import value_out_of_service
from valuation.audit.paid import Paid
from valuation.audit.pay import BALANCE, Earnings
from valuation.audit.rules import Moment
from valuation.model.health.plan import HealthPlan
from valuation.model.plan import Plan

AT_MARKET = ("mvl", "mv_delta_ab")
BY_DECREMENT = ("pvfb", "ean_aal", "ean_nc", "puc_aal", "puc_nc", "tuc_aal", "tuc_nc", *AT_MARKET)
COLUMNS = ("pvfb", "pvfs", *BY_DECREMENT[1:-2], "vbo", *AT_MARKET, "ean_rate")
"""Those of members.csv."""
OF_PAY = ("payroll", "pv_member_contributions")


@dataclass(frozen=True)
class Values:
    """For a weight of 1. `benefits` names those that have a value. With no market view, its figures are 0."""

    columns: dict[str, float]
    benefits: frozenset[str]
    by_decrement: dict[str, dict[str, float]] = field(default_factory=dict)


class PlainValuation:
    def __init__(self, plan: Plan) -> None:
        self.plan, year = plan, first_year(plan)
        self.assumed = flat_basis(year, plan.economy.investment_return, plan.economy.inflation)
        self.market = market_basis(year, plan.market) if plan.market.settings.measure else None
        self.levels = pooled_levels(plan) if isinstance(plan, HealthPlan) else None

    def _out_of_service(self, member: Member, basis: Basis) -> Paid:
        if self.levels is None:
            return value_out_of_service(member, basis)
        return cover_out_of_service(member, basis, self.levels)

    def of(self, member: Member) -> Values:
        if member.record["status"] == "active":
            cover = None if self.levels is None else KnownCover(self.levels)
            return _Active(member, self.assumed, self.market, cover).values()
        paid = self._out_of_service(member, self.assumed)
        columns = dict.fromkeys((*COLUMNS, *OF_PAY), 0.0)
        columns |= dict.fromkeys(("pvfb", "ean_aal", "puc_aal", "tuc_aal", "vbo"), paid.total)
        if self.market:
            columns["mvl"] = self._out_of_service(member, self.market).total
        return Values(columns, frozenset(name for name, value in paid.items() if value))


class _Active:
    def __init__(
        self, member: Member, assumed: Basis, market: Basis | None, cover: KnownCover | None
    ) -> None:
        self.cover = cover
        self.member, self.method, self.today = member, member.plan.method, Moment(member)
        self.assumed, self.market = (
            basis and Prices(basis, self.method.payments, member.life, member.spouse)
            for basis in (assumed, market)
        )
        self.basis, self.earnings, self.career = assumed, Earnings(self.today), career_from(self.today)
        self.exit, self.accruals = cache(self._exit), cache(self._accruals)
        self.frozen_exit = cache(self._frozen_exit)
        self.by_decrement = {decrement: dict.fromkeys(BY_DECREMENT, 0.0) for decrement in DECREMENTS}

    def _accruals(self, earnings: Earnings, t: int, date: int) -> Accruals:
        now = self.today.working_on(t)
        return Accruals(now, now.age, earnings, date)

    def _exit(self, earnings: Earnings, prices: Prices, t: int, date: int) -> Exit:
        """What an exit at time t leads to, with accruals up to `date`. Nothing else here knows what that is."""
        accruals = self.accruals(earnings, t, date)
        return ExitWithCover(accruals, prices, self.cover) if self.cover else Exit(accruals, prices)

    def _frozen_exit(self, t: int) -> Exit:
        whole = self.exit(self.earnings, self.assumed, t, t)
        return Exit(replace(whole.accruals, frozen_alone=True), whole.pensions.prices, like=whole)

    def values(self) -> Values:
        benefits: set[str] = set()
        for (t, cause), chance in self.career.leavers.items():
            own = self.by_decrement[decrement_of(cause, self.today.working_on(t))]
            projected = self.exit(self.earnings, self.assumed, t, t).paid(cause)
            benefits.update(name for name, value in projected.items() if value)
            own["pvfb"] += chance * projected.total

            # Projected unit credit prorates all that is not earned in full.
            in_full = self._earned_in_full(projected, t, cause)
            today, next_year = (self._prorated(t, year) * (projected.total - in_full) for year in (0, 1))
            own["puc_aal"] += chance * (in_full + today)
            own["puc_nc"] += chance * (next_year - today)

            # Unit credit stops accruals today and, for the normal cost, a year on.
            for prices, liability, cost in ((self.assumed, "tuc_aal", "tuc_nc"), (self.market, *AT_MARKET)):
                if prices:
                    exits = (self.exit(self.earnings, prices, t, min(t, year)) for year in (0, 1))
                    today, next_year = (each.paid(cause).total for each in exits)
                    own[liability] += chance * today
                    own[cost] += chance * (next_year - today)

        rate, earnings = self._entry_age(), self.earnings
        columns = {column: sum(own[column] for own in self.by_decrement.values()) for column in BY_DECREMENT}
        columns |= {
            "pvfs": self._value_of(earnings.pay, self.career.earners),
            "vbo": self.exit(earnings, self.assumed, 0, 0).paid("retirement").total,
            "ean_rate": rate,
            "payroll": earnings.pay(0),
            "pv_member_contributions": self._value_of(
                lambda t: earnings.credit(BALANCE, t), self.career.earners
            ),
        }
        return Values(columns, frozenset(benefits), self.by_decrement)

    def _prorated(self, t: int, year: int) -> float:
        """The share of the service that counts at an exit at t which is in by `year`."""
        so_far, at_exit = (self.accruals(self.earnings, t, date).service for date in (min(t, year), t))
        return so_far / at_exit if at_exit else 1.0

    def _earned_in_full(self, projected: Paid, t: int, cause: str) -> float:
        tier = self.member.tier
        names = {f"benefits.{key}" for key, each in tier.benefits.items() if each.attribution == "in_full"}
        frozen = Paid() if tier.frozen_pension is None else self.frozen_exit(t).paid(cause)
        return sum(value if name in names else frozen.get(name, 0.0) for name, value in projected.items())

    def _entry_age(self) -> float:
        """The same career from entry, and the level cost that would have paid for it. Returns it as a share of pay."""
        replay = Earnings(self.today, replay=True)
        past: Career = career_from(self.today.working_on(replay.entry))
        in_dollars, pay = self.method.entry_age_cost == "level_dollar", self.earnings.pay
        spread: Callable[[int], float] = (lambda _: 1.0) if in_dollars else pay
        spread_over, earners = self._value_of(spread, past.earners), self.career.earners
        costs = dict.fromkeys(DECREMENTS, 0.0)
        for (t, cause), chance in past.leavers.items() if spread_over else ():
            value = chance * self.exit(replay, self.assumed, t, t).paid(cause).total
            costs[decrement_of(cause, self.today.working_on(t))] += value / spread_over
        for decrement, own in self.by_decrement.items():
            own["ean_nc"] = costs[decrement] * self._value_of(spread, {0: earners[0]})
            own["ean_aal"] = own["pvfb"] - costs[decrement] * self._value_of(spread, earners)
        return pay(0) and sum(costs.values()) * spread(0) / pay(0)

    def _value_of(self, yearly: Callable[[int], float], earners: dict[int, float]) -> float:
        """Of something that is counted when pay is."""
        at_start = set(timings_of(self.method.decrement_timing).values()) == {"beginning"}
        discount = self.basis.discount if at_start else self.basis.mid_year
        return sum(chance * yearly(t) * discount[t] for t, chance in earners.items() if chance)
