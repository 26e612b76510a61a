"""The parts of a table of rates: its labels, its columns of rates, and the dense table that they make."""
