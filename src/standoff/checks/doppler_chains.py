"""From rotors to range profiles over time: the fast way, and the literal one."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from standoff.checks.doppler_scene import Rotor
from standoff.physics import echo
from standoff.physics.arrays import Complexes, Floats
from standoff.physics.optics import facet_fields_m
from standoff.physics.pulse import Chirp
from standoff.physics.rotor import BLADES

_BINS_PER_CELL = 4
_VALUES_PER_BLOCK = 2_000_000

# The echo of each rotor is scaled by its gain: the root of the power that 1 m² returns from there.
Lit = list[tuple[Rotor, float]]
Chain = Callable[[Lit, Chirp, float, Floats, int, float], Iterator[Complexes]]


def cells_round(rotors: list[Rotor], chirp: Chirp, centre_m: float) -> Floats:
    """The ranges of the cells that hold the rotors and a few more; one is at `centre_m`."""
    near_m = min(rotor.range_m - rotor.radius_m for rotor in rotors)
    far_m = max(rotor.range_m + rotor.radius_m for rotor in rotors)
    steps = np.arange(
        math.floor((near_m - centre_m) / chirp.cell_m) - 3, math.ceil((far_m - centre_m) / chirp.cell_m) + 4
    )
    return centre_m + steps * chirp.cell_m


def fast_chain(
    lit: Lit, chirp: Chirp, wavelength_m: float, cell_range_m: Floats, pulses: int, prf_hz: float
) -> Iterator[Complexes]:
    """Blocks of range profiles, by pulse and cell, summed in the compressed domain."""
    bin_m = chirp.cell_m / (_BINS_PER_CELL * (1 if chirp.width_s * chirp.bandwidth_hz > 10 else 4))
    steady, moving, taken = np.zeros(len(cell_range_m), complex), [], np.empty(0, int)
    for rotor, gain in sorted(lit, key=lambda pair: pair[0].range_m):
        phased_m = rotor.still_m * np.exp(-4j * np.pi * rotor.still_range_m / wavelength_m)
        near = (
            np.abs(cell_range_m - rotor.range_m)
            < chirp.width_s * chirp.bandwidth_hz * chirp.cell_m + 2 * rotor.radius_m
        )
        steady[near] += [
            gain * phased_m @ chirp.compressed(cell_m - rotor.still_range_m) for cell_m in cell_range_m[near]
        ]
        hidden = rotor.skyline.hides(rotor.motion.hub_m + 1.08 * (rotor.tip_circle_m() - rotor.motion.hub_m))
        if not hidden.all():
            reach_m = np.linalg.norm(rotor.blade.cluster_centres_m, axis=1).max()
            own = np.arange(
                int((rotor.range_m - reach_m) / bin_m) - 2, int((rotor.range_m + reach_m) / bin_m) + 4
            )
            lowest = (rotor.motion.hub_m[2] - 1.1 * rotor.radius_m) / (
                rotor.motion.hub_m[0] + np.array([-1.1, 1.1]) * rotor.radius_m
            )
            moving.append(
                (rotor, gain, own[0], rotor.skyline if rotor.skyline.slope.max() > lowest.min() else None)
            )
            taken = np.union1d(taken, own)
    # Only bins that hold a rotor are kept, so a farm with wide gaps costs no more than a close one.
    shape = chirp.compressed(cell_range_m[:, None] - taken * bin_m).astype(np.float32)
    # Rows of a round length would all fall in the same few lines of the processor's cache.
    block = max(_VALUES_PER_BLOCK // max(len(taken), len(cell_range_m)) // 256, 1) * 256 - 8
    for first in range(0, pulses, block):
        times_s = np.arange(first, min(first + block, pulses)) / prf_hz
        bins = np.zeros((2, len(taken), len(times_s)))
        for rotor, gain, first_bin, skyline in moving:
            first_m = (first_bin - np.searchsorted(taken, first_bin)) * bin_m
            echo.add_rotor(
                bins, first_m, bin_m, times_s, rotor.blade, rotor.motion, gain, wavelength_m, skyline
            )
        real, imaginary = (part.T.astype(np.float32) @ shape.T for part in bins)
        yield real + 1j * imaginary + steady.astype(np.complex64)


def literal_chain(
    lit: Lit, chirp: Chirp, wavelength_m: float, cell_range_m: Floats, pulses: int, prf_hz: float
) -> Iterator[Complexes]:
    """The same the long way: a delayed chirp for every scatterer, sampled in fast time and then filtered."""
    fast_s, steady = chirp.fast_time_s(cell_range_m), 0j
    at_once = max(_VALUES_PER_BLOCK // 4 // len(fast_s), 1)

    def received(amplitude: Complexes, range_m: Floats) -> Complexes:
        parts = (np.s_[:, first : first + at_once] for first in range(0, range_m.shape[1], at_once))
        return sum(
            (chirp.received(fast_s, amplitude[part], range_m[part], wavelength_m) for part in parts),
            np.zeros((len(range_m), len(fast_s)), complex),
        )

    still = sum(
        (received(gain * rotor.still_m[None], rotor.still_range_m[None]) for rotor, gain in lit), steady
    )
    block = max(at_once // max(len(rotor.parts_m) for rotor, _ in lit), 1)
    for first in range(0, pulses, block):
        times_s, total = np.arange(first, min(first + block, pulses)) / prf_hz, still
        for rotor, gain in lit:
            for index in range(BLADES):
                places_m = rotor.motion.positions_m(
                    rotor.parts_m.reshape(-1, rotor.parts_m.shape[-1])[:, :3], index, times_s
                )
                if rotor.blade.is_faceted:
                    # A blade's frame is left-handed, which reverses the order of a facet's corners.
                    facets_m = places_m.reshape(len(times_s), -1, 3, 3)[:, :, ::-1]
                    (amplitude, range_m), places_m = (
                        facet_fields_m(facets_m, np.zeros(3), wavelength_m),
                        facets_m.mean(axis=2),
                    )
                else:
                    amplitude, range_m = np.sqrt(rotor.parts_m[:, 3] + 0j), np.linalg.norm(places_m, axis=2)
                total = total + received(gain * amplitude * ~rotor.skyline.hides(places_m), range_m)
        yield chirp.matched(np.asarray(total))
