"""What the members of a career share: when and how they leave, and what 1 of each benefit is then worth."""

from typing import NamedTuple

from valuation.engine.basis import PAST, Floats
from valuation.engine.compiled import step
from valuation.engine.loops import arrays as a
from valuation.engine.loops.arrays import Pricing, Provisions, Workspace
from valuation.engine.loops.streams import LAST_AGE


class Career(NamedTuple):
    age: int
    service: int
    today: int
    end: int  # one past the last point at which anyone leaves


@step
def lay_out(
    age: int, service: int, since_entry: int, provisions: Provisions, pricing: Pricing, work: Workspace
) -> Career:
    today = since_entry + 1
    career = Career(age, service, today, today + max(a.FINAL_AGE - age, 0) + 1)
    career = Career(age, service, today, _exit_rates(career, provisions, pricing, work))
    _pay_scale(career, provisions, work)
    for index in range(len(provisions.table_rows)):
        row, table = provisions.table_rows[index, 0], provisions.table_rows[index, 1]
        _read_along(career, provisions.tables[table], work.rows[row])
    for payout in range(len(provisions.payouts)):
        _price(payout, career, provisions, pricing, work)
    for benefit in range(len(provisions.benefits)):
        _read_along(career, provisions.tables[provisions.benefits[benefit, 2]], work.weights[benefit])
    _vested_worth(career, provisions, work)
    return career


@step
def _read(career: Career, table: Floats, point: int) -> float:
    time = point - career.today
    return table[max(career.age + time, 0), max(career.service + time + 1, 0)]


@step
def _read_along(career: Career, table: Floats, row: Floats) -> None:
    for point in range(1, career.end):
        row[point] = _read(career, table, point)


@step
def _pay_scale(career: Career, provisions: Provisions, work: Workspace) -> None:
    """Pay at each point, for a census salary of 1."""
    scale, increases = work.career[a.PAY_SCALE], provisions.tables[a.SALARY_INCREASE]
    scale[0] = 1.0
    for point in range(1, career.end):
        scale[point] = scale[point - 1] * (1 + _read(career, increases, point - 1))
        work.career[a.AVERAGING, point] = 1 / max(1, min(provisions.final_average_years, point - 1))
    per_salary = 1 / scale[career.today - provisions.salary_is_past]
    for point in range(career.end):
        scale[point] *= per_salary
    if provisions.uses[a.ACCOUNT]:
        _read_along(career, provisions.tables[provisions.pay_credit_table], work.career[a.PAY_CREDIT])


@step
def _exit_rates(career: Career, provisions: Provisions, pricing: Pricing, work: Workspace) -> int:
    """Each year's exits by cause, at its start and at its end. Returns where the career ends."""
    tables, end_shares = provisions.tables, provisions.end_shares
    death_rates = pricing.death_rates[provisions.employee_life, career.age]
    for point in range(1, career.end):
        age = max(career.age + point - career.today, 0)
        retirement_end, withdrawal_end = end_shares[0], end_shares[1]
        disability_end, death_end = end_shares[2], end_shares[3]
        death = death_rates[age]
        disability = _read(career, tables[a.DISABILITY_RATE], point)
        if age < a.FINAL_AGE:
            withdrawal = _read(career, tables[a.WITHDRAWAL_RATE], point)
            retirement = _read(career, tables[a.SEPARATION_RATE], point) - withdrawal
        else:
            retirement = _read(career, tables[a.MAY_RETIRE], point)
            withdrawal = 1 - retirement
        if provisions.independent_rates:
            rates = (retirement, withdrawal, disability, death)
            retirement, withdrawal = _competing(0, rates, end_shares), _competing(1, rates, end_shares)
            disability, death = _competing(2, rates, end_shares), _competing(3, rates, end_shares)
        disability = min(disability, 1 - death)
        retirement = min(retirement, 1 - death - disability)
        withdrawal = min(withdrawal, 1 - death - disability - retirement)
        staying = 1 - death - disability - retirement - withdrawal
        if staying <= 1e-12:
            # Nobody sees the year out, so only an exit that is set at its end waits for that.
            staying, waits = 0.0, age < a.FINAL_AGE
            retirement_end = 1.0 if waits and retirement_end == 1 else 0.0
            withdrawal_end = 1.0 if waits and withdrawal_end == 1 else 0.0
            disability_end = 1.0 if waits and disability_end == 1 else 0.0
            death_end = 1.0 if waits and death_end == 1 else 0.0
        to_drop = _read(career, tables[a.DROP_SHARE], point)
        duty_disability = _read(career, tables[a.DUTY_DISABILITY_SHARE], point)
        duty_death = _read(career, tables[a.DUTY_DEATH_SHARE], point)
        _set(work, point, a.RETIREMENT, retirement * (1 - to_drop), retirement_end)
        _set(work, point, a.DROP_ENTRY, retirement * to_drop, retirement_end)
        _set(work, point, a.WITHDRAWAL, withdrawal, withdrawal_end)
        _set(work, point, a.DISABILITY, disability * (1 - duty_disability), disability_end)
        _set(work, point, a.DUTY_DISABILITY, disability * duty_disability, disability_end)
        _set(work, point, a.DEATH, death * (1 - duty_death), death_end)
        _set(work, point, a.DUTY_DEATH, death * duty_death, death_end)
        leaving_at_end = retirement * retirement_end + withdrawal * withdrawal_end
        leaving_at_end += disability * disability_end + death * death_end
        work.career[a.STAYING, point] = staying
        work.career[a.EARNING, point] = staying + leaving_at_end
        if staying == 0 and point >= career.today:
            if leaving_at_end == 0:
                return point + 1
            for cause in range(a.CAUSES):
                _set(work, point + 1, cause, 0.0, 0.0)
            work.career[a.STAYING, point + 1] = work.career[a.EARNING, point + 1] = 0.0
            return point + 2
    return career.end


@step
def _set(work: Workspace, point: int, cause: int, rate: float, end_share: float) -> None:
    work.rates[0, cause, point] = rate * (1 - end_share)
    work.rates[1, cause, point] = rate * end_share


@step
def _competing(own: int, rates: tuple[float, float, float, float], when: Floats) -> float:
    """An independent rate as a probability. Earlier exits act first; those timed alike spread evenly over the year."""
    before, singles, pairs, triples = 1.0, 0.0, 0.0, 0.0
    for other in range(len(rates)):
        if when[other] < when[own]:
            before *= 1 - rates[other]
        elif when[other] == when[own] and other != own:
            triples += pairs * rates[other]
            pairs += singles * rates[other]
            singles += rates[other]
    return rates[own] * before * (1 - singles / 2 + pairs / 3 - triples / 4)


@step
def _price(payout: int, career: Career, provisions: Provisions, pricing: Pricing, work: Workspace) -> None:
    """The value at t = 0 of 1 of a benefit that arises at each point."""
    terms = provisions.payouts[payout]
    prices = work.rows[terms[0]]
    stream = terms[1]
    start_table = terms[2]
    to_spouse = terms[3]
    indexed = terms[4]
    alive_at_exit = 1.0 - terms[5]
    if stream == a.LUMP_SUM:
        for point in range(1, career.end):
            prices[point] = pricing.discount[PAST + point - career.today]
        return
    annuities = pricing.annuities[career.age - pricing.youngest, stream]
    death_rates = pricing.death_rates[provisions.employee_life, career.age]
    spouse_age = min(max(career.age + provisions.spouse_older_by, 0), LAST_AGE)
    spouse_rates = pricing.death_rates[provisions.spouse_life, spouse_age]
    reached, later_start, alive, spouse_alive = 0, -1, 1.0, 1.0
    # Backwards, so that survival to the same start age grows by a year at a time.
    for point in range(career.end - 1, 0, -1):
        age = career.age + point - career.today
        start = (
            age if start_table < 0 else max(age, int(_read(career, provisions.tables[start_table], point)))
        )
        if start != later_start:
            reached, later_start, alive, spouse_alive = start, start, alive_at_exit, 1.0
        while reached > age:
            reached -= 1
            alive *= 1 - death_rates[reached]
            if to_spouse:
                spouse_alive *= 1 - spouse_rates[min(max(reached + spouse_age - career.age, 0), LAST_AGE)]
        carried = (1 - alive) * spouse_alive if to_spouse else alive
        if indexed:
            carried *= (
                pricing.deferral_index[PAST + start - career.age]
                / pricing.deferral_index[PAST + age - career.age]
            )
        work.starts[payout, point] = start
        work.carried[payout, point] = carried
        prices[point] = carried * annuities[start]


@step
def _vested_worth(career: Career, provisions: Provisions, work: Workspace) -> None:
    """What 1 of each amount is worth to a member who retires or withdraws today."""
    for amount in range(len(work.vested_worth)):
        work.vested_worth[amount] = 0.0
    for benefit in range(len(provisions.benefits)):
        terms = provisions.benefits[benefit]
        if terms[0] >> a.RETIREMENT & 1:
            price = work.rows[provisions.payouts[terms[4], 0], career.today]
            work.vested_worth[terms[3]] += work.weights[benefit, career.today] * price


@step
def leave_service(
    walk: int, career: Career, provisions: Provisions, pricing: Pricing, work: Workspace
) -> None:
    """Follow 1 member from today or from entry: who is left, who takes each benefit, and what that is worth."""
    first, end = career.today if walk == a.FROM_TODAY else 1, career.end
    in_service = work.in_service[walk]
    remaining = 1.0
    for point in range(first, end):
        in_service[point] = remaining
        earning = remaining * work.career[a.EARNING, point]
        work.pay_value[walk, point] = earning * pricing.pay_discount[PAST + point - career.today]
        remaining *= work.career[a.STAYING, point]
    for amount in range(len(provisions.amount_rows)):
        clear(work.worth[walk, amount, first:end])
    for benefit in range(len(provisions.benefits)):
        terms = provisions.benefits[benefit]
        at_start = work.leaving[walk, 0, benefit, first:end]
        at_end = work.leaving[walk, 1, benefit, first:end]
        clear(at_start)
        clear(at_end)
        for cause in range(a.CAUSES):
            if terms[0] >> cause & 1:
                add_products(at_start, in_service[first:end], work.rates[0, cause, first:end])
                add_products(at_end[1:], in_service[first:end], work.rates[1, cause, first:end])
        weights, worth = work.weights[benefit, first:end], work.worth[walk, terms[3], first:end]
        prices = work.rows[provisions.payouts[terms[4], 0], first:end]
        for point in range(end - first):
            at_start[point] *= weights[point]
            at_end[point] *= weights[point]
        for point in range(end - first):
            worth[point] += (at_start[point] + at_end[point]) * prices[point]


@step
def clear(row: Floats) -> None:
    for point in range(len(row)):
        row[point] = 0.0


@step
def add_products(total: Floats, left: Floats, right: Floats) -> None:
    for point in range(len(total)):
        total[point] += left[point] * right[point]
