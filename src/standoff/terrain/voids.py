"""Fills small holes in a grid of heights."""

import numpy as np

from standoff.physics.arrays import Floats

MAX_HOLE_POSTS = 20


def fill_small_holes(heights_m: Floats) -> Floats:
    """A copy in which enclosed holes of up to `MAX_HOLE_POSTS` a side are interpolated.

    Each is filled from its own edge alone, so the window that it was read in does not matter.
    """
    from scipy import ndimage

    filled_m = heights_m.copy()
    neighbours = np.ones((3, 3), dtype=bool)
    labels, _ = ndimage.label(np.isnan(heights_m), neighbours)
    for label, box in enumerate(ndimage.find_objects(labels), start=1):
        if any(
            side.stop - side.start > MAX_HOLE_POSTS or side.start == 0 or side.stop == size
            for side, size in zip(box, heights_m.shape, strict=True)
        ):
            continue
        around = tuple(slice(side.start - 1, side.stop + 1) for side in box)
        hole = labels[around] == label
        edge = ndimage.binary_dilation(hole, neighbours) & ~hole
        weights = 1 / np.square(np.argwhere(hole)[:, None] - np.argwhere(edge)[None]).sum(axis=2)
        filled_m[around][hole] = weights @ heights_m[around][edge] / weights.sum(axis=1)
    return filled_m
