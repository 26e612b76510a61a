"""The plan as it would stand had the year gone otherwise, for the funding valuation to be run on."""

from valuation.funding.valuation import FundingValuation
from valuation.model.plan import Plan


def with_smaller_losses(
    plan: Plan,
    funding: FundingValuation,
    *,
    investment: float = 0.0,
    contributions: float = 0.0,
    members: float = 0.0,
) -> Plan:
    """Each of the year's losses is smaller by the amount given, and so is the unfunded liability.

    The liability cannot be moved, so the actuarial value of assets takes them all. The year's contributions and
    its opening assets are then moved too, so that each amount comes off its own source's amortization base.
    """
    assert plan.assets
    prior, year, interest = plan.prior, plan.assets.year, funding.assets.interest
    if prior and year and interest and prior.assets_for_funding is not None:
        paid = year.employer_contributions + contributions / (1 + interest.per_employer_dollar)
        # A gain may be more than employers paid in the year. The rest then comes off the other flows, at mid-year.
        grown, since = 1 + prior.investment_return, 2 if plan.assets.year_before else 1
        other = year.other + min(paid, 0.0) * (1 + interest.per_employer_dollar) / grown**0.5
        year = year.model_copy(update={"employer_contributions": max(paid, 0.0), "other": other})
        opening = prior.assets_for_funding + members / grown**since
        prior = prior.model_copy(update={"actuarial_value_of_assets": opening})
    value = funding.assets.actuarial_value + investment + contributions + members
    assets = plan.assets.model_copy(update={"actuarial_value": value, "smoothing": None, "year": year})
    return plan.model_copy(update={"assets": assets, "prior": prior})
