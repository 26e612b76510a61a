"""Starting and stopping the workbench."""

import logging
import os
import shutil
import socket
import sys
import tempfile
import threading
import webbrowser
from contextlib import closing, suppress
from pathlib import Path

from platformdirs import user_cache_path
from waitress.server import create_server

from valuation.inputs.confinement import confine
from valuation.model.problems import InputError, Problem
from valuation.workbench.access import Access
from valuation.workbench.app import create_app
from valuation.workbench.folder import LARGEST_UPLOAD
from valuation.workbench.jobs import Jobs

LOOPBACK, USUAL_PORT = "127.0.0.1", 8642


def serve(folder: Path, port: int | None, open_browser: bool) -> None:
    """Until it is interrupted. The folder becomes the working folder, so that every name is as a command's there."""
    if folder.exists() and not folder.is_dir():
        raise InputError(Problem(str(folder), "", "This is a file.", "Name the folder that holds it."))
    with closing(_listening(port)) as listener:
        folder.mkdir(parents=True, exist_ok=True)
        os.chdir(folder)
        scratch = _scratch()
        try:
            _run(listener, scratch, open_browser)
        finally:
            shutil.rmtree(scratch, ignore_errors=True)


def _run(listener: socket.socket, scratch: Path, open_browser: bool) -> None:
    access = Access(listener.getsockname()[1])
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    with closing(Jobs(scratch)) as jobs:
        server = create_server(
            create_app(access, jobs),
            sockets=[listener],
            threads=16,
            max_request_body_size=LARGEST_UPLOAD + 1,
            ident="valuation",
        )
        tempfile.tempdir = str(scratch)
        confine(scratch)
        home = f"http://{LOOPBACK}:{access.port}/?token="
        print(f"The workbench is serving {Path.cwd()} at\n\n    {home}{access.token}\n")
        print("Keep this window open, and that address to yourself. Ctrl-C stops it.", flush=True)
        if open_browser:
            threading.Thread(target=webbrowser.open, args=[home + access.ticket()], daemon=True).start()
        with suppress(KeyboardInterrupt):
            server.run()


def _listening(port: int | None) -> socket.socket:
    listener = socket.socket()
    if sys.platform == "win32":  # Or another program could take the port's requests, tokens and all.
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_EXCLUSIVEADDRUSE, 1)
    else:
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    try:
        listener.bind((LOOPBACK, USUAL_PORT if port is None else port))
        listener.listen()
    except OSError as error:
        listener.close()
        if port is None:
            return _listening(0)
        fault = f"Port {port} cannot be used ({error.strerror})."
        raise InputError(Problem("", "--port", fault, "Give another, or 0 for any free one.")) from None
    return listener


def _scratch() -> Path:
    """Private, for uploads on their way and the like."""
    with suppress(OSError):
        cache = user_cache_path("pension-valuation", appauthor=False, opinion=False, ensure_exists=True)
        return Path(tempfile.mkdtemp(prefix="workbench-", dir=cache))
    return Path(tempfile.mkdtemp(prefix="valuation-workbench-"))
