"""The notes to GASB's ten-year schedules. Each year's words go into next_year.toml, for the nine after it."""

from collections.abc import Set
from datetime import date

from valuation.funding.valuation import FundingValuation
from valuation.funding.years_changes import Change
from valuation.gasb.valuation import GasbValuation
from valuation.model.finance.assets import Assets
from valuation.model.finance.prior_gasb import GasbYear
from valuation.model.finance.prior_year import FundingYear, PriorYear
from valuation.model.fiscal_year import anniversary, fiscal_year
from valuation.model.formulas.phrases import years
from valuation.model.plan import Plan
from valuation.model.words import clauses, long_date, percent, sentences
from valuation.report.formats import DOLLARS, RATE
from valuation.report.wording.assumptions import COST_METHODS
from valuation.report.wording.gasb_notes import gap, shared_assumptions


def with_notes(
    figures: PriorYear, plan: Plan, funding: FundingValuation | None, gasb: GasbValuation | None
) -> PriorYear:
    """This year's figures, with the words that later years cannot work out again."""
    if not (gasb and figures.gasb):
        return figures
    worded = figures.gasb.model_copy(update=_this_years_changes(gasb))
    methods = _methods_today(plan, funding) if funding and funding.determination else None
    return figures.model_copy(update={"gasb": worded, "methods": methods})


def changes_by_year(gasb: GasbValuation) -> dict[str, str]:
    """The latest first. Years in which nothing changed are named together."""
    history = [*gasb.history[:-1], gasb.today.model_copy(update=_this_years_changes(gasb))]
    entries, quiet = {}, []
    for before, year in zip([None, *history], history, strict=False):
        label = str(fiscal_year(year.measurement_date))
        if text := _changes_of(year, before):
            entries[label] = text
        elif year.service_cost is not None:
            quiet.append(label)
    entries = dict(reversed(entries.items()))
    if quiet:
        entries[", ".join(quiet)] = "There was no change of benefit terms or of assumptions."
    return entries


def _changes_of(year: GasbYear, before: GasbYear | None) -> str:
    assumed = year.assumption_changes
    if assumed is None and before and (moved := _new_rate(before.discount_rate, year.discount_rate)):
        assumed = f"{moved} {gap('any other change')}"
    parts = []
    for title, text, amount in (
        ("Changes of benefit terms", year.benefit_changes, year.provisions or 0.0),
        ("Changes of assumptions", assumed, year.assumptions or 0.0),
    ):
        if abs(amount) >= 1:
            effect = f"{'raised' if amount > 0 else 'lowered'} the liability by {DOLLARS(abs(amount))}"
            parts.append(f"{title} {effect}. {text or gap('what they were')}")
        elif text:
            parts.append(f"{title}: {text}")
    return " ".join(parts)


def _new_rate(before: float | None, after: float | None) -> str:
    if before is None or after is None or before == after:
        return ""
    if RATE(before) == RATE(after):
        return "The discount rate moved by less than 0.01 point."
    return f"The discount rate went from {RATE(before)} to {RATE(after)}."


def _this_years_changes(gasb: GasbValuation) -> dict[str, str]:
    if not (year := gasb.year):
        return {}
    # A change in how the plan is funded is no change to this liability.
    changes = [each for each in year.changes.listed if each.moves_liability]
    benefits = [each.sentence for each in changes if each.key_class == "benefit"]
    assumed = [each.sentence for each in changes if each.key_class != "benefit" and not _funding_alone(each)]
    before, after = year.expected_return, gasb.depletion.expected_return
    if gasb.words.trust and before != after:
        assumed.insert(0, f"The long-term expected return went from {RATE(before)} to {RATE(after)}.")
    assumed.insert(0, _new_rate(year.last.discount_rate, gasb.today.discount_rate))
    if (stated := gasb.settings.stated_changes) and stated.assumptions:
        assumed.append(gap("the other changes of assumptions"))
    return {"benefit_changes": " ".join(benefits), "assumption_changes": clauses(*assumed, joiner=" ")}


def _funding_alone(change: Change) -> bool:
    keys = {each.key for each in change.differences}
    return bool(keys) and keys <= {"economy.investment_return", "method.cost_method", "method.entry_age_cost"}


def contribution_basis(plan: Plan, funding: FundingValuation | None, gasb: GasbValuation) -> dict[str, str]:
    """Behind the measurement year's determined contribution, which an earlier valuation usually set."""
    setter = gasb.contribution_set_by
    unknown = gap(
        "the valuation that set it, with its cost method, amortization, asset method and assumptions"
    )
    if setter is None or setter.determined_contribution != gasb.today.determined_contribution:
        return {"Basis": unknown}
    if funding and setter is funding.today:
        return _methods_today(plan, funding)
    if setter.methods:
        return dict(setter.methods)
    prior = plan.prior
    if prior and prior.plan and prior.valuation_date == _valued_on(setter):
        period = prior.amortization.period if prior.amortization else None
        methods = {base.method for base in prior.bases if base.method}
        return _methods(prior.plan, _amortization(methods, period, prior.years_left))
    entries = {"Valuation date": f"{long_date(_valued_on(setter))}."}
    if setter.investment_return is not None:
        entries["Investment return"] = f"{percent(setter.investment_return)} a year."
    return entries | {
        "Methods": gap("that valuation’s cost method, amortization, asset method and other assumptions")
    }


def _valued_on(year: FundingYear) -> date:
    return anniversary(year.valuation_date, -1) if year.rolled_forward else year.valuation_date


def funding_methods(plan: Plan, funding: FundingValuation | None) -> dict[str, str]:
    """For the chapter of methods and assumptions."""
    if not (funding and funding.determination and plan.assets):
        return {}
    methods, settings = _methods_today(plan, funding), funding.determination.settings
    expenses = clauses(
        settings.expenses and DOLLARS(settings.expenses),
        settings.expense_rate and f"{percent(settings.expense_rate)} of payroll",
        joiner=" plus ",
    )
    stated = plan.assets.actuarial_value is not None
    return {
        "Asset valuation": "The actuarial value was supplied." if stated else methods["Asset valuation"],
        "Amortization": "By each cost group’s own policy." if funding.groups else methods["Amortization"],
        "Administrative expenses": f"{expenses} a year, added to the contribution."
        if expenses
        else "None is added to the contribution.",
    }


def _methods_today(plan: Plan, funding: FundingValuation) -> dict[str, str]:
    assert funding.determination
    bases, settings = funding.determination.bases, funding.determination.settings
    if settings.schedule:
        return _methods(plan, f"By a schedule of appropriations that ends in {settings.schedule.end_year}.")
    policy = settings.amortization
    return _methods(plan, _amortization({policy.method}, policy.period, int(bases.years.max(initial=0))))


def _amortization(methods: Set[str], period: str | None, left: int | None) -> str:
    how = {"level_percent": "as a level share of payroll", "level_dollar": "in level dollars"}
    periods = {
        "layered": "in layers, each over a closed period",
        "closed": "over a closed period",
        "open": "over an open period",
    }
    if not left:
        return "Nothing was being amortized."
    paid = clauses(" or ".join(how[each] for each in sorted(methods)), periods.get(period or ""))
    return sentences(
        paid, f"{'the longest had' if period == 'layered' else 'there were'} {years(left)} to run"
    )


def _methods(plan: Plan, amortization: str) -> dict[str, str]:
    growth = plan.economy.payroll_growth
    return {
        "Valuation date": f"{long_date(plan.valuation_date)}.",
        "Cost method": sentences(COST_METHODS[plan.method.cost_method]),
        "Amortization": amortization,
        "Asset valuation": _asset_method(plan.assets),
        "Investment return": f"{percent(plan.economy.investment_return)} a year.",
        **({} if growth is None else {"Payroll growth": f"{percent(growth)} a year."}),
        **shared_assumptions(plan),
    }


def _asset_method(assets: Assets | None) -> str:
    smoothing = assets.smoothing if assets else None
    if assets and assets.actuarial_value is not None:
        return gap("how the actuarial value was arrived at")
    if smoothing is None or smoothing.method == "market":
        return "Market value."
    how = f"with gains and losses smoothed over {years(smoothing.years)}"
    if smoothing.method == "share_of_gap":
        how = f"approached by {percent(smoothing.share)} of the gap each year"
    corridor = smoothing.corridor and "within {} to {} of it".format(*map(percent, smoothing.corridor))
    return sentences(clauses("market value", how, corridor))
