"""How any reader or check raises a warning, and how a command gathers them."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace

from valuation.model.problems import Problem


@dataclass(frozen=True)
class InputWarning:
    """`code` is stable from release to release. `message` names the file or key, the fault and the cure.

    `parts` is the message in pieces. `public` takes its place in the PDF, if it would single out a member.
    """

    code: str
    message: str
    parts: Problem | None = field(default=None, compare=False, repr=False)
    public: Problem | None = field(default=None, compare=False, repr=False)

    @property
    def place(self) -> str:
        return self.parts.place if self.parts else ""

    def as_json(self) -> dict[str, str]:
        return {"code": self.code, "message": self.message}

    def placed(self, file: object, key: str = "") -> "InputWarning":
        """With the plan file and a key of it, if it was raised by code that knew no file."""
        if self.parts is None or self.parts.file:
            return self
        place = ".".join(part for part in (key, self.parts.place) if part)
        parts = replace(self.parts, file=str(file), place=place)
        return replace(self, message=str(parts), parts=parts)


@dataclass(frozen=True)
class Code:
    """A kind of warning. `cause` and `cure` are its entry in the manual."""

    name: str
    cause: str
    cure: str

    def at(self, file: object, place: str, fault: str, cure: str | None = None) -> InputWarning:
        """A loader may leave `file` empty: the plan file and the key being loaded are then filled in."""
        parts = Problem(str(file), place, fault, cure or self.cure)
        return InputWarning(self.name, str(parts), parts)

    def warn(self, file: object, place: str, fault: str, cure: str | None = None) -> None:
        pass_on([self.at(file, place, fault, cure)])


_gathered: ContextVar[list[InputWarning] | None] = ContextVar("warnings", default=None)


def pass_on(warnings: Iterable[InputWarning]) -> None:
    """Hand warnings to the innermost `collecting` block of this thread."""
    gathered = _gathered.get()
    for warning in warnings:
        if gathered is not None and warning not in gathered:
            gathered.append(warning)


@contextmanager
def collecting() -> Iterator[list[InputWarning]]:
    gathered: list[InputWarning] = []
    token = _gathered.set(gathered)
    try:
        yield gathered
    finally:
        _gathered.reset(token)
