"""Run the real server on a free loopback port, in a thread of the test process."""

import queue
import threading
from contextlib import contextmanager

from vopub.service.app import create_app
from vopub.service.server import Server


@contextmanager
def served(site, limits=None):
    """Yield the TAP URL of a site."""
    ready = queue.Queue()
    server = Server(create_app(site, limits), "127.0.0.1", 0, ready.put)
    thread = threading.Thread(target=server.run_until_stopped, daemon=True)
    thread.start()
    try:
        yield ready.get(timeout=60) + "/tap"
    finally:
        server.should_exit = True
        thread.join(timeout=60)
