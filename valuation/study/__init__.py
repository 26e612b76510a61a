"""Experience studies."""
