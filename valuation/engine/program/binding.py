"""Completes a program for the members whom it is to value."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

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
    places: dict[Annuity, tuple[int, int]] = {}
    payments = compiled.program.payments.copy()
    for terms, payment in zip(payments, compiled.payments, strict=True):
        if payment.annuity and not payment.runs_down:
            if payment.annuity not in places:
                variants = _variants(payment.annuity, compiled, members, oldest)
                places[payment.annuity] = len(annuities), len(variants)
                keys += variants
                annuities += variants.values()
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
    return Bound(compiled, program, annuities, int(min(max([FINAL_AGE, *starts]), LAST_AGE))), own


def _variants(annuity: Annuity, compiled: Compiled, members: Evaluator, oldest: int) -> dict[float, Annuity]:
    """By its key, the annuity on each set of terms that one of these members could come to have."""
    key = terms_key(annuity)
    if key is None:
        return {0.0: annuity}
    own, terms = list(facts.own_parts(key, {})), annuity.varying()
    classes = classes_of([members(each) for each in own])[1]
    variants: dict[float, Annuity] = {}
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
        if len(variants) > MOST_VARIANTS or len(classes) > MOST_CLASSES:
            fault = (
                f"A formula for the terms of a pension ({', '.join(terms)}) takes too many different values."
            )
            raise refuse(fault, f"Round it, so that it has at most {MOST_VARIANTS}.")
    # With none, whoever reaches this benefit is refused, and the annuity is never used.
    usual: dict[str, Any] = {name: getattr(Annuity, name) or 0 for name in terms}
    return variants or {0.0: replace(annuity, **usual)}
