"""Policies, scenarios and returns in sentences."""

import math

from valuation.forecast.result import Prospects
from valuation.model.finance.assets import Smoothing
from valuation.model.finance.funding import Amortization
from valuation.model.fiscal_year import year_end
from valuation.model.forecast.policy import ColaRule, CostSharing, Holiday, LumpSum, Policy
from valuation.model.forecast.returns import Scenario
from valuation.model.formulas import phrases
from valuation.model.words import listed, long_date, percent, sentences
from valuation.report.formats import MONEY, PERCENT

FLOWS_NOTE = "Rates and amounts paid are for the year that ends at the valuation shown."


def when(prospects: Prospects, t: float) -> str:
    """A valuation, or the year that ends at it: "2055", or "year 30" for a plan without a date."""
    return f"{'' if prospects.opening.valuation_date else 'year '}{prospects.times[int(t)]}"


def first_year(prospects: Prospects) -> str:
    date = prospects.opening.valuation_date
    return f"the year to {long_date(year_end(date, 1))}" if date else "the coming year"


def year_label(prospects: Prospects, t: float, otherwise: str) -> float | str:
    return float(prospects.times[int(t)]) if math.isfinite(t) else otherwise


def chance(probability: float) -> str:
    return "none" if probability == 0 else "under 0.1%" if probability < 0.0005 else PERCENT(probability)


def describe_policy(policy: Policy) -> str:
    assert policy.smoothing and policy.discount_rate is not None
    sentences = [_contribution(policy), *_limits(policy), *map(_holiday, policy.holidays)]
    if policy.overriding_minimum:
        sentences.append("Contributions are never less than McCaulay’s overriding minimum.")
    if policy.cost_sharing:
        sentences.append(_cost_sharing(policy.cost_sharing))
    sentences += map(_cola, policy.cola)
    if trigger := policy.solvency_trigger:
        part = "what it takes" if trigger.share == 1 else f"{percent(trigger.share)} of what it takes"
        sentences.append(
            f"Below {percent(trigger.below)} funded at market value, the employer pays in {part} to reach "
            f"{percent(trigger.restore_to)}."
        )
    if account := policy.side_account:
        sentences.append(
            f"A side account of {MONEY(account.balance)} is spent over {phrases.years(account.years)}."
        )
    sentences += map(_lump_sum, policy.lump_sums)
    if policy.weights:
        mix = listed([f"{percent(weight)} {name}" for name, weight in policy.weights.items()])
        sentences.append(f"The fund holds {mix}.")
    sentences.append(
        f"Liabilities are at {percent(policy.discount_rate)}, and {_smoothing(policy.smoothing)}."
    )
    return " ".join(sentences)


def describe_scenario(scenario: Scenario) -> str:
    parts = []
    if scenario.path:
        parts.append(f"{'returns' if len(scenario.path) > 1 else 'a return'} of {_run_of(scenario.path)}")
    parts += [f"a return of {percent(shock)} in year {year}" for year, shock in scenario.shocks.items()]
    later = "as assumed" if scenario.rate is None else percent(scenario.rate)
    if scenario.margin:
        later = "the assumed return" if scenario.rate is None else later
        later += f" {'plus' if scenario.margin > 0 else 'less'} {percent(abs(scenario.margin))}"
    parts.append(f"otherwise {later}" if parts else f"each year’s return is {later}")
    if scenario.rate_shift:
        moves = "rise" if scenario.rate_shift > 0 else "fall"
        parts.append(f"interest rates {moves} by {percent(abs(scenario.rate_shift))} and stay there")
    if scenario.inflation:
        parts.append(f"inflation is {_run_of(scenario.inflation)}")
    return sentences("; ".join(parts))


def describe_futures(prospects: Prospects) -> str:
    settings, returns = prospects.settings, prospects.settings.returns
    if returns.file:
        return f"The {prospects.paths:,} scenarios of {returns.file.name} are taken as equally likely."
    if returns.classes:
        sentences = [
            f"Returns are {returns.distribution} for each of {len(returns.classes)} asset classes, "
            f"independent from year to year, with {returns.mean_is} means. The mix is restored each year."
        ]
    elif returns.volatility is not None:
        mean = prospects.opening.investment_return if returns.mean is None else returns.mean
        sentences = [
            f"Returns are {returns.distribution} and independent from year to year, with "
            f"{'a geometric' if returns.mean_is == 'geometric' else 'an arithmetic'} mean of "
            f"{percent(mean)} and a standard deviation of {percent(returns.volatility)}."
        ]
    else:
        scenario = (
            settings.known_scenarios[returns.scenario] if returns.scenario else Scenario(rate=returns.rate)
        )
        sentences = [describe_scenario(scenario)]
    for name, factor in (
        ("Interest rates move", settings.interest_rates),
        ("Inflation moves", settings.inflation),
    ):
        if factor:
            sentences.append(
                f"{name} at random, with a standard deviation of {percent(factor.volatility)} a year; "
                f"{percent(factor.persistence)} of a move remains a year later."
            )
    if settings.simulated:
        sentences.append(f"There are {prospects.paths:,} paths, drawn with seed {settings.seed}.")
    return " ".join(sentences)


def _run_of(rates: tuple[float, ...]) -> str:
    if len(rates) == 1:
        return f"{percent(rates[0])} in the first year"
    if len(set(rates)) == 1:
        return f"{percent(rates[0])} for {len(rates)} years"
    return f"{listed([percent(rate) for rate in rates])} in the first {len(rates)} years"


def _contribution(policy: Policy) -> str:
    assert policy.amortization and policy.expected_return is not None
    part = "" if policy.share == 1 else f"{percent(policy.share)} of "
    if policy.contribution == "determined":
        return (
            f"The employer pays {part}the determined contribution, with {_amortization(policy.amortization)}."
        )
    if policy.contribution == "rollover":
        return (
            f"The employer pays {part}what would keep the unfunded liability level against payroll if the "
            f"fund earned {percent(policy.expected_return)}."
        )
    rates = policy.fixed_rates
    before = f"{_run_of(rates[:-1])}, then " if len(rates) > 1 else ""
    return f"The employer pays {part}{before}{percent(rates[-1])} of payroll."


def _amortization(settings: Amortization) -> str:
    period = {
        "layered": "in layers of",
        "closed": "over a closed period of",
        "open": "over an open period of",
    }
    method = settings.method.replace("_", " ")
    months = settings.months_ahead
    ahead = f", set {'a year' if months == 12 else f'{months} months'} ahead" if months else ""
    if settings.ramp_by_source:
        ahead = f", with payments on a ramp for {listed(list(settings.ramp_by_source))}{ahead}"
    return f"{method} amortization {period[settings.period]} {phrases.years(settings.years)}{ahead}"


def _smoothing(settings: Smoothing) -> str:
    if settings.method == "market":
        return "assets at market value"
    if settings.method == "share_of_gap":
        return f"assets move {percent(settings.share)} of the way to market value each year"
    return f"investment gains and losses are smoothed over {phrases.years(settings.years)}"


def _limits(policy: Policy) -> list[str]:
    floor = "the employer’s normal cost" if isinstance(policy.floor, str) else percent(policy.floor or 0)
    limits = {
        f"is at least {floor}": policy.floor,
        f"is at most {percent(policy.cap or 0)}": policy.cap,
        f"rises by at most {percent(policy.max_increase or 0)} of payroll a year": policy.max_increase,
        f"falls by at most {percent(policy.max_decrease or 0)} of payroll a year": policy.max_decrease,
    }
    stated = [text for text, limit in limits.items() if limit is not None]
    return [f"The rate {listed(stated)}."] if stated else []


def _holiday(holiday: Holiday) -> str:
    pays = f"only {percent(holiday.share)} of its contribution" if holiday.share else "nothing"
    noun = "years" if len(holiday.years) > 1 else "year"
    years = f" in {noun} {listed(list(map(str, holiday.years)))}" if holiday.years else ""
    above = "" if holiday.above is None else f" when the plan is over {percent(holiday.above)} funded"
    return f"The employer pays {pays}{years}{above}."


def _cost_sharing(sharing: CostSharing) -> str:
    what = (
        "the total contribution" if sharing.of == "total" else "the amortization payment on top of their rate"
    )
    limits = []
    if sharing.floor > 0:
        limits.append(f"at least {percent(sharing.floor)}")
    if sharing.cap < 1:
        limits.append(f"at most {percent(sharing.cap)}")
    within = f", and {listed(limits)} of pay in all" if limits else ""
    return f"Members pay {percent(sharing.share)} of {what}{within}."


def _cola(rule: ColaRule) -> str:
    bounds = [
        f"{word} {percent(at)}"
        for word, at in (("at least", rule.above), ("below", rule.below))
        if at is not None
    ]
    changes = []
    if rule.share < 1:
        changes.append(f"is cut to {percent(rule.share)} of its rate" if rule.share else "is suspended")
    if rule.extra > 0:
        changes.append(f"gains {percent(rule.extra)} a year")
    return f"While the funded ratio is {listed(bounds)}, the COLA {listed(changes) or 'is paid in full'}."


def _lump_sum(lump_sum: LumpSum) -> str:
    years = lump_sum.side_account_years
    into = f"a side account, to be spent over {phrases.years(years)}" if years else "the fund"
    return f"In year {lump_sum.year} the employer pays {MONEY(lump_sum.amount)} into {into}."
