"""A file that is cut at any size gives the rows and line numbers of the whole."""

import pytest

from vopub.descriptor.model import Table
from vopub.ingest import spans
from vopub.ingest.files import Span
from vopub.ingest.reading import TableReader

TABLE = Table.model_validate(
    {
        "name": "t",
        "source": {"file": "t.csv", "format": "csv"},
        "columns": [{"name": "n", "type": "int"}, {"name": "s", "type": "text"}],
    }
)


def placed_rows(path, parts):
    chunks = TableReader(TABLE, [path] * len(parts), spans=parts).chunks()
    return [(chunk.place(n), row) for chunk in chunks for n, row in enumerate(chunk.batch.to_pylist())]


@pytest.mark.parametrize("end", ["\n", "\r\n"])
@pytest.mark.parametrize("odd", ["a", "a\n\n", '""', '5"', ' "a" ', '"a"b'])
def test_quotes_and_line_ends_lose_no_row(tmp_path, odd, end):
    texts = [odd if n == 6 else '"a\n1,""b"""' for n in range(12)]
    path = tmp_path / "t.csv"
    text = '\ufeff"n",s\n' + "".join(f"{n},{text}\n" for n, text in enumerate(texts))
    size = path.write_bytes(text.replace("\n", end).encode())
    whole = placed_rows(path, [None])
    assert len(whole) == 12
    for step in (19, 20, 23, 31):
        stretches = [spans.stretch(TABLE.source, (path, Span(at, at + step))) for at in range(0, size, step)]
        parts = list(spans.line_spans(stretches, size))
        assert len(parts) > 1 and placed_rows(path, parts) == whole
