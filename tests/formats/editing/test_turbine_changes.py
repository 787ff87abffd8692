"""Turbines are changed in the user's own table, and the saved study reads back as the draft did."""

import csv

import numpy as np
import openpyxl
import pytest
import shapely

import standoff
from input_files import EAST, LAT, LON, NORTH, write_map
from scenes import GEOD, write_study
from standoff.formats.editing.saving import save
from standoff.formats.editing.study_files import StudyFiles
from standoff.formats.editing.turbine_changes import TurbineChange, next_id, with_turbine_changes

NEW_PLACE = (LAT + 0.01, LON + 0.01)
SWISS = {"crs": "EPSG:2056"}


def saved(folder, table, *changes, **farm):
    """The turbines that the saved study gives, which must be those of the draft."""
    files = StudyFiles(write_study(folder, table or "", farm=farm, radar=None))
    reading = files.read(files.saved_draft())
    for change in changes:
        reading = with_turbine_changes(files, reading, [change])
    save(files, reading.draft)
    turbines = standoff.load_study(files.path).turbines
    np.testing.assert_equal(vars(turbines), vars(reading.study.turbines))
    return turbines


def off_m(turbines, name, place=NEW_PLACE):
    i = turbines.id.tolist().index(name)
    return GEOD.inv(turbines.lon[i], turbines.lat[i], place[1], place[0])[2]


def rows_of(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8-sig", "utf-16"])
def test_only_the_changed_row_is_written_again(tmp_path, encoding):
    lines = [
        "Windpark Höhe, Stand März",
        "# nicht ändern",
        "WEA;Rechtswert;Hochwert;Nabenhöhe (ft);Rotordurchmesser;Eigentümer",
        f'A; {EAST};{NORTH};328,1;90,5;"Müller; Söhne"',
        f'B;{EAST + 900};{NORTH};328,1;90,5;"zwei\r\nZeilen"',
        "",
        f"C;{EAST + 1800};{NORTH};328,1;90,5;=1+1",
        "Summe;;;;;",
    ]
    table = "\r\n".join(lines).encode(encoding)
    turbines = saved(tmp_path, table, TurbineChange("C", NEW_PLACE, hub_m=120), **SWISS)
    after = (tmp_path / "turbines.csv").read_bytes().decode(encoding)
    head, changed, foot = after.rsplit("\r\n", 2)
    assert (head, foot) == ("\r\n".join(lines[:-2]), lines[-1])
    assert changed.endswith(";393,70;90,5;=1+1")
    assert off_m(turbines, "C") < 0.02
    assert turbines.hub_height_agl_m[2] == pytest.approx(120, abs=0.01)


TABLES = {
    "degrees": (f"id,lat,lon,hub,rotor\nA,{LAT},{LON},100,90\nB,{LAT},{LON + 0.02},100,90", {}),
    "sexagesimal": (
        "id\tlat\tlon\ttip\trotor radius\nA\t47°22'36\"N\t8°32'30\"E\t150\t45\nB\t47°22'36\"N\t8°34'30\"E\t150\t45\n",
        {},
    ),
    "zones": (
        "id,UTM zone,easting,northing,hub,rotor\nA,32T,465400,5247100,100,90\nB,32T,466400,5247100,100,90\n",
        {},
    ),
    "altitudes": (f"id,lat,lon,hub (m AMSL),rotor\nA,{LAT},{LON},100,90\nB,{LAT},{LON + 0.02},100,90\n", {}),
    "defaults": (
        f"id,lat,lon\nA,{LAT},{LON}\nB,{LAT},{LON + 0.02}\n",
        {"hub_height": "100 m", "rotor_diameter": "90 m"},
    ),
    "units row": (
        f"id,lat,lon,hub,rotor\n,deg,deg,m,m\nA,{LAT},{LON},100,90\nB,{LAT},{LON + 0.02},100,90\n",
        {},
    ),
    "spaces": (f"id lat lon hub rotor\nA {LAT} {LON} 100 90\nB {LAT} {LON + 0.02} 100 90\n", {}),
    "no header": (
        f"A,{LAT},{LON},100\nB,{LAT},{LON + 0.02},100\n",
        {"columns": {"id": 1, "lat": 2, "lon": 3, "hub_height": 4}, "rotor_diameter": "90 m"},
    ),
    "joined": (
        "id,a,b,c,d,e,f,hub,rotor\nA,47,22,36,8,32,30,100,90\nB,47,22,36,8,34,30,100,90\n",
        {"columns": {"lat": [2, 3, 4], "lon": [5, 6, 7]}},
    ),
}


@pytest.mark.parametrize("name", TABLES)
def test_every_kind_of_change_in_every_spelling(tmp_path, name):
    table, farm = TABLES[name]
    added = (LAT - 0.01, LON)
    turbines = saved(
        tmp_path,
        table,
        TurbineChange("B", NEW_PLACE),
        TurbineChange("B", rotor_m=110),
        TurbineChange("N", added, 130, 140, farm="F"),
        TurbineChange("A", is_removed=True),
        **farm,
    )
    assert turbines.id.tolist() == ["B", "N"]
    assert max(off_m(turbines, "B"), off_m(turbines, "N", added)) < 0.02
    hub_m = 105 if name == "sexagesimal" else 100
    assert turbines.hub_height_agl_m.tolist() == [hub_m, 130]
    assert turbines.tip_height_agl_m.tolist() == [hub_m + 55, 200]


def test_a_workbook_is_left_alone_and_its_columns_go_into_a_csv_file(tmp_path):
    book = openpyxl.Workbook()
    for row in (
        ["Title"],
        ["id", "x", "y", "hub", "rotor", "Note"],
        *([name, EAST + east, NORTH, 100, 90, "@home"] for name, east in (("A", 0), ("B", 900))),
    ):
        book.active.append(row)
    book.save(path := tmp_path / "farm.xlsx")
    content = path.read_bytes()
    turbines = saved(
        tmp_path, None, TurbineChange("A", NEW_PLACE), turbines="farm.xlsx", layer="Sheet", **SWISS
    )
    assert path.read_bytes() == content
    assert off_m(turbines, "A") < 0.02
    expected = {
        "id": "B",
        "x": str(EAST + 900),
        "y": str(NORTH),
        "hub": "100",
        "rotor": "90",
        "Note": "'@home",
    }
    assert rows_of(tmp_path / "farm.csv")[1] == expected


@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".geojson", ".kml"])
def test_a_map_layer_keeps_its_attributes(tmp_path, suffix):
    columns = {"name": ["A", "B"], "hub": [100, 100], "rotor": [90, 90], "owner": ["P", "Q"]}
    write_map(
        tmp_path / f"farm{suffix}", [shapely.Point(LON + east, LAT) for east in (0, 0.02)], columns=columns
    )
    turbines = saved(tmp_path, None, TurbineChange("B", NEW_PLACE), turbines=f"farm{suffix}")
    assert max(off_m(turbines, "B"), off_m(turbines, "A", (LAT, LON))) < 0.02
    assert [row["owner"] for row in rows_of(tmp_path / "farm.csv")] == ["P", "Q"]


def test_a_register_is_left_alone_and_a_turbine_may_leave_its_circle(tmp_path):
    table = f"id,lat,lon,hub,rotor,farm\nA,{LAT},{LON},100,90,Ours\nB,{LAT},{LON + 0.001},100,90,Theirs\n"
    cut = {"where": {"farm": "Ours"}, "within": {"lat": LAT, "lon": LON, "radius": "500 m"}}
    assert off_m(saved(tmp_path, table, TurbineChange("A", NEW_PLACE), **cut), "A") < 0.02
    assert (tmp_path / "turbines.csv").read_text() == table


def test_a_place_that_the_grid_cannot_spell_is_written_in_degrees(tmp_path):
    table = "id,NGR,hub,rotor,owner\nA,NT 25000 73000,100,90,P\nB,NT 26000 73000,100,90,Q\n"
    turbines = saved(tmp_path, table, TurbineChange("A", (55.9, 9.0)))
    assert off_m(turbines, "A", (55.9, 9.0)) < 0.02
    assert [row["owner"] for row in rows_of(tmp_path / "turbines-2.csv")] == ["P", "Q"]


def test_turbines_that_are_known_by_their_rows_keep_their_names(tmp_path):
    table = "lat,lon,hub,rotor\n" + "".join(f"{LAT},{LON + i / 50},100,90\n" for i in range(3))
    turbines = saved(tmp_path, table, TurbineChange("row 2", is_removed=True), lowered_to={"row 4": "80 m"})
    assert dict(zip(turbines.id, turbines.hub_height_agl_m, strict=True)) == {"row 3": 100, "row 4": 80}


def test_a_change_outranks_the_keys_of_a_cure(tmp_path):
    start, end = ({"lat": LAT + north, "lon": LON} for north in (0, 0.001))
    keys = {"moved": {"A": {"from": start, "to": end}}, "lowered_to": {"A": "70 m"}}
    keys["stopped"] = [{"turbines": ["B"], "from": "0 deg", "to": "90 deg"}]
    changes = TurbineChange("A", NEW_PLACE, hub_m=110), TurbineChange("B", is_removed=True)
    assert saved(tmp_path, TABLES["degrees"][0], *changes, **keys).hub_height_agl_m.tolist() == [110]
    assert standoff.load_study(tmp_path / "study.toml").warnings == ()


def test_a_rotor_in_the_ground_is_refused(tmp_path):
    with pytest.raises(standoff.InputError, match="would reach the ground"):
        saved(tmp_path, TABLES["degrees"][0], TurbineChange("A", hub_m=40))


@pytest.mark.parametrize(("ids", "expected"), [("WTG-08 WTG-09", "WTG-10"), ("3037943 3037944", "New 1")])
def test_a_new_turbine_carries_on_the_numbering(tmp_path, ids, expected):
    table = "id,lat,lon\n" + "".join(f"{name},{LAT},{LON + i / 50}\n" for i, name in enumerate(ids.split()))
    assert next_id(saved(tmp_path, table), "F") == expected
