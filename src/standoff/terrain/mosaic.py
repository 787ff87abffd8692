"""The ground of a study: many rasters as one surface."""

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np

from standoff.caching import cached_property
from standoff.errors import InputError
from standoff.physics.arrays import Bools, Floats, Ints, Real
from standoff.physics.threads import in_threads
from standoff.terrain.blocks import BlockCache, blocks_along
from standoff.terrain.files.raster import Raster, open_rasters
from standoff.terrain.files.sources import open_dataset, referenced_files
from standoff.terrain.geodesy import destination, place_name, reproject
from standoff.terrain.profiles import Fan, Profiles
from standoff.terrain.walk import LEGS_PER_TASK, SEA, UNCOVERED, Frames, Legs, Spans, survey, walk

CACHE_BYTES = 256 * 2**20
# A straight leg this long strays from the geodesic by about 0.1 m.
_LEG_M = 2_000.0
_SPANS_PER_BATCH = 1_000_000
_FEW_RASTERS, _NEIGHBOURHOOD_DEG = 64, 4.0


def leg_length_m(lat: Real, length_m: Real) -> Floats:
    """Shorter toward the poles, where meridians converge and a geodesic bends more on the grid."""
    reach_deg = np.minimum(np.abs(lat) + length_m / 111_000, 89.0)
    return np.asarray(_LEG_M / np.sqrt(np.maximum(np.tan(np.radians(reach_deg)), 1)))


@dataclass(frozen=True)
class Ground:
    """The surface at some points."""

    amsl_m: Floats  # NaN where unknown
    surface: Ints

    @property
    def is_sea(self) -> Bools:
        return np.asarray(self.surface == SEA)

    @property
    def is_uncovered(self) -> Bools:
        return np.asarray(self.surface == UNCOVERED)


class Terrain:
    """The bilinear surface through the posts of rasters. The first with heights at a point wins."""

    def __init__(
        self,
        rasters: Sequence[Raster],
        *,
        outside_is_sea: bool = False,
        sea_level_m: float | None = None,
        fill_voids: bool = False,
        cache_bytes: int = CACHE_BYTES,
        joins_seams: bool = True,
    ) -> None:
        self.rasters = tuple(rasters)
        self.outside_is_sea = outside_is_sea
        self.sea_level_m = sea_level_m
        self.fill_voids = fill_voids
        self.cache = BlockCache(self.rasters, sea_level_m, fill_voids, cache_bytes, joins_seams)
        self._stamps: dict[Path, tuple[int, int] | None] = {}
        self._lock = threading.RLock()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.cache.close()

    def remember_files(self) -> None:
        """For `files_have_changed`."""
        paths = dict.fromkeys(raster.path for raster in self.rasters)
        self._stamps = {file: _stamp(file) for path in paths for file in (path, *referenced_files(path))}

    def files_have_changed(self) -> bool:
        return any(_stamp(file) != stamp for file, stamp in self._stamps.items())

    @property
    def has_lost_its_files(self) -> bool:
        """As `reopened` found. Only the blocks on the cache's shelf can then be had."""
        return not self.cache.may_read_files

    @contextmanager
    def reopened(self) -> Iterator[None]:
        """For use long after it was closed, by one thread at a time."""
        with self._lock, self:
            self.cache.may_read_files = not self.files_have_changed()
            try:
                yield
            finally:
                self.cache.shelve()

    def again(self) -> "Terrain":
        """The same ground for another assessment, which need not read what this one has shelved."""
        other = copy(self)
        other.cache, other._lock = self.cache.copy(), threading.RLock()
        return other

    def thinned(self, cell_m: float) -> "Terrain":
        """A coarse copy for pictures. It loses crests, so no verdict may rest on it."""
        return Terrain(
            [raster.thinned(cell_m) for raster in self.rasters],
            outside_is_sea=self.outside_is_sea,
            sea_level_m=self.sea_level_m,
            fill_voids=self.fill_voids,
            cache_bytes=CACHE_BYTES // 4,
            # Among so many tiles no seam shows.
            joins_seams=len(self.rasters) <= _FEW_RASTERS,
        )

    def ground_if(
        self, lat: Floats, lon: Floats, *, has_sea: bool = False, fills_voids: bool = False
    ) -> Ground:
        """The surface as it would be with `sea_level` or `voids = "fill"`, to try advice before it is given."""
        with Terrain(
            self.rasters,
            sea_level_m=0.0 if has_sea else self.sea_level_m,
            fill_voids=fills_voids or self.fill_voids,
            cache_bytes=CACHE_BYTES // 8,
        ) as other:
            return other.ground(lat, lon)

    def describe_bounds(self) -> str:
        """The corners of the area that the rasters span."""
        south, west, north, east = np.array([raster.bounds_deg for raster in self.rasters]).T
        return f"{place_name(south.min(), west.min())} to {place_name(north.max(), east.max())}"

    def covers(self, lat: Floats, lon: Floats) -> Bools:
        """Whether a raster reaches each point, with a height or a void. No file is read."""
        covered, wanted = np.empty(len(lat), bool), np.zeros(len(self.cache.slots), bool)
        for chosen in self._neighbourhoods(lat, lon):
            knots, zeros = np.arange(len(chosen)), np.zeros(len(chosen))
            frames, knots_xy = self.frames(lat[chosen], lon[chosen])
            covered[chosen] = (
                survey(frames, Legs(knots_xy, knots, knots, zeros, zeros), knots, wanted)[1] >= 0
            )
        return covered

    @cached_property
    def typical_accuracy_m(self) -> float:
        """The usual height error of elevation models as coarse as the coarsest raster."""
        cell_m = max((raster.cell_m for raster in self.rasters), default=0.0)
        return 0.0 if not cell_m else 2.0 if cell_m <= 12 else 10.0 if cell_m <= 150 else 30.0

    def ground(self, lat: Real, lon: Real) -> Ground:
        """The surface at points, in their shape."""
        lats, lons = np.broadcast_arrays(np.asarray(lat, float), np.asarray(lon, float))
        shape, lats, lons = lats.shape, lats.ravel(), lons.ravel()
        amsl_m, surface = np.empty(lats.size), np.empty(lats.size, np.int8)
        for chosen in self._neighbourhoods(lats, lons):
            knots, zeros = np.arange(len(chosen)), np.zeros(len(chosen))
            _, spans = self._follow(lats[chosen], lons[chosen], knots, knots, zeros, zeros)
            amsl_m[chosen], surface[chosen] = spans.end_amsl_m, spans.surface
        return Ground(amsl_m.reshape(shape), surface.reshape(shape))

    def _neighbourhoods(self, lat: Floats, lon: Floats) -> list[Ints]:
        """Indices of points that lie together, so that in a large mosaic each is tried on few rasters."""
        if len(self.rasters) <= _FEW_RASTERS:
            return [np.arange(len(lat))]
        square = np.nan_to_num(lat // _NEIGHBOURHOOD_DEG * 1_000 + lon // _NEIGHBOURHOOD_DEG)
        order = np.argsort(square, kind="stable")
        return np.split(order, np.flatnonzero(np.diff(square[order])) + 1)

    def profiles(self, lat: Real, lon: Real, bearing_deg: Real, length_m: Real) -> Profiles:
        """The surface along geodesics, all held at once. For many paths use `profile_batches`."""
        lats, lons, bearings, lengths = (
            np.array(values, float).ravel() for values in np.broadcast_arrays(lat, lon, bearing_deg, length_m)
        )
        leg_counts = np.maximum(np.ceil(lengths / leg_length_m(lats, lengths)), 1).astype(np.int64)
        first_leg = np.concatenate([[0], np.cumsum(leg_counts)])
        path = np.repeat(np.arange(len(lats)), leg_counts + 1)
        step = np.arange(len(path)) - first_leg[path] - path
        knot_m = lengths[path] * step / leg_counts[path]
        knot_lat, knot_lon = destination(lats[path], lons[path], bearings[path], knot_m)
        starts = np.flatnonzero(step < leg_counts[path])
        offsets, spans = self._follow(
            knot_lat, knot_lon, starts, starts + 1, knot_m[starts], knot_m[starts + 1]
        )
        return Profiles(offsets[first_leg], spans, lengths)

    def profile_batches(
        self, lat: Real, lon: Real, bearing_deg: Real, length_m: Real
    ) -> Iterator[tuple[Ints, Profiles]]:
        """Indices of paths with their profiles, in batches of bounded size that lie close together."""
        lats, lons, bearings, lengths = (
            values.ravel() for values in np.broadcast_arrays(lat, lon, bearing_deg, length_m)
        )
        finest_m = min((raster.cell_m for raster in self.rasters), default=_LEG_M)
        order = np.lexsort((bearings, lons, lats))
        batch = np.cumsum(2 * lengths[order] / finest_m + 1) // _SPANS_PER_BATCH
        for chosen in np.split(order, np.flatnonzero(np.diff(batch)) + 1):
            yield chosen, self.profiles(lats[chosen], lons[chosen], bearings[chosen], lengths[chosen])

    def fan(
        self, lat: float, lon: float, amsl_m: float, k_factor: float, bearing_deg: Floats, range_m: Floats
    ) -> Fan:
        """The view from an antenna, by bearing and rising range."""
        whole = Fan(*(np.empty((len(bearing_deg), len(range_m)), kind) for kind in ("f4", "i1", "f4", "?")))
        for chosen, profiles in self.profile_batches(lat, lon, bearing_deg, float(range_m[-1])):
            for array, part in zip(whole, profiles.fan(amsl_m, k_factor, range_m), strict=True):
                array[chosen] = part
        return whole

    def _follow(
        self, lat: Floats, lon: Floats, start_knot: Ints, end_knot: Ints, start_m: Floats, end_m: Floats
    ) -> tuple[Ints, Spans]:
        frames, knots_xy = self.frames(lat, lon)
        legs = Legs(knots_xy, start_knot, end_knot, start_m, end_m)
        chosen = np.arange(len(start_knot))
        wanted = np.zeros(len(self.cache.slots), bool)
        most_spans, some_block = survey(frames, legs, chosen, wanted)
        offsets = np.concatenate([[0], np.cumsum(most_spans)])
        start_amsl_m, end_amsl_m, bulge_m = np.empty((3, offsets[-1]), np.float32)
        spans = Spans(
            np.empty(offsets[-1]), start_amsl_m, end_amsl_m, bulge_m, np.empty(offsets[-1], np.int8)
        )
        if wanted.sum() > self.cache.capacity:
            chosen = np.argsort(some_block, kind="stable")
        for group in self.loaded(frames, legs, chosen, wanted):
            sea_amsl_m = float(self.sea_level_m or 0)
            in_threads(
                -(-len(group) // LEGS_PER_TASK),
                4,
                walk,
                frames,
                self.cache.slots,
                self.cache.pool,
                legs,
                group,
                offsets,
                sea_amsl_m,
                self.outside_is_sea,
                spans,
            )
        return offsets, spans

    def loaded(self, frames: Frames, legs: Legs, chosen: Ints, wanted: Bools | None = None) -> Iterator[Ints]:
        """The chosen legs, halved until a group's blocks fit in the cache. They are there when it is given."""
        if wanted is None and self.cache.holds_all:
            yield chosen
            return
        if wanted is None:
            wanted = np.zeros(len(self.cache.slots), bool)
            survey(frames, legs, chosen, wanted)
        if wanted.sum() <= self.cache.capacity:
            self.cache.load(np.flatnonzero(wanted))
            yield chosen
            return
        if len(chosen) == 1:
            raise InputError("The terrain's cells are too small to follow. Resample it to 0.5 m or coarser.")
        for half in np.array_split(chosen, 2):
            yield from self.loaded(frames, legs, half)

    def frames(self, lat: Floats, lon: Floats) -> tuple[Frames, Floats]:
        """The rasters near some knots, and the knots in each of their projections."""
        near = self.cache.rasters_near(lat, lon) if len(lat) else np.zeros(0, np.int64)
        rasters = [self.rasters[index] for index in near]
        projections = {id(raster.projection): raster.projection for raster in rasters}
        knots_xy = np.empty((len(projections), len(lat), 2))
        for index, projection in enumerate(projections.values()):
            knots_xy[index, :, 0], knots_xy[index, :, 1] = reproject(projection.from_wgs84, lon, lat)
        frames = Frames(
            projection=np.array(
                [list(projections).index(id(raster.projection)) for raster in rasters], np.int64
            ),
            map_to_post=np.array([raster.map_to_post for raster in rasters], float).reshape(-1, 6),
            extent=np.array([self.cache.extent(index) for index in near.tolist()], float).reshape(-1, 4),
            period=np.array([raster.projection.period for raster in rasters], float),
            centre_x=np.array([raster.centre_x for raster in rasters], float),
            first_block=self.cache.first_block[near],
            blocks_across=np.array([blocks_along(raster.columns) for raster in rasters], np.int64),
        )
        return frames, knots_xy


def _stamp(file: Path) -> tuple[int, int] | None:
    try:
        status = file.stat()
    except OSError:
        return None
    return status.st_size, status.st_mtime_ns


def read_rasters(
    paths: Sequence[Path], crs: str | None = None, height_unit: str | None = None
) -> list[Raster]:
    """The headers of raster files, in order. A VRT's sources are vetted before GDAL follows them."""
    for path in paths:
        for source in referenced_files(path):
            if source.suffix.lower() not in (".zip", ".raw", ".bin"):
                open_dataset(str(source)).close()
    return [raster for path in paths for raster in open_rasters(path, crs, height_unit)]
