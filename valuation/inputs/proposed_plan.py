"""A study's proposals as files: rate tables, and a plan file that extends the one studied."""

import re
from collections.abc import Mapping
from copy import deepcopy
from pathlib import Path
from typing import Any

import pandas as pd
import tomli_w

from valuation.inputs.documents import repointed
from valuation.inputs.mortality.load import SEX_KEYS, stated_multiplier
from valuation.model.assumptions.mortality import MortalityChoice
from valuation.model.plan import FORMAT, Plan

PLAN_NAME = "proposed.toml"
_HEADER = (
    "# The assumptions that `valuation study` proposes. Review them before use; a rerun rewrites this file.\n"
)


def proposed_files(
    plan: Plan,
    tables: Mapping[tuple[str, ...], pd.DataFrame],
    factors: Mapping[tuple[str, str, int], float],
    folder: Path,
) -> dict[str, str]:
    """Each file's text, by its name in `folder`. `tables` go by their keys' paths below `groups`, and
    `factors` on mortality by group, role and sex."""
    origin = plan.origin
    document: dict[str, Any] = {"format": FORMAT, "extends": origin.file.name}
    if origin.overrides:
        # The file on disk is not the plan that was studied, so spell that out.
        document = {key: deepcopy(value) for key, value in origin.document.items() if key != "extends"}
    document["name"] = f"{plan.name[:170]}, on proposed assumptions"
    for (group, role, sex), factor in factors.items():
        stated = origin.document["groups"][group]["mortality"]
        own = _table_at(document, ("groups", group))
        # A bare name is replaced by what extends it, where a table of keys would be merged.
        if isinstance(stated, str):
            stated = {"table": stated}
            if not isinstance(own.get("mortality"), dict):
                own["mortality"] = dict(stated)
        mortality = own.setdefault("mortality", {})
        if isinstance(stated.get(role), str) and not isinstance(mortality.get(role), dict):
            mortality[role] = {"table": stated[role]}
        multiplier = stated_multiplier(MortalityChoice.model_validate(stated), role, sex) * factor
        _table_at(mortality, (role, SEX_KEYS[sex]))["multiplier"] = round(multiplier, 10)
    document = repointed(document, origin.file.parent, folder)
    files: dict[str, str] = {}
    for path, table in tables.items():
        stem = "_".join(re.sub(r"\W", "_", key.casefold()) for key in path if key not in ("tiers", "rates"))
        while (name := f"proposed/{stem}.csv") in files:
            stem += "_"
        files[name] = table.to_csv(index=False, float_format="%.6f", lineterminator="\n")
        _table_at(document, ("groups", *path[:-1]))[path[-1]] = name
    return {PLAN_NAME: _HEADER + tomli_w.dumps(document), **files}


def _table_at(document: dict[str, Any], path: tuple[str, ...]) -> dict[str, Any]:
    for key in path:
        document = document.setdefault(key, {})
    return document
