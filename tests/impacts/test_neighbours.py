"""A proposal beside existing turbines: what they hide of its harm, and what is not its fault."""

import pytest

import standoff
from link_scenes import LINK, STATION, beside
from scenes import layout, radar, toml, write_study

# Only the blockage counts.
WEATHER = {
    "radar": [radar(kind="weather", preset="c-band-weather", tilts=["0.5 deg"])],
    "limits": {
        "moderate_dbz": "79 dBZ",
        "severe_dbz": "80 dBZ",
        "moderate_spoilt_area": "9000 km2",
        "severe_spoilt_area": "9900 km2",
    },
}
CASES = {
    "weather": (WEATHER, [(44.4, 1_700), (44.3, 2_450)], (45, 12_800)),
    "secondary": (
        {"radar": [radar(kind="secondary", preset="mode-s")]},
        [(45, 1_500), (44.8, 1_000), (44.8, 2_500), (45, 1_900), (44.7, 5_700)],
        (45, 13_300),
    ),
    "microwave": (
        {"radar": [], "link": [LINK | {"band": ["5.99 GHz", "6.01 GHz"]}]},
        [beside(along_m, 0)[:2] for along_m in (8_700, 13_400)],
        (81.359, 2_224, 100, 100),
    ),
}


def proposal(folder, tables, existing, size, proposed):
    (folder / "old.csv").write_text(layout(*((*one, *size) for one in existing)).replace("T", "Old"))
    (folder / "new.csv").write_text(layout(proposed))
    study = write_study(folder, **tables)
    farms = [{"name": "O", "turbines": "old.csv", "status": "existing"}, {"name": "N", "turbines": "new.csv"}]
    study.write_text(study.read_text() + f"farm = {toml(farms)}\n")
    return next(one for one in standoff.assess(standoff.load_study(study)).impacts if one.source is None)


@pytest.mark.parametrize("kind", CASES)
def test_existing_turbines_of_no_known_size_leave_the_grade_open_only_where_their_size_could_matter(
    tmp_path, kind
):
    tables, existing, proposed = CASES[kind]
    aside = [(bearing_deg + 90, range_m) for bearing_deg, range_m in existing]
    assert proposal(tmp_path, tables, existing, (120, 140), proposed).grade in ("moderate", "severe")
    unsized = proposal(tmp_path, tables, existing, ("", ""), proposed)
    assert unsized.grade == "unknown"
    assert "Old1, which cannot be judged. No hub_height" in unsized.reason
    assert proposal(tmp_path, tables, aside, ("", ""), proposed).grade in ("none", "slight")


def test_an_existing_turbine_of_no_known_size_leaves_a_vhf_links_whole_open(tmp_path):
    tables = {"radar": [], "link": [STATION]}
    assert proposal(tmp_path, tables, [(90, 500)], ("", ""), (200, 30_000)).grade == "unknown"


def test_a_trifle_does_not_answer_for_what_existing_turbines_block(tmp_path):
    existing = [(44.9, 1_700), (45.1, 2_450)]
    near, far = (
        proposal(tmp_path, WEATHER, existing, (120, 140), (45, range_m)) for range_m in (12_800, 40_000)
    )
    assert near.grade == "severe"
    assert "of the beam with the existing turbines" in near.reason
    assert far.grade == "slight"
    assert 0 < far.values["blockage_fraction"] < 0.002
