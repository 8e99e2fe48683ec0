"""Find a repeated key in 8 bytes a row: keep a fingerprint of each key, and reread only if two agree."""

from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from vopub.errors import DataError, Problem
from vopub.ingest.chunks import Chunk, text_bytes

Prints = NDArray[np.uint64]

_WINDOW = 1 << 20
_MOST_SUSPECTS = 50_000


def fingerprints(batch: pa.RecordBatch, key: Sequence[str]) -> Prints:
    """Equal for equal keys. Different for different keys: always for one number, else nearly always."""
    prints = _column_prints(batch[key[0]])
    for name in key[1:]:
        prints = _mixed(prints) + _column_prints(batch[name])
    return prints


def _column_prints(values: pa.Array) -> Prints:
    if values.type == pa.string():
        data, bounds = text_bytes(values)
        positions = np.arange(len(data)) - np.repeat(bounds[:-1], np.diff(bounds))
        terms = _mixed((positions << 8 | data).astype(np.uint64))
        return np.diff(np.concatenate([np.zeros(1, np.uint64), np.cumsum(terms)])[bounds])
    numbers: NDArray[np.float64] = values.to_numpy(zero_copy_only=False)
    # Adding zero makes -0.0 into 0.0.
    widened = numbers.astype(np.float64) + 0.0 if numbers.dtype.kind == "f" else numbers.astype(np.int64)
    return widened.view(np.uint64)


def _mixed(numbers: Prints) -> Prints:
    """The finaliser of SplitMix64: one to one, and each bit affects all others."""
    numbers = (numbers ^ numbers >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    numbers = (numbers ^ numbers >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return numbers ^ numbers >> np.uint64(31)


class KeyRegister:
    """The fingerprints of all the keys of a table."""

    def __init__(self, key: Sequence[str]) -> None:
        self._key = key
        # One buffer grows and is sorted in place; joining a list of arrays would need twice the memory.
        self._prints = bytearray()

    def add(self, prints: Prints) -> None:
        self._prints += prints.tobytes()

    def require_unique(self, reread: Callable[[], Generator[Chunk, None, None]]) -> None:
        for suspects in self.repeated_prints():
            with closing(reread()) as chunks:
                self._compare(suspects, chunks)

    def repeated_prints(self) -> Iterator[Prints]:
        prints = np.frombuffer(self._prints, np.uint64)
        prints.sort()
        suspects = prints[:0]
        for start in range(0, len(prints), _WINDOW):
            window = prints[start : start + _WINDOW + 1]
            suspects = np.union1d(suspects, window[1:][window[1:] == window[:-1]])
            while len(suspects) > _MOST_SUSPECTS:
                yield suspects[:_MOST_SUSPECTS]
                suspects = suspects[_MOST_SUSPECTS:]
        if len(suspects):
            yield suspects

    def _compare(self, suspects: Prints, chunks: Iterator[Chunk]) -> None:
        """Only suspects reach the loop, and it ends at the first that truly repeats."""
        places: dict[tuple[object, ...], str] = {}
        for chunk in chunks:
            for row in np.flatnonzero(np.isin(fingerprints(chunk.batch, self._key), suspects)).tolist():
                if problem := repeated_key(chunk, row, self._key, places):
                    raise DataError([problem])


def repeated_key(
    chunk: Chunk, row: int, key: Sequence[str], places: dict[tuple[object, ...], str]
) -> Problem | None:
    """The fault, if the row's key is in `places`. Otherwise it is added there."""
    values = tuple(chunk.batch[name][row].as_py() for name in key)
    if values not in places:
        places[values] = chunk.place(row)
        return None
    shown = ", ".join(f"{name} = {value!r}" for name, value in zip(key, values, strict=True))
    remedy = "Correct one of the records, or make the table's key one that tells them apart."
    return chunk.cite(row, key[0], f"repeats the key ({shown}) of {places[values]}.", remedy)
