"""The workbench's web server. It listens on loopback, and answers only its own page."""

import hmac
import json
import secrets
import shutil
import sys
import traceback
from contextlib import suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from socketserver import TCPServer
from typing import Any
from urllib.parse import parse_qsl, unquote, urlsplit

from downwind.app.actions import ACTIONS
from downwind.app.editing.uploads import MAX_UPLOAD_BYTES, receive
from downwind.app.files import Served, served
from downwind.app.project import ChangedElsewhereError
from downwind.app.views.plain import fault_view, plain_json
from downwind.app.workbench import Workbench
from downwind.calculate.live import AbandonedError
from downwind.errors import InputError

MAX_REQUEST_BYTES = 20_000_000
_LOOPBACK = "127.0.0.1"
_TILE_HOSTS = "https://tile.openstreetmap.org https://server.arcgisonline.com"
_PAGE_POLICY = (
    f"default-src 'self'; img-src 'self' data: {_TILE_HOSTS}; object-src 'none'; base-uri 'none'; "
    "form-action 'none'; frame-ancestors 'none'"
)
# A file among the results might be anybody's, so it runs no script and has no origin.
_RESULT_POLICY = (
    "sandbox; default-src 'none'; img-src data:; style-src 'unsafe-inline'; frame-ancestors 'none'"
)


class _RefusedError(Exception):
    def __init__(self, status: HTTPStatus, words: str) -> None:
        super().__init__(words)
        self.status = status


class Server(ThreadingHTTPServer):
    """Serves one project under an address that holds a random token."""

    # On Windows, reuse would let another program take the same port.
    allow_reuse_address = sys.platform != "win32"
    request_queue_size = 64

    def __init__(self, place: Path, port: int = 0) -> None:
        self.workbench, self.token = Workbench(place), secrets.token_urlsafe(24)
        try:
            super().__init__((_LOOPBACK, port), _Handler)
        except OSError as error:
            fix = "Choose another, or leave --port out"
            raise InputError(f"port {port} cannot be used ({error.strerror})", fix, key="--port") from None

    def server_bind(self) -> None:
        """Bind without asking a name server for this machine's name."""
        TCPServer.server_bind(self)
        self.server_port = self.server_address[1]

    @property
    def address(self) -> str:
        """The address of the page."""
        return f"http://{_LOOPBACK}:{self.server_port}/{self.token}/"

    def server_close(self) -> None:
        """Stop any command that is running, and then the server."""
        self.workbench.jobs.cancel()
        self.workbench.live.close()
        self.workbench.warm_up.close()
        super().server_close()


class _Handler(BaseHTTPRequestHandler):
    server: Server
    timeout = 60

    def log_message(self, format: str, *args: Any) -> None:
        """Say nothing, since every address holds the token."""

    def do_GET(self) -> None:
        with suppress(ConnectionError, TimeoutError):
            self._answer()

    do_POST = do_GET

    def _answer(self) -> None:
        workbench = self.server.workbench
        try:
            path, query = self._admitted()
            if self.command == "GET":
                if (found := served(workbench, path, query)) is None:
                    raise _RefusedError(HTTPStatus.NOT_FOUND, "There is no such file.")
                self._send(HTTPStatus.OK, found)
            else:
                self._send_json(HTTPStatus.OK, self._act(path, query))
        except _RefusedError as refusal:
            self._send_json(refusal.status, {"message": str(refusal)})
        except AbandonedError:
            self._send_json(HTTPStatus.OK, {"abandoned": True})
        except InputError as error:
            stale = isinstance(error, ChangedElsewhereError)
            status = HTTPStatus.CONFLICT if stale else HTTPStatus.UNPROCESSABLE_ENTITY
            self._send_json(status, fault_view(error, workbench.project))
        except (ConnectionError, TimeoutError):
            raise
        except OSError as error:
            fix = "Check the free space, and that no other program has the file open"
            fault = InputError(str(error.strerror or error), fix, error.filename)
            self._send_json(HTTPStatus.UNPROCESSABLE_ENTITY, fault_view(fault, workbench.project))
        except Exception as error:
            traceback.print_exc()
            words = f"Downwind has a fault ({type(error).__name__}). Its window shows the details."
            self._send_json(HTTPStatus.INTERNAL_SERVER_ERROR, {"message": words})

    def _admitted(self) -> tuple[str, dict[str, str]]:
        """Return the path after the token, and the query, of a request that our own page could have made."""
        hosts = [f"{name}:{self.server.server_port}" for name in (_LOOPBACK, "localhost")]
        # Another name is another site's, pointed at this machine.
        if len(named := self.headers.get_all("Host", [])) != 1 or named[0] not in hosts:
            raise _RefusedError(HTTPStatus.FORBIDDEN, "The workbench does not answer to this host name.")
        own_origin = self.headers.get("Origin", f"http://{named[0]}") == f"http://{named[0]}"
        opened = self.command == "GET" and self.headers.get("Sec-Fetch-Dest") == "document"
        own_site = opened or self.headers.get("Sec-Fetch-Site", "none") in ("same-origin", "none")
        if not (own_origin and own_site):
            raise _RefusedError(HTTPStatus.FORBIDDEN, "The workbench does not answer other pages.")
        if "Upgrade" in self.headers:
            raise _RefusedError(HTTPStatus.FORBIDDEN, "The workbench opens no socket.")
        address = urlsplit(self.path)
        token, slash, path = address.path.removeprefix("/").partition("/")
        if not (hmac.compare_digest(token.encode(), self.server.token.encode()) and slash):
            raise _RefusedError(HTTPStatus.FORBIDDEN, "Open the whole address that 'downwind app' printed.")
        return unquote(path), dict(parse_qsl(address.query))

    def _act(self, path: str, query: dict[str, str]) -> Any:
        length = self.headers.get("Content-Length", "")
        if not length.isdecimal():
            raise _RefusedError(HTTPStatus.LENGTH_REQUIRED, "The request does not give its length.")
        limit = MAX_UPLOAD_BYTES if path == "upload" else MAX_REQUEST_BYTES
        if int(length) > limit:
            words = f"This is over the limit of {limit / 1e6:,.0f} MB. Copy large files into the folder."
            raise _RefusedError(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, words)
        if path == "upload":
            listed = _object(query.get("sizes", ""))
            return {"files": receive(self.server.workbench.project, listed, self.rfile, int(length))}
        if path not in ACTIONS:
            raise _RefusedError(HTTPStatus.NOT_FOUND, "There is no such action.")
        return ACTIONS[path](self.server.workbench, _object(self.rfile.read(int(length))))

    def _send_json(self, status: HTTPStatus, value: Any) -> None:
        self._send(status, Served(plain_json(value).encode(), "application/json"))

    def _send(self, status: HTTPStatus, found: Served) -> None:
        with found.opened() as (stream, length):
            self.send_response(status)
            headers = {
                "Content-Type": found.media_type,
                "Content-Length": str(length),
                "Content-Security-Policy": _RESULT_POLICY if found.is_result else _PAGE_POLICY,
                "Cache-Control": "no-store",
                "Cross-Origin-Opener-Policy": "unsafe-none" if found.is_result else "same-origin",
                "Cross-Origin-Resource-Policy": "same-origin",
                "Referrer-Policy": "strict-origin",  # A tile's server must not see the token.
                "X-Content-Type-Options": "nosniff",
            }
            for name, value in headers.items():
                self.send_header(name, value)
            self.end_headers()
            shutil.copyfileobj(stream, self.wfile)


def _object(text: str | bytes) -> dict[str, Any]:
    with suppress(ValueError, RecursionError):
        if isinstance(value := json.loads(text), dict):
            return value
    raise _RefusedError(HTTPStatus.BAD_REQUEST, "The request is not a JSON object.")
