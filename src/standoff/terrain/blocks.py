"""A bounded cache of square blocks of posts, joined across the seams between rasters."""

import math
from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from copy import copy
from itertools import islice

import numpy as np

from standoff.errors import InputError
from standoff.physics.arrays import Bools, Floats, Ints
from standoff.terrain.files.raster import Raster
from standoff.terrain.files.sources import OpenFiles, gdal_environment
from standoff.terrain.voids import MAX_HOLE_POSTS, fill_small_holes
from standoff.terrain.walk import BLOCK_CELLS

PATCH_CELLS = 16
_BLOCK_POSTS = BLOCK_CELLS + 1
# About 64 MB.
_MOST_SHELVED = 240
# About 40 MB.
_MOST_RIMS = 15_000
# Tiles that abut may miss each other by rounding.
_EDGE_TOLERANCE_CELLS = 0.01


def blocks_along(posts: int) -> int:
    """Blocks that cover so many posts and their rim."""
    return posts // BLOCK_CELLS + 1


class BlockCache:
    """Holds the blocks in use in one array, which the kernels index through `slots`."""

    def __init__(
        self,
        rasters: Sequence[Raster],
        sea_level_m: float | None,
        fill_voids: bool,
        size_bytes: int,
        joins_seams: bool,
    ) -> None:
        self._rasters = rasters
        self._sea_level_m = sea_level_m
        self._fill_voids = fill_voids
        self._joins_seams = joins_seams
        self._files = OpenFiles()
        self._bounds_deg = np.array([raster.bounds_deg for raster in rasters]).reshape(-1, 4)
        south, _, north, _ = self._bounds_deg.T
        spare_deg = 0.1 + 0.02 * (north - south)
        self._belts_deg = south - spare_deg, north + spare_deg
        self._extents: dict[int, list[float]] = {}
        counts = [blocks_along(raster.rows) * blocks_along(raster.columns) for raster in rasters]
        self.first_block = np.cumsum([0, *counts])
        self.capacity = max(min(size_bytes // (4 * _BLOCK_POSTS**2), sum(counts)), 1)
        self.blocks_read = 0
        # The blocks that earlier caches read, with their tops. Caches share it, so it is replaced and never changed.
        self._shelf: Mapping[int, tuple[Floats, Floats]] = {}
        # Shared too. A block's rim is slower to read than the block, and far smaller.
        self._rims_m: dict[tuple[int, int, int], Floats] = {}
        self.may_read_files = True
        self._empty()

    def _empty(self) -> None:
        self.pool = np.empty((self.capacity, _BLOCK_POSTS, _BLOCK_POSTS), np.float32)
        # The highest post of each square patch of cells; infinite in one with a void.
        self.tops = np.empty((self.capacity, *[BLOCK_CELLS // PATCH_CELLS] * 2), np.float32)
        self.slots = np.full(self.first_block[-1], -1, np.int32)
        self._last_use = np.zeros(self.capacity, np.int64)
        self._block_in_slot = np.full(self.capacity, -1)

    def close(self) -> None:
        self._files.close()

    @property
    def holds_all(self) -> bool:
        return len(self.slots) <= self.capacity and bool((self.slots >= 0).all())

    def shelve(self) -> None:
        """Give up the pool, and keep the blocks that were used last, for this cache and for its copies."""
        slots = [slot for slot in np.argsort(-self._last_use) if self._block_in_slot[slot] >= 0]
        used = {
            block: self._shelf.get(block) or (self.pool[slot].copy(), self.tops[slot].copy())
            for slot, block in zip(slots[:_MOST_SHELVED], self._block_in_slot[slots].tolist(), strict=False)
        }
        self._shelf = dict(islice({**used, **self._shelf}.items(), _MOST_SHELVED))
        self._empty()

    def copy(self) -> "BlockCache":
        """An empty one that another thread may use."""
        other = copy(self)
        other._files, other.may_read_files = OpenFiles(), True
        other._empty()
        return other

    def load(self, blocks: Ints) -> None:
        """Make up to `capacity` blocks present, in place of those unused for longest."""
        now = self._last_use.max() + 1
        present = self.slots[blocks] >= 0
        self._last_use[self.slots[blocks[present]]] = now
        if present.all():
            return
        absent = blocks[~present]
        is_shelved = all(block in self._shelf for block in absent.tolist())
        if not (is_shelved or self.may_read_files):
            raise InputError("The terrain files are gone or have changed.")
        with nullcontext() if is_shelved else gdal_environment():
            self._replace_oldest(absent, now)

    def _replace_oldest(self, blocks: Ints, now: int) -> None:
        for block, slot in zip(blocks, np.argsort(self._last_use, kind="stable"), strict=False):
            if shelved := self._shelf.get(int(block)):
                self.pool[slot], self.tops[slot] = shelved
            else:
                self.pool[slot] = self._read(int(block))
                self.tops[slot] = _tops_m(self.pool[slot])
            if self._block_in_slot[slot] >= 0:
                self.slots[self._block_in_slot[slot]] = -1
            self.slots[block], self._block_in_slot[slot], self._last_use[slot] = slot, block, now
            self.blocks_read += 1

    def posts(self, index: int, top: int, left: int, rows: int, columns: int) -> Floats:
        """A window of a raster's own posts, from the first at (0, 0); NaN beyond them."""
        raster, window = self._rasters[index], np.empty((rows, columns), np.float32)
        if min(top, left) < 0 or top + rows > raster.rows or left + columns > raster.columns:
            window[:] = np.nan

        for block_row, to_rows, from_rows in _block_slices(top, rows, raster.rows):
            for block_column, to_columns, from_columns in _block_slices(left, columns, raster.columns):
                block = self.first_block[index] + block_row * blocks_along(raster.columns) + block_column
                self.load(np.array([block]))
                window[to_rows, to_columns] = self.pool[self.slots[block], from_rows, from_columns]
        return window

    def rasters_near(self, lat: Floats, lon: Floats) -> Ints:
        """Indices of the rasters that may hold some of the points, or a leg between two of them."""
        south, north = self._belts_deg
        level = np.flatnonzero((south <= lat.max()) & (north >= lat.min()))
        _, west, _, east = self._bounds_deg[level].T
        centre = float(lon.flat[0])
        offsets = (lon - centre + 180) % 360 - 180
        middle = centre + (offsets.min() + offsets.max()) / 2
        apart = np.abs(((west + east) / 2 - middle + 180) % 360 - 180)
        beside = apart <= (east - west) * 0.52 + np.ptp(offsets) / 2 + 0.1
        return np.asarray(level[beside])

    def extent(self, index: int) -> list[float]:
        """The columns and rows that a raster answers for.

        That is its pixels' area, widened to its rim on a side where a sliver parts it from a neighbour.
        """
        if index not in self._extents:
            raster = self._rasters[index]
            middle_column, middle_row = (raster.columns + 1) / 2, (raster.rows + 1) / 2

            def sides(beyond: float) -> list[float]:
                return [1 - beyond, raster.columns + beyond, 1 - beyond, raster.rows + beyond]

            def neighboured(beyond: float) -> Bools:
                edges = sides(beyond)
                lat, lon = raster.position(
                    np.array([*edges[:2], middle_column, middle_column]),
                    np.array([middle_row, middle_row, *edges[2:]]),
                )
                covered = np.zeros(4, bool)
                for other in self._neighbours(index, lat, lon):
                    covered |= _inside(other, *other.post_coordinates(lat, lon))
                return covered

            sliver = (
                neighboured(1.0) & ~neighboured(0.5 + _EDGE_TOLERANCE_CELLS)
                if self._joins_seams
                else np.zeros(4, bool)
            )
            extent = np.where(sliver, sides(1 - 1e-6), sides(0.5 + _EDGE_TOLERANCE_CELLS))
            self._extents[index] = extent.tolist()
        return self._extents[index]

    def _neighbours(self, index: int, lat: Floats, lon: Floats) -> list[Raster]:
        valid = np.isfinite(lat + lon)
        near = self.rasters_near(lat[valid], lon[valid]).tolist() if valid.any() else []
        # A worldwide raster is its own neighbour at the antimeridian.
        return [
            self._rasters[other]
            for other in near
            if other != index or np.ptp(self._bounds_deg[index, 1::2]) == 360
        ]

    def _read(self, block: int) -> Floats:
        index = int(np.searchsorted(self.first_block, block, side="right")) - 1
        raster = self._rasters[index]
        block_row, block_column = divmod(block - int(self.first_block[index]), blocks_along(raster.columns))
        top, left = block_row * BLOCK_CELLS, block_column * BLOCK_CELLS
        spare = MAX_HOLE_POSTS + 1 if self._fill_voids else 0
        rows, columns = (range(first - spare, first + _BLOCK_POSTS + spare) for first in (top, left))
        heights_m = raster.read_amsl_m(self._files, rows, columns, self._sea_level_m is not None)
        if self._joins_seams:
            self._join_rim(index, heights_m, rows, columns)
        if self._fill_voids:
            heights_m = fill_small_holes(heights_m)[spare:-spare, spare:-spare]
        return heights_m if self._sea_level_m is None else np.maximum(heights_m, self._sea_level_m)

    def _join_rim(self, index: int, heights_m: Floats, rows: range, columns: range) -> None:
        """Give the rim the neighbours' heights, so that the surface is one across a seam."""
        raster = self._rasters[index]
        if not any(
            0 in posts or count + 1 in posts
            for posts, count in ((rows, raster.rows), (columns, raster.columns))
        ):
            return
        row, column = np.arange(rows.start, rows.stop), np.arange(columns.start, columns.stop)
        to_row, to_column = (
            np.minimum(row, raster.rows + 1 - row)[:, None],
            np.minimum(column, raster.columns + 1 - column),
        )
        on_rim = ((to_row == 0) & (to_column >= 0)) | ((to_column == 0) & (to_row >= 0))
        i, j = np.divmod(np.flatnonzero(on_rim), len(columns))
        if not len(i):
            return
        if (theirs_m := self._rims_m.get(key := (index, rows.start, columns.start))) is None:
            theirs_m = self._of_neighbours_m(index, column[j].astype(float), row[i].astype(float))
            if len(self._rims_m) < _MOST_RIMS:
                self._rims_m[key] = theirs_m
        heights_m[i, j] = np.where(np.isnan(theirs_m), heights_m[i, j], theirs_m)

    def _of_neighbours_m(self, index: int, column: Floats, row: Floats) -> Floats:
        """At a raster's posts, the height of the first neighbour that has one; otherwise NaN."""
        lat, lon = self._rasters[index].position(column, row)
        heights_m = np.full(len(lat), np.nan)
        for other in self._neighbours(index, lat, lon):
            theirs_m = self._interpolate(other, *other.post_coordinates(lat, lon))
            heights_m = np.where(np.isnan(heights_m), theirs_m, heights_m)
        return heights_m

    def _interpolate(self, raster: Raster, column: Floats, row: Floats) -> Floats:
        """A raster's own bilinear heights, read in small windows; NaN outside it."""
        heights_m = np.full(len(column), np.nan)
        inside = np.flatnonzero(_inside(raster, column, row))
        windows = row[inside] // BLOCK_CELLS * blocks_along(raster.columns) + column[inside] // BLOCK_CELLS
        for window in np.unique(windows):
            chosen = inside[windows == window]
            top, left = math.floor(row[chosen].min()), math.floor(column[chosen].min())
            down, across = row[chosen] - top, column[chosen] - left
            rows, columns = range(top, top + int(down.max()) + 2), range(left, left + int(across.max()) + 2)
            heights_m[chosen] = _bilinear(
                raster.read_amsl_m(self._files, rows, columns, self._sea_level_m is not None), down, across
            )
        return heights_m


def _block_slices(start: int, count: int, posts: int) -> list[tuple[int, slice, slice]]:
    """Along one axis: each block that a window meets, with their overlap in the window and in the block."""
    low, high = max(start, 0) + 1, min(start + count, posts) + 1
    edges = [
        (block, max(low, block * BLOCK_CELLS), min(high, (block + 1) * BLOCK_CELLS))
        for block in range(low // BLOCK_CELLS, blocks_along(high - 1))
    ]
    return [
        (block, slice(a - 1 - start, b - 1 - start), slice(a % BLOCK_CELLS, a % BLOCK_CELLS + b - a))
        for block, a, b in edges
        if a < b
    ]


def _bilinear(posts_m: Floats, row: Floats, column: Floats) -> Floats:
    i, j = row.astype(int), column.astype(int)
    down, across = row - i, column - j
    upper_m = posts_m[i, j] * (1 - across) + posts_m[i, j + 1] * across
    lower_m = posts_m[i + 1, j] * (1 - across) + posts_m[i + 1, j + 1] * across
    return np.asarray(upper_m * (1 - down) + lower_m * down)


def _tops_m(posts_m: Floats) -> Floats:
    for _ in "xy":
        inner_m = posts_m[:-1].reshape(-1, PATCH_CELLS, posts_m.shape[1]).max(axis=1)
        posts_m = np.maximum(inner_m, posts_m[PATCH_CELLS::PATCH_CELLS]).T
    return np.where(np.isnan(posts_m), np.inf, posts_m)


def _inside(raster: Raster, column: Floats, row: Floats) -> Bools:
    edge = 0.5 + _EDGE_TOLERANCE_CELLS
    return (
        (column >= 1 - edge)
        & (column <= raster.columns + edge)
        & (row >= 1 - edge)
        & (row <= raster.rows + edge)
    )
