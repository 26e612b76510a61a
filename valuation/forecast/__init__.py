"""Open-group projection, funding policies and simulation."""
