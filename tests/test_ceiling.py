import json

import numpy as np
import pytest
import rasterio
import shapely

import standoff
from scenes import (
    EFFECTIVE_RADIUS_M,
    RIDGE_HIDDEN_M,
    assessed,
    away,
    from_origin_m,
    layout,
    place,
    radar,
    ridge,
    values,
    verdicts,
    write_grid,
    write_round_origin,
    write_study,
)
from standoff.terrain.horizons import trace_horizons
from standoff.terrain.mosaic import Terrain, read_rasters

HIDDEN, ZONE, LINK, GOVERNING, LIMIT = range(5)
LAND = {"files": ["land.tif"]}


def written(folder, terrain=LAND, options=None, **tables):
    study = standoff.load_study(write_study(folder, None, terrain, **tables))
    standoff.write_results(standoff.map_ceiling(study, **options or {}), folder / "out")
    return rasterio.open(folder / "out" / "ceiling.tif")


def bands_at(raster, lat, lon):
    (x,), (y,) = rasterio.warp.transform("EPSG:4326", raster.crs, [lon], [lat])
    return next(raster.sample([(x, y)]))


def some_centres(raster, count, seed=1):
    random = np.random.default_rng(seed)
    row, column = random.integers(raster.height, size=count), random.integers(raster.width, size=count)
    lon, lat = rasterio.warp.transform(raster.crs, "EPSG:4326", *raster.xy(row, column))
    return np.array(lat), np.array(lon), raster.read()[:, row, column]


def table_of(lat, lon, tip_m, rotor_m=20):
    rows = zip(lat, lon, np.broadcast_to(tip_m, len(lat)), strict=True)
    return "lat,lon,hub_m,rotor_m\n" + "".join(
        f"{a},{b},{tip - rotor_m / 2},{rotor_m}\n" for a, b, tip in rows
    )


def test_over_sea_the_ceiling_is_the_drop_beyond_the_horizon(tmp_path):
    with written(tmp_path, {"outside": "sea"}, {"resolution": "500 m"}) as raster:
        lat, lon, bands = some_centres(raster, 500)
    beyond_m = np.maximum(from_origin_m(lat, lon) - np.sqrt(2 * EFFECTIVE_RADIUS_M * 30), 0)
    assert bands[HIDDEN] == pytest.approx(beyond_m**2 / (2 * EFFECTIVE_RADIUS_M), abs=0.3)


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:25832"])
def test_behind_a_ridge_on_the_terrains_own_grid(tmp_path, crs):
    write_round_origin(tmp_path / "land.tif", ridge, crs)
    with written(tmp_path) as raster, rasterio.open(tmp_path / "land.tif") as land:
        assert (raster.shape, raster.crs) == (land.shape, land.crs)
        assert raster.transform.almost_equals(land.transform)
        assert bands_at(raster, *away(45, 20_000))[HIDDEN] == pytest.approx(RIDGE_HIDDEN_M, abs=2)
        assert bands_at(raster, *away(45, 5_000))[HIDDEN] == 0


def test_a_void_is_nodata_and_so_is_what_it_might_hide(tmp_path):
    def holed(lat, lon):
        return np.where(from_origin_m(lat, lon, away(45, 6_000)) < 800, -9999, ridge(lat, lon))

    write_round_origin(tmp_path / "land.tif", holed, nodata=-9999)
    with written(tmp_path) as raster:
        assert np.isnan(bands_at(raster, *away(45, 6_000))).all()
        assert np.isnan(bands_at(raster, *away(45, 20_000))[HIDDEN])
        assert np.isfinite(bands_at(raster, *away(10, 20_000))[HIDDEN])


def test_the_lowest_radar_governs_and_one_out_of_range_does_not(tmp_path):
    write_round_origin(tmp_path / "land.tif", ridge)
    near = radar(name="Near", kind="marine", max_range="3 km", **place(45, 20_000))
    with written(tmp_path, radar=[radar(), near]) as raster:
        close, far = bands_at(raster, *away(45, 21_000)), bands_at(raster, *away(10, 20_000))
        assert (close[HIDDEN], raster.tags()[f"governing_{close[GOVERNING]:.0f}"]) == (0, "Near")
        assert far[HIDDEN] == pytest.approx(RIDGE_HIDDEN_M, abs=2)
        assert bands_at(raster, *away(10, 500))[GOVERNING] == 1


@pytest.mark.parametrize(
    ("name", "tile"), [("neuhaus", "N50E011.hgt.zip"), ("white-mountains", "N44W072.hgt")]
)
def test_on_real_tiles_it_agrees_with_each_cells_own_profile(tmp_path, shared, name, tile):
    site = standoff.load_study(shared / "cases" / name / "study.toml").radars[0]
    terrain, radars = (
        {"files": [str(shared / "data" / "terrain" / tile)]},
        [radar(lat=site.lat, lon=site.lon)],
    )
    ceiling = standoff.map_ceiling(standoff.load_study(write_study(tmp_path, None, terrain, radar=radars)))
    row, column = np.random.default_rng(2).integers(5, ceiling.sheet.rows - 5, size=(2, 2_000))
    table = table_of(*ceiling.sheet.position(row * 1.0, column * 1.0), 200)
    own_m = values(
        assessed(tmp_path, table, terrain, radar=radars, scope={"checks": ["line_of_sight"]}),
        "hidden_height_agl_m",
    )
    error_m = np.abs(ceiling.bands[HIDDEN, row, column] - np.array(own_m, float))
    assert np.mean(error_m <= 3) >= 0.99


@pytest.mark.parametrize("kind", ["primary", "weather"])
def test_a_tip_under_the_zones_limit_is_clear_and_one_over_it_is_not(tmp_path, kind):
    write_round_origin(tmp_path / "land.tif", lambda lat, lon: ridge(lat, lon, 50))
    radars = [radar(kind=kind, frequency="5.6 GHz")]
    with written(tmp_path, radar=radars) as raster:
        lat, lon, bands = some_centres(raster, 1_500)
    tall = (bands[ZONE] > 40) & (bands[ZONE] < 500)
    assert tall.sum() > 20
    for change_m, is_clear in ((-4, True), (4, False)):
        found = assessed(
            tmp_path,
            table_of(lat[tall], lon[tall], bands[ZONE, tall] + change_m),
            LAND,
            radar=radars,
            scope={"checks": ["zone"]},
        )
        assert np.mean([(verdict == "clear") == is_clear for verdict in verdicts(found, "zone")]) > 0.97


def test_a_tip_under_the_links_limit_is_clear(tmp_path):
    write_round_origin(tmp_path / "land.tif", lambda lat, lon: 0 * lat)
    end = {"height": "300 m", "gain": "40 dBi"}
    link = {
        "name": "L",
        "kind": "microwave",
        "frequency": "7 GHz",
        "tx": place(0, 5_000, **end),
        "rx": place(60, 18_000, **end),
    }
    with written(tmp_path, options={"rotor_diameter": "100 m"}, radar=None, link=[link]) as raster:
        lat, lon, bands = some_centres(raster, 20_000)
    under, free = np.isfinite(bands[LINK]) & (bands[LINK] > 150), np.isinf(bands[LINK])
    assert under.sum() > 20

    def judged(chosen, tip_m):
        found = assessed(
            tmp_path,
            table_of(lat[chosen], lon[chosen], tip_m, 100),
            LAND,
            radar=None,
            link=[link],
            scope={"checks": ["link_clearance"]},
        )
        return set(verdicts(found, "link_clearance"))

    assert judged(under, bands[LINK, under] - 1) == judged(free, 340) == {"clear"}
    # Beside the ray the limit is on the safe side; right under it, it is tight but for the terrain's 10 m accuracy.
    assert "conflict" in judged(under, bands[LINK, under] + 12)


def test_the_command_writes_the_buildable_area_and_a_page_with_a_slider(tmp_path, command, visit):
    write_round_origin(tmp_path / "land.tif", ridge)
    code, _, _ = command(
        "ceiling", write_study(tmp_path, None, LAND), "--out", tmp_path / "out", "--tip-height", "175m"
    )
    area = shapely.from_geojson((tmp_path / "out" / "buildable.geojson").read_text())
    assert code == 0
    assert [
        area.intersects(shapely.Point(away(45, range_m)[::-1])) for range_m in (5_000, 19_000, 20_000)
    ] == [False, False, True]
    assert json.loads((tmp_path / "out" / "ceiling.json").read_text())["governing"] == ["R"]
    page = visit(tmp_path / "out" / "ceiling.html")
    before = page.locator(".leaflet-container").screenshot()
    page.locator("input[type=range]").fill("100")
    assert page.locator(".leaflet-container").screenshot() != before


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"bounds": "11,50,10,51"}, "west must be less"),
        ({"bounds": "0,0,0.1,0.1"}, "outside the terrain"),
        ({"resolution": "1 m"}, "the limit is"),
        ({"bounds": "here"}, "give west"),
    ],
)
def test_bad_extents_are_refused(tmp_path, options, message):
    write_round_origin(tmp_path / "land.tif", ridge)
    with pytest.raises(standoff.InputError, match=message):
        standoff.map_ceiling(standoff.load_study(write_study(tmp_path, layout((0, 900)), LAND)), **options)


def test_a_ceiling_is_never_read_as_terrain(tmp_path):
    written(tmp_path, {"outside": "sea"}, {"resolution": "5 km"}).close()
    with pytest.raises(standoff.InputError, match="a result of Standoff"):
        assessed(tmp_path, layout((0, 900)), {"files": ["out/*.tif"]})


@pytest.mark.parametrize(("lat", "lon", "seed"), [(60.0, 10.0, 1), (-16.8, 179.97, 2)])
def test_rays_that_skip_low_ground_find_the_horizon_of_plain_profiles(tmp_path, lat, lon, seed):
    """Spikes and voids on two abutting rasters over a coarser one, in a cache of a few blocks."""
    random, cell_deg, paths = np.random.default_rng(seed), 0.0003, []
    for name, west, cells, scale in (
        ("west", -0.15, 600, 1),
        ("east", 0.03, 600, 1),
        ("under", -0.3, 300, 7),
    ):
        heights_m = np.where(random.random((cells, cells)) < 0.002, random.uniform(0, 90, (cells, cells)), 0)
        heights_m[random.random((cells, cells)) < 0.0002] = np.nan
        west_deg, north_deg = (lon + west + 180) % 360 - 180, lat + cells * scale * cell_deg / 2
        grid = rasterio.Affine(scale * cell_deg, 0, west_deg, 0, -scale * cell_deg, north_deg)
        paths.append(write_grid(tmp_path / f"{name}.tif", heights_m.astype("float32"), grid))
    terrain, bearing_deg = Terrain(read_rasters(paths), cache_bytes=3_000_000), np.linspace(-30, 330, 301)
    traced = trace_horizons(terrain, lat, lon, 40.0, 4 / 3, bearing_deg, np.full(301, 16_000.0), 0.0, 100.0)
    steps = traced.rises.shape[1]
    for leg, step in ((1, 0), (3, steps // 2), (7, steps - 1)):
        range_m = (leg + step / steps) * traced.leg_m
        profiles = terrain.profiles(lat, lon, bearing_deg, range_m)
        slope = np.maximum(traced.slope[leg], traced.rises[traced.rise[leg], step])
        # A profile that ends on a slope has a little more of it than the ray has before that step.
        plain = profiles.horizon(40.0, 4 / 3)
        assert (slope <= plain.slope + 3e-4).all()
        assert slope[plain.range_m < range_m - 60] == pytest.approx(
            plain.slope[plain.range_m < range_m - 60], abs=3e-4
        )
        assert np.mean((traced.gap_m < range_m) == np.isfinite(profiles.gaps().start_m)) > 0.99
