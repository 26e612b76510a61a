"""The `[rationale]` section: who set each assumption and method, on what evidence, and the actuary's opinion."""

from typing import Annotated, Literal

from pydantic import Field

from valuation.model.section import Date, Section

EVERY_OTHER = "all"
Words = Annotated[str, Field(min_length=1, max_length=2_000)]


class Rationale(Section):
    """For one assumption or method, named by its key. A key that is left out is as under `all`."""

    set_by: Literal["actuary", "board", "law"] | None = None
    """Who chose it. "board" stands for any party but the actuary. Left out, the actuary."""
    source: Words | None = None
    """The study, survey or statute that it comes from."""
    study_date: Date | None = None
    """The date of the experience study that it rests on."""
    reason: Words | None = None
    """Why it was chosen, or why it was changed."""
    opinion: Literal["reasonable", "unreasonable", "none"] | None = None
    """The signing actuary's. Left out: reasonable if the actuary set it, and otherwise none."""

    @property
    def judged(self) -> Literal["reasonable", "unreasonable", "none"]:
        return self.opinion or ("none" if self.set_by in ("board", "law") else "reasonable")


def rationale_for(stated: dict[str, Rationale], key: str) -> Rationale:
    """What is said of `all` holds for a key with no entry. It fills an entry's gaps, unless another party set it."""
    general, own = stated.get(EVERY_OTHER, Rationale()), stated.get(key, Rationale())
    if own.set_by not in (None, general.set_by or "actuary"):
        return own
    return general.model_copy(update=own.model_dump(exclude_none=True))
