"""What a radar sees of each turbine: computed once, and shared by its checks."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from standoff.caching import cached_property
from standoff.model.turbines import Turbines
from standoff.model.words import distance
from standoff.physics.arrays import Bools, Floats, Ints
from standoff.physics.earth import ray_altitude_m
from standoff.scene.ground.placement import Site
from standoff.scene.memory import Memory, row_names
from standoff.terrain.geodesy import destination, place_name, range_and_bearing, tile_name
from standoff.terrain.mosaic import Terrain
from standoff.terrain.profiles import Gaps, Horizon, Outline
from standoff.terrain.walk import VOID

OUTLINE_BINS = 128


@dataclass(frozen=True, eq=False)
class Sightlines:
    """One entry a turbine. Heights are above its ground, and count known terrain only."""

    site: Site
    range_m: Floats
    bearing_deg: Floats
    tip_agl_m: Floats
    horizon: Horizon
    gaps: Gaps
    outline: Outline
    hidden_agl_m: Floats
    hidden_k1_agl_m: Floats
    hidden_k2_agl_m: Floats
    # With the land between lowered, and raised, by the terrain's accuracy.
    hidden_least_agl_m: Floats
    hidden_most_agl_m: Floats

    @cached_property
    def has_gap(self) -> Bools:
        return np.isfinite(self.gaps.start_m)

    @cached_property
    def is_hidden(self) -> Bools:
        """Known terrain hides the tip, whatever the gaps hold."""
        return self.tip_agl_m <= self.hidden_agl_m

    @cached_property
    def is_in_sight(self) -> Bools:
        """The tip is seen over terrain that is all known."""
        return (self.tip_agl_m > self.hidden_agl_m) & ~self.has_gap

    @cached_property
    def is_unsure(self) -> Bools:
        return ~(self.is_hidden | self.is_in_sight)

    @cached_property
    def margin_is_thin(self) -> Bools:
        """An error in the terrain could hide the tip, or show it."""
        return (self.hidden_least_agl_m < self.tip_agl_m) & (self.tip_agl_m <= self.hidden_most_agl_m)

    def describe_gap(self, index: int) -> str:
        gaps = self.gaps
        return describe_gap(
            self.site, self.bearing_deg[index], gaps.start_m[index], gaps.end_m[index], gaps.surface[index]
        )


def describe_gap(site: Site, bearing_deg: float, start_m: float, end_m: float, surface: int) -> str:
    """A sentence on where a path's terrain is unknown."""
    stretch = f"from {distance(start_m)} to {distance(end_m)} out"
    # Inside the stretch, because a tile reaches half a cell into the next.
    spare_m = min(1_000.0, (end_m - start_m) / 2)
    lat, lon = destination(
        site.lat, site.lon, bearing_deg, np.linspace(start_m + spare_m, end_m - spare_m, 16)
    )
    if surface == VOID:
        return f"The terrain has a void {stretch}, at {place_name(lat[0], lon[0])}."
    tiles = list(dict.fromkeys(map(tile_name, lat, lon)))
    return f"No terrain file covers the path {stretch}, in tile {', '.join(tiles[:4])}."


def _traced(
    terrain: Terrain,
    site: Site,
    lat: Floats,
    lon: Floats,
    k_factor: float,
    variants: Sequence[tuple[float, float]],
) -> Floats:
    """For each place: its range and bearing, its horizon and gaps, the horizon's slope by variant, and the outline."""
    range_m, bearing_deg = range_and_bearing(site.lat, site.lon, lat, lon)
    rows = np.empty((len(lat), 2 + len(Horizon._fields + Gaps._fields) + len(variants) + 2 * OUTLINE_BINS))
    for chosen, profiles in terrain.profile_batches(site.lat, site.lon, bearing_deg, range_m):
        slopes = [profiles.horizon(site.amsl_m, k, raised_m).slope for k, raised_m in variants]
        view = *profiles.horizon(site.amsl_m, k_factor), *profiles.gaps(), *slopes
        rows[chosen] = np.column_stack(
            [range_m[chosen], bearing_deg[chosen], *view, *profiles.outline(OUTLINE_BINS)]
        )
    return rows


def trace_sightlines(
    terrain: Terrain,
    site: Site,
    turbines: Turbines,
    ground_amsl_m: Floats,
    k_factor: float,
    accuracy_m: float,
    memory: Memory,
) -> Sightlines:
    variants = (1.0, 0.0), (2.0, 0.0), (k_factor, -accuracy_m), (k_factor, accuracy_m)

    def trace(new: Ints) -> Floats:
        return _traced(terrain, site, turbines.lat[new], turbines.lon[new], k_factor, variants)

    rows = memory.rows((_traced, site, variants), row_names(turbines.lat, turbines.lon), trace)
    range_m, bearing_deg, *figures = rows[:, : -2 * OUTLINE_BINS].T.copy()
    horizon, gaps, slopes = Horizon(*figures[:3]), Gaps(*figures[3:7]), figures[7:]
    gaps = gaps._replace(surface=gaps.surface.astype(np.int8))
    outline = Outline(*(half.astype(np.float32) for half in np.hsplit(rows[:, -2 * OUTLINE_BINS :], 2)))

    # The bin that holds the crest shows the crest, which need not be its highest point.
    crested = np.flatnonzero(np.isfinite(horizon.range_m))
    crest_bin = np.minimum(
        horizon.range_m[crested] / range_m[crested] * OUTLINE_BINS, OUTLINE_BINS - 1
    ).astype(int)
    outline.range_m[crested, crest_bin], outline.amsl_m[crested, crest_bin] = (
        horizon.range_m[crested],
        horizon.amsl_m[crested],
    )

    def hidden_agl_m(slope: Floats, k: float) -> Floats:
        ray_amsl_m = ray_altitude_m(site.amsl_m, slope, np.maximum(range_m, 1e-3), k)
        # Under a centimetre is the rounding of the turbine's own ground.
        return np.where(ray_amsl_m - ground_amsl_m < 0.01, 0.0, ray_amsl_m - ground_amsl_m)

    return Sightlines(
        site,
        range_m,
        bearing_deg,
        turbines.tip_height_agl_m,
        horizon,
        gaps,
        outline,
        hidden_agl_m(horizon.slope, k_factor),
        *(hidden_agl_m(slope, k) for slope, (k, _) in zip(slopes, variants, strict=True)),
    )
