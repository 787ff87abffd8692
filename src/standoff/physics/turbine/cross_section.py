"""Radar cross-sections of towers, blades and ships."""

import math

import numpy as np

from standoff.physics.arrays import Floats, Real, kernel, kernel_part

# IALA G1111 target types 1 to 7.
_SHIP_X_BAND_M2 = (1, 3, 10, 100, 1_000, 10_000, 100_000)
SHIP_HEIGHTS_M = (1, 2, 3, 5, 8, 12, 18)
# The radius of the cylinder that flashes like a blade's edge.
BLADE_RADIUS_PER_DIAMETER = 1 / 400


def ship_rcs_m2(ship_type: int, frequency_hz: float) -> float:
    """X band from 8 GHz, C band from 4 GHz, and S band below.

    The target types of IALA G1111, as in Park, Lee and Oh (2026), table 2. IALA gives type 2 as 1 m² in S
    band, and no other figure for types 1 and 2 outside X band. Those keep their X-band value, which is the
    safe side.
    """
    if ship_type >= 3 and frequency_hz < 8e9:
        return _SHIP_X_BAND_M2[ship_type - 1] * (0.55 if frequency_hz >= 4e9 else 0.4)
    return 1.0 if ship_type == 2 and frequency_hz < 4e9 else float(_SHIP_X_BAND_M2[ship_type - 1])


def cylinder_rcs_m2(radius_m: Real, length_m: Real, wavelength_m: float, range_m: Real = np.inf) -> Floats:
    """Broadside: πaR in the near field, and 2πaL²/λ beyond 2L²/λ.

    Park, Lee and Oh (2026), equations 1 to 4. Holds for a smooth conductor many wavelengths round.
    """
    return np.asarray(np.pi * radius_m * np.minimum(range_m, 2 * length_m**2 / wavelength_m))


@kernel_part
def bounce_rcs_m2(
    radius_m: float, length_m: float, wavelength_m: float, from_m: float, to_m: float, cos_bistatic: float
) -> float:
    """A tower between points `from_m` and `to_m` away, by geometric optics, capped at its far-field value.

    σ = 2πa·cos(β/2)·R₁R₂/(R₁ + R₂), for a radius of many wavelengths. Toward a bistatic angle of 180° the
    envelope of the forward-scatter lobe takes over.
    """
    lit_m = min(from_m * to_m / (from_m + to_m), length_m**2 / wavelength_m)
    cos_half_squared, size = max(1 + cos_bistatic, 0.0) / 2, 2 * math.pi * radius_m / wavelength_m
    forward_m = 4 * size * radius_m / max(4 * size**2 * cos_half_squared, 1.0)
    return 2 * lit_m * max(math.pi * radius_m * math.sqrt(cos_half_squared), forward_m)


@kernel_part
def glint_share(
    taper_rad: float,
    length_m: float,
    wavelength_m: float,
    from_m: float,
    to_m: float,
    climbs: float,
    cos_bistatic: float,
) -> float:
    """What is left of a tapered tower's glint. `climbs` sums the slopes from its foot to both points.

    The glint is whole while its mirror point lies on the tower. Off it, only the two ends diffract.
    """
    reduced_m = from_m * to_m / (from_m + to_m)
    mirror_m = reduced_m * (climbs - 2 * taper_rad * math.sqrt(max(1 + cos_bistatic, 0.0) / 2))
    if 0 <= mirror_m <= length_m:
        return 1.0
    ends = (1 / abs(mirror_m) + 1 / abs(mirror_m - length_m)) * math.sqrt(wavelength_m * reduced_m / 2)
    whole = min(1.0, length_m**2 / (wavelength_m * reduced_m))
    return min(1.0, ends**2 / (2 * math.pi**2) / whole)


@kernel
def glint_shares(
    taper_rad: Floats, length_m: Floats, wavelength_m: float, range_m: Floats, elevation_rad: Floats
) -> Floats:
    """`glint_share` back toward a radar that stands `elevation_rad` over the level of each tower's foot."""
    shares = np.empty(len(length_m))
    for i in range(len(shares)):
        shares[i] = glint_share(
            taper_rad[i], length_m[i], wavelength_m, range_m[i], range_m[i], 2 * elevation_rad[i], 1.0
        )
    return shares


@kernel_part
def nearest_glint_taper_rad(taper_rad: float, leeway_rad: float, climbs: float, cos_bistatic: float) -> float:
    """Of the tapers within some leeway, one that glints most: it brings the mirror point nearest to the wall."""
    at_foot_rad = climbs / max(2 * math.sqrt(max(1 + cos_bistatic, 0.0) / 2), 1e-9)
    return min(max(at_foot_rad, taper_rad - leeway_rad), taper_rad + leeway_rad)
