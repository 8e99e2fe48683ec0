import io

import pytest
import pyvo
import requests
from astropy.io import votable
from lxml import etree
from serving import served

from vopub.service.limits import Limits

IDS = "SELECT id FROM s.t ORDER BY id"
ACCENTED = "SELECT id FROM s.t WHERE name = 'Å'"


@pytest.fixture(scope="module")
def service(cases_url):
    return pyvo.dal.TAPService(cases_url)


def sync(url, **parameters):
    return requests.get(f"{url}/sync", {"LANG": "ADQL", "QUERY": IDS, **parameters}, timeout=60)


def statuses(reply):
    return etree.fromstring(reply.content).xpath("//*[@name='QUERY_STATUS']/@value")


def error_text(reply):
    (info,) = etree.fromstring(reply.content).xpath("//*[@name='QUERY_STATUS'][@value='ERROR']")
    return info.text


def table_in(reply):
    assert reply.status_code == 200, reply.text
    return votable.parse_single_table(io.BytesIO(reply.content), verify="exception").to_table()


@pytest.mark.parametrize("output", ["votable", "votable/td"])
def test_text_and_null_integers_reach_pyvo(service, output):
    table = service.run_sync("SELECT name, n FROM s.t ORDER BY id", RESPONSEFORMAT=output).to_table()
    assert table["name"].tolist() == ["a", "b", "c", "Å", "e"]
    assert table["n"].tolist() == [3, None, 7, 0, 2]
    assert table["n"].dtype.kind == "i"


@pytest.mark.parametrize("output", ["votable", "votable/td"])
@pytest.mark.parametrize("maxrec", [0, 2, 9])
def test_results_are_valid_votables(cases_url, assert_valid_xml, output, maxrec):
    reply = sync(cases_url, QUERY="SELECT * FROM s.t", FORMAT=output, MAXREC=maxrec)
    assert_valid_xml(reply.content)
    assert table_in(reply).colnames == ["id", "name", "ra", "dec", "mag", "n"]


def test_csv_keeps_integers_and_nulls(cases_url):
    reply = sync(cases_url, QUERY="SELECT id, n FROM s.t ORDER BY id", FORMAT="csv")
    assert reply.headers["content-type"].startswith("text/csv;header=present")
    assert reply.text.splitlines() == ["id,n", "1,3", "2,", "3,7", "4,0", "5,2"]


@pytest.mark.parametrize(("circle", "ids"), [("0, 0, 1", [1, 2]), ("0, 89.5, 1.1", [3, 4])])
def test_cones_cross_the_meridian_and_the_pole(service, circle, ids):
    cone = f"1 = CONTAINS(POINT('ICRS', ra, dec), CIRCLE('ICRS', {circle}))"
    assert service.run_sync(f"SELECT id FROM s.t WHERE {cone} ORDER BY id")["id"].tolist() == ids


def test_every_name_in_tap_schema_works_when_pasted_into_a_query(service):
    columns = service.run_sync("SELECT table_name, column_name FROM TAP_SCHEMA.columns").to_table()
    assert '"size"' in columns["column_name"]
    for table in set(columns["table_name"]):
        names = columns["column_name"][columns["table_name"] == table]
        result = service.run_sync(f"SELECT TOP 1 {', '.join(names)} FROM {table}")
        assert list(result.fieldnames) == [name.strip('"') for name in names]


@pytest.mark.parametrize(
    ("query", "maxrec", "rows", "overflow"),
    [
        (IDS, 5, 5, False),
        (IDS, 4, 4, True),
        (IDS, 0, 0, True),
        (IDS, 10**30, 5, False),
        ("SELECT TOP 2 id FROM s.t", 2, 2, False),
        ("SELECT id FROM s.t WHERE id > 9", 0, 0, True),
    ],
)
def test_overflow_is_reported_when_maxrec_cuts_rows(cases_url, query, maxrec, rows, overflow):
    reply = sync(cases_url, QUERY=query, MAXREC=maxrec)
    assert len(table_in(reply)) == rows
    assert ("OVERFLOW" in statuses(reply)) == overflow


def test_the_services_own_limits_cut_rows_and_are_declared(cases_site):
    with served(cases_site, Limits(default_rows=2, max_rows=3)) as url:
        by_default, at_most = sync(url), sync(url, MAXREC=100)
        service = pyvo.dal.TAPService(url)
        assert (service.maxrec, service.hardlimit) == (2, 3)
    assert (len(table_in(by_default)), len(table_in(at_most))) == (2, 3)
    assert statuses(by_default)[-1] == statuses(at_most)[-1] == "OVERFLOW"


@pytest.mark.parametrize(
    ("method", "arguments"),
    [
        ("GET", {"params": {"lang": "ADQL-2.0", "Query": ACCENTED, "REQUEST": "doQuery", "MAXREC": ""}}),
        ("GET", {"params": {"LANG": "ADQL", "QUERY": ACCENTED + " " * 100_000, "other": ["1", "2"]}}),
        ("POST", {"data": {"LANG": "ADQL-2.1", "QUERY": ACCENTED}}),
        ("POST", {"params": {"LANG": "ADQL"}, "data": {"QUERY": ACCENTED}}),
        ("POST", {"data": f"LANG=ADQL&QUERY={ACCENTED}".encode()}),
        ("POST", {"files": {"LANG": (None, "ADQL"), "query": (None, ACCENTED)}}),
    ],
    ids=["any case", "long URL", "urlencoded", "URL and body", "unescaped UTF-8", "multipart"],
)
def test_parameters_are_read_however_they_are_sent(cases_url, method, arguments):
    reply = requests.request(method, f"{cases_url}/sync", timeout=60, **arguments)
    assert table_in(reply)["id"].tolist() == [4]


@pytest.mark.parametrize("media_type", ["text/xml", "application/x-votable+xml"])
def test_a_format_asked_for_by_media_type_comes_back_under_it(cases_url, media_type):
    reply = sync(cases_url, RESPONSEFORMAT=media_type)
    assert reply.headers["content-type"] == media_type
    assert len(table_in(reply)) == 5


@pytest.mark.parametrize(
    ("parameters", "named"),
    [
        ({"LANG": None}, "LANG=ADQL"),
        ({"LANG": "SQL"}, '"SQL"'),
        ({"LANG": "<b>\x00&"}, "<b>"),
        ({"QUERY": None}, "QUERY is missing"),
        ({"query": IDS}, "QUERY is given 2 times"),
        ({"QUERY": b"SELECT '\xc5' FROM s.t"}, "UTF-8"),
        ({"QUERY": "SELECT nonesuch FROM s.t"}, "nonesuch"),
        ({"QUERY": "SELECT id FROM s.t WHERE name=‘a’"}, "'"),
        ({"MAXREC": "-1"}, "MAXREC"),
        ({"MAXREC": "1.5"}, "MAXREC"),
        ({"FORMAT": "papyrus"}, "papyrus"),
        ({"FORMAT": "csv", "RESPONSEFORMAT": "votable"}, "only one"),
        ({"UPLOAD": "t,param:t"}, "upload"),
    ],
)
def test_a_bad_request_gets_an_error_document(cases_url, assert_valid_xml, parameters, named):
    reply = sync(cases_url, **parameters)
    assert reply.status_code == 400
    assert named in error_text(reply)
    assert_valid_xml(reply.content)


@pytest.mark.parametrize(
    ("content_type", "body", "status", "named"),
    [
        ("application/json", b"{}", 415, "urlencoded"),
        ("multipart/form-data", b"x", 400, "multipart"),
        ("multipart/form-data; boundary=b", b"no boundary here", 400, "multipart"),
        ("application/x-www-form-urlencoded", b"x" * (Limits().request_bytes + 1), 413, "limit"),
    ],
    ids=["JSON", "no boundary", "broken multipart", "too large"],
)
def test_a_body_that_cannot_be_read_is_refused(cases_url, content_type, body, status, named):
    reply = requests.post(f"{cases_url}/sync", body, headers={"content-type": content_type}, timeout=60)
    assert reply.status_code == status
    assert named in error_text(reply)


def test_pyvo_shows_the_error_message(service):
    with pytest.raises(pyvo.dal.DALQueryError, match="nonesuch"):
        service.run_sync("SELECT * FROM s.nonesuch")
