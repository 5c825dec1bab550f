import json
import threading
import time
from email.utils import formatdate
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

import pytest
from filelock import FileLock
from saved_files import drees_csv, write

from epinotes.cli import main
from epinotes.errors import InputError
from epinotes.sources import download as module
from epinotes.sources.download import SERIES, download

DAYS = ["2022-01-03", "2022-01-04"]


class Portal(BaseHTTPRequestHandler):
    """Serves `server.days`, after the answers queued in `server.faults`."""

    def do_GET(self):
        dataset, _, action = self.path.removeprefix("/api/explore/v2.1/catalog/datasets/").partition("/")
        name = {key: name for series in SERIES.values() for name, key in series.items()}.get(dataset)
        days = self.server.days[name] if name else []
        if action == "records?limit=0":
            return self.answer(200, json.dumps({"total_count": len(days), "results": []}).encode())
        if not name or action != "exports/csv":
            return self.answer(404)
        extra = {"age": {"age": "[20,39]"}, "regional": {"region": "IDF"}}.get(name, {})
        body = drees_csv(days=days, **extra).encode("utf-8-sig")
        faults = self.server.faults[name]
        match faults.pop(0) if faults else None:
            case "cut":
                self.answer(200, body[:-5], {"Content-Length": len(body)})
            case "cut unseen":
                self.answer(200, b"".join(body.splitlines(True)[:-1]))
            case "page":
                self.answer(200, b"<html>Maintenance</html>", {"Content-Length": 24})
            case (status, headers):
                self.answer(status, headers=headers)
            case None:
                self.answer(200, body)

    def answer(self, status, body=b"", headers=None):
        self.send_response(status)
        for name, value in (headers or {}).items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture
def portal(monkeypatch):
    with HTTPServer(("127.0.0.1", 0), Portal) as server:
        server.days = dict.fromkeys(SERIES["latest"], DAYS)
        server.faults = {name: [] for name in SERIES["latest"]}
        server.waits = []
        server.url = f"http://127.0.0.1:{server.server_port}"
        monkeypatch.setattr(module, "time", SimpleNamespace(sleep=server.waits.append, time=time.time))
        monkeypatch.setenv("EPINOTES_PORTAL", server.url)
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def shown(folder):
    assert not (folder / ".download").exists()
    return {path.name: path.read_bytes() for path in folder.glob("[!.]*")}


def test_the_command(portal, tmp_path, capsys, monkeypatch):
    # Asked as a proxy, the same server would get whole addresses for paths, and answer 404.
    for name in ("http_proxy", "HTTP_PROXY"):
        monkeypatch.setenv(name, portal.url)
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.delenv(name, raising=False)
    with pytest.raises(SystemExit) as stop:
        main(["download", str(tmp_path), "--series", "before-revision", "--base-url", portal.url + "/"])
    assert stop.value.code == 0
    assert sorted(shown(tmp_path)) == ["drees_age.csv", "drees_national.csv", "drees_regional.csv"]
    assert shown(tmp_path)["drees_national.csv"] == drees_csv(days=DAYS).encode("utf-8-sig")
    assert str(tmp_path / "drees_age.csv") in capsys.readouterr().out


def test_retries_wait_as_asked(portal, tmp_path):
    later = formatdate(time.time() + 100, usegmt=True)
    portal.faults["age"] = [(429, {"Retry-After": 7}), (503, {}), (500, {}), (429, {"Retry-After": later})]
    assert download(tmp_path, only=["age"]) == [tmp_path / "drees_age.csv"]
    assert portal.waits[:3] == [7, 2, 4]
    assert 8 < portal.waits[3] <= 100


@pytest.mark.parametrize("fault", ["cut", "cut unseen"])
def test_a_truncated_body_is_fetched_again(portal, tmp_path, fault):
    portal.faults["national"] = [fault]
    (path,) = download(tmp_path, only=["national"])
    assert path.read_bytes() == drees_csv(days=DAYS).encode("utf-8-sig")
    assert len(portal.waits) == 1


@pytest.mark.parametrize(
    ("faults", "error", "cause"),
    [
        ([(502, {})] * 5, ConnectionError, "answered 502"),
        (["cut"] * 5, ConnectionError, "transfer failed"),
        ([(429, {"Retry-After": 3600})], ConnectionError, "in 60 minutes"),
        ([(404, {})], InputError, "answered 404"),
        (["page"], InputError, "cannot be used"),
        ([], InputError, "different releases"),
    ],
)
def test_a_failure_leaves_the_earlier_download_whole(portal, tmp_path, faults, error, cause):
    download(tmp_path, only=["national"])
    before = shown(tmp_path)
    portal.days["national"] = [*DAYS, "2022-01-05"]
    portal.faults["regional"] = list(faults)
    with pytest.raises(error, match=cause):
        download(tmp_path, only=["national", "regional"])
    assert shown(tmp_path) == before


def test_a_new_release_replaces_all_of_the_old_one(portal, tmp_path):
    download(tmp_path, only=["national", "age"])
    write(tmp_path, ".download/drees_age.csv", "left by a killed run")
    write(tmp_path, "notes.txt", "mine")
    portal.days["age"] = [*DAYS, "2022-01-05"]
    download(tmp_path, only=["age"])
    assert sorted(shown(tmp_path)) == ["drees_age.csv", "notes.txt"]
    assert b"2022-01-05" in shown(tmp_path)["drees_age.csv"]


@pytest.mark.parametrize(
    ("name", "content"), [("drees_age.csv", "mine"), ("old.csv", drees_csv())], ids=["name", "release"]
)
def test_the_users_files_are_neither_replaced_nor_mixed_in(portal, tmp_path, name, content):
    write(tmp_path, name, content)
    with pytest.raises(InputError, match="move it"):
        download(tmp_path)
    assert shown(tmp_path) == {name: content.encode()}


def test_two_downloads_do_not_mix(portal, tmp_path):
    with FileLock(tmp_path / ".download.lock"), pytest.raises(InputError, match="another download"):
        download(tmp_path)


@pytest.mark.parametrize("options", [{"series": "newest"}, {"only": ["ages"]}, {"base_url": "portal"}])
def test_bad_options(portal, tmp_path, options):
    with pytest.raises(InputError):
        download(tmp_path / "new", **options)
    assert not (tmp_path / "new").exists()
