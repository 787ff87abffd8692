"""Nobody else gets in, and the page reaches nothing but its study."""

import io
import signal
import socket
import subprocess
import sys
import zipfile
from urllib.parse import urlsplit

import numpy as np
import psutil
import pytest
from affine import Affine

from scenes import SEA, layout, radar, write_grid, write_study
from standoff.formats.editing import dropped_files

SECRET = "id,lat,lon\nhush,60.1,10.1\n"
VRT = """<VRTDataset rasterXSize="2" rasterYSize="2"><VRTRasterBand dataType="Float32" band="1"><SimpleSource>
<SourceFilename relativeToVRT="1">../secret.tif</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>"""
# A format whose header names the file that holds its heights.
ERS = """DatasetHeader Begin\nDataFile = "../secret.tif"\nDataSetType = ERStorage\nDataType = Raster
ByteOrder = LSBFirst
RasterInfo Begin\nCellType = Unsigned8BitInteger\nNrOfLines = 2\nNrOfCellsPerLine = 2\nNrOfBands = 1\nRasterInfo End
DatasetHeader End\n"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """The study's, with files beside it that are not its own. One of those the study names."""
    outside = tmp_path_factory.mktemp("outside")
    (outside / "secret.csv").write_text(SECRET)
    (outside / "secret.yaml").write_text("layouts: [{coordinates: {x: [10.1], y: [60.1]}}]")
    (outside / "named.csv").write_text(layout((0, 9_000)))
    write_grid(outside / "secret.tif", np.zeros((2, 2), "f4"), Affine(1, 0, 9, 0, -1, 61))
    (folder := outside / "study").mkdir()
    (folder / "link.csv").symlink_to(outside / "secret.csv")
    (folder / "linked").symlink_to(outside)
    (folder / "mosaic.vrt").write_text(VRT)
    (folder / "plant.yaml").write_text("wind_farm: !include ../secret.yaml")
    write_study(folder, "", farm={"turbines": "../named.csv"}, radar=None)
    return folder


@pytest.fixture(scope="module")
def client(folder, serve_for_module):
    return serve_for_module(folder)


@pytest.fixture(autouse=True)
def _nothing_is_written(folder):
    def listing():
        return {path: path.stat().st_mtime_ns for one in (folder, folder.parent) for path in one.glob("*.*")}

    before = listing()
    yield
    assert listing() == before


@pytest.mark.parametrize("path", ["/", "/api/state", "/main.js", "/wrong/api/state", "/%FF/"])
def test_no_token_is_refused(client, path):
    assert client.request("GET", path)[0] == 403
    assert client.request("GET", client.prefix[:-2] + path)[0] == 403
    assert client.request("POST", path, "{}")[0] == 403


@pytest.mark.parametrize(
    "host", ["example.org", "example.org:{}", "127.0.0.1.example.org:{}", "127.0.0.1:1", ""]
)
def test_a_foreign_host_is_refused(client, host):
    assert client.request("GET", "api/state", headers={"Host": host.format(client.port)})[0] == 403
    assert client.request("GET", "api/state", headers={"Host": f"localhost:{client.port}"})[0] == 200


@pytest.mark.parametrize("origin", ["https://example.org", "null", "http://127.0.0.1:1", "http://127.0.0.1"])
def test_a_foreign_origin_is_refused(client, origin):
    for method, path in ("GET", "api/state"), ("POST", "api/undo"), ("OPTIONS", "api/undo"):
        status, headers, _ = client.request(method, path, "{}", {"Origin": origin})
        assert (status, headers["Access-Control-Allow-Origin"]) == (403, None)
    assert client.request("POST", "api/undo", "{}", {"Origin": f"http://127.0.0.1:{client.port}"})[0] == 200


def test_the_page_may_run_only_its_own_scripts_and_tells_nobody_its_address(client):
    _, headers, _ = client.request("GET", "")
    assert "default-src 'none'; script-src 'self'; style-src 'self';" in headers["Content-Security-Policy"]
    assert "frame-ancestors 'none'" in headers["Content-Security-Policy"]
    assert headers["Referrer-Policy"] == "no-referrer"


@pytest.mark.parametrize(
    "path", ["../routes.py", "%2e%2e/routes.py", "study.toml", "download/..%2Fstudy.toml"]
)
def test_no_address_is_a_file_on_disk(client, path):
    assert client.request("GET", path)[0] == 404


@pytest.mark.parametrize(
    "name",
    ["../secret.csv", "..\\secret.csv", "{}/secret.csv", "link.csv", "linked/secret.csv", "plant.yaml"],
)
def test_a_table_outside_the_folder_is_refused(client, folder, name):
    name = name.format(folder.parent)
    tables = {"farm": {"name": "G", "turbines": name}, "radar": {"table": name}}
    tables["route"] = {"name": "S", "kind": "shipping", "file": name}
    for action in "set", "preview":
        for key, value in tables.items():
            answer = client.post(action, key=key, value=value)
            assert (answer["http"], "hush" in str(answer)) == (403, False)


@pytest.mark.parametrize("pattern", ["../secret.tif", "../*.tif", "**/../*.tif", "*/*.tif", "mosaic.vrt"])
def test_terrain_outside_the_folder_is_refused(client, pattern):
    assert client.post("set", key="terrain", value={"files": [pattern]}, was=SEA)["http"] == 403


def test_other_keys_and_options_lead_nowhere_else(client):
    assert client.post("set", key="radar", value=radar(mask="../secret.csv"))["http"] == 403
    assert "plain name" in client.post("save", name="../other")["error"]
    assert "has no study" in client.post("open", study="../study/study.toml")["error"]
    for option in "cache", "base_url":
        assert "takes these options" in client.post("start", kind="terrain", options={option: ".."})["error"]
    client.do("discard", names=["mosaic.vrt", "../secret.csv"])


def test_a_file_that_the_study_names_is_read_wherever_it_lies(client):
    assert client.settled()["turbines"]["id"] == ["T1"]


@pytest.mark.parametrize(
    "name",
    [
        "../up.csv",
        "..\\up.csv",
        "/tmp/up.csv",
        ".hidden.csv",
        "a\0.csv",
        "nul.csv",
        "run.py",
        "study.toml",
        "a.vrt",
    ],
)
def test_an_upload_needs_a_plain_name_of_a_kind_that_is_read(client, name):
    assert "error" in client.upload({name: b"id,lat,lon\n"})


def test_an_upload_may_not_point_to_other_files(client):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("a.tif", ERS)
    for name, content in (
        ("a.tif", VRT.encode()),
        ("a.csv", VRT.encode()),
        ("a.tif", ERS.encode()),
        ("a.zip", packed.getvalue()),
    ):
        assert "error" in client.upload({name: content})


def test_a_raster_may_not_draw_its_overviews_from_elsewhere(client, folder, buckets, tmp_path):
    def raster(overviews=None):
        def finish(file):
            file.update_tags(ns="OVERVIEWS", **({"OVERVIEW_FILE": overviews} if overviews else {}))

        # Writing over it, GDAL would delete the file that it names.
        (tmp_path / "a.tif").unlink(missing_ok=True)
        grid = np.zeros((4, 4), "f4"), Affine(0.5, 0, 9, 0, -0.5, 61)
        return write_grid(tmp_path / "a.tif", *grid, finish=finish).read_bytes()

    for overviews in str(folder.parent / "secret.tif"), buckets.url.format(resolution="a.tif"):
        assert "for its overviews" in client.upload({"a.tif": raster(overviews)})["error"]
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("a.tif", raster())
        archive.writestr("a.tif.ovr", VRT, zipfile.ZIP_DEFLATED)
    assert "could name any file" in client.upload({"a.zip": packed.getvalue()})["error"]
    assert buckets.asked == []


def test_an_oversized_upload_is_refused_before_it_is_read(client):
    too_much = {"Content-Length": str(512 * 2**20 + 1)}
    status, _, answer = client.request("POST", "api/upload?name=big.csv", b"id", too_much)
    assert (status, b"limit of 512 MiB" in answer) == (413, True)


def test_an_upload_is_cut_off_where_it_passes_its_declared_size(client, monkeypatch):
    monkeypatch.setitem(dropped_files.MAX_BYTES, ".csv", 1_000)
    assert client.upload({"big.csv": b"x" * 1_001})["http"] == 413
    with socket.create_connection(("127.0.0.1", client.port), timeout=20) as connection:
        head = f"POST {client.prefix}api/upload?name=big.csv&size=900 HTTP/1.1\r\nHost: 127.0.0.1:{client.port}\r\n"
        # The body never ends, so only a server that counts as it reads can answer.
        connection.sendall(f"{head}Transfer-Encoding: chunked\r\n\r\n7d0\r\n{'x' * 2_000}\r\n".encode())
        assert connection.recv(12) == b"HTTP/1.1 413"


def test_a_request_that_the_page_would_not_send_changes_nothing(client):
    assert client.request("POST", "api/move", b"[" * 9_999)[0] == 400
    assert client.request("POST", "api/set", b" " * (16 * 2**20 + 1))[0] == 413
    assert client.request("GET", "api/relief?bounds=0,0,nan,1")[0] == 400
    assert set(client.post("move", turbine="T1", lat=91, lon="east")["fields"]) == {"lat", "lon"}
    assert client.post("set", key="radar", value=radar(gated=[[None]]))["http"] == 200


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no SIGINT to send")
def test_the_command_listens_on_loopback_only_and_stops_cleanly(folder, client):
    command = [sys.executable, "-m", "standoff", "serve", "--no-browser"]
    with subprocess.Popen(
        command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as server:
        try:
            url = urlsplit(server.stdout.readline().split()[-1])
            listening = [one.laddr for one in psutil.Process(server.pid).net_connections()]
        finally:
            server.send_signal(signal.SIGTERM)
        assert (server.wait(), server.stderr.read()) == (0, "")
    assert listening == [("127.0.0.1", url.port)]
    assert len(url.path) > 32
    assert url.path != client.prefix


def test_a_bad_start_is_told_as_by_any_command(command, client, folder):
    for arguments, cause in [
        ([folder / "none" / "study.toml"], "no such file or folder"),
        ([folder / "plant.yaml"], "not valid TOML"),
        ([folder, "--port", client.port], "--port"),
    ]:
        code, _, errors = command("serve", *arguments)
        assert (code, cause in errors) == (2, True)
