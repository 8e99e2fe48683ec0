"""Records that are filled from those above them, or merged into one row."""

import gzip
from itertools import groupby

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

KEY, FILLED = "k 1-2 I2", ("k 1-2 I2", {"fill_down": True})
TEXT = "note 6-9 A4"
MERGE = {"merge": {"by": ["k"], "join": ["note"]}}
BLOCKS = [8, 25, 1000]


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    st.lists(st.tuples(*map(st.sampled_from, ([" ", "1", "2"], " 78", ["", "a", "b c"]))), max_size=12),
    st.sampled_from(BLOCKS),
)
def test_rows_agree_with_a_plain_grouping(read, records, block):
    records, filled = [("1", " ", ""), *records], []
    for key, flag, text in records:
        filled.append((filled[-1][0] if key == " " else int(key), flag, text))
    runs = [list(run) for _, run in groupby(filled, lambda record: record[0])]
    flags = [[int(flag) for _, flag, _ in run if flag != " "] for run in runs]
    content = "".join(f" {key}|{flag}|{text:4}\n" for key, flag, text in records)
    rows = read(content, FILLED, "f 4 I1", TEXT, source=MERGE, records=len(records), block=block)
    assert rows.k == [run[0][0] for run in runs]
    assert rows.note == [" ".join(text for *_, text in run if text) or None for run in runs]
    assert rows.f == [run[0] if run else None for run in flags]
    dropped = sum(flag != run[0] for run in flags for flag in run)
    assert len(rows.notices) == bool(dropped)
    assert not dropped or ("only case" if dropped == 1 else f"of {dropped} cases") in rows.notices[0]


@pytest.mark.parametrize("block", BLOCKS)
def test_a_blank_field_repeats_the_value_above(read, block):
    rows = read(" 1   a\n     b\n     c\n 2   d\n     e\n", FILLED, TEXT, block=block)
    assert (rows.k, rows.note) == ([1, 1, 1, 2, 2], list("abcde"))


def test_the_first_record_has_nothing_to_repeat(refusal):
    message = refusal("     a\n 1   b\n", FILLED, TEXT)
    assert message.startswith("t.dat:1: bytes 1-2 (k)")
    assert "there is none" in message


def test_a_record_without_a_key_is_not_merged(refusal):
    message = refusal(" 1   a\n     b\n", KEY, TEXT, source=MERGE)
    assert message.startswith("t.dat:2:")
    assert "fill_down" in message


@pytest.mark.parametrize("block", BLOCKS)
def test_a_row_cites_its_first_record_and_a_dropped_value_its_own(read, block):
    content = " 1 7 a\n 1 7 b\n 9 7 c\n 9 7 d\n 9 8 e\n 2 7 f\n"
    rows = read(content, (KEY, {"range": [1, 2]}), "f 4 I1", TEXT, source=MERGE, block=block)
    outside, dropped = sorted(rows.notices)
    assert outside.startswith('t.dat:3: bytes 1-2 (k): "9" is outside')
    assert dropped.startswith('t.dat:5: byte 4 (f): "8" is dropped')


def test_an_unpublished_column_may_differ_within_a_row(read):
    rows = read(" 1 1 a\n 1 2 b\n", KEY, ("f 4 I1", {"publish": False}), TEXT, source=MERGE)
    assert (rows.note, rows.notices) == (["a b"], [])


def test_arrays_are_compared_by_element(read):
    rows = read(" 1   a\n 11  b\n 11  c\n 112 d\n", KEY, "v 3-4 2I1", TEXT, source=MERGE)
    assert rows.v == [[1, None]]
    assert [notice[:8] for notice in rows.notices] == ["t.dat:4:"]


@pytest.mark.parametrize(
    ("file", "key_width", "text_start", "count"),
    [
        ("hipparcos/hg_notes.doc.gz", 6, 18, 835),
        ("hipparcos/hd_notes.doc.gz", 6, 18, 1245),
        ("hipparcos/hp_notes.doc.gz", 6, 18, 2244),
        ("fk6/notes1.dat", 4, 6, 560),
        ("fk6/notes3.dat", 4, 6, 24),
    ],
)
def test_real_notes_become_one_row_each(read, shared, file, key_width, text_start, count):
    content = (shared / "data" / file).read_bytes()
    lines = (gzip.decompress(content) if file.endswith(".gz") else content).decode().splitlines()
    columns = f"k 1-{key_width} I{key_width}", f"note {text_start}-97 A{98 - text_start}"
    rows = read(content, *columns, source=MERGE, key=["k"], block=20_000)
    runs = groupby(lines, lambda line: line[:key_width])
    pieces = ([line[text_start - 1 :].strip() for line in run] for _, run in runs)
    assert len(rows.k) == count
    assert rows.note == [" ".join(filter(None, run)) for run in pieces]
