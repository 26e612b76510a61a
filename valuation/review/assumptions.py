"""Assumptions beside each other and beside the plan. The reader of mortality judges a table's own level."""

from collections.abc import Iterator

from valuation.model.assumptions.mortality import GroupMortality
from valuation.model.plan import Economy, Plan
from valuation.model.warnings.channel import InputWarning
from valuation.model.warnings.unusual_assumptions import ELECTIONS
from valuation.review.bounds import judge
from valuation.review.membership import tiers_in_service
from valuation.review.rate_tables import review_rates


def review_economy(economy: Economy, *, has_assets: bool) -> Iterator[InputWarning]:
    beside = f"Less inflation of {economy.inflation * 100:g}%, it is {{}}."
    real_return = economy.investment_return - economy.inflation
    yield from judge(
        "real_return" if has_assets else "real_bond_yield", real_return, "economy.investment_return", beside
    )
    if economy.payroll_growth:
        real_growth = economy.payroll_growth - economy.inflation
        yield from judge("real_payroll_growth", real_growth, "economy.payroll_growth", beside)


def review_groups(plan: Plan) -> Iterator[InputWarning]:
    for name, tiers in tiers_in_service(plan).items():
        group, place = plan.groups[name], f"groups.{name}"
        yield from _mortality(group.mortality, f"{place}.mortality")
        for tier in tiers:
            own = group.tiers[tier].model_fields_set if tier in group.tiers else ()
            for warning in review_rates(group.in_tier(tier), plan.economy.inflation):
                table = f"{place}.tiers.{tier}" if warning.place in own else place
                yield warning.placed(plan.origin.file, table)
            if group.married_share == 0 and plan.tiers[tier].pays_spouses:
                fault = f"Nobody is assumed to be married, so the spouses' pensions of tiers.{tier} have no value."
                yield ELECTIONS.at("", f"{place}.married_share", fault)


def _mortality(mortality: GroupMortality, place: str) -> Iterator[InputWarning]:
    for role, by_sex in mortality.tables.items():
        for whom, parts in zip(("women", "men"), by_sex, strict=True):
            whose = f"the {role} table for {whom}"
            # Healthy tables are often adjusted very far to stand for the disabled.
            for part in parts if role != "disabled" else ():
                fault = f"The multiplier of {whose} is {{}}."
                yield from judge("mortality_multiplier", part.multiplier, place, fault)
                fault = f"The set_forward of {whose} is {{}} years."
                yield from judge("mortality_set_forward", part.set_forward, place, fault)
                if part.scale and part.scale.static_year and part.table.base_year:
                    fault = f"Its static_year, {part.scale.static_year}, is {{}} years from the base year of {whose}."
                    years = part.scale.static_year - part.table.base_year
                    yield from judge("years_of_projection", years, place, fault)
