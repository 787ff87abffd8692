"""`standoff terrain`, against a loopback server laid out as the publisher's buckets are."""

import pytest
import rasterio

import standoff
from scenes import assessed, layout, place, radar, values, verdicts, write_study
from standoff.terrain.fetching.copernicus import GLO_30, GLO_90
from standoff.terrain.fetching.tiles import Tile, tiles_along
from tile_buckets import path_of

# The radar is in N60E010, and the turbine 60 km east of it in N60E011.
SITE = (60.5, 10.5)
TURBINE = layout((90, 60_000, 40, 60), origin=SITE)
RADARS = [radar(lat=SITE[0], lon=SITE[1])]
TERRAIN = {"files": ["copernicus/glo30/*.tif"]}
WEST, EAST = "N60_00_E010_00", "N60_00_E011_00"


@pytest.fixture
def fetch(command, buckets, tmp_path):
    def run(*flags, terrain=TERRAIN):
        study = write_study(tmp_path, TURBINE, terrain, radar=RADARS)
        return command("terrain", study, "--download", "--base-url", buckets.url, *flags)

    return run


def sight(folder, terrain=TERRAIN):
    return assessed(folder, TURBINE, terrain, radar=RADARS, scope={"checks": ["line_of_sight"]})


def test_listing_needs_no_terrain_and_touches_neither_network_nor_disk(command, buckets, tmp_path):
    study = write_study(tmp_path, TURBINE, TERRAIN, radar=RADARS)
    code, out, _ = command("terrain", study, "--base-url", buckets.url)
    assert (code, buckets.asked) == (0, [])
    assert f"Copernicus_DSM_COG_10_{EAST}_DEM" in out
    assert "2 Copernicus GLO-30 tiles: 2 needed" in out
    assert not (tmp_path / "copernicus").exists()


def test_links_routes_and_a_radius_add_their_tiles(command, tmp_path):
    ends = {"tx": place(0, 0, (-16.5, 179.5), height="9 m"), "rx": place(0, 0, (-16.5, -179.5), height="9 m")}
    link = {"name": "L", "kind": "vhf", "frequency": "160 MHz"} | ends
    route = {"name": "S", "kind": "shipping", "points": [{"lat": 0.5, "lon": lon} for lon in (-1.5, 0.5)]}
    study = write_study(tmp_path, None, {}, radar=RADARS, link=[link], route=[route])
    out = command("terrain", study, "--dataset", "glo-90", "--radius", "40km")[1]
    names = {line.split()[0] for line in out.splitlines() if "COG_30" in line}
    assert names == {"S17E179", "S17W180", "N00W002", "N00W001", "N00E000", "N60E009", "N60E010", "N60E011"}


def test_a_path_that_cuts_a_corner_needs_that_tile():
    assert Tile(1, 0) in tiles_along(0.9001, 0.9, 45.19, 30_000.0, 0.0)


def test_ocean_is_sea_in_the_downloaded_folder(fetch, buckets, tmp_path):
    buckets.publish(30, WEST)
    buckets.publish(90, WEST)
    code, out, _ = fetch()
    assert code == 0
    assert "1 in the cache, 1 open ocean" in out
    assessment = sight(tmp_path)
    assert verdicts(assessment) == ["clear"]
    assert values(assessment, "hidden_height_agl_m") == [pytest.approx(82.44, abs=0.05)]
    buckets.asked.clear()
    assert (fetch()[0], buckets.asked) == (0, [])


def test_land_that_glo_30_leaves_out_is_not_ocean(fetch, buckets):
    buckets.publish(30, WEST)
    buckets.publish(90, WEST, EAST)
    assert "1 in the cache as GLO-90" in fetch()[1]
    assert path_of(90, EAST) in buckets.asked


@pytest.mark.parametrize("outside", ["unknown", "sea"])
def test_a_failed_tile_is_unknown_until_it_comes(fetch, buckets, tmp_path, outside):
    terrain = TERRAIN | {"outside": outside}
    buckets.publish(30, WEST, EAST)
    buckets.faults[path_of(30, EAST)] = [404]
    code, out, _ = fetch(terrain=terrain)
    assert code == 1
    assert "failed: the server answered 404" in out
    assert verdicts(sight(tmp_path, terrain)) == ["unknown"]
    assert fetch(terrain=terrain)[0] == 0
    assert len(list(tmp_path.glob("copernicus/glo30/*.tif"))) == 2
    assert verdicts(sight(tmp_path, terrain)) == ["clear"]


@pytest.mark.parametrize("fault", [503, "cut", "half", "page"])
def test_a_fault_is_retried_and_leaves_no_file(fetch, buckets, tmp_path, fault):
    buckets.publish(90, WEST, EAST)
    buckets.faults = {path_of(90, WEST): [fault] * 2, path_of(90, EAST): [fault] * 3}
    assert fetch("--dataset", "glo-90")[0] == 1
    kept = {file.name for file in (tmp_path / "copernicus/glo90").iterdir()}
    assert kept == {f"Copernicus_DSM_COG_30_{WEST}_DEM.tif", "tileList-90.txt"}


@pytest.mark.parametrize("fault", [500, "cut", "half", "page"])
def test_nothing_is_ocean_without_the_whole_list(fetch, buckets, tmp_path, fault):
    buckets.publish(30, WEST)
    buckets.publish(90, WEST, EAST)
    buckets.faults["/90/tileList.txt"] = [fault] * 3
    code, out, _ = fetch()
    assert code == 1
    assert "no list of GLO-90 tiles" in out
    assert not list(tmp_path.rglob("*_sea.tif"))


def test_another_tiles_file_is_refused(fetch, buckets):
    buckets.publish(30, WEST, EAST)
    buckets.files[path_of(30, EAST)] = buckets.files[path_of(30, WEST)]
    assert "covers another place" in fetch()[1]


def test_the_printed_setting_loads_the_cache(fetch, buckets, tmp_path):
    buckets.publish(30, WEST, EAST)
    out = fetch("--cache", tmp_path / "tiles [2]", terrain={"files": ["dem/*"]})[1]
    study = write_study(tmp_path, TURBINE, None, radar=RADARS)
    study.write_text(study.read_text() + out[out.index("[terrain]") :])
    assert len(standoff.load_study(study).terrain_paths) == 2


@pytest.mark.parametrize(
    ("edition", "south", "shape"),
    [(GLO_30, -50, (3600, 3600)), (GLO_30, 50, (3600, 2400)), (GLO_90, -86, (1200, 120))],
)
def test_a_sea_tile_has_the_published_grid(tmp_path, edition, south, shape):
    edition.write_level_tile(tmp_path / "sea.tif", Tile(south, -172), is_void=False)
    with rasterio.open(tmp_path / "sea.tif") as file:
        assert file.shape == shape
        assert file.xy(0, 0) == pytest.approx((-172, south + 1), abs=1e-9)


def test_bad_flags_are_named(fetch, tmp_path):
    (tmp_path / "file").touch()
    for flag, value in [("--margin", "5"), ("--cache", tmp_path / "file"), ("--base-url", "mirror")]:
        code, _, errors = fetch(flag, value)
        assert code == 2
        assert errors.startswith(f"Error: {flag}:")
