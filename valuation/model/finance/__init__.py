"""Assets, funding policy, accounting, and what one year hands to the next."""
