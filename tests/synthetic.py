"""A synthetic resource `s`, small enough to know by heart."""

DESCRIPTOR = """\
format: 1
name: s
title: Synthetic stars
tables:
  - name: t
    description: Five synthetic stars
    source: {file: t.dat}
    key: [id]
    astrometry: {frame: ICRS, epoch: J1991.25}
    columns:
      - {name: id, bytes: 1-2, format: I2, type: int, ucd: meta.id;meta.main, description: Running number}
      - {name: name, bytes: 26-27, format: A2, ucd: meta.id, description: 'Name, such as Å'}
      - {name: ra, bytes: 4-8, format: F5.1, unit: deg, ucd: pos.eq.ra;meta.main, description: RA}
      - {name: dec, bytes: 10-14, format: F5.1, unit: deg, ucd: pos.eq.dec;meta.main, description: Dec}
      - {name: mag, bytes: 16-19, format: F4.1, unit: mag, ucd: phot.mag, description: Magnitude}
      - {name: n, bytes: 21-24, format: I4, type: int, ucd: meta.number, description: Number of observations}
"""
ROWS = """\
 1 359.9   0.0  5.0    3 a
 2   0.1   0.0  6.0      b
 3   0.0  89.5         7 c
 4 180.0  89.5  6.5    0 Å
 5   0.9   0.9  9.0    2 e
"""


def write_cases(folder, descriptor=DESCRIPTOR, rows=ROWS):
    """Write `s.yaml` and `t.dat`, and return the former's path."""
    folder.mkdir(exist_ok=True)
    (folder / "t.dat").write_text(rows, encoding="utf-8")
    (folder / "s.yaml").write_text(descriptor, encoding="utf-8")
    return folder / "s.yaml"
