"""Path loss over terrain after ITU-R P.452-18."""

import os
from pathlib import Path
from typing import Annotated, Any

import numpy as np

from standoff.calc._calculation import Calculation
from standoff.errors import ArgumentError, InputError
from standoff.formats.study.profile_file import read_profile
from standoff.model.link import Polarisation
from standoff.model.quantities import fields, units
from standoff.model.quantities.arguments import Arguments
from standoff.model.study import DELTA_N, N0
from standoff.model.words import aligned, distance, height
from standoff.physics.arrays import Real
from standoff.physics.constants import LIGHT_SPEED_M_S
from standoff.physics.propagation import p452
from standoff.physics.propagation.path_analysis import SEA, Paths
from standoff.report.calculations.path import path_figure

_ToCoast = Annotated[float, fields.quantity(units.LENGTH_M, "0 m", "10000 km")]
_Pressure = Annotated[float, fields.quantity(units.PRESSURE_HPA, "300 hPa", "1100 hPa")]
_Temperature = Annotated[float, fields.quantity(units.TEMPERATURE_K, "-70 C", "60 C")]
_COASTAL_DUCTS_M = 5_000.0
# A wall is steep and near, or a first step that is far higher than the second.
_WALL_REACH_M, _WALL_SLOPE = 2_000.0, np.tan(np.radians(10))
_LEAST_STEP_M, _OVER_NEXT_STEP = 30.0, 10.0


def path(
    *,
    frequency: str,
    time: str,
    tx_height: str,
    rx_height: str,
    profile: str | os.PathLike[str] | None = None,
    study: str | os.PathLike[str] | None = None,
    tx: str | None = None,
    rx: str | None = None,
    latitude: float | None = None,
    delta_n: float | None = None,
    n0: float | None = None,
    polarisation: str | None = None,
    tx_gain: str | None = None,
    rx_gain: str | None = None,
    tx_to_coast: str | None = None,
    rx_to_coast: str | None = None,
    pressure: str | None = None,
    temperature: str | None = None,
) -> Calculation:
    """The basic loss that is not exceeded for `time` of the year, and each mechanism's part.

    The ground is a `profile` file, or a `study`'s terrain between `tx` and `rx`, each "lat,lon".
    """
    arguments = Arguments()
    read = arguments.read
    frequency_hz, percent = (
        read("frequency", frequency, fields.Frequency),
        read("time", time, fields.TimeShare),
    )
    heights_m = (
        read("tx_height", tx_height, fields.AntennaHeight),
        read("rx_height", rx_height, fields.AntennaHeight),
    )
    if profile is not None and study is None and tx is None and rx is None:
        paths, assumed = read_profile(Path(profile))
        arguments.assumed |= assumed
        defaults: dict[str, Any] = {"tx_to_coast": "500 km", "rx_to_coast": "500 km"}
    elif study is not None and profile is None:
        paths, defaults = _terrain_profile(study, tx, rx, heights_m, arguments)
    else:
        raise ArgumentError("profile", "give either a profile file, or a study with the positions tx and rx.")
    ends_amsl_m = paths.ground_amsl_m[0] + heights_m[0], paths.ground_amsl_m[-1] + heights_m[1]
    terminals = [
        p452.Terminal(
            amsl_m,
            read(f"{end}_gain", gain, fields.Gain, "0 dBi"),
            read(f"{end}_to_coast", to_coast, _ToCoast, defaults[f"{end}_to_coast"]),
            defaults.get(f"{end}_water_amsl_m", 0.0),
        )
        for end, amsl_m, gain, to_coast in zip(
            ("tx", "rx"), ends_amsl_m, (tx_gain, rx_gain), (tx_to_coast, rx_to_coast), strict=True
        )
    ]
    climate = p452.Climate(
        read("latitude", latitude, fields.Latitude, defaults.get("latitude")),
        read("delta_n", delta_n, fields.DeltaN, defaults.get("delta_n", DELTA_N)),
        read("n0", n0, fields.N0, defaults.get("n0", N0)),
        read("pressure", pressure, _Pressure, "1013 hPa"),
        read("temperature", temperature, _Temperature, "15 C"),
    )
    vertical = read("polarisation", polarisation, Polarisation, "vertical") == "vertical"
    if not p452.FREQUENCY_RANGE_HZ[0] <= frequency_hz <= p452.FREQUENCY_RANGE_HZ[1]:
        arguments.warnings.append("P.452 holds from 100 MHz to 50 GHz; this result is outside its validity.")
    arguments.warnings += _pit_warnings(paths, ends_amsl_m)
    if profile is not None:
        arguments.warnings += _coast_warnings(paths, tx_to_coast, rx_to_coast)

    def loss_for(percents: Real) -> p452.PathLoss:
        repeated = paths._replace(
            first=paths.first.repeat(np.size(percents)), stop=paths.stop.repeat(np.size(percents))
        )
        return p452.path_loss(repeated, terminals[0], terminals[1], climate, frequency_hz, percents, vertical)

    def draw() -> Any:
        percents = np.geomspace(0.001, 50, 120)
        wavelength_m = LIGHT_SPEED_M_S / frequency_hz
        return path_figure(
            paths, ends_amsl_m, float(climate.radius_m), wavelength_m, percents, loss_for(percents)
        )

    values = _values(loss_for(percent), paths, climate)
    return Calculation(values, arguments, _text(values, percent), draw)


def _terrain_profile(
    study_path: str | os.PathLike[str],
    tx: str | None,
    rx: str | None,
    heights_m: tuple[float, float],
    arguments: Arguments,
) -> tuple[Paths, dict[str, Any]]:
    """The profile between two points of a study's terrain, and the defaults that follow from it."""
    from standoff.formats.study.study_file import load_study
    from standoff.scene.ground.ground_warnings import antenna_warnings, overlap_warnings
    from standoff.scene.ground.placement import place_antenna
    from standoff.scene.ground.radio_paths import cut_path, to_coast_m, water_amsl_m
    from standoff.scene.scene import open_terrain
    from standoff.terrain.geodesy import destination, range_and_bearing

    study, ends = load_study(study_path), []
    with open_terrain(study) as terrain:
        for name, position, height_m in zip(("tx", "rx"), (tx, rx), heights_m, strict=True):
            try:
                lat, lon = map(float, str(position).split(","))
            except ValueError as error:
                raise ArgumentError(name, 'give a position in degrees, as "44.27,-71.30".') from error
            antenna = arguments.read(
                name, {"lat": lat, "lon": lon, "height": f"{height_m} m"}, fields.Antenna
            )
            ends.append(place_antenna(terrain, antenna, name, takes_altitude=False))
            arguments.warnings += antenna_warnings(terrain, {name: antenna})
        arguments.warnings += overlap_warnings(terrain, study)
        length_m, bearing_deg = range_and_bearing(ends[0].lat, ends[0].lon, ends[1].lat, ends[1].lon)
        if not 1 <= length_m <= 10e6:
            raise ArgumentError("rx", "it must be from 1 m to 10,000 km from tx.")
        paths, gap = cut_path(terrain, *ends)
    if gap:
        raise InputError(f"{study_path}: {gap} Add terrain there.")
    arguments.assumed["zones"] = "sea where the terrain is level with it or is a large lake; no ground cover"
    defaults = {
        f"{end}_to_coast": f"{metres:.0f} m"
        for end, metres in zip(("tx", "rx"), to_coast_m(paths), strict=True)
    }
    climate = study.atmosphere.model_dump(include={"delta_n", "n0"}, exclude_none=True)
    water = dict(zip(("tx_water_amsl_m", "rx_water_amsl_m"), water_amsl_m(paths), strict=True))
    return paths, defaults | water | climate | {
        "latitude": float(destination(ends[0].lat, ends[0].lon, bearing_deg, length_m / 2)[0])
    }


def _values(loss: p452.PathLoss, paths: Paths, climate: p452.Climate) -> dict[str, Any]:
    view, median = loss.horizons, loss.median_diffraction
    return {
        "basic_loss_db": loss.basic_db,
        "one_way_loss_db": loss.one_way_db,
        "free_space_loss_db": loss.free_space_db,
        "line_of_sight_loss_db": loss.line_of_sight_db,
        "diffraction_loss_db": loss.diffraction_db,
        "troposcatter_loss_db": loss.troposcatter_db,
        "ducting_loss_db": loss.ducting_db,
        "line_of_sight_beta0_loss_db": loss.line_of_sight_beta_db,
        "median_diffraction_loss_db": median.loss_db,
        "smooth_earth_loss_db": median.smooth_earth_db,
        "length_m": paths.length_m,
        "line_of_sight": view.tx_excess_slope <= 0,
        "earth_radius_m": climate.radius_m,
        "beta0_percent": loss.beta0_percent,
        "sea_fraction": median.geometry.sea_share,
        "angular_distance_mrad": 1e3 * loss.angular_distance_rad,
        "roughness_m": view.roughness_m,
        "longest_land_m": view.longest_land_m,
        "longest_inland_m": view.longest_inland_m,
        "tx_horizon_m": view.tx_range_m,
        "rx_horizon_m": view.rx_range_m,
        "tx_horizon_mrad": 1e3 * view.tx_angle_rad,
        "rx_horizon_mrad": 1e3 * view.rx_angle_rad,
        "tx_effective_height_m": view.tx_effective_height_m,
        "rx_effective_height_m": view.rx_effective_height_m,
        "tx_smooth_ground_amsl_m": median.geometry.tx_base_amsl_m,
        "rx_smooth_ground_amsl_m": median.geometry.rx_base_amsl_m,
    }


def _coast_warnings(paths: Paths, tx_to_coast: str | None, rx_to_coast: str | None) -> list[str]:
    """For each end of a profile file that is near the sea, and has no distance to the coast."""
    warnings = []
    sea_m = paths.distance_m[paths.zone == SEA]
    for end, given, to_sea_m in ("tx", tx_to_coast, sea_m), ("rx", rx_to_coast, paths.length_m[0] - sea_m):
        if given is None and (to_sea_m <= _COASTAL_DUCTS_M).any():
            warnings.append(
                f"The profile has sea {distance(to_sea_m.min())} from {end}, which is taken to be far from any "
                f"coast. Give {end}_to_coast: on a path mostly over sea it lowers the ducting loss by up to 6 dB."
            )
    return warnings


def _pit_warnings(paths: Paths, ends_amsl_m: tuple[float, float]) -> list[str]:
    """For each end that faces a wall of ground, as where a void was written as 0."""
    warnings = []
    for end, amsl_m, order in zip(("tx", "rx"), ends_amsl_m, (1, -1), strict=True):
        along_m, ground_m = paths.distance_m[::order], paths.ground_amsl_m[::order]
        range_m, over_m = np.abs(along_m - along_m[0]), ground_m - amsl_m
        is_wall = (range_m <= _WALL_REACH_M) & (over_m > _WALL_SLOPE * range_m)
        is_wall[1] |= over_m[1] > _LEAST_STEP_M + _OVER_NEXT_STEP * abs(ground_m[2] - ground_m[1])
        if is_wall.any():
            top = np.argmax(np.where(is_wall, over_m / np.maximum(range_m, 1), 0))
            warnings.append(
                f"The {end} antenna is in a pit or under a steep slope: its ground is at {height(ground_m[0])}, and "
                f"{distance(range_m[top])} away the ground tops the antenna by {height(over_m[top])}. The loss rests "
                "on that: check its position, its height and the ground there."
            )
    return warnings


def _text(values: dict[str, Any], percent: float) -> str:
    rows = [
        [label, f"{values[key].item():.2f}"]
        for label, key in (
            ("Free space, with gases", "free_space_loss_db"),
            ("Line of sight, with focusing", "line_of_sight_loss_db"),
            ("Diffraction, on top of that", "diffraction_loss_db"),
            ("Troposcatter", "troposcatter_loss_db"),
            ("Ducting", "ducting_loss_db"),
            ("Basic loss, all blended", "basic_loss_db"),
        )
    ]
    sight = "in line of sight" if values["line_of_sight"] else "beyond the horizon"
    head = f"{distance(values['length_m'][0])}, {sight}; the loss not exceeded for {percent:g} % of the year:"
    return f"{head}\n\n{aligned(['Mechanism', 'Loss (dB)'], rows)}"
