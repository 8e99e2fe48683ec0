import pytest
import pyvo
import requests
from astropy.table import Table
from synthetic import write_cases

from vopub import DataError
from vopub.testing import tap_service


def test_descriptors_tables_and_files_are_served_together_until_the_block_ends(tmp_path):
    (tmp_path / "notes.csv").write_text("id,note\n2,double\n")
    colours = Table({"id": [1, 2], "B-V": [0.5, 0.6]}, units={"B-V": "mag"})
    tables = {"mine.colours": colours, "mine.notes": tmp_path / "notes.csv"}
    with tap_service(write_cases(tmp_path), tables=tables) as service:
        query = 'SELECT name, "B-V", note FROM s.t JOIN mine.colours USING (id) JOIN mine.notes USING (id)'
        assert service.run_async(query).to_table().as_array().tolist() == [("b", 0.6, "double")]
        assert service.tables["mine.colours"].columns[1].unit == "mag"
    with pytest.raises(requests.ConnectionError):
        requests.get(service.baseurl, timeout=60)


def test_limits_let_a_test_meet_an_overflow():
    with tap_service(tables={"a.b": Table({"x": [1, 2]})}, limits={"default_rows": 1}) as service:  # noqa: SIM117
        with pytest.warns(pyvo.dal.DALOverflowWarning):
            assert len(service.run_sync("SELECT * FROM a.b")) == 1


def test_a_table_needs_a_schema():
    with pytest.raises(DataError, match=r"mine\.stars"), tap_service(tables={"stars": Table({"x": [1]})}):
        pass
