"""Files to model values, with every problem reported by file, row and field."""
