"""Writing a command's files: all of them whole, or none."""

import os
import shutil
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any

from valuation.api.disk import lock_on, move_in, refuse_locked, refuse_strays, staging_folder, unwritable
from valuation.api.kinds import ALL_KINDS, BESIDE_A_PDF, chosen_kinds, kind_of
from valuation.api.provenance import Provenance, of_inputs, of_json
from valuation.api.replaced import command_of, outdated, prune
from valuation.model.problems import InputError, Problem
from valuation.model.words import abridged, listed

Contents = dict[str, Callable[[], Any]]
"""What makes each file's content, by the file's name."""


@dataclass(frozen=True)
class Written:
    """The files that a command wrote, and a sentence on any that it could not or that it set aside."""

    files: tuple[Path, ...] = ()
    warnings: tuple[str, ...] = ()


def output_folder(out: str | Path | None, name: str) -> Path:
    # A plan file named ...toml has the name "..".
    return Path("output", name if name.strip(".") else "plan") if out is None else Path(out)


def report_files(stem: str, document: Callable[[], Any], data: Callable[[], Any]) -> Contents:
    return {f"{stem}.pdf": document, f"{stem}.xlsx": document, f"{stem}.json": data}


def protect_inputs(folder: Path, names: Iterable[str], inputs: Iterable[Path]) -> None:
    """An input may well have an output's name, such as members.csv, and must not be written over."""
    fault = "This is one of the plan's inputs, and the run would write over it."
    for name, file in product(names, inputs):
        with suppress(OSError):  # There is no such output yet.
            if file.samefile(folder / name):
                raise InputError(Problem(str(folder / name), "", fault, "Choose another folder with --out."))


def write_outputs(
    folder: str | Path,
    contents: Mapping[str, Callable[[], Any]],
    write: str | Iterable[str] | None = None,
    inputs: Iterable[Path] = (),
    overrides: Mapping[str, Any] | None = None,
    offered: Iterable[str] = (),
) -> Written:
    """Write the files that `write` asks for, making each one's content only if it is wanted, and once.

    By the name's ending, the content is a Document (.pdf, .xlsx), a mapping (.json) or a DataFrame (.csv).
    A string is written as it is, and a file with any other ending is always written. None replaces one of
    the `inputs`. Whatever has a .pdf also has a .docx and an .html on request. `offered` are further kinds
    that `write` may name, though there is no such file this time.

    Earlier files made from other inputs are set aside. A command whose result depends on nothing but its
    `inputs`, given with their hashes, and its `overrides` passes both; any other is known by its JSON.
    """
    folder, hashes = Path(folder), list(inputs.values()) if isinstance(inputs, Mapping) else []
    inputs, once = list(inputs), {make: cache(make) for make in contents.values()}
    contents = {name: once[make] for name, make in contents.items()}
    for name in [name for name in contents if name.endswith(".pdf")]:
        contents = contents | {name.removesuffix("pdf") + kind: contents[name] for kind in BESIDE_A_PDF}
    kinds = chosen_kinds(write, [kind for kind in ALL_KINDS if kind in (*map(kind_of, contents), *offered)])
    wanted = [name for name in contents if kind_of(name) in kinds or kind_of(name) not in ALL_KINDS]
    protect_inputs(folder, wanted, inputs)

    new_folders = [each for each in (folder, *folder.parents) if not os.path.lexists(each)]
    staging = None
    try:
        folder.mkdir(parents=True, exist_ok=True)
        refuse_strays(folder, [folder / name for name in wanted])
        refuse_locked([folder / name for name in wanted])
        staging = staging_folder(folder)
        made = _provenance(contents, hashes, overrides)
        unmade = _write_all({name: contents[name] for name in wanted}, folder, staging / "new", made.stamp)
        if unmade and set(kinds) <= set(map(kind_of, unmade)):
            raise InputError(Problem("", "", "No PDF can be made here.", next(iter(unmade.values()))))
        wanted = [name for name in wanted if name not in unmade]
        earlier = outdated(folder, contents, made, inputs)
        moves = {file: to for file, to in earlier.moves.items() if not lock_on(file)}
        refuse_strays(folder, moves.values())
        move_in(wanted, moves, staging, folder)
    except OSError as error:
        raise InputError(unwritable(folder, error)) from error
    finally:
        if staging:
            shutil.rmtree(staging, ignore_errors=True)
        for each in new_folders:
            with suppress(OSError):
                each.rmdir()
    if moves:
        prune(folder, inputs)
    warnings = [
        f"{folder / name} was not written."
        f"{' The one there is from an earlier run.' * (folder / name).exists()} {advice}"
        for name, advice in unmade.items()
    ]
    left = [*earlier.others, *(file for file in earlier.moves if file not in moves)]
    return Written(tuple(folder / name for name in wanted), (*warnings, *_remarks(folder, moves, left)))


def _provenance(
    contents: Mapping[str, Callable[[], Any]], hashes: list[str], overrides: Mapping[str, Any] | None
) -> Provenance:
    data = [make for name, make in contents.items() if kind_of(name) == "json"]
    if data and overrides is None and command_of(contents):
        return of_json(data[0]())
    return of_inputs(hashes, overrides)


def _remarks(folder: Path, moves: Mapping[Path, Path], left: list[Path]) -> Iterator[str]:
    homes = dict.fromkeys(str(folder.joinpath(*to.relative_to(folder).parts[:2])) for to in moves.values())
    if homes:
        yield f"Files from an earlier run were set aside in {listed(list(homes))}."
    if left:
        names = abridged([file.name for file in left], 8)
        yield f"These files in {folder} were made from other inputs or overrides, and are still there: {names}."


def _write_all(
    contents: Mapping[str, Callable[[], Any]], folder: Path, new: Path, stamp: str
) -> dict[str, str]:
    """Write to `new`. Returns the PDFs that this machine cannot make, each with the cure."""
    unmade, at = {}, folder
    # The typesetter lets go of Python's lock, so it sets the pages while the other files are written.
    beside = ThreadPoolExecutor(min(4, os.cpu_count() or 1))
    begun: dict[Path, Future[None]] = {}
    try:
        for name in sorted(contents, key=lambda name: not name.endswith(".pdf")):
            at, content = folder / name, contents[name]()
            if name.endswith(".pdf") and not isinstance(content, str):
                from valuation.report.render.pdf import cannot_print, start_pdf

                if advice := cannot_print(content):
                    unmade[name] = advice
                else:
                    (new / name).parent.mkdir(parents=True, exist_ok=True)
                    begun[at] = start_pdf(content, new / name, stamp, beside)
            else:
                _write(content, new / name, stamp)
        for at in begun:
            begun[at].result()
    except OSError as error:
        raise InputError(unwritable(at, error)) from error
    finally:
        beside.shutdown(cancel_futures=True)
    return unmade


def _write(content: Any, path: Path, stamp: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    if isinstance(content, str):
        path.write_text(content, encoding="utf-8", newline="\n")
    elif path.suffix == ".xlsx":
        from valuation.report.render.workbook import write_workbook

        write_workbook(content, path, stamp)
    elif path.suffix == ".docx":
        from valuation.report.render.word import write_word

        write_word(content, path, stamp)
    elif path.suffix == ".html":
        from valuation.report.render.webpage import write_webpage

        write_webpage(content, path, stamp)
    else:
        from valuation.report.data_files import write_csv, write_json

        (write_csv if path.suffix == ".csv" else write_json)(content, path)
