"""The working for one member."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from valuation.api.outputs import (
    Written,
    output_folder,
    write_outputs,
)
from valuation.api.plans import as_plan
from valuation.engine.explain import ActiveWorking, PensionerWorking, working_of
from valuation.engine.valuation import value_plan
from valuation.model.plan import Plan
from valuation.model.problems import InputError, Problem
from valuation.report.exhibits import Exhibit
from valuation.report.explain.document import Sheets, sheets
from valuation.report.render.text import Printable


@dataclass(frozen=True, eq=False, repr=False)
class Explanation(Printable):
    """`record` is the member's inputs, and `values` the member's row of members.csv."""

    record: Mapping[str, Any]
    values: Mapping[str, float]
    _plan: Plan
    _working: ActiveWorking | PensionerWorking

    @property
    def years(self) -> pd.DataFrame:
        """A row a year: an active's pay, rates and survival, or anyone else's expected payments."""
        working = self._working
        return working.projected.years if isinstance(working, ActiveWorking) else working.years

    @property
    def benefits(self) -> pd.DataFrame:
        """Each benefit with its amount and value, for a weight of 1; an active's, at each time of exit."""
        working = self._working
        if isinstance(working, ActiveWorking):
            return working.projected.benefits.drop(columns=["formula", "in_full"])
        return working.benefits.rename(columns={"assumed": "value", "market": "market_value"})

    def write(self, out: str | Path | None = None, kinds: str | Iterable[str] | None = None) -> Written:
        """Write member-<id>.xlsx, with live formulas, to `out` or else output/<plan>."""
        member_id = self.record["id"]
        name = f"member-{re.sub(r'[^A-Za-z0-9._-]', '_', member_id)[:80]}.xlsx"
        origin, document = self._plan.origin, partial(self._sheets.document, self._plan, member_id)
        return write_outputs(output_folder(out, origin.slug), {name: document}, kinds, origin.files)

    @cached_property
    def _sheets(self) -> Sheets:
        return sheets(self._plan, self.record, self._working, self.values)

    def _shown(self) -> list[Exhibit]:
        return [self._sheets.record, *self._sheets.main, self._sheets.results]


def explain(
    plan: Plan | str | Path,
    member_id: str,
    *,
    census: str | Path | None = None,
    overrides: Mapping[str, Any] | None = None,
) -> Explanation:
    """One member's inputs, and the working from them to each column of members.csv.

    `census` and `overrides` are as for `load_plan`.
    """
    plan = as_plan(plan, census, overrides)
    row = _row_of(plan, str(member_id).strip())
    alone = plan.census.select(np.array([row]))
    fields = alone.records.drop(columns=["file", "row"], errors="ignore").iloc[0].dropna()
    record = {name: each.date() if isinstance(each, pd.Timestamp) else each for name, each in fields.items()}
    record["age"] = int(alone.ages(plan.valuation_date)[0])
    values = value_plan(plan.model_copy(update={"census": alone})).members.iloc[0].drop(["id", "status"])
    return Explanation(record, values.to_dict(), plan, working_of(plan, row))


def _row_of(plan: Plan, member_id: str) -> int:
    ids = plan.census.records["id"]
    if (found := (ids == member_id).to_numpy(bool)).any():
        return int(found.argmax())
    unpadded = ids[(ids.str.lstrip("0").str.lower() == member_id.lstrip("0").lower()).to_numpy(bool)]
    cure = f'Did you mean "{unpadded.iloc[0]}"?' if len(unpadded) else f'Give one such as "{ids.iloc[0]}".'
    file = str(plan.census.records["file"].iloc[0])
    raise InputError(Problem(file, "id", f'No record has the id "{member_id}".', cure))
