"""Draft notes to the financial statements. Each is a table of topics, with any gap marked for the preparer."""

from collections.abc import Mapping

import numpy as np

from valuation.funding.valuation import FundingValuation
from valuation.gasb.liability import has_unpaid
from valuation.gasb.valuation import GasbValuation
from valuation.model.assumptions.group import Group
from valuation.model.assumptions.rates import RateTable
from valuation.model.fiscal_year import year_end, years_apart
from valuation.model.formulas.phrases import axes
from valuation.model.plan import Plan
from valuation.model.words import listed, long_date, name, percent, sentences
from valuation.report.formats import COUNT, DOLLARS, PERCENT, RATE
from valuation.report.wording.assumptions import assumptions, rate_tables
from valuation.report.wording.cover import trend_words
from valuation.report.wording.discount_rate import contributions_counted, outcome

GAP = "[Preparer:"
_PLAN_TYPES = {
    "single_employer": "a single-employer",
    "cost_sharing": "a cost-sharing multiple-employer",
    "agent": "an agent multiple-employer",
}
_NOT_BENEFITS = ("Member contributions", "Not provided", "Actuarial equivalence")


def gap(wanted: str, key: str = "") -> str:
    """`key` is where in [gasb.notes] the answer can be given once and for all."""
    return f"{GAP} {wanted}{f' (gasb.notes.{key})' if key else ''}.]"


def _told(gasb: GasbValuation, key: str, wanted: str) -> str:
    return getattr(gasb.settings.notes, key) or gap(wanted, key)


def _for_each(label: str, words: Mapping[str, str]) -> dict[str, str]:
    """One entry if all groups or tiers share the words, and otherwise one for each that has any."""
    said = {key: text for key, text in words.items() if text}
    if len(said) == len(words) and len(set(said.values())) == 1:
        return {label: next(iter(said.values()))}
    return {f"{label} ({name(key)})": text for key, text in said.items()}


def description(plan: Plan, gasb: GasbValuation) -> dict[str, str]:
    words, stated = gasb.words, gasb.settings.notes.plan_type
    employers = sum(bool(each.share) and not each.employer.nonemployer for each in gasb.employers)
    kind = stated or ("cost_sharing" if employers > 1 else None)
    unknown = gap("a single-employer, cost-sharing or agent", "plan_type")
    what = f"{plan.name} is {_PLAN_TYPES[kind] if kind else unknown} defined benefit {words.benefit} plan"
    payers = [each.employer.name for each in gasb.employers if each.employer.nonemployer]
    entries = {
        "The plan": sentences(
            what + (f", with {COUNT(employers)} participating employers" if employers > 1 else ""),
            payers and f"contributions are made on employers’ behalf by {listed(payers)}",
            not words.trust
            and f"no assets are held in a trust that meets the criteria of GASB Statement {words.statements[-1]}",
        ),
        "Administration": _told(
            gasb, "administration", "who administers the plan, and how its board is made up"
        ),
        "Authority for benefits": _told(
            gasb, "benefit_authority", "who sets the benefits and can amend them"
        ),
    }
    if plan.funding and plan.funding.closed:
        entries["New members"] = "The plan is closed to new entrants."
    if words.trust:
        wanted = "whether the plan issues a financial report of its own, and where to get it"
        entries["Financial report"] = _told(gasb, "financial_report", wanted)
    return entries


def benefits(plan: Plan) -> dict[str, str]:
    by_tier = {key: tier.words() for key, tier in plan.tiers.items()}
    labels = dict.fromkeys(label for each in by_tier.values() for label in each if label not in _NOT_BENEFITS)
    entries: dict[str, str] = {}
    for label in labels:
        entries |= _for_each(label, {key: each.get(label, "") for key, each in by_tier.items()})
    return entries


def contributions(plan: Plan, funding: FundingValuation | None, gasb: GasbValuation) -> dict[str, str]:
    today, policy = gasb.today, funding.determination if funding else None
    basis = "Employers pay the benefits as they fall due."
    if policy and not gasb.pay_as_you_go:
        fixed = policy.settings.statutory_employer_rate
        basis = "Employers’ contributions are actuarially determined."
        if fixed is not None:
            basis = f"Employers contribute {percent(fixed)} of pay, by statute."
    members = _for_each(
        "Members", {key: tier.words().get("Member contributions", "") for key, tier in plan.tiers.items()}
    )
    none = "Members do not contribute."
    if not gasb.words.of_pensions:
        none = "Members at work do not contribute. What retirees pay is netted from the benefit payments."
    entries = {
        "Authority": _told(gasb, "contribution_authority", "who sets the contributions and can amend them"),
        "Employers": basis,
        **(members or {"Members": none}),
    }
    label = f"Year ended {long_date(year_end(today.measurement_date))}"
    if today.employer_contributions is None:
        return entries | {label: gap("the amounts paid in the year")}
    share = (
        f", or {RATE(today.employer_contributions / pay)} of {gasb.words.payroll}"
        if (pay := today.covered_payroll)
        else ""
    )
    entries[label] = sentences(
        f"employers paid {DOLLARS(today.employer_contributions)}{share}",
        today.implicit_subsidy and f"that includes an implicit subsidy of {DOLLARS(today.implicit_subsidy)}",
        today.nonemployer_contributions
        and f"others paid {DOLLARS(today.nonemployer_contributions)} on their behalf",
        today.member_contributions and f"members paid {DOLLARS(today.member_contributions)}",
    )
    return entries


def investments(plan: Plan, gasb: GasbValuation) -> dict[str, str]:
    notes, earned = gasb.settings.notes, gasb.today.money_weighted_return
    entries = {
        "Policy": _told(
            gasb, "investment_policy", "who sets the policy, how investments are valued, and any change"
        ),
        "Concentrations": _told(
            gasb, "concentrations", "any holding in one organization of 5% or more of the net position"
        ),
        "Rate of return": gap("the year’s money-weighted return")
        if earned is None
        else f"The year’s money-weighted rate of return, net of investment expense, was {RATE(earned)}.",
    }
    if not notes.asset_classes or any(each.real_return is None for each in notes.asset_classes.values()):
        entries["Target allocation"] = gap("each class’s target and expected real return", "asset_classes")
    elif not notes.real_returns:
        entries["Target allocation"] = gap(
            "whether the real returns are arithmetic or geometric", "real_returns"
        )
    if gasb.words.of_pensions and (drop := _drop_balance(plan, gasb)):
        entries["Deferred retirement option (DROP)"] = drop
    if not gasb.settings.net_position:
        entries["Statement of net position"] = gap(
            "cash, receivables, investments and liabilities, under gasb.net_position"
        )
    return entries | ({"Reserves": notes.reserves} if notes.reserves else {})


def _drop_balance(plan: Plan, gasb: GasbValuation) -> str:
    census, day, stated = plan.census, gasb.today.measurement_date, gasb.settings.notes.drop_balance
    in_drop = census.has_status("drop")
    if stated is not None:
        return f"At {long_date(day)} the plan held {DOLLARS(stated)} for members in the DROP."
    if not in_drop.any():
        return ""
    held = float(np.nansum((census.numbers("drop_balance") * census.numbers("weight"))[in_drop]))
    # The sum for a very few members would tell what each of them has.
    if (
        held
        and years_apart(plan.valuation_date, day) == 0
        and census.numbers("weight")[in_drop].sum() >= plan.report.smallest_cell
    ):
        return f"At {long_date(day)} the DROP accounts in the census came to {DOLLARS(held)}."
    return gap(f"the DROP balances at {long_date(day)}", "drop_balance")


def measurement(plan: Plan, gasb: GasbValuation) -> dict[str, str]:
    today, words, test = gasb.today, gasb.words, gasb.depletion
    valued = f"an actuarial valuation as of {long_date(plan.valuation_date)}"
    if gasb.roll_forward.years:
        valued += ", rolled forward to the measurement date with service cost, interest and benefit payments"
    entries = {
        "Dates": f"The {words.total_liability} of {DOLLARS(today.tpl)} was measured as of "
        f"{long_date(today.measurement_date)}, by {valued}.",
        "Cost method": "Entry age normal, as a level share of each member’s pay."
        + " For a member with no pay, it is level over a notional pay that grows with inflation."
        * has_unpaid(plan),
        **shared_assumptions(plan),
    }
    if words.trust:
        entries["Investment return"] = (
            f"{percent(test.expected_return)} a year, net of investment expense and including inflation. "
            + _told(gasb, "return_method", "how the long-term expected return was determined")
        )
    entries["Experience study"] = _experience_study(plan, gasb)
    last = gasb.history[-2].discount_rate if len(gasb.history) > 1 else None
    rate = sentences(
        f"the discount rate is {RATE(today.discount_rate)}",
        last is not None
        and f"a year ago it was {'the same' if RATE(last) == RATE(today.discount_rate) else RATE(last)}",
    )
    projected = f"{contributions_counted(plan, gasb)} " if words.trust else ""
    entries["Discount rate"] = f"{rate} {projected}{outcome(gasb)}"
    if test.blended or not words.trust or gasb.settings.notes.municipal_rate_source:
        source = _told(gasb, "municipal_rate_source", "the name of the index")
        entries["Municipal bond rate"] = (
            f"{percent(test.municipal_rate)}, for 20-year tax-exempt general obligation bonds rated AA "
            f"or higher. {source}"
        )
    if words.trust:
        entries["Net position"] = (
            f"The fiduciary net position of {DOLLARS(today.fiduciary_net_position)} is "
            f"{PERCENT(today.fiduciary_net_position / today.tpl if today.tpl else None)} of the "
            f"{words.total_liability}."
        )
    wanted = (
        "any change since the measurement date that is expected to move the liability, or that there is none"
    )
    return entries | {"Later events": _told(gasb, "later_events", wanted)}


def _experience_study(plan: Plan, gasb: GasbValuation) -> str:
    dates = sorted({each.study_date for each in plan.rationale.values() if each.study_date})
    if gasb.settings.notes.experience_study or not dates:
        return _told(gasb, "experience_study", "the date of the last study, and the years it covered")
    studies = "an experience study" if len(dates) == 1 else "experience studies"
    return f"The assumptions rest on {studies} dated {listed([long_date(day) for day in dates])}."


def shared_assumptions(plan: Plan) -> dict[str, str]:
    """Those that GASB's liability and the determined contribution both rest on."""
    raises, mortality = {}, {}
    for key, group in plan.groups.items():
        said = assumptions(group, plan.method)
        raises[key] = _range_of_raises(group) or said.get("Pay increases", "")
        lives = {label: text for label, text in said.items() if label.startswith("Mortality")}
        mortality[key] = lives.get("Mortality") or " ".join(
            f"{label.removeprefix('Mortality ').lstrip('of ').capitalize()}: {text}"
            for label, text in lives.items()
        )
    inflation = {"Inflation": f"{percent(plan.economy.inflation)} a year."}
    return (
        inflation
        | _for_each("Salary increases", raises)
        | _for_each("Mortality", mortality)
        | trend_words(plan)
    )


def _range_of_raises(group: Group) -> str:
    table = rate_tables(group).get("salary_increase")
    if not isinstance(table, RateTable) or not table.axes:
        return ""
    low, high = np.nanmin(table.values), np.nanmax(table.values)
    return f"{RATE(low)} to {RATE(high)} a year, by {axes(table)}, inflation included."
