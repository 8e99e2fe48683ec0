"""Run vopub as its users do, in a process of its own."""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

COMMAND = [sys.executable, "-m", "vopub"]


def vopub(*arguments: object) -> None:
    done = subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(done.stderr)


@contextmanager
def running_server(site: Path, workers: int = 1) -> Iterator[tuple[str, int]]:
    """Yield the base URL and the process id of a server on loopback."""
    command = [*COMMAND, "serve", "--port", "0", "--workers", str(workers), "--site", str(site)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process.stdout.readline().split()[-1].removesuffix("/tap"), process.pid
        finally:
            process.terminate()
