"""HTML printed to PDF by the Edge, Chrome or Chromium that this machine has.

The browser gets only the inert page, a profile of its own, and no way to look up any host.
"""

import io
import os
import re
import shutil
import signal
import subprocess
import sys
from contextlib import suppress
from html import unescape
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import unquote

from valuation.model.problems import InputError, Problem
from valuation.report.document import Document
from valuation.report.render.confined import PATIENCE, Limits, Unfit

SETTING = "VALUATION_BROWSER"
_COMMANDS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "microsoft-edge")
_ON_WINDOWS = (
    "Microsoft/Edge/Application/msedge.exe",
    "Google/Chrome/Application/chrome.exe",
    "Chromium/Application/chrome.exe",
)
_ON_A_MAC = ("Google Chrome", "Microsoft Edge", "Chromium")
_OPTIONS = (
    "--headless",
    "--no-pdf-header-footer",
    "--export-tagged-pdf",
    "--generate-pdf-document-outline",
    "--host-resolver-rules=MAP * ~NOTFOUND",
    "--no-proxy-server",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-extensions",
    "--disable-sync",
    "--disable-gpu",
    "--no-first-run",
    "--no-default-browser-check",
    "--password-store=basic",
    "--use-mock-keychain",
)
_LINK = re.compile(r'<a\b[^>]*? href="#([^"]*)"')


def find() -> str | None:
    if named := os.environ.get(SETTING):
        if not (found := shutil.which(named)):
            cure = "Give the full path of Edge, Chrome or Chromium, or unset it."
            raise InputError(Problem("", SETTING, f"There is no program {named}.", cure))
        return found
    if sys.platform == "win32":
        # Not by the PATH, since Windows looks first in the working folder, which may be a plan's.
        homes = filter(None, map(os.environ.get, ("PROGRAMFILES(X86)", "PROGRAMFILES", "LOCALAPPDATA")))
        places = [Path(home, program) for home in homes for program in _ON_WINDOWS]
    else:
        places = [Path(found) for found in map(shutil.which, _COMMANDS) if found]
        places += [Path(f"/Applications/{name}.app/Contents/MacOS/{name}") for name in _ON_A_MAC]
    return next((str(place) for place in places if place.is_absolute() and place.is_file()), None)


def print_document(document: Document, limits: Limits) -> bytes:
    """Printed twice if there are contents, since a browser cannot look ahead to a link's page."""
    from valuation.report.render.webpage import standing_alone

    page = _in_a_browsers_terms(standing_alone(document), document)
    with TemporaryDirectory(prefix="valuation-", ignore_cleanup_errors=True) as folder:
        content = _print(_with_page_numbers(page, {}), Path(folder), limits)
        if "attr(data-page)" in page and (numbers := _page_numbers(content)):
            content = _print(_with_page_numbers(page, numbers), Path(folder), limits)
    return content


def _in_a_browsers_terms(page: str, document: Document) -> str:
    """A browser knows neither running strings nor a link's page, so they are written out."""

    def running(found: re.Match[str]) -> str:
        words = getattr(document, found[1]) if found[1] in ("subject", "title", "dated", "notice") else ""
        return '"' + "".join(f"\\{ord(letter):06x}" for letter in words) + '"'

    head, end, body = page.partition("</head>")
    head = re.sub(r"\bstring\(\s*([\w-]+)[^()]*\)", running, head)
    head = re.sub(r"target-counter\(\s*attr\(href[^()]*\)\s*,\s*page\s*\)", "attr(data-page)", head)
    return f"{head}<style>html {{ print-color-adjust: exact; }}</style>{end}{body}"


def _with_page_numbers(page: str, numbers: dict[str, int]) -> str:
    return _LINK.sub(lambda link: f'{link[0]} data-page="{numbers.get(unescape(link[1]), "00")}"', page)


def _page_numbers(content: bytes) -> dict[str, int]:
    from pypdf import PdfReader

    reader = PdfReader(io.BytesIO(content))
    return {
        unquote(name.removeprefix("/")): 1 + (reader.get_destination_page_number(place) or 0)
        for name, place in reader.named_destinations.items()
    }


def _print(page: str, folder: Path, limits: Limits) -> bytes:
    source, target, log = folder / "page.html", folder / "page.pdf", folder / "log"
    source.write_text(page, encoding="utf-8")
    target.unlink(missing_ok=True)
    program = find() or ""
    command = [program, *_OPTIONS, f"--user-data-dir={folder / 'profile'}", f"--print-to-pdf={target}"]
    if sys.platform != "win32" and os.geteuid() == 0:
        command.append("--no-sandbox")  # It will not start otherwise.
    with log.open("wb") as said:
        process = subprocess.Popen(
            [*command, source.as_uri()],
            stdin=subprocess.DEVNULL,
            stdout=said,
            stderr=said,
            start_new_session=True,
        )
    try:
        process.wait(PATIENCE * limits.seconds)
    except subprocess.TimeoutExpired:
        raise Unfit(f"it takes more than {limits.seconds} seconds") from None
    finally:
        _end(process)
    if target.is_file() and (content := target.read_bytes()).startswith(b"%PDF"):
        return content
    last_words = log.read_text("utf-8", "replace").strip().rpartition("\n")[2][-200:]
    fault = f"The browser made no PDF{f' ({last_words})' if last_words else ''}."
    raise InputError(Problem(program, "", fault, f"Set {SETTING} to another, or leave pdf out of --write."))


def _end(process: "subprocess.Popen[bytes]") -> None:
    """With the processes that it started."""
    with suppress(OSError):
        if sys.platform == "win32":
            process.kill()  # Its children are in a job that ends with it.
        else:
            os.killpg(process.pid, signal.SIGKILL)
    process.wait()
