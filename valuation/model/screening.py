"""What screening a census found: values that can be valued, but that someone should confirm."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
from numpy.typing import NDArray

from valuation.model.census import Census


@dataclass(frozen=True, eq=False)
class Doubt:
    """One kind of warning. `places` index `census`, which is last year's for members who have gone.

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

    def __str__(self) -> str:
        """A sentence for the end of a run; empty if there is nothing to say."""
        count = sum(self.warnings.values())
        if not count:
            return ""
        return f"The census raises {count:,} warning{'s' * (count != 1)}. `valuation check` lists them."
