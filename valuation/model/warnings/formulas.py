"""Formulas."""

from valuation.model.warnings.channel import Code

DEFINITION_HIDES_NAME = Code(
    "definition_hides_name",
    "A definition has the name of a built-in name or function, so every formula that uses the name gets the "
    "definition.",
    "Rename the definition, unless that is what you mean.",
)
SERVICE_TESTED = Code(
    "service_tested_in_amount",
    "An amount compares `service`, which unit credit and the MVL hold at today's, so a member who will pass the "
    "test by the exit is valued as failing it.",
    "Test exit_service, or use min and max for bands of service.",
)
