"""Which of a table's columns hold labels, and which the rates that are wanted."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from valuation.inputs.axis_names import corner_axes, words_of
from valuation.inputs.bands import is_the_rest, parse_band
from valuation.inputs.rates.words import COLUMNS, Heading, heading, sex_named
from valuation.inputs.tables.cells import Body, Column, distinct
from valuation.inputs.tables.header import echoed, fold
from valuation.inputs.tables.unit_words import plain, without_units
from valuation.inputs.tables.unread import column_letters, has_figures
from valuation.model.assumptions.rates import AXES, RateReading
from valuation.model.problems import InputError, Problem, suggest
from valuation.model.warnings.tables import COLUMN_UNREAD

BAND_CURE = "Write a whole number from 0 to 120, or a band such as 25-29, <25 or 65+."
UNNAMED = "unnamed"
"""The axis of a column of bands under an empty corner."""
_USUAL = {fold(name): axis for axis in AXES for name in (axis, *COLUMNS[axis])}
_ANY = re.compile(r"(?i)(any|all)( ages?| years?| service)?")
_RATE_NAMES = {fold(name) for name in COLUMNS["rate"]}


@dataclass(frozen=True)
class RateColumn:
    """`of` has the sex and the bands that its rates are for. A band of an axis not yet known is under ""."""

    at: int
    of: dict[str, str]
    banner_axis: str = ""


def label_columns(body: Body, entry: RateReading) -> dict[int, str]:
    """The axis of each column of labels, by position."""
    named = [*_labels_asked(entry), *entry.columns, *entry.unused]
    named += [header for header, value in entry.where.items() if not isinstance(value, list)]
    free = {
        at: column
        for at, column in body.columns.items()
        if not column.header or fold(column.header) not in map(fold, named)
    }
    stated: dict[int, str] = {}
    for axis, header in entry.axes.items():
        if not (found := [at for at, column in body.columns.items() if fold(column.header) == fold(header)]):
            fault = f'There is no column "{header}", which `axes` names.'
            raise InputError(Problem(body.file, "header", fault, suggest(header, filter(None, body.headers))))
        stated |= dict.fromkeys(found, axis)
    if entry.down and (first := next((at for at, column in free.items() if _are_bands(column)), -1)) >= 0:
        stated[first] = entry.down
    labels = dict(stated)
    # An axis's own name beats a usual one, and that beats a loose one.
    for names in (
        lambda column: next((axis for axis in AXES if fold(axis) == fold(column.header)), ""),
        lambda column: _USUAL.get(fold(column.header), ""),
        lambda column: next(iter(corner_axes(column.header)), "") if _are_labels(column) else "",
    ):
        taken = set(labels.values())
        found_now = {at: names(column) for at, column in free.items() if at not in labels}
        labels |= {at: axis for at, axis in found_now.items() if axis and axis not in taken}
    for at, column in free.items():
        if at not in labels and not column.header:
            if _are_sexes(column) and "sex" not in labels.values():
                labels[at] = "sex"
            elif _are_bands(column) and set(labels.values()) <= {"sex"} and not _numbers_the_rows(body, at):
                labels[at] = UNNAMED
    return dict(sorted(labels.items()))


def turned(body: Body, labels: dict[int, str]) -> tuple[dict[int, str], str]:
    """Where the corner names the bands across the top, and its column has words: the labels, and that axis."""
    for at, axis in labels.items():
        column, beside = body.columns[at], body.headers[at + 1 : at + 2]
        words = _texts(column) and not any(map(parse_band, _texts(column)))
        if (
            axis != "sex"
            and words
            and beside
            and parse_band(beside[0])
            and not _ANY.fullmatch(_texts(column)[0])
        ):
            others = {place: each for place, each in labels.items() if place != at}
            return (others | {at: "sex"} if _are_sexes(column) else others), axis
    return labels, ""


def is_any(text: str) -> bool:
    return bool(_ANY.fullmatch(text))


def _texts(column: Column) -> list[str]:
    return [text for text in distinct(column.cells)[0] if text]


def _are_bands(column: Column) -> bool:
    return 2 * sum(bool(parse_band(text)) or is_any(text) for text in _texts(column)) > len(_texts(column))


def _numbers_the_rows(body: Body, at: int) -> bool:
    """As programs do, under no header. With no other labels, 0, 1, 2 are years of service."""
    counted = [str(row) for row in range(len(body.rows) + 1)]
    labelled = any(corner_axes(header) for header in body.headers)
    return labelled and not body.headers[at] and _texts(body.columns[at]) in (counted[:-1], counted[1:])


def _are_sexes(column: Column) -> bool:
    return bool(_texts(column)) and all(map(sex_named, _texts(column)))


def _are_labels(column: Column) -> bool:
    return _are_bands(column) or not has_figures(column)


def _labels_asked(entry: RateReading) -> list[str]:
    return [entry.column] if isinstance(entry.column, str) else entry.column or []


def rate_columns(body: Body, labels: dict[int, str], entry: RateReading) -> list[RateColumn]:
    passed = {fold(header) for header in (*entry.unused, *entry.where)}
    free = {
        at: [column.header, *column.above, *column.spanned]
        for at, column in body.columns.items()
        if at not in labels and not _numbers_the_rows(body, at)
        if (fold(column.header) not in passed if column.header else has_figures(column))
    }
    if entry.columns:
        return [_stated(body, free, header, of) for header, of in entry.columns.items()]
    chosen = _asked(body, free, _labels_asked(entry)) if entry.column else _likeliest(body, free)
    columns = _described(body, chosen, labels)
    unread = [_called(body, at) for at in free if at not in chosen and has_figures(body.columns[at])]
    if unread and not entry.column:
        fault = f"The rates are read from {echoed([_called(body, at) for at in chosen])}, and not {echoed(unread)}."
        COLUMN_UNREAD.warn(
            body.file, "header", fault, "Name the rates with `column`, or the others with `unused`."
        )
    return columns


def _called(body: Body, at: int) -> str:
    return body.headers[at] or f"column {column_letters(at)}"


def _stated(body: Body, free: dict[int, list[str]], header: str, of: Mapping[Any, str | int]) -> RateColumn:
    found = [at for at, labels in free.items() if _same(labels[0], header)]
    if len(found) != 1:
        fault = f'There is {"more than one" if found else "no"} column "{header}", which `columns` names.'
        cure = "Give each its own header." if found else suggest(header, filter(None, body.headers))
        raise InputError(Problem(body.file, "header", fault, cure))
    return RateColumn(found[0], {axis: str(value) for axis, value in of.items()})


def _same(label: str, asked: str) -> bool:
    return fold(label) == fold(asked) and parse_band(label) == parse_band(asked)


def _asked(body: Body, free: dict[int, list[str]], asked: list[str]) -> dict[int, list[str]]:
    """The columns under all of these headings, each with its other headings."""
    for wanted in asked:
        whole = {
            at: ["" if _same(label, wanted) else label for label in labels]
            for at, labels in free.items()
            if any(_same(label, wanted) for label in labels)
        }
        part = {at: [_without(label, wanted) for label in labels] for at, labels in free.items()}
        part = {at: labels for at, labels in part.items() if labels != free[at]}
        if not whole and not part:
            known = dict.fromkeys(label for labels in free.values() for label in labels if label)
            fault = f'There is no column "{wanted}"{" under the other headings" * (wanted != asked[0])}.'
            raise InputError(Problem(body.file, "header", fault, suggest(wanted, known)))
        free = whole or part
    return free


def _without(label: str, wanted: str) -> str:
    """ "Teachers, male" less "Teachers". A label stays whole unless the rest is a sex, a band or a unit."""
    phrase = r"[\W_]+".join(map(re.escape, words_of(wanted).split()))
    rest, found = re.subn(rf"(?<![^\W_]){phrase}(?![^\W_])", " ", plain(label), count=1)
    rest = rest.strip(" -–/,:")
    return rest if phrase and found and not heading(rest).name and not rest.isdecimal() else label


def _likeliest(body: Body, free: dict[int, list[str]]) -> dict[int, list[str]]:
    def plainly_by_sex(header: str) -> bool:
        return heading(header) in (Heading("F"), Heading("M"))

    for fits in (lambda header: fold(header) == "rate", lambda header: fold(header) in _RATE_NAMES):
        if found := {at: labels for at, labels in free.items() if fits(labels[0])}:
            return found
    by_sex = {at: labels for at, labels in free.items() if plainly_by_sex(labels[0])}
    if len(by_sex) == 2 or (len(by_sex) == 1 and not any(heading(each[0]).band for each in free.values())):
        return by_sex
    free = {at: labels for at, labels in free.items() if labels[0]} or free
    filled = {
        at: labels for at, labels in free.items() if has_figures(body.columns[at]) or heading(labels[0]).band
    }
    named = {
        at: labels
        for at, labels in filled.items()
        if fold(without_units(labels[0])) in ("rate", *_RATE_NAMES)
    }
    return named if len(named) == 1 else filled or free


def _described(body: Body, chosen: dict[int, list[str]], labels: dict[int, str]) -> list[RateColumn]:
    """One set of rates, in columns that differ by sex or band alone."""
    if not chosen:
        cure = f"Add it. The headers are: {echoed(body.headers)}."
        raise InputError(Problem(body.file, "header", 'There is no column "rate".', cure))
    # A banner over every column tells none from another, and none is needed where the headers do.
    common = set.intersection(*(set(each[1:]) for each in chosen.values()))
    headers = {heading(each[0]) for each in chosen.values()}
    if len(headers) == len(chosen) and all(each.band or each.sex for each in headers):
        common = {label for each in chosen.values() for label in each[1:]}
    own = {
        at: [each[0], *(label for label in each[1:] if label not in common)] for at, each in chosen.items()
    }
    said = {at: [heading(label) for label in each if label] for at, each in own.items()}
    if all(is_the_rest(each.band) for headings in said.values() for each in headings if each.band):
        # With no band before it, "Ultimate" names the rates and no years.
        said = {at: [replace(each, band="") for each in headings] for at, headings in said.items()}
    names = {at: sorted(each.name for each in headings if each.name) for at, headings in said.items()}
    axis = next((each.axis for label in sorted(common) if (each := heading(label)).axis), "")
    columns = []
    for at, headings in said.items():
        sexes = [each.sex for each in headings if each.sex] * ("sex" not in labels.values())
        bands = [each for each in headings if each.band]
        of = {each.axis: each.band for each in bands} | ({"sex": sexes[0]} if sexes else {})
        if len(bands) > len(of) - len(sexes[:1]):
            fault = f"The column {_called(body, at)} stands under two bands, and it is not said of what."
            raise InputError(Problem(body.file, "header", fault, 'Write them as "Age 25-29", "Service 5+".'))
        columns.append(RateColumn(at, of, next((each.axis for each in headings if each.axis), axis)))
    banded = [column for column in columns if set(column.of) - {"sex"}]
    for column in columns:
        if banded and column not in banded and len(set(labels.values()) - {"sex"}) < 2:
            fault = f'"{_called(body, column.at)}" stands among the columns by {_across(labels)}, and is not a band.'
            raise InputError(Problem(body.file, "header", fault, f"{BAND_CURE} Or list it in `unused`."))
    if any(name != names[columns[0].at] for name in names.values()):
        raise _several(body, own)
    return columns


def _across(labels: dict[int, str]) -> str:
    return "age" if "service" in labels.values() else "service"


def _several(body: Body, own: dict[int, list[str]]) -> InputError:
    sets = dict.fromkeys(
        tuple(label for label in reversed(labels) if label and heading(label).name) or (_called(body, at),)
        for at, labels in own.items()
    )
    deepest = max(sets, key=len)
    example = ", ".join(f'"{label[:60]}"' for label in deepest)
    cure = (
        f"Name the rates to read in the plan file, as in column = {f'[{example}]' if deepest[1:] else example}. "
        f"The table has: {echoed([' / '.join(each) for each in sets])}."
    )
    fault = 'There is no column "rate". Several others hold figures.'
    if all(fold(labels[0]) in ("rate", *_RATE_NAMES) or heading(labels[0]).sex for labels in own.values()):
        fault = "The table has several sets of rates."
    return InputError(Problem(body.file, "header", fault, cure))


def with_axis(columns: list[RateColumn], axis: str) -> list[RateColumn]:
    return [replace(each, of={key or axis: value for key, value in each.of.items()}) for each in columns]
