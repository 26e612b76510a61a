"""A plan's provisions and assumptions, in sentences."""
