"""Every US turbine against every NEXRAD site: every check and grade to 230 km.

The terrain is not that of the USA: one real 3″ tile is linked under every name, and the antennas stand 30 m above it.
"""

import csv
import io
import math
import sys
import tempfile
import zipfile
from pathlib import Path

from common import SHARED, TERRAIN, show, standoff_process

DATA = SHARED / "data"
STUDY = """format = 1
name = "USA"
[terrain]
files = ["tiles/*.hgt"]
[scope]
radar_reach = "230 km"
[[farm]]
name = "USWTDB"
turbines = "turbines.csv"
[[radar]]
table = "radars.csv"
preset = "s-band-weather"
rules = "nexrad"
height = "30 m"
"""


def radar_sites():
    headings, rule, *lines = (DATA / "radars" / "nexrad-stations.txt").read_text().splitlines()
    spans = {
        name: slice(headings.index(f" {name} ") + 1, rule.index(" ", headings.index(f" {name} ") + 1))
        for name in ("ICAO", "LAT", "LON")
    }
    return [
        (line[spans["ICAO"]], float(line[spans["LAT"]]), float(line[spans["LON"]]))
        for line in lines
        if "NEXRAD" in line.split()
    ]


def link_tiles(folder, places):
    with zipfile.ZipFile(TERRAIN / "N50E011.hgt.zip") as archive:
        (tile := folder / "tile.bin").write_bytes(archive.read(archive.namelist()[0]))
    (folder / "tiles").mkdir()
    squares = {
        (math.floor(lat) + i, math.floor(lon) + j)
        for lat, lon in places
        for i in range(-3, 4)
        for j in range(-5, 6)
    }
    for lat, lon in squares:
        (folder / "tiles" / f"N{lat:02d}{'W' if lon < 0 else 'E'}{abs(lon):03d}.hgt").symlink_to(tile)


def run(folder):
    sites = radar_sites()
    with zipfile.ZipFile(DATA / "turbines" / "uswtdbCSV.zip") as archive:
        text = archive.read(next(name for name in archive.namelist() if name.endswith(".csv"))).decode(
            "utf-8-sig"
        )
    header, *rows = csv.reader(io.StringIO(text))
    link_tiles(folder, {(int(lat), int(lon)) for _, lat, lon in sites})
    (folder / "radars.csv").write_text(
        "name,lat,lon\n" + "".join(f"{name},{lat},{lon}\n" for name, lat, lon in sites)
    )
    (folder / "study.toml").write_text(STUDY)
    measured = []
    for every in (10, 1):
        with (folder / "turbines.csv").open("w", newline="") as file:
            csv.writer(file).writerows([header, *rows[::every]])
        measured.append(
            standoff_process("assess", folder / "study.toml", "--out", folder / f"out{every}", repeats=1)
        )
    (tenth_s, _), (whole_s, whole_mb) = measured
    with (folder / "out1" / "results.json").open() as file:
        findings = sum(line.startswith('  {"check"') for line in file)
    report_mb = (folder / "out1" / "report.html").stat().st_size / 1e6
    show(
        f"{len(rows):,} turbines and {len(sites)} radars, {findings:,} findings",
        f"{whole_s:.0f} s, {whole_mb:.0f} MB; report {report_mb:.1f} MB",
        f"A tenth of the turbines: {tenth_s:.0f} s, so {whole_s / tenth_s:.1f} times",
    )


if len(sys.argv) > 1:
    run(Path(sys.argv[1]))
else:
    with tempfile.TemporaryDirectory() as scratch:
        run(Path(scratch))
