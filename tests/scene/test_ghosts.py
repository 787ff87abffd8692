import math

import numpy as np
import pytest

import standoff
from radar_scenes import MARINE
from scenes import GEOD, assessed, away, layout, values, write_round_origin, write_study
from standoff.physics.turbine.typical_rcs import FITTED
from standoff.scene.beams import beam_of
from standoff.scene.ghosts.crests import Crests
from standoff.scene.ghosts.ghosts import Ghosts, Pairs, traced_ghosts
from standoff.scene.ghosts.reflectors import (
    aircraft_at,
    cautious_turbines,
    leg_between,
    ships_at,
    target_reflectors,
    typical_turbines,
)
from standoff.scene.ghosts.screen import screen_of
from standoff.scene.ghosts.search import AtAntenna, Search, ghosts_of
from standoff.scene.ghosts.survey import GhostSurvey
from standoff.scene.scene import open_scene

WAVELENGTH_M = 299_792_458 / 5.5e9


def plain_ghosts(w, t, ship_m2):
    """Power in watts, range and bearing of the paths of a turbine and a partner, from the paper's equations."""
    (w_deg, w_m), (t_deg, t_m) = w, t
    apart_m = GEOD.inv(*away(*w)[::-1], *away(*t)[::-1])[2]

    def tower(first_m, second_m, across_m):
        half = (
            math.acos(np.clip((first_m**2 + second_m**2 - across_m**2) / (2 * first_m * second_m), -1, 1)) / 2
        )
        reduced_m, size = first_m * second_m / (first_m + second_m), 2 * math.pi * 3 / WAVELENGTH_M
        forward = 8 * size * 3 * reduced_m * min(1, 1 / (2 * size * math.cos(half)) ** 2)
        return max(2 * math.pi * 3 * math.cos(half) * reduced_m, forward)

    w_side, w_back = tower(w_m, apart_m, t_m), tower(apart_m, apart_m, 0)
    t_side, t_back = (ship_m2, ship_m2) if ship_m2 else (tower(t_m, apart_m, w_m), w_back)
    gain, beams = 10**2.838, abs(w_deg - t_deg) / 2.4
    off_gain = gain * max(2 ** (-4 * beams**2), 1e-3 * min(1, 25 / beams**2), 0.1 / gain)
    q = 1_500 * gain * WAVELENGTH_M**2
    once_w = q * off_gain * w_side * t_side / ((4 * math.pi) ** 4 * (w_m * apart_m * t_m) ** 2)
    paths = [
        (q * gain * t_back * w_side**2 / ((4 * math.pi) ** 5 * (w_m * apart_m) ** 4), w_m + apart_m, w_deg),
        (once_w, (w_m + apart_m + t_m) / 2, w_deg),
        (once_w, (w_m + apart_m + t_m) / 2, t_deg),
        (q * gain * w_back * t_side**2 / ((4 * math.pi) ** 5 * (t_m * apart_m) ** 4), t_m + apart_m, t_deg),
    ]
    return [
        path
        for path in paths
        if not any(abs(path[1] - m) < 14.99 and abs(path[2] - deg) < 2.4 for deg, m in (w, t))
    ]


def opened(folder, table, **tables):
    return open_scene(standoff.load_study(write_study(folder, table, **tables)))


def lat_lon(places):
    return np.array([away(*one) for one in places]).T


@pytest.mark.parametrize("with_ships", [False, True])
def test_powers_and_positions_equal_a_plain_loop_over_all_paths(tmp_path, with_ships):
    random = np.random.default_rng(8)
    towers = list(zip(random.uniform(80, 100, 7), random.uniform(2_000, 7_000, 7), strict=True))
    ships = [(75, 3_025 + 200 * step) for step in range(10)]
    farm = {"tower_diameter": "6 m", "rotor_rcs": "80 dBsm"}
    with opened(tmp_path, layout(*towers), farm=farm, radar=[MARINE]) as scene:
        (marine,) = scene.study.radars
        targets = ships_at(scene, marine, *lat_lon(ships), 5) if with_ships else None
        ghosts = ghosts_of(scene, marine, -120, targets, cautious=True)
    pairs = [(w, t) for w in towers for t in (ships if with_ships else towers) if w != t]
    paths = [path for pair in pairs for path in plain_ghosts(*pair, 550 * with_ships) if path[0] >= 1e-15]
    # Between turbines the plain loop meets each ghost twice.
    expected = np.array(sorted(paths, key=lambda path: (round(path[2], 4), path[1])))[:: 2 - with_ships]
    ghosts = ghosts.take(np.lexsort((ghosts.shown_range_m, ghosts.bearing_deg.round(4))))
    assert len(expected) > 20
    assert ghosts.shown_range_m == pytest.approx(expected[:, 1], abs=0.05)
    assert ghosts.bearing_deg == pytest.approx(expected[:, 2])
    assert ghosts.power_dbm == pytest.approx(10 * np.log10(expected[:, 0]) + 30, abs=0.01)


def test_an_aircrafts_ghost_follows_the_papers_equation_and_moves(tmp_path):
    with opened(tmp_path, layout((0, 20_000, 140, 100)), radar=[MARINE | {"kind": "primary"}]) as scene:
        aircraft = aircraft_at(*lat_lon([(0, 19_700)]), np.array([540.0]), 10)
        ghosts = ghosts_of(scene, scene.study.radars[0], -200, aircraft)
    (first,) = np.flatnonzero(ghosts.path == 0)
    # It is 500 m from the hub, far off the tower's glint, so the body and the blades scatter alone.
    turbine_m2 = 10 ** (FITTED.body_dbsm / 10) + 10 ** (FITTED.blades_dbsm / 10)
    sent = 1_500e3 * 10 ** (2 * 2.838) * WAVELENGTH_M**2
    power_mw = sent * 10 * turbine_m2**2 / ((4 * math.pi) ** 5 * (20_000 * 500) ** 4)
    assert ghosts.power_dbm[first] == pytest.approx(10 * math.log10(power_mw), abs=0.1)
    assert (ghosts.shown_range_m[first], ghosts.steady_mw[first]) == (pytest.approx(20_500), 0)


@pytest.mark.parametrize("seed", range(4))
def test_the_pruned_search_equals_tracing_every_pair(tmp_path, seed):
    random, count = np.random.default_rng(seed), 70
    write_round_origin(
        tmp_path / "dem.tif", lambda lat, lon: 1 + 130 * random.random(lat.shape) ** 6, cells=40
    )
    places = list(zip(random.uniform(20, 60, 2 * count), random.uniform(500, 15_000, 2 * count), strict=True))
    table = layout(*((*one, random.uniform(90, 160), random.uniform(60, 150)) for one in places[:count]))
    keys = {
        "kind": ("marine", "primary")[seed % 2],
        "max_range": "12 km",
        "prf": "11 kHz",
        "peak_power": "50 kW",
    }
    with opened(tmp_path, table, terrain={"files": ["dem.tif"]}, radar=[MARINE | keys]) as scene:
        (own,) = scene.study.radars
        turbines = (cautious_turbines if seed < 2 else typical_turbines)(scene, own)
        aircraft = aircraft_at(*lat_lon(places[count:]), random.uniform(150, 900, count), 1_000)
        i, j = np.divmod(np.arange(count**2), count)
        for partners in (turbines, target_reflectors(scene, own, aircraft)):
            every = traced_ghosts(scene, own, Pairs(turbines, i, partners, j))
            for measure in (AtAntenna(-90), screen_of(scene, own, of_targets=not partners.are_turbines)):
                search, margin_db = Search(scene, own, measure, -20), measure.margin_db(every)
                best_db = margin_db.reshape(count, -1).max(axis=1)
                assert (best_db > -20).any()
                pruned_db = measure.margin_db(search.strongest(turbines, partners))
                assert pruned_db == pytest.approx(np.where(best_db > -20, best_db, -np.inf))
                listed = Ghosts.joined(search.every(turbines, partners))
                assert len(listed.path) * (1 + partners.are_turbines) == (margin_db >= -20).sum()


def test_each_step_of_the_processing_acts_on_a_ghost_where_it_is_shown(tmp_path):
    bare = {"stc_range": "0 km", "cfar": False}

    def margin_db(apart_m=1_000, **keys):
        """Of the ghost behind the first of two towers, over its level at the antenna."""
        table = layout((0, 5_000), (1, 5_000 - apart_m))
        with opened(tmp_path, table, radar=[MARINE | bare | keys]) as scene:
            ghosts = ghosts_of(scene, scene.study.radars[0], -200)
            ghosts = ghosts.take((ghosts.turbine == 0) & (ghosts.path == 0))
            (shown_db,) = screen_of(scene, scene.study.radars[0]).margin_db(ghosts) - (ghosts.power_dbm + 100)
            return shown_db, ghosts

    assert margin_db()[0] == pytest.approx(0, abs=1e-6)
    shown_db, ghosts = margin_db(stc_range="12 km")
    assert shown_db == pytest.approx(40 * math.log10(ghosts.shown_range_m[0] / 12_000))
    # A canceller passes most of what the blades scatter, and nothing else.
    shown_db, ghosts = margin_db(clutter_rejection="60 dB")
    assert -1 < shown_db - 10 * math.log10(ghosts.moving_mw[0] / ghosts.power_mw[0]) < 0
    assert margin_db(clutter_map="steady")[0] == -np.inf
    # The reference cells end 277 m from the ghost.
    assert margin_db(150)[0] == pytest.approx(0, abs=1e-6)
    assert margin_db(150, cfar=True)[0] < -20
    assert margin_db(cfar=True)[0] == pytest.approx(0, abs=1e-6)
    tilted = {"tilt": "0 deg", "beamwidth_v": "5 deg", "high_beam_tilt": "5 deg"}
    low, high = (margin_db(**tilted, high_beam_range=end)[1].power_dbm[0] for end in ("5.5 km", "7 km"))
    assert low - high == pytest.approx(12, abs=0.2)


def test_the_ghosts_between_turbines_are_shared_among_them(tmp_path):
    keys = {"stc_range": "0 km", "cfar": False, "sensitivity": "-140 dBm"}
    with opened(tmp_path, layout((0, 3_000), (20, 3_200)), radar=[MARINE | keys]) as scene:
        # Two behind each: by one bounce off the other, and by two off itself.
        assert GhostSurvey(scene, scene.study.radars[0]).ghosts_per_scan.tolist() == [2, 2]


@pytest.mark.parametrize("range_m", [7_000, 12_000])
def test_the_worst_place_for_a_ship_is_among_those_tried(tmp_path, range_m):
    ring = range_m + 501 * np.exp(1j * np.radians(np.arange(0.5, 180, 0.5)))
    worst_w = max(
        path[0]
        for ship in ring
        for path in plain_ghosts((0, range_m), (np.degrees(np.angle(ship)), abs(ship)), 55_000)
    )
    table, farm = layout((33, range_m), (200, 90_000)), {"tower_diameter": "6 m"}
    result = assessed(tmp_path, table, farm=farm, radar=[MARINE], scope={"checks": ["ghost"]})
    assert values(result, "power_dbm", "ghost")[0] == pytest.approx(10 * math.log10(worst_w) + 30, abs=1)


def test_a_crest_never_costs_more_than_the_traced_profile_and_seldom_far_less(tmp_path):
    random = np.random.default_rng(9)
    rough_m = random.uniform(0, 40, (200, 200))
    write_round_origin(
        tmp_path / "hills.tif",
        lambda lat, lon: 300 * (1 + np.sin(130 * lat) * np.sin(70 * lon)) + rough_m,
        cells=200,
    )
    table = layout(*zip(random.uniform(5, 85, 70), random.uniform(1_000, 20_000, 70), strict=True))
    with opened(tmp_path, table, terrain={"files": ["hills.tif"]}, radar=[MARINE]) as scene:
        radar = scene.study.radars[0]
        turbines, (i, j) = cautious_turbines(scene, radar), np.triu_indices(70, 1)
        ends = turbines.tops.take(i), turbines.tops.take(j)
        traced_db = leg_between(scene, beam_of(scene, radar), *ends).diffraction_db
        least_db = Crests(scene, radar).least_loss_db(Pairs(turbines, i, turbines, j))
    assert (least_db <= traced_db).all()
    assert np.median(least_db[traced_db > 20] / traced_db[traced_db > 20]) > 0.7
