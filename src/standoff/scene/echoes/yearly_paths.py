"""The path from a radar to any height above each turbine's ground, in each spell of the year."""

from copy import copy
from dataclasses import replace

import numpy as np

from standoff.model.radars.radar import Radar
from standoff.physics.arrays import Floats, Ints
from standoff.physics.propagation import p452
from standoff.physics.propagation.path_analysis import SEA, Paths
from standoff.physics.propagation.whole_year import SPELL_SHARES, Spells, through_the_year
from standoff.scene.beams import Lighting
from standoff.scene.ground.climate import surface_climate
from standoff.scene.ground.radio_paths import off_the_ground_m, sea_share
from standoff.scene.memory import row_names
from standoff.scene.scene import Scene

_RUNGS, _LOWEST_RUNG_M, _HIGHEST_RUNG_M = 8, 2.0, 1_100.0
_FINEST_SCALE_M = 5.0
_TURBINES_AT_ONCE = 500
# Whether a spell is a duct is judged at the rung nearest to a usual hub.
_USUAL_HUB_M = 100.0
# An accuracy is taken as the error that nine heights in ten stay within.
_DEVIATIONS_PER_ACCURACY = 1.645
# An error at a crest grows by the time it reaches the turbine. A crest near the radar shares the radar's own.
_GREATEST_LEVER = 3.0


class YearlyPaths:
    """The loss is computed on a ladder of heights, whose rungs crowd round the edge of the terrain's shadow.

    Behind a knife edge it is linear in the inverse hyperbolic sine of the height over that edge, so the rungs are
    evenly spaced in that. They do not depend on the turbine's size, which can be changed at no cost.
    """

    def __init__(self, scene: Scene, radar: Radar) -> None:
        lighting, lines = scene.shared(Lighting, radar), scene.sightlines(radar)
        wavelength_m = lighting.beam.wavelength_m
        self._range_m = np.maximum(lines.range_m, 1.0)
        self._rise_m = lighting.ground_amsl_m - lines.site.amsl_m
        self._crest_m = np.clip(np.nan_to_num(lines.horizon.range_m), 1.0, self._range_m)
        self._crest_rise_m = np.nan_to_num(lines.horizon.amsl_m - lines.site.amsl_m, nan=-np.inf)

        self._edge_m = np.nan_to_num(lines.hidden_agl_m)
        behind_m = self._range_m - self._crest_m
        fresnel_m = np.sqrt(wavelength_m * self._range_m * behind_m / (2 * self._crest_m))
        self._scale_m = np.maximum(fresnel_m, _FINEST_SCALE_M)
        clear_m = self._edge_m + np.maximum(3 * self._scale_m, 2 * np.sqrt(wavelength_m * self._range_m))
        self._first = self._place(np.array(_LOWEST_RUNG_M))
        self._step = (self._place(np.minimum(clear_m, _HIGHEST_RUNG_M)) - self._first) / (_RUNGS - 1)
        rungs_m = self._edge_m + self._scale_m * np.sinh(
            self._first + np.arange(_RUNGS)[:, None] * self._step
        )

        places = row_names(scene.turbines.lat, scene.turbines.lon, scene.ground_amsl_m)
        climb = _Ladders(scene, lighting, rungs_m).climbed
        ladders = scene.memory.rows((YearlyPaths, lines.site, wavelength_m), places, climb)
        ladders = ladders.reshape(len(places), _RUNGS + 1, len(SPELL_SHARES))
        # By spell, rung and turbine; and by spell and turbine.
        self._loss_db, self._curvature_per_m = ladders[:, :-1].T.copy(), ladders[:, -1].T.copy()

        is_land = np.abs(lines.horizon.amsl_m - (scene.terrain.sea_level_m or 0)) > 0.01
        lever = np.minimum(self._range_m / self._crest_m, _GREATEST_LEVER)
        # The standard deviation of the shadow's edge, from the terrain's error.
        self.edge_deviation_m = np.where(is_land, lever * scene.accuracy_m / _DEVIATIONS_PER_ACCURACY, 0.0)

    def take(self, chosen: Ints) -> "YearlyPaths":
        other = copy(self)
        for name, column in vars(self).items():
            setattr(other, name, column.take(chosen, axis=-1))
        return other

    def _place(self, height_agl_m: Floats) -> Floats:
        return np.arcsinh((height_agl_m - self._edge_m) / self._scale_m)

    def loss_db(self, height_agl_m: Floats) -> Floats:
        """One way and over free space. The heights' last axis is the turbine, and the spell comes before it."""
        # A height that is not known takes the lowest rung.
        rung = np.fmin(np.fmax((self._place(height_agl_m) - self._first) / self._step, 0), _RUNGS - 1)
        below, count = np.minimum(rung.astype(int), _RUNGS - 2), rung.shape[-1]
        place, ladders_db = below * count + np.arange(count), self._loss_db.reshape(len(SPELL_SHARES), -1)
        below_db, loss_db = ladders_db.take(place, axis=1), ladders_db.take(place + count, axis=1)
        loss_db -= below_db
        loss_db *= rung - below
        loss_db += below_db
        return np.asarray(np.moveaxis(loss_db, 0, -2))

    def slope(self, height_agl_m: Floats) -> Floats:
        """At which the ray leaves the radar, in the same order. What is hidden is lit over the crest."""
        direct = (
            self._rise_m + height_agl_m[..., None, :]
        ) / self._range_m - self._curvature_per_m * self._range_m / 2
        grazing = self._crest_rise_m / self._crest_m - self._curvature_per_m * self._crest_m / 2
        return np.asarray(np.maximum(direct, grazing))


class _Ladders:
    def __init__(self, scene: Scene, lighting: Lighting, rungs_m: Floats) -> None:
        self._lighting, self._rungs_m, self._site = lighting, rungs_m, scene.site(lighting.beam.radar)
        self._climate = surface_climate(scene, self._site.lat, sea_share(lighting.paths))
        self._to_coast_m = _to_coast_m(lighting.paths)

    def climbed(self, turbines: Ints) -> Floats:
        """A row for each: the loss by rung and spell, and then the curvature by spell."""
        parts = np.array_split(turbines, len(turbines) // _TURBINES_AT_ONCE + 1)
        return np.concatenate([self._climbed(part) for part in parts])

    def _climbed(self, turbines: Ints) -> Floats:
        rungs_m, count = self._rungs_m[:, turbines].T, len(turbines)
        spells = self._spells(turbines.repeat(_RUNGS), rungs_m.ravel())
        loss_db, curvature_per_m = (one.T.reshape(count, _RUNGS, len(SPELL_SHARES)) for one in spells)
        at_hub = np.abs(rungs_m - _USUAL_HUB_M).argmin(axis=1)
        return np.hstack([*loss_db.swapaxes(0, 1), curvature_per_m[np.arange(count), at_hub]])

    def _spells(self, turbine: Ints, height_agl_m: Floats) -> Spells:
        lighting, climate = self._lighting, self._climate
        paths, point_amsl_m = lighting.paths.take(turbine), lighting.ground_amsl_m[turbine] + height_agl_m
        ends = zip(off_the_ground_m(paths, self._site.amsl_m, point_amsl_m), self._to_coast_m, strict=True)
        radar, point = (p452.Terminal(amsl_m, to_coast_m=coast_m[turbine]) for amsl_m, coast_m in ends)
        delta_n = np.broadcast_to(climate.delta_n, lighting.ground_amsl_m.shape)[turbine]
        return through_the_year(
            paths, radar, point, replace(climate, delta_n=delta_n), lighting.beam.frequency_hz
        )


def _to_coast_m(paths: Paths) -> tuple[Floats, Floats]:
    """From each end of paths that have equally many points, to the first sea on them."""
    along_m = paths.distance_m.reshape(len(paths.first), -1)
    is_sea = paths.zone.reshape(along_m.shape) == SEA
    from_start_m = np.where(is_sea, along_m, p452.FAR_FROM_COAST_M).min(axis=1)
    return from_start_m, np.where(is_sea, along_m[:, -1:] - along_m, p452.FAR_FROM_COAST_M).min(axis=1)
