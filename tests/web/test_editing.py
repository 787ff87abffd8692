"""The server's side of working on a study."""

import pytest

import standoff
from scenes import away, layout, place, radar, ridge, write_round_origin, write_study
from standoff.formats.study.schema import study_schema

RULED = radar(kind="weather", rules="wmo-weather")
ZONES = {"checks": ["zone", "line_of_sight"]}
# The rule allows no turbine within 5 km.
TABLE = layout((0, 4_900), (90, 30_000))


@pytest.fixture
def study(tmp_path):
    return write_study(tmp_path, TABLE, radar=[RULED], scope=ZONES)


def rings(client):
    return client.settled()["results"]["marks"]["rings"]


def test_a_drag_is_one_step_and_undo_reaches_back_past_a_save(serve, study):
    client, table = serve(study), study.with_name("turbines.csv")
    for range_m in 5_500, 6_000:
        client.do("move", turbine="T1", gesture="a", **place(0, range_m))
    parts = client.settled()
    assert (parts["results"]["marks"]["rings"], parts["baseline"]["marks"]["rings"]) == ("--", "b-")
    assert table.read_text() == TABLE
    client.do("save")
    assert "baseline" not in client.settled()
    assert client.do("undo")["state"]["status"]["undo"] is None
    assert rings(client) == "b-"
    client.do("save")
    assert table.read_text() == TABLE
    client.do("redo")
    assert client.settled()["turbines"]["lat"][0] == pytest.approx(away(0, 6_000)[0], abs=1e-7)


def test_results_are_never_of_other_turbines_than_those_beside_them(serve, study):
    client = serve(study)
    for step in range(12):
        state = client.do("move", turbine="T1", **place(0, 4_000 if step % 2 else 6_000))["state"]
        for one in state, client.get("state", after=state["serial"])["state"]:
            if "results" in one["keys"]:
                assert one["keys"]["results"] == one["keys"]["turbines"]
                assert one["parts"]["results"]["marks"]["rings"] == ("b-" if step % 2 else "--")
    assert rings(client) == "b-"


def test_it_follows_the_disk_unless_that_would_lose_work(serve, study):
    client, table = serve(study), study.with_name("turbines.csv")
    table.write_text(layout((0, 8_000)))
    assert rings(client) == "-"
    client.do("resize", turbines=["T1"], hub=150)
    table.write_text(TABLE)
    assert client.settled()["status"]["conflicts"] == ["turbines.csv"]
    assert "changed on disk" in client.post("save")["error"]
    client.do("save", name="mine")
    assert table.read_text() == TABLE
    assert standoff.load_study(study.with_name("mine.toml")).turbines.hub_height_agl_m.tolist() == [150]
    assert client.get("studies") == {"studies": ["study.toml"]}
    client.do("open", study="study.toml")
    assert rings(client) == "b-"


def test_a_tile_that_appears_under_the_studys_pattern_is_taken_in(serve, tmp_path):
    write_round_origin(tmp_path / "b.tif", lambda *_: 0.0, cells=40)
    client = serve(write_study(tmp_path, layout((45, 15_000, 60, 60)), {"files": ["*.tif"]}, scope=ZONES))

    def sight():
        client.settled()
        data = client.get("turbine", id="T1")["data"]
        (verdict,) = (
            code for topic, code, _ in data["turbines"][0]["findings"] if "sight" in data["topics"][topic][1]
        )
        return data["verdicts"][verdict]

    assert sight() == "concern"
    write_round_origin(tmp_path / "a.tif", ridge)
    assert sight() == "clear"


def test_unsaved_work_comes_back_at_the_next_start(serve, study):
    serve(study).do("delete", turbine="T1")
    again = serve(study)
    assert (rings(again), again.settled()["status"]["unsaved"]) == ("-", ["turbines.csv"])
    again.do("open", study="saved")
    assert rings(again) == "b-"
    assert sorted(path.name for path in study.parent.iterdir()) == ["study.toml", "turbines.csv"]


def test_a_form_is_told_all_its_faults_at_once_and_changes_nothing(serve, study):
    client = serve(study)
    link = {"name": "L", "kind": "microwave", "tx": place(0, 0, height="9"), "rx": place(0, 9_000)}
    faults = client.post("set", key="link", value=link)["fields"]
    assert set(faults) == {"frequency", "tx.height", "rx.height"}
    assert "used 2 times" in client.post("set", key="radar", value=RULED)["error"]
    assert "has changed since" in client.post("set", key="radar", index=0, was=radar())["error"]
    assert client.settled()["status"]["unsaved"] == []


def test_a_study_with_faults_opens_and_is_mended_one_at_a_time(serve, tmp_path):
    radars = [radar(height="30"), radar(name="S", gane="3 dBi")]
    client = serve(write_study(tmp_path, TABLE, radar=radars, scope=ZONES))
    assert client.settled()["results"]["error"].startswith('radar "R": height')
    client.do("set", key="radar", index=0, was=radars[0], value=radar())
    assert 'unknown key "gane"' in client.settled()["results"]["error"]
    client.do("set", key="radar", index=1, was=radars[1])
    assert len(rings(client)) == 2


def test_a_dropped_file_replaces_nothing_and_goes_again_if_it_is_not_used(serve, study):
    client = serve(study)
    assert client.upload({"turbines.csv": TABLE.encode()})["all"] == ["turbines.csv"]
    assert client.upload({"turbines.csv": b"name,lat,lon,frequency\n"})["files"] == [
        {"name": "turbines-2.csv", "kind": "radar"}
    ]
    client.do("resize", turbines=["T1"], hub=150)
    assert client.upload({"turbines.csv": TABLE.encode()})["all"] == ["turbines-3.csv"]
    client.do("undo")
    client.do("discard", names=["turbines.csv", "turbines-2.csv", "turbines-3.csv"])
    assert sorted(path.name for path in study.parent.iterdir()) == ["study.toml", "turbines.csv"]


def test_the_example_opens_in_a_folder_of_its_own_and_closes_again(serve, tmp_path, monkeypatch):
    monkeypatch.setattr("standoff.web.assessor.Assessor.want", lambda *_: None)
    client = serve(tmp_path)
    assert len(client.do("open", study="example")["state"]["parts"]["turbines"]["id"]) == 25
    assert [path.name for path in tmp_path.iterdir()] == ["standoff-example"]
    assert not client.do("open", study="home")["state"]["status"]["exists"]


def test_every_key_of_the_schema_has_a_field_and_every_grouped_key_is_one(serve, tmp_path):
    forms, schema = serve(tmp_path).get("forms"), study_schema()
    assert set(forms["fields"]) == set(schema["properties"]) - {"format"}
    keys = {name: {one["key"] for one in form.get("fields", ())} for name, form in forms["fields"].items()}
    assert keys["radar"] == set(schema["$defs"]["Radar"]["properties"])
    keys["tx"] = keys["rx"] = set(schema["$defs"]["LinkEnd"]["properties"])
    for form, groups in forms["groups"].items():
        assert {key for _, *grouped in groups for key in grouped} <= keys[form.removesuffix("_file")]


def test_a_repair_is_tried_dropped_and_accepted_and_a_stale_one_is_refused(serve, study):
    client = serve(study)
    assert "max_move" in client.run("repair", max_move="far")["fields"]
    assert "outside the study's folder" in client.run("repair", boundary="../site.geojson")["error"]
    assert "1 turbine moved" in client.run("repair", clear="conflict")["lead"]
    client.do("try", kind="repair")
    assert rings(client) == "--"
    assert "on trial" in client.post("save")["error"]
    client.do("end-trial", accept=False)
    assert (rings(client), client.settled()["status"]["unsaved"]) == ("b-", [])
    client.do("try", kind="repair")
    client.do("end-trial", accept=True)
    assert "has changed since" in client.post("try", kind="repair")["error"]
    client.do("save")
    assert not standoff.assess(standoff.load_study(study)).fails_on("conflict")
