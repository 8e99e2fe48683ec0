"""Write sky coverage as an ASCII MOC (MOC 2.0 section 4.3.2). Importing mocpy for it would take 2.7 s."""

import numpy as np
from numpy.typing import NDArray


def ascii_moc(covered: NDArray[np.bool_], order: int) -> str:
    """`covered` has an entry for each nested cell of the order. Four siblings are written as their parent."""
    parts = []
    for level in range(order, -1, -1):
        parents = np.logical_and(covered.reshape(-1, 4).all(axis=1), level > 0)
        own = np.flatnonzero(covered & ~np.repeat(parents, 4))
        if len(own) or level == order:
            parts.append(f"{level}/{_ranges(own)}")
        covered = parents
    return " ".join(reversed(parts))


def _ranges(cells: NDArray[np.intp]) -> str:
    starts, ends = cells[np.diff(cells, prepend=-2) > 1], cells[np.diff(cells, append=2**62) > 1]
    return " ".join(
        f"{a}-{b}" if b > a else str(a) for a, b in zip(starts.tolist(), ends.tolist(), strict=True)
    )
