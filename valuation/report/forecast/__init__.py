"""The forecast's PDF and workbook."""
