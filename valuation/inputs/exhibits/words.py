"""What was assumed in building a census from exhibits, as sentences for the report."""

from collections.abc import Iterator, Mapping
from math import inf
from typing import Any

from valuation.inputs.exhibits.members import Members, rates_name
from valuation.model.members.census import PENSIONERS
from valuation.model.members.exhibits import Assumed, Exhibit, Figures, FormShare, Who
from valuation.model.words import counted

_SERVICE = {"completed": "in completed years", "nearest": "to the nearest year", "whole": "in whole years"}


def opening(members: list[Members]) -> str:
    words = (
        "The census is built, in whole or in part, from a report’s exhibits and not from members’ own records. "
        "Each cell keeps its count and amount, and is spread over the years of its bands."
    )
    shapes = [shape for each in members for shape in each.shapes]
    bands = [band for shape in shapes for band in (shape.ages, shape.service) if band]
    if any(band.high - band.low == inf for band in bands):
        words += " In an open band, each year further out has 20% fewer members, for 15 years up or 10 down."
    if any(shape.ages.high == inf and set(shape.statuses) & set(PENSIONERS) for shape in shapes):
        words += " In the oldest band of pensioners, the fall is 10% a year at 80, doubling every ten years, to 104."
    return words


def about(members: Members) -> str:
    exhibit = members.exhibit
    source = (
        f"{counted(len(members.cells), 'cell')} of {exhibit.file}" if exhibit.file else "their count alone"
    )
    count = counted(members.points["weight"].sum(), "member")
    first = f"Exhibit {members.name}{_page(exhibit)}: {count}, from {source}."
    return " ".join([first, *_spread(members), *_assumptions(members), *members.said])


def about_total(of: Who, figures: Figures, said: list[str]) -> str:
    return (
        f"Published figures{_page(figures)} for {_who(of)}: {' '.join(said) or 'They are met as they stand.'}"
    )


def _page(figures: Figures) -> str:
    return "" if figures.page is None else f" (page {figures.page})"


def _spread(members: Members) -> Iterator[str]:
    exhibit, active = members.exhibit, (members.points["status"] == "active").any()
    if (members.cells["age"] != "").any():
        yield f"Ages are at the {exhibit.age_basis.replace('_', ' ')}."
    else:
        humped = not active and members.points["age"].nunique() > 2
        yield f"Ages are taken to be {exhibit.ages}{', most of them in the middle' * humped}."
    if active:
        span = "" if (members.cells["service"] != "").any() else f"taken to be {exhibit.service}, "
        yield f"Service is {span}{_SERVICE[exhibit.service_basis]}, with no hire before age {exhibit.youngest_hire}."
    for axis, ranges in exhibit.bands.items():
        yield from (f"The {axis} band “{label}” is taken as {span}." for label, span in ranges.items())
    if exhibit.exits and active:
        rates = [
            rates_name(each.rates)
            + "".join(
                f" at {axis} {band}" for axis, band in (("age", each.age), ("service", each.service)) if band
            )
            for each in exhibit.exits
        ]
        yield f"Members thin out with service at these yearly rates: {'; '.join(rates)}."


def _assumptions(members: Members) -> Iterator[str]:
    exhibit, points = members.exhibit, members.points
    if stated := _assumed(exhibit):
        yield f"Stated for all: {stated}."
    for rule in exhibit.rules:
        some = f"{rule.count:,g}" if rule.count else "all" if rule.share is None else _percent(rule.share)
        yield f"For {some} of {_who(rule.when)}: {_assumed(rule)}."
    if points["status"].isin(("retired", "disabled", "drop")).any():
        if exhibit.forms:
            yield f"Forms: {'; '.join(map(_form, exhibit.forms))}; any others, life only."
        elif not {"survivor_share", "certain_years", "payment_years"} & set(points):
            yield "Every pension is valued for life only."
    if "survivor_share" in points:
        yield f"Beneficiaries are of the other sex, and husbands are {exhibit.husband_older_by} years older."
    yield from _history(exhibit, set(points["status"]))


def _history(exhibit: Exhibit, statuses: set[str]) -> Iterator[str]:
    if (past := exhibit.retirement) and statuses & set(PENSIONERS):
        yield f"Pensions started at age {past.age}, and at least {past.least_years:g} years ago.".replace(
            " 1 years", " a year"
        )
        if past.past_cola is not None:
            kind = "compound" if past.compound else "simple"
            yield f"They have risen since by {_percent(past.past_cola)} a year, {kind}."
    if exhibit.drop and "drop" in statuses:
        yield (
            f"Members in DROP are spread evenly over a stay of {exhibit.drop.years:g} years, with their pensions "
            f"so far accumulated at {_percent(exhibit.drop.interest)}."
        )
    if (terms := exhibit.contributions) and "active" in statuses:
        paid = f"contributions of {_by_year(terms.rate)} and interest of {_by_year(terms.interest)}"
        yield f"Balances are built up from past pay, with {paid}."


def _by_year(rates: float | Mapping[str, float]) -> str:
    if not isinstance(rates, Mapping):
        return _percent(rates)
    return ", ".join(
        _percent(rate) + f" from {year}" * bool(at) for at, (year, rate) in enumerate(rates.items())
    )


def _assumed(assumed: Assumed) -> str:
    parts = [f"{name} {_shown(value)}" for name, value in {**assumed.constants, **assumed.own}.items()]
    for name, at_ages in assumed.by_age.items():
        parts.append(f"{name} " + " to ".join(f"{value:g} at age {age}" for age, value in at_ages.items()))
    for label, shares in assumed.shares.items():
        parts.append(f"{label} " + ", ".join(f"{_percent(share)} {name}" for name, share in shares.items()))
    return "; ".join(parts)


def _form(form: FormShare) -> str:
    terms = [
        form.survivor_share and f"{_percent(form.survivor_share)} to a survivor",
        form.certain_years and f"{form.certain_years:g} years certain",
        form.pop_up and f"a pop-up to {_percent(form.pop_up)}",
    ]
    return f"{_percent(form.share)} of {_who(form.when)}, {' and '.join(each for each in terms if each) or 'life only'}"


def _who(who: Who) -> str:
    parts = [f"{name.replace('_', ' ')} {_shown(value)}" for name, value in who if value is not None]
    return f"those with {' and '.join(parts)}".replace("with hired", "hired") if parts else "them"


def _shown(value: Any) -> str:
    if isinstance(value, list):
        return " or ".join(value)
    return f"{value:,g}" if isinstance(value, float) else str(value)


def _percent(share: float) -> str:
    return f"{100 * share:.4g}%"
