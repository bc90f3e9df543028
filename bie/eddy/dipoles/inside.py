"""The field and the current of a flaw's dipoles at points within the plate."""

from itertools import permutations

import numpy as np

from bie.eddy.dipoles.bricks import Axis, Bricks, Kind, kinds_of
from bie.eddy.dipoles.green import Coupling, Plate
from problem.schema import Array

POINTS_AT_ONCE = 200
READING_WIDTH = 1e-3  # of the flaw's narrowest side: a point reads the mean over this much


def field_inside(plate: Plate, grid: Bricks, unknowns: Array, points: Array) -> tuple[Array, Array]:
    """H and curl H, each of shape (points, 3)."""
    dipoles = [np.zeros(mask.shape, dtype=complex) for mask in grid.kept]
    ends = np.cumsum([mask.sum() for mask in grid.kept])
    for component, mask, values in zip(dipoles, grid.kept, np.split(unknowns, ends[:-1]), strict=True):
        component[mask] = values
    pieces = np.array_split(points, 1 + len(points) // POINTS_AT_ONCE)
    h, current = np.concatenate([_read(plate, grid, dipoles, piece) for piece in pieces], axis=1)
    return h, current


def _read(plate: Plate, grid: Bricks, dipoles: list[Array], points: Array) -> Array:
    width = READING_WIDTH * min(np.ptp(line) for line in grid.lines)
    points = np.clip(points, [-np.inf, -np.inf, plate.low + width], [np.inf, np.inf, plate.high - width])
    places, (i, j, k) = zip(*(np.unique(column, return_inverse=True) for column in points.T), strict=True)
    coupling = Coupling(plate, [Axis.at_points(place, width) for place in places], grid.axes)

    def summed(factors: list[Array], source: int) -> Array:
        x, y, z = factors[0][:, i], factors[1][:, j], factors[2][:, k]
        return np.einsum("tpyz,tpy,tpz->p", np.tensordot(x, dipoles[source], axes=1), y, z)

    h, current = np.zeros((2, len(points), 3), dtype=complex)
    plain: list[Kind] = ["hat"] * 3
    for test, derivative, source in permutations(range(3)):
        sign = 1 if (derivative - test) % 3 == 1 else -1
        h[:, test] += summed(coupling.factors(plain, kinds_of(source, derivative), sign), source)
    for test, source in np.ndindex(3, 3):
        current[:, test] += summed(coupling.curl_curl(test, source), source)

    # The correction's vector potential is horizontal; a "slope" reads minus a derivative.
    kx, ky = (wavenumber[:, None, None] for wavenumber, _ in coupling.wavenumbers)
    for source in range(2):
        x, y = (coupling.waves(axis, "hat", kinds_of(source)[axis]) for axis in range(2))
        vertical = [x.real, ky * y.imag] if source == 0 else [-kx * x.imag, y.real]
        across = [coupling.horizontal(0, source), coupling.horizontal(1, source), vertical]
        for (index, weights, values), (_, _, slopes) in zip(
            coupling.correction(), coupling.correction("slope"), strict=True
        ):
            values, slopes = (weights[:, None, None] * each[:, k] for each in (values, slopes))
            sheets = [
                np.einsum("pyz,qpy->qpz", np.tensordot(x[index, i], dipoles[source], axes=1), y[:, j])
                for x, y in across
            ]
            current[:, :2] -= plate.kappa**2 * np.einsum("cqpz,qpz->pc", sheets[:2], values)
            h[:, :2] += np.einsum("cqpz,qpz->pc", sheets[1::-1], slopes) * [1, -1]
            h[:, 2] += np.einsum("qpz,qpz->p", sheets[2], values * (kx[index] ** 2 + ky**2))
    return np.array([h, current])
