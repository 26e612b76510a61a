"""`valuation curves`."""

from typing import Annotated

import typer

from valuation.cli.options import show

Day = Annotated[
    str | None, typer.Argument(metavar="[DATE]", help="As YYYY-MM-DD.", show_default="the latest there is")
]
Treasury = Annotated[
    str | None,
    typer.Option(
        metavar="FILE|RATE", help="The nominal curve: a file or a flat rate.", show_default="bundled"
    ),
]
Tips = Annotated[
    str | None,
    typer.Option(metavar="FILE|RATE", help="The real curve: a file or a flat rate.", show_default="bundled"),
]
Csv = Annotated[bool, typer.Option("--csv", help="Print every maturity to 100 years, as CSV.")]


def command(date: Day = None, treasury: Treasury = None, tips: Tips = None, csv: Csv = False) -> None:
    """Show Treasury and TIPS zero, forward and break-even rates.

    For a date that is not bundled, download feds200628.csv and feds200805.csv
    by adding each name to https://www.federalreserve.gov/data/yield-curve-tables/.
    The daily par yield curve rates, nominal and real, from home.treasury.gov serve too.
    """
    from valuation.api.curves import load_curves

    curves = load_curves(date, treasury=_file_or_rate(treasury), tips=_file_or_rate(tips))
    show(curves.rates.to_csv(index=False, lineterminator="\n").rstrip() if csv else curves)


def _file_or_rate(text: str | None) -> float | str | None:
    try:
        return None if text is None else float(text)
    except ValueError:
        return text
