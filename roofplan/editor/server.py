"""Listening, on this machine only."""

import errno
import logging
import os
import signal
import socket
from collections.abc import Callable

from waitress.server import create_server

from roofplan.editor.app import make_app
from roofplan.editor.guard import LOOPBACK, Guard
from roofplan.editor.session import Session
from roofplan.editor.tiles import TileServer
from roofplan.editor.uploads import MAX_UPLOAD_BYTES
from roofplan.site.errors import InputError

_THREADS = 12  # some wait for results while others serve a drag


def serve(session: Session, *, port: int, tiles: TileServer | None, ready: Callable[[str], None]) -> None:
    """Until Ctrl-C. Port 0 is any free one. `ready` is given the address."""
    listener = _listener(port)
    guard = Guard(make_app(session, tiles), listener.getsockname()[1])
    logging.getLogger("waitress").setLevel(logging.ERROR)
    server = create_server(guard, sockets=[listener], threads=_THREADS, max_request_body_size=MAX_UPLOAD_BYTES)
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that it too ends tidily
    try:
        session.warm_up()
        ready(guard.address)
        server.run()
    finally:
        server.close()
        session.close()


def _listener(port: int) -> socket.socket:
    try:
        return socket.create_server((LOOPBACK, port))
    except OSError as error:
        reason = "it is in use" if error.errno == errno.EADDRINUSE else os.strerror(error.errno or 0)
        remedy = "Choose another, or leave out --port."
        raise InputError(f"--port {port}", f"the editor cannot listen there: {reason}.", remedy) from None
