import csv

import numpy as np
import pytest

import standoff
from scenes import EFFECTIVE_RADIUS_M, away, layout, place, ridge, write_round_origin, write_study
from standoff.planning.siting import fronts


def test_coverage_of_a_route_over_sea_ends_at_the_horizon(tmp_path):
    route = {
        "name": "Out",
        "kind": "flight",
        "altitude": "100 m",
        "points": [place(0, 100), place(0, 100_000)],
    }
    (tmp_path / "places.csv").write_text("name,lat,lon\nHere,60,10\n")
    study = standoff.load_study(write_study(tmp_path, route=[route]))
    siting = standoff.rank_sites(
        study, radar="R", candidates=tmp_path / "places.csv", height=["10 m", "80 m"]
    )
    assert [one.height_agl_m for one in siting.candidates] == [80, 30, 10]
    for one in siting.candidates:
        horizon_m = np.sqrt(2 * EFFECTIVE_RADIUS_M) * (np.sqrt(one.height_agl_m) + np.sqrt(100))
        assert one.coverage_fraction == pytest.approx(horizon_m / 100_000, abs=0.003)


def test_a_site_on_the_ridge_covers_more_and_sees_the_turbine(tmp_path, command, visit):
    write_round_origin(tmp_path / "land.tif", ridge)
    (tmp_path / "places.csv").write_text(
        "name,lat,lon,height\nCrest,{},{},30\nAbroad,10,10,30\n".format(*away(45, 10_200))
    )
    study = write_study(tmp_path, layout((45, 20_000, 100, 100)), {"files": ["land.tif"]})
    code, _, errors = command(
        "site",
        study,
        "--radar",
        "R",
        "--candidates",
        tmp_path / "places.csv",
        "--altitude",
        "150m",
        "--out",
        tmp_path / "out",
    )
    rows = {
        row["name"]: row
        for row in csv.DictReader((tmp_path / "out" / "sites.csv").read_text("utf-8-sig").splitlines())
    }
    assert code == 0
    assert "Abroad has no terrain" in errors
    assert float(rows["Crest"]["coverage_fraction"]) > 2 * float(rows["present site"]["coverage_fraction"])
    assert [(rows[name]["turbines_in_sight"], rows[name]["front"]) for name in ("Crest", "present site")] == [
        ("1", "1"),
        ("0", "1"),
    ]
    assert "Crest" in visit(tmp_path / "out" / "sites.html").inner_text("body")


def test_each_front_is_beaten_only_by_earlier_ones():
    costs = np.random.default_rng(0).integers(5, size=(60, 3))
    front = fronts(costs)
    for row, own in zip(costs, front, strict=True):
        better = [
            number
            for other, number in zip(costs, front, strict=True)
            if all(other <= row) and any(other < row)
        ]
        assert own == max(better, default=0) + 1
