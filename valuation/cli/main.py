"""The `valuation` command."""

import gc
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from errno import EDQUOT, ENOSPC
from functools import wraps
from importlib import import_module
from typing import Annotated, Any

import typer

from valuation import __version__
from valuation.cli import streams
from valuation.cli.watcher import Terminal
from valuation.model import progress
from valuation.model.problems import InputError, Problem

COMMANDS = (
    "serve",
    "run",
    "init",
    "check",
    "explain",
    "audit",
    "packets",
    "compare",
    "convert",
    "forecast",
    "study",
    "employers",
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
        with streams.inert_text():
            try:
                with progress.watched_by(Terminal()):
                    command(**arguments)
                streams.flush()
            except BrokenPipeError:
                raise  # The reader has had enough, as `head` does. Click ends quietly.
            except (InputError, OSError, MemoryError) as error:
                _complain(error)
                raise typer.Exit(REFUSED) from None
            except KeyboardInterrupt:
                typer.echo("Interrupted. Earlier outputs are as they were.", err=True)
                # An interrupt within `exec`, as in making a dataclass, has Python end by the signal. This clears it.
                exec("")
                raise typer.Exit(INTERRUPTED) from None

    return guarded


def _complain(error: Exception) -> None:
    streams.abandon_if_stuck(sys.stdout)
    with suppress(OSError):
        print(_in_words(error), file=sys.stderr)
    streams.abandon_if_stuck(sys.stderr)


def _in_words(error: Exception) -> object:
    if isinstance(error, MemoryError):
        return "There is not enough memory. Close other programs, or use a larger machine."
    if not isinstance(error, OSError):
        return error
    if error.errno in (ENOSPC, EDQUOT):
        cure = "Free some space, here or wherever the printed output and temporary files go."
        return Problem(str(error.filename or ""), "", "The disk is full.", cure)
    if error.filename is None:
        return (
            f"The system could not read or write ({error.strerror or error}). Check the disk, and try again."
        )
    fault = f"It cannot be reached ({error.strerror})."
    return Problem(str(error.filename), "", fault, "Check the name and its permissions.")


for name in COMMANDS:
    app.command(name)(_guarded(import_module(f"valuation.cli.{name}").command))


def main() -> None:
    # `kill` then cleans up as Ctrl-C does.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    if sys.platform == "win32":
        signal.signal(signal.SIGBREAK, signal.default_int_handler)
    streams.choose_encodings()
    # Imports make many objects that last, and searching them for garbage would take a tenth of a short run.
    gc.set_threshold(500_000, 10, 100)
    try:
        app(prog_name="valuation")
    except OSError as error:  # in printing the help or the version
        _complain(error)
        sys.exit(REFUSED)
    finally:
        gc.freeze()
