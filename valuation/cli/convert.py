"""`valuation convert`."""

from datetime import datetime
from typing import Annotated

import typer

from valuation.cli.options import Out, Strict, Tips, Treasury, Write, number_or_text, parsed, show

_LACKING = "For plans that lack their own"


def command(
    file: Annotated[
        str,
        typer.Argument(
            metavar="FILE",
            help="One plan's TOML file, a sample's name, or a CSV file or workbook with a row a plan.",
        ),
    ],
    treasury: Treasury = None,
    tips: Tips = None,
    cola: Annotated[
        str | None, typer.Option(metavar="RATE|cpi", help="The COLA; 0 for none.", rich_help_panel=_LACKING)
    ] = None,
    retirement_age: Annotated[
        int | None, typer.Option(metavar="AGE", help="The usual retirement age.", rich_help_panel=_LACKING)
    ] = None,
    units: Annotated[
        str | None,
        typer.Option(
            "--units",
            metavar="UNITS",
            help="dollars, thousands, millions or billions.",
            rich_help_panel=_LACKING,
        ),
    ] = None,
    valuation_date: Annotated[
        datetime | None,
        typer.Option(
            formats=["%Y-%m-%d"], metavar="YYYY-MM-DD", help="The valuation date.", rich_help_panel=_LACKING
        ),
    ] = None,
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="The workbook's sheet to read.")] = None,
    overrides: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="KEY=VALUE",
            help="Override a key for every plan, as in published.years_to_retirement=9. May be repeated.",
        ),
    ] = None,
    out: Out = None,
    write: Write = None,
    strict: Strict = False,
) -> None:
    """Mark a plan's published figures to market, without a census."""
    from valuation.api.convert import convert
    from valuation.api.kinds import REPORT_KINDS, chosen_kinds

    kinds = chosen_kinds(write, REPORT_KINDS)
    result = convert(
        file,
        cola=number_or_text(cola),
        retirement_age=retirement_age,
        units=units,
        valuation_date=valuation_date.date() if valuation_date else None,
        treasury=number_or_text(treasury),
        tips=number_or_text(tips),
        sheet=sheet,
        overrides=parsed(overrides),
        strict=strict,
    )
    show(result, result.write(out, kinds))
