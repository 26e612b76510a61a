"""A promise to actives, as far as it can be laid out without the census."""

from dataclasses import dataclass
from functools import lru_cache
from math import floor, pi

import numpy as np

from valuation.engine.assumptions import Assumptions
from valuation.engine.basis import HORIZON, Floats
from valuation.engine.loops import arrays as a
from valuation.engine.loops.arrays import NONE, Conventions, Program, Records, Rows
from valuation.engine.program.steps import Stage, Steps
from valuation.model.assumptions.mortality import ROLES
from valuation.model.formulas import facts
from valuation.model.formulas.nodes import ZERO, Node, if_blank, node, replaced, total, walked
from valuation.model.provisions.benefit import Annuity, Benefit, Payment, years_guaranteed
from valuation.model.provisions.promise import Career


@dataclass(frozen=True, eq=False)
class Compiled:
    """`program` lacks the annuities and the tables of rules that depend on the census; see binding.py."""

    assumptions: Assumptions
    program: Program
    benefits: list[Benefit]
    payments: list[Payment]
    rows: dict[Node, int]
    blank_rows: Floats
    """With the constants filled in."""
    own: list[Node]
    """The members' own figures that it reads, by column."""
    alike: list[Node]
    """Those that make a career."""
    start_ages: list[Floats | None]
    """By payment that waits: its table, if it has one."""
    price_count: int
    is_indexed: bool
    """Whether any amount follows inflation."""


@lru_cache(maxsize=128)
def compiled(assumptions: Assumptions) -> Compiled:
    promise, table = assumptions.promise, assumptions.on_table()
    career = promise.career
    assert career
    steps = Steps(assumptions, {}, table)
    benefits = [
        each for each in promise.benefits if not steps.is_tabled(each.share) or table(each.share).any()
    ]
    amounts = list(dict.fromkeys((each.priced_amount, _in_full(each, career)) for each in benefits))
    parts = list(walked(career.balance, *(part for pair in amounts for part in pair)))
    accounts = [part for part in parts if part.op == "account"]
    priced = (part.value for part in parts if part.op == "value_of")
    payments = list(dict.fromkeys([*(each.payment for each in benefits), *priced]))
    indexing = {part.args[1] for part in parts if part.op == "growth" and part.value.follows_inflation}

    by_career = [
        *vars(career.rates).values(),
        career.pay_cap,
        *(each.args[0] for each in accounts),
        *indexing,
    ]
    by_career += [each.share for each in benefits]
    by_career += [part for each in payments for part in (each.start_age, terms_key(each.annuity))]
    for part in filter(None, by_career):
        facts.own_parts(part, steps.alike)

    rates = {name: steps.row(rate) for name, rate in vars(career.rates).items()}
    rate_readings, rate_steps = len(steps.readings), len(steps.steps[Stage.CAREER])
    payment_terms = _records([_payment(each, steps) for each in payments], a.PAYMENT)
    amount_rows = _records([tuple(map(steps.row, pair)) for pair in amounts], a.AMOUNT)
    benefit_terms = [
        (
            each.exits.value,
            steps.row(each.share),
            amounts.index((each.priced_amount, _in_full(each, career))),
            payments.index(each.payment),
        )
        for each in benefits
    ]
    account_terms = [
        (
            steps.row(each),
            steps.row(each.args[0]),
            steps.column(each.args[1]),
            promise.increases.index(each.value),
        )
        for each in accounts
    ]
    refunds = [
        _cash_refund(index, each, steps) for index, each in enumerate(benefits) if each.payment.runs_down
    ]
    steps.row(promise.scope("pay_averaged"))  # for `explain`, if no benefit needs it
    rows = Rows(
        service=steps.row(facts.SERVICE),
        exit_service=steps.rows.get(facts.EXIT_SERVICE, NONE),
        earned=steps.rows.get(facts.EARNED, NONE),
        pay_cap=steps.row(career.pay_cap) if career.pay_cap else NONE,
        indexed_to_age=steps.row(next(iter(indexing))) if len(indexing) == 1 else NONE,
        **rates,
    )
    most_service = NONE if career.most_service.op == "number" else steps.column(career.most_service)
    balances, member_steps = {row for row, *_ in account_terms}, steps.steps[Stage.MEMBER]
    program = Program(
        tables=np.concatenate([np.empty(0), *steps.tables]),
        rows=rows,
        conventions=_conventions(assumptions, career),
        own_by_career=_records(steps.own_rows[Stage.CAREER], a.OWN),
        rate_readings=_records(steps.readings[:rate_readings], a.READING),
        rate_steps=_records(steps.steps[Stage.CAREER][:rate_steps], a.STEP),
        readings=_records(steps.readings[rate_readings:], a.READING),
        career_steps=_records(steps.steps[Stage.CAREER][rate_steps:], a.STEP),
        payments=payment_terms,
        annuity_keys=np.empty(0),
        priced_steps=_records(steps.steps[Stage.PRICED], a.STEP),
        own_by_member=_records(steps.own_rows[Stage.MEMBER], a.OWN),
        pay_averages=_records(
            [_average(each, steps) for each in steps.rows if each.op == "pay"], a.PAY_AVERAGE
        ),
        accounts=_records(account_terms, a.ACCOUNT),
        member_steps=_records(member_steps, a.STEP),
        amounts=amount_rows,
        benefits=_records(benefit_terms, a.BENEFIT),
        cash_refunds=_records(refunds, a.CASH_REFUND),
        covers=_records(
            [(ROLES.index(role), steps.cover_offset(at)) for role, at in steps.covers.items()], a.COVER
        ),
        most_service=most_service,
        steps_read_accounts=any(balances & set(step[2:5]) for step in member_steps),
    )
    blank_rows = np.zeros((len(steps.stages), a.DURATIONS))
    for row, constant in steps.constants.items():
        blank_rows[row] = constant
    waits = [each.start_age for each in payments if each.start_age]
    return Compiled(
        assumptions,
        program,
        benefits,
        payments,
        steps.rows,
        blank_rows,
        own=list(steps.own),
        alike=[each for each in steps.alike if each.uses & facts.OF_THE_MEMBER],
        start_ages=[table(each) if steps.is_tabled(each) else None for each in waits],
        price_count=steps.cover_offset(len(steps.covers)),
        is_indexed=bool(indexing),
    )


def _records(rows: list[tuple], kind: np.dtype) -> Records:
    return np.array(rows, kind)


def _conventions(assumptions: Assumptions, career: Career) -> Conventions:
    method, (retirement, withdrawal, disability, death) = (
        assumptions.method,
        career.timings.end_shares.values(),
    )
    return Conventions(
        end_shares=(retirement, withdrawal, disability, death),
        certain_exits_at_start=method.certain_exit_timing == "beginning",
        independent_rates=method.decrement_rates == "independent",
        level_dollar=method.entry_age_cost == "level_dollar",
        salary_lag=method.salary_lag,
    )


def _in_full(benefit: Benefit, career: Career) -> Node:
    """What projected unit credit does not prorate: all of it, or what a frozen pension alone would give."""
    if benefit.in_full:
        return benefit.priced_amount
    if not career.has_frozen_pension or "accruing" not in benefit.amount.uses:
        return ZERO
    changes = dict.fromkeys((facts.ACCRUING, facts.SERVICE, facts.EARNED), ZERO)
    for part in walked(benefit.amount):
        if part.op in ("settled", "pay", "account"):
            changes[part] = part if part.op == "settled" else ZERO
    return if_blank(replaced(benefit.amount, changes), 0) * benefit.taken


def terms_key(annuity: Annuity | None) -> Node | None:
    """One number that tells apart the values of an annuity's varying terms."""
    terms = annuity.varying().values() if annuity else ()
    return total(term * pi**power for power, term in enumerate(terms)) if terms else None


def _payment(payment: Payment, steps: Steps) -> tuple:
    start_age, terms = (
        steps.row(each) if each else NONE for each in (payment.start_age, terms_key(payment.annuity))
    )
    first_annuity = a.RUNS_DOWN if payment.runs_down else 0 if payment.annuity else a.LUMP_SUM
    price, waits_as = steps.row(node("value_of", value=payment)), ROLES.index(payment.waits_as)
    return price, start_age, terms, first_annuity, 0, waits_as, payment.to_spouse, payment.after_death


def _average(part: Node, steps: Steps) -> tuple:
    terms: facts.PayAverage = part.value
    until = (
        HORIZON if terms.until is None else terms.until - steps.assumptions.constants[facts.VALUATION_DATE]
    )
    return steps.rows[part], terms.years, terms.lag, floor(until + 0.5 + 1e-9)


def _cash_refund(index: int, benefit: Benefit, steps: Steps) -> tuple:
    assert benefit.payment.annuity
    guarantee, pension = benefit.priced_amount.args
    rows = map(steps.row, (years_guaranteed(guarantee, pension), guarantee, pension))
    return index, steps.covers[benefit.payment.annuity.role], *rows
