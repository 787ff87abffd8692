"""The shares of a weather radar's beams that terrain and turbines block."""

from dataclasses import dataclass

import numpy as np

from standoff.model.radars.radar import Radar
from standoff.model.words import percentage
from standoff.physics.arrays import Bools, Floats, Ints
from standoff.physics.earth import disc_fraction_above, ray_slope
from standoff.physics.radar.shadows import ROTOR_SOLIDITY, blocked_share
from standoff.scene.scene import Scene
from standoff.terrain.geodesy import within_bearing, wrap_deg

_PANORAMA_STEP_DEG = 0.25
# A turbine that blocks less of the beam than this is not blamed for what its neighbours block.
TRIFLE = 0.002
# Where the beam is pointed beside each turbine, in beamwidths: the worst may lie between two.
_ASIDE = (-0.3, -0.15, 0.15, 0.3)


@dataclass(frozen=True, eq=False)
class Panorama:
    """All round the radar. Shares of the beam are by tilt and bearing."""

    bearing_deg: Floats
    skyline_deg: Floats
    has_gap: Bools
    terrain_share: Floats
    # What the turbines add to the terrain's.
    turbine_share: Floats


def terrain_blockage(skyline_deg: Floats, tilt_deg: float, beamwidth_deg: float) -> Floats:
    """The share of a uniform disc under the highest terrain so far."""
    return 1 - disc_fraction_above((skyline_deg - tilt_deg) / (beamwidth_deg / 2))


def blockage_lacks(radar: Radar) -> list[str]:
    return ([] if radar.elevations_deg else ["tilt"]) + radar.lacks("beamwidth_h", "beamwidth_v")


class Blockage:
    """The radar must lack nothing for it. `own`, `joint` and `entered` are by tilt and turbine."""

    def __init__(self, scene: Scene, radar: Radar) -> None:
        why = "For the blockage by a rotor that faces the radar."
        scene.assume(radar.name, "blades", f"{percentage(ROTOR_SOLIDITY)} of the swept disc", why)
        self._scene, self.radar, self.tilts_deg = scene, radar, radar.elevations_deg
        self._wide_deg, self.high_deg = radar.beamwidth_h_deg or np.nan, radar.beamwidth_v_deg or np.nan
        self.lines = lines = scene.sightlines(radar)
        self._range_m = np.maximum(lines.range_m, 1.0)
        self.is_seen = lines.is_in_sight & (lines.range_m <= (radar.max_range_m or np.inf))

        self.skyline_deg = np.degrees(np.arctan(lines.horizon.slope))
        self.tip_deg = self._elevation_deg(lines.tip_agl_m)
        self._hub_deg = self._elevation_deg(lines.tip_agl_m - scene.turbines.rotor_diameter_m / 2)
        self._rotor_deg = self.tip_deg - self._hub_deg
        self._tower_deg = np.degrees(np.arctan(scene.tower_diameter_m / 2 / self._range_m))

        self.own = np.array([self._alone(tilt_deg) for tilt_deg in self.tilts_deg])
        self.joint = np.array([self._in_line(*pair) for pair in zip(self.tilts_deg, self.own, strict=True)])
        tilts_deg = np.array(self.tilts_deg)[:, None]
        foot_deg = np.maximum(self._hub_deg - self._rotor_deg, self.skyline_deg)
        reaches = self.is_seen & (self.tip_deg > tilts_deg - self.high_deg / 2)
        self.entered: Bools = reaches & (foot_deg < tilts_deg + self.high_deg / 2)
        # One "tilt" is the lowest of a scan, whose others are not known.
        self.may_meet_higher_tilts: Bools = reaches[-1] & (radar.tilt_deg is not None)

    @property
    def blamed(self) -> Floats:
        """The worst joint share in which each turbine has more than a trifling part."""
        return np.asarray(np.where(self.own > TRIFLE, self.joint, 0).max(axis=0))

    def panorama(self) -> Panorama:
        """Out to the farthest turbine."""
        scene, site, bearing_deg = self._scene, self.lines.site, np.arange(0, 360, _PANORAMA_STEP_DEG)
        farthest_m = self._range_m[scene.doubt == ""].max(initial=1_000)
        reach_m = np.array([min(farthest_m, self.radar.max_range_m or 300_000)])
        fan = scene.terrain.fan(site.lat, site.lon, site.amsl_m, scene.k_factor, bearing_deg, reach_m)
        skyline_deg = np.degrees(np.arctan(fan.horizon_slope[:, 0]))
        by_terrain = [terrain_blockage(skyline_deg, tilt, self.high_deg) for tilt in self.tilts_deg]
        by_turbines = [self._together(tilt, bearing_deg, skyline_deg) for tilt in self.tilts_deg]
        return Panorama(
            bearing_deg, skyline_deg, fan.past_gap[:, 0], np.array(by_terrain), np.array(by_turbines)
        )

    def _elevation_deg(self, height_agl_m: Floats) -> Floats:
        amsl_m = self._scene.ground_amsl_m + height_agl_m
        slope = ray_slope(self.lines.site.amsl_m, amsl_m, self._range_m, self._scene.k_factor)
        return np.degrees(np.arctan(slope))

    def _reaching(self, tilt_deg: float) -> Ints:
        is_high_enough = self.tip_deg > tilt_deg - self.high_deg / 2
        return np.flatnonzero(self.is_seen & is_high_enough & np.isfinite(self._rotor_deg))

    def _alone(self, tilt_deg: float) -> Floats:
        turbine, bearing_deg = self._reaching(tilt_deg), self.lines.bearing_deg
        return self._shares(tilt_deg, bearing_deg, turbine, turbine, self.skyline_deg[turbine])

    def _in_line(self, tilt_deg: float, own: Floats) -> Floats:
        """With the beam on each turbine; and beside it too, if it stands in the beam itself."""
        if self._scene.each_alone:
            return own
        bearing_deg, inside = self.lines.bearing_deg, np.flatnonzero(own)
        joint = np.maximum(self._together(tilt_deg, bearing_deg), own)
        for beams in _ASIDE if len(inside) else ():
            beside = self._together(tilt_deg, (bearing_deg[inside] + beams * self._wide_deg) % 360)
            joint[inside] = np.maximum(joint[inside], beside)
        return joint

    def _together(self, tilt_deg: float, bearing_deg: Floats, floor_deg: Floats | None = None) -> Floats:
        """What all turbines block of a beam on each bearing, above a floor that is blocked anyway."""
        reaching = self._reaching(tilt_deg)
        half_deg = self._wide_deg / 2 + self._rotor_deg[reaching]
        which, beam = within_bearing(self.lines.bearing_deg[reaching], half_deg, bearing_deg)
        skyline_deg = self.skyline_deg[reaching[which]]
        if floor_deg is not None:
            skyline_deg = np.fmax(skyline_deg, floor_deg[beam])
        return self._shares(tilt_deg, bearing_deg, beam, reaching[which], skyline_deg)

    def _shares(
        self, tilt_deg: float, bearing_deg: Floats, beam: Ints, turbine: Ints, skyline_deg: Floats
    ) -> Floats:
        if not len(beam):
            return np.zeros(len(bearing_deg))
        across_deg, up_deg = self._wide_deg / 2, self.high_deg / 2
        share = blocked_share(
            beam,
            len(bearing_deg),
            across=wrap_deg(self.lines.bearing_deg[turbine] - bearing_deg[beam]) / across_deg,
            hub_up=(self._hub_deg[turbine] - tilt_deg) / up_deg,
            rotor=self._rotor_deg[turbine] / min(up_deg, across_deg),
            tower=self._tower_deg[turbine] / across_deg,
            skyline_up=(skyline_deg - tilt_deg) / up_deg,
        )
        return np.minimum(share, 1)
