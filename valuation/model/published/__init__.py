"""Published figures, to be marked to market without a census."""
