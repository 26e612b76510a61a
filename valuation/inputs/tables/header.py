"""Finding the header under any titles, and which of its cells is which column."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import islice

from valuation.inputs.tables import limits
from valuation.inputs.tables.unit_words import is_only_units, without_units
from valuation.model.findings import shortened
from valuation.model.problems import InputError, Problem, Problems
from valuation.model.words import abridged

# Only units that leave the meaning alone: "Benefit (monthly)" must not pass for "benefit".
_UNITS = re.compile(
    r"[(\[]\s*(usd|us\$|dollars|(in )?years|yrs|annual|[mf]/[mf]|[mdy]{1,4}([-/.]?[mdy]{1,4}){2})\s*[)\]]"
)
_FIGURE = re.compile(r"[$<]?\.?\d[-\d.,/+%]*")
_NOISE = re.compile(r"(?<!\d)\.|\.(?!\d)|[^\w.#]|_")


def fold(name: str) -> str:
    """A header or code without its case, spacing and punctuation: "Date of Birth" is "dateofbirth"."""
    return _folded(name[:200])


@lru_cache(maxsize=16_384)
def _folded(name: str) -> str:
    plain = unicodedata.normalize("NFKC", name).casefold()
    return _NOISE.sub("", _UNITS.sub("", plain)).replace("#", "no")


def is_figure(cell: str) -> bool:
    return bool(_FIGURE.fullmatch(cell[:100]))


@dataclass(frozen=True)
class Wanted:
    """The columns that a reader knows, each with its synonyms. `chosen` holds the headers that a user has
    named for columns, which then go by no other."""

    synonyms: Mapping[str, Iterable[str]]
    required: Sequence[str]
    chosen: Mapping[str, str]
    unused: Sequence[str] = ()
    settings: str | None = None
    also: Mapping[str, str] = field(default_factory=dict)
    """Further columns, each with its one header, whatever else that header stands for."""

    loosely: Mapping[str, Iterable[str]] = field(default_factory=dict)
    """The columns that a header may also name with a unit in it, or by these further synonyms, if no header
    names them outright: "Monthly benefit"."""
    watched: Callable[[str], bool] | None = None
    """Which other headers have their columns read, even so."""
    printed: bool = False
    """Whether the header may be as reports print it: on two lines, or with bands and an empty corner."""

    def loosely_named(self, header: str) -> list[str]:
        if not self.loosely or fold(header) in self.names or fold(header) in map(fold, self.unused):
            return []
        bare = fold(without_units(header))
        names = self._further.get(bare) or self.names.get(bare, [])
        return [name for name in names if name in self.loosely and name not in self.chosen]

    @cached_property
    def _further(self) -> dict[str, list[str]]:
        return {fold(other): [name] for name, others in self.loosely.items() for other in others}

    def reads(self, header: str) -> bool:
        return bool(
            fold(header) in self.names
            or self.loosely_named(header)
            or (self.watched and self.watched(header))
        )

    @cached_property
    def names(self) -> dict[str, list[str]]:
        """The columns that each folded header stands for."""
        usual = {name: others for name, others in self.synonyms.items() if name not in self.chosen}
        names = {fold(other): [name] for name, others in usual.items() for other in others}
        names |= {fold(name): [name] for name in usual}
        for header in self.unused:
            names.pop(fold(header), None)
        for header in self.chosen.values():
            names[fold(header)] = [name for name, its in self.chosen.items() if fold(its) == fold(header)]
        for name, header in self.also.items():
            names[fold(header)] = [*names.get(fold(header), ()), name]
        return names

    def found_in(self, row: Sequence[str]) -> set[str]:
        return {name for cell in row if cell for name in self.names.get(fold(cell)) or self._with_unit(cell)}

    def _with_unit(self, cell: str) -> list[str]:
        return [] if is_figure(cell) or is_only_units(cell) else self.loosely_named(cell)

    def score(self, row: Sequence[str]) -> tuple[int, int]:
        """How like the header a row is: the names it holds, then its width."""
        return len(self.found_in(row[: limits.COLUMNS])), sum(bool(cell.strip()) for cell in row)


def find_header(rows: Sequence[Sequence[str]], wanted: Wanted) -> int | None:
    """The position of the row most like the header; the first of equals."""
    filled = islice((at for at, row in enumerate(rows) if "".join(row).strip()), limits.HEADER_ROWS)
    best, best_score = None, (0, 0)
    for at in filled:
        score = wanted.score(rows[at])
        if score > best_score:
            best, best_score = at, score
        if score[0] > 2 and score[0] == score[1]:
            break
    return best


def check_titles(file: str, rows: Sequence[Sequence[str]], at: int) -> None:
    """Refuse a record above the header, as when a sheet was sorted header and all: it would be lost."""
    named = [position for position, cell in enumerate(rows[at]) if cell.strip()]
    for number, row in enumerate(rows[:at], 1):
        cells = [cell.strip() for cell in row if cell.strip()]
        starts_with_the_table = named[0] < len(row) and row[named[0]].strip()
        figures = sum(map(is_figure, cells))
        if starts_with_the_table and figures >= 2 and 3 * len(cells) >= len(named):
            fault = f"This row looks like a record, and stands above the header, which is in row {at + 1}."
            raise InputError(Problem(file, f"row {number}", fault, "Move it below the header, or remove it."))


def match_columns(file: str, headers: Sequence[str], wanted: Wanted) -> dict[str, int]:
    """Each known column's position. Its own name beats a synonym; any other tie is refused."""
    candidates: dict[str, list[int]] = {}
    for position, header in enumerate(headers):
        for name in wanted.names.get(fold(header), ()) if header else ():
            candidates.setdefault(name, []).append(position)
    outright = set(candidates)
    for position, header in enumerate(headers):
        for name in wanted.loosely_named(header):
            if name not in outright:
                candidates.setdefault(name, []).append(position)
    problems = Problems()
    positions = {}
    for name, found in candidates.items():
        best = (
            [at for at in found if headers[at] == wanted.chosen.get(name)]
            or [at for at in found if fold(headers[at]) == fold(name)]
            or found
        )
        if len(best) > 1 and name not in outright and name not in wanted.required:
            continue
        positions[name] = best[0]
        if len(best) > 1:
            both = " and ".join(f'"{shortened(headers[at])}"' for at in best[:3])
            cure = f"Rename or remove all but one{_or_name(name, wanted)}."
            problems.add(file, "header", f"The columns {both} each stand for {name}.", cure)
    for name in wanted.required:
        if name not in positions:
            fault = f'There is no column "{wanted.chosen.get(name, name)}".'
            cure = f"Add it{_or_name(name, wanted)}. The headers are: {echoed(headers)}."
            problems.add(file, "header", fault, cure)
    problems.refuse_if_any()
    return positions


def _or_name(name: str, wanted: Wanted) -> str:
    return f", or name the right one as {wanted.settings}.columns.{name}" if wanted.settings else ""


def echoed(texts: Sequence[str]) -> str:
    """A file's own headers or names, as a message may list them."""
    return abridged([shortened(text) for text in texts if text])
