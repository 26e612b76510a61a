"""What screening a census found: values that can be valued, but that someone should confirm."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
from numpy.typing import NDArray

from valuation.model.members.census import Census
from valuation.model.words import counted


@dataclass(frozen=True, eq=False)
class Doubt:
    """One kind of warning. `places` index `census`, which is last year's for members who have gone;
    those have no `field`.

    `question` words it for the record at a place, and is called only for those that are shown.
    """

    title: str
    field: str
    census: Census
    places: NDArray[np.intp]
    question: Callable[[int], str]

    def __len__(self) -> int:
        return len(self.places)


@dataclass(frozen=True)
class Screening:
    """`compared_with` is the date of last year's census, if there was one to compare."""

    doubts: tuple[Doubt, ...] = ()
    compared_with: date | None = None

    @property
    def warnings(self) -> dict[str, int]:
        """The number of records with each kind of warning."""
        return {doubt.title: len(doubt) for doubt in self.doubts}

    def as_json(self) -> dict[str, Any]:
        return {"warnings": self.warnings, "compared_with": self.compared_with}

    @property
    def vanished(self) -> int:
        """Last year's members who are unaccounted for. Every plan has some, unless it lists its exits."""
        return sum(len(doubt) for doubt in self.doubts if not doubt.field)

    def __str__(self) -> str:
        """For the end of a run; empty if there is nothing to say."""
        count, said = sum(self.warnings.values()) - self.vanished, []
        if count:
            said.append(f"The census raises {counted(count, 'warning')}.")
        if self.vanished:
            said.append(f"Of last year's members, {self.vanished:,} left with no cause given.")
        return " ".join([*said, "`valuation check` lists them."]) if said else ""
