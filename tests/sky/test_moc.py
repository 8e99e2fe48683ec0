import numpy as np
import pytest
from mocpy import MOC

from vopub.sky.moc import ascii_moc


@pytest.mark.parametrize("share", [0.001, 0.5, 0.99, 1])
def test_mocpy_reads_the_same_cells(share):
    covered = np.random.default_rng(1).random(12 << 8) < share
    moc = MOC.from_string(ascii_moc(covered, 4))
    assert (moc.max_order, sorted(moc.flatten())) == (4, np.flatnonzero(covered).tolist())
