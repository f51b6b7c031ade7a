"""Who is answered: only a page that was opened from the editor's own address, with its token."""

import secrets
from collections.abc import Iterable
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

LOOPBACK = "127.0.0.1"

_REFUSAL = b"Open the whole address that `roofplan edit` printed.\n"
_OWN_FILES_ONLY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
_HEADERS = {
    "Content-Security-Policy": _OWN_FILES_ONLY,
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class Guard:
    """The token is the first part of every path, so that the page's own relative addresses carry it."""

    def __init__(self, app: WSGIApplication, port: int) -> None:
        self._app = app
        self._port = port
        self._token = secrets.token_urlsafe(24)

    @property
    def address(self) -> str:
        return f"http://{LOOPBACK}:{self._port}/{self._token}/"

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        def start(status: str, headers: list[tuple[str, str]], *error: object) -> object:
            given = {name.lower() for name, _ in headers}
            return start_response(status, headers + [pair for pair in _HEADERS.items() if pair[0].lower() not in given])

        token, slash, rest = environ.get("PATH_INFO", "").removeprefix("/").partition("/")
        if not (self._is_own_page(environ) and secrets.compare_digest(token.encode(), self._token.encode())):
            start("403 Forbidden", [("Content-Type", "text/plain")])
            return [_REFUSAL]
        return self._app(environ | {"SCRIPT_NAME": f"/{token}", "PATH_INFO": slash + rest}, start)  # type: ignore[arg-type]

    def _is_own_page(self, environ: WSGIEnvironment) -> bool:
        """Another Host is a name that was made to point here; another Origin is another site's page."""
        host = environ.get("HTTP_HOST")
        own_hosts = [f"{name}:{self._port}".removesuffix(":80") for name in (LOOPBACK, "localhost")]
        return host in own_hosts and environ.get("HTTP_ORIGIN") in (None, f"http://{host}")
