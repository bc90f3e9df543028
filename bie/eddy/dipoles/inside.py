"""The field and the current of a flaw's dipoles at points within the plate."""

from itertools import permutations

import numpy as np

from bie.eddy.dipoles.bricks import Axis, Bricks, Kind, kinds_of
from bie.eddy.dipoles.green import Coupling, Plate
from fluxnumerics.deadline import require_time
from problem.schema import Array

POINTS_AT_ONCE = 500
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
    # Points that share y and z, as in a map, share most of the work.
    (row_y, row_z), row = np.unique([j, k], axis=1, return_inverse=True)
    coupling = Coupling(plate, [Axis.at_points(place, width) for place in places], grid.axes)

    def summed(factors: list[Array], source: int) -> Array:
        x, y, z = factors
        on_rows = np.einsum("trxy,try->trx", np.einsum("trz,xyz->trxy", z[:, row_z], dipoles[source]), y[:, row_y])
        return np.einsum("tpx,tpx->p", on_rows[:, row], x[:, i])

    h, current = np.zeros((2, len(points), 3), dtype=complex)
    plain: list[Kind] = ["hat"] * 3
    for test, derivative, source in permutations(range(3)):
        sign = 1 if (derivative - test) % 3 == 1 else -1
        h[:, test] += summed(coupling.factors(plain, kinds_of(source, derivative), sign), source)
    for test, source in np.ndindex(3, 3):
        current[:, test] += summed(coupling.curl_curl(test, source), source)

    return np.array([h, current]) + _correction(coupling, dipoles, points, k)


def _correction(coupling: Coupling, dipoles: list[Array], points: Array, height: Array) -> Array:
    """H and curl H of the waves that the images lack. `height` is each point's index among the tests in z.

    Their vector potential is horizontal, and lies across each wave.
    """
    every_kx, ky = coupling.wavenumbers[0][0], np.outer([1, -1], coupling.wavenumbers[1][0])
    along, across, _ = coupling.sources
    by_ky = [
        np.tensordot(dipoles[source], across.transform(kinds_of(source)[1], -1j * ky), axes=(1, 2))
        for source in range(2)
    ]
    lines, first, line = np.unique(points[:, 1:], axis=0, return_index=True, return_inverse=True)
    y_waves, total = np.exp(1j * ky[..., None] * lines[:, 0]), np.zeros((2, 3, len(points)), dtype=complex)
    # A "slope" reads minus a derivative.
    for (index, weights, values), (_, _, slopes) in zip(
        coupling.correction(), coupling.correction("slope"), strict=True
    ):
        for kx in (every_kx[index], -every_kx[index]):
            require_time()
            x, y = (
                np.tensordot(along.transform(kinds_of(source)[0], np.array(-1j * kx)), by_ky[source], axes=1)
                for source in range(2)
            )
            spectrum = (ky * x - kx * y) * weights / 4
            value, slope = (
                np.einsum("qzm,msq->sqz", each, spectrum)[..., height[first]] * y_waves for each in (values, slopes)
            )
            a, ky_a, ky2_a = np.tensordot([ky**0, ky, ky**2], value, 2)
            rise, ky_rise = np.tensordot([ky**0, ky], slope, 2)
            h = [-kx * rise, -ky_rise, -1j * (kx**2 * a + ky2_a)]
            current = -(coupling.plate.kappa**2) * np.array([ky_a, -kx * a, 0 * a])
            total += np.array([h, current])[..., line] * np.exp(1j * kx * points[:, 0])
    return total.mT
