"""Listening, on this machine only."""

import errno
import logging
import os
import signal
import socket
import threading
import time
from collections.abc import Callable

from waitress.server import create_server

from roofplan.editor.app import make_app
from roofplan.editor.guard import LOOPBACK, Guard
from roofplan.editor.session import Session
from roofplan.editor.tiles import TileServer
from roofplan.editor.uploads import MAX_UPLOAD_BYTES
from roofplan.site.errors import InputError

_THREADS = 12  # some wait for results while others serve a drag
_WAKE_S = 0.1


def serve(session: Session, *, port: int, tiles: TileServer | None, ready: Callable[[str], None]) -> None:
    """Until Ctrl-C. Port 0 is any free one. `ready` is given the address."""
    listener = _listener(port)
    guard = Guard(make_app(session, tiles), listener.getsockname()[1])
    logging.getLogger("waitress").setLevel(logging.ERROR)
    server = create_server(guard, sockets=[listener], threads=_THREADS, max_request_body_size=MAX_UPLOAD_BYTES)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # which the planner's process inherits, so it starts undisturbed
    session.warm_up()
    stops: list[int] = []
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, lambda number, _: stops.append(number))
    # The server ends with the process. To close it would pull the socket from under the requests that still run.
    threading.Thread(target=server.run, daemon=True).start()
    try:
        ready(guard.address)
        while not stops:
            time.sleep(_WAKE_S)
    finally:
        session.close()


def _listener(port: int) -> socket.socket:
    try:
        return socket.create_server((LOOPBACK, port))
    except OSError as error:
        reason = "it is in use" if error.errno == errno.EADDRINUSE else os.strerror(error.errno or 0)
        remedy = "Choose another, or leave out --port."
        raise InputError(f"--port {port}", f"the editor cannot listen there: {reason}.", remedy) from None
