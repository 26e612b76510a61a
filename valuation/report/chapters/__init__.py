"""The chapters of the valuation report, one a module."""
