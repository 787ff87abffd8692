"""Every check and grade from a program: one turbine moved, thousands of turbines, and a large real farm."""

import statistics
import sys
import time
from dataclasses import replace

import numpy as np

import standoff
from common import SHARED, best_seconds, process, show

COLUMNS = ("id", "lat", "lon", "hub_height_agl_m", "rotor_diameter_m")
study = standoff.load_study(SHARED / "cases" / "white-mountains" / "study.toml")


def told(assessment):
    return assessment.findings, assessment.impacts


def one_moved():
    """Each turbine in turn, by 100 m, from the table to every finding and impact as objects."""
    table = {name: getattr(study.turbines, name).copy() for name in COLUMNS}
    before, again_s, fresh_s = standoff.assess(study), [], []
    for turbine in range(len(study.turbines)):
        table["lat"][turbine] += 0.0009
        start = time.perf_counter()
        again = told(before := standoff.assess(study.with_turbines(table), reuse=before))
        middle = time.perf_counter()
        fresh = told(standoff.assess(study.with_turbines(table)))
        again_s.append(middle - start)
        fresh_s.append(time.perf_counter() - middle)
        assert again == fresh
    show(
        "White Mountains, one turbine moved, with `reuse`",
        f"{statistics.median(again_s):.2f} s, and equal to a fresh run",
        f"from the start: {statistics.median(fresh_s):.2f} s",
    )


def scattered(count):
    """At random over the hills round the radars and the link."""
    random = np.random.default_rng(0)
    places = {"lat": random.uniform(44.3, 44.9, count), "lon": random.uniform(-71.8, -71.1, count)}
    return study.with_turbines(places | {"hub (m)": [100] * count, "rotor (m)": [120] * count})


def thousands():
    few, many = scattered(400), scattered(4_000)
    few_s, many_s = (best_seconds(lambda one=one: standoff.assess(one), repeats=1) for one in (few, many))
    _, megabytes = process(sys.executable, __file__, "4000", repeats=1)
    show(
        "Its radars and link with 4,000 turbines",
        f"{many_s:.1f} s, {megabytes:.0f} MB",
        f"400: {few_s:.1f} s",
    )
    for radar in study.radars:
        alone = [replace(one, radars=(radar,), links=()) for one in (few, many)]
        few_s, many_s = (best_seconds(lambda one=one: standoff.assess(one), repeats=1) for one in alone)
        show(f"{radar.name} alone", f"{many_s:.1f} s", f"400: {few_s:.2f} s ({many_s / few_s:.1f} times)")


def real_farm():
    large = standoff.load_study(SHARED / "field" / "corpus-christi-2021" / "study.toml")
    tenth = large.with_turbines({name: getattr(large.turbines, name)[::10] for name in COLUMNS})
    large_s, tenth_s = (best_seconds(lambda one=one: standoff.assess(one)) for one in (large, tenth))
    show(
        f"Corpus Christi, {len(large.turbines):,} turbines",
        f"{large_s:.1f} s",
        f"a tenth of them: {tenth_s:.1f} s",
    )


if len(sys.argv) > 1:
    standoff.assess(scattered(int(sys.argv[1])))
else:
    one_moved()
    thousands()
    real_farm()
