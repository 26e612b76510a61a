"""A grid's benefits and assumptions, assembled into the arrays that the career loop takes."""

from collections import deque
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from valuation.engine.basis import HORIZON, PAST, Floats
from valuation.engine.loops import arrays as a
from valuation.engine.loops.arrays import Provisions
from valuation.engine.provisions.amounts import Fact, Operation, Price
from valuation.engine.provisions.benefit import Benefit, Payout, Stream
from valuation.engine.provisions.exits import END_SHARES, assumption_tables
from valuation.engine.provisions.grid import SHAPE, Grid
from valuation.engine.provisions.in_service import benefits_in_service
from valuation.engine.provisions.lives import life
from valuation.engine.provisions.setting import Setting


@dataclass(frozen=True, eq=False)
class Resolved:
    grid: Grid
    provisions: Provisions
    benefits: list[Benefit]
    streams: list[Stream]
    rows: int
    latest_start: int


@dataclass
class _Program:
    """Gives each distinct table, payout and expression one number, so that none is worked out twice."""

    tables: list[Floats]
    known_tables: dict[Hashable, int] = field(default_factory=dict)
    rows: dict[Hashable, int] = field(default_factory=lambda: {("fact", row): row for row in range(a.FACTS)})
    seen: dict[int, int] = field(default_factory=dict)
    facts: set[int] = field(default_factory=set)

    def table(self, values: Any) -> int:
        values = np.asarray(values)
        key = (values.shape, values.dtype, values.tobytes())
        if key not in self.known_tables:
            self.known_tables[key] = len(self.tables)
            self.tables.append(values)
        return self.known_tables[key]

    def row(self, amount: Any) -> int:
        key: Hashable
        if id(amount) in self.seen:
            return self.seen[id(amount)]
        if isinstance(amount, Fact):
            self.facts.add(amount.row)
            key = ("fact", amount.row)
        elif isinstance(amount, Price):
            key = ("price", amount.payout)
        elif isinstance(amount, Operation):
            key = ("operation", (amount.operator, self.row(amount.left), self.row(amount.right)))
        else:
            key = ("table", self.table(amount))
        row = self.rows.setdefault(key, len(self.rows))
        if isinstance(amount, Operation):
            self.seen[id(amount)] = row
        return row

    def of_kind(self, kind: str) -> dict[Any, int]:
        return {key[1]: row for key, row in self.rows.items() if isinstance(key, tuple) and key[0] == kind}


_recent: deque[Resolved] = deque(maxlen=32)


def resolved_for(setting: Setting, fraction: float) -> Resolved:
    """Several censuses are often valued on the same terms, so the latest are kept."""
    for resolved in tuple(_recent):
        if resolved.grid.fraction == fraction and resolved.grid.setting == setting:
            return resolved
    _recent.appendleft(resolved := _resolve(Grid(setting, fraction)))
    return resolved


def _resolve(grid: Grid) -> Resolved:
    setting, tier, method = grid.setting, grid.setting.tier, grid.setting.method
    program = _Program(assumption_tables(grid))
    benefits = benefits_in_service(grid)
    amounts = [program.row(benefit.amount) for benefit in benefits]
    for benefit in benefits:
        program.row(Price(benefit.payout))
    amount_rows = list(dict.fromkeys(amounts))
    price_rows: dict[Payout, int] = program.of_kind("price")
    payouts = list(price_rows)
    streams = list(dict.fromkeys(payout.stream for payout in payouts if payout.stream))
    payout_terms = [
        (
            row,
            streams.index(payout.stream) if payout.stream else a.LUMP_SUM,
            program.table(grid.earliest_age if payout.after_death else grid.deferred_start)
            if payout.deferred
            else -1,
            payout.to_spouse,
            payout.indexed,
            payout.after_death,
        )
        for payout, row in price_rows.items()
    ]
    benefit_terms = [
        (
            sum(1 << cause for cause in benefit.causes),
            a.DECREMENTS.index(benefit.decrement),
            program.table(benefit.weight),
            amount_rows.index(amount),
            payouts.index(benefit.payout),
        )
        for benefit, amount in zip(benefits, amounts, strict=True)
    ]
    account = tier.cash_balance
    key = f"tiers.{setting.tier_name}.cash_balance.pay_credit"
    pay_credit = program.table(grid.read(account.pay_credit if account else None, key, "staying"))
    tables = np.empty((len(program.tables), *SHAPE))
    for table, values in zip(tables, program.tables, strict=True):
        table[...] = values
    years = np.arange(a.POINTS, dtype=np.float64)
    provisions = Provisions(
        tables=tables,
        operations=_integers(
            [(op, row, *pair) for (op, *pair), row in program.of_kind("operation").items()], 4
        ),
        table_rows=_integers([(row, table) for table, row in program.of_kind("table").items()], 2),
        amount_rows=np.array(amount_rows, np.int64),
        payouts=_integers(payout_terms, 6),
        benefits=_integers(benefit_terms, 5),
        uses=np.array([fact in program.facts for fact in range(a.FACTS)]),
        end_shares=np.array([END_SHARES[getattr(method.timings, name)] for name in a.DECREMENTS]),
        pay_cap=(tier.pay_cap or np.inf) * (1.0 + tier.pay_cap_growth) ** np.arange(-PAST, HORIZON),
        balance_growth=(1.0 + tier.credited_interest) ** years,
        account_growth=(1.0 + (account.interest_credit if account else 0)) ** years,
        member_contribution=float(tier.member_contribution),
        pay_credit_table=pay_credit,
        final_average_years=tier.final_average_years,
        employee_life=life("employee", setting.sex),
        spouse_life=life("survivor", 1 - setting.sex),
        spouse_older_by=setting.spouse_older_by,
        pay_is_capped=tier.pay_cap is not None,
        formulas_use_balances=any(
            {a.BALANCE, a.ACCOUNT} & set(pair) for _, *pair in program.of_kind("operation")
        ),
        independent_rates=method.decrement_rates == "independent",
        level_dollar=method.entry_age_cost == "level_dollar",
        salary_is_past=method.salary_year == "past",
    )
    least_service = min([tier.first_vested, *(terms.service for terms in tier.death if terms.deferred)])
    deferred_to = grid.unreduced_age[: a.FINAL_AGE + 1, grid.has(least_service)[0]]
    return Resolved(
        grid, provisions, benefits, streams, len(program.rows), int(deferred_to.max(initial=a.FINAL_AGE))
    )


def _integers(rows: list[tuple], columns: int) -> a.Integers:
    return np.array(rows, np.int64).reshape(-1, columns)
