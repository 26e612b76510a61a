"""The warnings that loaders raised, each at the key whose value was being loaded."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from valuation.inputs.key_problems import Keys, key_path
from valuation.inputs.loaders import Loaders
from valuation.model.warnings.channel import InputWarning


def loaded_warnings(section: BaseModel, loaders: Loaders, file: Path) -> Iterator[InputWarning]:
    """pydantic does not tell a loader its key, so the value that it made is looked for afterwards."""
    for entry, warnings in loaders.unplaced.items():
        keys = next(_keys_of(loaders.loaded[entry], section, ()), ())
        yield from (warning.placed(file, key_path(keys)) for warning in warnings)


def _keys_of(wanted: object, within: Any, keys: Keys) -> Iterator[Keys]:
    if within is wanted:
        yield keys
    elif isinstance(within, BaseModel | Mapping | list | tuple):
        if isinstance(within, BaseModel):
            within = dict(within)
        for key, value in within.items() if isinstance(within, Mapping) else enumerate(within):
            yield from _keys_of(wanted, value, (*keys, key))
