"""Market measures of a valuation, and the conversion of published figures."""
