"""The same document as a PDF, a workbook or text."""
