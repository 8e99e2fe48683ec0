import pytest

from vopub.threads import in_threads


def test_results_keep_their_order_and_come_before_a_fault_of_the_source():
    def numbers():
        yield from range(20)
        raise OSError("gone")

    found = []
    with pytest.raises(OSError, match="gone"):
        found.extend(in_threads(lambda n: n * n, numbers()))
    assert found == [n * n for n in range(20)]
