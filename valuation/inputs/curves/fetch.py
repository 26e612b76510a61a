"""One file from a publisher's site, with patience for a slow or busy one."""

import time
from http.client import HTTPException, IncompleteRead
from urllib.error import HTTPError
from urllib.request import Request, build_opener

from valuation import __version__
from valuation.model import progress

PAUSES = (2.0, 8.0)
"""Seconds before each further try."""
LARGEST_REPLY = 100_000_000
"""The Federal Reserve's nominal file has about 17,000 days of 100 figures."""
WHOLE_REPLY = 5
"""In time-outs. A reply that trickles would otherwise never end."""


class Unreachable(Exception):
    """No reply came, however often it was asked for. Its text says why, as a clause."""


class WrongReply(Exception):
    """A reply came, and it is not the file. Its text says why, as a clause."""


def fetch(address: str, timeout: float) -> bytes:
    for pause in (*PAUSES, None):
        try:
            return _fetch_once(address, timeout)
        except HTTPError as error:
            error.close()
            why = f"it answered with status {error.code}"
            if error.code not in (408, 429) and error.code < 500:
                raise WrongReply(why) from None
        except (OSError, HTTPException) as error:
            why = _in_words(getattr(error, "reason", error), error, timeout)
        if pause is not None:
            progress.say(f"Trying again, since {why}.")
            time.sleep(pause)
    raise Unreachable(f"{why} ({len(PAUSES) + 1} tries)")


def _fetch_once(address: str, timeout: float) -> bytes:
    # The Federal Reserve is reported to turn away urllib's own name.
    request = Request(address, headers={"User-Agent": f"pension-valuation/{__version__}"})
    content, deadline = bytearray(), time.monotonic() + WHOLE_REPLY * timeout
    with build_opener().open(request, timeout=timeout) as reply:
        promised = reply.length
        with progress.task("Downloading", promised or LARGEST_REPLY) as advance:
            while part := reply.read1(1 << 16):
                content += part
                advance(len(part))
                if len(content) > LARGEST_REPLY:
                    raise WrongReply(f"the reply is over {LARGEST_REPLY / 1e6:g} MB")
                if time.monotonic() > deadline:
                    raise TimeoutError
    if promised and len(content) < promised:
        raise IncompleteRead(b"")
    return bytes(content)


def _in_words(reason: object, error: Exception, timeout: float) -> str:
    if isinstance(reason, TimeoutError):
        return f"the reply did not come in time (the time-out is {timeout:g} seconds)"
    if isinstance(error, HTTPException):
        return "the reply broke off"
    return f"the connection failed ({getattr(reason, 'strerror', None) or reason})"
