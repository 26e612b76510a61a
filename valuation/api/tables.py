"""The mortality tables and improvement scales that a plan file can name."""

import pandas as pd

from valuation.inputs.mortality.catalogue import ID_COLUMNS, entries, named_scale, named_table
from valuation.model.assumptions.mortality import ROLES


def list_tables(search: str = "") -> pd.DataFrame:
    """A row for each family, table and scale whose name holds every word of `search`.

    The columns are `name`, `kind`, `base_year`, `first_age`, `last_age`, `last_year` (for a scale by year),
    the SOA's `female_id` and `male_id`, and for a family the table that fills each role.
    """
    rows = []
    for kind, catalogue in (("family", "families"), ("table", "tables"), ("scale", "scales")):
        for entry in entries(catalogue).values():
            name = entry["name"]
            if not all(word in name.casefold() for word in search.casefold().split()):
                continue
            row: dict[str, object] = {"name": name, "kind": kind}
            if kind == "family":
                row |= {"base_year": named_table(name, 0).base_year, **{role: entry[role] for role in ROLES}}
            else:
                row |= {column: int(entry[column]) for column in ID_COLUMNS}
            if kind == "table":
                table = named_table(name, 0)
                row |= {
                    "base_year": table.base_year,
                    "first_age": table.first_age,
                    "last_age": table.last_age,
                }
            if kind == "scale":
                scale = named_scale(name, 0)
                ages, years = scale.rates.shape
                row |= {"first_age": scale.first_age, "last_age": scale.first_age + ages - 1}
                row["last_year"] = scale.first_year + years - 1 if years > 1 else None
            rows.append(row)
    numbers = ["base_year", "first_age", "last_age", "last_year", *ID_COLUMNS]
    listing = pd.DataFrame(rows, columns=["name", "kind", *numbers, *ROLES])
    return listing.astype(dict.fromkeys(numbers, "Int64"))


def describe_tables(search: str = "") -> str:
    """The same, laid out for a terminal."""
    from valuation.report.mortality_tables import catalogue_text

    return catalogue_text(list_tables(search), search)
