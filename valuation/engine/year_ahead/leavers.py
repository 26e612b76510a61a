"""The benefits that the coming year's exits bring, summed for each active and way of leaving."""

from typing import NamedTuple

import numpy as np

from valuation.engine.accrual import PROJECTED
from valuation.engine.actives import ActiveBatch, request_for, walk
from valuation.engine.annuities import prices_of
from valuation.engine.basis import Basis, Floats
from valuation.engine.loops import arrays as a
from valuation.engine.loops.annuities import LAST_AGE, SURVIVORS
from valuation.engine.year_ahead.payments import paid_in_first_year


class Leavers(NamedTuple):
    """By [exit, start or end of year, member], for a weight of 1. All but the first are times that chance."""

    chance: Floats
    lump_sum: Floats
    value: Floats
    """Of pensions, at the valuation date. The next two are parts of it."""
    deferred: Floats
    nearly_due: Floats
    """Deferred, but starting by the year's end."""
    paid: Floats
    """This and the rest are for pensions that start at once."""
    paid_with_interest: Floats
    left_at_death: Floats
    """The value at the year's end, if the pensioner dies in the year."""
    disabled: Floats
    certain: Floats


def leavers_of(batch: ActiveBatch, basis: Basis) -> Leavers:
    program, ages = batch.bound.program, batch.ages
    wanted = [
        program.benefits["share"],
        program.amounts["row"],
        *(program.payments[name] for name in ("price", "start_age", "terms")),
    ]
    wanted += [program.cash_refunds[name] for name in ("guarantee", "pension")]
    rows = sorted({int(row) for each in wanted for row in each} - {a.NONE})
    results = walk(batch, basis, request_for([PROJECTED], False, rows)).results
    found = dict(zip(rows, np.nan_to_num(results.first_year_rows), strict=True))
    sums = Leavers(*np.zeros((len(Leavers._fields), a.EXITS, 2, len(ages))))
    sums.chance[:] = results.first_year_exits.swapaxes(0, 1)
    per_unit = _first_year_of_annuities(batch, basis)
    for index, benefit in enumerate(program.benefits):
        payment = program.payments[benefit["payment"]]
        exits = np.flatnonzero(benefit["exits"] >> np.arange(a.EXITS) & 1)
        taking = sums.chance[exits] * found[benefit["share"]]
        amount = taking * found[program.amounts["row"][benefit["amount"]]]
        if payment["first_annuity"] == a.LUMP_SUM:
            sums.lump_sum[exits] += amount
            continue
        value = amount * found[payment["price"]]
        sums.value[exits] += value
        if payment["start_age"] != a.NONE:
            later = found[payment["start_age"]] > ages + 1
            sums.deferred[exits] += value * later
            sums.nearly_due[exits] += value * ~later
        elif payment["first_annuity"] == a.RUNS_DOWN:
            (refund,) = program.cash_refunds[program.cash_refunds["benefit"] == index]
            lives = 2 * program.covers["role"][refund["cover"]] + batch.members.sex
            left = np.maximum(found[refund["guarantee"]] - found[refund["pension"]] / 2, 0.0)
            for paid in (sums.paid, sums.paid_with_interest):
                paid[exits] += taking * left * batch.assumptions.death_rates[lives, ages, ages]
        else:
            keys = program.annuity_keys[payment["first_annuity"] :][: payment["annuities"], None, None]
            annuity = payment["first_annuity"] + np.abs(keys - found.get(payment["terms"], 0.0)).argmin(
                axis=0
            )
            for into, figures in zip(sums[-len(per_unit) :], per_unit, strict=True):
                into[exits] += amount * figures[annuity, ages]
    # A pension that starts at the year's end pays nothing in it.
    for paid in (sums.paid, sums.paid_with_interest, sums.left_at_death):
        paid[:, a.AT_END] = 0.0
    return sums


def _first_year_of_annuities(batch: ActiveBatch, basis: Basis) -> Floats:
    """[the last five of the sums, annuity, age], for 1 a year from today."""
    environment, growth = batch.assumptions.environment(basis), 1 / basis.discount[1]
    every_age, ages = np.arange(LAST_AGE + 1), np.unique(batch.members.careers["age"])
    dying = environment._replace(death_rates=environment.death_rates.copy())
    dying.death_rates[:SURVIVORS, every_age, every_age] = 1.0
    figures = np.zeros((5, len(batch.bound.annuities), LAST_AGE + 1))
    for index, terms in enumerate(batch.bound.annuities):
        annuities = batch.annuities_of(index, ages, 0)
        at_death = growth * prices_of(annuities, dying, basis.discount_from_past())
        figures[:, index, ages] = np.broadcast_arrays(
            paid_in_first_year(annuities, environment),
            paid_in_first_year(annuities, environment, growth),
            at_death - paid_in_first_year(annuities, dying, growth),
            terms.role == "disabled",
            terms.years == terms.certain_years,
        )
    return figures
