"""The kinds of file that `--write` names."""

from collections.abc import Iterable

from valuation.model.problems import InputError, Problem, suggest

REPORT_KINDS = ("pdf", "xlsx", "json")
KINDS = (*REPORT_KINDS, "csv")
"""Written unless others are named."""
BESIDE_A_PDF = ("docx", "html")
EXTRACTS = {
    "board.pdf": "board",
    "board.docx": "board.docx",
    "board.html": "board.html",
    "finance.xlsx": "finance",
}
"""Each file's kind."""
ALL_KINDS = (*KINDS, *BESIDE_A_PDF, *EXTRACTS.values())


def chosen_kinds(write: str | Iterable[str] | None, offered: Iterable[str] = ALL_KINDS) -> tuple[str, ...]:
    """The kinds of file that `--write` names, or the usual ones. Call it before the work, to refuse early."""
    offered = tuple(offered)
    if write is None:
        return tuple(kind for kind in offered if kind in KINDS)
    offered = tuple(dict.fromkeys(offered + BESIDE_A_PDF * ("pdf" in offered)))
    names = write.replace(",", " ").split() if isinstance(write, str) else write
    kinds = tuple(EXTRACTS.get(kind, kind) for kind in (name.strip().lower().lstrip(".") for name in names))
    problems = [
        Problem("", "--write", f'"{kind}" is not a kind of file written here.', suggest(kind, offered))
        for kind in kinds
        if kind not in offered
    ]
    if not kinds:
        problems.append(Problem("", "--write", "It is empty.", f"Name any of: {', '.join(offered)}."))
    if problems:
        raise InputError(problems)
    return kinds


def kind_of(name: str) -> str:
    return EXTRACTS.get(name) or name.rpartition(".")[2]
