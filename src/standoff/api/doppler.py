"""Simulates what a radar receives from turbines behind terrain."""

import math
import os
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
import pyproj
from pydantic import Field

from standoff.checks.doppler_run import Doppler, Recording, Simulator
from standoff.checks.doppler_scene import Model
from standoff.checks.run import Progress
from standoff.checks.scene import Scene, open_scene
from standoff.errors import ArgumentError, did_you_mean
from standoff.formats.crs import parse_crs
from standoff.formats.mesh_file import read_mesh
from standoff.formats.turbine_shape import read_turbine_shape
from standoff.model import fields, units
from standoff.model.arguments import Arguments
from standoff.model.radar import Radar
from standoff.model.study import Study
from standoff.physics.arrays import Floats
from standoff.physics.blades import TurbineShape, parametric_blade
from standoff.physics.earth import earth_drop_m
from standoff.physics.optics import derived_strengths_dbsm
from standoff.terrain import occlusion
from standoff.terrain.geodesy import reproject

_Duration = Annotated[float, fields.quantity(units.DURATION_S, "1 ms", "1e9 s")]
_Lean = Annotated[float, fields.quantity(units.ANGLE_DEG, "-20 deg", "20 deg")]
_Rate = Annotated[float, fields.quantity(units.FREQUENCY_HZ, "0 Hz", "100 Hz")]
_Prf = Annotated[float, fields.quantity(units.FREQUENCY_HZ, "1 Hz", "1 MHz")]


def simulate_doppler(
    study: Study,
    *,
    radar: str,
    turbine: str | None = None,
    duration: str | None = None,
    blade: str | None = None,
    blade_file: str | os.PathLike[str] | None = None,
    refine: float | None = None,
    wind_from: str | None = None,
    shaft_tilt: str | None = None,
    nutation: str | None = None,
    nutation_rate: str | None = None,
    prf: str | None = None,
    noise: str | None = None,
    cell: str | None = None,
    chain: str | None = None,
    mesh: str | os.PathLike[str] | None = None,
    mesh_crs: str | None = None,
    seed: int | None = None,
    progress: Progress | None = None,
) -> Doppler:
    """Point the beam at `turbine` and simulate all that it holds. Without one, sweep the farm sector by sector."""
    arguments, chosen = Arguments(), study.radar_named(radar)
    read, ids = arguments.read, study.turbines.id.tolist()
    if turbine is not None and turbine not in ids:
        raise ArgumentError("turbine", f'the study has no turbine "{turbine}". {did_you_mean(turbine, ids)}')
    prf_hz = arguments.optional("prf", prf, _Prf) or chosen.prf_hz
    if prf_hz is None:
        raise ArgumentError("prf", f"give this, or a prf for {radar} in the study.")
    recording = Recording(
        duration_s=read("duration", duration, _Duration, "6 s"),
        prf_hz=prf_hz,
        noise_dbm=arguments.optional("noise", noise, fields.Level),
        is_literal=read("chain", chain, Literal["fast", "literal"], "fast") == "literal",
        takes_strongest_cell=read("cell", cell, Literal["turbine", "strongest"], "turbine") == "strongest",
    )
    kind = read("blade", blade, Literal["po", "points", "derived"], "po")
    if blade_file is not None and kind == "points":
        raise ArgumentError("blade_file", "the paper's points have no shape. Use the blade po or derived.")
    shape = TurbineShape(parametric_blade()) if blade_file is None else read_turbine_shape(Path(blade_file))
    model = Model(
        shape=shape if kind == "po" else None,
        refine=read("refine", refine, Annotated[fields.Ratio, Field(ge=0.25, le=8)], 1.0),
        wind_from_deg=arguments.optional("wind_from", wind_from, fields.Bearing),
        shaft_tilt_rad=math.radians(
            read("shaft_tilt", shaft_tilt, _Lean, f"{math.degrees(shape.shaft_tilt_rad):.3g} deg")
        ),
        nutation_rad=math.radians(read("nutation", nutation, _Lean, "0.0001 rad")),
        nutation_hz=read("nutation_rate", nutation_rate, _Rate, "1 Hz"),
        seed=read("seed", seed, Annotated[int, Field(ge=0)], 0),
    )
    if wind_from is None:
        arguments.assumed["wind_from"] = "across the beam, so that rotors are edge-on"
    if kind != "points":
        arguments.assumed["shape"] = (
            f"{Path(blade_file).name if blade_file else 'the built-in blade'}, scaled to each rotor"
        )
    target, more = None if turbine is None else ids.index(turbine), dict[str, Any](blade=kind)
    with open_scene(study) as scene:
        for name, value in arguments.assumed.items():
            scene.assume("simulation", name, value, "The default.")
        if mesh is not None:
            model = replace(model, mesh_m=_mesh_m(scene, chosen, Path(mesh), mesh_crs))
        simulator = Simulator(scene, chosen, model, recording)
        if target is not None and not simulator.can_place(target):
            raise ArgumentError(
                "turbine", f"{turbine} cannot be simulated. {scene.doubt[target] or 'It touches the radar.'}"
            )
        if kind != "points":
            simulator.checked_targets(target)
            radius_m = (
                float(
                    np.nanmedian(study.turbines.rotor_diameter_m[slice(None) if target is None else target])
                )
                / 2
            )
            strengths = derived_strengths_dbsm(
                shape.blade, radius_m, simulator.stage.wavelength_m, model.refine
            )
            simulator, more["point_strengths_dbsm"] = (
                Simulator(scene, chosen, replace(model, strengths_dbsm=strengths), recording),
                strengths,
            )
        return simulator.run(target, progress or (lambda *_: None), more)


def _mesh_m(scene: Scene, radar: Radar, path: Path, crs: str | None) -> Floats:
    """The mesh in the radar's frame. A radar that is given by its height stands on it."""
    triangles, site = read_mesh(path), scene.site(radar)
    if crs is None:
        scene.assume(
            "simulation", "mesh", "metres east and north of the radar, and altitude", "No mesh_crs is given."
        )
        triangles[..., 2] -= site.amsl_m + earth_drop_m(
            np.hypot(triangles[..., 0], triangles[..., 1]), scene.k_factor
        )
    else:
        lon, lat = reproject(
            pyproj.Transformer.from_crs(parse_crs(crs), "EPSG:4326", always_xy=True),
            triangles[..., 0],
            triangles[..., 1],
        )
        triangles = occlusion.in_radar_frame(
            (site.lat, site.lon, site.amsl_m), scene.k_factor, lat, lon, triangles[..., 2]
        )
    under_m = occlusion.heights_on(triangles, 0, 0)
    if len(under_m) and radar.height_agl_m is not None:
        triangles[..., 2] -= under_m.max() + radar.height_agl_m
    elif len(under_m) and under_m.max() > 0:
        raise ArgumentError(
            "mesh",
            f"it lies {under_m.max():.0f} m above the antenna. Its third axis must be the altitude in metres.",
        )
    feet_m = occlusion.in_radar_frame(
        (site.lat, site.lon, 0), 1, scene.turbines.lat, scene.turbines.lon, np.zeros(len(scene.turbines))
    )
    (west, south), (east, north) = triangles[..., :2].min(axis=(0, 1)), triangles[..., :2].max(axis=(0, 1))
    ends_m = np.vstack([feet_m[:, :2], [0, 0]])
    if not ((ends_m.max(axis=0) >= [west, south]).all() and (ends_m.min(axis=0) <= [east, north]).all()):
        raise ArgumentError(
            "mesh", "it lies nowhere between the radar and the turbines. Check its coordinates and mesh_crs."
        )
    return triangles
