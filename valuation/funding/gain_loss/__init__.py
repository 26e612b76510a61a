"""Why the unfunded liability and the MVL changed, from last year's census and this year's."""
