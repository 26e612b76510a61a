"""Assets, amortization, contributions, gain and loss."""
