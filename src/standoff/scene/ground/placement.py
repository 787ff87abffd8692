"""Puts antennas and turbines on the ground, and notices positions that cannot be meant."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from standoff.errors import InputError
from standoff.model.link import Link
from standoff.model.quantities.fields import Antenna
from standoff.model.radars.radar import Radar
from standoff.model.study import Study, ships_waypoints
from standoff.model.turbines import Texts
from standoff.model.words import counted, listed
from standoff.physics.arrays import Bools, Floats, Ints
from standoff.scene.memory import Memory, row_names
from standoff.terrain.files.void_codes import DEEPEST_LAND_M
from standoff.terrain.geodesy import earth_centred_m, place_name, range_and_bearing, tile_name
from standoff.terrain.mosaic import Ground, Terrain

_NEAR_M, _FAR_M = 300_000.0, 1_000_000.0
DEEPEST_POLDER_M = -7.0
SEABED_ADVICE = 'If that is the seabed, set terrain.sea_level = "0 m": heights are measured from the ground.'
# Heights are stored in single precision.
_GROUND_TOLERANCE_M = 0.01


@dataclass(frozen=True)
class Site:
    """An antenna in place. The ground is NaN on a void."""

    lat: float
    lon: float
    amsl_m: float
    ground_amsl_m: float


@dataclass(frozen=True, eq=False)
class TurbineGround:
    """The ground under turbines."""

    amsl_m: Floats
    # Why no check may clear a turbine, as a sentence; empty for most.
    doubt: Texts
    is_misplaced: Bools
    warnings: tuple[str, ...] = ()

    def take(self, chosen: Ints) -> "TurbineGround":
        return TurbineGround(self.amsl_m[chosen], self.doubt[chosen], self.is_misplaced[chosen])


def antennas_of(victims: Iterable[Radar | Link]) -> dict[str, Antenna]:
    """Fixed radars and the ends of links, by the labels that messages give them."""
    antennas: dict[str, Antenna] = {}
    for one in victims:
        if isinstance(one, Radar):
            antennas |= {} if one.route else {f'radar "{one.name}"': one}
        else:
            antennas |= {f'the tx of link "{one.name}"': one.tx, f'the rx of link "{one.name}"': one.rx}
    return antennas


def slips(lat: Floats, lon: Floats) -> list[tuple[str, Floats, Floats]]:
    """What positions would be without each usual slip of the hand."""
    return [
        (
            "latitude and longitude are swapped",
            np.where(np.abs(lon) <= 90, lon, lat),
            np.where(np.abs(lon) <= 90, lat, lon),
        ),
        ("the longitude has the wrong sign (west is minus)", lat, -lon),
        ("the latitude has the wrong sign (south is minus)", -lat, lon),
        ("both coordinates have the wrong sign", -lat, -lon),
    ]


def place_antenna(terrain: Terrain, antenna: Antenna, label: str, takes_altitude: bool = True) -> Site:
    """An antenna's altitude. One outside the terrain, or under it, is refused."""
    lat, lon = np.array([antenna.lat]), np.array([antenna.lon])
    where = f"{label} at {place_name(antenna.lat, antenna.lon)}"
    if terrain.rasters and not terrain.covers(lat, lon)[0]:
        slip = next((slip for slip in slips(lat, lon) if terrain.covers(*slip[1:])[0]), None)
        far_slip = slip is not None and range_and_bearing(lat, lon, *slip[1:])[0][0] > _FAR_M
        if far_slip or not terrain.outside_is_sea:
            fix = f"Add the tile {tile_name(antenna.lat, antenna.lon)} to terrain.files, or correct the position."
            raise InputError(
                f"{where} is outside the terrain, which spans {terrain.describe_bounds()}. "
                + (f"It seems that {slip[0]}." if slip else fix)
            )
    ground_m = float(terrain.ground(lat, lon).amsl_m[0])
    if antenna.altitude_amsl_m is not None:
        if antenna.altitude_amsl_m < ground_m - _GROUND_TOLERANCE_M:
            raise InputError(
                f"{where} is underground: its altitude is {antenna.altitude_amsl_m:g} m and the ground is at "
                f'{ground_m:.1f} m. "altitude" is above sea level; use "height" for above ground.'
            )
        return Site(
            antenna.lat,
            antenna.lon,
            max(antenna.altitude_amsl_m, np.nan_to_num(ground_m, nan=-np.inf)),
            ground_m,
        )
    if _is_under_all_land(terrain, lat, lon, np.array([ground_m]))[0]:
        raise InputError(
            f"{where} stands on ground that is lower than any land: a seabed, or a code for a void. "
            f"{SEABED_ADVICE} If not, list a file with true ground first in terrain.files."
        )
    if np.isnan(ground_m):
        fixes = ["Add a file with ground there to terrain.files"]
        if np.isfinite(terrain.ground_if(lat, lon, fills_voids=True).amsl_m[0]):
            fixes.append('set terrain.voids = "fill"')
        if takes_altitude:
            fixes.append('give its "altitude" in place of its "height", and paths from it will be unknown')
        raise InputError(f"{where} stands on a void in the terrain. {', or '.join(fixes)}.")
    return Site(antenna.lat, antenna.lon, ground_m + (antenna.height_agl_m or 0.0), ground_m)


def _is_under_all_land(terrain: Terrain, lat: Floats, lon: Floats, ground_m: Floats) -> Bools:
    """Also where such ground was taken for a void, but would be sea with a `sea_level`."""
    is_deep, unknown = ground_m < DEEPEST_LAND_M, np.flatnonzero(np.isnan(ground_m))
    if terrain.sea_level_m is None and len(unknown):
        is_deep[unknown] = terrain.ground_if(lat[unknown], lon[unknown], has_sea=True).is_sea
    return is_deep


def _ground_under(terrain: Terrain, lat: Floats, lon: Floats, memory: Memory) -> Ground:
    def look_up(new: Ints) -> Floats:
        ground = terrain.ground(lat[new], lon[new])
        return np.column_stack([ground.amsl_m, ground.surface])

    amsl_m, surface = memory.rows(Ground, row_names(lat, lon), look_up).T.copy()
    return Ground(amsl_m, surface.astype(np.int8))


def place_turbines(terrain: Terrain, study: Study, memory: Memory | None = None) -> TurbineGround:
    turbines = study.turbines
    ground = _ground_under(terrain, turbines.lat, turbines.lon, memory or Memory())
    doubt, warnings = np.full(len(turbines), "", object), []
    doubt[np.isnan(turbines.rotor_diameter_m)] = "No rotor_diameter is given for it."
    doubt[np.isnan(turbines.hub_height_agl_m)] = "No hub_height is given for it."
    doubt[np.isnan(ground.amsl_m)] = "It stands on a void in the terrain."
    is_deep = _is_under_all_land(terrain, turbines.lat, turbines.lon, ground.amsl_m)
    doubt[is_deep] = "Its ground is lower than any land: a seabed, or a code for a void."
    outside = np.flatnonzero(ground.is_uncovered)
    tiles = [
        tile_name(lat, lon) for lat, lon in zip(turbines.lat[outside], turbines.lon[outside], strict=True)
    ]
    doubt[outside] = [f"It stands outside the terrain, in tile {tile}." for tile in tiles]
    if tiles:
        warnings.append(
            f"{counted(len(tiles), 'turbine')} outside the terrain cannot be cleared. "
            f"Add {listed(sorted(set(tiles)))} to terrain.files."
        )
    misplaced = np.zeros(len(turbines), bool)
    for slip, chosen in _misplaced(terrain, study):
        doubt[chosen] = f"Its position is in doubt: it seems that {slip}."
        misplaced |= chosen
        warnings.append(
            f"For {listed(turbines.id[chosen].tolist())} it seems that {slip}. Check the positions."
        )
    if study.terrain.sea_level_m is None and (sunk := is_deep | (ground.amsl_m < DEEPEST_POLDER_M)).any():
        lowest_m = ground.amsl_m[sunk].min()
        depth = "lower than any land" if np.isnan(lowest_m) else f"as low as {lowest_m:.0f} m"
        warnings.append(f"The ground under {listed(turbines.id[sunk].tolist())} is {depth}. {SEABED_ADVICE}")
    return TurbineGround(ground.amsl_m, doubt, misplaced, tuple(warnings))


def _misplaced(terrain: Terrain, study: Study) -> list[tuple[str, Bools]]:
    """Turbines that stand nowhere near the study, but would without one slip."""
    turbines = study.turbines
    sites = [
        *study.radars,
        *ships_waypoints(study.ship_radars, study.routes),
        *(link.rx for link in study.links),
    ]
    uncovered = np.flatnonzero(~terrain.covers(turbines.lat, turbines.lon))
    if not len(uncovered) or not sites:
        return []

    def to_nearest_site_m(lat: Floats, lon: Floats) -> Floats:
        from scipy.spatial import KDTree

        tree = KDTree(
            earth_centred_m(np.array([site.lat for site in sites]), np.array([site.lon for site in sites]))
        )
        return np.asarray(tree.query(earth_centred_m(lat, lon))[0])

    lat, lon = turbines.lat[uncovered], turbines.lon[uncovered]
    far = to_nearest_site_m(lat, lon) > _FAR_M
    asked = far | (not terrain.outside_is_sea)
    uncovered, lat, lon, far = uncovered[asked], lat[asked], lon[asked], far[asked]
    if not len(uncovered):
        return []
    open_question, found = np.ones(len(uncovered), bool), []
    for slip, mended_lat, mended_lon in slips(lat, lon):
        fits = terrain.covers(mended_lat, mended_lon) | (
            far & (to_nearest_site_m(mended_lat, mended_lon) < _NEAR_M)
        )
        if (fits := fits & open_question).any():
            found.append((slip, np.isin(np.arange(len(turbines)), uncovered[fits])))
            open_question &= ~fits
    return found
