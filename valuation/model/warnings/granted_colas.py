"""Increases to pensions that the plan's terms did not promise."""

from valuation.model.warnings.channel import Code

COLA_OF_AN_EARLIER_YEAR = Code(
    "cola_of_an_earlier_year",
    "A granted COLA belongs to an earlier valuation, so it may be misdated or counted twice.",
    "Correct `granted_on`, or remove the entry.",
)
COLA_NOT_STATED = Code(
    "cola_not_stated",
    "Most pensions rose in a tier that has no COLA. Unless the increase is stated, it counts as experience and "
    "not as a benefit change.",
    "State it under [[changes.granted_colas]], or give the tier its `cola`.",
)
