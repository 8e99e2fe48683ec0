import re
import shutil
import subprocess
from email.utils import parsedate_to_datetime

import pytest
import pyvo
import requests
from lxml import etree
from serving import served

from vopub.adql.functions import language_features
from vopub.errors import QueryError
from vopub.formats.catalog import FORMATS
from vopub.site.query import Query


def get(url, **parameters):
    return requests.get(url, parameters, timeout=60)


def is_available(url):
    return etree.fromstring(get(f"{url}/availability").content).findtext("{*}available") == "true"


@pytest.mark.parametrize("endpoint", ["tables", "capabilities", "availability"])
def test_documents_are_valid(hipparcos_url, assert_valid_xml, endpoint):
    reply = get(f"{hipparcos_url}/{endpoint}")
    assert reply.status_code == 200
    assert_valid_xml(reply.content)


def test_pyvo_lists_tables_and_columns(hipparcos_url):
    tables = pyvo.dal.TAPService(hipparcos_url).tables
    assert {"hipparcos.hip_main", "tap_schema.columns"} <= {name.lower() for name in tables.keys()}  # noqa: SIM118
    columns = {column.name: column for column in tables["hipparcos.hip_main"].columns}
    assert (columns["parallax"].unit, columns["parallax"].ucd) == ("mas", "pos.parallax.trig")


def test_every_declared_format_and_endpoint_answers(cases_url):
    root = etree.fromstring(get(f"{cases_url}/capabilities").content)
    assert root.xpath("//accessURL[@use='base']/text()") == [cases_url]
    assert [get(url).status_code for url in root.xpath("//accessURL[@use='full']/text()")] == [200] * 3
    assert len(root.findall(".//outputFormat")) == len(FORMATS)
    for name in root.xpath("//outputFormat/*/text()"):
        reply = get(f"{cases_url}/sync", LANG="ADQL", QUERY="SELECT id FROM s.t", RESPONSEFORMAT=name)
        assert reply.status_code == 200, name


def test_pyvo_finds_every_language_feature(cases_url):
    adql = pyvo.dal.TAPService(cases_url).get_tap_capability().get_adql()
    assert adql.get_feature("ivo://ivoa.net/std/TAPRegExt#features-adqlgeo", "CONTAINS")
    for feature in language_features():
        assert adql.get_feature(f"ivo://ivoa.net/std/TAPRegExt#{feature.kind}", feature.form)


def test_capabilities_are_dated_for_head_too(cases_url):
    reply = requests.head(f"{cases_url}/capabilities", timeout=60)
    assert parsedate_to_datetime(reply.headers["last-modified"]).tzname() == "UTC"


def test_availability_follows_the_engine(cases_url, monkeypatch):
    def fail(query):
        raise QueryError("The engine is out of memory.")

    assert is_available(cases_url)
    monkeypatch.setattr(Query, "run", fail)
    assert not is_available(cases_url)


def test_a_damaged_site_is_reported_without_its_paths(cases_site, tmp_path):
    site = shutil.copytree(cases_site, tmp_path / "site")
    with served(site) as url:
        (stored,) = site.rglob("*.duckdb")
        (tmp_path / "junk").write_bytes(b"no database" * 1000)
        (tmp_path / "junk").replace(stored)
        assert not is_available(url)
        reply = get(f"{url}/sync", LANG="ADQL", QUERY="SELECT id FROM s.t")
    assert reply.status_code == 503
    assert str(tmp_path) not in reply.text


def test_taplint_finds_no_fault_in_metadata_or_sync_queries(hipparcos_url, program):
    stages = "TMV TME TMS TMC CPV CAP AVV QGE QPO MDQ"
    command = [program("stilts"), "taplint", f"tapurl={hipparcos_url}", f"stages={stages}", "report=EWF"]
    report = subprocess.run(command, capture_output=True, text=True, check=True, timeout=300).stdout
    faults = re.findall(r"^[EWF]-.*", report, re.MULTILINE)
    # STILTS 3.4.7 is older than this feature of ADQL 2.1, and warns of it.
    assert [fault for fault in faults if "#features-adql-conditional" not in fault] == []
    assert "Totals: Errors: 0;" in report, report
