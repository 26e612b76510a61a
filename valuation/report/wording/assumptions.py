"""A plan's methods and each group's assumptions, one entry for each."""

from valuation.gasb.vocabulary import PENSION, Vocabulary, words_for
from valuation.model.assumptions.group import Elections, Group, InService
from valuation.model.assumptions.method import Method, Timings
from valuation.model.assumptions.rates import RateTable
from valuation.model.formulas.formula import Formula, Tabled
from valuation.model.formulas.phrases import number, rate, years
from valuation.model.plan import Plan
from valuation.model.words import clauses, in_a_sentence, listed, name, percent, sentences
from valuation.report.wording.cover import participation, trend_words

COST_METHODS = {
    "entry_age_normal": "entry age normal",
    "projected_unit_credit": "projected unit credit",
    "unit_credit": "unit credit",
    "aggregate": "aggregate",
    "frozen_initial_liability": "frozen initial liability",
    "attained_age": "attained age",
}
METHODS = {"ean": "Entry age normal", "puc": "Projected unit credit", "tuc": "Unit credit"}
"""The three that the engine computes, by their columns' prefix."""
ROLES = {
    "employee": "Mortality before retirement",
    "retiree": "Mortality of retirees",
    "disabled": "Mortality of the disabled",
    "survivor": "Mortality of survivors",
}
RATES = {
    "salary_increase": "Pay increases",
    "retirement": "Retirement",
    "early_retirement": "Early retirement",
    "first_eligibility_bump": "Added when first eligible",
    "drop_entry": "DROP entry",
    "select_withdrawal": "Withdrawal, first years",
    "withdrawal": "Withdrawal",
    "disability": "Disability",
    "duty_disability_share": "Disabilities on duty",
    "duty_death_share": "Deaths on duty",
}
_WHEN = {"beginning": "at the start of the year", "middle": "at mid-year", "end": "at the end of the year"}
_PAID = {
    "monthly": "monthly in advance",
    "monthly_in_arrears": "monthly in arrears",
    "annual": "yearly in advance",
}


def economy(plan: Plan) -> dict[str, str]:
    growth, curves = plan.economy.payroll_growth, plan.market.describe()
    yearly = f"{percent(plan.economy.investment_return)} a year"
    terms = {"Discount rate": f"{yearly}. The plan has no assets to earn it."}
    if words_for(plan).invested:
        terms = {
            "Investment return": f"{yearly}, which is also the rate at which the actuarial liabilities are discounted."
        }
    terms |= {
        "Inflation": f"{percent(plan.economy.inflation)} a year.",
        "Payroll growth": "None is stated." if growth is None else f"{percent(growth)} a year.",
        **trend_words(plan),
    }
    if not plan.market.measured:
        return terms
    return terms | {
        "Inflation": f"{terms['Inflation']} Market values use the break-even inflation of the two curves instead.",
        "Treasury curve": sentences(curves["treasury"]),
        "TIPS curve": sentences(curves["tips"]),
    }


def methods(method: Method, words: Vocabulary = PENSION) -> dict[str, str]:
    level = "a level percent of pay" if method.entry_age_cost == "level_percent" else "level in dollars"
    mid_year = any(timing == "middle" for _, timing in method.timings)
    months = method.months_to_pay_rise
    return {
        "Cost method": sentences(
            f"the plan funds on the {COST_METHODS[method.cost_method]} method",
            f"each member’s entry age normal cost is {level}, on that member’s own provisions",
        ),
        "Timing of exits": sentences(
            _timings(method.timings),
            mid_year and "a mid-year exit is valued as half at each end of the year",
            method.certain_exit_timing == "middle" and "that holds even in a year in which everyone leaves",
        ),
        "Exit rates": "The rates are probabilities, and add."
        if method.decrement_rates == "probabilities"
        else "The rates are independent of one another, and are turned into probabilities.",
        f"Payment of {'pensions' if words.of_pensions else 'benefits'}": sentences(_PAID[method.payments]),
        "Census pay": f"The pay in the census is that of the {method.salary_year} year."
        if months is None
        else f"The pay in the census is the rate in force, which next rises after {months:g} months.",
        "Age and service": sentences(
            "age is to the nearest birthday",
            "service is as given, with its fraction",
            method.eligibility_service == "nearest"
            and "eligibility is tested on service to the nearest year",
            method.rate_service == "nearest" and "rates are read at service to the nearest year",
            "members who remain at age 80 leave then",
        ),
    }


def rate_tables(assumed: InService) -> dict[str, Tabled]:
    """The rates that are given, by key."""
    given = {key: getattr(assumed, key) for key in RATES}
    given["select_withdrawal"] = assumed.select_withdrawal and assumed.select_withdrawal.rates
    return {key: table for key, table in given.items() if table is not None}


def assumptions(group: Group, method: Method) -> dict[str, str]:
    mortality = group.mortality.describe()
    entries = {label: sentences(mortality[role]) for role, label in ROLES.items()}
    if len(set(entries.values())) == 1:
        entries = {"Mortality": sentences(mortality["retiree"])}
    own = _in_service(group, method)
    entries |= own
    gap = group.husband_older_by
    if group.married_share is not None or gap:
        entries["Marriage"] = sentences(
            group.married_share is not None
            and f"{rate(group.married_share, 'shares')} of members are married",
            _age_gap(gap),
        )
    for tier in group.tiers:
        other = _in_service(group.in_tier(tier), method)
        changes = {
            label: other.get(label, "None.") for label in own | other if other.get(label) != own.get(label)
        }
        if changes:
            entries[f"In {'' if 'tier' in tier.lower() else 'the tier '}{name(tier)}"] = " ".join(
                f"{label}: {in_a_sentence(words)}" for label, words in changes.items()
            )
    return entries


def _age_gap(gap: int | Formula) -> str:
    if isinstance(gap, Formula):
        return f"a husband is {years(gap)} older than his wife, by the member’s sex"
    if not gap:
        return "spouses are of the same age"
    return f"a husband is {years(abs(gap))} {'older' if gap > 0 else 'younger'} than his wife"


def _timings(timings: Timings) -> str:
    by_timing: dict[str, list[str]] = {}
    for decrement, timing in timings:
        by_timing.setdefault(timing, []).append(decrement)
    return "; ".join(f"{listed(names)} {_WHEN[timing]}" for timing, names in by_timing.items())


def _in_service(assumed: InService, method: Method) -> dict[str, str]:
    tables = rate_tables(assumed)

    def yearly(key: str) -> str:
        table = tables.get(key)
        if table is None:
            return ""
        return rate(table) if isinstance(table, RateTable) and table.axes else f"{rate(table)} a year"

    def on_duty(key: str, noun: str) -> str:
        return f"{rate(tables[key], 'shares')} of {noun} are in the line of duty" if key in tables else ""

    select, refund = assumed.select_withdrawal, assumed.refund_election
    withdrawal = yearly("withdrawal") or "none"
    if select:
        withdrawal = f"{yearly('select_withdrawal')} in the first {years(select.years)}, then {withdrawal}"
    if refund == "better":
        refunds = "vested leavers take the refund or the deferred pension, whichever is worth more"
    else:
        refunds = f"{rate(refund, 'shares') if refund else 'none'} of the vested who leave take a refund"
    bump, timing = tables.get("first_eligibility_bump"), assumed.decrement_timing
    entries = {
        "Pay increases": sentences(clauses(yearly("salary_increase"), "inflation included"))
        if assumed.salary_increase
        else "",
        "Retirement": sentences(
            yearly("retirement") and f"{yearly('retirement')}, once eligible",
            assumed.early_retirement and f"for early retirement, {yearly('early_retirement')}",
            bump and f"in the first year of normal eligibility, add {rate(bump)}",
        ),
        "DROP entry": sentences(yearly("drop_entry")),
        "Withdrawal": sentences(
            withdrawal,
            assumed.withdrawal_until == "normal_retirement"
            and "the rates go on, beside those of early retirement, until normal retirement is reached",
            assumed.withdrawal_until == "always" and "the rates go on beside those of retirement",
        ),
        "Deferred pensions": sentences(
            assumed.deferred_start_age is not None
            and f"those of future leavers start as soon from age {assumed.deferred_start_age} as the tier "
            "allows, reduced if early, and no later than the unreduced age; those in the census start at the "
            "age that it gives, or else at the unreduced age",
            assumed.leavers_start_at is not None
            and f"those of future leavers start at age {number(assumed.leavers_start_at)}, reduced if early",
        ),
        "Refunds": sentences(
            refunds,
            assumed.at_least_refund
            and f"on {listed(assumed.at_least_refund, 'or')}, the refund is valued if it is worth more",
        ),
        "Timing of exits": sentences(timing and _timings(method.timings.changed_by(timing))),
        "Disability": sentences(
            yearly("disability") or "none",
            assumed.disability_until != "always"
            and f"the rates stop at {assumed.disability_until.replace('_', ' ')} eligibility",
            on_duty("duty_disability_share", "disabilities"),
        ),
        "Deaths in service": sentences(on_duty("duty_death_share", "deaths")),
        "Forms of payment": sentences(
            _elections("retirees", assumed.elections),
            _elections("the disabled", assumed.disability_elections),
            assumed.lump_sum_election
            and f"{rate(assumed.lump_sum_election, 'shares')} of retirees take a cash balance account at once",
        ),
    }
    if cover := participation(assumed):
        entries |= {"Refunds": "", **cover}
    return {label: words for label, words in entries.items() if words}


def _elections(who: str, shares: Elections) -> str:
    choices = [f"{rate(share)} take “{name(form)}”" for form, share in shares.items()]
    return f"of {who}, {listed(choices)}; any others take the normal form" if choices else ""
