"""The what-ifs that have been kept: for each name, the keys that `compare --variant` would set."""

import os
from collections.abc import Callable, Mapping
from typing import Any

import tomlkit

from valuation.inputs.toml_file import read_toml
from valuation.model.section import refuse
from valuation.workbench import saving
from valuation.workbench.edits import as_toml
from valuation.workbench.folder import PlanFile

_HEADER = "# What-ifs kept in the workbench. Each table is one --variant of `valuation compare`.\n"


def kept(plan: PlanFile) -> dict[str, dict[str, Any]]:
    stated = read_toml(plan.scenarios) if os.path.lexists(plan.scenarios) else {}
    return {name: changes for name, changes in stated.items() if isinstance(changes, dict)}


def keep(plan: PlanFile, name: str, overrides: Mapping[str, Any]) -> None:
    if not overrides:
        raise refuse("Nothing has been changed yet.", "Move something, and then keep it.")
    if not 0 < len(name) <= 60 or set(name) & set(":="):
        raise refuse("A scenario needs a name of up to 60 letters, with no colon or equals sign.", "")
    if kept(plan).get(name, overrides) != overrides:
        raise refuse(f'Another scenario is called "{name}".', "Choose another name, or remove that one.")
    table = {key: tomlkit.value(as_toml(value)) for key, value in overrides.items()}
    _change(plan, lambda document: document.update({name: table}))


def forget(plan: PlanFile, name: str) -> None:
    if name in kept(plan):
        _change(plan, lambda document: document.remove(name))


def _change(plan: PlanFile, change: Callable[[tomlkit.TOMLDocument], object]) -> None:
    def changed(text: str) -> str:
        change(document := tomlkit.parse(text))
        return tomlkit.dumps(document)

    if not plan.scenarios.exists():
        saving.write_whole(plan.scenarios, _HEADER.encode())
    saving.save(plan.scenarios, saving.read(plan.scenarios)[1], changed)
