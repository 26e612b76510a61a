"""What the members of a career share: when and how they leave, and what 1 of each benefit is then worth."""

import math
from typing import Any

from valuation.engine.basis import PAST
from valuation.engine.compiled import step
from valuation.engine.loops import arrays as a
from valuation.engine.loops.annuities import LAST_AGE, SURVIVORS
from valuation.engine.loops.arrays import Career, Members, Pricing, Program, Records, Workspace
from valuation.engine.loops.decrements import set_exit_rates
from valuation.engine.loops.member import scale_pay, take_own_figures
from valuation.engine.loops.steps import TOLERANCE, fill, times, work_out
from valuation.model.provisions.decrements import FINAL_AGE


@step
def lay_out(alike: Any, members: Members, program: Program, pricing: Pricing, work: Workspace) -> Career:
    today = alike.since_entry + 1
    career = Career(alike.age, alike.service, today, today + max(FINAL_AGE - alike.age, 0) + 1)
    take_own_figures(program.own_by_career, alike.first, career, members, work)
    _read_tables(program.rate_readings, career, members, program, work)
    work_out(program.rate_steps, 0, career.end, work.rows, program.tables, work.prices)
    career = Career(alike.age, alike.service, today, set_exit_rates(career, members, program, pricing, work))
    work.end[0] = career.end
    _read_tables(program.readings, career, members, program, work)
    work_out(program.career_steps, 0, career.end, work.rows, program.tables, work.prices)
    for payment in range(len(program.payments)):
        _price(payment, career, members, program, pricing, work)
    work_out(program.priced_steps, 1, career.end, work.rows, program.tables, work.prices)
    scale_pay(career, program, pricing, work)
    _price_leaving_today(career, program, work)
    return career


@step
def _read_tables(
    readings: Records, career: Career, members: Members, program: Program, work: Workspace
) -> None:
    """A table's first column is for service below 0."""
    age, column = career.age - career.today, career.service + 1 - career.today
    for index in range(len(readings)):
        this = readings[index]
        row, table = work.rows[this.row], program.tables[this.offset + members.sex * this.by_sex :]
        by_age, by_service = this.by_age, this.by_service
        row[0] = table[max(age, 0) * by_age + max(column, 0) * by_service]
        for duration in range(1, career.end):
            row[duration] = table[(age + duration) * by_age + (column + duration) * by_service]


@step
def _price(
    payment: int, career: Career, members: Members, program: Program, pricing: Pricing, work: Workspace
) -> None:
    """The value at t = 0 of 1 of a benefit that arises at each duration."""
    terms = program.payments[payment]
    prices = work.rows[terms.price]
    if terms.first_annuity == a.LUMP_SUM:
        for duration in range(1, career.end):
            prices[duration] = pricing.discount[PAST + duration - career.today]
        return
    annuities = pricing.annuities[career.age - pricing.youngest]
    death_rates = pricing.death_rates[2 * terms.waits_as + members.sex, career.age]
    spouse_age = min(max(career.age + members.spouse_older_by, 0), LAST_AGE)
    spouse_rates = pricing.death_rates[SURVIVORS + 1 - members.sex, spouse_age]
    start_row, to_spouse, annuity = terms.start_age, terms.to_spouse, terms.first_annuity
    reached, later_start, later_key, alive, spouse_alive = 0, -1, math.nan, 1.0, 1.0
    # Backwards, so that survival to the same start age grows by a year at a time.
    for duration in range(career.end - 1, 0, -1):
        age = start = career.age + duration - career.today
        stated = 0.0 if start_row == a.NONE else work.rows[start_row, duration]
        if stated > age:
            start = int(min(stated + TOLERANCE, LAST_AGE))
        if start != later_start:
            reached, later_start, alive, spouse_alive = start, start, 1.0 - terms.after_death, 1.0
        while reached > age:
            reached -= 1
            alive *= 1 - death_rates[reached]
            if to_spouse:
                spouse_alive *= 1 - spouse_rates[min(max(reached + spouse_age - career.age, 0), LAST_AGE)]
        reaching = (1 - alive) * spouse_alive if to_spouse else alive
        if terms.terms != a.NONE:
            key = work.rows[terms.terms, duration]
            if key != later_key:
                annuity, later_key = _annuity_with(key, terms, program), key
            stated += key
        work.start_age[payment, duration] = start
        work.annuity[payment, duration] = annuity
        work.reaching_start[payment, duration] = reaching
        price = reaching if annuity == a.RUNS_DOWN else reaching * annuities[annuity, start]
        prices[duration] = price if stated == stated else math.nan


@step
def _annuity_with(key: float, terms: Any, program: Program) -> int:
    nearest = terms.first_annuity
    for annuity in range(terms.first_annuity + 1, terms.first_annuity + terms.annuities):
        if abs(program.annuity_keys[annuity] - key) < abs(program.annuity_keys[nearest] - key):
            nearest = annuity
    return nearest


@step
def _price_leaving_today(career: Career, program: Program, work: Workspace) -> None:
    """What 1 of each amount is worth to a member who retires or withdraws today."""
    fill(work.vested_worth, 0.0)
    for index in range(len(program.benefits)):
        benefit = program.benefits[index]
        if benefit.exits >> a.RETIREMENT & 1:
            price = work.rows[program.payments[benefit.payment].price, career.today]
            work.vested_worth[benefit.amount] += times(work.rows[benefit.share, career.today], price)


@step
def leave_service(walk: int, career: Career, program: Program, pricing: Pricing, work: Workspace) -> None:
    """Follow 1 member from today or from entry: who is left, who takes each benefit, and what that is worth."""
    first, end = career.today if walk == a.FROM_TODAY else 1, career.end
    remaining = 1.0
    for duration in range(first, end):
        work.in_service[walk, duration] = remaining
        earning = times(remaining, work.earning[duration])
        work.pay_value[walk, duration] = earning * pricing.pay_discount[PAST + duration - career.today]
        remaining = times(remaining, work.staying[duration])
    for amount in range(len(program.amounts)):
        fill(work.amount_worth[walk, amount, first:end], 0.0)
    in_service = work.in_service[walk, first:end]
    for index in range(len(program.benefits)):
        benefit = program.benefits[index]
        at_start = work.taking[walk, a.AT_START, index, first:end]
        at_end = work.taking[walk, a.AT_END, index, first:end]
        fill(at_start, 0.0)
        fill(at_end, 0.0)
        for cause in range(a.EXITS):
            if benefit.exits >> cause & 1:
                _add_exits(at_start, in_service, work.exit_rates[a.AT_START, cause, first:end])
                _add_exits(at_end[1:], in_service, work.exit_rates[a.AT_END, cause, first:end])
        shares = work.rows[benefit.share, first:end]
        prices = work.rows[program.payments[benefit.payment].price, first:end]
        worth = work.benefit_worth[walk, index, first:end]
        amount_worth = work.amount_worth[walk, benefit.amount, first:end]
        for at in range(end - first):
            at_start[at] = times(at_start[at], shares[at])
            at_end[at] = times(at_end[at], shares[at])
        for at in range(end - first):
            worth[at] = times(at_start[at] + at_end[at], prices[at])
            amount_worth[at] += worth[at]


@step
def _add_exits(leaving: Any, in_service: Any, rates: Any) -> None:
    for at in range(len(leaving)):
        leaving[at] += times(in_service[at], rates[at])
