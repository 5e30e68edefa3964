import hashlib
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest

from roughtail.errors import DataUnavailableError
from roughtail.io.downloads import Download

CONTENT = b"date,value\n2020-01-01,1\n"


@pytest.fixture
def remote(tmp_path, monkeypatch):
    """A download served on loopback from tmp_path/site, with an empty cache and no mirror."""
    (tmp_path / "site").mkdir()
    (tmp_path / "site" / "a.csv").write_bytes(CONTENT)
    monkeypatch.setenv("ROUGHTAIL_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.delenv("ROUGHTAIL_OFFLINE", raising=False)
    monkeypatch.delenv("ROUGHTAIL_DATA", raising=False)
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path / "site")
    with HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}/a.csv"
        yield Download("a.csv", url, hashlib.sha256(CONTENT).hexdigest())
        server.shutdown()


def test_a_download_is_cached_and_then_works_offline(remote, monkeypatch):
    assert remote.fetch().read_bytes() == CONTENT
    monkeypatch.setenv("ROUGHTAIL_OFFLINE", "1")
    assert remote.fetch().read_bytes() == CONTENT


def test_a_damaged_cache_is_downloaded_again(remote):
    remote.fetch().write_bytes(b"half")
    assert remote.fetch().read_bytes() == CONTENT


def test_offline_forbids_the_download(remote, monkeypatch):
    monkeypatch.setenv("ROUGHTAIL_OFFLINE", "1")
    with pytest.raises(DataUnavailableError, match="forbids downloads"):
        remote.fetch()


def test_a_changed_or_vanished_file_is_refused(remote, tmp_path):
    (tmp_path / "site" / "a.csv").write_bytes(b"other")
    with pytest.raises(DataUnavailableError, match="hash has changed"):
        remote.fetch()
    assert not (tmp_path / "cache" / "a.csv").exists()
    (tmp_path / "site" / "a.csv").unlink()
    with pytest.raises(DataUnavailableError, match="Could not download"):
        remote.fetch()


def test_the_mirror_comes_first_and_is_checked(remote, tmp_path, monkeypatch):
    monkeypatch.setenv("ROUGHTAIL_DATA", str(tmp_path / "site"))
    assert remote.fetch() == tmp_path / "site" / "a.csv"
    remote.fetch().write_bytes(b"other")
    with pytest.raises(DataUnavailableError, match="not the pinned file"):
        remote.fetch()
