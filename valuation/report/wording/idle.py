"""Provisions and assumptions that are stated but lack their other half, so that a reader could be misled."""

from collections.abc import Iterator

import numpy as np

from valuation.model.assumptions.group import Group
from valuation.model.formulas import facts
from valuation.model.formulas.evaluation import Evaluator
from valuation.model.formulas.nodes import Node
from valuation.model.health.plan import HealthPlan
from valuation.model.health.tier import HealthTier
from valuation.model.plan import Plan
from valuation.model.provisions.eligibility import meets
from valuation.model.provisions.promise import scope_of
from valuation.model.provisions.scope import Scope
from valuation.model.provisions.tier import Tier
from valuation.report.wording.idle_cover import idle_cover, needs_of_cover

_AGES, _SERVICE = np.arange(15, 81)[:, None], np.arange(0, 66, 0.25)[None, :]
_IN_WORKING_LIFE = _AGES - _SERVICE >= 15


def idle_notes(plan: Plan) -> list[str]:
    """For the groups and tiers that have actives. Assumptions that some tier of a group uses are not idle."""
    census, tiers = plan.census, list(plan.tiers)
    active = census.has_status("active")
    pairs = census.codes("group")[active].astype(np.int64) * len(tiers) + census.codes("tier")[active]
    counts = np.bincount(pairs, minlength=len(plan.groups) * len(tiers)).reshape(-1, len(tiers))
    notes: list[str] = []
    for (group_name, group), in_tier in zip(plan.groups.items(), counts, strict=True):
        used, idle = set[str](), dict[str, str]()
        for name in (tiers[code] for code in np.flatnonzero(in_tier)):
            tier, assumed = plan.tiers[name], group.in_tier(name)
            scope = scope_of(group_name, name, group, tier, plan.method)
            notes += [f"tiers.{name}.{note}." for note in _within(tier, scope)]
            notes += [
                f"tiers.{name}.{key} has no value for actives in groups.{group_name}, which has no {lacking}."
                for key, lacking in _unvalued(tier, assumed)
            ]
            if assumed.refund_election not in (0, "better") and not tier.has_refund:
                notes.append(
                    f"groups.{group_name}.refund_election makes vested leavers give up their pensions for a "
                    f"refund, but tiers.{name} has no member_contribution."
                )
            for key, (needs, is_there) in _needs(tier, scope).items():
                own = name in group.tiers and key in group.tiers[name].model_fields_set
                path = f"groups.{group_name}.{f'tiers.{name}.' * own}{key}"
                if is_there:
                    used.add(path)
                elif getattr(assumed, key) != type(assumed).model_fields[key].default:
                    idle[path] = needs
        notes += [
            f"{path} has no effect on actives: it applies to no tier with {needs}."
            for path, needs in idle.items()
            if path not in used
        ]
    for code, (name, tier) in enumerate(plan.tiers.items()):
        if isinstance(tier.pay_cap, int | float):
            pay = census.numbers("salary")[active & (census.codes("tier") == code)]
            if pay.any() and tier.pay_cap < pay[pay > 0].min() / 2:
                notes.append(
                    f"tiers.{name}.pay_cap is under half of every active's pay. It is in yearly dollars."
                )
    if isinstance(plan, HealthPlan):
        notes += idle_cover(plan)
    return list(dict.fromkeys(notes))


def _needs(tier: Tier, scope: Scope) -> dict[str, tuple[str, object]]:
    """What each assumption needs of a tier, and whether this one has it."""
    early = "early_retirement", tier.early_retirements
    starts_sooner = scope.group.deferred_start_age is None or _can_hold(
        (scope("vested") > 0)
        & ~scope("may_retire")
        & (tier.deferral.assumed_start(scope) < tier.deferral.full_age(scope))
    )
    further = tier.benefits.values()

    def by_cause(decrement: str) -> bool:
        return any(each.on(decrement, "duty") != each.on(decrement, "ordinary") for each in further)

    return {
        "early_retirement": early,
        "withdrawal_until": (early[0], early[1] or scope.group.withdrawal_until == "always"),
        "deferred_start_age": (
            "early_retirement that lets a leaver’s pension start from that age and before the unreduced one "
            "(for a later start, use leavers_start_at)",
            starts_sooner,
        ),
        "drop_entry": ("drop", tier.drop),
        "lump_sum_election": ("cash_balance", tier.cash_balance),
        "disability_elections": ("disability", tier.disability),
        "duty_disability_share": (
            "disability.duty",
            (tier.disability and tier.disability.duty) or by_cause("disability"),
        ),
        "duty_death_share": (
            "a death benefit by cause",
            any(each.cause != "any" for each in tier.death) or by_cause("death"),
        ),
        "married_share": ("a spouse's benefit (it does not limit elections)", tier.pays_spouses),
    } | (needs_of_cover(tier) if isinstance(tier, HealthTier) else {})


def _unvalued(tier: Tier, assumed: Group) -> Iterator[tuple[str, str]]:
    """Each benefit that nobody comes to take, and the assumption that it lacks."""
    if tier.drop and assumed.drop_entry is None:
        yield "drop", "drop_entry"
    if tier.disability and assumed.disability is None:
        yield "disability", "disability rates"
    elif tier.disability and tier.disability.duty and assumed.duty_disability_share is None:
        yield "disability.duty", "duty_disability_share"
    for number, benefit in enumerate(tier.death, 1):
        if benefit.cause == "duty" and assumed.duty_death_share is None:
            yield f"death[{number}]", "duty_death_share"
    for name, further in tier.benefits.items():
        if assumed.disability is None and all(each.endswith("disability") for each in further.exits):
            yield f"benefits.{name}", "disability rates"
    for name, form in tier.forms.items():
        if form.factor is not None and name not in assumed.elections | assumed.disability_elections:
            yield f"forms.{name}", "election of it"


def _can_hold(test: Node) -> bool:
    """At some age and service. One that rests on the census or the calendar is given the benefit of the doubt."""
    known = {facts.AGE: _AGES, facts.WHOLE_YEARS: np.floor(_SERVICE), facts.SERVICE_TODAY: _SERVICE}
    if test.uses & {"age_today", "valuation_date", "valuation_year"}:
        return True
    return any(
        (_IN_WORKING_LIFE & (Evaluator({**known, facts.MALE: sex})(test) != 0)).any()
        for sex in range(1 + ("male" in test.uses))
    )


def _within(tier: Tier, scope: Scope) -> Iterator[str]:
    """Provisions that the tier's other provisions make void."""
    for number, way in enumerate(tier.early_retirements, 1):
        if not _can_hold(meets(scope, way.eligibility) & ~scope("may_retire_unreduced")):
            yield f"early_retirement[{number}] has no effect: whoever meets it also meets a normal rule"
    opens = tier.drop and not tier.has_formulas and tier.drop.eligibility
    if opens and _can_hold(meets(scope, opens) & ~scope("may_retire")):
        yield "drop.eligibility is valued only for members who also meet a normal or early rule"
    if tier.supplement and not _can_hold(
        scope("may_retire") & (scope.age < scope.whole(tier.supplement.end_age, 999))
    ):
        yield "supplement has no value: nobody can retire before its end_age"
    if not tier.has_formula:
        on_formulas = {
            "service_load": tier.service_load,
            "deferral.increase": tier.deferral.increase,
        }
        yield from (
            f"{key} has no effect: it does not apply to accounts" for key, on in on_formulas.items() if on
        )
    if tier.equivalence.model_fields_set and not tier.uses_equivalence:
        yield "equivalence has no effect: no reduction, form or account is worked out on it"
