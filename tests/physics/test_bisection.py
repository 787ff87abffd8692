import numpy as np
import pytest

from standoff.physics.bisection import bisect, bisect_ahead


@pytest.mark.parametrize("most_at_once", [1, 30, 500, 5_000])
def test_looking_ahead_takes_the_same_steps_even_where_the_condition_comes_and_goes(most_at_once):
    good, bad = np.random.default_rng(0).uniform(-20, 20, (2, 2, 5))

    def holds(x):
        return np.sin(x) < 0.3

    assert bisect_ahead(holds, good, bad, 13, most_at_once) == pytest.approx(
        bisect(holds, good, bad, 13), abs=1e-9
    )
