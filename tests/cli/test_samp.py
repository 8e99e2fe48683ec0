"""`vopub query --samp`, with a hub and a viewer that the test starts on loopback."""

import pytest
from astropy.table import Table
from pyvo import samp

from vopub.cli import main


@pytest.fixture
def lockfile(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("SAMP_HUB", f"std-lockurl:file://{tmp_path}/lock")
    with samp.conf.set_temp("use_internet", False):
        yield


@pytest.fixture
def hub(lockfile):
    hub = samp.SAMPHubServer(addr="127.0.0.1", web_profile=False, pool_size=1)
    hub.start()
    yield hub
    hub.stop()


def send(site):
    with pytest.raises(SystemExit) as ended:
        main(["query", "SELECT id, ra FROM s.t", "--samp", "--site", str(site)])
    return ended.value.code


def test_a_viewer_gets_the_result_with_its_units(hub, cases_site, capsys):
    viewer, loaded = samp.SAMPIntegratedClient(name="viewer", addr="127.0.0.1"), []

    def load(key, sender, message, kind, parameters, extra):
        loaded.append(Table.read(parameters["url"].removeprefix("file://")))
        viewer.reply(message, {"samp.status": "samp.ok", "samp.result": {}})

    viewer.connect()
    try:
        viewer.bind_receive_call("table.load.votable", load)
        assert send(cases_site) == 0
    finally:
        viewer.disconnect()
    assert (len(loaded[0]), loaded[0]["ra"].unit) == (5, "deg")
    assert "Sent to viewer." in capsys.readouterr().err


def test_a_hub_without_a_viewer_is_a_clear_error(hub, cases_site, capsys):
    assert send(cases_site) == 1
    assert "takes tables" in capsys.readouterr().err


def test_no_hub_is_a_clear_error(lockfile, cases_site, capsys):
    assert send(cases_site) == 1
    assert "Start TOPCAT" in capsys.readouterr().err
