"""Run the application on a socket."""

import os
import socket
from collections.abc import Callable
from pathlib import Path

import uvicorn
from starlette.types import ASGIApp

from vopub.errors import SiteError
from vopub.service.app import create_app

SHUTDOWN_GRACE_SECONDS = 3
# Room for a long query in a GET request.
MAX_HEADER_BYTES = 2**20


class Server(uvicorn.Server):
    """A uvicorn server that tells `on_ready` its base URL, with no closing slash, once it listens."""

    def __init__(self, app: ASGIApp, host: str, port: int, on_ready: Callable[[str], None]) -> None:
        config = uvicorn.Config(
            app,
            ws="none",
            log_level="warning",
            access_log=False,
            timeout_graceful_shutdown=SHUTDOWN_GRACE_SECONDS,
            h11_max_incomplete_event_size=MAX_HEADER_BYTES,
        )
        super().__init__(config)
        self._listener = _listen(host, port)
        self._url = _base_url(host, self._listener.getsockname()[1])
        self._on_ready = on_ready

    def run_until_stopped(self) -> None:
        with self._listener:
            self.run([self._listener])

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        self._on_ready(self._url)


def serve(site: Path, host: str, port: int, on_ready: Callable[[str], None]) -> None:
    """Serve a site until the process is interrupted. Port 0 picks a free one."""
    Server(create_app(site), host, port, on_ready).run_until_stopped()


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    # asyncio sets TCP_NODELAY only on sockets that name IPPROTO_TCP. Without it, a small reply on a
    # kept-alive connection waits for the client's delayed acknowledgement.
    listener = socket.socket(family, socket.SOCK_STREAM, socket.IPPROTO_TCP)
    try:
        if os.name == "posix":
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind((host, port))
        listener.listen()
    except (OSError, OverflowError, TypeError) as error:
        listener.close()
        raise SiteError(
            f"Cannot listen on {host}, port {port}: {getattr(error, 'strerror', None) or error}.",
            remedy="Choose another --port (0 picks a free one), or a --host that is this machine's.",
        ) from error
    return listener


def _base_url(host: str, port: int) -> str:
    # "Every interface" is an address to listen on, and not one that a client can use.
    host = {"": "127.0.0.1", "0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
