"""Giving points their sex, tier, form and other terms, whole or in stated shares."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from valuation.inputs.exhibits.ranges import band_at, within
from valuation.model.arrays import Floats, Mask
from valuation.model.dates import years_until
from valuation.model.members.census import OWN
from valuation.model.members.exhibits import LABELS, Assumed, Exhibit, Who
from valuation.model.problems import suggest
from valuation.model.section import refuse

WITH_FORMS = ("retired", "disabled", "drop")
_CHOSEN = "chosen"


def meeting(points: pd.DataFrame, who: Who, today: date, key: str) -> Mask:
    met = np.ones(len(points), bool)
    for axis in ("age", "service"):
        if (band := getattr(who, axis)) is not None:
            met &= within(points[f"band_{axis}"].to_numpy(), band_at(band, f"{key}.{axis}"))
    served = np.where(points["status"] == "active", points["service"], np.nan)
    if who.hired_before:
        met &= served > 1e-9 - years_until(who.hired_before, today)
    if who.hired_from:
        met &= served <= 1e-9 - years_until(who.hired_from, today)
    for label in (*LABELS, "exhibit"):
        if (names := getattr(who, label)) is not None:
            met &= points[label].isin([names] if isinstance(names, str) else names).to_numpy()
    return met


def check_names(points: pd.DataFrame, who: Who, key: str) -> None:
    """A name that no member has is a slip."""
    for label in ("group", "tier", "exhibit"):
        names, known = getattr(who, label) or [], [name for name in points[label].unique() if name]
        for name in [names] if isinstance(names, str) else names:
            if name not in known:
                cure = suggest(name, known) if known else f"Give the {label} first, in `values` or `shares`."
                raise refuse(f'None of these members has the {label} "{name}".', cure, f"{key}.{label}")


def split(points: pd.DataFrame, parts: Sequence[tuple[Floats, Mapping[str, Any]]]) -> pd.DataFrame:
    """Each part has its share of every point, and its values. What is left of a point stays as it was."""
    rest = 1 - np.sum([shares for shares, _ in parts], axis=0)
    pieces = []
    for number, (shares, values) in enumerate([*parts, (rest, {})]):
        taken = shares > 1e-12
        if not taken.any():
            continue
        piece, pools = points.take(np.flatnonzero(taken)), points["pool"].to_numpy(object)[taken]
        # A published average moves members only within a pool, which keeps every share as stated.
        pools[shares[taken] <= 1 - 1e-12] += f"/{number}"
        weights = piece["weight"].to_numpy() * shares[taken]
        for name, value in {"weight": weights, "pool": pools, **values}.items():
            piece[name] = value
        pieces.append(piece)
    return pd.concat(pieces).sort_index(kind="stable").reset_index(drop=True)


def assume(points: pd.DataFrame, assumed: Assumed, shares: Floats) -> pd.DataFrame:
    values = {**assumed.constants, **{OWN + name: value for name, value in assumed.own.items()}}
    points = split(points.assign(**{_CHOSEN: False}), [(shares, {**values, _CHOSEN: True})])
    for name, at_ages in assumed.by_age.items():
        line = interpolated(at_ages, points["age"].to_numpy())
        line = np.rint(line) if name.endswith("_age") else line
        points[name] = np.where(points[_CHOSEN], line, points.get(name, np.nan))
    for label, by_name in assumed.shares.items():
        chosen = points[_CHOSEN].to_numpy(float)
        points = split(points, [(chosen * share, {label: name}) for name, share in by_name.items()])
    return points.drop(columns=_CHOSEN)


def interpolated(at_ages: Mapping[str, float], ages: Floats) -> Floats:
    return np.interp(ages, [int(age) for age in at_ages], list(at_ages.values()))


def apply_rules(points: pd.DataFrame, exhibit: Exhibit, today: date, key: str) -> pd.DataFrame:
    for number, rule in enumerate(exhibit.rules, 1):
        place = f"{key}.rules[{number}]"
        if is_own := "rules" in exhibit.model_fields_set:
            check_names(points, rule.when, f"{place}.when")
        met = meeting(points, rule.when, today, f"{place}.when")
        members = points["weight"][met].sum()
        if rule.count is not None and rule.count > members + 1e-6:
            fault = f"The rule is for {rule.count:,g} members, and only {members:,.1f} meet its conditions."
            raise refuse(fault, "Widen `when`, or lower the count.", f"{place}.count")
        if not met.any() and is_own:
            cure = "Widen it, or remove the rule. Only active members have a hire date."
            raise refuse("No member meets these conditions.", cure, f"{place}.when")
        share = min(rule.count / members, 1.0) if rule.count else 1.0 if rule.share is None else rule.share
        points = assume(points, rule, met * share)
    return points


def apply_forms(points: pd.DataFrame, exhibit: Exhibit, today: date, key: str) -> pd.DataFrame:
    paid = points["status"].isin(WITH_FORMS).to_numpy()
    if not exhibit.forms or not (paid.any() or "forms" in exhibit.model_fields_set):
        return points
    if not paid.any():
        cure = "Remove it. Others' forms come from the group's elections, or from `values`."
        raise refuse("Forms are for members who are retired, disabled or in DROP.", cure, f"{key}.forms")
    for number, form in enumerate(exhibit.forms if "forms" in exhibit.model_fields_set else [], 1):
        check_names(points, form.when, f"{key}.forms[{number}].when")
    parts = [
        (
            form.share * (paid & meeting(points, form.when, today, f"{key}.forms[{number}].when")),
            form.model_dump(exclude={"share", "when"}, exclude_none=True),
        )
        for number, form in enumerate(exhibit.forms, 1)
    ]
    if (most := np.sum([shares for shares, _ in parts], axis=0).max()) > 1 + 1e-9:
        cure = "Lower them to 1 or less; the rest are paid for life only."
        raise refuse(f"These shares add up to {most:g}.", cure, f"{key}.forms")
    return split(points, parts)


def through_drop(points: pd.DataFrame, exhibit: Exhibit, key: str) -> pd.DataFrame:
    """Members in DROP are spread evenly over the stay: `drop_years` are behind them, `drop_left` ahead."""
    in_drop = (points["status"] == "drop").to_numpy()
    if not in_drop.any():
        return points
    if exhibit.drop is None:
        cure = "Give the length of the stay and its interest: drop = { years = 5, interest = 0.03 }."
        raise refuse("Members in DROP need this key.", cure, f"{key}.drop")
    stay = exhibit.drop.years
    steps = int(np.ceil(stay))
    behind = (np.arange(steps) + 0.5) * stay / steps
    return split(
        points, [(in_drop / steps, {"drop_years": years, "drop_left": stay - years}) for years in behind]
    )
