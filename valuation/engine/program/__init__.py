"""Turns what a tier promises to actives into the tables and steps that the career loop runs."""
