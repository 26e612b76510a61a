"""The conversion's chapters, and what the terminal shows."""

from valuation.market.conversion.many import Conversions
from valuation.model.words import long_date
from valuation.report.convert.lines import PlanLines
from valuation.report.convert.summary import headline, not_valued_exhibit, plans_exhibit, summary_blocks
from valuation.report.convert.tables import Plans, inputs_exhibits, lines_exhibit
from valuation.report.convert.working import (
    career_blocks,
    published_exhibits,
    range_exhibit,
    stream_blocks,
    summed_steps,
)
from valuation.report.document import Block, Bullets, Chapter, Document, Heading, Terms
from valuation.report.exhibits import Exhibit

FIRST_STEP = (
    "The AAL counts pay increases that members have not yet had. The accumulated benefit obligation (ABO) "
    "counts only the pension earned on today's service and pay. For inactive members (retirees, "
    "beneficiaries and the deferred) the two are the same. For actives, the ABO is the AAL times a "
    "conversion factor: the ratio of the two in a typical career, at the age where the liability is "
    "concentrated."
)
SECOND_STEP = (
    "The ABO is still at the plan's assumed return. Two model streams of pension payments, one for "
    "retirees and one for actives, are valued at the plan's rates and again on the market's curves, and "
    "each ratio is applied to the ABO. Level and fixed-COLA pensions are valued on Treasuries. A pension "
    "that follows the CPI is valued on Treasuries until it starts, and on TIPS from then."
)
RANGE = (
    "Each input that rests on judgment is moved down and up, first alone and then all at once in whichever "
    "direction lowers or raises the MVL. The range shows how much those inputs matter. It is not a "
    "confidence interval, and a valuation from the census can fall outside it."
)
ACCRUAL = (
    "MVΔAB is the market value of the benefits that members earned in the year: the growth of the MVL that "
    "its return and its payments do not explain. Changes in assumptions, provisions and experience fall "
    "into it too."
)
LIMITS = (
    "This is an estimate from published totals, not an actuarial valuation. The method's authors think "
    "that it can be out by as much as 20%, mostly through the conversion factor.",
    "One career and two streams stand for every member. Tiers, early exits, refunds and survivors' pensions "
    "are not modeled, and deferred members are valued like retirees.",
    "A COLA is compound, and a cap is applied to each year's break-even inflation, without its option value.",
)
PAPER = (
    'Jeremy Gold and Gordon Latter, "The Case for Marking Public Plan Liabilities to Market," in The Future '
    "of Public Employee Retirement Systems (2009)."
)
_MOST_ON_SCREEN = 20


def conversion_document(conversions: Conversions, file: str) -> Document:
    plans = Plans(conversions, [PlanLines(each) for each in conversions.valued])
    one = conversions.valued[0] if len(plans.lines) == 1 else None
    # A workbook keeps each figure where it is first set out, so exhibits are made in the order of the work.
    inputs = inputs_exhibits(plans)
    working = _working(plans) if any(each.steps for each in conversions.valued) else []
    summary = summary_blocks(plans, _funded_status(plans))
    if any(plan.accrual for plan in plans.lines):
        accrual = lines_exhibit(plans, "accrual", "Benefits earned in the year", "MVΔAB")
        working.append(Chapter("accrual", "A year's new benefits", [ACCRUAL, accrual, *_where(plans)]))
    by_plan = [*([] if plans.few else [plans_exhibit(plans)]), *_not_valued(plans)]
    chapters = [
        Chapter("summary", "Summary", summary),
        *([Chapter("plans", "The plans", by_plan)] if by_plan else []),
        *working,
        Chapter("inputs", "Inputs", [*inputs, _basis(conversions)]),
    ]
    dates = sorted({each.plan.valuation_date for each in conversions.valued})
    span = long_date(dates[0]) + (f" to {long_date(dates[-1])}" if len(dates) > 1 else "")
    sources = dict.fromkeys(each.plan.figures.source for each in conversions.valued)
    return Document(
        title="Market value from published figures",
        subject=one.plan.name if one else f"{len(plans.lines):,} plans",
        dated=f"As of {span}",
        chapters=chapters,
        cover={"Figures from": (next(iter(sources)) if len(sources) == 1 else None) or file},
        notice="An estimate from published figures, not an actuarial valuation.",
    )


def on_screen(conversions: Conversions) -> list[Exhibit | str]:
    plans = Plans(conversions, [PlanLines(each) for each in conversions.valued])
    if plans.few:
        exhibit = _funded_status(plans)
    else:
        exhibit = plans_exhibit(plans, with_plans=len(plans.lines) <= _MOST_ON_SCREEN)
    left_out = conversions.not_valued
    reasons = [f"Not valued: {each.name}. {each.reason}" for each in left_out[:_MOST_ON_SCREEN]]
    if len(left_out) > _MOST_ON_SCREEN:
        reasons.append(f"… and {len(left_out) - _MOST_ON_SCREEN:,} more.")
    paragraphs = ("\n".join(lines) for lines in (headline(plans), reasons, conversions.warnings) if lines)
    return [*([exhibit] if exhibit.rows else []), *paragraphs]


def _funded_status(plans: Plans) -> Exhibit:
    return lines_exhibit(plans, "funded_status", "Funded status, actuarial and market", "Funded status")


def _not_valued(plans: Plans) -> list[Exhibit]:
    return [not_valued_exhibit(plans)] if plans.conversions.not_valued else []


def _where(plans: Plans) -> list[str]:
    return [] if plans.few else ["The workbook has every line of this for each plan."]


def _working(plans: Plans) -> list[Chapter]:
    valued = plans.conversions.valued
    one = valued[0] if len(valued) == 1 else None
    reported = []
    if any("active_abo" in each.inputs for each in valued):
        reported.append("Where there is no factor, line 3 is the ABO that the plan reports.")
    first = lines_exhibit(plans, "first_step", "From the AAL to the ABO", "AAL to ABO", reported)
    notes = [
        "A stream's values are in dollars per $1,000 of yearly pension. In lines 1 and 2 it is level; in "
        "lines 3 and 4 it follows the CPI once in payment, within any cap."
    ]
    if any(each.fixed_cola_effect for each in valued):
        notes.append(
            "A fixed COLA moves payments later, which raises the factor. The paper's streams leave this out."
        )
    streams = lines_exhibit(plans, "streams", "The model streams' market factors", "Factors", notes)
    second = lines_exhibit(plans, "second_step", "From the ABO to the MVL", "ABO to MVL")
    steps: list[Block] = [
        Heading("Count only the benefits earned"),
        FIRST_STEP,
        first,
        *(career_blocks(one) if one else []),
        Heading("Price them at market"),
        SECOND_STEP,
        streams,
        second,
        *(stream_blocks(one) if one else []),
    ]
    ranges: list[Block] = [RANGE, range_exhibit(plans), *published_exhibits(plans)]
    ranges += [Heading("Limits"), Bullets(LIMITS)]
    if plans.few:
        return [
            Chapter("steps", "The two steps", steps),
            Chapter("range", "How sure the estimate is", ranges),
        ]
    steps += [summed_steps(plans)] if plans.conversions.adds_up else []
    return [Chapter("steps", "The two steps", [*steps, *_where(plans), Heading("The range"), *ranges])]


def _basis(conversions: Conversions) -> Terms:
    markets = [each.plan.market for each in conversions.valued if each.steps and each.plan.market]
    terms = {"Method": PAPER}
    for kind, label in (("treasury", "Treasury curve"), ("tips", "TIPS curve")):
        if curves := list(dict.fromkeys(market.describe()[kind] for market in markets)):
            terms[label] = (
                "; ".join(curves) if len(curves) < 4 else f"{len(curves)} curves, such as {curves[0]}"
            )
    if markets:
        terms["Streams' mortality"] = f"{conversions.mortality}; half women and half men"
    if conversions.warnings:
        terms["Take care"] = " ".join(conversions.warnings)
    return Terms(terms, "Basis", sheet="Basis")
