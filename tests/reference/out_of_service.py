"""The value of a member who is not active."""

from math import inf

from tests.reference.annuities import (
    LONGEST,
    cash_refunds,
    outliving,
    paid_at_death,
    present_value,
    rises,
    stream,
    while_alive,
)
from tests.reference.basics import Life, age_nearest, half_up, unreduced_age, years_to
from tests.reference.pensions import Pensions

ROLES = {"disabled": "disabled", "survivor": "survivor"}


def value_out_of_service(member, basis):
    value = value_as_recorded(member, basis)
    if member.record["status"] == "deferred" and member.group.refund_election == "better":
        return max(value, member.record.get("contribution_balance", 0.0))
    return value


def value_as_recorded(member, basis):
    record, tier, life = member.record, member.tier, member.life
    status, benefit = record["status"], record.get("benefit")
    if status == "refund_due":
        return record["contribution_balance"]

    start, value, drop = 0, 0.0, None
    if status == "deferred":
        start_age = record.get("start_age") or unreduced_age(tier, life.age, record["service"])
        start = max(0, int(start_age) - life.age)
    if status == "drop":
        years = half_up(years_to(record["drop_end_date"], member.plan.valuation_date))
        drop = (years, tier.drop.interest, tier.drop.share)
        value += record["drop_balance"] * (1 + tier.drop.interest) ** years * basis.discount[years]

    def paid(shares, amounts=None):
        return present_value(basis, member.payments, start, shares, amounts, drop)

    reaches_start = life.survival("employee", 0)[start]
    alive = [reaches_start * p for p in life.survival(ROLES.get(status, "retiree"), start)]
    if "supplement" in record:
        years = max(0, int(record["supplement_end_age"]) - life.age - start)
        value += record["supplement"] * paid(while_alive(alive)[:years])
    if "refund_guarantee" in record:
        value += paid_at_death(basis, start, alive, cash_refunds(record["refund_guarantee"], benefit))

    has_form = any(record.get(column) for column in ("survivor_share", "certain_years", "payment_years"))
    if status == "deferred" and not has_form:
        balance = record.get("contribution_balance", 0.0)
        return value + Pensions(member, basis).deferred(
            benefit, 0, start, 1.0, balance, tier.retiree_death_benefit
        )

    if status != "survivor":
        value += tier.retiree_death_benefit * paid_at_death(basis, start, alive)
    spouse = beneficiary_survival(member)[start:] + [0.0] * start
    payment_years = max(1, half_up(record["payment_years"])) if "payment_years" in record else None
    certain_years = half_up(record.get("certain_years", 0))
    amounts = yearly_amounts(member, basis, start, drop)
    value += paid(
        stream(alive, spouse, record.get("survivor_share", 0), certain_years, payment_years), amounts
    )
    if "pop_up_benefit" in record:
        value += (record["pop_up_benefit"] / benefit - 1) * paid(outliving(alive, spouse), amounts)
    return value


def beneficiary_survival(member):
    record, life = member.record, member.life
    if not record.get("survivor_share"):
        return [0.0] * len(life.survival("survivor", 0))
    age = age_nearest(record["beneficiary_birth_date"], member.plan.valuation_date)
    return Life(life.mortality, "FM".index(record["beneficiary_sex"]), age, life.year).survival("survivor", 0)


def yearly_amounts(member, basis, start, drop):
    record, cola = member.record, member.tier.cola
    status, benefit = record["status"], record["benefit"]
    wait = cola.wait_years if cola else 1
    if drop and not member.tier.drop.include_cola:
        first = drop[0] + wait
    elif status == "deferred":
        first = wait
    elif "retirement_date" in record:
        first = wait - age_nearest(record["retirement_date"], member.plan.valuation_date)
    else:
        first = 1
    if cola and cola.start_age and status != "survivor":
        first = max(first, cola.start_age - member.life.age - start)

    original = benefit if status == "deferred" else record.get("original_benefit", benefit)
    rising = min(original, cola.first_dollars if cola and cola.first_dollars is not None else inf)
    if cola is None or cola.compound:
        rising += benefit - original
    added = rises(cola, basis, start, first, min(LONGEST, 159 - start), own_rate=member.own_cola)
    return [benefit + rising * rise for rise in added]
