"""The `valuation` command."""

import gc
import signal
import sys
from collections.abc import Callable
from functools import wraps
from importlib import import_module
from typing import Annotated, Any

import typer

from valuation import __version__
from valuation.cli.watcher import Terminal
from valuation.model import progress
from valuation.model.problems import InputError, Problem

COMMANDS = (
    "run",
    "init",
    "check",
    "explain",
    "compare",
    "convert",
    "forecast",
    "study",
    "batch",
    "tables",
    "curves",
    "schema",
)
REFUSED, INTERRUPTED = 2, 130

app = typer.Typer(no_args_is_help=True, pretty_exceptions_enable=False)


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"pension-valuation {__version__}")
        raise typer.Exit


@app.callback()
def about(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Actuarial and market valuation of US public pension plans."""


def _guarded(command: Callable[..., None]) -> Callable[..., None]:
    @wraps(command)
    def guarded(**arguments: Any) -> None:
        try:
            with progress.watched_by(Terminal()):
                command(**arguments)
        except InputError as error:
            typer.echo(str(error), err=True)
            raise typer.Exit(REFUSED) from None
        except OSError as error:
            if error.filename is None:
                raise
            fault = f"It cannot be reached ({error.strerror})."
            typer.echo(
                Problem(str(error.filename), "", fault, "Check the name and its permissions."), err=True
            )
            raise typer.Exit(REFUSED) from None
        except KeyboardInterrupt:
            typer.echo("Interrupted. Earlier outputs are as they were.", err=True)
            raise typer.Exit(INTERRUPTED) from None

    return guarded


for name in COMMANDS:
    app.command(name)(_guarded(import_module(f"valuation.cli.{name}").command))


def main() -> None:
    # `kill` then cleans up as Ctrl-C does.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    for stream in (sys.stdout, sys.stderr):
        # A Windows pipe cannot take MVΔAB's Greek letter.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    # Imports make many objects that last, and searching them for garbage would take a tenth of a short run.
    gc.set_threshold(500_000, 10, 100)
    try:
        app(prog_name="valuation")
    finally:
        gc.freeze()
