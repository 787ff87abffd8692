"""Finds where a condition stops holding, in many intervals at once. The result is on the good side."""

from collections.abc import Callable

import numpy as np

from standoff.physics.arrays import Bools, Floats, Real


def bisect(holds: Callable[[Floats], Bools], good: Real, bad: Real, steps: int = 50) -> Floats:
    inside, outside = np.asarray(good, float), np.asarray(bad, float)
    for _ in range(steps):
        middle = np.asarray((inside + outside) / 2)
        fine = holds(middle)
        inside, outside = np.where(fine, middle, inside), np.where(fine, outside, middle)
    return inside


def bisect_ahead(
    holds: Callable[[Floats], Bools], good: Real, bad: Real, steps: int, most_at_once: int = 500
) -> Floats:
    """The same, for a condition that takes points along a further, first axis.

    On short arrays NumPy's time goes by the calls, so all the points that the next few steps might need are tried
    in one. The result does not depend on how many that is.
    """
    start, end = np.broadcast_arrays(good, bad)
    ahead, each = max(int(np.log2(most_at_once / max(start.size, 1) + 1)), 1), np.arange(start.size)
    share = np.zeros(start.shape)
    for done in range(0, steps, ahead):
        now = min(ahead, steps - done)
        unit, points = 0.5 ** (done + now), 2**now - 1
        tried = np.add.outer(unit * np.arange(1, points + 1), share)
        fine, passed = holds(start + tried * (end - start)).reshape(points, start.size), 0 * each
        for stride in 2 ** np.arange(now)[::-1]:
            passed += stride * fine[passed + stride - 1, each]
        share += unit * passed.reshape(start.shape)
    return np.asarray(start + share * (end - start))
