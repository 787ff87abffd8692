"""Groups of reflectors only save work: the pairs that come out are those of trying every one."""

import numpy as np
import pytest

from standoff.physics.radar.ghost_pairs import MostGain, grouped, strong_pairs, strongest_mw
from standoff.physics.radar.ghost_paths import Illumination, reflector_rows

RADAR = Illumination(
    sent_mw=1e12,
    wavelength_m=0.1,
    beamwidth_rad=0.025,
    sidelobe=1e-3,
    back_share=1e-4,
    resolution_m=150.0,
    max_range_m=100_000.0,
    trip_m=np.inf,
    high_beam_m=0.0,
    amsl_m=40.0,
    curvature=6e-8,
)


def turbines(count, random):
    return reflector_rows(
        range_m=random.uniform(1_000, 25_000, count),
        bearing_deg=random.uniform(-60, 60, count),
        foot_amsl_m=random.uniform(0, 300, count),
        length_m=random.uniform(60, 140, count),
        rcs_m2=(random.uniform(10, 500, count), random.uniform(10, 500, count)),
        terrain_shares=(10 ** random.uniform(-5, 0, count), 10 ** random.uniform(-3, 0, count)),
        beam_shares=(random.uniform(0.1, 1, count), random.uniform(0.01, 1, count)),
        radius_m=random.uniform(1.5, 3, count),
        taper_rad=0.008,
        glint=random.uniform(0.01, 1, count),
    )


@pytest.mark.parametrize("count", [1, 3, 15, 16, 17, 64, 333])
@pytest.mark.parametrize("gain", [MostGain(), MostGain(1e-3, 0.5, 12_000.0, 4.0)], ids=["bare", "processed"])
def test_the_strong_pairs_are_those_of_trying_every_pair(count, gain):
    random = np.random.default_rng(count)
    own, partners, share = turbines(40, random), turbines(count, random), 0.05
    owner = np.arange(len(own)).repeat(count)
    every_mw = strongest_mw(RADAR, gain, own, owner, np.tile(partners, (len(own), 1))).reshape(-1, count)
    least_mw, ceiling_mw = np.quantile(every_mw, [0.5, 0.99], axis=1) * [[0.5], [2.0]]

    i, j, floor_mw = strong_pairs(RADAR, gain, own, partners, grouped(partners), least_mw, ceiling_mw, share)

    under_mw = np.where(every_mw < ceiling_mw[:, None], every_mw, 0)
    expected_floor_mw = np.maximum(least_mw, share * under_mw.max(axis=1))
    assert floor_mw == pytest.approx(expected_floor_mw, rel=1e-9, abs=0)
    assert len(i) > 0
    assert np.column_stack([i, j]).tolist() == np.argwhere(under_mw >= expected_floor_mw[:, None]).tolist()
