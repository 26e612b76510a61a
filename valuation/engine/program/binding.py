"""Completes a program for the members whom it is to value."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from valuation.engine.basis import Floats
from valuation.engine.loops.annuities import LAST_AGE
from valuation.engine.loops.arrays import Program
from valuation.engine.program.compiler import Compiled, terms_key
from valuation.model.formulas import facts
from valuation.model.formulas.evaluation import AGES, MOST_CLASSES, SHAPE, WHOLE_YEARS, Evaluator, classes_of
from valuation.model.provisions.benefit import Annuity
from valuation.model.provisions.decrements import FINAL_AGE
from valuation.model.section import refuse

MOST_VARIANTS = 200


@dataclass(frozen=True, eq=False)
class Bound:
    compiled: Compiled
    program: Program
    annuities: list[Annuity]
    """None has a term that varies."""
    latest_start: int
    may_start: NDArray[np.bool_]
    """[annuity, start age]: terms that go by age are needed at few of them."""


def bound_to(compiled: Compiled, members: Evaluator) -> tuple[Bound, list[Floats]]:
    """With the members' own figures, by column. They are all of one sex."""
    tables, own = [compiled.program.tables], []
    for part in compiled.own:
        if part.op == "rule_table":
            classes, found = members.over_rule(*part.value)
            own.append(sum(each.size for each in tables) + classes * float(found[0].size))
            tables.append(found.ravel())
        else:
            own.append(members(part))
    oldest = max(int(members(facts.AGE_TODAY).max()), FINAL_AGE)
    annuities: list[Annuity] = []
    keys: list[float] = []
    may_start: list[NDArray[np.bool_]] = []
    deferred = {each.annuity for each in compiled.payments if each.start_age}
    places: dict[Annuity, tuple[int, int]] = {}
    payments = compiled.program.payments.copy()
    for terms, payment in zip(payments, compiled.payments, strict=True):
        if payment.annuity and not payment.runs_down:
            if payment.annuity not in places:
                variants, exits = _variants(payment.annuity, compiled, members, oldest)
                places[payment.annuity] = len(annuities), len(variants)
                keys += variants
                annuities += variants.values()
                may_start += list(
                    np.maximum.accumulate(exits, axis=1) if payment.annuity in deferred else exits
                )
            terms["first_annuity"], terms["annuities"] = places[payment.annuity]
    program = compiled.program._replace(
        tables=np.concatenate(tables) if tables[1:] else tables[0],
        payments=payments,
        annuity_keys=np.array(keys, float),
    )
    starts = (
        LAST_AGE
        if each is None
        else np.nanmax(np.broadcast_to(each, (2, *SHAPE))[:, : oldest + 1], initial=0)
        for each in compiled.start_ages
    )
    latest = int(min(max([FINAL_AGE, *starts]), LAST_AGE))
    return Bound(
        compiled, program, annuities, latest, np.array(may_start, bool).reshape(-1, LAST_AGE + 1)
    ), own


def _variants(
    annuity: Annuity, compiled: Compiled, members: Evaluator, oldest: int
) -> tuple[dict[float, Annuity], NDArray[np.bool_]]:
    """By its key, the annuity on each set of terms that one of these members could come to have.

    With it, by [annuity, age], whether a member who leaves at that age could have it.
    """
    key, any_age = terms_key(annuity), np.ones((1, LAST_AGE + 1), bool)
    if key is None:
        return {0.0: annuity}, any_age
    own, terms = list(facts.own_parts(key, {})), annuity.varying()
    classes = classes_of([members(each) for each in own])[1]
    variants: dict[float, Annuity] = {}
    ages: dict[float, NDArray[np.bool_]] = {}
    possible = (oldest >= AGES) & (AGES > WHOLE_YEARS)
    for figures in classes[:MOST_CLASSES]:
        table = compiled.assumptions.on_table(
            {facts.MALE: members(facts.MALE), **dict(zip(own, figures, strict=True))}
        )
        keys, *values = (np.broadcast_to(table(each), SHAPE)[possible] for each in (key, *terms.values()))
        for found, at in zip(*np.unique(keys.round(9), return_index=True), strict=True):
            if not np.isnan(found) and found not in variants:
                variants[found] = replace(
                    annuity, **{name: each[at] for name, each in zip(terms, values, strict=True)}
                )
        everywhere = np.broadcast_to(table(key), SHAPE).round(9)
        for found in variants.keys() & set(keys.round(9).tolist()):
            ages[found] = ages.get(found, False) | (everywhere == found).any(axis=1)
        if len(variants) > MOST_VARIANTS or len(classes) > MOST_CLASSES:
            fault = (
                f"A formula for the terms of a pension ({', '.join(terms)}) takes too many different values."
            )
            raise refuse(fault, f"Round it, so that it has at most {MOST_VARIANTS}.")
    if variants:
        return variants, np.array([ages[found] for found in variants])
    # With none, whoever reaches this benefit is refused, and the annuity is never used.
    usual: dict[str, Any] = {name: getattr(Annuity, name) or 0 for name in terms}
    return {0.0: replace(annuity, **usual)}, any_age
