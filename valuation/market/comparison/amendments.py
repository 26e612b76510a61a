"""What an amended plan changes in its base, and what that does to the figures."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from valuation.market.comparison.entry import Entry
from valuation.model.plan import Origin

PRICED = (
    "pvfb",
    "aal",
    "normal_cost",
    "unfunded_liability",
    "funded_ratio",
    "employer_contributions",
    "abo",
    "mvl",
    "cola_option_value",
    "mv_delta_ab",
    "north_ratio",
)
_NOT_SETTINGS = ("format", "extends", "name", "report", "rationale")


@dataclass(frozen=True)
class ChangedKey:
    """None stands for a key that is left out."""

    key: str
    before: Any
    after: Any


@dataclass(frozen=True, eq=False)
class Amendment:
    base: Entry
    amended: Entry

    @property
    def change(self) -> dict[str, float | None]:
        before, after = self.base.totals, self.amended.totals
        return {
            name: None if None in (before[name], after[name]) else after[name] - before[name]
            for name in PRICED
        }

    @property
    def changes_increases(self) -> bool:
        return any({"cola", "deferral"} & set(each.key.split(".")) for each in self.changed_keys)

    @property
    def changed_keys(self) -> tuple[ChangedKey, ...]:
        old, new = self.base.plan.origin, self.amended.plan.origin
        before, after = dict(_flattened(old.document)), dict(_flattened(new.document))
        return tuple(
            ChangedKey(key, before.get(key), after.get(key))
            for key in before | after
            if key.partition(".")[0] not in _NOT_SETTINGS
            and _by_content(before.get(key), old) != _by_content(after.get(key), new)
        )


def _flattened(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        if (prefix, key) == ("", "census") and isinstance(value, str):
            yield "census.file", value  # The short way to write it.
        elif isinstance(value, Mapping) and value:
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def _by_content(value: Any, origin: Origin) -> Any:
    """With each file's hash for its name, since a plan in another folder names the same files differently."""
    if isinstance(value, Mapping):
        return {key: _by_content(each, origin) for key, each in value.items()}
    if isinstance(value, list):
        return [_by_content(each, origin) for each in value]
    return origin.hashes.get(value, value) if isinstance(value, str) else value
