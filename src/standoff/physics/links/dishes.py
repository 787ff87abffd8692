"""The gain of a link's antenna off its axis."""

import math
from dataclasses import dataclass

import numpy as np

from standoff.physics.arrays import Floats, Real

ITU_PATTERNS = ("f699", "f1245")
ITU_RANGE_HZ = (1e9, 70e9)
# A measured pattern holds within this share of the frequency that it is used at.
_MEASURED_BAND = 0.15


def usual_wavelengths(gain_dbi: float) -> float:
    """The diameter, in wavelengths, of a dish with this gain (ITU-R F.699)."""
    return float(10 ** ((gain_dbi - 7.7) / 20))


def usual_gain_dbi(wavelengths: float) -> float:
    """The inverse of `usual_wavelengths`."""
    return 7.7 + 20 * math.log10(wavelengths)


def itu_gain_dbi(off_axis_deg: Real, gain_dbi: float, wavelengths: float, is_mean: bool) -> Floats:
    """ITU-R F.699-7 (recommends 2.1 and 2.2), the envelope of side-lobe peaks, or F.1245, their mean.

    Holds from 1 to 70 GHz, in the far field.
    """
    size_db, angle_deg = 10 * math.log10(wavelengths), np.maximum(off_axis_deg, 1e-6)
    first_db, is_large = min(2 + 1.5 * size_db, gain_dbi), wavelengths > 100
    if is_mean:
        at_one_degree_db, back_db = (29, -13) if is_large else (39 - size_db / 2, -3 - size_db / 2)
    else:
        at_one_degree_db, back_db = (32, -10) if is_large else (52 - size_db, 10 - size_db)
    lobes_db = np.where(np.less(off_axis_deg, 48), at_one_degree_db - 25 * np.log10(angle_deg), back_db)
    main_db = gain_dbi - 0.0025 * np.square(wavelengths * off_axis_deg)
    return np.asarray(np.where(main_db > first_db, main_db, np.minimum(first_db, lobes_db)))


@dataclass(frozen=True, eq=False)
class TabulatedPattern:
    """Two cuts, each a row of angles in degrees over a row of decibels under the peak. Elevation is positive up."""

    gain_dbi: float
    azimuth: Floats
    elevation: Floats | None

    def loss_db(self, right_deg: Real, up_deg: Real, off_axis_deg: Real) -> Floats:
        """Without an elevation cut the pattern is taken as round. With one, the two are blended by direction."""
        side = np.where(np.less(right_deg, 0), -1, 1)
        across_db = np.interp(side * off_axis_deg, self.azimuth[0], self.azimuth[1], period=360)
        if self.elevation is None:
            return np.asarray(across_db)
        upward_db = np.interp(
            np.copysign(off_axis_deg, up_deg), self.elevation[0], self.elevation[1], period=360
        )
        upright = np.square(up_deg) / np.maximum(np.square(up_deg) + np.square(right_deg), 1e-12)
        return np.asarray(across_db + upright * (upward_db - across_db))


def off_axis_deg(right_deg: Real, axis_elevation_deg: Real, elevation_deg: Real) -> Floats:
    """The angle between two directions, from their difference in azimuth and their elevations."""
    turn, axis, other = np.radians(right_deg), np.radians(axis_elevation_deg), np.radians(elevation_deg)
    haversine = np.sin((other - axis) / 2) ** 2 + np.cos(axis) * np.cos(other) * np.sin(turn / 2) ** 2
    return np.asarray(np.degrees(2 * np.arcsin(np.sqrt(np.clip(haversine, 0, 1)))))


@dataclass(frozen=True)
class Antenna:
    gain_dbi: float
    wavelengths: float
    pattern: str | TabulatedPattern

    def toward_dbi(self, right_deg: Real, axis_elevation_deg: Real, elevation_deg: Real) -> Floats:
        angle_deg = off_axis_deg(right_deg, axis_elevation_deg, elevation_deg)
        return self.aside_dbi(angle_deg, right_deg, elevation_deg - axis_elevation_deg)

    def aside_dbi(self, angle_deg: Real, right_deg: Real, up_deg: Real) -> Floats:
        """At an angle off the axis, which lies so far to the right of it and above it."""
        if isinstance(self.pattern, str):
            return itu_gain_dbi(angle_deg, self.gain_dbi, self.wavelengths, self.pattern == "f1245")
        return self.gain_dbi - self.pattern.loss_db(right_deg, up_deg, angle_deg)

    def scaled(self, frequency_ratio: float) -> "Antenna":
        """The same aperture at another frequency. Far from its own, a measured pattern gives way to F.699."""
        holds = isinstance(self.pattern, str) or abs(frequency_ratio - 1) <= _MEASURED_BAND
        return Antenna(
            self.gain_dbi + 20 * math.log10(frequency_ratio),
            self.wavelengths * frequency_ratio,
            self.pattern if holds else "f699",
        )

    def near_field_m(self, wavelength_m: float) -> float:
        """The near-field distance 3ηD²/λ of Bacon (2002), with the efficiency taken as 1."""
        return 3 * self.wavelengths**2 * wavelength_m
