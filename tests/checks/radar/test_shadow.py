"""Shadows behind towers."""

import math

import numpy as np
import pytest
from scipy.integrate import quad

import standoff
from scenes import (
    assessed,
    away,
    found,
    from_origin_m,
    layout,
    place,
    radar,
    ridge,
    values,
    verdicts,
    write_round_origin,
    write_study,
)
from standoff.physics.radar.shadows import shadow_depth_db, shadow_width_m
from standoff.scene.scene import open_scene
from standoff.scene.towers.shadows import two_way_loss_db

DEM = {"files": ["dem.tif"]}
PRIMARY = radar(frequency="3 GHz")
WAVELENGTH_M = 299_792_458 / 3e9
L_BAND = radar(frequency="1.2 GHz", height="20 m", max_range="70 km")
ROW = [(0, 20_000 + 600 * i, 120, 150) for i in range(8)]


def only(*checks):
    return {"scope": {"checks": checks}}


@pytest.mark.parametrize("behind_m", [300, 3_000, 50_000])
def test_a_shadows_depth_equals_the_diffraction_integral(behind_m):
    reduced_m = 1 / (1 / 8_000 + 1 / behind_m)
    blocked = quad(lambda y: np.exp(1j * math.pi * y**2 / (0.05 * reduced_m)), -3, 3, complex_func=True)[0]
    field = 1 - blocked / np.sqrt(1j * 0.05 * reduced_m)
    assert shadow_depth_db(6, 8_000, behind_m, 0.05) == pytest.approx(-20 * math.log10(abs(field)), abs=1e-6)


def test_a_shadows_width_is_eurocontrols_from_afar_and_geometric_from_near():
    assert shadow_width_m(6, 1e9, 1_601, 0.29) == pytest.approx(43.1, abs=0.05)
    assert shadow_width_m(8, 300, 9_000, 0.03) == pytest.approx(8 * 9_300 / 300)


def test_a_route_crosses_a_shadow_for_its_width_unless_it_is_above_its_top(tmp_path):
    def across(name, **keys):
        return {"name": name, "points": [place(88, 6_000), place(92, 6_000)], "kind": "flight"} | keys

    routes = [across("Low", altitude="200 m"), across("High", altitude="250 m")]
    result = assessed(
        tmp_path,
        layout((90, 5_000)),
        farm={"tower_diameter": "6 m"},
        radar=[PRIMARY],
        route=routes,
        **only("shadow"),
    )
    # The ray from 30 m over the tip at 200 m is at 234 m there.
    assert values(result, "top_at_1km_amsl_m", "shadow", "R") == pytest.approx([234.4], abs=0.1)
    assert values(result, "shadowed_m", "shadow", "Low") == pytest.approx(
        [2 * math.sqrt(WAVELENGTH_M * 1_200)], abs=2.1
    )
    assert verdicts(result, "shadow") == ["concern", "concern", "clear"]


def test_a_shadow_ends_where_its_top_meets_the_sea_and_not_at_an_assumed_range(tmp_path):
    high = radar(kind="marine", frequency="9.4 GHz", height="1000 m")
    result = assessed(tmp_path, layout((0, 4_000), (90, 130_000)), radar=[high], **only("shadow"))
    # The ray from 1,000 m over the tip at 200 m comes down a quarter as far again.
    assert values(result, "length_m", "shadow")[0] == pytest.approx(1_000, abs=3)
    assert verdicts(result, "shadow") == ["clear", "concern"]


def test_towers_in_line_share_the_blame_for_a_shadow_on_a_long_route(tmp_path):
    # Each takes about 2.2 dB. The route is 6,000 km long, and the shadows are 40 m wide.
    points = [place(180, 3e6), place(91, 9_000), place(89, 9_000), place(0, 3e6)]
    result = assessed(
        tmp_path,
        layout((90, 5_000), (90, 5_500)),
        farm={"tower_diameter": "2.5 m"},
        radar=[PRIMARY | {"max_range": "20 km"}],
        route=[{"name": "Lane", "kind": "shipping", "points": points}],
        **only("shadow"),
    )
    assert verdicts(result, "shadow") == ["concern"] * 3
    # The wider of the two first Fresnel zones, whose edges are bright.
    zone_m = 2 * math.sqrt(WAVELENGTH_M * 4_000 * 9_000 / 5_000)
    assert values(result, "shadowed_m", "shadow", "Lane") == pytest.approx([zone_m], abs=2.1)
    assert zone_m / 2 < values(result, "affected_m", "shadow", "Lane")[0] < zone_m * 3 / 4


def test_a_shadow_that_passes_high_over_the_water_is_no_concern_at_sea(tmp_path):
    # Both towers stand 10 km out, one of them on a ridge whose own shadow rises from 300 m.
    def coast(lat, lon):
        return ridge(lat, lon, 300) * (from_origin_m(lat, lon, away(20, 10_000)) < 2_000)

    write_round_origin(tmp_path / "dem.tif", coast, cells=110)
    marine, table = radar(kind="marine", frequency="9.4 GHz"), layout((20, 10_200), (70, 10_200))
    result = assessed(tmp_path, table, DEM, radar=[marine], **only("shadow"))
    assert verdicts(result, "shadow") == ["clear", "concern"]


def test_a_row_on_a_radial_casts_one_long_shadow_that_none_would_alone(tmp_path):
    result = assessed(tmp_path, layout(*ROW, (20, 20_000, 120, 150)), radar=[L_BAND], **only("shadow"))
    assert verdicts(result, "shadow") == ["concern"] * 8 + ["clear"]
    assert max(values(result, "length_alone_m", "shadow")) < 5_000
    assert values(result, "length_m", "shadow")[0] == pytest.approx(50_000, abs=20)
    assert values(result, "depth_at_max_range_db", "shadow")[:8] == pytest.approx([6.8] * 8, abs=0.2)
    assert values(result, "towers_in_line", "shadow") == [8] * 8 + [1]


def test_the_last_of_a_row_shares_the_verdict_though_little_lies_behind_it(tmp_path):
    short = L_BAND | {"max_range": "26 km"}
    result = assessed(tmp_path, layout(*ROW), radar=[short], **only("shadow"))
    assert values(result, "length_m", "shadow")[-1] < 2_000
    assert verdicts(result, "shadow") == ["concern"] * 8


def test_on_a_route_waves_add_and_not_decibels(tmp_path):
    route = {
        "name": "Out",
        "kind": "flight",
        "altitude": "150 m",
        "points": [place(0, 40_000), place(0, 41_000)],
    }
    result = assessed(tmp_path, layout(*ROW), radar=[L_BAND], route=[route], **only("shadow"))
    assert values(result, "depth_db", "shadow", "Out") == pytest.approx([8.8], abs=0.2)


def test_long_steps_do_not_pass_over_a_narrow_shadow(tmp_path):
    # The route goes to and fro for 8,000 km within range, so its steps are 80 m. The shadow is 8 m wide.
    points = [place(80, 5_100), place(100, 5_100), *[place(180, 200_000), place(270, 200_000)] * 14]
    route = {"name": "Lane", "kind": "shipping", "points": points}
    result = assessed(tmp_path, layout((90, 4_900)), radar=[PRIMARY], route=[route], **only("shadow"))
    assert verdicts(result, "shadow", "Lane") == ["concern"]


def test_the_loss_at_points_leaves_out_towers_that_are_passed_over_hidden_or_not_counted(tmp_path):
    def loss_db(table, *points, terrain=None, counted=None):
        path = write_study(tmp_path, table, terrain or {"outside": "sea"}, radar=[L_BAND])
        with open_scene(standoff.load_study(path)) as scene:
            return two_way_loss_db(scene, scene.study.radars[0], *points, counted=counted)

    at_40_km = 40_000.0, np.array([[0.0], [5.0]]), np.array([100.0, 1_000.0])
    assert loss_db(layout(*ROW), *at_40_km) == pytest.approx(np.array([[8.8, 0], [0, 0]]), abs=0.2)
    first = np.arange(8) < 3
    assert loss_db(layout(*ROW), *at_40_km, counted=first) == pytest.approx(
        loss_db(layout(*ROW[:3]), *at_40_km)
    )
    assert not loss_db(layout(*ROW), *at_40_km, counted=np.zeros(8, bool)).any()
    write_round_origin(tmp_path / "dem.tif", lambda lat, lon: ridge(lat, lon, 300), cells=110)
    assert loss_db(layout((45, 15_000)), 16_000.0, 45.0, 10.0, terrain=DEM) == 0


def test_a_tower_in_line_with_one_of_unknown_size_is_not_cleared(tmp_path):
    table = layout(ROW[0], (0, 21_000, "", 150), (20, 20_000, 120, 150))
    result = assessed(tmp_path, table, radar=[L_BAND], **only("shadow"))
    assert verdicts(result, "shadow") == ["unknown", "unknown", "clear"]
    assert "T2" in found(result, "shadow")[0].reason


def crooked_farm(seed):
    """Towers near three radials and a route behind one of them."""
    random = np.random.default_rng(seed)
    bearings_deg = random.choice([40, 50, 60], 9) + random.normal(0, 0.15, 9)
    towers = [
        (*one, 120, 150)
        for one in zip(bearings_deg.tolist(), random.uniform(15e3, 25e3, 9).tolist(), strict=True)
    ]
    return towers, {"name": "Lane", "kind": "shipping", "points": [place(35, 27_000), place(45, 27_000)]}


def outcome(result, count=9):
    ours = found(result, "shadow", "R")[:count] + [
        f for f in found(result, "shadow", "Lane") if f.values["radar"] == "R"
    ]
    return [(finding.verdict, finding.values["length_m"]) for finding in ours]


@pytest.mark.parametrize("seed", range(4))
def test_an_unrelated_route_radar_or_turbine_changes_no_verdict(tmp_path, seed):
    towers, lane = crooked_farm(seed)
    before = assessed(tmp_path, layout(*towers), radar=[L_BAND], route=[lane], **only("shadow"))
    after = assessed(
        tmp_path,
        layout(*towers, (200, 3_000), (55, 60_000)),
        radar=[L_BAND, L_BAND | place(300, 9_000, name="Other")],
        route=[lane, lane | {"name": "Far", "points": [place(250, 9_000), place(260, 9_000)]}],
        **only("shadow"),
    )
    assert outcome(after) == outcome(before)
    assert "concern" in verdicts(before, "shadow")


@pytest.mark.parametrize("seed", range(4))
def test_splitting_a_farm_in_two_changes_nothing(tmp_path, seed):
    towers, lane = crooked_farm(seed)
    whole = assessed(tmp_path, layout(*towers), radar=[L_BAND], route=[lane], **only("shadow"))
    head, *rows = layout(*towers).splitlines()
    for name, part in (("A", rows[: seed + 2]), ("B", rows[seed + 2 :])):
        (tmp_path / f"{name}.csv").write_text("\n".join([head, *part]))
    path = write_study(tmp_path, radar=[L_BAND], route=[lane], **only("shadow"))
    farms = 'farm = [{ name = "A", turbines = "A.csv" }, { name = "B", turbines = "B.csv" }]\n'
    path.write_text(path.read_text("utf-8") + farms, "utf-8")
    assert outcome(standoff.assess(standoff.load_study(path))) == outcome(whole)


@pytest.mark.parametrize("seed", range(4))
def test_forgetting_a_towers_size_clears_nothing(tmp_path, seed):
    towers, lane = crooked_farm(seed)
    known = outcome(assessed(tmp_path, layout(*towers), radar=[L_BAND], route=[lane], **only("shadow")))
    towers[seed] = (*towers[seed][:2], "", 150)
    unsized = outcome(assessed(tmp_path, layout(*towers), radar=[L_BAND], route=[lane], **only("shadow")))
    assert "clear" not in (unsized[seed][0], unsized[-1][0])
    assert all(was == "clear" for (was, _), (now, _) in zip(known, unsized, strict=True) if now == "clear")
