"""Who is hired in each year of a projection, and into which tier."""

from dataclasses import replace

import numpy as np
import pandas as pd

from valuation.engine.valuation import Valuation
from valuation.forecast.entrants import entrant_profile, hired_in
from valuation.inputs.membership import place_members
from valuation.model.forecast.settings import NewHires
from valuation.model.formulas.formula import Formula
from valuation.model.formulas.nodes import walked
from valuation.model.plan import Plan
from valuation.model.problems import InputError


def new_hires(valuation: Valuation, hires: NewHires, years: int) -> pd.DataFrame:
    """Their profile, repeated from each time at which the tiers' rules send them elsewhere."""
    plan, profile = valuation.plan, entrant_profile(valuation, hires)
    profiles = [profile]
    if hires.tier is None and any(tier.includes for tier in plan.tiers.values()):
        for t in range(1, min(years, _settled(plan)) + 1):
            tiers = pd.concat(_by_rule(plan, these, t) for _, these in profile.groupby("group"))
            placed = profile.assign(tier=tiers, since=0 if t == 1 else t)
            if t == 1:
                profiles = [placed]
            elif not placed["tier"].equals(profiles[-1]["tier"]):
                profiles.append(placed)
    for each in profiles:
        # Their tier may need assumptions that none of today's members do.
        place_members(hired_in(plan, each.assign(since=0), 0, 0.0), plan.origin.file)
    return pd.concat(profiles, ignore_index=True)


def _settled(plan: Plan) -> int:
    """A time past every date in the tiers' rules, after which they place each year's hires alike."""
    years: list[int] = []
    for rules in (each for tier in plan.tiers.values() for each in (tier.includes, tier.excludes)):
        if isinstance(rules, Formula):
            # A formula holds its dates as years.
            years += [
                int(part.number) for part in walked(rules.tree) if part.number and 1900 < part.number < 2200
            ]
        else:
            years += [
                day.year for rule in rules for day in (rule.hired_before, rule.hired_from, rule.on) if day
            ]
    return max([1, *(year + 1 - plan.valuation_date.year for year in years)])


def _by_rule(plan: Plan, profile: pd.DataFrame, t: int) -> pd.Series:
    """Where the census names the latest hires' tier and no rule does, only a tier still to open displaces it."""
    hired = hired_in(plan, profile, t, 0.0)
    records = hired.census.records.drop(columns="tier").assign(
        hire_date=np.datetime64(hired.valuation_date, "s")
    )
    try:
        placed = place_members(
            hired.model_copy(update={"census": replace(hired.census, records=records)}), plan.origin.file
        )
    except InputError as error:
        if all(each.place.endswith("tier") for each in error.problems):  # no rule takes them
            return profile["tier"]
        raise
    chosen = pd.Series(placed.records["tier"].astype(str).to_numpy(), profile.index)
    by_rule = profile["tier"].map(lambda name: bool(plan.tiers[name].includes))
    return chosen.where(by_rule | ~chosen.isin(plan.census.records["tier"].unique()), profile["tier"])
