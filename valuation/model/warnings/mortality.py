"""Warnings about mortality tables and improvement scales."""

from valuation.model.warnings.channel import Code

NOT_A_TABLE = Code(
    "mortality_not_a_table",
    "A file named as a mortality table looks like something else: an improvement scale, chances of "
    "surviving, or numbers living.",
    "Give `table` the chances of dying within a year, and `improvement` the scale.",
)
NOT_A_SCALE = Code(
    "mortality_not_a_scale",
    "A file named as an improvement scale looks like a mortality table.",
    "Give `improvement` the yearly falls in mortality, and `table` the chances of dying.",
)
JUMP = Code(
    "mortality_jump",
    "A table's rate falls by 40% or rises fourfold from one adult age to the next, or a scale's rate stands "
    "far from those of the ages on both sides.",
    "Check those rates against their source.",
)
LEVEL = Code(
    "mortality_level",
    "After every adjustment, mortality is far lighter or heavier than in any standard table; or one "
    "age's multiplier is outside 0.2 to 4.",
    "Check the table's unit, and the multiplier, set-forward, floor and base year.",
)
IMPROVEMENT_LEVEL = Code(
    "mortality_improvement_level",
    "Long-run improvement at ages 60 to 85 is negative, next to nothing, or above 3% a year. The SOA's "
    "scales give 0.5% to 1.5%.",
    "Give the yearly fall in mortality as a fraction above 0: 0.01 for 1%.",
)
SEXES_SWAPPED = Code(
    "mortality_sexes",
    "Women's mortality is well above men's, or a file named for one sex is used for the other.",
    "Check that each sex has its own rates and its own adjustments.",
)
WRONG_ROLE = Code(
    "mortality_role",
    "A table for one kind of life is used for another, as a disabled retirees' table for healthy members.",
    'Name a family such as "PubG-2010", which gives each role its own table.',
)
BASE_YEAR = Code(
    "mortality_base_year",
    "`base_year` is not the year that the table itself states, or is far from any table's. Improvement "
    "runs from it, so years of improvement are lost or counted twice. Or the table is projected to a year "
    "before its own, or very far ahead.",
    "Remove base_year, or correct it. To project a table to a year and stop, use improvement.static_year.",
)
MISNAMED = Code(
    "mortality_misnamed",
    "A scale given to `valuation tables --add FILE` is named for one year, and has another year's title or rates.",
    "Check that this is the workbook that you meant to download.",
)
