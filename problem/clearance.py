"""Whether two regions overlap, touch or stand apart, from their distance functions."""

from collections.abc import Callable
from itertools import product

import numpy as np

from problem.schema import Array

Distance = Callable[[Array], Array]
BEAM = 300  # boxes kept at each halving; two faces in contact would otherwise keep them all


def deepest_shared_point(first: Distance, second: Distance, box: Array, precision: float) -> tuple[float, Array]:
    """Minimise the larger of two signed distances over `box` by branch and bound.

    The minimum is negative where the regions overlap, and otherwise about half their gap.
    """
    half = (box[1] - box[0]) / 2
    centres = box.mean(axis=0)[None]
    best, where = np.inf, centres[0]
    while len(centres):
        one, other = first(centres), second(centres)
        depth = np.maximum(one, other)
        if depth.min() < best:
            best, where = float(depth.min()), centres[depth.argmin()]
        reach = float(np.linalg.norm(half))
        if reach < max(precision, 0.05 * abs(best)):
            break
        # The sum is level along a contact and dips at an overlap, whichever side the centre is on.
        promising = np.argsort(depth + np.maximum(one + other, -reach), kind="stable")[:BEAM]
        centres = centres[promising[depth[promising] - reach < best]]
        split = half >= half.max() / 2
        half = np.where(split, half / 2, half)
        steps = np.array(list(product(*[(-h, h) if cut else (0,) for h, cut in zip(half, split, strict=True)])))
        centres = (centres[:, None] + steps).reshape(-1, 3)
    return best, where


def common_box(first: Array, second: Array, limit: Array) -> Array:
    """The intersection of two bounding boxes within `limit`. Its sides are negative if they stand apart."""
    return np.array([np.max([first[0], second[0], limit[0]], 0), np.min([first[1], second[1], limit[1]], 0)])


def overlap(first: Distance, second: Distance, box: Array, precision: float) -> bool:
    """Whether the regions share more than a surface inside `box`."""
    if (box[1] - box[0]).min() <= 2 * precision:
        return False
    return deepest_shared_point(first, second, box, precision)[0] < -precision
