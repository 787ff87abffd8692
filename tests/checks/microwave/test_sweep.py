"""What a turning antenna sends by way of the turbines."""

import numpy as np

from standoff.physics.radar.equation import Pattern
from standoff.scene.microwave.coupling import POINTINGS_DEG, _swept_past_groups_mw
from standoff.terrain.geodesy import wrap_deg


def test_a_sweep_past_many_turbines_is_the_sum_of_those_past_each():
    random, share = np.random.default_rng(0), Pattern(beamwidth_deg=0.9, sidelobe_db=-30, gain_dbi=45).share
    # Both 0° and 360° occur, as rounding gives them.
    bearings_deg = np.append(0.2 * random.choice(np.arange(1, 1_800), 300, replace=False), [0, 360])
    levels_mw, aims_deg = 10 ** random.uniform(-18, -9, (3, len(bearings_deg))), 33.33 + POINTINGS_DEG
    expected_mw = levels_mw @ share(wrap_deg(aims_deg - bearings_deg[:, None]))
    swept_mw = _swept_past_groups_mw(share(wrap_deg(aims_deg)), bearings_deg, levels_mw)
    np.testing.assert_allclose(swept_mw, expected_mw, rtol=1e-6)
