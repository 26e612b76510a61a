"""Retiree health: its keys, and the benefits that they come down to."""
