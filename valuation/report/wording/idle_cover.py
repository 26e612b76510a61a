"""A retiree health plan's keys that lack their other half."""

from collections.abc import Iterator

from valuation.model.differences import same
from valuation.model.health.group import HealthGroup
from valuation.model.health.plan import HealthPlan
from valuation.model.health.tier import HealthTier


def needs_of_cover(tier: HealthTier) -> dict[str, tuple[str, object]]:
    """What each assumption needs of a tier, and whether this one has it."""
    coverages = tier.coverage.values()
    return {
        "deferred_participation": (
            "a coverage that has `deferred`",
            any(each.deferred for each in coverages),
        ),
        "disabled_participation": ("disability", tier.disability),
        "spouse_coverage": ("a coverage for spouses", any(each.has_spouses for each in coverages)),
        "never_medicare": ("a coverage that has `medicare`", any(each.medicare for each in coverages)),
    }


def idle_cover(plan: HealthPlan) -> Iterator[str]:
    for key in plan.coverage:
        extended = any(each.extends == key for each in plan.coverage.values())
        if not (extended or any(key in tier.coverage for tier in plan.tiers.values())):
            yield f"coverage.{key} has no effect: no tier has it."
    groups: list[HealthGroup] = []
    for name, group in plan.groups.items():
        own = [group.in_tier(tier) for tier in plan.tiers]
        if any(each.spouses_covered for each in own) and all(each.retirees_covered is None for each in own):
            yield f"groups.{name}.spouses_covered has no effect without retirees_covered."
        groups += own
    no_spouses = all(each.spouse_coverage is None for each in groups)
    for name, tier in plan.tiers.items():
        for key, each in tier.coverage.items():
            terms = [terms for _, _, terms in each.every_terms()]
            no_premium, ends = all(one.premium is None for one in terms), each.end_age or 999
            reasons = {
                "premium_trend": no_premium and "there is no premium",
                "spouse_share": no_premium and "there is no premium",
                "pool": not each.pooled and "no claims are worked out from a blended premium",
                "medicare": each.medicare and ends <= each.medicare.age and f"cover ends at {ends}",
                "death_in_service": no_spouses and "no group has spouse_coverage",
            }
            for idle, reason in reasons.items():
                shared = key in plan.coverage and idle in plan.coverage[key].model_fields_set
                # What is shared may serve another tier.
                varied = shared and not same(each, plan.coverage[key])
                if reason and idle in each.model_fields_set and not varied:
                    yield f"{f'tiers.{name}.' * (not shared)}coverage.{key}.{idle} has no effect: {reason}."
