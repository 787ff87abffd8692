"""Every promise is checked by pasting the printed keys into the study file, and assessing that in full."""

import json
import re
import tomllib
from dataclasses import replace

import numpy as np
import openpyxl
import pytest

import standoff
from link_scenes import STATION
from scenes import ORIGIN, layout, place, radar, toml, write_round_origin
from standoff import Grade
from standoff.engine.run import run_checks
from standoff.planning.mitigation import advice as choosing
from standoff.planning.mitigation.trials import Trials
from standoff.scene.scene import open_terrain
from voyages import farm, lane, ship

ORDER = list(Grade)
CLUSTER = [(358, 9_000), (1, 9_400), (4, 9_000), (2, 11_000), (2, 11_800), (2, 12_600)]
HIDDEN = (120, 150_000)
PRIMARY = radar(preset="l-band-surveillance", beamwidth_v="5 deg", tilt="2.5 deg", map_heights=["600 m"])
HELPER = PRIMARY | place(70, 14_000, name='Far "side"')
FLIGHT = {
    "name": "Air",
    "kind": "flight",
    "altitude": "600 m",
    "points": [place(340, 9_500), place(20, 9_500)],
}
HOP = {
    "name": "R",
    "kind": "microwave",
    "frequency": "6.2 GHz",
    "bandwidth": "29.65 MHz",
    "modulation": "64QAM",
    "tx": place(0, 15_000, height="100 m", gain="41 dBi", power="30 dBm"),
    "rx": place(0, 0, height="100 m", gain="41 dBi", noise_figure="4 dB"),
}
WEATHER_FAR = place(100, 25_000, name="W", kind="weather", preset="c-band-weather", height="30 m")
STUDIES = {
    "primary": (
        layout(*CLUSTER, HIDDEN),
        {
            "radar": [
                PRIMARY | {"gated": [{"from": "200 deg", "to": "201 deg", "near": "1 NM", "far": "2 NM"}]},
                HELPER,
            ]
        },
    ),
    # Towers so near cast ghosts, which count toward the grade.
    "marine": (
        layout((0, 1_500), (20, 1_700), HIDDEN),
        {
            "radar": [radar(kind="marine", preset="x-band-vts", stc_range="0 m")],
            "route": [{"name": "Lane", "kind": "shipping", "points": [place(330, 1_100), place(40, 1_100)]}],
        },
    ),
    "weather": (
        layout((0, 9_000), (40, 19_000), HIDDEN),
        {
            "radar": [radar(kind="weather", preset="c-band-weather", tilts=["0.5 deg", "1.5 deg"])],
            "wind": {"shares": ["10 %", "40 %", "10 %", "40 %"]},
        },
    ),
    "crossed": (layout((0.1, 5_000, 100, 120), (0.2, 9_000, 125, 60), HIDDEN), {"link": [HOP]}),
    "jammed": (
        layout(HIDDEN),
        {
            "link": [HOP],
            "radar": [WEATHER_FAR],
        },
    ),
    "crowded": (
        layout(HIDDEN),
        {"link": [HOP], "radar": [WEATHER_FAR | {"frequency": "6.2 GHz", "spurious": "-120 dB"}]},
    ),
    "radio": (layout((90, 400), (80, 900), HIDDEN), {"link": [STATION | {"name": "R"}]}),
    "ship": (
        farm((0, 0), (350, 0), (0, 40_000), sizes=(140, 120)),
        {"radar": [ship(name="R", stc_range="0 m")], "route": [lane(500, half_m=3_000)]},
    ),
    "secondary": (
        layout((0, 6_000), HIDDEN),
        {
            "radar": [radar(kind="secondary", preset="mode-s")],
            "farm": [{"name": "F", "turbines": "turbines.csv", "ssr_rcs": "45 dBsm"}],
            "route": [FLIGHT | {"points": [place(320, 8_000), place(40, 8_000)]}],
        },
    ),
}


def write(folder, table, tables):
    """In blocks, as people write them."""
    (folder / "turbines.csv").write_text(table)
    tables = {"terrain": {"outside": "sea"}, "farm": [{"name": "F", "turbines": "turbines.csv"}]} | tables
    blocks = []
    for kind, given in tables.items():
        for keys in given if isinstance(given, list) else [given]:
            heading = f"[[{kind}]]" if isinstance(given, list) else f"[{kind}]"
            blocks.append("\n".join([heading, *(f"{key} = {toml(value)}" for key, value in keys.items())]))
    (folder / "study.toml").write_text("\n\n".join(blocks) + "\n")
    return folder / "study.toml"


def pasted(path, keys):
    """The study with the text put where its comments say."""
    blocks = path.read_text().split("\n\n")
    for kind, name, text in re.findall(r'^# In (\[\[\w+\]\]) (".*"), .*\n((?:[^#].*\n)+)', keys, re.M):
        (at,) = [i for i, one in enumerate(blocks) if one.startswith(kind) and f"name = {name}\n" in one]
        kept = [line for line in blocks[at].splitlines() if line.split(" = ")[0] not in tomllib.loads(text)]
        blocks[at] = "\n".join([*kept, text.strip()])
    copy = path.with_name("cured.toml")
    copy.write_text("\n\n".join(blocks) + "\n")
    return run_checks(standoff.load_study(copy))


def impact(assessment, victim="R", source=None):
    return next(one for one in assessment.impacts if (one.victim, one.source) == (victim, source))


def assess(folder, table, tables):
    return run_checks(standoff.load_study(write(folder, table, tables)))


@pytest.fixture(scope="module")
def advised(tmp_path_factory):
    made = {}

    def of(name):
        if name not in made:
            assessment = assess(tmp_path_factory.mktemp(name), *STUDIES[name])
            made[name] = standoff.advise(assessment, victims=["R"])
        return made[name]

    return of


def cure_of(assessment, kind):
    return next(cure for cure in assessment.cures if cure.kind == kind)


@pytest.mark.parametrize(
    ("study", "kind"),
    [
        *(
            ("primary", kind)
            for kind in (
                "remove",
                "stop",
                "gate",
                "no_track_starts",
                "clutter_map",
                "stc",
                "tilt",
                "high_beam",
            )
        ),
        ("primary", "infill"),
        ("primary", "gate_and_infill"),
        *(("weather", kind) for kind in ("remove", "lower", "stop", "notch", "raise_tilt", "drop_tilt")),
        ("marine", "stc"),
        *(("crossed", kind) for kind in ("move", "remove")),
        *(("jammed", kind) for kind in ("filter", "blank")),
        ("crowded", "channel"),
        ("secondary", "stc"),
        ("secondary", "remove"),
        ("radio", "remove"),
        ("ship", "remove"),
    ],
)
def test_pasted_keys_give_exactly_what_was_promised(advised, study, kind):
    before = advised(study)
    cure = cure_of(before, kind)
    was, now = (
        impact(one, cure.victim, cure.source) for one in (before, pasted(before.study.path, cure.keys))
    )
    assert (was.grade, now.grade) == (cure.grade_before, cure.grade)
    assert now.values == {name: cure.values[name] for name in now.values}
    assert now.values != was.values
    assert cure.wins
    assert ORDER.index(now.grade) <= ORDER.index(was.grade)


def test_a_trial_of_no_change_gives_the_impacts_of_the_assessment(example):
    with open_terrain(example.study) as terrain:
        trials = Trials(example, terrain)
        for victim in choosing.graded_victims(example):
            assert trials.run(victim.name, []).by_source == trials.before(victim.name).by_source


def test_a_trial_counts_ghosts(advised):
    before = advised("marine")
    assert impact(before).values["ghost_route_m"] > 0
    with open_terrain(before.study) as terrain:
        assert Trials(before, terrain).run("R", []).of(None).values == impact(before).values


def test_no_turbine_is_left_out_that_could_stay(advised):
    before = advised("weather")
    cure = cure_of(before, "remove")
    names = tomllib.loads(cure.keys)["left_out"]
    assert "T3" not in names
    for kept in names:
        keys = cure.keys.replace(toml(names), toml([name for name in names if name != kept]))
        assert ORDER.index(impact(pasted(before.study.path, keys)).grade) > ORDER.index(cure.grade)


def test_the_time_stopped_is_that_of_the_wind_rose(advised):
    cure = cure_of(advised("weather"), "stop")
    wind_deg = np.arange(0.5, 360)
    weight = np.where(abs(wind_deg % 180 - 90) < 45, 0.4, 0.1) / 90
    shares = {}
    for stop in tomllib.loads(cure.keys)["stopped"]:
        start, end = (float(stop[key].split()[0]) for key in ("from", "to"))
        for name in stop["turbines"]:
            shares[name] = shares.get(name, 0) + weight[(wind_deg - start) % 360 < (end - start) % 360].sum()
    assert cure.values["stopped_fraction"] == pytest.approx(np.mean([*shares.values()]), abs=0.005)


def test_a_notch_costs_the_rain_that_drifts_across_the_beam(advised):
    cure = cure_of(advised("weather"), "notch")
    notch_m_s = float(tomllib.loads(cure.keys)["clutter_notch"].split()[0])
    assert cure.values["rain_filtered_fraction"] == pytest.approx(
        2 / np.pi * np.arcsin(notch_m_s / 20), abs=0.002
    )


def test_a_cure_that_blinds_the_radar_says_so_and_ranks_last(advised):
    cures = advised("primary").advice["R"].cures
    blinds = ["that is more than the turbines take" in cure.costs for cure in cures]
    assert blinds == sorted(blinds)
    assert not blinds[0]
    for kind in ("stc", "tilt"):
        assert cure_of(advised("primary"), kind).values["cover_lost_km2"] > 100


def test_a_gate_keeps_the_studys_own_and_costs_its_area(advised):
    cure = cure_of(advised("primary"), "gate")
    own, *new = (
        {key: float(text.split()[0]) for key, text in gate.items()}
        for gate in tomllib.loads(cure.keys)["gated"]
    )
    assert own == {"from": 200, "to": 201, "near": 1_852, "far": 3_704}
    area_m2 = sum(
        np.pi * (one["far"] ** 2 - one["near"] ** 2) * ((one["to"] - one["from"]) % 360) / 360 for one in new
    )
    assert cure.values["boxed_area_km2"] == pytest.approx(area_m2 / 1e6)
    assert cure.values["false_plots_per_scan"] < 0.01


def test_existing_turbines_are_never_changed(tmp_path):
    table, tables = STUDIES["weather"]
    (tmp_path / "old.csv").write_text(layout((90, 4_000)).replace("T1", "Old"))
    farms = [
        {"name": "F", "turbines": "turbines.csv"},
        {"name": "E", "turbines": "old.csv", "status": "existing"},
    ]
    cures = standoff.advise(assess(tmp_path, table, tables | {"farm": farms})).cures
    assert {"remove", "lower"} <= {cure.kind for cure in cures}
    assert not any("Old" in cure.keys or '"E"' in cure.keys for cure in cures)


def test_each_sensitivity_is_what_the_study_gives_with_that_figure(advised):
    before = advised("weather")
    own = [one for one in before.advice["R"].sensitivity if one.subject == "R"]
    # The preset's bandwidth and sensitivity follow its pulse.
    assert {"pulse_width", "clutter_rejection"} <= {one.key for one in own}
    assert "tilts" not in {one.key for one in own}
    for one in own:
        after = impact(pasted(before.study.path, f'# In [[radar]] "R", \n{one.key} = "{one.tried[0]}"\n'))
        assert (after.grade, after.values[one.measure]) == (one.grades[0], one.figures[0])


def test_the_figures_that_change_the_grade_come_first(example):
    changes = [one.changes_grade for one in example.advice["Approach"].sensitivity]
    assert changes == sorted(changes, reverse=True)
    assert set(changes) == {True, False}


def test_the_demo_has_a_cure(example):
    assert any(cure.grade in (Grade.NONE, Grade.SLIGHT) for cure in example.cures)


def test_an_unknown_grade_names_its_missing_keys(tmp_path):
    assessment = standoff.advise(
        assess(tmp_path, layout((0, 9_000)), {"radar": [radar(frequency="2.8 GHz")]})
    )
    assert impact(assessment).grade == Grade.UNKNOWN
    assert {"peak_power", "gain", "sensitivity"} <= {
        one.key for one in assessment.advice["R"].sensitivity if not one.assumed
    }
    assert not assessment.cures


def test_cures_are_saved_and_read_back(advised, tmp_path):
    assessment = advised("secondary")
    standoff.write_results(replace(assessment, advice={}), tmp_path)
    assert standoff.load_results(tmp_path).cures == assessment.cures
    assert json.loads((tmp_path / "results.json").read_text())["sensitivity"][0]["key"] == "stc_range"
    rows = list(openpyxl.load_workbook(tmp_path / "results.xlsx")["Cures"].values)
    assert [row[3] for row in rows[1:]] == [cure.title for cure in assessment.cures]


@pytest.mark.parametrize("is_gone", [True, False])
def test_without_its_terrain_the_report_is_written_with_a_note(tmp_path, is_gone):
    ground = write_round_origin(tmp_path / "dem.tif", lambda lat, _: 0 * lat + 5, cells=60)
    tables = {"terrain": {"files": ["dem.tif"]}, "radar": STUDIES["weather"][1]["radar"]}
    assessment = assess(tmp_path, layout((45, 5_000), (50, 9_000)), tables)
    ground.unlink()
    if not is_gone:
        write_round_origin(ground, lambda lat, _: 0 * lat + 6, cells=60)
    assert standoff.write_results(assessment, tmp_path / "out").exists()
    saved = json.loads((tmp_path / "out/results.json").read_text())
    assert saved["cures"] == []
    assert "terrain files are gone or have changed" in saved["advice_notes"][0]["note"]


def test_past_the_limit_only_the_gravest_get_advice(tmp_path, monkeypatch):
    table, tables = STUDIES["secondary"]
    far = tables["radar"][0] | place(180, 90_000, ORIGIN, name="Far")
    assessment = assess(tmp_path, table, tables | {"radar": [far, *tables["radar"]]})
    monkeypatch.setattr(choosing, "_MOST_PAIRS", 3)
    advice = standoff.advise(assessment).advice
    assert advice["R"].cures
    assert (advice["Far"].sensitivity, advice["Far"].note) == ((), choosing.TOO_LARGE)
    with pytest.raises(standoff.InputError, match='Did you mean "Far"'):
        standoff.advise(assessment, victims=["Farr"])


def test_a_cure_that_harms_another_victim_says_so_and_ranks_last(tmp_path):
    table, tables = STUDIES["weather"]
    # The hop passes under the rotor of T1, beside its tower.
    ends = {
        "tx": HOP["tx"] | place(359.82, 12_000, height="50 m"),
        "rx": HOP["rx"] | place(359.64, 6_000, height="50 m"),
    }
    before = standoff.advise(
        assess(tmp_path, table, tables | {"link": [HOP | ends | {"name": "L"}]}), victims=["R"]
    )
    cure = before.cures[-1]
    was, now = (impact(one, "L").grade for one in (before, pasted(before.study.path, cure.keys)))
    assert (cure.kind, now) == ("lower", Grade.SEVERE)
    assert any(cost.startswith("L, depth in the beam: 0 m to") for cost in cure.costs)
    assert was == now or f"L: {was} to severe" in cure.costs
