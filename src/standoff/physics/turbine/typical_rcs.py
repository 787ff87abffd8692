"""A turbine's cross-section as one dwell of a beam measures it: the median over its aspect, phase and make.

The shapes are physical. Their constants are fitted to weather radars in C and S band by
`validation/fit_echoes.py`, and are carried over to other bands: averaged over its aspects, a body much larger than
the wavelength has a cross-section that goes by its area and not by the wavelength.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from standoff.physics.arrays import Floats, Real
from standoff.physics.decibels import from_db

_REFERENCE_ROTOR_M = 100.0
# A steel tower narrows from about 4.5 m to 2.7 m over 90 m. Makes differ, and so do the sections of one tower.
USUAL_TAPER_DEG, TAPER_DEVIATION_DEG = 0.6, 0.3
# What a rotor shows of its area edge-on, and a nacelle end-on.
_ROTOR_EDGE_ON, _NACELLE_END_ON = 0.5, 0.4
# The nacelle and the hub return this share of the steady echo, and the tower's flanges and seams the rest.
NACELLE_SHARE = 0.5


@dataclass(frozen=True)
class EchoConstants:
    """The medians are for a rotor of 100 m, and grow with the square of its diameter."""

    # The nacelle and the tower, its glint apart.
    body_dbsm: float
    blades_dbsm: float
    # Between scans, makes and radars' calibrations together.
    deviation_db: float
    # In N-units a kilometre: how much faster refractivity falls just over the sea, which moistens the air on it.
    sea_lapse: float


FITTED = EchoConstants(body_dbsm=23.5, blades_dbsm=19.0, deviation_db=11.6, sea_lapse=50.0)


def scaled_rcs_m2(reference_dbsm: float, rotor_diameter_m: Real) -> Floats:
    return np.asarray(from_db(reference_dbsm) * (rotor_diameter_m / _REFERENCE_ROTOR_M) ** 2)


def rotor_aspect(edge_on: Floats) -> Floats:
    """The rotor's area over its geometric mean all round. `edge_on` is the sine of the shaft's angle off the beam."""
    return _elliptic(edge_on, 1.0, _ROTOR_EDGE_ON)


def nacelle_aspect(edge_on: Floats) -> Floats:
    """The same for the nacelle, which shows its side when the rotor shows its edge."""
    return _elliptic(edge_on, _NACELLE_END_ON, 1.0)


def _elliptic(edge_on: Floats, facing: float, sideways: float) -> Floats:
    return np.asarray(np.sqrt(facing**2 + (sideways**2 - facing**2) * edge_on**2) * 2 / (facing + sideways))


@cache
def blade_slices(count: int) -> tuple[Floats, Floats]:
    """Level slices of the rotor: each one's height over the hub in radii, and its share of the blades over a turn.

    A point at radius r spends arcsin(h/r)/π of a turn between the hub's height and h above it.
    """
    edges = np.linspace(-1, 1, count + 1)
    radii = (np.arange(200)[:, None] + 0.5) / 200
    below = np.arcsin(np.clip(edges / radii, -1, 1)).mean(axis=0) / np.pi
    return (edges[1:] + edges[:-1]) / 2, np.diff(below)


def glint_chance(
    elevation_rad: Floats, span_rad: Floats, taper_rad: Floats, taper_deviation_rad: Floats
) -> Floats:
    """The chance that a tower of uncertain taper mirrors the radar back to itself.

    The radar stands `elevation_rad` over the level of the tower's foot, and sees the tower `span_rad` tall.
    """
    from scipy.special import ndtr

    deviation_rad = np.maximum(taper_deviation_rad, 1e-9)
    at_foot, at_top = (elevation_rad - taper_rad) / deviation_rad, span_rad / deviation_rad
    return np.asarray(ndtr(at_foot) - ndtr(at_foot - at_top))
