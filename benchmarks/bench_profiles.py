"""Horizons of 50 km profiles on 3″ terrain, beside plain NumPy and pyproj."""

import numpy as np
import pyproj
import rasterio

from common import TERRAIN, best_seconds, show
from standoff.terrain.mosaic import Terrain, read_rasters

TILE = TERRAIN / "N44W072.hgt"
random = np.random.default_rng(0)
# Toward the middle of the tile from near its corner, so that every path stays on terrain.
LAT, LON, ANTENNA_M, BEARINGS = 44.3, -71.9, 700.0, random.uniform(0, 125, 20_000)

terrain = Terrain(read_rasters([TILE]))
with rasterio.open(TILE) as dataset:
    posts = dataset.read(1).astype(float)


def ours():
    for _, profiles in terrain.profile_batches(LAT, LON, BEARINGS, 50_000):
        profiles.horizon(ANTENNA_M, 4 / 3)


def plain():
    """Bilinear samples every 50 m: about as many points as there are cells on the path."""
    geod, x = pyproj.Geod(ellps="WGS84"), np.arange(50.0, 50_001, 50)
    for bearing in BEARINGS[:500]:
        lon, lat, _ = geod.fwd(np.full_like(x, LON), np.full_like(x, LAT), np.full_like(x, bearing), x)
        (i, v), (j, u) = np.divmod((45 - lat) * 1200, 1), np.divmod((lon + 72) * 1200, 1)
        i, j = i.astype(int), j.astype(int)
        z = (posts[i, j] * (1 - u) + posts[i, j + 1] * u) * (1 - v)
        z += (posts[i + 1, j] * (1 - u) + posts[i + 1, j + 1] * u) * v
        np.max((z - ANTENNA_M - x**2 / (2 * 4 / 3 * 6_371_000)) / x)


rate, plain_rate = len(BEARINGS) / best_seconds(ours), 500 / best_seconds(plain)
show(
    "Profiles of 50 km on 3″ terrain",
    f"{rate:,.0f} a second",
    f"NumPy and pyproj: {plain_rate:,.0f} ({rate / plain_rate:.0f}×)",
)
