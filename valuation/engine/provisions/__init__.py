"""A tier's provisions and a group's assumptions, resolved to what the loops take."""
