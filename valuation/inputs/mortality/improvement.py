"""From a plan's `improvement` to a scale."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from valuation.inputs.mortality.files import MortalityFiles, as_file
from valuation.model.assumptions.life_tables import Scale
from valuation.model.assumptions.mortality import ImprovementChoice, MortalityFile
from valuation.model.dates import calendar_year
from valuation.model.section import refuse


def valuation_year(day: date | None) -> int:
    """The calendar year of the first rates used. Without a date the plan is refused, so any year serves."""
    return calendar_year(min(day, date.max - timedelta(days=1))) if day else 2025


def load_scale(
    entry: bool | float | str | MortalityFile | ImprovementChoice,
    sex: int,
    set_forward: int,
    files: MortalityFiles,
) -> Scale | None:
    if not isinstance(entry, ImprovementChoice):
        return _published(entry, sex, files)
    scale = _published(entry.scale, sex, files, ultimate=entry.ultimate)
    if scale is None:
        return None
    if entry.ultimate:
        scale = replace(scale, name=f"the ultimate rates of {scale.name}", rates=scale.rates[:, -1:])
    if entry.multiplier != 1:
        name = f"{entry.multiplier * 100:.6g}% of {scale.name}"
        scale = replace(scale, name=name, rates=scale.rates * entry.multiplier)
        if scale.rates.max() >= 1:
            raise refuse(f"{name} takes mortality to 0.", "Lower the multiplier.")
    if entry.last_year is not None:
        scale = _stopped(scale, entry.last_year)
    if entry.at_table_age and set_forward:
        name = f"{scale.name} read at the set-{'forward' if set_forward > 0 else 'back'} age"
        scale = replace(scale, name=name, first_age=scale.first_age - set_forward)
    if entry.years_ahead is not None:
        return replace(scale, static_year=valuation_year(files.source.valuation_date) + entry.years_ahead)
    return replace(scale, static_year=entry.static_year)


def _published(
    entry: bool | float | str | MortalityFile, sex: int, files: MortalityFiles, *, ultimate: bool = False
) -> Scale | None:
    if isinstance(entry, int | float):
        return Scale(f"a flat {entry * 100:.6g}% a year", np.array([[entry]])) if entry else None
    file = as_file(entry)
    return files.scale(file, sex) if file else files.named_scale(str(entry), sex, ultimate=ultimate)


def _stopped(scale: Scale, last_year: int) -> Scale:
    width = scale.rates.shape[1]
    years = np.arange(min(scale.first_year, last_year) if width > 1 else last_year, last_year + 1)
    kept = scale.rates[:, np.clip(years - scale.first_year, 0, width - 1)]
    rates = np.column_stack([kept, np.zeros(len(kept))])
    return replace(scale, name=f"{scale.name} until {last_year}", rates=rates, first_year=int(years[0]))
