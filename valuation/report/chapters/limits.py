"""What the model is for, what it leaves out, and the record of the run."""

from valuation import __version__
from valuation.gasb.vocabulary import words_for
from valuation.model.plan import Plan
from valuation.report.document import Bullets, Chapter, Heading
from valuation.report.exhibits import Column, Exhibit, row
from valuation.report.formats import TEXT

OF_PENSIONS: tuple[str, ...] = (
    "Retiree health care and other benefits that are not pensions are not valued.",
)
OF_COVER: tuple[str, ...] = (
    "Only the retiree benefits that the provisions describe are valued. The cover of members at work is not.",
    "Claims and their trend are less certain than any other assumption. Changes in Medicare, in the law or in the "
    "plan’s design are not anticipated, and no model of trend is built in.",
    "Children are valued only as far as the claims include them.",
)
LIMITS = (
    "The liabilities are those of the members in the census. Future hires appear only in a forecast.",
    "Each figure is an expected value under one set of assumptions. Actual results will differ, as returns, "
    "pay, retirements and lifetimes do, and as the assumptions and the plan are changed.",
    "The census, the assets and the provisions are taken as given. They are screened for errors, not "
    "audited.",
    "Time moves in whole years, with age to the nearest birthday. Monthly payments and exits within a year "
    "are approximated from values at the year’s ends.",
    "Rehires, transfers, purchases of service and the limits of the Internal Revenue Code are not modeled, "
    "except through the loads and caps that the provisions state.",
    "The funded ratios do not measure whether the assets would settle the plan.",
    "The model does not judge whether an assumption is reasonable, and using it does not by itself meet any "
    "actuarial or accounting standard. The actuary who signs the report answers for both.",
)
AT_MARKET = "The MVL treats the benefits as certain to be paid, and is not an insurer’s price."
OPTIONS = (
    " Caps and floors on increases are applied to break-even inflation, so their value as options is not in the "
    "MVL."
)


def limits_chapter(plan: Plan) -> Chapter:
    files = [row(name, digest) for name, digest in plan.origin.hashes.items()]
    words = words_for(plan)
    *limits, last = (*(OF_PENSIONS if words.of_pensions else OF_COVER), *LIMITS)
    rates, purposes = f"at the {words.rate}", "funding and financial reporting"
    if plan.market.measured:
        rates += " and on the Treasury curves"
        purposes = "funding, financial reporting and market valuation"
        limits.append(AT_MARKET + OPTIONS * words.of_pensions)
    return Chapter(
        "limits",
        "The model and its limits",
        [
            f"The figures were produced with pension-valuation {__version__}, an open-source model of "
            f"defined benefit {words.benefit} plans. It projects each member’s pay, service and chance of leaving, "
            f"turns them into expected payments, and discounts those payments {rates}. It is meant for "
            f"{purposes}, and its results may not suit another purpose.",
            Heading("Limits"),
            Bullets([*limits, last]),
            Heading("Reproducing this report"),
            "The same version and input files give the same figures. The workbook and results.json list each "
            "input file with its SHA-256 fingerprint.",
            Exhibit(
                "Input files",
                ["File", Column("SHA-256", TEXT)],
                files,
                subtitle=f"Valued with pension-valuation {__version__}",
                only="workbook",
            ),
        ],
    )
