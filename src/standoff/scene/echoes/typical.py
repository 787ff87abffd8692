"""Each turbine's echo as one dwell of the beam measures it, with its spread over scans and over the year."""

from copy import copy
from dataclasses import dataclass

import numpy as np

from standoff.model.radars.radar import Radar
from standoff.physics.arrays import Floats, Ints, Real
from standoff.physics.decibels import from_db, to_db
from standoff.physics.propagation.whole_year import SPELL_SHARES
from standoff.physics.radar.equation import echo_dbm
from standoff.physics.spread import DECILE_DEVIATIONS, Spread
from standoff.physics.turbine import typical_rcs
from standoff.physics.turbine.typical_rcs import FITTED, NACELLE_SHARE, EchoConstants, scaled_rcs_m2
from standoff.scene.beams import Beam, beam_of
from standoff.scene.echoes.rotors import rotor_states
from standoff.scene.echoes.towers import Glint, towers_of
from standoff.scene.echoes.yearly_paths import YearlyPaths
from standoff.scene.scene import Scene

_BLADE_SLICES, _TOWER_SLICES = 8, 4
_BLADE_HEIGHTS, _BLADE_SHARES = typical_rcs.blade_slices(_BLADE_SLICES)
# A row for each slice of the blades, for each of the tower, and for the nacelle.
_HEIGHT_PER_HUB, _HEIGHT_PER_ROTOR, _DEPTH_PER_HUB, _DEPTH_PER_ROTOR = np.array(
    [
        *((1, radii / 2, 0, 1 / _BLADE_SLICES) for radii in _BLADE_HEIGHTS),
        *(((one + 0.5) / _TOWER_SLICES, 0, 1 / _TOWER_SLICES, 0) for one in range(_TOWER_SLICES)),
        (1, 0, 0, 0.04),
    ]
).T[..., None]
_TWO_WAY_NEPERS_PER_DB = np.log(10) / 5
# Three equally likely errors of the terrain, in standard deviations. They have the variance of a normal one.
_TERRAIN_ERRORS = np.array([-1.0, 0.0, 1.0]) * np.sqrt(1.5)
_CASE_WEIGHTS = np.tile(SPELL_SHARES, len(_TERRAIN_ERRORS))[:, None] / len(_TERRAIN_ERRORS)


@dataclass(frozen=True, eq=False)
class CrossSections:
    """What a point in free space on the beam's axis would need to echo as each turbine does.

    Medians by case and turbine. A case is a spell of the year, an error of the terrain and a make of tower.
    """

    # The tower and the nacelle.
    steady_m2: Floats
    # The blades.
    moving_m2: Floats
    weight: Floats
    deviation_db: float

    def spread_dbsm(self, steady_passed: Real = 1.0, moving_passed: Real = 1.0) -> Spread:
        """Of both parts together, behind a filter that passes these shares of them."""
        passed_m2 = steady_passed * self.steady_m2 + moving_passed * self.moving_m2
        return Spread(to_db(passed_m2), self.weight, self.deviation_db)


@dataclass(frozen=True, eq=False)
class Lit:
    """How strongly a radar lights the parts of each turbine: two-way shares of the terrain and the beam together.

    By case and turbine; a case is a spell of the year and an error of the terrain.
    """

    rotor_m: Floats
    blades: Floats
    nacelle: Floats
    tower: Floats
    # The best-lit part of the tower's wall.
    wall: Floats
    glint: Glint


@dataclass(frozen=True, eq=False)
class _Slices:
    """Level slices of each turbine: its blades', its tower's and its nacelle. All that the beam's tilt leaves alone."""

    rotor_m: Floats
    glint: Glint
    # By slice, spell and turbine.
    slope: Floats
    depth_deg: Floats
    # Two-way; by slice, error of the terrain, spell and turbine.
    terrain_share: Floats


class TurbineEchoes:
    """The radar must have a frequency. Only `spread_dbm` needs its power and gain."""

    def __init__(self, scene: Scene, radar: Radar) -> None:
        self.beam, turbines = scene.shared(beam_of, radar), scene.turbines
        self.rotors = scene.shared(rotor_states, radar)
        self.range_m = np.maximum(scene.sightlines(radar).range_m, 1.0)
        self._calibration = from_db(-(radar.echo_bias_db or 0.0))
        self._paths, self._towers = scene.shared(YearlyPaths, radar), scene.shared(towers_of, radar)
        self._rotor_aspect = self.rotors.typical(typical_rcs.rotor_aspect)
        self._nacelle_aspect = self.rotors.typical(typical_rcs.nacelle_aspect)
        self._stated_rotor_dbsm = scene.by_farm("rotor_rcs")
        rotor_m = turbines.rotor_diameter_m
        self._built = self._slices(turbines.tip_height_agl_m - rotor_m / 2, rotor_m)
        # On the tilt that has most of each part.
        self.as_built = self.cross_sections(self.lit())

    def on_tilt(self, tilt_deg: float) -> CrossSections:
        """The radar must have a vertical beamwidth."""
        return self.cross_sections(self._lit(self._built, tilt_deg))

    def through(self, beam: Beam) -> "TurbineEchoes":
        """The same turbines and paths, for `on_tilt` by a beam of another shape. `as_built` stays as it is."""
        other = copy(self)
        other.beam = beam
        return other

    def resized_dbm(self, turbine: Ints, hub_m: Floats, rotor_m: Floats) -> Spread:
        """At the receiver, from others of these sizes in the places of some turbines."""
        other = copy(self)
        other._paths, other._towers = self._paths.take(turbine), self._towers.take(turbine)
        other.range_m, other._stated_rotor_dbsm = self.range_m[turbine], self._stated_rotor_dbsm[turbine]
        other._rotor_aspect, other._nacelle_aspect = (
            self._rotor_aspect[turbine],
            self._nacelle_aspect[turbine],
        )
        return other.spread_dbm(other.cross_sections(other._lit(other._slices(hub_m, rotor_m), None)))

    def spread_dbm(
        self, sections: CrossSections, steady_passed: Real = 1.0, moving_passed: Real = 1.0
    ) -> Spread:
        """At the receiver."""
        beam = self.beam
        per_m2_dbm = echo_dbm(beam.power_dbm, beam.gain_dbi, beam.wavelength_m, 1.0, self.range_m)
        return sections.spread_dbsm(steady_passed, moving_passed).plus(per_m2_dbm)

    def lit(self) -> Lit:
        return self._lit(self._built, None)

    def _slices(self, hub_m: Floats, rotor_m: Floats) -> _Slices:
        paths, heights_m = self._paths, _HEIGHT_PER_HUB * hub_m + _HEIGHT_PER_ROTOR * rotor_m
        errors_m = _TERRAIN_ERRORS[:, None] * paths.edge_deviation_m
        return _Slices(
            rotor_m=rotor_m,
            glint=self._towers.glint(self.beam.wavelength_m, hub_m),
            slope=paths.slope(heights_m),
            depth_deg=np.degrees((_DEPTH_PER_HUB * hub_m + _DEPTH_PER_ROTOR * rotor_m) / self.range_m)[
                :, None
            ],
            terrain_share=np.exp(-_TWO_WAY_NEPERS_PER_DB * paths.loss_db(heights_m[:, None] - errors_m)),
        )

    def _lit(self, slices: _Slices, tilt_deg: float | None) -> Lit:
        beam = self.beam.typical_share(slices.slope, self.range_m, slices.depth_deg, tilt_deg)
        shares = (beam[:, None] * slices.terrain_share).reshape(
            len(beam), len(_CASE_WEIGHTS), len(self.range_m)
        )
        blades, tower = shares[:_BLADE_SLICES], shares[_BLADE_SLICES:-1]
        return Lit(
            rotor_m=slices.rotor_m,
            blades=np.einsum("i,i...", _BLADE_SHARES, blades),
            nacelle=shares[-1],
            tower=tower.mean(axis=0),
            wall=tower.max(axis=0),
            glint=slices.glint,
        )

    def cross_sections(self, lit: Lit, constants: EchoConstants = FITTED) -> CrossSections:
        moving_m2 = (
            _blades_m2(self._stated_rotor_dbsm, lit.rotor_m, constants) * self._rotor_aspect * lit.blades
        )
        body = NACELLE_SHARE * self._nacelle_aspect * lit.nacelle + (1 - NACELLE_SHARE) * lit.tower
        body_m2 = scaled_rcs_m2(constants.body_dbsm, lit.rotor_m) * body
        glint, glint_m2 = lit.glint, median_per_peak(constants) * lit.glint.whole_m2 * lit.wall
        calibration = self._calibration
        return CrossSections(
            steady_m2=calibration
            * np.concatenate([body_m2 + glint.missed_share * glint_m2, body_m2 + glint_m2]),
            moving_m2=calibration * np.concatenate([moving_m2, moving_m2]),
            weight=np.concatenate([_CASE_WEIGHTS * (1 - glint.chance), _CASE_WEIGHTS * glint.chance]),
            deviation_db=constants.deviation_db,
        )


def median_per_peak(constants: EchoConstants = FITTED) -> float:
    """An ideal glint or flash is reached in about one dwell of ten."""
    return float(from_db(-DECILE_DEVIATIONS * constants.deviation_db))


def _blades_m2(stated_dbsm: Floats, rotor_m: Floats, constants: EchoConstants) -> Floats:
    stated_m2 = from_db(stated_dbsm) * median_per_peak(constants)
    return np.where(np.isnan(stated_m2), scaled_rcs_m2(constants.blades_dbsm, rotor_m), stated_m2)


def scattered_parts_m2(scene: Scene, radar: Radar, rotor_m: Floats) -> tuple[Floats, Floats]:
    """What a turbine's body and its blades typically scatter in any direction, the tower's glint apart."""
    calibration = from_db(-(radar.echo_bias_db or 0.0))
    body_m2, blades_m2 = (
        scaled_rcs_m2(FITTED.body_dbsm, rotor_m),
        _blades_m2(scene.by_farm("rotor_rcs"), rotor_m, FITTED),
    )
    return calibration * body_m2, calibration * blades_m2
