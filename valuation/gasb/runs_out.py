"""When the fund runs out, for any plan with a funding policy, whether or not it reports under GASB."""

from dataclasses import replace

from valuation.engine.valuation import Valuation
from valuation.funding.valuation import FundingValuation
from valuation.gasb.valuation import GasbValuation, value_gasb
from valuation.model.finance.gasb import Gasb


def depletion_year(
    valuation: Valuation, funding: FundingValuation | None, gasb: GasbValuation | None
) -> int | None:
    """The fiscal year, by GASB's test. A plan that is paid its determined contribution needs no test of its own."""
    if (
        not (gasb and gasb.words.trust)
        and funding
        and funding.determination
        and funding.determination.statutory
    ):
        plan = valuation.plan
        settings = Gasb(municipal_rate=plan.economy.investment_return)
        tested = plan.model_copy(update={"gasb": settings, "prior": None, "prior_measurement": None})
        gasb = value_gasb(replace(valuation, plan=tested), funding)
    return gasb.depletion_year if gasb else None
