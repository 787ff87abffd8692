"""The ground of a study that keeps changing: pictures of it, which need no assessment."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
from markupsafe import Markup

from standoff.model.layers import Relief
from standoff.model.link import Link
from standoff.model.radars.radar import Radar
from standoff.model.study import Study
from standoff.report.assessment.profile_picture import profile_svg
from standoff.scene.ground.placement import antennas_of, place_antenna
from standoff.scene.ground.relief import sample_relief
from standoff.scene.scene import open_terrain, scene_with
from standoff.terrain.geodesy import range_and_bearing
from standoff.terrain.mosaic import Terrain


def terrain_key(study: Study) -> str:
    """The same for two studies on the same ground."""
    return repr((study.terrain, study.terrain_paths, study.data_sha256))


class Ground:
    """Keeps the last study's terrain in memory. Any thread may call it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._kept: tuple[str, Terrain] | None = None

    @contextmanager
    def _terrain(self, study: Study) -> Iterator[Terrain]:
        with self._lock:
            if self._kept is None or self._kept[0] != terrain_key(study):
                self._kept = terrain_key(study), open_terrain(study)
            # Its files are closed in between, so that Windows lets others replace them.
            with self._kept[1] as terrain:
                yield terrain

    def bounds(self, study: Study) -> list[tuple[float, float, float, float]]:
        """Of each raster. Raises `InputError` if one cannot be read."""
        with self._terrain(study) as terrain:
            return [raster.bounds_deg for raster in terrain.rasters]

    def relief(self, study: Study, south: float, west: float, north: float, east: float) -> Relief:
        with self._terrain(study) as terrain:
            return sample_relief(terrain, south, west, north, east)

    def require_above_ground(self, study: Study, victim: Radar | Link) -> None:
        """An antenna beyond the terrain passes, since more may be fetched for it."""
        with self._terrain(study) as terrain:
            for label, antenna in antennas_of([victim]).items():
                is_covered = terrain.covers(np.array([antenna.lat]), np.array([antenna.lon]))[0]
                if antenna.altitude_amsl_m is not None and is_covered:
                    place_antenna(terrain, antenna, label)

    def profile(self, study: Study, turbine: int, victim: Radar | Link) -> Markup:
        """The report's picture of the terrain between a turbine and a fixed radar, or a link's nearer end."""
        one = study.turbines.take(np.array([turbine]))
        origin, radar = (
            ("the radar", victim) if isinstance(victim, Radar) else _nearer_end(victim, *one.lat, *one.lon)
        )
        with self._terrain(study) as terrain:
            scene = scene_with(replace(study, turbines=one), terrain)
            lines = scene.sightlines(radar)
        label = f"Terrain from {victim.name} to {one.id[0]}"
        sizes_m = scene.ground_amsl_m[0], one.hub_height_agl_m[0], one.rotor_diameter_m[0]
        return profile_svg(lines, 0, *sizes_m, study.atmosphere.k_factor, label, origin)


def _nearer_end(link: Link, lat: float, lon: float) -> tuple[str, Radar]:
    """A sight line is traced from a radar, so one stands in for that antenna."""
    ends = {"the transmitter": link.tx, "the receiver": link.rx}
    origin = min(ends, key=lambda name: float(range_and_bearing(ends[name].lat, ends[name].lon, lat, lon)[0]))
    place = ends[origin].model_dump(include={"lat", "lon", "height_agl_m", "altitude_amsl_m"})
    return origin, Radar.model_construct(name=link.name, kind="primary", **place)
