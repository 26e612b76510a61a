"""A census that is built from a report's exhibits."""

from valuation.model.warnings.channel import Code

TOTAL_DIFFERS = Code(
    "exhibit_total_differs",
    "An exhibit's cells are far from a published count, total or average that they are made to meet, or two "
    "such figures cannot both be met.",
    "Check the typing, the units, and which members each figure is for. If the table is meant as a pattern "
    "only, set `scale = true`.",
)
