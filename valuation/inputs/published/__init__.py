"""Published figures, from one plan's TOML file or from a table with a row a plan."""
