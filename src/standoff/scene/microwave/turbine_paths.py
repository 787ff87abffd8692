"""The paths between an antenna and the turbines."""

import numpy as np

from standoff.physics.arrays import Bools, Floats, Ints, Real
from standoff.physics.earth import ray_slope
from standoff.physics.links.dishes import Antenna, off_axis_deg
from standoff.scene.ground.placement import Site
from standoff.scene.ground.radio_paths import Points, leg_loss
from standoff.scene.microwave.corridors import SUPERREFRACTIVE_K
from standoff.scene.scene import Scene
from standoff.terrain.geodesy import range_and_bearing, wrap_deg

_BINS = 256


def seen_from(scene: Scene, site: Site, lat: Real, lon: Real, amsl_m: Real) -> tuple[Floats, Floats, Floats]:
    """Range in metres, and bearing and elevation in degrees."""
    range_m, bearing_deg = range_and_bearing(site.lat, site.lon, lat, lon)
    slope = ray_slope(site.amsl_m, amsl_m, range_m, scene.k_factor)
    return range_m, bearing_deg, np.degrees(np.arctan(slope))


class Shielding:
    """What the terrain takes on the way to each turbine's tip, traced only where it is asked for.

    The tips are raised by the terrain's error, and the air bends the ray over the ground as much as it may.
    """

    def __init__(self, scene: Scene, site: Site, is_vertical: bool) -> None:
        self._scene, self._site, self._is_vertical = scene, site, is_vertical
        self._loss_db: dict[float, Floats] = {}
        self.has_gap: Bools = np.zeros(len(scene.turbines), bool)

    def loss_db(self, frequency_hz: float, chosen: Ints) -> Floats:
        scene, turbines = self._scene, self._scene.turbines
        if (known_db := self._loss_db.get(frequency_hz)) is None:
            known_db = self._loss_db[frequency_hz] = np.full(len(turbines), np.nan)
        if len(new := chosen[np.isnan(known_db[chosen])]):
            tips_m = scene.ground_amsl_m + turbines.tip_height_agl_m + scene.accuracy_m
            tips = Points(turbines.lat, turbines.lon, tips_m, scene.ground_amsl_m).take(new)
            air = max(scene.k_factor, SUPERREFRACTIVE_K), frequency_hz, self._is_vertical
            leg = leg_loss(scene.terrain, Points.of(self._site), tips, *air, _BINS, scene.memory)
            known_db[new], self.has_gap[new] = leg.diffraction_db, leg.has_gap
        return np.asarray(known_db[chosen])


class DishView:
    """The turbines as one end of a link sees them."""

    def __init__(self, scene: Scene, site: Site, other: Site, is_vertical: bool) -> None:
        turbines = scene.turbines
        _, axis_deg, self._axis_up_deg = seen_from(scene, site, other.lat, other.lon, other.amsl_m)
        heights_m = scene.ground_amsl_m + np.outer([0, 1], turbines.hub_height_agl_m)
        range_m, bearing_deg, (foot_deg, hub_deg) = seen_from(
            scene, site, turbines.lat, turbines.lon, heights_m
        )
        self.range_m, self.shielding = np.maximum(range_m, 1), Shielding(scene, site, is_vertical)

        # The rotor and the tower, each by the point that is nearest to the axis.
        radius_m = np.array([turbines.rotor_diameter_m, scene.tower_diameter_m]) / 2
        above_deg = np.array([hub_deg, np.clip(self._axis_up_deg, foot_deg, hub_deg)]) - self._axis_up_deg
        error_deg = np.degrees(scene.accuracy_m / self.range_m)
        above_deg -= np.clip(above_deg, -error_deg, error_deg)
        right_deg = wrap_deg(bearing_deg - axis_deg)
        off_deg = np.maximum(np.hypot(right_deg, above_deg), 1e-9)
        nearer = np.maximum(1 - np.degrees(radius_m / self.range_m) / off_deg, 0)
        self._right_deg, self._up_deg = nearer * right_deg, self._axis_up_deg + nearer * above_deg
        self._off_axis_deg = off_axis_deg(self._right_deg, self._axis_up_deg, self._up_deg)
        self._gains_dbi: dict[Antenna, Floats] = {}

    def gain_dbi(self, antenna: Antenna) -> Floats:
        """NaN for a turbine whose size or ground is not known."""
        if (found := self._gains_dbi.get(antenna)) is None:
            above_deg = self._up_deg - self._axis_up_deg
            gain_dbi = antenna.aside_dbi(self._off_axis_deg, self._right_deg, above_deg)
            found = self._gains_dbi[antenna] = np.where(np.isnan(above_deg), np.nan, gain_dbi).max(axis=0)
        return found
