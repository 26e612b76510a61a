"""The report of an experience study."""
