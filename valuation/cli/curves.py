"""`valuation curves`."""

import sys
from typing import Annotated

import typer

from valuation.cli.options import Tips, Treasury, number_or_text, show
from valuation.model.problems import InputError, Problem

Day = Annotated[
    str | None, typer.Argument(metavar="[DATE]", help="As YYYY-MM-DD.", show_default="the latest there is")
]
Csv = Annotated[bool, typer.Option("--csv", help="Print every maturity to 100 years, as CSV.")]
Download = Annotated[
    str | None, typer.Option("--download", metavar="DATE", help="Fetch that date's curves into your library.")
]
Publisher = Annotated[
    str | None, typer.Option("--source", metavar="NAME", help="Whose curves: federal_reserve or treasury.")
]
Replace = Annotated[bool, typer.Option("--replace", help="Take rates revised since an earlier download.")]
Timeout = Annotated[
    float | None, typer.Option(metavar="SECONDS", help="How long to wait for each reply.", show_default="60")
]


def command(
    date: Day = None,
    treasury: Treasury = None,
    tips: Tips = None,
    csv: Csv = False,
    download: Download = None,
    source: Publisher = None,
    replace: Replace = False,
    timeout: Timeout = None,
) -> None:
    """Show Treasury and TIPS zero, forward and break-even rates, or download them.

    --download fetches the Federal Reserve's fitted curves, or with --source treasury the Treasury's par yields.

    Plans of that date then find them. The library's folder can be moved with VALUATION_LIBRARY.
    """
    from valuation.api.curves import TIMEOUT, download_curves, load_curves

    if download is None:
        if replace or timeout is not None:
            raise InputError(
                Problem("", "", "--replace and --timeout are for a download.", "Add --download DATE.")
            )
        curves = load_curves(
            date, treasury=number_or_text(treasury), tips=number_or_text(tips), source=source
        )
        show(curves.rates.to_csv(index=False, lineterminator="\n").rstrip() if csv else curves)
        for warning in curves.warnings if csv else ():
            print(f"Warning ({warning.code}): {warning.message}", file=sys.stderr)
    elif csv or any(each is not None for each in (date, treasury, tips)):
        fault = "--download takes one date, and no --treasury, --tips or --csv."
        raise InputError(Problem("", "", fault, "Download first, and then show the rates."))
    else:
        show(
            download_curves(
                download, source=source, replace=replace, timeout=TIMEOUT if timeout is None else timeout
            )
        )
