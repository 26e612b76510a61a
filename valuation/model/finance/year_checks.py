"""Whether a plan's assets, funding policy, GASB settings and prior year fit together."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from valuation.model.dates import years_until
from valuation.model.finance.assets import Assets, AssetYear, rounding
from valuation.model.finance.funding import SPREAD_GAIN_METHODS, CostMethod, Funding
from valuation.model.finance.gasb import Employers, Gasb, Measurement, check_paid_after, plainly_spaced
from valuation.model.finance.prior_year import PriorYear
from valuation.model.fiscal_year import anniversary, months_after, year_end, years_apart
from valuation.model.problems import Problems
from valuation.model.section import refuse

LONGEST_ROLL_FORWARD = 30
"""Months."""
_NO_FLOWS = (
    "Carrying on from last year needs the year's cash flows.",
    "Add [assets.year]: the opening value, contributions, income and payments.",
)


@dataclass(frozen=True)
class Finances:
    """The parts of a plan that have to fit together."""

    name: str
    valuation_date: date
    cost_method: CostMethod
    payroll_growth: float | None
    assets: Assets | None
    funding: Funding | None
    gasb: Gasb | None
    prior: PriorYear | None
    prior_measurement: PriorYear | None


def check_year(plan: Finances, other_names: Iterable[str] = ()) -> None:
    """`other_names` are those that the plan had before an amendment or an override renamed it."""
    problems = Problems()
    for key, prior in (("prior", plan.prior), ("prior_measurement", plan.prior_measurement)):
        if prior and prior.name not in (None, *map(plainly_spaced, (plan.name, *other_names))):
            cure = "Name this plan's own file. If the plan was renamed, change `name` in a copy of that file."
            raise refuse(f'This is from "{prior.name}", not from "{plan.name}".', cure, key)
    if plan.prior and years_apart(plan.prior.valuation_date, plan.valuation_date) not in (1, 2):
        last = plan.prior.valuation_date
        fault = f"This is from the valuation at {last}, which leads to one at {anniversary(last)} "
        fault += f"or {anniversary(last, 2)}, not at {plan.valuation_date}."
        cure = "Name the valuation of one year before, or of two."
        if years_apart(last, plan.valuation_date) == 0:
            cure += " To roll this one forward for GASB, name that file as `prior_measurement`."
        raise refuse(fault, cure, "prior")
    _check_sections(plan, problems)
    _check_stated_changes(plan, problems)
    if plan.assets and plan.assets.year:
        _check_flows(plan.assets.year, plan.valuation_date, "assets.year", problems)
    if plan.assets and plan.assets.year_before:
        _check_flows(
            plan.assets.year_before, anniversary(plan.valuation_date, -1), "assets.year_before", problems
        )
    if plan.prior:
        _check_prior(plan, plan.prior, problems)
    if plan.gasb:
        _check_gasb(plan, plan.gasb, problems)
    problems.refuse_if_any()


def _check_sections(plan: Finances, problems: Problems) -> None:
    method = plan.cost_method
    trust = plan.gasb and plan.gasb.trust
    if not plan.assets and (plan.funding or trust or method in SPREAD_GAIN_METHODS):
        user = "[funding]" if plan.funding else "[gasb]" if trust else f"The {method} method"
        cure = "Add [assets] with market_value." + " With no trust, set gasb.trust = false." * (
            user == "[gasb]"
        )
        problems.add("", "assets", f"{user} needs the plan's assets.", cure)
    if plan.prior_measurement and not (plan.gasb and plan.prior_measurement.gasb):
        fault = "That run has no GASB figures." if plan.gasb else "There is no [gasb] section to use it."
        problems.add("", "prior_measurement", fault, "Remove it, or give both years a [gasb] section.")
    funded = plan.gasb and (
        plan.gasb.pay_as_you_go is False
        or (plan.gasb.pay_as_you_go is None and plan.assets and plan.assets.market_value)
    )
    if trust and funded and not plan.funding:
        cure = (
            "Add [funding]; an empty one takes the defaults. With no policy, set gasb.pay_as_you_go = true."
        )
        problems.add("", "funding", "GASB's depletion test needs to know what will be contributed.", cure)
    if plan.funding and plan.payroll_growth is None:
        policy = plan.funding.amortization
        level_percent = policy.method == "level_percent" and policy.growth is None
        if (
            level_percent
            or policy.months_ahead
            or plan.funding.schedule
            or plan.funding.statutory_employer_rate is not None
            or trust
        ):
            fault = "The contributions depend on how total payroll grows."
            problems.add("", "economy.payroll_growth", fault, "Add it, such as 0.03.")


def _check_stated_changes(plan: Finances, problems: Problems) -> None:
    sections = {"funding": plan.funding, "gasb": plan.gasb}
    stated = [name for name, section in sections.items() if section and section.stated_changes]
    for name in stated:
        if not plan.prior:
            problems.add("", f"{name}.stated_changes", "There is no prior year to change from.", "Remove it.")
        elif plan.prior.valued:
            fault = "This is measured from last year's plan file."
            problems.add("", f"{name}.stated_changes", fault, "Remove it.")
        elif plan.gasb and plan.prior.gasb and len(stated) == 1:
            (other,) = sections.keys() - {name}
            problems.add(
                "",
                f"{other}.stated_changes",
                f"[{name}] states changes, which would count as experience here.",
                "State them here too: under [funding] by the funding method, under [gasb] by entry age normal.",
            )


def _check_flows(year: AssetYear, end: date, key: str, problems: Problems) -> None:
    for flow in year.dated_flows:
        if not -1 <= years_until(flow.date, end, end=True) <= 0:
            fault = f"{flow.date} is not in the year that ends on {end}."
            problems.add("", f"{key}.dated_flows", fault, "Correct the date.")


def _check_prior(plan: Finances, prior: PriorYear, problems: Problems) -> None:
    assets = plan.assets
    if not assets:
        return
    _check_years_since(plan, assets, prior, problems)
    if not (assets.smoothing or plan.funding):
        return
    if not assets.year:
        problems.add("", "assets.year", *_NO_FLOWS)
    if prior.market_value_of_assets is None:
        fault = "Last year's market_value_of_assets is missing."
        problems.add("", "prior", fault, "Add it, or remove `prior` to start afresh.")
    elif assets.smoothing and assets.smoothing.method in ("layers", "offsetting"):
        deferred = sum(layer.amount for layer in prior.deferred_gains)
        market, actuarial = prior.market_value_of_assets, prior.assets_for_funding or 0.0
        low, high = prior.corridor or assets.smoothing.corridor or (0.0, float("inf"))
        held = min(max(market - deferred, low * market), high * market) if market else -deferred
        gap = min(abs(value - actuarial) for value in (market - deferred, held))
        if gap > rounding(len(prior.deferred_gains) + 2):
            problems.add(
                "",
                "prior",
                f"Last year's deferred gains sum to {deferred:,.0f}, but its market value of {market:,.0f} "
                f"less its actuarial value of {actuarial:,.0f} is {market - actuarial:,.0f}.",
                "List each year's unrecognized gain or loss under deferred_gains, and any other corridor.",
            )
    method = plan.cost_method
    spreading = method in SPREAD_GAIN_METHODS and prior.cost_method in (None, method)
    if plan.funding and spreading and prior.bases and not prior.frozen:
        cure = "Add [prior.frozen] with last year's unfunded_liability and normal_cost."
        problems.add("", "prior", f"The {method} method carries on from its own figures.", cure)


def _check_years_since(plan: Finances, assets: Assets, prior: PriorYear, problems: Problems) -> None:
    """Each year since the last valuation has its statement, and the first opens where that one closed."""
    last, day = prior.market_value_of_assets, prior.valuation_date
    biennial = years_apart(day, plan.valuation_date) == 2
    first, key = (assets.year_before, "assets.year_before") if biennial else (assets.year, "assets.year")
    if first:
        _check_opening(first.opening_market_value, last, day, key, problems)
    elif biennial and assets.year:
        fault = (
            f"The last valuation was at {day}{'' if last is None else f', with assets of {last:,.0f}'}, but "
            f"[assets.year] opens a year later, at {assets.year.opening_market_value:,.0f}."
        )
        cure = f"Add the year to {year_end(day, 1)} here, with the keys of [assets.year]. "
        cure += "If that year had a valuation, name it as `prior`."
        problems.add("", key, fault, cure)
    if assets.year_before and not biennial:
        fault = f"The last valuation was at {day}, so only one year has passed."
        problems.add("", "assets.year_before", fault, "Remove it.")


def _check_opening(opening: float, last: float | None, day: date, key: str, problems: Problems) -> None:
    if last is not None and abs(opening - last) > rounding(2):
        problems.add(
            "",
            f"{key}.opening_market_value",
            f"The year opens at {opening:,.0f}, but last year closed at {last:,.0f} on {day}.",
            f"Open at last year's figure, and give a restatement of {opening - last:,.0f} under `other`.",
        )


def _check_gasb(plan: Finances, gasb: Gasb, problems: Problems) -> None:
    now = gasb.measured(plan.valuation_date, plan.assets)
    day, year, key = now.date, now.year, now.key
    if gasb.measurement:
        _check_measurement(plan, gasb.measurement, gasb.trust, problems)
    prior = plan.prior_measurement or plan.prior
    last = prior and prior.gasb
    if last and (apart := years_apart(last.measurement_date, day)) != 1:
        fault = f"Last year's measurement date was {last.measurement_date}, and this year's is {day}."
        cure = f"Measure at {anniversary(last.measurement_date)}."
        if apart == 2:
            cure = (
                f"GASB measures every year. Roll the last valuation forward to {anniversary(last.measurement_date)} "
                "with [gasb.measurement], and name that run's file here as `prior_measurement`."
            )
        problems.add("", "gasb", fault, cure)
    elif last and not gasb.trust and last.fiduciary_net_position:
        fault = f"Without a trust the year opens at 0, but last year closed at {last.fiduciary_net_position:,.0f}."
        problems.add(
            "", "gasb.trust", fault, "Restate last year without the trust, and carry on from that run."
        )
    elif last and year:
        _check_opening(
            year.opening_market_value, last.fiduciary_net_position, last.measurement_date, key, problems
        )
    elif last:
        cure = f"Add [{key}]: " + (
            "the opening value, contributions, income and payments."
            if gasb.trust
            else "its benefit_payments."
        )
        problems.add("", key, _NO_FLOWS[0], cure)
    if not year and years_until(day, plan.valuation_date, end=True) > 0:
        problems.add("", key, "Rolling the liability forward needs the year's payments.", f"Add [{key}].")
    elif not year and gasb.paid_directly:
        problems.add("", key, "What was paid directly is added to the trust's own flows.", f"Add [{key}].")
    if gasb.net_position:
        with problems.gathering():
            gasb.net_position.check_against(now.assets, "gasb.net_position")
    ends = {"gasb.employer_year_end": gasb.employer_year_end}
    if gasb.employers:
        ends |= {f'gasb.employers, "{each.name}"': each.year_end for each in gasb.employers.rows}
        check_paid_after(gasb.contributions_after_measurement, gasb.employers.rows, "gasb.", problems)
        if year:
            _check_employers(gasb.employers, year, key, problems)
    for place, end in ends.items():
        if end and year_end(end) < year_end(day):
            fault = f"The employer's year ends on {end}, before the measurement date of {day}."
            problems.add("", place, fault, "Give the end of the year that these figures are for.")


def _check_measurement(plan: Finances, own: Measurement, trust: bool, problems: Problems) -> None:
    day = own.date or plan.valuation_date
    if own.year:
        _check_flows(own.year, day, "gasb.measurement.year", problems)
    if (
        not year_end(plan.valuation_date)
        <= year_end(day)
        <= months_after(plan.valuation_date, LONGEST_ROLL_FORWARD)
    ):
        fault = f"{day} is not within the 30 months after the valuation date, {plan.valuation_date}."
        problems.add(
            "", "gasb.measurement.date", fault, "Correct it. To measure at the valuation date, remove it."
        )
    elif trust and own.market_value is None and years_apart(plan.valuation_date, day) != 0:
        problems.add("", "gasb.measurement.market_value", f"The assets at {day} are missing.", "Add them.")


def _check_employers(employers: Employers, year: AssetYear, key: str, problems: Problems) -> None:
    within, others = rounding(len(employers.rows) + 1), employers.paid_by_nonemployers
    paid = sum(each.contributions for each in employers.rows) - others
    if abs(paid - year.employer_contributions) > within:
        fault = f"They paid {paid:,.0f} in all, but [{key}] shows {year.employer_contributions:,.0f}."
        cure = "List every employer, and mark a government that pays on their behalf as nonemployer."
        problems.add("", "gasb.employers", fault, cure)
    if others > year.nonemployer_contributions + within:
        fault = f"Nonemployers paid {others:,.0f}, but [{key}] shows {year.nonemployer_contributions:,.0f}."
        problems.add(
            "", "gasb.employers", fault, "Give what they paid under nonemployer_contributions there."
        )
