"""One layout, written by other libraries in every format, must read the same."""

import json
import re
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pyogrio.raw
import pytest
import shapely

from scenes import layout, toml, write_study
from standoff import InputError, load_study
from standoff.checks.scene import open_scene
from standoff.formats import archive, sheet
from standoff.formats.geometry_file import read_boundary
from standoff.formats.layout_file import rewritten_layout
from standoff.formats.results import write_rows
from standoff.formats.site_tables import read_places
from standoff.formats.turbine_table import read_farm_table
from standoff.model.turbines import Farm, Turbines

# Zurich's main station, on the Swiss grid and in degrees.
EAST, NORTH, LAT, LON = 2683304, 1247926, 47.3769, 8.5417
ROWS = [["id", "lat", "lon", "hub", "rotor"], ["Süd 1", LAT, LON, 100.5, 90], ["=1+1", 47.4, 8.6, 120, 110]]
CSV = "".join(",".join(map(str, row)) + "\n" for row in ROWS)
DRIVERS = {".gpkg": "GPKG", ".shp": "ESRI Shapefile", ".geojson": "GeoJSON", ".gpx": "GPX"}


def loaded(path, **keys):
    farms = [{"name": "F", "turbines": path.name} | keys]
    study = write_study(path.parent, radar=None)
    study.write_text(f"{study.read_text('utf-8')}farm = {toml(farms)}\n", "utf-8")
    return load_study(study)


def notes(study):
    return {note.key: note.value for note in study.assumptions}


def write_map(path, shapes, crs="EPSG:4326", columns=None, **options):
    columns = columns or {}
    pyogrio.raw.write(
        path,
        shapely.to_wkb(np.array(shapes, object)),
        [np.array(cells, object if isinstance(cells[0], str) else float) for cells in columns.values()],
        list(columns),
        driver=DRIVERS.get(path.suffix, "LIBKML"),
        geometry_type=shapes[0].geom_type + " Z" * shapes[0].has_z,
        crs=crs,
        **options,
    )
    return path


def write_workbook(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        page = book.create_sheet(name)
        for row in rows:
            page.append(row)
        for cell in page["A"]:
            cell.data_type = "s" if isinstance(cell.value, str) else cell.data_type
    book.save(path)
    return path


def write_text(path, text, encoding="utf-8"):
    path.write_bytes(text.encode(encoding))
    return path


def zipped(path, *files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as file:
        for one in files:
            file.write(one, f"data/{one.name}")
            file.writestr(f"__MACOSX/data/._{one.name}", b"\0\5")
        file.writestr("README.txt", "lat, lon and more")
    return path


def write_layout(path):
    columns = {name: cells for name, *cells in zip(*ROWS, strict=True)}
    if path.suffix == ".csv":
        return write_text(path, CSV)
    if path.suffix == ".xlsx":
        return write_workbook(path, Notes=[["Read me"]], Layout=[["Layout B"], [], *ROWS])
    points = shapely.points(columns["lon"], columns["lat"])
    if path.suffix == ".ods":
        fields = [np.array(one, object if name == "id" else float) for name, one in columns.items()]
        pyogrio.raw.write(path, None, fields, list(columns), driver="ODS")
        return path
    columns["name"] = columns.pop("id")
    # The shapes count, and not attributes that were left behind when they moved.
    columns |= {"lat": [1, 2], "lon": [3, 4]}
    return write_map(path, points, columns=columns)


@pytest.mark.parametrize("is_zipped", [False, True])
@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".ods", ".geojson", ".gpkg", ".shp", ".kml", ".kmz"])
def test_every_format_gives_the_same_turbines_and_a_moved_layout_loads_again(tmp_path, suffix, is_zipped):
    path = write_layout(tmp_path / f"farm{suffix}")
    study = loaded(zipped(tmp_path / "all.zip", *tmp_path.glob("farm.*")) if is_zipped else path)
    turbines = study.turbines
    assert turbines.id.tolist() == ["Süd 1", "=1+1"]
    assert (turbines.lat.tolist(), turbines.lon.tolist()) == ([LAT, 47.4], [LON, 8.6])
    assert (turbines.hub_height_agl_m.tolist(), turbines.rotor_diameter_m.tolist()) == (
        [100.5, 120],
        [90, 110],
    )
    assert study.warnings == ()

    moved = Turbines(
        **vars(turbines) | {"lat": np.array([LAT, 47.5]), "hub_height_agl_m": np.array([80.0, 120])}
    )
    write_rows(tmp_path / "layout.csv", *rewritten_layout(study, study.farms[0], moved))
    again = loaded(tmp_path / "layout.csv").turbines
    assert again.id.tolist() == ["Süd 1", "=1+1"]
    assert (again.lat.tolist(), again.hub_height_agl_m.tolist()) == ([LAT, 47.5], [80, 120])


@pytest.mark.parametrize("crs", [None, "EPSG:2056"])
@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".geojson"])
def test_a_layer_on_a_grid_is_placed_by_its_own_crs(tmp_path, suffix, crs):
    path = write_map(tmp_path / f"farm{suffix}", [shapely.Point(EAST, NORTH)], "EPSG:2056")
    turbines = loaded(path, crs=crs).turbines
    assert (turbines.lat[0], turbines.lon[0]) == pytest.approx((LAT, LON), abs=5e-5)
    with pytest.raises(InputError, match=r"declares the CRS.*but the study says"):
        loaded(path, crs="EPSG:25832")


def test_a_shapefile_is_hashed_in_all_parts_and_without_its_prj_needs_a_crs(tmp_path):
    path = write_map(tmp_path / "farm.shp", [shapely.Point(EAST, NORTH)], "EPSG:2056", {"hub": [100]})
    assert {"farm.dbf", "farm.prj"} <= {file.name for file in loaded(path).inputs}
    path.with_suffix(".prj").unlink()
    with pytest.raises(InputError, match="declares no CRS"):
        loaded(path)
    assert loaded(path, crs="EPSG:2056").turbines.lat[0] == pytest.approx(LAT, abs=5e-5)


def test_a_shapefile_with_an_empty_dbf_is_refused(tmp_path):
    path = write_layout(tmp_path / "farm.shp")
    path.with_suffix(".dbf").write_bytes(b"")
    with pytest.raises(InputError, match="missing or empty"):
        loaded(path)


def test_a_korean_shapefile_that_declares_no_encoding(tmp_path):
    columns = {"호기": ["행원 1호기"], "허브높이": [80]}
    path = write_map(tmp_path / "farm.shp", [shapely.Point(126.8, 33.5)], columns=columns, encoding="CP949")
    path.with_suffix(".cpg").unlink()
    study = loaded(path)
    assert (study.turbines.id[0], study.turbines.hub_height_agl_m[0]) == ("행원 1호기", 80)


def test_of_several_sheets_with_positions_one_must_be_named(tmp_path):
    path = write_workbook(tmp_path / "farm.xlsx", A=ROWS, B=ROWS[:2])
    with pytest.raises(InputError, match=r'"A" and "B" each hold positions.*layer = "A"'):
        loaded(path)
    with pytest.raises(InputError, match='no sheet, layer or file "C"'):
        loaded(path, layer="C")
    assert len(loaded(path, layer="b").turbines) == 1


def test_an_error_in_a_sheet_names_the_row_that_the_spreadsheet_shows(tmp_path):
    path = write_workbook(tmp_path / "farm.xlsx", A=[[], [], ROWS[0], ["T", 50, 10, "tall", 90]])
    with pytest.raises(InputError, match=r'row 4: "tall"'):
        loaded(path)


def test_shapes_that_are_not_points_are_not_dropped_in_silence(tmp_path):
    def collection(*shapes):
        features = [{"type": "Feature", "geometry": one and one.__geo_interface__} for one in shapes]
        return write_text(
            tmp_path / "f.json", json.dumps({"type": "FeatureCollection", "features": features})
        )

    study = loaded(collection(shapely.MultiPoint([(8, 47), (9, 47)]), shapely.box(8, 47, 9, 48)))
    assert study.turbines.lon.tolist() == [8, 9]
    assert "not 1 other shape" in study.warnings[0]
    with pytest.raises(InputError, match="row 2: the position is missing"):
        loaded(collection(shapely.Point(8, 47), None))


@pytest.mark.parametrize(
    ("encoding", "header", "name"),
    [
        ("cp1252", "WEA-Nr.;Breitengrad;Längengrad;Nabenhöhe [m];Rotordurchmesser in m", "Größe Süd"),
        ("cp1252", "Møllenummer (GSRN);Breddegrad;Længdegrad;Navhøjde (m);Rotor-diameter (m)", "Århus"),
        ("cp1252", "Éolienne;Latitude;Longitude;Hauteur du moyeu (m);Diamètre du rotor (m)", "Été"),
        ("cp1252", "Aerogenerador;Latitud;Longitud;Altura de buje (m);Diámetro del rotor (m)", "Peña"),
        ("cp949", "호기;위도;경도;허브 높이(m);로터 직경(m)", "행원1"),
        ("gbk", "风机编号;纬度;经度;轮毂高度（米）;叶轮直径（米）", "东山1"),
        *[("cp1252", "id;lat;lon;hub;rotor", name) for name in ("Größe", "Mühle", "Île d’Yeu")],
        ("cp949", "id;lat;lon;hub;rotor", "제주 행원 1호기"),
        ("cp1251", "id;lat;lon;hub;rotor", "Кочубеевская ветроэлектростанция"),
        ("cp932", "id;lat;lon;hub;rotor", "表ウインド"),
        ("gbk", "id;lat;lon;hub;rotor", "张北风电场1号"),
    ],
)
def test_languages_and_their_code_pages(tmp_path, encoding, header, name):
    study = loaded(write_text(tmp_path / "t.csv", f"{header}\r\n{name};47,5;8,25;100,5;90\r\n", encoding))
    turbines = study.turbines
    assert (turbines.id[0], turbines.lat[0], turbines.lon[0]) == (name, 47.5, 8.25)
    assert (turbines.hub_height_agl_m[0], turbines.rotor_diameter_m[0]) == (100.5, 90)
    assert notes(study)["encoding"] == encoding.replace("gbk", "gb18030")


def test_a_guess_shows_a_name_to_judge_it_by_and_the_study_overrules_it(tmp_path):
    path = write_text(tmp_path / "t.csv", "id,lat,lon\nŁęg 1,52,19\n", "cp1250")
    guessed = loaded(path)
    assert any(f'"{guessed.turbines.id[0]}" looks wrong' in note.why for note in guessed.assumptions)
    assert loaded(path, encoding="cp1250").turbines.id[0] == "Łęg 1"


def test_merged_cells_count_for_every_row_and_blank_ones_are_named(tmp_path):
    book = openpyxl.Workbook()
    for row in [["farm", "lat", "lon"], ["A", 50, 10], [None, 50, 11], ["B", 50, 12], [None, 50, 13]]:
        book.active.append(row)
    book.active.merge_cells("A2:A3")
    book.active.row_dimensions[3].hidden = True
    book.save(tmp_path / "t.xlsx")
    study = loaded(tmp_path / "t.xlsx", where={"farm": "A"})
    assert study.turbines.lon.tolist() == [10, 11]
    assert "row 5: a column that where names is empty" in study.warnings[0]


def test_a_row_of_units_serves_a_mapped_column_and_survives_a_repair(tmp_path):
    keys = {"columns": {"hub_height": "H1"}}
    study = loaded(write_text(tmp_path / "t.csv", "lat,lon,H1\n,,ft\n50,10,300\n"), **keys)
    write_rows(tmp_path / "layout.csv", *rewritten_layout(study, study.farms[0], study.turbines))
    assert loaded(tmp_path / "layout.csv", **keys).turbines.hub_height_agl_m[0] == pytest.approx(91.44)


def test_gpx_waypoints_with_extensions(tmp_path):
    point = "<name>T</name><ele>700</ele><extensions><o:hub>120</o:hub></extensions>"
    path = write_text(tmp_path / "t.gpx", f'<gpx xmlns:o="o"><wpt lat="50" lon="11">{point}</wpt></gpx>')
    turbines = loaded(path).turbines
    assert (turbines.id[0], turbines.lat[0], turbines.hub_height_agl_m[0]) == ("T", 50, 120)


def site_table(folder, text, key="radar", **keys):
    write_text(folder / "sites.csv", text)
    return load_study(write_study(folder, **{key: [{"table": "sites.csv"} | keys]}))


@pytest.mark.parametrize(
    ("headings", "cells", "columns", "expected"),
    [
        ("Altitude (m),Mast height (m)", "500,30", {}, {"height_agl_m": 30, "altitude_amsl_m": None}),
        (
            "Alt (m AMSL),height",
            "530,30",
            {"altitude": "Alt"},
            {"height_agl_m": None, "altitude_amsl_m": 530},
        ),
        ("Ground (m),Antenna height (m)", "35,40", {}, {"height_agl_m": 40}),
        ("height,altitude (ft AMSL)", "0,1000", {}, {"altitude_amsl_m": 304.8}),
        (
            "agl,freq (MHz),power (kW)",
            '9,"5,625","1,000"',
            {},
            {"frequency_hz": 5.625e9, "peak_power_dbm": 90},
        ),
        (
            "agl,frequency,sensitivity (dBm)",
            "9,3 GHz,-113",
            {},
            {"frequency_hz": 3e9, "sensitivity_dbm": -113},
        ),
    ],
)
def test_the_figures_of_a_radar_table(tmp_path, headings, cells, columns, expected):
    text = f"name,lat,lon,{headings}\nA,50.1,10.1,{cells}\n"
    (found,) = site_table(tmp_path, text, preset="c-band-weather", columns=columns).radars
    assert {key: getattr(found, key) for key in expected} == expected


def test_a_height_that_may_be_an_altitude_is_questioned_and_the_reverse_refused(tmp_path):
    study = site_table(tmp_path, "lat,lon,Antenna height\n50,10,850\n", kind="primary")
    assert "columns.altitude" in study.warnings[0]
    with pytest.raises(InputError, match="unit of column"):
        site_table(tmp_path, "lat,lon,Altitude (m AGL)\n50,10,25\n", kind="primary")


def test_a_link_table_gives_the_kind_or_it_is_listed_as_assumed(tmp_path):
    ends = "50,10,20,50.2,10,20"
    text = f"kind,freq_mhz,tx_lat,tx_lon,tx_agl,rx_lat,rx_lon,rx_agl\nVHF,156.8,{ends}\n,6175,{ends}\n"
    study = site_table(tmp_path, text, "link")
    assert [link.kind for link in study.links] == ["vhf", "microwave"]
    assert notes(study)["kind"] == "microwave"


def test_every_column_name_in_the_manual_is_known(tmp_path):
    page = (Path(__file__).parents[1] / "docs/input-files.md").read_text("utf-8")
    rows = re.findall(r"^\| `(\w+)` \|(.*)\|$", page, re.M)
    assert len(rows) == 13
    for key, names in rows:
        for name in filter(str.strip, re.split("[|,]", names)):
            table = read_farm_table(
                write_text(tmp_path / "t.csv", f"{name}\n1\n"), Farm(name="F", turbines="")
            )
            assert list(table.columns) == [key], name


def test_the_study_maps_columns_and_gives_their_units(tmp_path):
    path = write_text(tmp_path / "t.csv", f"K,lat,lon,R,H,hub,A,D_ft\nT,1,2,{EAST},{NORTH},5,300,200\n")
    columns = {"id": "k", "x": "R", "y": "H", "hub_height": "A (ft)", "rotor_diameter": "D_ft"}
    turbines = loaded(path, crs="EPSG:2056", columns=columns).turbines
    assert (turbines.id[0], turbines.lat[0]) == ("T", pytest.approx(LAT, abs=5e-5))
    assert (turbines.hub_height_agl_m[0], turbines.rotor_diameter_m[0]) == pytest.approx((91.44, 60.96))


REGISTER = "id,state,year,lat,lon\nA,NH,2015.0,0,10\nB,nh,2016,0,10.1\nC,VT,2015,0,10.2\nD,ME,2015,,\n"


@pytest.mark.parametrize(
    ("keys", "ids"),
    [
        ({"where": {"State": "NH"}}, "AB"),
        ({"where": {"state": ["NH", "VT"], "year": 2015}}, "AC"),
        # A tenth of a degree on the equator is 11.132 km.
        ({"within": {"lat": 0, "lon": 10, "radius": "11.14 km"}}, "AB"),
        ({"within": {"lat": 0, "lon": 10, "radius": "11.12 km"}}, "A"),
    ],
)
def test_a_farm_is_cut_from_a_register(tmp_path, keys, ids):
    study = loaded(write_text(tmp_path / "t.csv", REGISTER), **keys)
    assert "".join(study.turbines.id) == ids
    assert notes(study)["rows"] == f"{len(ids)} of 4"
    assert any("row 5: the turbine has no position" in one for one in study.warnings) == ("within" in keys)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"where": {"state": ["NH", "VTT"]}}, 'no row has "VTT".*Did you mean "VT"'),
        ({"where": {"stat": "NH"}}, 'Did you mean "state"'),
        ({"where": {"state": "VT", "year": 2016}}, "no row meets all"),
        ({"within": {"lat": 0, "lon": 9, "radius": "5 km"}}, r"nearest is 111\.3 km away"),
        ({"columns": {"hub_heigt": "year"}}, 'Did you mean "hub_height"'),
        ({"columns": {"hub_height": "yeer"}}, 'not in its header. Did you mean "year"'),
    ],
)
def test_a_cut_or_mapping_that_misses_is_refused(tmp_path, keys, message):
    with pytest.raises(InputError, match=message):
        loaded(write_text(tmp_path / "t.csv", REGISTER), **keys)


def test_a_default_that_would_ground_a_rotor_leaves_the_size_unknown(tmp_path):
    study = loaded(
        write_text(tmp_path / "t.csv", "lat,lon,hub,rotor\n0,1,30,\n0,2,90,\n"), rotor_diameter="100 m"
    )
    np.testing.assert_array_equal(study.turbines.rotor_diameter_m, [np.nan, 100])
    assert "row 2: with the farm's rotor_diameter" in study.warnings[0]


def test_windio_with_alternative_layouts_and_an_include(tmp_path):
    write_text(tmp_path / "type.yaml", "hub_height: 110.0\nrotor_diameter: 130.0\n")
    layouts = "[{coordinates: {x: [0], y: [0]}}, {coordinates: {x: [0, 11131.949], y: [0, 0]}}]"
    path = write_text(
        tmp_path / "plant.yaml", f"wind_farm:\n  layouts: {layouts}\n  turbines: !include type.yaml"
    )
    keys = {"layer": "layout 2", "crs": "+proj=aeqd +lat_0=0 +lon_0=10 +datum=WGS84"}
    with pytest.raises(InputError, match="each hold positions"):
        loaded(path)
    study = loaded(path, **keys)
    assert study.turbines.lon.tolist() == pytest.approx([10, 10.1])
    assert study.turbines.tip_height_agl_m.tolist() == [175, 175]
    assert "type.yaml" in [file.name for file in study.inputs]
    assert len(loaded(zipped(tmp_path / "plant.zip", path, tmp_path / "type.yaml"), **keys).turbines) == 2
    write_rows(tmp_path / "layout.csv", *rewritten_layout(study, study.farms[0], study.turbines))
    assert loaded(tmp_path / "layout.csv", **keys).turbines.lon.tolist() == pytest.approx([10, 10.1])


def test_radars_links_and_places_come_from_map_files_too(tmp_path):
    write_map(tmp_path / "radars.gpkg", [shapely.Point(8, 47)], columns={"name": ["A"], "height": [25]})
    figures = {"name": ["L"], "frequency (GHz)": [6], "tx_height": [40], "rx_height": [30]}
    write_map(tmp_path / "links.geojson", [shapely.LineString([(8, 47), (8.2, 47.1)])], columns=figures)
    tables = {"radar": [{"table": "radars.gpkg", "kind": "primary"}], "link": [{"table": "links.geojson"}]}
    study = load_study(write_study(tmp_path, **tables))
    assert (study.radars[0].name, study.radars[0].lat, study.radars[0].height_agl_m) == ("A", 47, 25)
    assert (study.links[0].tx.lon, study.links[0].rx.lat, study.links[0].rx.height_agl_m) == (8, 47.1, 30)
    assert read_places(tmp_path / "radars.gpkg") == [("A", 47, 8, 25)]


def route(path, **keys):
    routes = [{"name": "A", "kind": "flight", "file": path.name} | keys]
    return load_study(write_study(path.parent, route=routes)).routes[0]


@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".geojson", ".kml", ".kmz", ".gpx"])
def test_routes_and_boundaries_from_every_map_format(tmp_path, suffix):
    line = shapely.LineString([(EAST, NORTH), (EAST + 1000, NORTH)])
    crs = "EPSG:2056"
    if suffix in (".kml", ".kmz", ".gpx"):
        line, crs = shapely.LineString([(LON, LAT), (9, 47)]), "EPSG:4326"
    first, _ = route(write_map(tmp_path / f"r{suffix}", [line], crs), altitude="900 m").points
    assert (first.lat, first.lon) == pytest.approx((LAT, LON), abs=5e-5)
    area = shapely.box(8, 47, 9, 48)
    outline = (
        shapely.LineString(area.exterior) if suffix == ".gpx" else area - shapely.box(8.2, 47.2, 8.7, 47.7)
    )
    boundary = read_boundary(write_map(tmp_path / f"b{suffix}", [outline]))
    assert (boundary.bounds, boundary.area) == (
        (8, 47, 9, 48),
        pytest.approx(1 if suffix == ".gpx" else 0.75),
    )


def test_only_absolute_kml_heights_are_altitudes(tmp_path):
    line = "<altitudeMode>{}</altitudeMode><coordinates>8,47,900 9,47,800</coordinates>"
    kml = f"<kml><Placemark><LineString>{line}</LineString></Placemark></kml>"
    points = route(write_text(tmp_path / "r.kml", kml.format("absolute"))).points
    assert [point.altitude_amsl_m for point in points] == [900, 800]
    with pytest.raises(InputError, match="altitude"):
        route(write_text(tmp_path / "r.kml", kml.format("relativeToGround")))


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("f.zip", "PK\3\4 cut short", "cannot be unpacked"),
        ("f.xlsx", CSV, r"not that of a \.xlsx"),
        ("f.gpkg", "SQLite format 3\0 cut short", "cannot be read"),
        ("f.gpkg", "<OGRVRTDataSource/>", r"not that of a \.gpkg"),
        ("f.xls", "<html><table>", "web page"),
        ("f.dbf", "x", r'Name "f\.shp"'),
        ("f.json", "[" * 100_000, "not valid GeoJSON"),
        ("f.json", '{"type": "Point", "coordinates": [37, 127]}', "swapped"),
        ("f.json", '{"type": "Point", "coordinates": [450000, 5600000]}', "Give its CRS"),
        ("f.kml", "<kml><Placemark>", "not valid KML"),
        ("f.kml", "<kml><NetworkLink/></kml>", "does not follow"),
        ("f.kml", '<!DOCTYPE k [<!ENTITY a "b">]><kml/>', "entities"),
        ("f.kml", "<kml>" + "<Folder>" * 99 + "</Folder>" * 99 + "</kml>", "limit of 64"),
        ("f.yaml", "layouts: [{coordinates: {x: [1, 2], y: [1]}}]", "differ in length"),
        ("f.yaml", "hub_height: 100", "no table, map layer or windIO layout"),
    ],
    ids=lambda value: value[:12],
)
def test_a_bad_file_is_refused_with_its_cause(tmp_path, name, content, message):
    with pytest.raises(InputError, match=rf"{name}.*{message}"):
        loaded(write_text(tmp_path / name, content))


def test_limits_on_archives_rows_and_cells(tmp_path, monkeypatch):
    inner = zipped(tmp_path / "inner.zip", write_layout(tmp_path / "farm.csv"))
    with zipfile.ZipFile(tmp_path / "outer.zip", "w") as file:
        file.write(inner, inner.name)
    with pytest.raises(InputError, match="only one level"):
        loaded(tmp_path / "outer.zip")
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1000000"] = "stray"
    book.save(tmp_path / "wide.xlsx")
    with pytest.raises(InputError, match="limit of 100,000,000 cells"):
        loaded(tmp_path / "wide.xlsx")
    monkeypatch.setattr(sheet, "MAX_ROWS", 1)
    with pytest.raises(InputError, match=r"inner\.zip.data.farm\.csv: .*limit of 1 rows"):
        loaded(inner)
    monkeypatch.setattr(archive, "MAX_EXPANDED_BYTES", 50)
    with pytest.raises(InputError, match="expands beyond the limit"):
        loaded(inner)


def published(tmp_path, path, **keys):
    return loaded(tmp_path / "unused", turbines=str(path), **keys)


def test_the_us_register_loads_whole_as_csv_and_cut_as_a_shapefile(tmp_path, shared):
    whole = published(tmp_path, shared / "data/turbines/uswtdbCSV.zip").turbines
    assert len(whole) == 75_727
    assert (whole.id[0], whole.lat[0], whole.hub_height_agl_m[0]) == ("3123484", 36.440704, 105)
    part = published(tmp_path, shared / "data/turbines/uswtdbSHP.zip", where={"p_name": "251 Wind"}).turbines
    assert (part.id[0], part.lon[0]) == ("3073326", pytest.approx(-118.358871, abs=5e-5))
    assert np.isnan(part.hub_height_agl_m[0])


@pytest.mark.parametrize("crs", [None, "EPSG:5186"])
def test_the_korean_register_gives_one_place_by_degrees_and_by_grid(tmp_path, shared, crs):
    study = published(tmp_path, shared / "data/turbines/kr_kea_turbines_20221231.csv", crs=crs)
    assert (len(study.turbines), notes(study)["encoding"]) == (780, "cp949")
    assert (study.turbines.lat[0], study.turbines.lon[0]) == pytest.approx((33.55517, 126.81941), abs=2e-5)


def test_the_windio_examples(tmp_path, shared):
    folder = shared / "data/turbines/windio/plant_wind_farm"
    turbines = published(tmp_path, folder / "multiple_types.yaml").turbines
    assert (len(turbines), turbines.id[14]) == (25, "WT15")
    assert turbines.rotor_diameter_m[:2].tolist() == [240, 198]
    local = folder / "IEA37_case_study_1_2_wind_farm.yaml"
    with pytest.raises(InputError, match=r"declares no CRS.*\+proj=aeqd"):
        published(tmp_path, local)
    turbines = published(tmp_path, local, crs="+proj=aeqd +lat_0=55.5 +lon_0=7.8 +datum=WGS84").turbines
    assert (len(turbines), turbines.lat[0]) == (16, pytest.approx(55.5))


@pytest.mark.parametrize(
    ("name", "site", "lat"),
    [("nexrad-stations.txt", "KTLX", 35.33), ("OPERA_RADARS_DB_2024_02.csv", "Neuhaus", 50.5)],
)
def test_the_radar_registers(tmp_path, shared, name, site, lat):
    table = {"table": str(shared / "data/radars" / name), "kind": "weather"}
    assert load_study(write_study(tmp_path, radar=[table])).radar_named(site).lat == pytest.approx(
        lat, abs=0.01
    )


@pytest.mark.parametrize(
    ("name", "origin", "least_m", "most_m"),
    [
        # Summits as maps give them, less what a coarse grid rounds off; and three towns.
        ("big_butte_small.tif", (43.397, -113.025), 2100, 2310),
        ("N19W156.hgt", (19.82, -155.47), 4100, 4210),
        ("N44W072.hgt", (44.2706, -71.3033), 1800, 1920),
        ("N50E011.hgt.zip", (50.5, 11.135), 780, 870),
        ("N38W028.SRTMGL3.hgt.zip", (38.73, -27.32), 750, 1030),
        ("SRTMGL3_boulder.asc", (40.15, -105.45), 2300, 3000),
        ("N49E011.hgt.zip", (49.45, 11.08), 280, 340),
        ("bonn_gtopo.tif", (50.73, 7.07), 40, 100),
        ("n43.dt0", (43.7, -79.6), 130, 190),
    ],
)
def test_the_terrain_files(tmp_path, shared, name, origin, least_m, most_m):
    terrain = {"files": [str(shared / "data/terrain" / name)], "crs": "EPSG:4326"}
    with open_scene(load_study(write_study(tmp_path, layout((0, 300), origin=origin), terrain))) as scene:
        assert least_m < scene.ground_amsl_m[0] < most_m
