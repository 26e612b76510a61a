"""Warnings about the units and the layout of a table file, and about what in it goes unread."""

from valuation.model.warnings.channel import Code

UNIT_CONFLICT = Code(
    "unit_conflict",
    "A table states two units for the same figures, or a unit that its figures do not fit.",
    "Make the titles, headers and figures agree, or state the unit in the plan file.",
)
UNIT_ASSUMED = Code(
    "unit_assumed",
    "A table's unit cannot be converted without an assumption, such as the hours in a year.",
    "Give yearly figures, or state the factor in the plan file.",
)
AXIS_IN_DOUBT = Code(
    "axis_in_doubt",
    "A table's labels leave open which ages or years its rows or columns stand for.",
    "Label them, or state them in the plan file with `down` and `across`.",
)
COLUMN_UNREAD = Code(
    "column_unread",
    "A column that could change the results is not read.",
    "Name the columns to read in the plan file, or remove this one.",
)
ROWS_UNREAD = Code(
    "rows_unread",
    "Rows that seem to belong to a table are not read.",
    "Bring them into the table, or remove them.",
)
SHEET_UNREAD = Code(
    "sheet_unread",
    "A workbook has a sheet of figures that is not read, and the plan file does not say which sheet to read.",
    "Name each sheet to read with `sheet`, or remove the other.",
)
ROWS_HIDDEN = Code(
    "rows_hidden",
    "A workbook has rows that are hidden or filtered out of sight. They are read like the others.",
    "Delete them if they do not belong, and otherwise show them.",
)
MEMBER_HAS_LEFT = Code(
    "member_has_left",
    "The census shows that a person died, left or retired by the valuation date, and the status does not.",
    "Correct the status or remove the record. If the column means something else, list it in census.unused.",
)
MEMBER_REPEATED = Code(
    "member_repeated",
    "Two records seem to be one person, and both are valued.",
    "Remove one, or give each an id that is clearly its own.",
)
TOTALS_OR_AVERAGES = Code(
    "totals_or_averages",
    "A census grid's amounts are read as each cell's average and look like its total, or the other way round.",
    "List the column in census.grid.totals if it holds totals. If not, head it as an average.",
)
WITHOUT_IDS = Code(
    "census_without_ids",
    "A census has no ids, so its members cannot be followed from last year's. The gain or loss is then all "
    "put down to members who left and who joined.",
    "Add the ids to both years' files, or name their column as census.columns.id.",
)
