"""From a workbook to the user's library: what it holds, under which names, and whether all of it reads."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import numpy as np

from valuation.inputs.library import Entry, hashes_of, shelved, store
from valuation.inputs.mortality import catalogue, plausibility
from valuation.inputs.mortality.added import Addition, Part
from valuation.inputs.mortality.files import MortalityFiles, as_file
from valuation.inputs.mortality.names import name_key
from valuation.inputs.mortality.series import role_named
from valuation.inputs.source import Source
from valuation.inputs.tables import is_workbook, read_grids
from valuation.model.assumptions.life_tables import BaseTable, Scale
from valuation.model.assumptions.mortality import ROLES, MortalityFile
from valuation.model.problems import InputError, Problem, in_file
from valuation.model.warnings.mortality import MISNAMED
from valuation.model.words import abridged

_FAMILY = re.compile(r"(?:Pub|Pri|RP)[A-Z.]{0,4}-(20\d\d)(?: ?\([AB]\))?", re.IGNORECASE)
_SCALE = re.compile(r"(?<![a-z])MP[-_ –]?(20\d\d)(?!\d)", re.IGNORECASE)
_NAME = re.compile(r"[^\W_][\w .,()&'/+-]{0,79}")
TITLE_ROWS = 3


@dataclass(frozen=True)
class Outcome:
    """`bundled` are the names that come with the program, with the same rates. `entry` has the others."""

    entry: Entry[Addition] | None
    is_new: bool
    bundled: tuple[str, ...]
    unread: tuple[str, ...]
    set_aside: tuple[Path, ...] = ()
    dropped: tuple[str, ...] = ()
    """Names that went with a replaced file, and that this one lacks."""


def add(path: Path, name: str | None, sheet: str | None, *, replace: bool) -> Outcome:
    if not path.is_file():
        raise InputError(Problem(str(path), "", "There is no such file.", "Check its name and folder."))
    files = MortalityFiles(Source(path))
    with in_file(path):
        parts, unread = _parts(path, name, sheet, files)
        bundled = tuple(part.name for part in parts if _is_bundled(part, list(_rates(path, part, files))))
    if not (parts := [part for part in parts if part.name not in bundled]):
        return Outcome(None, False, bundled, unread)

    content = {f"rates{path.suffix.lower() if path.suffix[1:].isalnum() else '.csv'}": path.read_bytes()}
    about = Addition(added=date.today(), hashes=hashes_of(content), original=path.name, parts=tuple(parts))
    keys, held = {name_key(part.name) for part in parts}, shelved(Addition)
    rivals = [entry for entry in held if any(name_key(part.name) in keys for part in entry.about.parts)]
    for rival in rivals:
        same = rival.about.hashes == about.hashes
        if same and set(parts) <= set(rival.about.parts) and rival.is_intact():
            return Outcome(rival, False, bundled, unread)
        if not replace and not (same and set(rival.about.parts) <= set(parts)):
            taken = abridged([part.name for part in rival.about.parts if name_key(part.name) in keys])
            fault = (
                f"The library already has {taken}, from {rival.about.original}, added on {rival.about.added}."
            )
            cure = "Give this one a --name of its own, or add --replace to use it in every plan instead."
            raise InputError(Problem(str(path), "", fault, cure))
    folder = _folder_name(about, {entry.folder.name.casefold() for entry in held if entry not in rivals})
    entry, aside = store(folder, about, content, [rival.folder for rival in rivals])
    dropped = [part.name for rival in rivals for part in rival.about.parts if name_key(part.name) not in keys]
    return Outcome(entry, True, bundled, unread, tuple(aside), tuple(dropped))


def _parts(
    path: Path, name: str | None, sheet: str | None, files: MortalityFiles
) -> tuple[list[Part], tuple[str, ...]]:
    """What the file holds, and the sheets that go unread."""
    if name is not None and not (_NAME.fullmatch(name) and name_key(name) and as_file(name) is None):
        raise _refusal(
            f'"{name}" cannot be a table\'s name.', 'Use letters and digits, as in "Our Retirees 2024".'
        )
    grids = [] if path.suffix.casefold() in (".xml", ".xtbml") else read_grids(path)
    sheets = [grid.name for grid in grids if grid.cells and not grid.hidden] if is_workbook(path) else []
    families = [each for each in sheets if _FAMILY.fullmatch(each.strip())]
    if families and sheet is None:
        if name is not None and len(families) > 1:
            fault = f"One name cannot serve for {abridged(families)}."
            raise _refusal(fault, "Leave out --name, or choose one of them with --sheet.")
        unread = tuple(each for each in sheets if each not in families)
        return [_part(path, name or each.strip(), each, sheets, files) for each in families], unread
    if name is None and sheet is not None and _FAMILY.fullmatch(sheet):
        name = next((each for each in families if each.casefold() == sheet.casefold()), sheet)
    # What the file says of itself outranks its name.
    titles = " ".join(cell for grid in grids for row in grid.cells[:TITLE_ROWS] for cell in row)
    titled, filed = set(_SCALE.findall(titles)), set(_SCALE.findall(path.stem))
    if name is None and len(titled or filed) != 1:
        fault = "The file does not say which of the SOA's tables or scales it holds."
        raise _refusal(fault, 'Say what plan files are to call it, as in --name "Our Retirees 2024".')
    part = _part(path, name or f"MP-{min(titled or filed)}", sheet, sheets, files)
    if name is None and part.kind != "scale":
        raise _refusal(f"It speaks of {part.name}, but holds no improvement scale.", "Give it a --name.")
    if titled and (claimed := set(_SCALE.findall(name or path.stem))) and not claimed & titled:
        fault = f"Its title says MP-{min(titled)}, but it is named for MP-{min(claimed)}."
        MISNAMED.warn(path, "", fault)
    return [part], ()


def _part(path: Path, name: str, sheet: str | None, sheets: list[str], files: MortalityFiles) -> Part:
    found = files.series(MortalityFile(file=path.name, sheet=sheet))
    if all(each.headed_as_scale or (each.years is not None and len(set(each.years)) > 1) for each in found):
        return Part(name=name, kind="scale", sheet=sheet)
    roles = {role_named(each.heading) for each in found} - {None}
    whole = re.sub(r" ?\([AB]\)", "", sheet or "")
    year = _FAMILY.fullmatch(name)
    return Part(
        name=name,
        kind="family" if len(roles) > 1 else "table",
        sheet=sheet,
        base_year=found[0].base_year or (int(year[1]) if year else None),
        disabled_sheet=whole if "disabled" not in roles and whole != sheet and whole in sheets else None,
    )


def _rates(path: Path, part: Part, files: MortalityFiles) -> Iterator[BaseTable | Scale]:
    """Each sex's, and within it each role's, read as a plan would read them."""
    for sex in (0, 1):
        if part.kind == "scale":
            scale = files.scale(MortalityFile(file=path.name, sheet=part.sheet), sex)
            plausibility.question_scale(scale, "")
            yield scale
            continue
        for role in ROLES:
            yield files.table(MortalityFile(file=path.name, sheet=part.sheet_for(role)), sex, role)[0]


def _is_bundled(part: Part, rates: list[BaseTable | Scale]) -> bool:
    """A name that comes with the program means the same rates on every machine."""
    if catalogue.has_name(part.name):
        if not _agrees(part.name, rates):
            fault = f"{part.name} comes with this program, and this file's rates are not the same."
            raise _refusal(fault, "If they are meant to differ, give them a --name of their own.")
        return True
    if part.kind == "scale" and _SCALE.fullmatch(part.name):
        for entry in catalogue.entries("scales").values():
            if _agrees(entry["name"], rates):
                MISNAMED.warn("", "", f"The rates given as {part.name} are those of {entry['name']}.")
    return False


def _agrees(name: str, rates: list[BaseTable | Scale]) -> bool:
    bundled: list[BaseTable | Scale]
    if name_key(name) in catalogue.entries("scales"):
        bundled = [catalogue.named_scale(name, sex) for sex in (0, 1)]
    else:
        bundled = [catalogue.named_table(name, sex, role) for sex in (0, 1) for role in ROLES]
    return len(rates) == len(bundled) and all(
        (ours.first_age, ours.rates.shape) == (theirs.first_age, theirs.rates.shape)
        and np.allclose(ours.rates, theirs.rates, rtol=0, atol=1e-9)
        for ours, theirs in zip(bundled, rates, strict=True)
    )


def _folder_name(about: Addition, taken: set[str]) -> str:
    """From the names and not the file's own, so that two users' records of one workbook agree."""
    name = about.parts[0].name
    if len(about.parts) > 1:
        name = re.sub(r"(?<=^Pub)[GTS]| ?\([AB]\)", "", name)
    name = re.sub(r"[^\w.-]+", "-", name).strip(".-")
    return f"{name}-{about.hashes[about.file][:8]}" if name.casefold() in taken else name


def _refusal(fault: str, cure: str) -> InputError:
    return InputError(Problem("", "", fault, cure))
