"""What screening a census found: values that can be valued, but that someone should confirm."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import numpy as np
from numpy.typing import NDArray

from valuation.model.members.census import Census
from valuation.model.problems import Problem
from valuation.model.warnings import census_screening as codes
from valuation.model.warnings.channel import Code, InputWarning
from valuation.model.words import abridged, counted


@dataclass(frozen=True, eq=False)
class DataQuestion:
    """One kind of warning. `places` index `census`, which is last year's for members who have gone;
    those have no `field`.

    `wording` asks it for the record at a place, and is called only for those that are shown.
    Left out, `code` follows from the title and the field. A question about a `whole_column` is asked of one record.
    """

    title: str
    field: str
    census: Census
    places: NDArray[np.intp]
    wording: Callable[[int], str]
    code: Code | None = None
    whole_column: bool = False

    def __len__(self) -> int:
        return len(self.places)

    def as_warning(self) -> InputWarning:
        """One for all of its records, with the first as an example."""
        records, first = self.census.records, int(self.places[0])
        files = records["file"].iloc[self.places].unique() if "file" in records and self.field else ()
        file, code = abridged([str(each) for each in files], 3), self.kind
        place = self.field or "census"
        if self.whole_column or code is codes.UNITS:
            counts, example = f"{self.title}.", self.wording(first)
        else:
            counts = f"{self.title}: {counted(len(self), 'record')}."
            member = f"Member {records['id'].iloc[first]}: " if "id" in records else ""
            example = member + self.wording(first)
        warning = code.at(file, place, f"{counts} {example}")
        return replace(warning, public=Problem(file, place, counts, ""))

    @property
    def kind(self) -> Code:
        if self.code:
            return self.code
        if any(words in self.title for words in ("monthly", "like cents")):
            return codes.UNITS
        if self.field in ("birth_date", "hire_date", "retirement_date", "service", "start_age"):
            return codes.AGE_OR_SERVICE
        if self.field in ("salary", "contribution_balance", "benefit", "pop_up_benefit", "drop_balance"):
            return codes.AMOUNT
        return codes.RECORD


@dataclass(frozen=True)
class Screening:
    """`compared_with` is the date of last year's census, if there was one to compare. `of_files` are the
    warnings raised while this year's exits and answers were read."""

    questions: tuple[DataQuestion, ...] = ()
    compared_with: date | None = None
    of_files: tuple[InputWarning, ...] = ()

    def as_warnings(self, plan_file: object) -> list[InputWarning]:
        return [*self.of_files, *(question.as_warning().placed(plan_file) for question in self.questions)]

    @property
    def warnings(self) -> dict[str, int]:
        """The number of records with each kind of warning."""
        return {question.title: len(question) for question in self.questions}

    def as_json(self) -> dict[str, Any]:
        return {"warnings": self.warnings, "compared_with": self.compared_with}

    @property
    def vanished(self) -> int:
        """Last year's members who are unaccounted for. Every plan has some, unless it lists its exits."""
        return sum(len(question) for question in self.questions if not question.field)

    def __str__(self) -> str:
        """For the end of a run; empty if there is nothing to say."""
        count, said = sum(self.warnings.values()) - self.vanished, []
        if count:
            said.append(f"The census raises {counted(count, 'warning')}.")
        if self.vanished:
            said.append(f"Of last year's members, {self.vanished:,} left with no cause given.")
        return " ".join([*said, "`valuation check` lists them."]) if said else ""
