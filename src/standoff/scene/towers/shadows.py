"""The shadows of the towers that a radar sees: each one's extent, and the loss that they cause together."""

from dataclasses import dataclass, field

import numpy as np

from standoff.errors import InputError
from standoff.model.radars.radar import Radar
from standoff.physics.arrays import Bools, Floats, Ints, Real
from standoff.physics.earth import earth_drop_m, ray_slope
from standoff.physics.radar.shadows import shadow_depth_db, shadow_width_m
from standoff.physics.radar.tower_waves import TowerWaves
from standoff.scene.ground.sightlines import Sightlines
from standoff.scene.routes import Track
from standoff.scene.scene import Scene, lacking
from standoff.terrain.geodesy import within_bearing, wrap_deg

# One way. Waves that creep round a real tower, or pass over it, fill any deeper null.
DEEPEST_DB = 30.0
_MOST_KEPT = 4


@dataclass(frozen=True, eq=False)
class TowerShadows:
    """One entry a turbine. A shadow is as wide as the first Fresnel zone, and its top is the ray over the tip."""

    lines: Sightlines
    casts: Bools
    tower_m: Floats
    top_slope: Floats
    wavelength_m: float
    max_range_m: float
    _solved: dict[bytes, TowerWaves] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def of(cls, scene: Scene, radar: Radar, wavelength_m: float, max_range_m: float) -> "TowerShadows":
        lines = scene.sightlines(radar)
        casts = (
            (lines.hidden_agl_m < scene.turbines.hub_height_agl_m)
            & lines.is_in_sight
            & (lines.range_m < max_range_m)
        )
        top_slope = ray_slope(
            lines.site.amsl_m, scene.ground_amsl_m + lines.tip_agl_m, lines.range_m, scene.k_factor
        )
        return cls(lines, casts, scene.tower_diameter_m, top_slope, wavelength_m, max_range_m)

    def width_m(self, behind_m: Real, i: int | slice | Ints = slice(None)) -> Floats:
        return shadow_width_m(self.tower_m[i], self.lines.range_m[i], behind_m, self.wavelength_m)

    def one_way_db(self, behind_m: Real, i: int | slice | Ints = slice(None)) -> Floats:
        """On the axis of each tower, were it alone."""
        return shadow_depth_db(self.tower_m[i], self.lines.range_m[i], behind_m, self.wavelength_m)

    def together_one_way_db(
        self, range_m: Real, bearing_deg: Real, slope: Real, counted: Bools | None = None
    ) -> Floats:
        """At any points, from all towers or the counted ones. A bright fringe counts as no loss."""
        points = np.broadcast_arrays(range_m, bearing_deg, slope)
        size = np.abs(self._waves(counted).field(*(column.ravel() for column in points)))
        return np.asarray(-20 * np.log10(np.clip(size, 10 ** (-DEEPEST_DB / 20), 1)) + 0.0).reshape(
            points[0].shape
        )

    def _waves(self, counted: Bools | None) -> TowerWaves:
        chosen = self.casts if counted is None else self.casts & counted
        if (key := chosen.tobytes()) not in self._solved:
            if len(self._solved) >= _MOST_KEPT:
                self._solved.clear()
            towers = self.lines.range_m, self.lines.bearing_deg, self.tower_m, self.top_slope
            range_m, bearing_deg, tower_m, top_slope = (column[chosen] for column in towers)
            self._solved[key] = TowerWaves(range_m, bearing_deg, tower_m, top_slope, self.wavelength_m)
        return self._solved[key]

    def to_sea_m(self, sea_amsl_m: float, k_factor: float) -> Floats:
        """How far behind each tower the shadow's top comes down to sea level; infinite if it never does."""
        drop_m, bend = self.lines.site.amsl_m - sea_amsl_m, float(earth_drop_m(1.0, k_factor))
        square = self.top_slope**2 - 4 * bend * drop_m
        behind_m = (-self.top_slope - np.sqrt(np.maximum(square, 0))) / (2 * bend) - self.lines.range_m
        return np.where((square >= 0) & (behind_m > 0), behind_m, np.inf)

    def shading(
        self,
        range_m: Floats,
        bearing_deg: Floats,
        slope: Floats,
        among: Bools | None = None,
        spare_m: float = 0.0,
    ) -> tuple[Ints, Ints, Floats]:
        """Each point in a shadow, or within `spare_m` of its axis: the turbine, the point, and how far aside."""
        lines = self.lines
        casting = np.flatnonzero(self.casts if among is None else self.casts & among)
        low = np.flatnonzero(
            (slope <= self.top_slope[casting].max(initial=-np.inf)) & (range_m <= self.max_range_m)
        )
        widest_rad = np.maximum(
            self.width_m(1e9, casting) / 2e9, spare_m / np.maximum(lines.range_m[casting], 1)
        )
        which, found = within_bearing(
            lines.bearing_deg[casting], np.minimum(np.degrees(widest_rad + 1e-6), 90), bearing_deg[low]
        )
        turbine, point = casting[which], low[found]
        behind_m = range_m[point] - lines.range_m[turbine]
        aside_m = range_m[point] * np.radians(
            np.abs(wrap_deg(bearing_deg[point] - lines.bearing_deg[turbine]))
        )
        inside = (behind_m > 0) & (slope[point] <= self.top_slope[turbine])
        inside &= aside_m <= np.maximum(self.width_m(np.maximum(behind_m, 0), turbine) / 2, spare_m)
        return turbine[inside], point[inside], aside_m[inside]

    def rays_to(self, track: Track, k_factor: float) -> tuple[Floats, Floats, Floats]:
        """The range, bearing and slope of each point of a track."""
        site = self.lines.site
        range_m, bearing_deg = track.seen_from(site.lat, site.lon)
        return range_m, bearing_deg, ray_slope(site.amsl_m, track.amsl_m, range_m, k_factor)

    def crossings(self, track: Track, k_factor: float) -> tuple[Ints, Ints, Floats]:
        """Each point of a track that lies in a shadow: the turbine, the point, and how far behind it is."""
        range_m, bearing_deg, slope = self.rays_to(track, k_factor)
        turbine, point, _ = self.shading(range_m, bearing_deg, slope)
        return turbine, point, range_m[point] - self.lines.range_m[turbine]


def shadows_of(scene: Scene, radar: Radar) -> TowerShadows:
    """At the radar's own frequency, which must be known. Ask for it through `scene.shared`."""
    if radar.wavelength_m is None:
        raise InputError(lacking(radar.name, ["frequency"]))
    return TowerShadows.of(scene, radar, radar.wavelength_m, radar.max_range_m or np.inf)


def two_way_loss_db(
    scene: Scene, radar: Radar, range_m: Real, bearing_deg: Real, amsl_m: Real, counted: Bools | None = None
) -> Floats:
    """How much the towers weaken the echo from each point, in the points' common shape.

    `counted` marks the turbines that stand; without it all do.
    """
    shadows = scene.shared(shadows_of, radar)
    slope = ray_slope(shadows.lines.site.amsl_m, amsl_m, range_m, scene.k_factor)
    return 2 * shadows.together_one_way_db(range_m, bearing_deg, slope, counted)
