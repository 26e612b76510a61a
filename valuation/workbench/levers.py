"""What a what-if can move, and each position as the settings that the command line would take."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from pathlib import Path
from typing import Any

from valuation.inputs.documents import Document, overridden, parse_value
from valuation.inputs.inheritance import with_inherited
from valuation.inputs.key_problems import Keys, key_path
from valuation.inputs.lineup import parse_variants
from valuation.model.section import refuse
from valuation.workbench.edits import applied, as_toml, value_at
from valuation.workbench.forms import label_of
from valuation.workbench.schema import number_in, shape_at

_NEXT_RETURN: Keys = ("forecast", "fiscal_note_returns", 0)
_NO_COLA = (None, {"kind": "none"})


@dataclass(frozen=True)
class Lever:
    """`base` is the plan's own value and `now` the what-if's. `reach` is how far its slider goes either way."""

    keys: Keys
    label: str
    base: Any
    percent: bool = False
    reach: float = 0
    step: float = 1
    note: str = ""
    now: Any = None
    choices: Sequence[str] = ()
    about: float | None = None
    """For a key that the plan does not state: the middle of its slider, which goes below zero."""

    @property
    def key(self) -> str:
        return key_path(self.keys)

    def shown(self, value: Any) -> str:
        if value is None or isinstance(value, str):
            return value or ""
        return f"{round(value * 100 if self.percent else value, 10):.12g}"

    @property
    def ends(self) -> tuple[str, str]:
        """A whole number of steps from the plan's own value, so that the slider can return to it."""
        if self.about is not None:
            return self.shown(self.about - self.reach), self.shown(self.about + self.reach)
        down = min(self.reach, math.floor(self.base / self.step + 1e-9) * self.step)
        return self.shown(self.base - down), self.shown(self.base + self.reach)


def levers(document: Document) -> dict[str, list[Lever]]:
    """By heading. `document` has each tier with all of its keys."""
    found = {"Economy": list(_economy(document)), "Funding": list(_funding(document))}
    covers, tiers = document.get("coverage"), document.get("tiers")
    for name, cover in covers.items() if isinstance(covers, dict) else ():
        if isinstance(cover, dict) and "." not in name:
            found[f"Coverage: {label_of(name)}"] = list(_numbers(("coverage", name), cover))
    for name, tier in tiers.items() if isinstance(tiers, dict) else ():
        if isinstance(tier, dict) and "." not in name:  # A setting's key could not name it.
            found[f"Tier: {label_of(name)}"] = list(_terms(("tiers", name), tier, document))
    return {heading: each for heading, each in found.items() if each}


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and math.isfinite(value)


def _economy(document: Document) -> Iterator[Lever]:
    rate, inflation = (value_at(document, ("economy", key)) for key in ("investment_return", "inflation"))
    if _is_number(rate):
        yield Lever(("economy", "investment_return"), "Assumed return", rate, True, 0.03, 0.0005)
    if _is_number(inflation):
        note = "Pay increases and payroll growth stay as they are."
        yield Lever(("economy", "inflation"), "Inflation", inflation, True, 0.025, 0.0005, note)
    if _is_number(rate) and "assets" in document:
        stated = value_at(document, _NEXT_RETURN)
        note = "Empty is as assumed. It moves only the paths."
        base = stated if _is_number(stated) else None
        yield Lever(
            _NEXT_RETURN, "Next year’s market return", base, True, 0.35, 0.005, note, about=round(rate, 2)
        )


def _funding(document: Document) -> Iterator[Lever]:
    if "assets" not in document or "funding" not in document:
        return
    keys = ("funding", "amortization", "years")
    years = value_at(document, keys) or shape_at(keys, document).default
    layered = value_at(document, (*keys[:2], "period")) in (None, "layered")
    note = "For new layers. Earlier ones keep their periods." if layered and "prior" in document else ""
    if _is_number(years):
        yield Lever(keys, "Amortization years", years, False, max(1, years - 1), 1, note)
    for key in ("period", "method"):
        shape = shape_at(named := (*keys[:2], key), document)
        yield Lever(named, label_of(key), value_at(document, named) or shape.default, choices=shape.choices)
    if _is_number(rate := value_at(document, ("funding", "statutory_employer_rate"))):
        yield Lever(
            ("funding", "statutory_employer_rate"), "Statutory employer rate", rate, True, 0.15, 0.0025
        )


def _terms(tier: Keys, terms: dict[str, Any], document: Document) -> Iterator[Lever]:
    cola: Any = terms.get("cola")
    if cola in _NO_COLA and document.get("kind", "pension") == "pension":
        yield Lever((*tier, "cola", "rate"), "COLA", 0.0, True, 0.04, 0.0025)
    for key, label in (("rate", "COLA"), ("cap", "COLA cap")):
        if _is_number(rate := value_at(cola, (key,))):
            yield Lever((*tier, "cola", key), label, rate, True, 0.03, 0.0025)
    if value_at(cola, ("kind",)) == "cpi" and _is_number(share := cola.get("share", 1.0)):
        yield Lever((*tier, "cola", "share"), "COLA’s share of inflation", share, True, 1.0, 0.05)
    yield from _numbers(tier, terms)
    rules = terms["normal_retirement"] if isinstance(terms.get("normal_retirement"), list) else []
    for at, rule in enumerate(rules):
        key = next((key for key in ("points", "age", "service") if _is_number(value_at(rule, (key,)))), "")
        if key:
            label = f"Retirement {key}" + f", rule {at + 1}" * (len(rules) > 1)
            yield Lever((*tier, "normal_retirement", at, key), label, rule[key], False, 8, 1)


def _numbers(table: Keys, terms: dict[str, Any]) -> Iterator[Lever]:
    return (_for_any((*table, key), label_of(key), each) for key, each in terms.items() if _is_number(each))


def _for_any(keys: Keys, label: str, value: float) -> Lever:
    if isinstance(value, float) and abs(value) <= 1 and "years" not in str(keys[-1]):
        step = 0.0005 if value < 0.04 else 0.0025 if value < 0.2 else 0.01
        return Lever(keys, label, value, True, 40 * step, step)
    step = 10 ** max(0, math.floor(math.log10(abs(value) or 1)) - 1)
    return Lever(keys, label, value, False, max(5, math.ceil(abs(value) / step)) * step, step)


def overrides(document: Document, asked: Mapping[str, Any]) -> dict[str, Any]:
    """From a page's `levers`, as they are shown, and its `other` settings."""
    whole, shown = with_inherited(document, Path()), asked.get("levers")
    moved = []
    for lever in (each for group in levers(whole).values() for each in group):
        text = str(value_at(shown, (lever.key,)) or "").strip().removesuffix("%")
        if lever.choices:
            moved += [replace(lever, now=text)] if text and text != lever.base else []
            continue
        if (number := number_in(text)) is None and text:
            raise refuse(f'{lever.label}: "{text}" is not a number.', "")
        if number is not None:
            value = float(Decimal(str(number)) / 100) if lever.percent else number
            moved += [replace(lever, now=value)] if lever.shown(value) != lever.shown(lever.base) else []
    other = str(asked.get("other", "")).strip()
    return {**_settings(moved, whole), **(parse_variants([f"other: {other}"])["other"] if other else {})}


def _settings(moved: list[Lever], whole: Document) -> dict[str, Any]:
    """A setting cannot name one entry of a list, so it gives the whole list."""
    changed = applied(whole, [(each.keys, each.now) for each in moved])
    settings: dict[str, Any] = {}
    for lever in moved:
        keys = next(
            (lever.keys[:at] for at, key in enumerate(lever.keys) if isinstance(key, int)), lever.keys
        )
        if keys[-2:] == ("cola", "rate") and value_at(whole, keys[:-1]) in _NO_COLA:
            settings[key_path((*keys[:-1], "kind"))] = "fixed"
        if keys == ("funding", "amortization", "period"):  # Only layers can have these.
            by_source = [(*keys[:2], key) for key in ("years_by_source", "ramp_by_source")]
            settings |= {key_path(each): False for each in by_source if value_at(whole, each)}
        settings[key_path(keys)] = value_at(changed, keys)
    return settings


def positions(document: Document, changes: Mapping[str, Any]) -> tuple[dict[str, list[Lever]], str]:
    """The levers as a kept scenario has them, and those of its settings that no lever gives."""
    whole = with_inherited(document, Path())
    changed = overridden(whole, changes)

    def placed(lever: Lever) -> Lever:
        now = value_at(changed, lever.keys)
        return replace(
            lever, now=now if (_is_number(now) or now in lever.choices) and now != lever.base else None
        )

    groups = {heading: list(map(placed, group)) for heading, group in levers(whole).items()}
    given = _settings([each for group in groups.values() for each in group if each.now is not None], whole)
    return groups, as_settings({key: value for key, value in changes.items() if given.get(key) != value})


def as_settings(changes: Mapping[str, Any]) -> str:
    def written(value: Any) -> str:
        # A bare word needs no quotes, which Windows PowerShell would drop.
        is_word = isinstance(value, str) and value.isidentifier() and parse_value(value) == value
        return value if is_word else as_toml(value)

    return "; ".join(f"{key}={written(value)}" for key, value in changes.items())
