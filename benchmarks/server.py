"""Run vopub as its users do, in a process of its own."""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

COMMAND = [sys.executable, "-m", "vopub"]


def vopub(*arguments: object) -> int:
    """Run a command, and return its peak memory in bytes."""
    command = [*COMMAND, *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as process:
        complaint = process.stderr.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(complaint)
    return usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)


@contextmanager
def running_server(site: Path, workers: int = 1) -> Iterator[tuple[str, int]]:
    """Yield the base URL and the process id of a server on loopback."""
    command = [*COMMAND, "serve", "--port", "0", "--workers", str(workers), "--site", str(site)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process.stdout.readline().split()[-1].removesuffix("/tap"), process.pid
        finally:
            process.terminate()
