"""Plans' lines as exhibits: a column a plan for a few, as the paper has them, and a row a plan for many."""

from collections.abc import Sequence
from dataclasses import dataclass

from valuation.market.conversion.many import Conversions
from valuation.report.cells import Cell
from valuation.report.convert.labels import INPUTS, ORIGINS, in_words
from valuation.report.convert.lines import Line, PlanLines
from valuation.report.exhibits import Column, Exhibit, heading, row
from valuation.report.formats import COUNT, TEXT

FEW = 5


@dataclass(frozen=True)
class Plans:
    conversions: Conversions
    lines: Sequence[PlanLines]

    @property
    def few(self) -> bool:
        return len(self.lines) <= FEW

    def name(self, plan: PlanLines) -> str:
        """With its date, if the file has the plan at several."""
        published = plan.conversion.plan
        repeated = sum(each.plan.name == published.name for each in self.conversions.valued) > 1
        return f"{published.name}, {published.valuation_date}" if repeated else published.name


def lines_exhibit(plans: Plans, table: str, title: str, sheet: str, notes: Sequence[str] = ()) -> Exhibit:
    """`table` names an attribute of PlanLines. For many plans the exhibit is in the workbook only."""
    by_plan: dict[str, list[Line]] = {
        plans.name(each): getattr(each, table) for each in plans.lines if getattr(each, table)
    }
    across = [
        lines
        for lines in zip(*by_plan.values(), strict=True)
        if not lines[0].optional or any(line.figure for line in lines)
    ]
    if not plans.few:
        columns = [Column(lines[0].label, lines[0].format, lines[0].section) for lines in across]
        rows = [row(name, *(lines[at].figure for lines in across)) for at, name in enumerate(by_plan)]
        return Exhibit(title, ["Plan", *columns], rows, notes, sheet=sheet, only="workbook")
    rows, section = [], ""
    for lines in across:
        first = lines[0]
        if first.section != section:
            rows.append(heading(section := first.section))
        rows.append(
            row(first.label, *(line.figure for line in lines), format=first.format, style=first.style)
        )
    return Exhibit(title, ["", *by_plan], rows, notes, sheet=sheet)


def inputs_exhibits(plans: Plans) -> list[Exhibit]:
    """Make these first, so that a workbook's inputs stand here and the other sheets refer to them."""
    note = (
        "In the workbook, the marked inputs flow to the other sheets. A change in any other needs a new run."
    )
    if len(plans.lines) == 1:
        plan = plans.lines[0]
        inputs = plan.conversion.inputs
        rows = [
            row(label, plan.inputs[key], ORIGINS[inputs[key].origin], inputs[key].note)
            for key, (label, _) in INPUTS.items()
            if key in inputs
        ]
        columns: list[Column | str] = ["Input", "Value", Column("Origin", TEXT), Column("Note", TEXT)]
        return [Exhibit("Inputs, and where each came from", columns, rows, [note], sheet="Inputs")]

    keys = [key for key in INPUTS if any(key in plan.inputs for plan in plans.lines)]
    if plans.few:
        columns = ["Input", *map(plans.name, plans.lines)]
        rows = [row(INPUTS[key][0], *(plan.inputs.get(key) for plan in plans.lines)) for key in keys]
    else:
        columns = ["Plan", *(Column(*INPUTS[key]) for key in keys)]
        rows = [row(plans.name(plan), *map(plan.inputs.get, keys)) for plan in plans.lines]
    values = Exhibit("Inputs", columns, rows, [note], sheet="Inputs", only=None if plans.few else "workbook")
    return [_flags_counted(plans), values, _flags_by_plan(plans)]


def _flags_counted(plans: Plans) -> Exhibit:
    order, rows = list(INPUTS), []
    for (key, origin, note), values in sorted(
        plans.conversions.flagged.items(), key=lambda it: order.index(it[0][0])
    ):
        label, format = INPUTS[key]
        value = Cell(in_words(values[0]) if len(set(values)) == 1 else "Various", format)
        rows.append(row(label, len(values), value, ORIGINS[origin], note))
    return Exhibit(
        "Inputs that the plans' own figures did not give",
        [
            "Input",
            Column("Plans", COUNT),
            Column("Value", COUNT),
            Column("Origin", TEXT),
            Column("Note", TEXT),
        ],
        rows,
        ["A stated input was given for this run. The workbook and the JSON file have each plan's own."],
        sheet="Defaults",
    )


def _flags_by_plan(plans: Plans) -> Exhibit:
    rows = [
        row(plans.name(plan), INPUTS[key][0], plan.inputs[key], ORIGINS[each.origin], each.note)
        for plan in plans.lines
        for key, each in plan.conversion.flagged.items()
    ]
    columns = [Column(title, TEXT) for title in ("Plan", "Input", "Value", "Origin", "Note")]
    return Exhibit(
        "Each plan's defaults and estimates", columns, rows, sheet="Defaults by plan", only="workbook"
    )
