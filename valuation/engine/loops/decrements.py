"""Each year's exits from service, by cause, at its start and at its end."""

from valuation.engine.compiled import step
from valuation.engine.loops import arrays as a
from valuation.engine.loops.arrays import Career, Members, Pricing, Program, Workspace
from valuation.model.provisions.decrements import FINAL_AGE


@step
def set_exit_rates(
    career: Career, members: Members, program: Program, pricing: Pricing, work: Workspace
) -> int:
    """Returns where the career ends."""
    rows, named, conventions = work.rows, program.rows, program.conventions
    death_rates = pricing.death_rates[members.sex, career.age]  # employees' tables are the first
    for duration in range(1, career.end):
        age = max(career.age + duration - career.today, 0)
        retirement_end, withdrawal_end, disability_end, death_end = conventions.end_shares
        retirement, withdrawal = rows[named.retirement, duration], rows[named.withdrawal, duration]
        disability, death = rows[named.disability, duration], death_rates[age]
        unknown = 0 * (retirement + withdrawal + disability)  # `min` would hide a rate that has no value
        if conventions.independent_rates:
            rates, when = (retirement, withdrawal, disability, death), conventions.end_shares
            retirement, withdrawal = _competing(0, rates, when), _competing(1, rates, when)
            disability, death = _competing(2, rates, when), _competing(3, rates, when)
        disability = min(disability, 1 - death)
        retirement = min(retirement, 1 - death - disability)
        withdrawal = min(withdrawal, 1 - death - disability - retirement) + unknown
        staying = 1 - death - disability - retirement - withdrawal
        if staying <= 1e-12:
            staying = 0.0
            if age >= FINAL_AGE:
                retirement_end = withdrawal_end = disability_end = death_end = 0.0
            elif conventions.certain_exits_at_start:
                # Nobody sees the year out, so only an exit that is set at its end waits for that.
                retirement_end, withdrawal_end = retirement_end // 1, withdrawal_end // 1
                disability_end, death_end = disability_end // 1, death_end // 1
        to_drop = rows[named.drop_share, duration]
        duty_disability = rows[named.duty_disability_share, duration]
        duty_death = rows[named.duty_death_share, duration]
        _set(work, duration, a.RETIREMENT, retirement * (1 - to_drop), retirement_end)
        _set(work, duration, a.DROP_ENTRY, retirement * to_drop, retirement_end)
        _set(work, duration, a.WITHDRAWAL, withdrawal, withdrawal_end)
        _set(work, duration, a.DISABILITY, disability * (1 - duty_disability), disability_end)
        _set(work, duration, a.DUTY_DISABILITY, disability * duty_disability, disability_end)
        _set(work, duration, a.DEATH, death * (1 - duty_death), death_end)
        _set(work, duration, a.DUTY_DEATH, death * duty_death, death_end)
        leaving_at_end = retirement * retirement_end + withdrawal * withdrawal_end
        leaving_at_end += disability * disability_end + death * death_end
        work.staying[duration] = staying
        work.earning[duration] = staying + leaving_at_end
        if staying == 0 and duration >= career.today:
            if leaving_at_end == 0:
                return duration + 1
            for cause in range(a.EXITS):
                _set(work, duration + 1, cause, 0.0, 0.0)
            work.staying[duration + 1] = work.earning[duration + 1] = 0.0
            return duration + 2
    return career.end


@step
def _set(work: Workspace, duration: int, cause: int, rate: float, end_share: float) -> None:
    work.exit_rates[a.AT_START, cause, duration] = rate * (1 - end_share)
    work.exit_rates[a.AT_END, cause, duration] = rate * end_share


@step
def _competing(own: int, rates: tuple[float, ...], when: tuple[float, ...]) -> float:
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
