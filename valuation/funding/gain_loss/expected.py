"""Last year's records as they would stand today, had pay and pensions risen as assumed, and their values."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from valuation.engine.basis import Floats
from valuation.engine.by_member import by_member, salary_increase
from valuation.engine.loops.annuities import LAST_AGE
from valuation.engine.projection import Projection, project
from valuation.engine.valuation import assumed_basis
from valuation.engine.year_ahead.exits import Exits
from valuation.engine.year_ahead.payments import PensionYear
from valuation.funding.gain_loss.liability import accruals_of, liabilities
from valuation.funding.gain_loss.matching import NEGLIGIBLE, Matching
from valuation.model.arrays import Mask
from valuation.model.dates import calendar_year
from valuation.model.members.census import (
    COVER_COLUMNS,
    NUMBER_COLUMNS,
    OWN,
    PAY_HISTORY_COLUMNS,
    PENSIONERS,
    PENSIONERS_AND_DROP,
    SEXES,
    STATUSES,
    Census,
)
from valuation.model.members.mapping import Thresholds
from valuation.model.plan import Plan
from valuation.model.provisions.forms import Form
from valuation.model.provisions.increases import by_year
from valuation.model.provisions.tier import Tier

LARGEST_COLA = Thresholds().pension_change
"""A pension that is further than this from the one expected was corrected, not increased."""

Columns = dict[str, Any]


@dataclass(frozen=True, eq=False)
class Expected:
    """Liabilities today on last year's terms, for a weight of 1. NaN where there is no such record."""

    staying: Floats
    """By last year's record: an active who is still in service."""
    as_assumed: Floats
    """By this year's record: last year's, with the deaths that happened and all else as assumed."""
    with_amounts: Floats
    """The same with the pay or the pension that this year's census has."""
    drop_balance: Floats
    """By last year's record: the DROP account, a year on."""
    choosing_form: Mask
    """By last year's record: a deferred pension that was due, in a form that was only assumed."""


def value_expected(
    opening: Projection, closing: Plan, matching: Matching, exits: Exits, pensions: PensionYear
) -> Expected:
    """`closing` is today's plan on last year's terms. All the records are valued in one pass."""
    last, origin = opening.plan, matching.origin
    aged = _a_year_on(opening, closing, pensions) | _newly_read(matching)
    stays = matching.was("active") & matching.this.has_status("active")
    may_stay = last.census.has_status("active") & (
        (exits.chance.sum(axis=0) < 1 - NEGLIGIBLE) | (matching.summed(matching.heads, stays) > 0)
    )
    followed = {name: values[origin] for name, values in aged.items()}
    known = (
        _follow_lives(followed, matching, pensions)
        & (last.census.ages(last.valuation_date) < LAST_AGE)[origin]
    )
    actual = dict(followed)
    take_benefits = _take_pensions if last.kind == "pension" else _take_cover
    differs = _take_pay(actual, matching.this, stays, closing) | take_benefits(actual, matching, known)

    parts = [(aged, may_stay), (followed, known), (actual, differs)]
    # Pensions are read from the records as they were last year, so that a new reading counts as data.
    tiers = {
        name: closing.tiers.get(name, tier).model_copy(update={"inactive_pension": tier.inactive_pension})
        for name, tier in last.tiers.items()
    }
    plan = closing.model_copy(
        update={"groups": last.groups | closing.groups, "tiers": last.tiers | closing.tiers | tiers}
    )
    values = [np.full(len(rows), np.nan) for _, rows in parts]
    if any(rows.any() for _, rows in parts):
        plan = plan.model_copy(update={"census": _census(parts, last.census)})
        valued = project(
            plan, assumed_basis(plan), accruals_of(plan)[:1], entry_age=len(accruals_of(plan)) == 1
        )
        ends = np.cumsum([rows.sum() for _, rows in parts])
        for (_, rows), into, these in zip(
            parts, values, np.split(liabilities(valued), ends[:-1]), strict=True
        ):
            into[rows] = these
    as_assumed = np.where(stays, values[0][origin], values[1])
    with_amounts = np.where(differs, values[2], as_assumed)
    choosing = (aged["status"] == STATUSES.index("deferred")) & (pensions.years_to_start == 0)
    return Expected(values[0], as_assumed, with_amounts, aged["drop_balance"], choosing)


def _newly_read(matching: Matching) -> Columns:
    """By last year's record: the columns that only this year's formulas read. One who is gone has the median."""
    columns = {}
    for name in matching.this.own.keys() - matching.last.own.keys() - {"hire_date"}:
        today = matching.this.own[name]
        values = np.full(len(matching.last), pd.Series(today).median())
        values[matching.origin[matching.matched]] = today[matching.matched]
        columns[OWN + name] = values
    return columns


def _a_year_on(opening: Projection, closing: Plan, pensions: PensionYear) -> Columns:
    plan, census = opening.plan, opening.plan.census

    def by_tier(term: Callable[[Tier], float]) -> Floats:
        names = census.records["tier"].cat.categories
        return np.array([term(plan.tiers[name]) for name in names], float)[census.codes("tier")]

    was = {name: census.numbers(name) for name in (*NUMBER_COLUMNS, *PAY_HISTORY_COLUMNS)}
    was |= {name: census.numbers(name) for name in census.records if name.startswith(OWN)}
    active, paying = census.has_status("active"), pensions.years_to_start == 0
    pay, pay_counted = was["salary"], opening.pay / was["weight"]
    last_increase, increase = (
        by_member(plan, salary_increase, "active", years_on=years) for years in (-1, 0)
    )
    pay = pay * (1 + plan.method.salary_lag * np.nan_to_num(last_increase))
    increase, year = np.nan_to_num(increase), calendar_year(plan.valuation_date)

    def credited(account: str) -> Floats:
        accounts = by_member(plan, lambda promise: next(iter(promise.scope(account).args), 0.0), "active")
        return np.nan_to_num(accounts) * pay_counted

    def of_drop(key: str) -> Floats:
        return by_member(plan, lambda promise: promise.scope.read(getattr(promise.tier.drop, key)), "drop")

    interest = by_tier(lambda tier: by_year(tier.credited_interest, year)) * ~census.has_status("refund_due")
    account_interest = by_tier(
        lambda tier: by_year(tier.cash_balance.interest_credit if tier.cash_balance else 0, year)
    )
    drop_interest, saved = (
        of_drop("interest"),
        (was["benefit"] + np.nan_to_num(was["supplement"])) * of_drop("share"),
    )
    ended = paying & (was["payment_years"] > 0) & (was["payment_years"] < 1.5)
    # Cover that was due stays as it was valued, since nobody had yet chosen it.
    is_pension = plan.kind == "pension"
    leaves_drop = census.has_status("drop") & (pensions.drop_years <= 1) & is_pension
    # A deferred pension that was due has started, but one whose form was only assumed stays as it was valued.
    groups = census.records["group"].cat.categories
    elects = np.array([bool(plan.groups[name].elections) for name in groups])[census.codes("group")]
    elects |= by_tier(lambda tier: tier.normal_form != Form()) > 0
    started = census.has_status("deferred") & paying & ~elects & is_pension
    has_history = any(name in census.records for name in PAY_HISTORY_COLUMNS)
    history = zip(PAY_HISTORY_COLUMNS, (pay, *(was[name] for name in PAY_HISTORY_COLUMNS)), strict=False)
    return {
        **was,
        **{name: census.codes(name) for name in ("sex", "beneficiary_sex", "group", "tier")},
        **{name: _cover(census, name) for name in COVER_COLUMNS if not is_pension},
        **{
            name: census.dates(name)
            for name in (
                "birth_date",
                "beneficiary_birth_date",
                "hire_date",
                "retirement_date",
                "drop_end_date",
            )
        },
        # Without pay history, the valuation works back from today's pay.
        **{name: np.where(has_history, values, np.nan) for name, values in history},
        "status": np.where(leaves_drop | started, STATUSES.index("retired"), census.codes("status")),
        "service": was["service"] + active,
        "salary": pay * (1 + increase) / (1 + closing.method.salary_lag * increase),
        "contribution_balance": (was["contribution_balance"] + credited("balance")) * (1 + interest),
        "account_balance": (was["account_balance"] + credited("account")) * (1 + account_interest),
        "benefit": was["benefit"] * (1 + pensions.increase) * ~ended,
        "original_benefit": np.where(was["original_benefit"] > 0, was["original_benefit"], was["benefit"])
        * ~ended,
        "pop_up_benefit": was["pop_up_benefit"] * (1 + pensions.increase),
        "certain_years": np.maximum(was["certain_years"] - paying, 0),
        "payment_years": np.maximum(was["payment_years"] - paying, 0),
        "refund_guarantee": np.maximum(was["refund_guarantee"] - was["benefit"] * paying, 0),
        "drop_balance": np.where(
            is_pension,
            np.nan_to_num(was["drop_balance"]) * (1 + drop_interest)
            + saved * (1 + plan.method.in_advance * drop_interest),
            0.0,
        ),
    }


def beneficiaries_left(matching: Matching) -> Floats:
    """By this year's record: the share of last year's survivor's pension that is still promised, at most 1."""
    if "spouse_coverage" in matching.last.records:
        # A census does not say whether a spouse who is no longer covered has died.
        was_covered = matching.last.names("spouse_coverage")[matching.origin]
        return np.where(was_covered & ~matching.this.names("spouse_coverage"), 0.0, 1.0)
    had = np.nan_to_num(matching.last.numbers("survivor_share"))[matching.origin]
    has = np.nan_to_num(matching.this.numbers("survivor_share"))
    return np.minimum(np.divide(has, had, out=np.ones(len(had)), where=had > 0), 1.0)


def _follow_lives(records: Columns, matching: Matching, pensions: PensionYear) -> Mask:
    """Put the year's deaths into `records`. Returns those of members out of service that can be foretold."""
    share, left = records["survivor_share"], beneficiaries_left(matching)
    if "spouse_coverage" in records:
        records["spouse_coverage"] = np.where(left > 0, records["spouse_coverage"], "")
        return matching.matched & ~matching.bereaved & ~matching.was("active")
    in_payment = (
        matching.was(*PENSIONERS_AND_DROP, "deferred") & (pensions.years_to_start == 0)[matching.origin]
    )
    # A guarantee goes to any beneficiary, of whom last year's census knew nothing.
    guaranteed = (records["certain_years"] > 0) | (records["payment_years"] > 0)
    widowed = matching.bereaved & in_payment & (share > 0) & ~guaranteed & ~matching.was("drop")
    popped_up = ~matching.bereaved & (left == 0) & (records["pop_up_benefit"] > 0)
    scale = np.select(
        [widowed, popped_up], [share, records["pop_up_benefit"] / np.maximum(records["benefit"], 0.01)], 1
    )
    for name in ("benefit", "original_benefit"):
        records[name] = records[name] * scale
    for name in ("pop_up_benefit", "refund_guarantee", "supplement"):
        records[name] = np.where(widowed | (popped_up & (name == "pop_up_benefit")), np.nan, records[name])
    for name in ("sex", "birth_date"):
        records[name] = np.where(widowed, records[f"beneficiary_{name}"], records[name])
    records["status"] = np.where(widowed, STATUSES.index("survivor"), records["status"])
    records["survivor_share"] = np.where(widowed, np.nan, share * left)
    return widowed | (matching.matched & ~matching.bereaved & ~matching.was("active"))


def _take_pay(records: Columns, this: Census, stays: Mask, closing: Plan) -> Mask:
    names = ["salary", *PAY_HISTORY_COLUMNS]
    differs = stays & ~np.all([_agree(records[name], this.numbers(name)) for name in names], axis=0)
    # Last year's pay was contributed on, so balances follow it.
    names += ["contribution_balance", "account_balance"] * (closing.method.salary_year == "past")
    for name in names:
        records[name] = np.where(differs, this.numbers(name), records[name])
    return differs


def _take_pensions(records: Columns, matching: Matching, known: Mask) -> Mask:
    expected, actual = records["benefit"], matching.this.numbers("benefit")
    foretold = np.isin(records["status"], [STATUSES.index(status) for status in PENSIONERS_AND_DROP])
    in_payment = known & foretold & matching.this.has_status(*PENSIONERS_AND_DROP)
    differs = in_payment & ~_agree(expected, actual) & (np.abs(actual - expected) < LARGEST_COLA * expected)
    ratio = np.divide(actual, expected, out=np.ones(len(actual)), where=differs)
    for name in ("benefit", "pop_up_benefit"):
        records[name] = records[name] * ratio
    return differs


def _cover(census: Census, column: str) -> np.ndarray:
    cells = census.records[column].cat.categories if column in census.records else []
    return np.array([*cells, ""], object)[census.codes(column)]


def _take_cover(records: Columns, matching: Matching, known: Mask) -> Mask:
    this, paid = matching.this, PENSIONERS
    cover = {name: _cover(this, name) for name in COVER_COLUMNS}
    differs = known & matching.was(*paid) & this.has_status(*paid)
    differs &= np.any([records[name] != cells for name, cells in cover.items()], axis=0)
    spouse = {
        "beneficiary_sex": this.codes("beneficiary_sex"),
        "beneficiary_birth_date": this.dates("beneficiary_birth_date"),
    }
    for name, cells in (cover | spouse).items():
        records[name] = np.where(differs, cells, records[name])
    return differs


def _agree(one: Floats, other: Floats) -> Mask:
    return np.isclose(one, other, rtol=1e-13, atol=0, equal_nan=True)


def _census(parts: list[tuple[Columns, Mask]], last: Census) -> Census:
    columns = {name: np.concatenate([part[name][rows] for part, rows in parts]) for name in parts[0][0]}
    # A formula may read a usual column as census.NAME, and that copy moves with it.
    columns |= {OWN + name: columns[name] for name in NUMBER_COLUMNS if OWN + name in columns}
    categories = {"status": STATUSES, "sex": SEXES, "beneficiary_sex": SEXES}
    categories |= {name: tuple(last.records[name].cat.categories) for name in ("group", "tier")}
    choices = {
        name: pd.Categorical.from_codes(columns.pop(name), list(of)) for name, of in categories.items()
    }
    choices |= {name: pd.Categorical(columns.pop(name)) for name in COVER_COLUMNS if name in columns}
    given = {
        name: values for name, values in columns.items() if name.startswith(OWN) or not pd.isna(values).all()
    }
    return Census(pd.DataFrame(given | choices | {"weight": 1.0}))
