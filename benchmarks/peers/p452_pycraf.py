"""Prints pycraf's seconds per path for the profiles in a .npy file. It is given them, so it fetches no tiles."""

import sys
import time

import numpy as np
from astropy import units as u
from pycraf import pathprof

pathprof.SrtmConf.set(download="never")
profiles = np.load(sys.argv[1])
distances = np.linspace(0, 50, profiles.shape[1]) * u.km


def loss(heights):
    air = (6.2 * u.GHz, 288.15 * u.K, 1013 * u.hPa)
    ends = (11 * u.deg, 49.3 * u.deg, 11 * u.deg, 49.75 * u.deg, 35 * u.m, 60 * u.m)
    given = {"hprof_dists": distances, "hprof_heights": heights * u.m}
    given |= {"hprof_bearing": 0 * u.deg, "hprof_backbearing": 180 * u.deg}
    climate = {"delta_N": 45 / u.km, "N0": 325 * u.dimensionless_unscaled}
    return pathprof.loss_complete(
        pathprof.PathProp(*air, *ends, 50 * u.m, 0.01 * u.percent, **given, **climate)
    )


loss(profiles[0])
start = time.perf_counter()
for heights in profiles:
    loss(heights)
print((time.perf_counter() - start) / len(profiles))
