"""The census, how it is read, and what screening finds in it."""
