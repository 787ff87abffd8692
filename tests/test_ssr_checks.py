import numpy as np
import pytest

from scenes import assessed, found, layout, place, radar, ridge, verdicts, write_round_origin
from standoff import calc

CHECKS = ["ssr_interrogation", "ssr_reply", "ssr_false_target", "ssr_shadow"]
SSR = radar(kind=None, preset="mode-s")


def flight(name, start, end, altitude_m):
    return {
        "name": name,
        "kind": "flight",
        "altitude": f"{altitude_m} m",
        "points": [place(*start), place(*end)],
    }


def by_mode(result, check, victim):
    return {finding.values["mode"]: finding for finding in found(result, check, victim)}


def test_on_a_flat_earth_a_radial_flight_meets_the_exact_regions(tmp_path):
    level, route = SSR | {"height": "100 m"}, flight("Radial", (90, 0.001), (90, 40_000), 1_100)
    result = assessed(
        tmp_path, layout((90, 8_000, 100, 100)), radar=[level], route=[route], atmosphere={"k_factor": 1e6}
    )
    for mode in ("S", "AC"):
        exact = calc.ssr(turbine_range="8 km", height="1000 m", mode=mode)["level_limited_regions_m"]
        for check, effects in zip(
            CHECKS,
            (["suppression", "interrogation_garble"], ["reply_garble"], ["false_target"]),
            strict=False,
        ):
            edges_m = [edge for effect in effects for span in exact[effect] for edge in span]
            measured = by_mode(result, check, "Radial")[mode].values
            assert (measured["first_m"], measured["last_m"]) == pytest.approx(
                (min(edges_m), max(edges_m)), abs=51
            )


def test_a_near_turbine_disturbs_and_a_far_or_hidden_one_is_clear(tmp_path):
    open_sea = assessed(
        tmp_path, layout((90, 4_400), (0, 100_000)), radar=[SSR], farm={"tower_diameter": "11 m"}
    )
    write_round_origin(tmp_path / "dem.tif", ridge)
    behind = assessed(tmp_path, layout((90, 20_000, 100, 100)), {"files": ["dem.tif"]}, radar=[SSR])
    for check in CHECKS:
        assert verdicts(open_sea, check) == ["concern", "clear"] * 2
        assert verdicts(behind, check) == ["clear"] * 2


def test_the_beam_and_the_range_limit_confine_the_regions(tmp_path):
    routes = [
        flight("In line", (90, 9_000), (90, 13_000), 1_000),
        flight("Aside", (110, 9_000), (110, 13_000), 1_000),
    ]
    result = assessed(
        tmp_path,
        layout((90, 8_000)),
        radar=[SSR, SSR | {"name": "Short", "max_range": "8.5 km"}],
        route=routes,
    )
    assert verdicts(result, "ssr_reply", "In line") == ["concern", "concern", "clear", "clear"]
    assert verdicts(result, "ssr_reply", "Aside") == ["clear"] * 4


def test_an_aircraft_that_terrain_masks_has_no_reply_to_garble(tmp_path):
    write_round_origin(tmp_path / "dem.tif", lambda lat, lon: ridge(lat, lon, 900))
    routes = [
        flight(name, (90, 11_000), (90, 12_000), altitude_m)
        for name, altitude_m in (("Low", 700), ("High", 1_400))
    ]
    result = assessed(tmp_path, layout((90, 8_000)), {"files": ["dem.tif"]}, radar=[SSR], route=routes)
    assert [by_mode(result, "ssr_reply", name)["S"].verdict for name in ("Low", "High")] == [
        "clear",
        "concern",
    ]


@pytest.mark.parametrize("check", CHECKS)
def test_the_free_altitude_is_the_lowest_that_is_free(tmp_path, check):
    def at(altitude_m):
        route = flight("A", (70, 2_000), (87, 12_000), altitude_m)
        return by_mode(
            assessed(
                tmp_path,
                layout((85, 7_000), (81, 4_400)),
                radar=[SSR],
                route=[route],
                farm={"tower_diameter": "8 m"},
            ),
            check,
            "A",
        )["S"]

    free_m = at(150).values["free_above_amsl_m"]
    assert [at(free_m).verdict, at(free_m - 50).verdict] == ["clear", "concern"]


def test_a_false_target_is_plotted_on_the_turbines_bearing_at_both_legs(tmp_path):
    result = assessed(
        tmp_path, layout((90, 6_000, 30, 20)), radar=[SSR], route=[flight("A", (0, 7_999), (0, 8_001), 30)]
    )
    measured = by_mode(result, "ssr_false_target", "A")["AC"].values
    assert (measured["false_bearing_deg"], measured["false_near_m"]) == pytest.approx(
        (90, 6_000 + 10_000), abs=1
    )


def test_missing_power_or_terrain_is_unknown_in_both_modes(tmp_path):
    write_round_origin(tmp_path / "dem.tif", lambda lat, lon: ridge(lat, lon, np.nan), cells=100)
    radars = [SSR, radar(name="Bare", kind="secondary")]
    result = assessed(
        tmp_path,
        layout((45, 20_000)),
        {"files": ["dem.tif"]},
        radar=radars,
        route=[flight("A", (0, 900), (0, 2_000), 9_000)],
    )
    for check in CHECKS:
        assert set(verdicts(result, check)) == {"unknown"}
        assert "peak_power" in by_mode(result, check, "Bare")["AC"].reason
