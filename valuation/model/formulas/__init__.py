"""Formulas: their grammar and names, the expressions that they become, and how those are worked out."""
