"""What a reviewing actuary would question in a plan's inputs and results. The limits are in bounds.toml."""
