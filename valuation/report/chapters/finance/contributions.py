"""The chapter on contributions: what employers are asked for, and where it leads."""

from datetime import date

from valuation.engine.valuation import Valuation
from valuation.funding.policy import Determination
from valuation.funding.valuation import FundingValuation
from valuation.gasb.vocabulary import words_for
from valuation.model.finance.funding import SPREAD_GAIN_METHODS
from valuation.model.finance.prior_year import Determined
from valuation.model.fiscal_year import fiscal_year
from valuation.model.plan import Plan
from valuation.model.words import listed, long_date, percent
from valuation.report.cells import Cell, largest, total
from valuation.report.chapters.finance.amortization import bases_exhibit, change_exhibit, outlook_blocks
from valuation.report.chapters.finance.appropriations import (
    future_costs_in_words,
    schedule_blocks,
    schedule_in_words,
)
from valuation.report.chapters.finance.checks import Checks
from valuation.report.chapters.finance.cost_methods import methods_exhibit
from valuation.report.chapters.finance.pay_as_you_go import pay_as_you_go_blocks
from valuation.report.chapters.finance.pay_growth import growth_limit_exhibit
from valuation.report.chapters.finance.paying import (
    required_and_paid,
    revenue_exhibit,
    timing_notes,
    timings_exhibit,
)
from valuation.report.document import Block, Callout, Chapter, Heading, KeyFigures
from valuation.report.exhibits import Column, Exhibit, Row, Style, row
from valuation.report.formats import MONEY, RATE, YEAR, YEARS

_SOURCES = {
    "initial": "the first base",
    "experience": "experience",
    "investment": "investment gains and losses",
    "contributions": "contributions not as scheduled",
    "assumptions": "changes of assumptions",
    "provisions": "benefit changes",
}


def contributions_chapter(valuation: Valuation, funding: FundingValuation | None, checks: Checks) -> Chapter:
    if funding is None:
        needs = "It needs [assets] and [funding] sections in the plan file."
        blocks_alone = pay_as_you_go_blocks(valuation, None)
        return Chapter("contributions", "Contributions", blocks_alone, "" if blocks_alone else needs)
    plan, policy = valuation.plan, funding.determination
    blocks: list[Block] = []
    if policy is None:
        blocks.append("A determined contribution needs a [funding] section in the plan file.")
    else:
        method = funding.methods[funding.cost_method]
        bases: list[Block] = []
        if funding.groups:
            amortization = Cell(policy.contribution.amortization)
        elif policy.schedule:
            bases = schedule_blocks(policy, method.unfunded_liability, checks)
            amortization = Cell(policy.contribution.amortization)
        else:
            bases, amortization = bases_exhibit(plan, policy, method, checks)
        blocks += [*_headline(plan, policy), _contribution(plan, policy, amortization, checks)]
        blocks += [*revenue_exhibit(policy), *timings_exhibit(policy), *required_and_paid(plan)]
        blocks += [Heading("Paying off the unfunded liability"), _policy(plan, funding, policy), *bases]
        blocks += growth_limit_exhibit(policy.payroll_growth, fiscal_year(plan.valuation_date))
        blocks += outlook_blocks(plan, policy)
        blocks.append(_implications(plan, policy))
    blocks += pay_as_you_go_blocks(valuation, funding)
    if funding.unfunded_change:
        blocks += [Heading("The year’s change in the unfunded liability")]
        blocks += change_exhibit(plan, funding, checks)
    blocks += [
        Heading("Six cost methods"),
        "A cost method decides how much of the same benefits is charged to the past and how much to the "
        "future. It changes when they are paid for, not what they cost.",
        methods_exhibit(valuation, funding),
    ]
    return Chapter("contributions", "Contributions", blocks)


def _headline(plan: Plan, policy: Determination) -> list[Block]:
    asked, outlook, statutory = float(policy.contribution.employer), policy.outlook_as_paid, policy.statutory
    last_rate = plan.prior and plan.prior.determined_rate
    figures = [
        ("Determined contribution", MONEY(asked), f"year ending {long_date(policy.year_end)}"),
        ("Share of payroll", RATE(policy.employer_rate), f"{RATE(last_rate)} last year" if last_rate else ""),
    ]
    method = plan.method.cost_method
    if outlook:
        years = outlook.years_to_full_funding
        shown = "Never" if years is None else YEARS(years).removesuffix(".0")
        terms = "of the frozen liability" if method in SPREAD_GAIN_METHODS else "if all goes as assumed"
        figures.append(("Years to full funding", shown, "at the statutory rate" if statutory else terms))
    parts = ["the cost of the benefits that members earn in the year", "expenses"]
    if method in SPREAD_GAIN_METHODS:
        parts[0] = "a normal cost that is a level share of members’ future pay"
    if method != "aggregate":
        owed = "the frozen unfunded liability" if method in SPREAD_GAIN_METHODS else "the unfunded liability"
        surplus = policy.bases.balances.sum() < 0 and policy.contribution.amortization < 0
        parts.append("a credit for the surplus" if surplus else f"a payment on {owed}")
    text = (
        f"The actuarially determined contribution is what the funding policy asks of employers: {listed(parts)}, "
        "less what members pay."
    )
    if method in SPREAD_GAIN_METHODS and policy.contribution.normal_cost < 0:
        text += " The normal cost is negative because nothing is left for future pay to meet."
    if policy.credits:
        text += (
            f" Outside revenue is expected to meet {MONEY(policy.outside_revenue)} of it, which leaves "
            f"{MONEY(policy.due_from_employers)} for employers."
        )
    if statutory:
        left = float(statutory.outlook.payments[0])
        text += (
            f" By law employers pay {RATE(statutory.rate)} of payroll, which "
            f"{'meets' if statutory.contribution >= asked - 0.5 else 'falls short of'} it. In the coming year "
            f"their payment is {MONEY(abs(left))} {'more' if left >= 0 else 'less'} than their part of the normal cost "
            f"and expenses{'' if policy.settings.closed else ', those of leavers’ replacements included'}."
        )
    blocks: list[Block] = [KeyFigures(figures), text]
    if outlook and outlook.negative_amortization:
        first = outlook.first_year_above_interest
        until = "It never starts to fall."
        if first:
            until = f"It first falls in the year ending in {policy.standing.year - 1 + first}."
        blocks.append(
            Callout(
                "Negative amortization",
                "The coming year’s payment on the unfunded liability is less than the interest on it, so it "
                f"will grow even if every assumption is met. {until}",
                warning=True,
            )
        )
    return blocks


def _contribution(plan: Plan, policy: Determination, amortization: Cell, checks: Checks) -> Exhibit:
    years = [(policy.summary, str(policy.year_end.year), float(policy.contribution.employer))]
    prior = plan.prior
    if prior and prior.contribution and prior.determined_contribution is not None:
        ending = fiscal_year(prior.determined_for) if prior.determined_for else policy.year_end.year - 1
        years.append((prior.contribution, str(ending), prior.determined_contribution))

    columns = []
    for place, (parts, _, asked) in enumerate(years):
        payroll = Cell(parts.payroll)
        costs = [
            Cell(parts.normal_cost),
            Cell(parts.expenses),
            Cell(parts.amortization) if place else amortization.shown(MONEY),
        ]
        whole, members = total(costs), Cell(-parts.member_contributions)
        to_minimum = largest(0, (asked if place else float(policy.contribution.floor)) - (whole + members))
        employer = total([whole, members, to_minimum])
        figures = [*costs, whole, members, to_minimum, employer]
        columns += [[*figures, payroll], [*(each / payroll for each in figures), Cell("")]]
    labels: dict[str, Style] = {
        "Normal cost": "detail",
        "Administrative expenses": "detail",
        "Payment on the unfunded liability": "detail",
        "Total cost": "subtotal",
        "Less member contributions": "detail",
        "Added to reach the policy’s minimum": "detail",
        "Actuarially determined contribution": "total",
        "Payroll": "plain",
    }
    rows = [
        row(label, *cells, style=style)
        for (label, style), *cells in zip(labels.items(), *columns, strict=True)
    ]
    checks.add("The determined contribution is as valued", rows[6][1], years[0][2])
    if not any((each.value or 0) >= 0.5 for each in rows[5].figures[::2]):
        del rows[5]
    earlier = prior.outside_revenue if prior and len(years) > 1 else None
    if policy.credits or earlier:
        rows[-1:-1] = _less_revenue(
            rows[-2], rows[-1], [policy.outside_revenue, earlier or 0.0][: len(years)]
        )
    settings, notes = policy.settings, timing_notes(policy)
    if not settings.replace_leavers and policy.contribution.payroll:
        notes.append(
            "Normal cost and member contributions are for today’s members, some of whom will leave during "
            "the year, so their shares of payroll are a little below the rates that apply to each member."
        )
    heads = [
        each
        for _, ending, _ in years
        for each in (
            Column("Amount", over=f"Year ending in {ending}"),
            Column("Of payroll", RATE, over=f"Year ending in {ending}"),
        )
    ]
    return Exhibit("Actuarially determined contribution", ["", *heads], rows, notes, sheet="Contribution")


def _less_revenue(asked: Row, payroll: Row, amounts: list[float]) -> list[Row]:
    less: list[Cell] = []
    due: list[Cell] = []
    for whole, pay, amount in zip(asked.figures[::2], payroll.figures[::2], amounts, strict=True):
        credit = Cell(-amount)
        left = whole + credit
        less, due = [*less, credit, credit / pay], [*due, left, left / pay]
    return [
        row("Less outside revenue", *less, style="detail"),
        row("Due from employers", *due, style="total"),
    ]


def _policy(plan: Plan, funding: FundingValuation, policy: Determination) -> str:
    if funding.cost_method == "aggregate":
        return "The aggregate method has no unfunded liability: the normal cost meets all that assets do not."
    if funding.groups:
        return "Each group pays off its own unfunded liability. The next section gives their bases."
    settings = policy.settings.amortization
    growth = plan.economy.payroll_growth if settings.growth is None else settings.growth
    shape = "level dollar amounts"
    if settings.method == "level_percent":
        shape = f"payments that grow by {percent(growth or 0.0)} a year"
    if policy.settings.schedule:
        return schedule_in_words(policy.settings.schedule, shape)
    others = listed(
        [
            f"{years} for {_SOURCES[source]}"
            for source, years in settings.years_by_source.items()
            if years != settings.years
        ]
    )
    text = {
        "layered": f"Each year’s change in the unfunded liability becomes a base, paid off in {shape} over "
        f"{settings.years} years{f' ({others})' if others else ''}.",
        "closed": f"The unfunded liability is paid off in {shape} over a closed period, which shortens by a "
        f"year at each valuation{f' until it is {settings.minimum_years} years' * (settings.minimum_years > 1)}.",
        "open": f"The unfunded liability is spread in {shape} over {settings.years} years, a period that "
        "starts anew at each valuation.",
    }[settings.period]
    if funding.cost_method in SPREAD_GAIN_METHODS:
        text = (
            "The unfunded liability here is the frozen one. Gains and losses go into the normal cost; it changes "
            "only with benefits, assumptions and contributions that are not as scheduled. "
        ) + text
    for source, ramp in settings.ramp_by_source.items():
        ends = (("rise to their full amount over the first", ramp.up), ("fall away over the last", ramp.down))
        if steps := [f"{words} {years} years" for words, years in ends if years > 1]:
            text += f" Payments for {_SOURCES[source]} {listed(steps)}."
    if settings.surplus_years:
        text += f" A surplus clears every base and is credited over {settings.surplus_years} years."
    if plan.prior and not policy.continues:
        text += " No bases carry on from last year, so the whole amount starts afresh."
    elif policy.restarted:
        text += f" A new period of {settings.years} years begins at this valuation."
    if settings.wait and not policy.continues:
        text += (
            " The first payment falls in the year that this valuation sets, and none is counted before it."
        )
    if policy.settings.closed and settings.method == "level_percent" and growth and growth > 0:
        text += " The plan is closed, so its payroll will shrink while these payments grow."
    return text


def _implications(plan: Plan, policy: Determination) -> Exhibit:
    years: list[tuple[date, Determined, float | None]] = [
        (plan.valuation_date, policy.summary, float(policy.contribution.employer))
    ]
    if (prior := plan.prior) and prior.contribution:
        years.append((prior.valuation_date, prior.contribution, prior.determined_contribution))

    def worded(value: float | str | None) -> float | str | None:
        return value.capitalize() if isinstance(value, str) else value

    asked = row("Actuarially determined contribution", *(amount for _, _, amount in years))
    minimum = row(
        "Overriding minimum, less member contributions", *(each.overriding_minimum for _, each, _ in years)
    )
    fixed = row("Statutory contribution", *(each.statutory_contribution for _, each, _ in years))
    paid = [
        one if one.value is not None else other
        for one, other in zip(fixed.figures, asked.figures, strict=True)
    ]
    pairs = zip(paid, minimum.figures, strict=True)
    rows: list[Row] = [
        row(
            "Years to full funding",
            *(worded(each.years_to_full_funding) for _, each, _ in years),
            format=YEARS,
        ),
        row(
            "Contributions first exceed normal cost plus interest in",
            *(worded(each.first_year_above_interest) for _, each, _ in years),
            format=YEAR,
        ),
        asked,
        *[fixed] * any(each.value is not None for each in fixed.figures),
        minimum,
        row(
            "Shortfall from the minimum",
            *(least.value and largest(0, least - amount) for amount, least in pairs),
            style="subtotal",
        ),
    ]
    binds = (
        "The policy makes it binding."
        if policy.settings.overriding_minimum
        else "It is shown as a test only."
    )
    for_pensions = (
        "are those that Actuarial Standard of Practice No. 4 asks for. They " * words_for(plan).of_pensions
    )
    notes = [
        f"The first two lines {for_pensions}suppose that "
        f"the {'statutory rate' if policy.statutory else 'determined contribution'} is paid and every "
        "assumption is met.",
        "McCaulay’s overriding minimum is the normal cost plus enough of the year’s benefit payments to keep "
        f"the funded ratio at market value from falling. {binds}",
    ]
    if policy.statutory:
        notes[0] += f" {future_costs_in_words(policy)}"
    if policy.outlook_as_paid is None:
        rows, notes = rows[2:], notes[1:]
    elif plan.method.cost_method in SPREAD_GAIN_METHODS and not policy.statutory:
        notes.insert(1, "They concern only a frozen unfunded liability: the normal cost meets all the rest.")
    heads = [long_date(day) for day, _, _ in years]
    return Exhibit("Tests of the funding policy", ["", *heads], rows, notes, sheet="Policy tests")
