"""Values in the census that someone should confirm. Each warning counts the records of one kind."""

from valuation.model.warnings.channel import Code

_ASK = "`valuation check` writes a question about each, for the plan's staff to correct or confirm."

UNITS = Code(
    "census_units",
    "The pay or pensions of a whole column or status look monthly, or look like cents.",
    "Give yearly dollars, or state the column's units under [census].",
)
AGE_OR_SERVICE = Code(
    "census_age_or_service", "A member's age, dates or service are unlikely, or do not fit together.", _ASK
)
AMOUNT = Code(
    "census_amount", "A member's pay, balance or pension is far from the others', or from the service.", _ASK
)
RECORD = Code(
    "census_record",
    "A record is doubtful in some other way, as when it is listed among the exits, or a column seems to have "
    "been taken for something that it is not.",
    _ASK,
)
NOT_VALUED = Code(
    "census_cell_not_valued", "A cell holds something that the record's status or form leaves unvalued.", _ASK
)
CHANGED = Code(
    "census_changed",
    "A member's record differs from last year's in a way that a year does not explain.",
    _ASK,
)
VANISHED = Code(
    "census_members_vanished",
    "Members of last year's census are missing from this one, with no cause given.",
    "Restore the records, or list those who died or were paid out in census.exits.",
)
