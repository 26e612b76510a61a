"""Refused input: what is wrong, where, and what to do about it."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, replace
from difflib import get_close_matches

from valuation.model.words import abridged


@dataclass(frozen=True)
class Problem:
    """`place` is a key's path, or a row and field. `file` and `place` may be left empty by code that
    does not know them: the reader of the plan file fills in its own name and the key."""

    file: str
    place: str
    fault: str
    cure: str

    def __str__(self) -> str:
        where = ", ".join(part for part in (self.file, self.place) if part)
        what = f"{self.fault} {self.cure}".strip()
        return f"{where}: {what}" if where else what


class InputError(ValueError):
    """Input that cannot be valued. `problems` holds every problem found."""

    SHOWN = 40

    def __init__(self, problems: Problem | Iterable[Problem]) -> None:
        self.problems = (problems,) if isinstance(problems, Problem) else tuple(dict.fromkeys(problems))
        super().__init__(self.problems)

    def __str__(self) -> str:
        lines = [str(problem) for problem in self.problems[: self.SHOWN]]
        if len(self.problems) > self.SHOWN:
            lines.append(f"… and {len(self.problems) - self.SHOWN:,} more.")
        return "\n".join(lines)


class Problems(list[Problem]):
    """Gathers problems, so that one run reports all of them."""

    def add(self, file: object, place: str, fault: str, cure: str) -> None:
        self.append(Problem(str(file), place, fault, cure))

    @contextmanager
    def gathering(self) -> Iterator[None]:
        """Keep a refusal's problems and carry on after the block."""
        try:
            yield
        except InputError as error:
            self.extend(error.problems)

    def refuse_if_any(self) -> None:
        if self:
            raise InputError(self)


@contextmanager
def reworded(change: Callable[[Problem], Problem]) -> Iterator[None]:
    """For a caller that knows more than the code that refuses, such as the key or the flag at fault."""
    try:
        yield
    except InputError as error:
        raise InputError(map(change, error.problems)) from None


def in_file(file: object) -> AbstractContextManager[None]:
    """Names this file in each problem that has none."""
    return reworded(lambda each: replace(each, file=each.file or str(file)))


def suggest(name: str, known: Iterable[str]) -> str:
    """The cure for a wrong name: the nearest right one, or else the choices."""
    by_folded = {choice.casefold(): choice for choice in known}
    if close := get_close_matches(name.casefold(), by_folded, n=1):
        return f'Did you mean "{by_folded[close[0]]}"?'
    choices = list(by_folded.values())
    if not choices:
        return "Remove it."
    return f"Use one of: {abridged(choices, 25)}."
