"""What a valuation expects of each member in the coming year."""
