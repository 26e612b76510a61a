"""Which axis runs down a grid of rates, and which across it, where its headers leave that open."""

from collections.abc import Sequence

from valuation.inputs.axis_names import AGES, axes_in, corner_axes, could_be, words_of
from valuation.inputs.bands import parse_band
from valuation.inputs.rates.columns import UNNAMED, RateColumn, with_axis
from valuation.inputs.tables.cells import Body, distinct
from valuation.model.assumptions.rates import RateReading
from valuation.model.problems import InputError, Problem
from valuation.model.warnings.tables import AXIS_IN_DOUBT


def directed(
    body: Body, labels: dict[int, str], columns: list[RateColumn], entry: RateReading, across: str
) -> tuple[dict[int, str], list[RateColumn]]:
    """The labels and the columns with every axis named. `across` is that axis, if it is known already."""
    titled = axes_in(body.titles)
    bands = [each.of[""] for each in columns if "" in each.of]
    corners = [axes for at in labels if len(axes := corner_axes(body.headers[at])) == 2]
    across = (
        entry.across
        or across
        or next((each.banner_axis for each in columns if each.banner_axis and "" in each.of), "")
        or next((axes[1] for axes in corners if axes[1] != "sex"), "")
        or next((axis for axis, way in titled.items() if way == "across"), "")
    )
    labels = {
        at: _down(body, at, titled, across, bands) if axis == UNNAMED else axis for at, axis in labels.items()
    }
    down = set(labels.values()) - {"sex"}
    if bands:
        across = across or _across(body, down, titled, bands)
        if across in down:
            fault = f"Both the rows and the columns are by {_said(across)}."
            raise InputError(Problem(body.file, "header", fault, "State each with `down` and `across`."))
        first = next((at for at, axis in labels.items() if axis != "sex"), None)
        if first is not None and corners and not (entry.across or entry.down):
            rows = distinct(body.columns[first].cells)[0]
            wrong_way = not (could_be(rows, labels[first]) and could_be(bands, across))
            if wrong_way and could_be(rows, across) and could_be(bands, labels[first]):
                labels[first], across = across, labels[first]
        if not entry.across and not could_be(bands, across):
            fault = f"The columns are read as {_said(across)}, which their labels do not look like."
            AXIS_IN_DOUBT.warn(body.file, "header", fault)
        columns = with_axis(columns, across)
    if not (entry.down or entry.axes or entry.across):
        _question(body, labels, {*labels.values(), *(axis for each in columns for axis in each.of)}, entry)
    return labels, columns


def _said(axis: str) -> str:
    return axis.replace("_", " ")


def _down(body: Body, at: int, titled: dict[str, str], across: str, bands: Sequence[str]) -> str:
    rows = distinct(body.columns[at].cells)[0]
    if stated := next((axis for axis, way in titled.items() if way == "down"), ""):
        return stated
    if spoken := [axis for axis in titled if axis != across and could_be(rows, axis)]:
        # "By service and age" may be either way round, so the columns must fit the other.
        rest = {axis: [each for each in titled if each != axis and could_be(bands, each)] for axis in spoken}
        return next((axis for axis in spoken if rest[axis]), spoken[0])
    axis = "age" if across != "age" and could_be(rows, "age") else "service"
    AXIS_IN_DOUBT.warn(body.file, "header", f"Nothing says what the rows are. They are read as {axis}.")
    return axis


def _across(body: Body, down: set[str], titled: dict[str, str], bands: Sequence[str]) -> str:
    if spoken := [axis for axis in titled if axis not in down and could_be(bands, axis)]:
        return spoken[0]
    if not down & {*AGES, "service"}:
        fault = "Nothing says what the bands across the top are."
        raise InputError(Problem(body.file, "header", fault, 'State it in the plan file: across = "age".'))
    return "age" if "service" in down else "service"


def _question(body: Body, labels: dict[int, str], axes: set[str], entry: RateReading) -> None:
    titles = " ".join(map(words_of, body.titles))
    of_entry = "entry_age" in axes_in(body.titles) and "entry age normal" not in titles
    attained = "attained" in titles + " ".join(body.headers).lower()
    if of_entry and axes & set(AGES) == {"age"} and not attained:
        fault = "The title speaks of entry age, and the ages are read as attained ages."
        AXIS_IN_DOUBT.warn(body.file, "header", fault)
    for at, axis in labels.items():
        rows = distinct(body.columns[at].cells)[0]
        if axis != "sex" and not could_be(rows, axis) and len(rows) > 3:
            fault = f"The rows are read as {_said(axis)}, which their labels do not look like."
            AXIS_IN_DOUBT.warn(body.file, body.headers[at], fault)
        from_1 = min((band.low for band in map(parse_band, rows) if band), default=0) == 1
        if (
            axis in ("service", "years_eligible")
            and from_1
            and words_of(body.headers[at]).startswith("year of")
            and not entry.shift
        ):
            fault = "Row 1 is read as one completed year, though it may be the first year."
            cure = f"Give shift = {{ {axis} = -1 }} if it is the first year, and {{ {axis} = 0 }} if not."
            AXIS_IN_DOUBT.warn(body.file, body.headers[at], fault, cure)
