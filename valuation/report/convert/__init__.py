"""The report and workbook of `valuation convert`."""
