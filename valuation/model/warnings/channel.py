"""How any reader or check raises a warning, and how a command gathers them."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from valuation.model.problems import Problem


@dataclass(frozen=True)
class InputWarning:
    """`code` is stable from release to release. `message` names the file or key, the fault and the cure."""

    code: str
    message: str


@dataclass(frozen=True)
class Code:
    """A kind of warning. `cause` and `cure` are its entry in the manual."""

    name: str
    cause: str
    cure: str

    def at(self, file: object, place: str, fault: str, cure: str | None = None) -> InputWarning:
        return InputWarning(self.name, str(Problem(str(file), place, fault, cure or self.cure)))

    def warn(self, file: object, place: str, fault: str, cure: str | None = None) -> None:
        """Hand a warning to the innermost `collecting` block of this thread."""
        warning, gathered = self.at(file, place, fault, cure), _gathered.get()
        if gathered is not None and warning not in gathered:
            gathered.append(warning)


_gathered: ContextVar[list[InputWarning] | None] = ContextVar("warnings", default=None)


@contextmanager
def collecting() -> Iterator[list[InputWarning]]:
    gathered: list[InputWarning] = []
    token = _gathered.set(gathered)
    try:
        yield gathered
    finally:
        _gathered.reset(token)
