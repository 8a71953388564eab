"""Serving the editor on this machine alone."""

import asyncio
import errno
import secrets
import socket
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

import uvicorn

from snowroute.editor.api import application
from snowroute.editor.guard import LOOPBACK, Guard
from snowroute.editor.workspace import Workspace
from snowroute.errors import InputError

_LAST_REQUEST_SECONDS = 5


def serve(opened_on: Path, port: int, announce: Callable[[str], None]) -> None:
    """Edit a scenario file or a plan's folder until Ctrl-C. With `port` 0, any free one is taken.

    `announce` is given the address, with its secret, once a browser may ask for it.
    """
    with listener_on(port) as listener, closing(Workspace(opened_on)) as workspace:
        port, secret = listener.getsockname()[1], secrets.token_urlsafe(32)
        config = uvicorn.Config(
            Guard(application(workspace), secret, port),
            http="h11",
            ws="none",
            lifespan="off",
            log_level="critical",
            access_log=False,  # each line would hold the secret
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=_LAST_REQUEST_SECONDS,
        )
        # Windows' usual loop prints a traceback, or stops listening, when a browser hangs up.
        runner = asyncio.Runner(loop_factory=asyncio.SelectorEventLoop)
        with suppress(KeyboardInterrupt), runner:
            runner.get_loop().set_exception_handler(_report_unless_hung_up)
            announce(f"http://{LOOPBACK}:{port}/?token={secret}")
            runner.run(uvicorn.Server(config).serve([listener]))


def listener_on(port: int) -> socket.socket:
    """A socket that only this machine can reach."""
    try:
        listener = socket.create_server((LOOPBACK, port))
    except OSError as error:
        raise InputError(
            f"Port {port} is in use, or not allowed. Name another, or leave --port out."
        ) from error
    # Connections inherit this. Without it, each small answer waits for an acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _report_unless_hung_up(loop: asyncio.AbstractEventLoop, context: dict[str, Any]) -> None:
    """On Windows, accepting fails if the browser has already hung up. That is no fault."""
    if getattr(context.get("exception"), "errno", None) not in (errno.ECONNRESET, errno.ENOTCONN):
        loop.default_exception_handler(context)
