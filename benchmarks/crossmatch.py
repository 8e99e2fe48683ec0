"""Time a table's match with itself at 10 arcsec: python benchmarks/crossmatch.py [HIPPARCOS_FOLDER]"""

import statistics
import sys
import tempfile
import time
from pathlib import Path

from stars import write_stars

from vopub import Site

NEAR = "DISTANCE(a.ra, a.dec, b.ra, b.dec) < 10.0 / 3600"
FORMS = {
    "inner": "SELECT COUNT(*) FROM {0} AS a JOIN {0} AS b ON {1}",
    "left": "SELECT COUNT(*) FROM {0} AS a LEFT JOIN {0} AS b ON {1}",
    "full": "SELECT COUNT(*) FROM {0} AS a FULL JOIN {0} AS b ON {1}",
    "exists": "SELECT COUNT(*) FROM {0} AS a WHERE EXISTS (SELECT 1 FROM {0} AS b WHERE {1})",
    "radius per row": "SELECT COUNT(*) FROM {0} AS a JOIN {0} AS b ON {1} * a.vmag / 10",
}


def report(site: Site, table: str, label: str) -> None:
    for form, query in FORMS.items():
        seconds = []
        for _ in range(3):
            start = time.perf_counter()
            pairs = site.query(query.format(table, NEAR))[0][0]
            seconds.append(time.perf_counter() - start)
        print(f"{label:<26}{form:<16}{pairs:>12,} rows {statistics.median(seconds):8.2f} s", flush=True)


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        site = Site(Path(scratch, "site"))
        if len(sys.argv) > 1:
            site.import_("hipparcos", data=sys.argv[1])
            report(site, "hipparcos.hip_main", "hip_main")
        for rows in (120_000, 1_200_000):
            site.import_(write_stars(Path(scratch, "data"), rows), name="bench")
            report(site, "bench.stars", f"{rows:,} synthetic stars")


if __name__ == "__main__":
    main()
