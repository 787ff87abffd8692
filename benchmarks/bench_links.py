"""Clearance of the FCC's links from all US turbines, beside testing every pair.

There is no terrain of the whole country here, so the ground is level, and heights are above it.
"""

import tempfile
from pathlib import Path

import numpy as np

import standoff
from common import SHARED, best_seconds, show, standoff_process
from standoff.terrain.geodesy import range_and_bearing

STUDY = f"""
terrain = {{ outside = "sea" }}
scope = {{ checks = ["link_clearance"], link_reach = "1 km" }}
farm = [{{ name = "US", turbines = "{SHARED / "data/turbines/uswtdbCSV.zip"}", status = "existing" }}]
link = [{{ table = "{SHARED / "data/links/fcc_links_2015.csv"}" }}]
"""
with tempfile.TemporaryDirectory() as folder:
    Path(folder, "study.toml").write_text(STUDY)
    study = standoff.load_study(Path(folder, "study.toml"))
    assess_s = best_seconds(lambda: standoff.assess(study), 2)
    seconds, megabytes = standoff_process("assess", Path(folder, "study.toml"), "--out", folder, repeats=2)


def every_pair():
    for link in study.links[:10]:
        range_m, bearing_deg = range_and_bearing(
            link.tx.lat, link.tx.lon, study.turbines.lat, study.turbines.lon
        )
        np.abs(range_m * np.sin(np.radians(bearing_deg))).argmin()


plain_s = best_seconds(every_pair, 1) * len(study.links) / 10
show(
    f"Clearance: {len(study.links):,} links, {len(study.turbines):,} turbines, level ground",
    f"{assess_s:.1f} s; the whole command {seconds:.1f} s, {megabytes:.0f} MB",
    f"every pair by pyproj, scaled from 10 links: {plain_s:.0f} s ({plain_s / assess_s:.0f}×)",
)
