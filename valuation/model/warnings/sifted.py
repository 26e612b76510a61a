"""A command's warnings, sorted by whether the plan file accepts them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from valuation.model.problems import InputError, Problem
from valuation.model.warnings.channel import InputWarning


@dataclass(frozen=True)
class Warnings:
    """`reasons` is the plan file's `[accepted]`. Only a `complete` set, as `run` finds it, can tell that an
    acceptance is not needed."""

    raised: tuple[InputWarning, ...] = ()
    reasons: Mapping[str, str] = field(default_factory=dict)
    complete: bool = False

    @property
    def standing(self) -> list[InputWarning]:
        return [each for each in self.raised if each.code not in self.reasons]

    @property
    def accepted(self) -> list[InputWarning]:
        return [each for each in self.raised if each.code in self.reasons]

    @property
    def not_needed(self) -> list[str]:
        raised = {each.code for each in self.raised}
        return [code for code in self.reasons if self.complete and code not in raised]

    def listed(self) -> list[dict[str, str]]:
        return [each.as_json() for each in self.standing]

    def as_json(self) -> dict[str, Any]:
        accepted = [
            {"code": code, "reason": reason, "messages": [w.message for w in self.raised if w.code == code]}
            for code, reason in self.reasons.items()
        ]
        return {"warnings": self.listed(), "accepted": accepted}

    def as_problems(self) -> list[Problem]:
        """What `--strict` refuses."""
        return [_as_problem(each) for each in self.standing]

    def refuse_if_any(self) -> None:
        if self.standing:
            raise InputError(self.as_problems())


def sift(raised: Iterable[InputWarning], reasons: Mapping[str, str], *, complete: bool = False) -> Warnings:
    return Warnings(tuple(dict.fromkeys(raised)), reasons, complete)


def _as_problem(warning: InputWarning) -> Problem:
    parts = warning.parts or Problem("", "", warning.message, "")
    accept = f'If it is right, add {warning.code} = "the reason" under [accepted].'
    return replace(parts, cure=f"{parts.cure} {accept}".strip())
