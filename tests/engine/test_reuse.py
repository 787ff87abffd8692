"""An assessment that starts from an earlier one equals a fresh one, and draws only when it is asked to."""

import os
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import standoff
from scenes import away, layout, place, radar, write_round_origin, write_study
from standoff.engine import run
from standoff.scene.ground import sightlines
from standoff.scene.memory import Memory, row_names
from standoff.scene.notes import Notebook

RADARS = [
    radar(name="Air", preset="s-band-airport"),
    radar(name="Beacon", kind="secondary", preset="mode-s", max_range="30 km", **place(60, 900)),
    radar(name="Rain", kind="weather", preset="c-band-weather", **place(30, 700)),
]
DISH = {"height": "90 m", "gain": "38 dBi"}
LINK = {
    "name": "Hop",
    "kind": "microwave",
    "frequency": "6.2 GHz",
    "bandwidth": "28 MHz",
    "modulation": "64QAM",
}
LINK |= {"tx": place(10, 9_000, power="30 dBm", **DISH), "rx": place(80, 9_000, noise_figure="4 dB", **DISH)}
ROUTE = {"name": "Low", "kind": "flight", "altitude": "600 m", "points": [place(20, 8_000), place(70, 7_000)]}


def hills(lat, lon, height_m=40):
    return height_m * (1.1 + np.sin(150 * lat) * np.sin(90 * lon))


def study_in(folder, **tables):
    write_round_origin(folder / "hills.tif", hills, cells=150)
    table = layout(*((25 + 7 * number, 5_000 + 500 * number) for number in range(6)))
    return standoff.load_study(write_study(folder, table, {"files": ["hills.tif"]}, **tables))


@pytest.fixture(scope="module")
def before(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reuse")
    return standoff.assess(study_in(folder, radar=RADARS, link=[LINK], route=[ROUTE]))


def changed(study, change):
    turbines = study.turbines
    rows = list(zip(turbines.id, turbines.lat, turbines.lon, turbines.hub_height_agl_m, strict=True))
    rows = {
        "moved": [(rows[0][0], *away(44, 7_400), 140), *rows[1:]],
        "lowered and reversed": [*rows[:-1], (*rows[-1][:3], 70)][::-1],
        "one less and one more": [*rows[1:], ("New", *away(50, 30_000), 140)],
    }[change]
    columns = dict(zip(("id", "lat", "lon", "hub (m)"), zip(*rows, strict=True), strict=True))
    return study.with_turbines(columns | {"rotor (m)": [120] * len(rows)})


def told(assessment):
    return assessment.findings, assessment.impacts, assessment.assumptions, assessment.warnings


def test_changes_from_several_threads_each_equal_a_fresh_run(before):
    studies = [
        changed(before.study, one) for one in ("moved", "lowered and reversed", "one less and one more")
    ]
    with ThreadPoolExecutor(3) as pool:
        again = list(pool.map(lambda study: standoff.assess(study, reuse=before), studies))
    for study, after in zip(studies, again, strict=True):
        assert told(after) == told(standoff.assess(study)) != told(before)


def test_only_the_moved_turbine_is_traced_and_no_file_is_read(before, monkeypatch):
    traced = []
    monkeypatch.setattr(sightlines, "range_and_bearing", spy(sightlines.range_and_bearing, traced))
    monkeypatch.setattr("standoff.terrain.blocks.BlockCache._read", None)
    unchanged = standoff.assess(before.study, reuse=before)
    standoff.assess(changed(before.study, "moved"), reuse=unchanged)
    assert [len(lat) for _, _, lat, _ in traced] == [1] * len(RADARS)


def spy(function, calls):
    return lambda *arguments: calls.append(arguments) or function(*arguments)


def test_jobs_side_by_side_equal_jobs_in_turn(before, monkeypatch):
    monkeypatch.setattr(run, "_PAIRS_FOR_THREADS", 1)
    monkeypatch.setattr("standoff.engine.executor.thread_count", lambda: 2)
    assert told(standoff.assess(before.study)) == told(before)


@pytest.mark.parametrize("change", ["air", "terrain", "file alone"])
def test_nothing_stale_is_taken_after_other_changes(tmp_path, change):
    tables = {"scope": {"checks": ["line_of_sight", "detection"]}, "radar": RADARS[:1]}
    study = study_in(tmp_path, **tables)
    first = standoff.assess(study)
    if change == "air":
        study = study_in(tmp_path, **tables | {"atmosphere": {"k_factor": 0.6}})
    else:
        write_round_origin(tmp_path / "hills.tif", lambda lat, lon: hills(lat, lon, 90), cells=150)
        os.utime(tmp_path / "hills.tif", (0, 0))
        study = standoff.load_study(study.path) if change == "terrain" else study
    assert told(standoff.assess(study, reuse=first)) == told(standoff.assess(study)) != told(first)


def test_maps_are_drawn_once_when_asked_for_and_assume_nothing_more(tmp_path, monkeypatch):
    study, drawn, noted = standoff.load_study(standoff.write_example(tmp_path)), [], []
    monkeypatch.setattr("standoff.engine.drawing.sample_relief", spy(lambda *_: "relief", drawn))
    monkeypatch.setattr("standoff.scene.shapes._filled_contour", None)
    assessment = standoff.assess(study)
    monkeypatch.undo()
    assert drawn == []
    monkeypatch.setattr(Notebook, "add", spy(Notebook.add, noted))
    assert assessment.layers[0] is assessment.layers[0]
    assert assessment.relief is assessment.relief
    assert {note for _, note in noted} <= {*assessment.assumptions, *assessment.warnings}


def test_an_assessment_can_be_sent_to_another_process_and_reused_there(before):
    sent = pickle.loads(pickle.dumps(before))
    assert [layer.name for layer in sent.layers] == [layer.name for layer in before.layers] != []
    assert told(standoff.assess(sent.study, reuse=sent)) == told(before)


def test_a_memory_makes_each_row_once_and_keeps_only_what_it_was_asked_for():
    made = []

    def squares(memory, numbers):
        column = np.array(numbers, float)
        rows = memory.rows(
            "squares", row_names(column), lambda new: made.extend(column[new]) or column[new, None] ** 2
        )
        return rows.ravel().tolist()

    assert squares(first := Memory(), [2, 3, 2]) == [4, 9, 4]
    assert squares(second := Memory(first), [4, 3]) == [16, 9]
    assert squares(Memory(second), [2, 3]) == [4, 9]
    assert made == [2, 3, 4, 2]
