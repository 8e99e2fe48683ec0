"""Start the Java process of a driver. What it prints goes to the engine's log."""

import os
import re
import shutil
import threading
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from vopub.engines.faults import logger
from vopub.errors import SiteError

# Each start warns of a module, and each cancelled task prints a traceback.
_NO_NEWS = re.compile(r"\s|Traceback|BrokenPipeError|ConnectionResetError|WARNING: Using incubator")


def launch(package: Path, conf: Any) -> Any:
    """Gives py4j's gateway."""
    from pyspark.errors import PySparkRuntimeError
    from pyspark.java_gateway import launch_gateway

    _require_java(package)
    reading, writing = os.pipe()
    said: deque[str] = deque(maxlen=20)
    listener = threading.Thread(target=_listen, args=(reading, said), name="spark-log", daemon=True)
    listener.start()
    try:
        # Ctrl-C waits for the start, since a Java whose start is broken off runs on for ever.
        with os.fdopen(writing, "wb") as pipe, ThreadPoolExecutor(1) as pool:
            return pool.submit(launch_gateway, conf, {"stderr": pipe}).result()
    except PySparkRuntimeError as error:
        listener.join(1)
        raise SiteError(
            f"Java could not start Spark: {' '.join(said)[:400].rstrip('.') or 'it gave no reason'}.",
            remedy='Check that Java is of version 17 or later, and check "options" in the site\'s settings.',
        ) from error


def _require_java(package: Path) -> None:
    home = os.environ.get("JAVA_HOME")
    # Another installation of Spark may name a Java in its spark-env.sh.
    is_plain = os.environ.get("SPARK_HOME", str(package)) == str(package)
    if is_plain and not shutil.which("java", path=f"{home}/bin" if home else None):
        raise SiteError(
            f"Spark needs Java, and there is none {'in JAVA_HOME' if home else 'on the PATH'}.",
            remedy="Install Java 17 or later, and set JAVA_HOME to its folder.",
        )


def _listen(descriptor: int, said: deque[str]) -> None:
    with os.fdopen(descriptor, errors="replace") as lines:
        for line in lines:
            if not _NO_NEWS.match(line):
                logger.warning("Spark: %s", line.rstrip())
                said.append(line.strip())
