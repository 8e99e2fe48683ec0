"""A throwaway PostgreSQL, as an outside judge of SQL. It listens only on a socket in its own folder."""

import os
import pwd
import shutil
import signal
import subprocess
import tempfile
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import psycopg

# Debian keeps the server's programs off PATH. Use as program("initdb", *POSTGRES_FOLDERS).
POSTGRES_FOLDERS = sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True)


@dataclass(frozen=True)
class Postgres:
    """`connection` commits each statement by itself."""

    connection: psycopg.Connection
    programs: Path

    def rows(self, sql, parameters=None):
        """Run SQL and return its rows as tuples. A statement without a result gives none."""
        cursor = self.connection.execute(sql, parameters)
        return cursor.fetchall() if cursor.description else []

    def psql(self, script):
        """Run a script as a user would, and return what psql writes to standard error."""
        info = self.connection.info
        command = [self.programs / "psql", "-Xqv", "ON_ERROR_STOP=1", "-h", info.host, info.dbname, info.user]
        done = subprocess.run(command, input=script.encode(), capture_output=True, env=_environment())
        assert done.returncode == 0, done.stderr.decode()
        return done.stderr.decode()


@contextmanager
def running_postgres(initdb):
    """Start an empty server with the programs beside `initdb`, and yield a Postgres. Text sorts bytewise."""
    programs = Path(initdb).resolve().parent
    # Not pytest's folder, which is closed to other users and may be too long a path for a socket.
    with tempfile.TemporaryDirectory(prefix="vopub-pg-") as folder:
        options = {"cwd": folder, "env": _environment(), **_unprivileged(folder)}
        create = [programs / "initdb", "-D", "data", "-U", "vopub", "-A", "trust", "-E", "UTF8"]
        done = subprocess.run([*create, "--no-locale", "--no-sync"], capture_output=True, **options)
        assert done.returncode == 0, done.stderr.decode()
        log = Path(folder, "log")
        start = [programs / "postgres", "-D", "data", "-F", "-k", folder, "-c", "listen_addresses="]
        with log.open("wb") as output, subprocess.Popen(start, stderr=output, **options) as server:
            try:
                with _connected(folder, server, log) as connection:
                    yield Postgres(connection, programs)
            finally:
                server.send_signal(signal.SIGINT)  # Ends open sessions, where SIGTERM would wait for them.


def _environment():
    return {name: value for name, value in os.environ.items() if not name.startswith("PG")}


def _unprivileged(folder):
    """PostgreSQL refuses to run as root."""
    if os.geteuid() != 0:
        return {}
    account = pwd.getpwnam("nobody")
    shutil.chown(folder, account.pw_uid, account.pw_gid)
    return {"user": account.pw_uid, "group": account.pw_gid, "extra_groups": []}


def _connected(folder, server, log):
    deadline = time.monotonic() + 60
    while server.poll() is None and time.monotonic() < deadline:
        try:
            return psycopg.connect(host=folder, port=5432, user="vopub", dbname="postgres", autocommit=True)
        except psycopg.OperationalError:
            time.sleep(0.05)
    raise AssertionError(f"PostgreSQL did not start:\n{log.read_text()}")
