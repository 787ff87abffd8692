"""The one model of a turbine's echo."""

import math

import numpy as np
import pytest

import standoff
from scenes import assessed, assumed, found, layout, radar, ridge, values, verdicts, write_round_origin
from standoff.physics.propagation import p452
from standoff.physics.spread import Spread
from standoff.physics.turbine.blade_spectrum import share_passed
from standoff.physics.turbine.typical_rcs import FITTED, blade_slices, glint_chance
from standoff.scene.beams import Lighting
from standoff.scene.echoes.yearly_paths import YearlyPaths
from standoff.scene.ground.climate import surface_climate
from standoff.scene.scene import open_scene

C_BAND = radar(frequency="5.6 GHz", peak_power="100 kW", gain="40 dBi", sensitivity="-100 dBm")
DEM = {"files": ["dem.tif"]}


def echoes(folder, table, terrain=None, victim=C_BAND, **tables):
    scope = {"checks": ["detection"]}
    result = assessed(folder, table, terrain or {"outside": "sea"}, radar=[victim], scope=scope, **tables)
    return [finding.values for finding in found(result, "detection")]


def test_percentiles_and_chances_equal_those_of_samples():
    random = np.random.default_rng(1)
    medians_db, weights = np.array([-60.0, -20, 5]), np.array([0.5, 0.3, 0.2])
    samples_db = random.choice(medians_db, 400_000, p=weights) + random.normal(0, 9, 400_000)
    spread = Spread(medians_db[:, None], weights[:, None], 9.0)
    for percent in (10, 60, 90):
        assert spread.percentile_db(percent) == pytest.approx(np.percentile(samples_db, percent), abs=0.3)
    assert spread.chance_over(-15) == pytest.approx(np.mean(samples_db > -15), abs=0.003)


@pytest.mark.parametrize("percent", [0.1, 10, 50, 90, 99.9])
def test_a_percentile_is_where_the_exact_distribution_reaches_it(percent):
    from scipy.optimize import brentq
    from scipy.stats import norm

    random = np.random.default_rng(4)
    medians_db = random.normal(0, 1, (6, 40)) * np.geomspace(0.1, 60, 40)
    weights = random.dirichlet(np.ones(6), 40).T

    def exact_db(medians_db, weights):
        return brentq(lambda level_db: weights @ norm.cdf(level_db, medians_db, 9) - percent / 100, -400, 400)

    expected_db = list(map(exact_db, medians_db.T, weights.T))
    assert Spread(medians_db, weights, 9.0).percentile_db(percent) == pytest.approx(expected_db, abs=0.005)


def test_blades_heights_and_shifts_equal_those_of_turning_points():
    random = np.random.default_rng(2)
    radius, angle = random.uniform(0, 1, 400_000), random.uniform(0, 2 * np.pi, 400_000)
    counted = np.histogram(radius * np.cos(angle), np.linspace(-1, 1, 9))[0] / len(radius)
    assert blade_slices(8)[1] == pytest.approx(counted, abs=0.003)
    is_fast = np.abs(900 * radius * np.cos(angle)) > 100
    expected = np.average(is_fast, weights=1 - 0.7 * radius)
    assert share_passed(lambda hz: hz > 100, np.array([900.0, 0])) == pytest.approx([expected, 0], abs=0.005)


def test_the_chance_of_a_glint_equals_counting_towers():
    tapers_rad = np.random.default_rng(3).normal(0.01, 0.005, 200_000)
    mirror_m = 20_000 * (0.012 - tapers_rad)
    chance = glint_chance(np.array(0.012), np.array(100 / 20_000), np.array(0.01), np.array(0.005))
    assert chance == pytest.approx(np.mean((mirror_m >= 0) & (mirror_m <= 100)), abs=0.005)


def test_in_the_open_the_typical_echo_is_the_radar_equations(tmp_path):
    # The radar looks down steeply enough that no tower glints, and the sea is far under the rays.
    (echo,) = echoes(tmp_path, layout((90, 5_000, 100, 100)), victim=C_BAND | {"height": "1000 m"})
    rcs_m2 = 10 ** (FITTED.body_dbsm / 10) + 10 ** (FITTED.blades_dbsm / 10)
    expected_mw = 1e8 * 1e8 * 0.053534**2 * rcs_m2 / ((4 * math.pi) ** 3 * 5_000**4)
    assert echo["typical_echo_dbm"] == pytest.approx(10 * math.log10(expected_mw), abs=0.5)
    assert echo["high_echo_dbm"] - echo["low_echo_dbm"] == pytest.approx(2.563 * FITTED.deviation_db, abs=0.2)


def test_a_towers_echo_does_not_jump_at_zero_taper(tmp_path):
    x_band = radar(preset="x-band-vts", kind="marine", height="500 m")
    per_m2_dbm = 10 * math.log10(25e6 * 1e7 * 0.031978**2 / ((4 * math.pi) ** 3 * 8_000**4))
    for taper in ("0 deg", "0.0001 deg"):
        (echo,) = echoes(tmp_path, layout((0, 8_000, 120, 150)), victim=x_band, farm={"tower_taper": taper})
        assert 6 < echo["tower_echo_dbm"] - per_m2_dbm < 7


def test_a_radar_on_a_hill_gets_the_glint_of_tapered_towers(tmp_path):
    # 0.6° over the middle of the tower.
    hill = C_BAND | {"height": "290 m"}
    usual, upright, stated = (
        echoes(tmp_path, layout((0, 20_000, 100, 60)), victim=hill, farm={"tower_taper": taper})[0]
        for taper in (None, "0 deg", "0.6 deg")
    )
    assert upright["typical_echo_dbm"] + 1 < usual["typical_echo_dbm"] < stated["typical_echo_dbm"] - 1
    assert usual["tower_echo_dbm"] == stated["tower_echo_dbm"] > upright["tower_echo_dbm"] + 25


def test_the_ladder_of_heights_gives_the_loss_of_p452_between_its_rungs(tmp_path):
    write_round_origin(tmp_path / "dem.tif", lambda lat, lon: 1 + ridge(lat, lon), cells=110)
    table = layout((45, 10_800), (45, 14_000), (45, 28_000), (45, 6_000))
    study = assessed(tmp_path, table, DEM, radar=[C_BAND], scope={"checks": ["zone"]}).study
    with open_scene(study) as scene:
        ladder, lighting = YearlyPaths(scene, study.radars[0]), Lighting(scene, study.radars[0])
        climate, range_m = surface_climate(scene, 60, 0), lighting.paths.length_m
    for height_m in (40.0, 90.0, 130.0, 250.0):
        ends = p452.Terminal(31.0), p452.Terminal(lighting.ground_amsl_m + height_m)
        exact_db = p452.path_loss(lighting.paths, *ends, climate, 5.6e9, 50, True).basic_db
        free_space_db = 20 * np.log10(4 * np.pi * range_m / 0.053534)
        assert ladder.loss_db(np.full(4, height_m))[6] == pytest.approx(exact_db - free_space_db, abs=3)


def test_a_duct_shows_turbines_beyond_the_sea_horizon_but_not_behind_a_mountain(tmp_path):
    strong = C_BAND | {"sensitivity": "-110 dBm"}
    (at_sea,) = echoes(tmp_path, layout((90, 90_000, 80, 100)), victim=strong)
    assert at_sea["margin_db"] < 0 < 0.1 < at_sea["echo_probability"] < 0.5
    write_round_origin(tmp_path / "dem.tif", lambda lat, lon: ridge(lat, lon, 1_500), cells=60)
    (behind,) = echoes(tmp_path, layout((45, 90_000, 80, 100)), DEM | {"outside": "sea"}, victim=strong)
    assert behind["echo_probability"] < 0.01


def test_the_verdict_follows_the_stated_probability_and_the_bias_moves_the_echo(tmp_path):
    table, scope = layout((90, 90_000, 80, 100)), {"checks": ["detection"]}
    usual = assessed(tmp_path, table, radar=[C_BAND | {"sensitivity": "-110 dBm"}], scope=scope)
    assert (verdicts(usual, "detection"), assumed(usual)["limits", "echo_probability"]) == (
        ["concern"],
        "10 %",
    )
    biased = C_BAND | {"sensitivity": "-110 dBm", "echo_bias": "7 dB"}
    lenient = assessed(tmp_path, table, radar=[biased], scope=scope, limits={"echo_probability": "60 %"})
    assert verdicts(lenient, "detection") == ["clear"]
    for name in ("typical_echo_dbm", "high_echo_dbm", "rotor_echo_dbm"):
        before, after = (values(one, name, "detection")[0] for one in (usual, lenient))
        assert before - after == pytest.approx(7, abs=0.02)


def test_a_wind_across_the_beam_shows_the_nacelles_side(tmp_path):
    def typical_dbm(*shares):
        wind = {"shares": [f"{share} %" for share in shares]} if shares else None
        return echoes(tmp_path, layout((0, 5_000)), wind=wind)[0]["typical_echo_dbm"]

    assert typical_dbm(100, *[0] * 11) < typical_dbm() < typical_dbm(0, 0, 0, 100, *[0] * 8)
    assert typical_dbm(25, 25, 25, 25) == pytest.approx(typical_dbm(), abs=0.02)
    with pytest.raises(standoff.InputError, match="add up to 50 %"):
        typical_dbm(25, 25)


def test_a_taller_turbine_never_echoes_less_often_and_percentiles_keep_their_order(tmp_path):
    random = np.random.default_rng(4)
    write_round_origin(tmp_path / "dem.tif", lambda lat, lon: 1 + ridge(lat, lon, 250), cells=60)
    places = list(zip(random.uniform(30, 60, 25), random.uniform(3_000, 24_000, 25), strict=True))
    weak = C_BAND | {"peak_power": "100 W"}
    low, tall = (
        echoes(tmp_path, layout(*((*one, hub_m, 100) for one in places)), DEM, victim=weak)
        for hub_m in (80, 160)
    )
    for before, after in zip(low, tall, strict=True):
        assert before["echo_probability"] <= after["echo_probability"] + 0.005
        assert after["low_echo_dbm"] < after["typical_echo_dbm"] < after["high_echo_dbm"]


def test_the_advised_tip_is_clear_with_any_usual_rotor(tmp_path):
    write_round_origin(tmp_path / "dem.tif", lambda lat, lon: 1 + ridge(lat, lon), cells=110)
    weak = C_BAND | {"peak_power": "100 W"}
    (echo,) = echoes(tmp_path, layout((45, 20_000, 140, 120)), DEM, victim=weak)
    tip_m = math.floor(echo["max_undetected_tip_agl_m"])
    assert 40 < tip_m < 200
    rotors_m = np.minimum(np.linspace(0.45, 0.9, 10) * tip_m, 120)
    followed = echoes(tmp_path, layout(*((45, 20_000, tip_m - m / 2, m) for m in rotors_m)), DEM, victim=weak)
    assert 0.07 < max(one["echo_probability"] for one in followed) < 0.1
