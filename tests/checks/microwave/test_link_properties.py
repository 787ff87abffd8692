"""What must hold for any link."""

from itertools import pairwise

import numpy as np
import pytest

import standoff
from link_scenes import LINK, RADAR, beside, with_end
from scenes import assessed, away, found, layout, place, write_round_origin, write_study
from standoff.formats.output.gis.features import _worst_by_victim
from standoff.model.findings import CLEAR, VERDICTS
from standoff.model.impacts import UNGRADED
from standoff.planning.ceiling.bands import LIMIT
from standoff.report.assessment.chapter import sections_of
from standoff.report.assessment.summary import cautions, headline_of

CHECKS = [
    "link_budget",
    "link_terrain",
    "link_clearance",
    "link_scatter",
    "link_interference",
    "link_radar_scatter",
]
# Only its own channel is tried, which saves time.
NARROW = LINK | {"band": ["5.99 GHz", "6.01 GHz"]}
QUIET = RADAR | {"spurious": "-150 dB", "harmonics": "-150 dB", "peak_power": "1 kW"}


def random_turbines(random, count=6):
    places = random.uniform((-3_000, 0), (23_000, 1), (count, 2))
    return layout(*(beside(along_m, 1_500 * share**3) for along_m, share in places))


def ranks(result):
    return {
        (one.check, one.source): VERDICTS.index(one.verdict) for one in result.findings if one.victim == "L"
    }


def harm(result):
    return {key: rank for key, rank in ranks(result).items() if rank > CLEAR}


@pytest.mark.parametrize("seed", range(3))
def test_a_two_way_link_equals_its_two_one_way_links(tmp_path, seed):
    random = np.random.default_rng(seed)
    write_round_origin(
        tmp_path / "dem.tif", lambda lat, lon: 30 + 25 * np.sin(40 * lon + seed) * np.cos(90 * lat)
    )
    radios = [
        {"gain": f"{gain:.1f} dBi", "power": f"{power:.1f} dBm", "noise_figure": f"{noise:.1f} dB"}
        for gain, power, noise in random.uniform((35, 10, 3), (45, 30, 7), (2, 3))
    ]
    east, west = LINK["tx"] | radios[0], LINK["rx"] | radios[1] | {"height": "70 m"}
    back = "7.4 GHz"

    def one_way(name, frequency, tx, rx):
        return LINK | {
            "name": name,
            "frequency": frequency,
            "tx": tx | {"noise_figure": None},
            "rx": rx | {"power": None},
        }

    links = [
        LINK | {"return_frequency": back, "tx": east, "rx": west},
        one_way("forward", LINK["frequency"], east, west),
        one_way("return", back, west, east),
    ]
    radar = RADAR | place(random.uniform(30, 80), 15_000, spurious="-80 dB")
    study = {"radar": [radar], "link": links, "scope": {"checks": CHECKS}}
    findings = assessed(tmp_path, random_turbines(random), {"files": ["dem.tif"]}, **study).findings

    def told(finding):
        figures = {
            key: value for key, value in finding.values.items() if key not in ("direction", "assumed_key")
        }
        return finding.check, finding.source, finding.verdict, figures

    for direction in "forward", "return":
        half = [one for one in findings if one.victim == "L" and one.values["direction"] == direction]
        assert {one.check for one in half} == set(CHECKS)
        assert list(map(told, half)) == [told(one) for one in findings if one.victim == direction]


def test_the_way_back_takes_the_same_radio_and_says_so(tmp_path):
    # The radar stands behind the receiver, where only the other end's dish looks.
    radar = RADAR | place(270, 10_000, height="100 m", spurious="-125 dB", harmonics="-150 dB")
    link = with_end("rx", NARROW, rejection="160 dB") | {"return_frequency": "6.3 GHz"}
    result = assessed(tmp_path, radar=[radar], link=[link])
    forward, back = found(result, "link_interference")
    assert (forward.verdict, back.verdict, back.values["direction"]) == ("clear", "conflict", "return")
    assert {(note.subject, note.key) for note in result.assumptions} >= {
        ("L rx", "power"),
        ("L tx", "noise_figure"),
    }
    assert "on the way back" in sections_of(result, result.link("L"))["link_interference"].finding


@pytest.mark.parametrize("seed", range(3))
def test_no_reach_hides_harm(tmp_path, seed):
    random = np.random.default_rng(seed)
    radar = RADAR | place(
        random.uniform(60, 100), random.uniform(30e3, 70e3), height="150 m", spurious="-60 dB"
    )
    # A near field of 2.5 km, with a turbine in it.
    link, table = with_end("rx", NARROW, gain="50 dBi"), random_turbines(random) + "Near,59.985,10,100,100\n"
    for checks in CHECKS, ["link_clearance"], ["link_scatter"]:
        whole, narrowed = (
            assessed(tmp_path, table, radar=[radar], link=[link], scope={"checks": checks} | reach)
            for reach in ({}, {"radar_reach": "1 km", "link_reach": "1 m"})
        )
        assert harm(whole) == harm(narrowed)
        if checks == CHECKS:
            assert {("link_clearance", "Near"), ("link_interference", "R")} <= set(harm(whole))


def test_a_radar_off_the_terrain_or_very_far_is_not_passed_over(tmp_path):
    write_round_origin(tmp_path / "dem.tif", lambda lat, lon: 5 + np.sin(90 * lat), cells=60)
    scope = {"checks": ["link_interference"], "radar_reach": "5 km"}
    outside = RADAR | place(200, 60_000)
    result = assessed(tmp_path, terrain={"files": ["dem.tif"]}, radar=[outside], link=[NARROW], scope=scope)
    assert harm(result) == {("link_interference", "R"): VERDICTS.index("unknown")}
    in_the_channel = RADAR | place(90, 550_000, frequency="6 GHz")
    faint = QUIET | place(0, 550_000, name="Faint")
    result = assessed(tmp_path, radar=[in_the_channel, faint], link=[NARROW], scope=scope)
    assert list(harm(result)) == list(ranks(result)) == [("link_interference", "R")]


def test_no_choice_of_checks_clears_a_harmed_link(tmp_path):
    study = {"table": layout(beside(10_000, 60)), "radar": [RADAR], "link": [NARROW]}
    whole = assessed(tmp_path, scope={"checks": CHECKS}, **study)
    for check in CHECKS:
        narrowed = assessed(tmp_path, scope={"checks": [check]}, **study)
        assert ranks(narrowed) == {key: rank for key, rank in ranks(whole).items() if key[0] == check}
        assert f"Only {check} was checked." in cautions(narrowed)
        assert headline_of(narrowed).grade >= UNGRADED
        assert _worst_by_victim(narrowed)["L"] > CLEAR


def test_a_sound_link_that_nothing_disturbs_is_clear(tmp_path):
    result = assessed(
        tmp_path, layout(beside(10_000, 3_000)), radar=[QUIET], link=[NARROW], scope={"checks": CHECKS}
    )
    assert (len(ranks(result)), harm(result)) == (len(CHECKS), {})
    assert _worst_by_victim(result)["L"] == CLEAR


@pytest.mark.parametrize("seed", range(3))
def test_more_interference_or_less_power_never_improves_a_verdict(tmp_path, seed):
    random = np.random.default_rng(seed)
    table, site = random_turbines(random), place(random.uniform(0, 180), (15e3, 60e3, 200e3)[seed])

    def judged(power_dbm, spurious_db):
        radar, link = (
            QUIET | site | {"spurious": f"{spurious_db} dB"},
            with_end("tx", NARROW, power=f"{power_dbm} dBm"),
        )
        return ranks(assessed(tmp_path, table, radar=[radar], link=[link], scope={"checks": CHECKS}))

    weaker = [judged(power_dbm, -50) for power_dbm in (40, 10, -10, -22, -30)]
    louder = [judged(20, spurious_db) for spurious_db in (-120, -70, -40, 0)]
    for steps in weaker, louder:
        assert steps[0] != steps[-1]
        for before, after in pairwise(steps):
            assert all(after[key] >= rank for key, rank in before.items())


def test_plans_keep_clear_of_the_wider_direction(tmp_path):
    # The second zone is 22 m in radius on the way out, and 39 m on the way back.
    link = LINK | {"return_frequency": "2 GHz"}
    scope = {"checks": ["link_clearance"]}
    study = standoff.load_study(
        write_study(tmp_path, layout(beside(10_000, 80)), radar=[], link=[link], scope=scope)
    )
    assert [finding.verdict for finding in standoff.assess(study).findings] == ["concern", "conflict"]
    repaired = standoff.repair_layout(study, max_move="300 m", clear="concern")
    assert [finding.verdict for finding in repaired.after.findings] == ["clear", "clear"]
    lat, lon = away(90, 10_000)
    bounds = [lon - 0.01, lat - 0.005, lon + 0.01, lat + 0.005]

    def ceiling(**keys):
        study = standoff.load_study(write_study(tmp_path, radar=[], link=[LINK | keys]))
        return standoff.map_ceiling(study, bounds=bounds, resolution="10 m").bands[LIMIT]

    np.testing.assert_allclose(ceiling(return_frequency="2 GHz"), ceiling(frequency="2 GHz"), atol=0.1)
