"""The exhibits of one member's working."""
