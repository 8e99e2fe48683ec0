import numpy as np
import pyarrow as pa
from hypothesis import given
from hypothesis import strategies as st

from vopub.descriptor.model import Table
from vopub.ingest.summary import Summary

TABLE = Table.model_validate({"name": "t", "source": {"file": "t"}, "columns": [{"name": "x"}]})


def summary_of(*parts):
    summary = Summary(TABLE)
    for values in parts:
        summary.add(pa.record_batch({"x": values}))
    return summary


@given(st.lists(st.floats(), min_size=1), st.lists(st.floats(), min_size=1))
def test_any_numbers_are_counted_once(first, second):
    finite = [value for value in first + second if np.isfinite(value)]
    summary = summary_of(first)
    summary.merge(summary_of(second))
    spread = summary.statistics({}).spreads.get("x")
    found = spread and (spread.least, spread.most, sum(spread.counts))
    assert found == ((min(finite), max(finite), len(finite)) if finite else None)


def test_a_histogram_equals_that_of_numpy_however_the_rows_arrive():
    values = np.append(np.random.default_rng(1).normal(5, 2, 20_000), 300)
    spread = summary_of(*np.array_split(np.sort(values), 9)).statistics({}).spreads["x"]
    edges = spread.start + spread.step * np.arange(len(spread.counts) + 1)
    assert spread.counts == np.histogram(values, edges)[0].tolist()
    assert len(spread.counts) > 16 and sum(spread.counts) >= 0.99 * len(values)


def test_the_range_of_integers_is_exact():
    spread = summary_of([2**63 - 1, None], [-(2**62) - 1]).statistics({}).spreads["x"]
    assert (spread.least, spread.most) == (-(2**62) - 1, 2**63 - 1)
