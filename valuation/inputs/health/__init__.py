"""What only a retiree health plan has to read."""
