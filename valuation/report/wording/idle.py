"""Provisions and assumptions that are stated but lack their other half, so that a reader could be misled."""

from collections.abc import Iterator

import numpy as np

from valuation.model.assumptions.group import Group
from valuation.model.plan import Plan
from valuation.model.provisions.tier import Tier

_AGES, _SERVICE = np.arange(15, 81)[:, None], np.arange(0, 66, 0.25)[None, :]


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
            notes += [f"tiers.{name}.{note}." for note in _within(tier)]
            notes += [
                f"tiers.{name}.{key} has no value for actives in groups.{group_name}, which has no {lacking}."
                for key, lacking in _unvalued(tier, assumed)
            ]
            if assumed.refund_election not in (0, "better") and not _has_refund(tier):
                notes.append(
                    f"groups.{group_name}.refund_election makes vested leavers give up their pensions for a "
                    f"refund, but tiers.{name} has no member_contribution."
                )
            for key, (needs, is_there) in _needs(tier).items():
                own = name in group.tiers and key in group.tiers[name].model_fields_set
                path = f"groups.{group_name}.{f'tiers.{name}.' * own}{key}"
                if is_there:
                    used.add(path)
                elif getattr(assumed, key) != Group.model_fields[key].default:
                    idle[path] = needs
        notes += [
            f"{path} has no effect on actives: it applies to no tier with {needs}."
            for path, needs in idle.items()
            if path not in used
        ]
    for code, (name, tier) in enumerate(plan.tiers.items()):
        if tier.pay_cap:
            pay = census.numbers("salary")[active & (census.codes("tier") == code)]
            if pay.any() and tier.pay_cap < pay[pay > 0].min() / 2:
                notes.append(
                    f"tiers.{name}.pay_cap is under half of every active's pay. It is in yearly dollars."
                )
    return list(dict.fromkeys(notes))


def _has_refund(tier: Tier) -> bool:
    return bool(tier.member_contribution or tier.cash_balance)


def _needs(tier: Tier) -> dict[str, tuple[str, object]]:
    """What each assumption needs of a tier, and whether this one has it."""
    early = "early_retirement", tier.early_retirements
    return {
        "early_retirement": early,
        "withdrawal_until": early,
        "deferred_start_age": early,
        "drop_entry": ("drop", tier.drop),
        "lump_sum_election": ("cash_balance", tier.cash_balance),
        "disability_elections": ("disability", tier.disability),
        "duty_disability_share": ("disability.duty", tier.disability and tier.disability.duty),
        "duty_death_share": ("a death benefit by cause", any(each.cause != "any" for each in tier.death)),
        "married_share": ("a spouse's benefit (it does not limit elections)", tier.pays_spouses),
    }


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
    for name, form in tier.forms.items():
        if form.factor is not None and name not in assumed.elections | assumed.disability_elections:
            yield f"forms.{name}", "election of it"


def _within(tier: Tier) -> Iterator[str]:
    """Provisions that the tier's other provisions make void."""

    def met(rules: list) -> np.ndarray:
        return np.any([rule.met(_AGES, _SERVICE) for rule in rules], axis=0) & (_AGES - _SERVICE >= 15)

    may_retire = normal = met(tier.normal_retirement)
    for number, way in enumerate(tier.early_retirements, 1):
        may_retire = may_retire | met(way.eligibility)
        if not (met(way.eligibility) & ~normal).any():
            yield f"early_retirement[{number}] has no effect: whoever meets it also meets a normal rule"
    if tier.drop and tier.drop.eligibility and (met(tier.drop.eligibility) & ~may_retire).any():
        yield "drop.eligibility is valued only for members who also meet a normal or early rule"
    if tier.supplement and not (may_retire & (tier.supplement.end_age > _AGES)).any():
        yield "supplement has no value: nobody can retire before its end_age"
    if not tier.formulas:
        on_formulas = {
            "service_load": tier.service_load,
            "deferral.increase": tier.deferral and tier.deferral.increase,
        }
        yield from (
            f"{key} has no effect: it does not apply to accounts" for key, on in on_formulas.items() if on
        )
    if tier.equivalence.model_fields_set and not tier.uses_equivalence:
        yield "equivalence has no effect: no reduction, form or account is worked out on it"
