"""A plan's members to expected payments and each member's values."""
