"""Who may ask for a page, and what a browser may do with one."""

import secrets

from flask import Response, g, request

POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; font-src 'self'; "
    "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
HEADERS = {
    "Content-Security-Policy": POLICY,
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
}
OURS = "X-Workbench"
"""A header that no other site's form can send. Every change needs it."""


class Access:
    def __init__(self, port: int) -> None:
        self.port, self.token = port, secrets.token_urlsafe(32)
        self._tickets: set[str] = set()
        # Browsers share a host's cookies among its ports, so each workbench has a name of its own.
        self._cookie = f"valuation-{port}"
        self._hosts = [name + f":{port}" * (port != 80) for name in ("127.0.0.1", "localhost")]

    def ticket(self) -> str:
        """Good for one visit: other users of the machine can read the command that starts a browser."""
        self._tickets.add(ticket := secrets.token_urlsafe(32))
        return ticket

    def refusal(self) -> Response | None:
        host, origin = request.headers.get("Host", "").lower(), request.headers.get("Origin")
        if host not in self._hosts or origin not in (None, f"http://{host}"):
            return _refused(403, "The workbench answers only its own pages, on this machine.")
        given = request.args.get("token", "")
        g.admitted = self._is_token(given) or self._spend(given)
        if not g.admitted:
            if not self._is_token(request.cookies.get(self._cookie, "")):
                return _refused(401, "Open the whole address that `valuation serve` printed, with its token.")
            if request.headers.get("Sec-Fetch-Site", "none") not in ("none", "same-origin"):
                return _refused(403, "The workbench does not follow links from other sites.")
        if request.method not in ("GET", "HEAD") and OURS not in request.headers:
            return _refused(403, "Only the workbench's own pages may change anything.")
        return None

    def secured(self, response: Response) -> Response:
        response.headers.update(HEADERS)
        if request.endpoint not in ("static", "pages.font") or response.status_code >= 400:
            response.headers["Cache-Control"] = "no-store"
        if g.get("admitted"):
            response.set_cookie(self._cookie, self.token, httponly=True, samesite="Strict")
        return response

    def _is_token(self, text: str) -> bool:
        return secrets.compare_digest(text.encode(errors="replace"), self.token.encode())

    def _spend(self, ticket: str) -> bool:
        try:
            self._tickets.remove(ticket)
        except KeyError:
            return False
        return True


def _refused(status: int, why: str) -> Response:
    return Response(f"{why}\n", status, mimetype="text/plain")
