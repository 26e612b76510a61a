"""Input that can be valued but that someone should look at: one channel, and the codes by subject."""
