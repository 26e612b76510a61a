"""Draws members who between them have all that the census and the plan hold."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from valuation.model.health.tier import HealthTier
from valuation.model.members.census import COVER_COLUMNS, OWN
from valuation.model.provisions.tier import Tier

ACTIVE_SHARE = 2 / 3
_LABELS = ("id", "prior_id", "file", "row", "status", "sex", "group", "tier", "cost_group", "birth_date")


def shuffled(records: pd.DataFrame, seed: int) -> pd.DataFrame:
    """The index keeps each record's place in the census."""
    return records.take(np.random.default_rng(seed).permutation(len(records)))


def draw(records: pd.DataFrame, count: int) -> list[int]:
    """From shuffled records: those who are needed to cover the census, then others until there are `count`."""
    drawn: dict[int, None] = {}
    for rows in _kinds(records):
        if not rows.isin(list(drawn)).any():
            drawn[rows[0]] = None
    is_active = (records["status"] == "active").to_numpy()
    actives = dict.fromkeys(
        [*records.index[is_active].intersection(list(drawn)), *records.index[is_active][:count]]
    )
    for row in [*list(actives)[: round(count * ACTIVE_SHARE)], *records.index[:count]]:
        if len(drawn) < count:
            drawn[row] = None
    return sorted(drawn)


def _kinds(records: pd.DataFrame) -> Iterator[pd.Index]:
    """The rows of each kind of member of which one must be drawn."""
    actives = records[records["status"] == "active"]
    if len(actives):
        # The youngest passes through every age, and the others are the likeliest to meet a limit.
        yield from (
            pd.Index([row])
            for row in actives.groupby(["group", "tier"], observed=True)["birth_date"].idxmax()
        )
        for column in ("service", "salary"):
            yield from (pd.Index([row]) for row in actives.groupby("tier", observed=True)[column].idxmax())
    for keys in (["status", "group", "tier"], ["status", "sex"], ["group", "sex"]):
        yield from _first_of(records, [records[key] for key in keys])
    for column in records.columns.intersection(COVER_COLUMNS):
        yield from _first_of(records, [records[key] for key in ("status", "tier", column)])
    for column in records.columns.difference([*_LABELS, *COVER_COLUMNS]):
        filled = records[column].notna() & (records[column] != 0)
        within = ["status", "tier"] if column.startswith(OWN) else ["status"]
        yield from _first_of(records, [*(records[key] for key in within), filled])


def _first_of(records: pd.DataFrame, keys: list[pd.Series]) -> Iterator[pd.Index]:
    for places in records.groupby(keys, observed=True).indices.values():
        yield records.index[places]


def benefits_of(tier: Tier) -> dict[str, bool]:
    """By the name that its value goes by: whether it is an active's, or else a member's who has left."""
    deferral = tier.deferral
    has = {
        "retirement": True,
        "deferral": True,
        "refund": tier.member_contribution or tier.refund or tier.cash_balance,
        "supplement": tier.supplement,
        "drop": tier.drop,
        "deferral.refund_at_death": deferral.refund_at_death,
        "deferral.survivor_share": deferral.survivor_share,
        "disability": tier.disability,
        "disability.duty": tier.disability and tier.disability.duty,
        **{f"death[{number}]": True for number in range(1, len(tier.death) + 1)},
        "retiree_death_benefit": tier.retiree_death_benefit,
        **{f"benefits.{key}": True for key in tier.benefits},
    }
    if isinstance(tier, HealthTier):
        has = {f"coverage.{key}": True for key in tier.coverage} | {
            f"benefits.{key}": True for key in tier.benefits
        }
    in_payment = (key for key, each in tier.benefits.items() if each.in_payment is not None)
    return {name: True for name, there in has.items() if there} | {
        f"benefits.{key}.in_payment": False for key in in_payment
    }
