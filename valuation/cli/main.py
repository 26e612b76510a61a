"""The `valuation` command."""

import sys
from importlib import import_module
from importlib.util import find_spec

import typer

from valuation.model.problems import InputError

COMMANDS = ("run", "init", "check", "explain", "compare", "convert", "forecast", "study", "batch", "tables", "curves")

app = typer.Typer(no_args_is_help=True, pretty_exceptions_enable=False)


@app.callback()
def about() -> None:
    """Actuarial and market valuation of US public pension plans."""


for name in COMMANDS:
    if find_spec(f"valuation.cli.{name}"):
        app.command(name)(import_module(f"valuation.cli.{name}").command)


def main() -> None:
    try:
        app()
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
