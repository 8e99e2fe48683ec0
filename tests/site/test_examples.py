"""Examples fare alike on the site and through pyvo."""

import json

import pytest
from serving import served
from synthetic import DESCRIPTOR, write_cases

from vopub import Site, SiteError
from vopub.cli import main

ROW = "SELECT id, name, ra / 7 AS r, n FROM s.t WHERE id = 2"
CASES = [
    ("passed", ROW, {"rows": 1, "first": {"ID": 2, "name": "b", "r": "0.0143", "n": "NULL"}}),
    ("passed", ROW, {"first": {"r": "1.4e-2"}}),
    ("passed", "SELECT name FROM s.t WHERE id = 4", {"first": {"name": "Å"}}),
    ("passed", "SELECT POINT(ra, dec) AS p FROM s.t WHERE id = 5", {"first": {"p": "0.9 0.9"}}),
    ("passed", "SELECT * FROM s.t WHERE name = 'FROM other.t'", {"rows": 0}),
    ("passed", "WITH w AS (SELECT id FROM s.t) SELECT * FROM w", {}),
    ("failed", ROW, {"rows": 0}),
    ("failed", ROW, {"first": {"r": "0.0142"}}),
    ("failed", ROW, {"first": {"r": "0.01430"}}),
    ("failed", ROW, {"first": {"r": "NaN"}}),
    ("failed", ROW, {"first": {"r": "NULL"}}),
    ("failed", ROW, {"first": {"id": "two"}}),
    ("failed", ROW, {"first": {"name": "B"}}),
    ("failed", ROW, {"first": {"n": 0}}),
    ("failed", ROW, {"first": {"absent": "NULL"}}),
    ("failed", "SELECT id FROM s.t WHERE id = 9", {"first": {"id": "NULL"}}),
    ("failed", "SELECT absent FROM s.t", {}),
    ("failed", "SELECT * FROM s.misspelt", {}),
    ("failed", "SELECT FROM", {}),
    ("skipped", "SELECT id FROM s.t WHERE id IN (SELECT id FROM other.t)", {}),
]


def with_examples(folder, cases):
    examples = [
        {"title": f"Case {number}", "query": query, "expect": expect}
        for number, (_, query, expect) in enumerate(cases)
    ]
    return write_cases(folder, f"{DESCRIPTOR}examples: {json.dumps(examples)}\n")


@pytest.fixture(scope="module")
def url(cases_site):
    with served(cases_site) as url:
        yield url


@pytest.mark.parametrize("remote", [False, True])
def test_each_example_passes_fails_or_is_skipped(cases_site, url, tmp_path, remote):
    site = Site(tmp_path / "no-site" if remote else cases_site)
    report = site.test(with_examples(tmp_path, CASES), url=url if remote else None)
    assert [example.status for example in report.examples] == [case[0] for case in CASES]
    assert report.examples[-1].reason.startswith("other.t is not ")
    assert not report.passed and not report


def test_an_address_that_is_no_tap_service_is_an_error(cases_site, url):
    for wrong in (f"{url}/nothing", "tap"):
        with pytest.raises(SiteError, match="Give the base URL"):
            Site(cases_site).test("s", url=wrong)


@pytest.mark.parametrize(
    ("cases", "code", "text"),
    [
        ([CASES[0], CASES[-1]], 0, "s: 1 passed, 0 failed, 1 skipped."),
        ([CASES[0], CASES[6]], 1, "rows  expected 0  found 1  <- differs"),
        ([CASES[-1]], 1, "other.t is not imported."),
        ([], 1, "Nothing was tested."),
    ],
)
def test_the_command_succeeds_only_if_some_ran_and_none_failed(
    cases_site, tmp_path, capsys, cases, code, text
):
    with pytest.raises(SystemExit) as caught:
        main(["test", str(with_examples(tmp_path, cases)), "--site", str(cases_site)])
    assert caught.value.code == code
    assert text in "".join(capsys.readouterr())
