"""A tensor grid with its cells merged wherever they are thinner than they need be.

Each axis has one tree of ranges between grid lines, and a brick is a product of three. So along any axis two
bricks' ranges are nested or apart, and faces that do not match overlap in small groups.
"""

from collections.abc import Callable, Sequence
from itertools import product

import numpy as np

from meshes.mesh import Mesh
from problem.schema import Array

Widest = Callable[[Array, Array], Array]  # from bricks' lower and upper corners to the widths they may have


def merged_grid(lines: Sequence[Array], kept: Sequence[Array], widest: Widest) -> Mesh:
    """No brick crosses the lines whose indices are `kept`. Every cell is in region 0."""
    ranges = _bricks(lines, kept, widest)
    shape = [len(line) for line in lines]
    corners = [np.ravel_multi_index([ranges[:, i >> a & 1, a] for a in range(3)], shape) for i in range(8)]
    used, cells = np.unique(np.column_stack(corners), return_inverse=True)
    points = _places(lines, np.column_stack(np.unravel_index(used, shape)))
    return Mesh(points, cells.reshape(-1, 8), np.zeros(len(ranges), dtype=int), overlaps=_overlaps(ranges))


def _places(lines: Sequence[Array], indices: Array) -> Array:
    return np.stack([line[indices[..., axis]] for axis, line in enumerate(lines)], axis=-1)


def _bricks(lines: Sequence[Array], kept: Sequence[Array], widest: Widest) -> Array:
    """Line indices of shape (bricks, 2, 3). A brick that is too wide is halved across its widest such side."""
    spans = [np.column_stack([indices[:-1], indices[1:]]) for indices in kept]
    pending, done = np.array(list(product(*spans))).swapaxes(1, 2), []
    while len(pending):
        low, high = _places(lines, pending).swapaxes(0, 1)
        excessive = (high - low) * (high - low > widest(low, high)) * (pending[:, 1] - pending[:, 0] > 1)
        done.append(pending[~excessive.any(axis=1)])
        halves = []
        for axis, line in enumerate(lines):
            lower = pending[excessive.any(axis=1) & (excessive.argmax(axis=1) == axis)]
            upper, (first, last) = lower.copy(), lower[:, :, axis].T
            middle = np.rint(np.interp((line[first] + line[last]) / 2, line, np.arange(len(line))))
            lower[:, 1, axis] = upper[:, 0, axis] = np.clip(middle, first + 1, last - 1)
            halves += [lower, upper]
        pending = np.concatenate(halves)
    return np.concatenate(done)


def _overlaps(ranges: Array) -> Array:
    """`Mesh.overlaps`, from which brick holds each cell of the grid."""
    steps = np.zeros(ranges[:, 1].max(axis=0) + 1, dtype=np.int32)
    for ends in product((0, 1), repeat=3):  # three running sums then fill each brick with its number
        np.add.at(steps, tuple(ranges[:, ends, range(3)].T), (-1) ** sum(ends) * np.arange(len(ranges), dtype=np.int32))
    owner = steps.cumsum(0, dtype=np.int32).cumsum(1, dtype=np.int32).cumsum(2, dtype=np.int32)[:-1, :-1, :-1]
    found = []
    for axis in range(3):
        layers = np.moveaxis(owner, axis, 0)
        differ = layers[:-1] != layers[1:]
        keys = np.unique(np.ravel_multi_index((layers[:-1][differ], layers[1:][differ]), (len(ranges),) * 2))
        lower, upper = np.divmod(keys, len(ranges))
        unlike = np.delete(ranges[lower] != ranges[upper], axis, axis=2).any(axis=(1, 2))
        found.append(np.column_stack([lower, upper, np.full(len(keys), axis)])[unlike])
    return np.concatenate(found)
