"""Keys that are stated but do nothing, so that a reader would take them for valued."""

from valuation.model.warnings.channel import Code

NO_EFFECT = Code(
    "key_without_effect",
    "A provision lacks the assumption that would give it a value, an assumption lacks its provision, or "
    "another key makes this one void.",
    "Add what it lacks, or remove it.",
)
