"""`valuation curves`."""

from typing import Annotated

import typer

from valuation.cli.options import Tips, Treasury, number_or_text, show

Day = Annotated[
    str | None, typer.Argument(metavar="[DATE]", help="As YYYY-MM-DD.", show_default="the latest there is")
]
Csv = Annotated[bool, typer.Option("--csv", help="Print every maturity to 100 years, as CSV.")]


def command(date: Day = None, treasury: Treasury = None, tips: Tips = None, csv: Csv = False) -> None:
    """Show Treasury and TIPS zero, forward and break-even rates.

    For a date that is not bundled, download feds200628.csv and feds200805.csv
    by adding each name to https://www.federalreserve.gov/data/yield-curve-tables/.
    The daily par yield curve rates, nominal and real, from home.treasury.gov serve too.
    """
    from valuation.api.curves import load_curves

    curves = load_curves(date, treasury=number_or_text(treasury), tips=number_or_text(tips))
    show(curves.rates.to_csv(index=False, lineterminator="\n").rstrip() if csv else curves)
