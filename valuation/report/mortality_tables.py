"""The catalogue of mortality tables, for a terminal."""

from pathlib import Path

import pandas as pd

from valuation.model.assumptions.mortality import ROLES
from valuation.report.screen import aligned

NOTE = (
    "G general, T teachers, S safety, NS non-safety; .H and RPH headcount-weighted (otherwise amount-weighted);\n"
    "(A) above and (B) below median. RP-2006, RPH-2006 and RP-2000's collar tables for employees and\n"
    "annuitants are derived from the ids shown. Add MP-2021, Pub-2016 or your own table with --add FILE."
)


def catalogue_text(listing: pd.DataFrame, search: str, library: Path) -> str:
    if listing.empty:
        return f'No name holds "{search}". Leave it out to list them all.\n\n{NOTE}'
    text = listing.astype("string").fillna("")
    text["ages"] = text.first_age + "-" + text.last_age
    ids = {"female_id": "SOA id, female", "male_id": "male"}
    sections = {
        # Spelled out, four tables' names would not fit a line.
        "family": {"name": "Family (fills all four roles)", "base_year": "Base year"}
        | {role: role.capitalize() for role in ROLES[2:]},
        "table": {"name": "Table", "base_year": "Base year", "ages": "Ages", **ids},
        "scale": {"name": "Improvement scale", "last_year": "Last year", "ages": "Ages", **ids},
    }
    parts = [
        aligned(
            [list(heads.values()), *rows[list(heads)].to_numpy().tolist()],
            [0, 2, 3] if kind == "family" else [0],
        )
        for kind, heads in sections.items()
        if len(rows := text[(text.kind == kind) & (text.added_from == "")])
    ]
    if len(added := text[text.added_from != ""].replace({"ages": {"-": ""}})):
        heads = {
            "name": "In your library",
            "kind": "Kind",
            "base_year": "Base year",
            "last_year": "Last year",
        }
        heads |= {"ages": "Ages", "added_from": "Added from"}
        lines = [list(heads.values()), *added[list(heads)].to_numpy().tolist()]
        parts.append(f"{aligned(lines, [0, 1, 5])}\nThe library is in {library}")
    return "\n\n".join([*parts, NOTE])
