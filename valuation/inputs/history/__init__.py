"""The history that a study reads: earlier censuses, dated events, or both."""
