"""The grades of microwave and VHF links."""

import numpy as np
import pytest

import standoff
from link_scenes import LINK, RADAR, STATION, beside
from scenes import assessed, layout

ORDER = list(standoff.Grade)
NARROW = LINK | {"band": ["5.99 GHz", "6.01 GHz"]}


def grades(result, victim="L"):
    return {one.source: one.grade for one in result.impacts if one.victim == victim}


def test_a_turbine_in_the_beam_is_severe_and_one_far_aside_is_none(tmp_path):
    result = assessed(tmp_path, layout(beside(10_000, 0), beside(10_000, 8_000)), link=[NARROW], radar=[])
    assert grades(result) == {None: "severe", "T1": "severe", "T2": "none"}
    assert result.impacts[1].values["share"] == pytest.approx(1, abs=0.01)


def test_a_radar_that_breaks_the_limit_is_at_least_moderate_and_a_quiet_one_is_none(tmp_path):
    loud, quiet = (
        RADAR | {"spurious": level, "harmonics": level, "peak_power": "1 kW"}
        for level in ("-30 dB", "-150 dB")
    )
    found = [grades(assessed(tmp_path, link=[NARROW], radar=[one]))[RADAR["name"]] for one in (loud, quiet)]
    assert found[0] in ("moderate", "severe")
    assert found[1] == "none"


@pytest.mark.parametrize("link", [NARROW, STATION], ids=["microwave", "vhf"])
def test_a_link_without_a_budget_is_never_none_or_slight(tmp_path, link):
    unpowered = link | {"tx": {key: value for key, value in link["tx"].items() if key != "power"}}
    result = assessed(tmp_path, layout((200, 30_000)), link=[unpowered], radar=[])
    assert [one.grade for one in result.impacts] == ["unknown", "unknown"]
    assert "power" in result.impacts[0].reason


def test_adding_a_turbine_never_improves_a_links_grade(tmp_path):
    random = np.random.default_rng(16)
    aside_m = np.geomspace(9_000, 10, 6)
    places = [beside(*one) for one in zip(random.uniform(500, 3_000, 6), aside_m, strict=True)]
    results = [
        assessed(tmp_path, layout(*places[:count]), link=[NARROW, STATION], radar=[]) for count in (1, 3, 6)
    ]
    for victim in ("L", "V"):
        ranks = [ORDER.index(grades(one, victim)[None]) for one in results]
        assert ranks == sorted(ranks)
        assert ranks[0] < ranks[-1]


def test_block_islands_marine_radio_is_at_most_slight(case):
    assert set(grades(case("block-island"), "Patrol").values()) <= {"none", "slight"}
