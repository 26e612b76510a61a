"""Retiree health."""

from valuation.model.warnings.channel import Code

COVERAGE_UNREAD = Code(
    "coverage_not_read",
    "The census names a coverage on an active or deferred record, whose cover comes from the group's "
    "`participation`, or a spouse's coverage on a survivor's record.",
    "Empty those cells, or correct the status. To use today's enrollment, read it in a formula for `participation`.",
)
NOBODY_COVERED = Code(
    "no_pensioner_covered",
    "The census has pensioners, and none of them has a coverage.",
    "Name each one's coverages in the column `coverage`, or give the group's `retirees_covered`.",
)
