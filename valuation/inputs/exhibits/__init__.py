"""A census built from the membership exhibits of a valuation report."""
