"""Frozen values: plans, tiers, groups, rate tables, curves, censuses. No files, no printing."""
