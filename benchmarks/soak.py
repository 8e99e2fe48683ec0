"""Load a server on loopback with mixed clients, and check every answer: python benchmarks/soak.py

The exit code is 1 for a wrong answer, a 5xx other than a 503 that names a limit, or memory that keeps rising.
"""

import argparse
import io
import random
import socket
import statistics
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from urllib.parse import urlencode, urlsplit

import numpy as np
import psutil
import requests
from astropy.table import Table
from server import running_server, vopub
from stars import write_stars

ROWS = 300_000
ENDLESS = "SELECT SUM(SIN(a.ra * b.dec)) FROM bench.stars AS a, bench.stars AS b"
MATCH = """SELECT s.id FROM TAP_UPLOAD.mine AS u JOIN bench.stars AS s
    ON DISTANCE(u.ra, u.dec, s.ra, s.dec) < 0.01 / 3600"""


class Refused(Exception):
    """A 503 that names a limit."""


class Client:
    """Each action returns whether the answer was right, by numpy on the data file."""

    def __init__(self, url: str, stars: np.ndarray, seed: int) -> None:
        self.url, self.stars, self.random = url, stars, random.Random(seed)
        self.session = requests.Session()

    def ask(self, path: str, files: dict | None = None, **parameters: object) -> requests.Response:
        reply = self.session.post(
            self.url + path, {"LANG": "ADQL", "FORMAT": "csv", **parameters}, files=files
        )
        if reply.status_code == 503 and "the limit" in reply.text:
            raise Refused
        return reply

    def numbers(self, reply: requests.Response) -> list[int]:
        reply.raise_for_status()
        return sorted(int(line.split(",")[0]) for line in reply.text.splitlines()[1:])

    def cone(self) -> bool:
        ra, dec = self.random.uniform(0, 360), self.random.uniform(-90, 90)
        near = self.stars[abs(self.stars[:, 2] - dec) < 1]
        lon, lat, centre = np.radians(near[:, 1] - ra), np.radians(near[:, 2]), np.radians(dec)
        cosine = np.sin(lat) * np.sin(centre) + np.cos(lat) * np.cos(centre) * np.cos(lon)
        if self.random.random() < 0.5:
            reply = self.ask("/scs/bench.stars", RA=ra, DEC=dec, SR=1)
        else:
            reply = self.ask(
                "/tap/sync", QUERY=f"SELECT * FROM bench.stars WHERE DISTANCE(ra,dec,{ra},{dec})<1"
            )
        return self.numbers(reply) == near[cosine > np.cos(np.radians(1)), 0].tolist()

    def count(self) -> tuple[str, list[int]]:
        limit = self.random.uniform(-90, 90)
        return f"SELECT COUNT(*) FROM bench.stars WHERE dec < {limit}", [(self.stars[:, 2] < limit).sum()]

    def aggregate(self) -> bool:
        query, expected = self.count()
        return self.numbers(self.ask("/tap/sync", QUERY=query)) == expected

    def job(self) -> bool:
        query, expected = self.count()
        job = self.ask("/tap/async", QUERY=query, PHASE="RUN").url
        while self.session.get(f"{job}/phase").text in ("QUEUED", "EXECUTING"):
            self.session.get(job, params={"WAIT": 10})
        found = self.numbers(self.session.get(f"{job}/results/result"))
        return self.session.delete(job).ok and found == expected

    def upload(self) -> bool:
        chosen = self.stars[sorted(self.random.sample(range(ROWS), 100))]
        content = io.BytesIO()
        Table(chosen[:, 1:], names=["ra", "dec"]).write(content, format="votable")
        reply = self.ask("/tap/sync", {"mine": content.getvalue()}, QUERY=MATCH, UPLOAD="mine,param:mine")
        return self.numbers(reply) == chosen[:, 0].tolist()

    def bad_request(self) -> bool:
        query, _ = self.count()
        return self.ask("/tap/sync", QUERY=query[: self.random.randrange(20)] + "?").status_code == 400

    def disconnect(self) -> bool:
        address = urlsplit(self.url)
        query = urlencode(
            {"LANG": "ADQL", "QUERY": self.random.choice([ENDLESS, "SELECT * FROM bench.stars"])}
        )
        with socket.create_connection((address.hostname, address.port)) as connection:
            connection.sendall(f"GET /tap/sync?{query} HTTP/1.1\r\nHost: x\r\n\r\n".encode())
            time.sleep(self.random.uniform(0, 1))
        return ">true<" in self.session.get(f"{self.url}/tap/availability").text

    def run(self, until: float) -> Counter:
        actions = [self.cone] * 6 + [self.aggregate, self.job, self.upload, self.bad_request, self.disconnect]
        outcomes = Counter()
        while time.monotonic() < until:
            action = self.random.choice(actions)
            try:
                outcome = "right" if action() else "WRONG"
            except Refused:
                outcome = "refused"
            except requests.RequestException as error:
                outcome = f"FAILED ({error})"
            outcomes[action.__name__, outcome] += 1
        return outcomes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--clients", type=int, default=32)
    parser.add_argument("--seconds", type=int, default=120)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(options.clients + 1) as threads:
        site, source = Path(scratch, "site"), write_stars(Path(scratch, "data"), ROWS)
        stars = np.loadtxt(source / "stars.dat", usecols=(0, 1, 2))
        vopub("import", source, "--name", "bench", "--site", site)
        with running_server(site) as (url, pid):
            start = time.monotonic()
            clients = [Client(url, stars, seed) for seed in range(options.clients)]
            running = [threads.submit(client.run, start + options.seconds) for client in clients]
            memory, again = [], None
            while (elapsed := time.monotonic() - start) < options.seconds:
                if again is None and elapsed > options.seconds / 4:
                    again = threads.submit(vopub, "import", source, "--name", "bench", "--site", site)
                memory.append(psutil.Process(pid).memory_info().rss / 1e6)
                time.sleep(0.5)
            again.result()
            outcomes = sum((client.result() for client in running), Counter())
    for (action, outcome), count in sorted(outcomes.items()):
        print(f"{action:<12} {outcome:<8} {count:>7,}")
    sixths = [round(statistics.median(part)) for part in np.array_split(memory, 6)]
    print("Median memory in each sixth of the run, MB:", *sixths)
    is_sound = {outcome for _, outcome in outcomes} <= {"right", "refused"}
    sys.exit(0 if is_sound and sixths[-1] < 1.1 * max(sixths[:4]) else 1)


if __name__ == "__main__":
    main()
