"""Liabilities year by year, funding policies, and simulation."""
