"""The terms that the report uses."""

from collections.abc import Collection

from valuation.gasb.vocabulary import PENSION, Vocabulary, initials
from valuation.model.words import capital
from valuation.report.document import Chapter, Terms

ALWAYS = {
    "Accumulated benefit obligation (ABO)": "The present value, at the {rate}, of the benefits "
    "earned by service and pay to date. It is the accrued liability of the unit credit method.",
    "Actuarial accrued liability (AAL)": "The part of the present value of future benefits that a cost "
    "method assigns to the past. It is the target for the plan’s assets.",
    "Actuarial value of assets": "The value of assets that is used for funding. It may spread investment "
    "gains and losses over several years.",
    "Break-even inflation": "The inflation at which Treasury bonds and TIPS would earn the same.",
    "Cost-of-living adjustment (COLA)": "A yearly increase to a pension in payment.",
    "Decrement": "A way of leaving service: retirement, withdrawal, disability or death.",
    "Entry age normal": "The cost method that spreads each member’s benefits evenly over the whole career, "
    "usually as a level percent of pay.",
    "Funded ratio": "The actuarial value of assets divided by the actuarial accrued liability.",
    "Market value of liabilities (MVL)": "The benefits of the ABO, discounted on the Treasury curve with "
    "inflation at its break-even rate: the price of default-free bonds that would make the same payments.",
    "MVΔAB": "The market value of the change in accrued benefits: what the benefits to be earned in the "
    "coming year are worth at Treasury and TIPS rates.",
    "Normal cost": "The part of the present value of future benefits that a cost method assigns to the "
    "coming year. It includes the members’ share.",
    "North ratio": "The market value of assets divided by the MVL.",
    "Present value of future benefits (PVFB)": "The value, at the {rate}, of all benefits expected "
    "for today’s members, including those from future service and pay.",
    "Projected unit credit": "The cost method that projects each benefit with future pay and assigns it to "
    "the past in proportion to service. Its liability is the projected benefit obligation (PBO).",
    "TIPS": "Treasury inflation-protected securities, whose payments rise with the consumer price index "
    "(CPI).",
    "Unfunded liability": "The actuarial accrued liability less the actuarial value of assets.",
    "Vested benefit obligation (VBO)": "The present value of what members would be owed if all retired or "
    "left on the valuation date.",
    "Zero-coupon rate": "The yearly rate at which a single future payment is discounted.",
}
BY_SECTION = {
    "market_measures": {
        "Convexity": "How much a liability’s duration grows as interest rates fall.",
        "Key-rate duration": "The part of the duration that comes from rates near one maturity.",
        "Surplus volatility": "The standard deviation of a year’s change in the assets less the MVL.",
        "Duration": "The percentage by which a liability rises when interest rates fall by one point.",
        "Low-default-risk obligation measure (LDROM)": "The accrued liability at the yields of bonds that "
        "are all but certain to pay, which Actuarial Standard of Practice No. 4 calls for.",
        "Single equivalent rate": "The one discount rate that gives the same value as a whole curve.",
    },
    "contributions": {
        "Actuarially determined contribution (ADC)": "What the funding policy asks of employers: their share "
        "of the normal cost, expenses, and a payment on the unfunded liability.",
        "Amortization base": "One year’s addition to the unfunded liability, paid off over its own period.",
        "Amortization": "Paying off the unfunded liability in installments. It is negative when a payment "
        "does not cover the interest, so that the balance grows.",
    },
    "gain_loss": {
        "Actuarial gain or loss": "The change in the unfunded liability that comes from experience being "
        "better or worse than assumed.",
    },
    "forecast": {
        "Pay-as-you-go": "Paying benefits from the employer’s budget once the fund is empty.",
    },
    "progress": {
        "Annual required contribution (ARC)": "The yearly cost under the former GASB Statements 25 and 27.",
        "Net pension obligation": "The accumulated shortfall of contributions under GASB Statement 27.",
    },
}


AT_MARKET = (
    "Break-even inflation",
    "Market value of liabilities (MVL)",
    "MVΔAB",
    "North ratio",
    "TIPS",
    "Zero-coupon rate",
)


OF_PENSIONS = (
    "Cost-of-living adjustment (COLA)",
    "Low-default-risk obligation measure (LDROM)",
    *BY_SECTION["progress"],
)
OF_COVER = {
    "Blended premium": "One premium for members at work and retirees alike, whatever their ages.",
    "Claims": "The yearly cost of one covered life’s care, which rises with age and falls on Medicare.",
    "Explicit subsidy": "The part of a retiree’s premium that the employer pays.",
    "Healthcare cost trend": "The yearly increase in claims and premiums at a given age.",
    "Implicit subsidy": "Retirees’ claims less their premiums. The employer pays it through the higher premiums of "
    "its members at work.",
    "Other postemployment benefits (OPEB)": "Health care, life insurance and like benefits for former employees.",
    "Participation": "The share of those eligible who take cover.",
    "Pay-as-you-go": "Paying benefits from the employer’s budget as they fall due, with nothing put aside.",
}


def _accounting(words: Vocabulary) -> dict[str, str]:
    total, net = words.total_liability, words.net_liability
    terms = {
        capital(words.payroll): "The pay on which a year’s contributions were based."
        if words.trust and words.on_pay
        else "The pay of the employees whom the plan provides with benefits.",
        "Service cost": "The normal cost, as it is measured for financial reporting.",
        "Deferred outflows and inflows": f"Changes in the {net} that will enter {words.expense} in later years.",
        f"{capital(total)} ({initials(total)})": "The entry age accrued liability at the "
        f"{'single ' * words.trust}discount rate of the Governmental Accounting Standards Board (GASB).",
    }
    of_a_trust = {
        "Money-weighted return": "The year’s return on investments, allowing for when money came and went.",
        "Single discount rate": "The assumed return while the assets are projected to last, blended with a "
        "municipal bond rate for any payments after that.",
        "Fiduciary net position": "The plan’s assets at fair value, under "
        f"{words.title.replace('GASB', 'GASB Statements')}.",
        f"{capital(net)} ({words.abbreviation})": f"The {total} less the fiduciary net position.",
    }
    return terms | of_a_trust if words.trust else terms


def glossary_chapter(
    sections: Collection[str], at_market: bool = True, words: Vocabulary = PENSION
) -> Chapter:
    terms = {term: meaning for term, meaning in ALWAYS.items() if at_market or term not in AT_MARKET}
    for key, more in {**BY_SECTION, "gasb": _accounting(words)}.items():
        terms |= more if key in sections else {}
    if not words.of_pensions:
        terms = {term: meaning for term, meaning in terms.items() if term not in OF_PENSIONS} | OF_COVER
    entries = {term: terms[term].replace("{rate}", words.rate) for term in sorted(terms, key=str.lower)}
    return Chapter("glossary", "Glossary", [Terms(entries)])
