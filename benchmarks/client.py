"""The questions that the benchmarks ask of any TAP service with the table bench.stars.

Each goes over a new connection, uncompressed, and is timed to its last byte. No two runs of a cone or
a lookup ask the same.
"""

import io
import statistics
import time
from collections.abc import Callable, Sequence

import numpy as np
import requests
from answers import require_whole
from astropy.table import Table

PLAIN = {"Accept-Encoding": "identity"}
ALL_ROWS = "SELECT * FROM bench.stars"


class Client:
    """`stars` has id, ra and dec of some rows. Each question takes the number of its run."""

    def __init__(self, url: str, stars: np.ndarray, rows: int) -> None:
        self.url, self.stars, self.rows = url.rstrip("/"), stars, rows
        self.first_bytes_seconds: list[float] = []
        ids, ra, dec = stars.T
        self._upload = io.BytesIO()
        moved = Table({"uid": ids.astype("i4"), "ra": ra, "dec": dec - np.sign(dec) / 3600})
        moved.write(self._upload, format="votable", tabledata_format="binary2")

    def post(
        self, path: str, files: dict | None = None, stream: bool = False, **given: object
    ) -> requests.Response:
        given = {"REQUEST": "doQuery", "LANG": "ADQL", "MAXREC": max(self.rows, 1_000_000), **given}
        reply = requests.post(
            self.url + path,
            given,
            files=files,
            headers=PLAIN,
            stream=stream,
            allow_redirects=False,
            timeout=900,
        )
        reply.raise_for_status()
        if path == "/sync" and not stream:
            require_whole(reply.content)
        return reply

    def cone(self, run: int, radius: float = 0.1) -> bytes:
        _, ra, dec = self.stars[run % len(self.stars)]
        circle = f"CIRCLE('ICRS', {ra}, {dec}, {radius})"
        return self.post(
            "/sync", QUERY=f"{ALL_ROWS} WHERE 1 = CONTAINS(POINT('ICRS', ra, dec), {circle})"
        ).content

    def wide_cone(self, run: int) -> bytes:
        return self.cone(run + 1000, 1)

    def lookup(self, run: int) -> bytes:
        return self.post(
            "/sync", QUERY=f"{ALL_ROWS} WHERE id = {1 + run * 2_654_435_761 % self.rows}"
        ).content

    def grouped(self, run: int) -> bytes:
        query = "SELECT flag, COUNT(*) AS n, AVG(vmag) AS v, AVG(plx) AS p FROM bench.stars GROUP BY flag"
        return self.post("/sync", QUERY=query).content

    def everything(self, run: int, keep: bool = True) -> bytes:
        """Without `keep`, only the end of the answer."""
        start = time.perf_counter()
        with self.post("/sync", stream=True, QUERY=ALL_ROWS) as reply:
            blocks = [reply.raw.read(1)]
            self.first_bytes_seconds.append(time.perf_counter() - start)
            while block := reply.raw.read(1 << 20):
                blocks = [*blocks, block] if keep else [blocks[-1], block]
        require_whole(b"".join(blocks[-2:]))
        return b"".join(blocks)

    def match(self, run: int) -> bytes:
        near = "1 = CONTAINS(POINT('ICRS', s.ra, s.dec), CIRCLE('ICRS', u.ra, u.dec, 5.0 / 3600))"
        query = f"SELECT u.uid, s.* FROM TAP_UPLOAD.mine AS u JOIN bench.stars AS s ON {near}"
        return self.post(
            "/sync", {"mine": self._upload.getvalue()}, QUERY=query, UPLOAD="mine,param:mine"
        ).content

    def large_match(self, run: int) -> bytes:
        """The service must have small.stars too."""
        near = "DISTANCE(a.ra, a.dec, b.ra, b.dec) < 1.0 / 3600"
        query = f"SELECT COUNT(*) AS n FROM small.stars AS a JOIN bench.stars AS b ON {near}"
        return self.post("/sync", QUERY=query).content

    def job(self, run: int) -> str:
        """From its creation until a poll, every 20 ms, finds it completed. Returns its result's URL."""
        job = self.post("/async", QUERY=f"SELECT id FROM bench.stars WHERE id = {run + 1}").headers[
            "Location"
        ]
        requests.post(f"{job}/phase", {"PHASE": "RUN"}, allow_redirects=False, timeout=60).raise_for_status()
        deadline = time.monotonic() + 120
        while (phase := requests.get(f"{job}/phase", timeout=60).text.strip()) != "COMPLETED":
            if phase in ("ERROR", "ABORTED") or time.monotonic() > deadline:
                raise SystemExit(f"{job} is {phase}.")
            time.sleep(0.02)
        return f"{job}/results/result"


def medians(actions: Sequence[Callable[[int], object]], runs: int) -> list[float]:
    """In seconds, after one run that is not counted. They take turns, since a machine's speed drifts."""
    seconds: list[list[float]] = [[] for _ in actions]
    turn = max(1, runs // 5)
    for first in range(0, runs + 1, turn):
        for action, own in zip(actions, seconds, strict=True):
            for run in range(first, min(first + turn, runs + 1)):
                start = time.perf_counter()
                action(run)
                own.append(time.perf_counter() - start)
    return [statistics.median(own[1:]) for own in seconds]


def median_seconds(action: Callable[[int], object], runs: int) -> float:
    return medians([action], runs)[0]
