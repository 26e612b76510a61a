"""The one way in for every table: CSV, tab-separated, .xlsx, .xls and Parquet, as people save them.

table = read_table(path, {"maturity": ["term"], "rate": ["yield"]}, required=["maturity", "rate"])
rates = table.numbers("rate", required=True)
table.flag(rates > 1, "rate", "{value} is above 100%.", "Rates are fractions.")
table.refuse_if_any()
"""

from valuation.inputs.tables.cells import Grid
from valuation.inputs.tables.header import fold
from valuation.inputs.tables.read import is_workbook, read_fixed_width, read_grids, read_table
from valuation.inputs.tables.table import Table

__all__ = ["Grid", "Table", "fold", "is_workbook", "read_fixed_width", "read_grids", "read_table"]
