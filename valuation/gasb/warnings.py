"""What an auditor would question in a GASB measurement."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta
from itertools import pairwise
from pathlib import Path

from valuation.engine.valuation import Valuation
from valuation.funding.valuation import value_funding
from valuation.gasb.record import (
    MATERIAL_RATE,
    payment_record,
    pays_as_it_goes,
    shows_no_prefunding,
    years_on_record,
)
from valuation.gasb.valuation import rate_if_paid
from valuation.model.finance.assets import rounding
from valuation.model.finance.gasb import Gasb
from valuation.model.finance.prior_gasb import PriorGasb
from valuation.model.fiscal_year import fiscal_year, months_after, year_end, years_apart
from valuation.model.plan import Plan
from valuation.model.warnings import gasb as codes
from valuation.model.warnings.channel import InputWarning
from valuation.model.warnings.keys_with_no_effect import NO_EFFECT
from valuation.model.words import abridged

PLAN_MONTHS, EMPLOYER_MONTHS = 24, 30
_LARGE_SHORTFALL, _SMALL_SUBSIDY = 0.25, 0.02


def gasb_warnings(plan: Plan, valuation: Valuation | None) -> Iterator[InputWarning]:
    if plan.gasb:
        yield from _contributions(plan, plan.gasb, valuation)
        yield from time_limits(plan, plan.gasb)
        yield from _implicit_subsidy(plan, plan.gasb, valuation)
        if (last := plan.last_measured) and last.gasb:
            yield from _untied_years(last.gasb, last.file or plan.origin.file)
            yield from _later_contributions(plan.gasb, last.gasb, plan.origin.file, last.file)


def _contributions(plan: Plan, gasb: Gasb, valuation: Valuation | None) -> Iterator[InputWarning]:
    file = plan.origin.file
    if pays_as_it_goes(plan):
        if gasb.trust and gasb.pay_as_you_go is None:
            assets = gasb.measured(plan.valuation_date, plan.assets).assets
            fault = (
                f"No funding policy is stated, the assets are ${assets:,.0f}, and nothing on record was paid "
                "ahead, so GASB's depletion test counts on no employer contributions."
            )
            yield codes.NO_FUNDING_POLICY.at(file, "funding", fault)
        for key in sorted(
            {"share_paid", *(() if gasb.trust else ["investment_return"])} & gasb.model_fields_set
        ):
            yield NO_EFFECT.at(
                file, f"gasb.{key}", "It has no effect on a plan that pays as it goes.", "Remove it."
            )
        return
    record = payment_record(plan, years_on_record(plan))
    if record and record.falls_short_of(gasb.share_paid):
        fault = (
            f"In the last {'year' if record.years == 1 else f'{record.years} years'} on record employers paid "
            f"${record.paid:,.0f}, which is {record.share:.0%} of the "
            f"{'statutory' if record.statutory else 'determined'} ${record.asked:,.0f}. The discount rate "
            f"counts on {gasb.share_paid:.0%}."
        )
        lower = valuation and _lower_rate(valuation, gasb.share_paid, record.share)
        fault += f" At that share it would be {lower:.2%}." if lower else ""
        # A determined contribution makes up for a small shortfall in later years. A statutory one does not.
        if lower or record.statutory or record.share < gasb.share_paid - _LARGE_SHORTFALL:
            yield codes.CONTRIBUTIONS_NOT_PAID.at(file, "gasb.share_paid", fault)
    elif not record and gasb.share_paid and years_on_record(plan) and shows_no_prefunding(plan):
        fault = "Employers have paid no more than the benefits, but the discount rate counts on the funding policy."
        yield codes.CONTRIBUTIONS_NOT_PAID.at(file, "gasb.share_paid", fault)


def _implicit_subsidy(plan: Plan, gasb: Gasb, valuation: Valuation | None) -> Iterator[InputWarning]:
    now = gasb.measured(plan.valuation_date, plan.assets)
    if not (valuation and now.year and now.year.implicit_subsidy is None and plan.kind == "retiree_health"):
        return
    first = valuation.cash_flows.iloc[0]
    if abs(first["implicit_subsidy"]) > _SMALL_SUBSIDY * abs(first["projected"]):
        fault = (
            f"The payments of ${now.year.benefit_payments:,.0f} do not say how much of them was the implicit subsidy. "
            f"The valuation expects ${first['implicit_subsidy']:,.0f} of it in the year after its date."
        )
        yield codes.IMPLICIT_SUBSIDY_UNSTATED.at(plan.origin.file, f"{now.key}.implicit_subsidy", fault)


def _lower_rate(valuation: Valuation, counted_on: float, paid: float) -> float | None:
    funding = value_funding(valuation)
    rate, lower = (rate_if_paid(valuation, funding, share) for share in (counted_on, paid))
    return lower if lower < rate - MATERIAL_RATE else None


def time_limits(plan: Plan, gasb: Gasb) -> Iterator[InputWarning]:
    """The measurement date is taken for the plan's year end. GASB 67 ¶37; GASB 68 ¶20 and ¶22."""
    file, valued = plan.origin.file, plan.valuation_date
    measured = year_end(gasb.measured(valued, plan.assets).date)
    latest = months_after(valued, EMPLOYER_MONTHS) + timedelta(days=1)
    limit = f"A valuation at {valued} serves employers' years that end by {latest}"
    if gasb.trust and measured > (last := months_after(valued, PLAN_MONTHS)):
        fault = (
            f"A valuation at {valued} serves the plan's own statements for {PLAN_MONTHS} months, to {last}, and "
            f"this measurement is at {measured}."
        )
        yield codes.VALUATION_TOO_OLD.at(file, "gasb.measurement.date", fault)

    ends: dict[date, list[str]] = defaultdict(list)
    for employer in gasb.employers.rows if gasb.employers else ():
        if employer.year_end:
            ends[employer.year_end].append(employer.name)
    dates = [(day, "gasb.employers", f"That of {abridged(names, 3)}") for day, names in ends.items()]
    if gasb.employer_year_end:
        dates.append((gasb.employer_year_end, "gasb.employer_year_end", "This one"))
    for day, key, whose in dates:
        if year_end(day) > latest:
            yield codes.VALUATION_TOO_OLD.at(file, key, f"{limit}. {whose} ends on {day}.")
        if year_end(day) > year_end(measured, 1):
            fault = f"A measurement at {measured} serves years that end by {year_end(measured, 1)}."
            yield codes.MEASUREMENT_TOO_OLD.at(file, key, f"{fault} {whose} ends on {day}.")
    if not dates and gasb.paid_after_measurement and months_after(measured, 1) > latest:
        fault = (
            f"{limit}. Contributions after the measurement date of {measured} show that theirs ends later."
        )
        cure = f"{codes.VALUATION_TOO_OLD.cure} Give the date as gasb.employer_year_end."
        yield codes.VALUATION_TOO_OLD.at(file, "gasb.contributions_after_measurement", fault, cure)


def _later_contributions(now: Gasb, last: PriorGasb, file: Path, last_file: object) -> Iterator[InputWarning]:
    def unstated(year: Gasb | PriorGasb) -> bool:
        return year.contributions_after_measurement is None and not year.paid_after_measurement

    key, code = "gasb.contributions_after_measurement", codes.LATER_CONTRIBUTIONS_UNSTATED
    if now.paid_after_measurement and unstated(last):
        fault = (
            f"This year has ${now.paid_after_measurement:,.0f} paid after the measurement date, and last year gives "
            "no amount. The journal entry reverses no deferred outflow, and counts last year's payments as this year's."
        )
        yield code.at(last_file or file, key if last_file not in (None, file) else f"prior.{key}", fault)
    if last.paid_after_measurement and unstated(now):
        fault = (
            f"Last year had ${last.paid_after_measurement:,.0f} paid after the measurement date, and this year gives "
            "no amount. The journal entry reverses that deferred outflow, and sets up no new one."
        )
        yield code.at(file, key, fault)


def _untied_years(last: PriorGasb, file: object) -> Iterator[InputWarning]:
    for before, year in pairwise(last.years):
        if years_apart(before.measurement_date, year.measurement_date) != 1:
            continue
        for name, opening, change, closing in (
            ("liability", before.tpl, year.change_in_tpl, year.tpl),
            (
                "net position",
                before.fiduciary_net_position,
                year.change_in_assets,
                year.fiduciary_net_position,
            ),
        ):
            # Reports print thousands, or more.
            if change is not None and abs(opening + change - closing) > max(rounding(8), 1e-4 * abs(closing)):
                fault = (
                    f"The changes of {fiscal_year(year.measurement_date)} take the {name} from {opening:,.0f} to "
                    f"{opening + change:,.0f}, but it is given as {closing:,.0f}."
                )
                yield codes.SCHEDULE_DOES_NOT_TIE.at(file, "gasb.history", fault)
