"""The files of an export, read by astropy and judged by the XML schemas and STILTS."""

import gzip
import io
import subprocess

import numpy as np
import pytest
from astropy.io import votable
from synthetic import DESCRIPTOR, write_cases

from vopub import QueryError, Site, SiteError
from vopub.site.output_file import write_file

METADATA = ["tap_schema.sql", "tap_schema.vot", "tableset.xml"]


def read(path, **options):
    return votable.parse_single_table(path, verify="exception", **options).to_table()


def test_an_export_is_valid_and_keeps_the_order_of_the_file(cases_site, tmp_path, assert_valid_xml):
    files = Site(cases_site).export("s", tmp_path / "new/out")
    assert [file.name for file in files] == ["t.vot", *METADATA]
    assert sorted(files) == sorted(files[0].parent.iterdir())
    table = read(files[0])
    assert table.colnames == ["id", "name", "ra", "dec", "mag", "n"]
    assert table["name"].tolist() == list("abcÅe")
    for file in files:
        if file.suffix != ".sql":
            assert_valid_xml(file.read_bytes())


def test_hipparcos_satisfies_the_schema_astropy_and_votlint(
    hipparcos_site, shared, tmp_path, program, assert_valid_xml
):
    Site(hipparcos_site).export("hipparcos", tmp_path)
    with gzip.open(shared / "data/hipparcos/hip_main.dat.gz") as lines:
        in_file = [int(line[8:14]) for line in lines]
    document = (tmp_path / "hip_main.vot").read_bytes()
    # astropy is slow, so it gets only the start of the stream, and leaves out the row that is cut.
    start = document.index(b"\n", document.index(b"<STREAM")) + 1
    first = read(io.BytesIO(document[: start + 40_000] + document[document.index(b"</STREAM>") :]))
    assert first["hip"][:50].tolist() == in_file[:50]
    assert (first["ra"][0], first["parallax"][0], first["parallax"].unit) == (0.00091185, 3.54, "mas")
    for name in ("hip_main.vot", "tap_schema.vot"):
        assert_valid_xml((tmp_path / name).read_bytes())
        done = subprocess.run(
            [program("stilts"), "votlint", tmp_path / name], capture_output=True, check=True
        )
        assert done.stdout + done.stderr == b""
    command = [program("stilts"), "tpipe", tmp_path / "hip_main.vot", "cmd=keepcols hip", "ofmt=csv-noheader"]
    numbers = np.array(subprocess.run(command, capture_output=True, check=True).stdout.split(), int)
    assert len(numbers) == 118_218
    assert numbers.tolist() == in_file


def test_a_resource_that_is_not_imported_has_columns_but_no_rows(tmp_path):
    site = Site(tmp_path / "site")
    site.export("hipparcos", tmp_path)
    table = read(tmp_path / "hip_main.vot")
    assert (len(table), table["parallax"].unit) == (0, "mas")
    assert "hipparcos.hip_main" in (tmp_path / "tap_schema.sql").read_text()
    assert not site.path.exists()


def test_rows_are_never_described_by_an_edited_descriptor(cases_site, tmp_path):
    site = Site(cases_site)
    table, *_ = site.export(write_cases(tmp_path), tmp_path, format="csv")
    assert len(table.read_text().splitlines()) == 6
    with pytest.raises(SiteError, match="differs"):
        site.export(write_cases(tmp_path, DESCRIPTOR.replace("J1991.25", "J2000.0")), tmp_path)


def test_a_table_does_not_take_the_place_of_a_metadata_file(tmp_path):
    source = write_cases(tmp_path, DESCRIPTOR.replace("name: t\n", "name: tap_schema\n"))
    files = Site(tmp_path / "site").export(source, tmp_path / "out")
    assert [file.name for file in files] == ["s.tap_schema.vot", *METADATA]


def test_a_failure_leaves_the_earlier_file(tmp_path):
    def failing():
        yield b"half"
        raise QueryError("late")

    path = tmp_path / "result.csv"
    path.write_bytes(b"earlier")
    with pytest.raises(QueryError):
        write_file(path, failing())
    assert (list(tmp_path.iterdir()), path.read_bytes()) == ([path], b"earlier")


def test_a_link_and_the_permissions_of_a_replaced_file_stay(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link"
    target.touch(0o600)
    link.symlink_to(target)
    write_file(link, [b"new"])
    assert (link.is_symlink(), target.read_bytes(), target.stat().st_mode & 0o777) == (True, b"new", 0o600)
