"""Results to exhibits, and exhibits to PDF, workbook and JSON."""
