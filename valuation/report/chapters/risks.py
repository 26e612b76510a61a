"""The risks that ASOP No. 51 asks the actuary to identify and assess."""

from collections.abc import Sequence

from valuation.engine.valuation import Valuation
from valuation.funding.risk import ASSETS_LOST, FEWER_DEATHS, Case, Risks
from valuation.funding.valuation import FundingValuation
from valuation.gasb.vocabulary import words_for
from valuation.model.words import capital, percent, sentences
from valuation.report.cells import Cell
from valuation.report.chapters.market_measures import low_default_risk_blocks
from valuation.report.document import Block, Chapter, Heading, Terms
from valuation.report.exhibits import Column, Exhibit, row
from valuation.report.findings import Finding
from valuation.report.formats import MONEY, NUMBER, PERCENT, RATE

KEY, TITLE = "risks", "Risks"
YEARS_OF_RECORD = 5
_OF_CONTRIBUTIONS = ("depletion", "statutory_shortfall", "never_fully_funded")


def risks_chapter(
    valuation: Valuation, funding: FundingValuation | None, risks: Risks | None, findings: Sequence[Finding]
) -> Chapter:
    if risks is None:
        return Chapter(KEY, TITLE)
    words = words_for(valuation.plan)
    assessed = {
        "Healthcare cost risk": _trend(risks),
        "Investment risk": _investment(valuation, funding, risks) if words.invested else "",
        "Interest rate and mismatch risk": _interest(risks, words.invested),
        "Longevity risk": _longevity(risks),
        "Other demographic risk": _demographic(valuation),
        "Contribution risk": _contributions(funding, risks, findings),
    }
    asks = "Actuarial Standard of Practice No. 51 asks" if words.of_pensions else "This section says"
    blocks: list[Block] = [
        f"The results rest on assumptions, and the future will differ from them. {asks} which differences could "
        "significantly affect the plan’s finances. The tests here show how much each would matter, not how likely "
        "it is.",
        Terms({risk: text for risk, text in assessed.items() if text}, sheet="Risks"),
        _tests(valuation, risks),
    ]
    if funding and (maturity := _maturity(valuation, funding)):
        blocks += [Heading("Maturity"), maturity]
    if risks.low_default_risk:
        blocks += low_default_risk_blocks(valuation, risks.low_default_risk)
    elif words.of_pensions and not valuation.plan.market.measured:
        blocks += [
            Heading("Low-default-risk obligation measure"),
            "Actuarial Standard of Practice No. 4 asks for the accrued liability at the yields of safe bonds. "
            "It was not measured. To add it, give low_default_risk_rate under [market] in the plan file.",
        ]
    return Chapter(KEY, TITLE, blocks)


def _moves(case: Case, base: Case) -> str:
    """ "raise the accrued liability by $9 million (4.1%) and the contribution by 0.52% of payroll"."""
    moved = case.costs - base.costs
    verb = "raise" if moved.aal >= 0 else "lower"
    share = f" ({PERCENT(abs(moved.aal) / base.costs.aal)})" if base.costs.aal > 0 else ""
    words = f"{verb} the accrued liability by {MONEY(abs(moved.aal))}{share}"
    return f"{words}, and {more}" if (more := _on_contribution(case, base)) else words


def _on_contribution(case: Case, base: Case) -> str:
    moved = case.costs - base.costs
    if abs(moved.contribution or 0.0) < 0.5:
        return ""
    assert moved.contribution
    rate = f", or {RATE(abs(moved.contribution_rate))} of payroll" if moved.contribution_rate else ""
    verb = "raise" if moved.contribution > 0 else "lower"
    return f"{verb} the determined contribution by {MONEY(abs(moved.contribution))}{rate}"


def _investment(valuation: Valuation, funding: FundingValuation | None, risks: Risks) -> str:
    assumed = f"returns may fall short of the {percent(valuation.plan.economy.investment_return)} assumed"
    if not (funding and risks.investment_loss):
        return sentences(assumed, "the plan has no assets stated, so no loss on them is measured")
    lost, payroll = ASSETS_LOST * funding.assets.market_value, valuation.totals["payroll"]
    effect = _on_contribution(risks.investment_loss, risks.as_valued)
    return sentences(
        assumed,
        f"a loss of {percent(ASSETS_LOST)} of the assets is {MONEY(lost)}"
        + (f", or {PERCENT(lost / payroll)} of a year’s payroll" if payroll else ""),
        effect and f"once recognized in full, it would {effect}",
    )


def _trend(risks: Risks) -> str:
    if not risks.higher_trend:
        return ""
    return sentences(
        "claims and premiums may rise faster than assumed, and Medicare may come to pay less",
        f"a trend one point higher in every year would {_moves(risks.higher_trend, risks.as_valued)}",
    )


def _interest(risks: Risks, invested: bool) -> str:
    return sentences(
        invested and "benefits fall due whatever markets do, and assets need not move with their value",
        f"if interest rates fall, the {'return that can be expected' if invested else 'discount rate'} falls too",
        f"assuming one point less would {_moves(risks.lower_return, risks.as_valued)}",
    )


def _longevity(risks: Risks) -> str:
    return sentences(
        "members may live longer than assumed",
        f"death rates {percent(FEWER_DEATHS)} lower at every age would {_moves(risks.longer_lives, risks.as_valued)}",
    )


def _demographic(valuation: Valuation) -> str:
    active = valuation.by_status.get("active")
    if not active or valuation.aal <= 0:
        return ""
    share = active[f"{valuation.method_prefix}_aal"] / valuation.aal
    return sentences(
        "pay may rise faster than assumed, and members may retire, leave or become disabled at other rates",
        f"this bears on the {PERCENT(share)} of the accrued liability that is for active members, and on the "
        "normal cost",
    )


def _contributions(funding: FundingValuation | None, risks: Risks, findings: Sequence[Finding]) -> str:
    lead = "what is paid may fall short of what the plan needs"
    if not (funding and (policy := funding.determination)):
        return sentences(lead, "the plan file states no funding policy, so this is not measured")
    record = [
        (year.required_contribution, year.employer_contributions)
        for year in funding.history[-YEARS_OF_RECORD:]
        if year.required_contribution and year.employer_contributions is not None
    ]
    span = "the last year" if len(record) == 1 else f"the last {len(record)} years"
    slower = risks.slower_payroll and _on_contribution(risks.slower_payroll, risks.as_valued)
    return sentences(
        lead,
        policy.statutory and "the employers’ rate is fixed by statute, so it does not rise after a loss",
        *(each.message for each in findings if each.kind in _OF_CONTRIBUTIONS),
        record
        and f"in {span} on record, employers paid "
        f"{PERCENT(sum(paid for _, paid in record) / sum(asked for asked, _ in record))} of the determined "
        "contribution",
        slower and f"the policy counts on payroll growing: assuming one point less growth would {slower}",
    )


def _tests(valuation: Valuation, risks: Risks) -> Exhibit:
    base, rate = risks.as_valued, capital(words_for(valuation.plan).rate)
    cases = {
        "As valued": base,
        f"{percent(ASSETS_LOST)} of the assets lost": risks.investment_loss,
        f"{rate} one point lower": risks.lower_return,
        f"{rate} one point higher": risks.higher_return,
        "Trend one point lower": risks.lower_trend,
        "Trend one point higher": risks.higher_trend,
        f"Death rates {percent(FEWER_DEATHS)} lower": risks.longer_lives,
        "Payroll growth one point lower": risks.slower_payroll,
    }
    columns: dict[str, Column] = {"aal": Column("Accrued liability")}
    if base.assets is not None:
        columns |= {"unfunded": Column("Unfunded liability"), "funded": Column("Funded ratio", PERCENT)}
    columns["normal_cost"] = Column("Normal cost")
    if base.costs.contribution is not None:
        columns["contribution"] = Column("Amount", over="Determined contribution")
    if base.costs.contribution_rate is not None:
        columns["contribution_rate"] = Column("Percent of payroll", RATE, "Determined contribution")
    rows = []
    for label, case in cases.items():
        if case:
            cells = {key: Cell(value) for key, value in vars(case.costs).items()}
            cells |= {"unfunded": cells["aal"] - case.assets, "funded": Cell(case.assets) / cells["aal"]}
            rows.append(
                row(label, *(cells[key] for key in columns), style="subtotal" if case is base else "plain")
            )
    note = sentences(
        "each test changes one thing, and values the plan again",
        risks.investment_loss and "the loss on the assets is recognized at once, without smoothing",
        base.costs.contribution is not None
        and "what a test adds is paid off as the funding policy would have it",
    )
    return Exhibit("Sensitivity tests", ["", *columns.values()], rows, [note], sheet="Sensitivity tests")


def _maturity(valuation: Valuation, funding: FundingValuation) -> str:
    today, assets = funding.today, funding.assets.market_value
    if not assets:
        return ""
    flow = today.net_cash_flow
    return sentences(
        "the more mature a plan is, the less its payroll can do to make up a loss",
        today.payroll
        and f"assets are {NUMBER(assets / today.payroll)} times payroll, and the accrued liability "
        f"{NUMBER(valuation.aal / today.payroll)} times",
        today.pensioners
        and f"there are {NUMBER((today.active_members or 0.0) / today.pensioners)} active members for each "
        + words_for(valuation.plan).retiree,
        today.inactive_liability
        and valuation.aal > 0
        and f"members no longer in service account for {PERCENT(today.inactive_liability / valuation.aal)} of "
        "the liability",
        flow
        and flow < 0
        and f"benefits and expenses exceeded contributions by {PERCENT(-flow / assets)} of the assets, which "
        "must come from investments even in a bad year",
    )
