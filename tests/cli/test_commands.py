"""The commands, in process: what goes to which stream, and with which exit code."""

import io
from importlib import metadata
from typing import NamedTuple

import pytest
from astropy.io import votable
from synthetic import DESCRIPTOR, ROWS, write_cases

import vopub
from vopub.cli import main


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit) as caught:
            main([str(argument) for argument in arguments])
        return Outcome(caught.value.code, *capsys.readouterr())

    return run


def test_a_resource_goes_from_check_to_removal(run, tmp_path, monkeypatch):
    write_cases(tmp_path, DESCRIPTOR.replace("Synthetic stars", "'[bold]Stars[/x]'"))
    assert run("check", "s.yaml")[:2] == (
        0,
        "s.t: 5 rows checked.\ns: no errors in the descriptor and the data, 0 notices.\n",
    )
    assert not (tmp_path / "vopub-site").exists()
    assert run("import", ".") == (0, "s.t: 5 rows imported.\n", "")
    assert run("list").out.startswith("s: [bold]Stars[/x] (imported 2")
    assert run("export", "s", "-o", "out", "--format", "csv").out.split()[0] == "out/t.csv"
    for answer in ("", "n\n"):
        monkeypatch.setattr("sys.stdin", io.StringIO(answer))
        assert run("remove", "s").code == 1
    assert run("remove", "s", "--yes") == (0, "s: removed.\n", "")
    assert run("list") == (0, "", "Nothing is imported into vopub-site.\n")


def test_the_format_follows_the_option_then_the_suffix(run, cases_site, tmp_path):
    query = ("query", "SELECT id, mag FROM s.t WHERE id = 4", "--site", cases_site)
    assert run(*query).out.split() == ["id", "mag", "mag", "--", "---", "4", "6.5"]
    assert run(*query, "--format", "csv").out.split() == ["id,mag", "4,6.5"]
    assert run(*query, "-o", "a.vot") == run(*query, "-o", "b.vot", "--format", "csv") == (0, "", "")
    assert votable.parse_single_table(tmp_path / "a.vot").array.tolist() == [(4, 6.5)]
    assert (tmp_path / "b.vot").read_text().split() == ["id,mag", "4,6.5"]


def test_explain_shows_the_sql_and_the_sky_plan(run, cases_site):
    def explain(condition):
        return run("query", f"SELECT id FROM s.t WHERE {condition}", "--explain", "--site", cases_site).out

    assert "sky index is not used" in explain("id = 1")
    cone = explain("DISTANCE(ra, dec, 0, 0) < 1")
    assert cone.startswith("SELECT") and "cell" in cone and "not used" not in cone


def test_notices_stay_out_of_the_result(run, cases_site):
    code, out, err = run(
        "query", "SELECT ra + mag AS x FROM s.t WHERE id = 3", "--format", "csv", "--site", cases_site
    )
    assert (code, out.split()[0], err[:7]) == (0, "x", "Notice:")


@pytest.mark.parametrize(
    ("arguments", "code", "words"),
    [
        (["query", "SELECT magg FROM s.t"], 1, "mag"),
        (["query", "SELECT (SELECT id FROM s.t) FROM s.t"], 1, "several rows"),
        (["query", "SELECT id FROM s.t", "-o", "."], 1, "cannot be written"),
        (["query", "SELECT id FROM s.t", "--format", "xls"], 2, "votable"),
        (["export", "s", "-o", "file/out"], 1, "cannot be written"),
        (["export", "s"], 2, "-o"),
        (["import", "[/red]"], 1, '"[/red]" is not a file'),
        (["import", "hipparcos", "--data", "absent"], 1, "absent: there is no such"),
        (["remove", "ss", "--yes"], 1, "Did you mean s?"),
        (["serve", "--port", "70000"], 2, "--port"),
    ],
)
def test_a_fault_gives_a_message_and_no_result(run, cases_site, tmp_path, arguments, code, words):
    (tmp_path / "file").touch()
    outcome = run(*arguments, "--site", cases_site)
    assert (outcome.code, outcome.out) == (code, "")
    assert words in outcome.err


def test_a_file_cannot_be_a_site(run, tmp_path):
    source = write_cases(tmp_path)
    for command in (["import", source], ["list"], ["query", "SELECT id FROM s.t"], ["serve"]):
        code, _, err = run(*command, "--site", source)
        assert (code, "the site cannot be" in err) == (1, True)


def test_a_file_name_cannot_steer_the_terminal(run):
    code, _, err = run("check", "\x1b[2J.yaml")
    assert (code, "\x1b" in err, "[2J" in err) == (1, False, True)


def test_a_terminal_gets_a_progress_bar(run, tmp_path, monkeypatch):
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    size = len(ROWS.encode())
    assert f"{size}/{size} bytes" in run("import", write_cases(tmp_path)).err


def test_the_demo_says_what_to_install(run, monkeypatch):
    monkeypatch.setattr("vopub.cli.demo.DATA_PACKAGE", "not-installed")
    code, _, err = run("demo", "--no-serve")
    assert (code, "pip install" in err) == (1, True)


def test_the_version_is_the_packages(run):
    assert run("--version").out == f"vopub {metadata.version('vopub')}\n" == f"vopub {vopub.__version__}\n"


def test_every_public_name_is_documented():
    assert all(getattr(vopub, name).__doc__ for name in vopub.__all__)


def test_an_uploaded_file_lives_for_one_query(run, cases_site, tmp_path):
    (tmp_path / "u.csv").write_text("key_,x,y\n9007199254740993,0.1,0.0001\n")
    query = "SELECT key_, id FROM TAP_UPLOAD.u JOIN s.t ON DISTANCE(x, y, ra, dec) < 0.001"
    code, output, _ = run("query", query, "--upload", "u=u.csv", "--format", "csv", "--site", cases_site)
    assert (code, output.split()) == (0, ["key_,id", "9007199254740993,2"])
    assert run("query", query, "--site", cases_site)[0] == 1
    assert run("query", query, "--upload", "u.csv", "--site", cases_site)[0] == 2
    assert "Two uploaded" in run("query", query, *["--upload", "u=u.csv"] * 2, "--site", cases_site)[2]
