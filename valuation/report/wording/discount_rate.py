"""GASB's discount rate in words, for the report and for the notes to the financial statements."""

from valuation.gasb.valuation import GasbValuation
from valuation.model.fiscal_year import fiscal_year
from valuation.model.plan import Plan
from valuation.model.words import long_date, percent
from valuation.report.formats import MONEY, RATE


def contributions_counted(plan: Plan, gasb: GasbValuation) -> str:
    opening = (
        f"The assets are projected for today’s members alone, earning {percent(gasb.depletion.expected_return)} a "
        "year."
    )
    members = " Members pay at today’s rates" if gasb.cash_flows.member_contributions.any() else ""
    if gasb.pay_as_you_go:
        opening += members and f"{members}."
        return f"{opening} Employers pay benefits only as they fall due, so nothing more is counted on from them."
    share = gasb.settings.share_paid
    paying = "the statutory rate" if gasb.cash_flows.statutory else "the determined contribution"
    employers = f"{members}, and employers" if members else " Employers"
    return f"{opening}{employers} pay {paying if share == 1 else f'{percent(share)} of {paying}'}. " + (
        "No new members join."
        if plan.funding and plan.funding.closed
        else "Of what they pay on future hires’ payroll, only the part beyond those members’ own cost counts."
    )


def outcome(gasb: GasbValuation) -> str:
    test = gasb.depletion
    municipal = f"the municipal bond rate of {percent(test.municipal_rate)}"
    if not gasb.words.trust:
        return f"With no trust, every payment is discounted at {municipal}."
    if test.first_uncovered is None:
        return (
            "The assets cover every year’s payments, so the discount rate is the expected return, and "
            f"{municipal} plays no part."
        )
    if not test.covered.any():
        return f"There are no assets to cover any year’s payments, so the discount rate is {municipal}."
    if day := gasb.depletion_date:
        finding = f"The assets are projected to run out in {day:%B %Y}, in the year ending in {gasb.depletion_year}."
    else:
        finding = (
            "Contributions keep the fund from running out, but it opens the year ending in "
            f"{fiscal_year(gasb.today.measurement_date, test.first_uncovered)} with less than that year’s payments."
        )
    return (
        f"{finding} Payments that a year’s opening assets cover are discounted at {percent(test.expected_return)}, "
        f"and the rest at {municipal}. The single rate that gives the same present value is {RATE(test.single_rate)}."
    )


def rolled_forward(gasb: GasbValuation) -> str:
    """For the terminal, whose other figures are all of the valuation date."""
    today, words = gasb.today, gasb.words
    return (
        f"Rolled forward to {long_date(today.measurement_date)} for {words.title}, the {words.net_liability} is "
        f"{MONEY(today.npl)}, at a discount rate of {RATE(today.discount_rate)}."
    )
