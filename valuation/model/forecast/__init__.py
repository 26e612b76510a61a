"""The settings of a forecast."""
