"""A loopback server that is laid out as the buckets of the Copernicus tiles are."""

import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
from affine import Affine

from scenes import write_grid

ELSEWHERE = [f"S{lat:02d}_00_W{lon:03d}_00" for lat in range(1, 75) for lon in range(1, 181)]
ELSEWHERE += [name.replace("W", "E") for name in ELSEWHERE]


class Buckets:
    """Serves `files`. Each fault of a path spoils one answer."""

    def __init__(self, folder):
        self.folder, self.files, self.faults, self.asked = folder, {}, {}, []

    def publish(self, resolution, *tiles):
        prefix = f"Copernicus_DSM_COG_{resolution // 3}"
        names = [f"{prefix}_{tile}_DEM\r\n" for tile in (*ELSEWHERE, *tiles)]
        self.files[f"/{resolution}/tileList.txt"] = "".join(names).encode()
        for tile in tiles:
            grid = Affine(1 / 600, 0, int(tile[8:11]) - 1 / 1200, 0, -1 / 1200, 61 + 1 / 2400)
            file = write_grid(self.folder / "tile.tif", np.zeros((1200, 600), "f4"), grid, compress="deflate")
            self.files[path_of(resolution, tile)] = file.read_bytes()


def path_of(resolution, tile):
    name = f"Copernicus_DSM_COG_{resolution // 3}_{tile}_DEM"
    return f"/{resolution}/{name}/{name}.tif"


@contextmanager
def serving_buckets(folder):
    served = Buckets(folder)

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            served.asked.append(self.path)
            fault, body = (
                (served.faults.get(self.path) or [None]).pop(),
                served.files.get(self.path.partition("?")[0]),
            )
            if body is None or isinstance(fault, int):
                self.send_error(fault or 404)
                return
            body = {"page": b"<html>Log in</html>", "half": body[: len(body) // 2]}.get(fault, body)
            self.send_response(200)
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body[:-9] if fault == "cut" else body)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        served.url = f"http://127.0.0.1:{server.server_port}/{{resolution}}"
        yield served
        server.shutdown()
