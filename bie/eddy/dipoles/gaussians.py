"""exp(-kappa r) / (4 pi r) as a sum of Gaussians, so that an integral over two bricks is a product of three.

The kernel is the integral over t of exp(-r^2 t^2 - kappa^2 / (4 t^2)) / (2 pi^1.5). Along a ray at pi/8 both
terms decay, and the trapezoidal rule in log t converges geometrically, however slender the bricks are.
"""

import numpy as np
from scipy.special import erf

from bie.quadrature import gauss
from problem.schema import Array

STEP = 0.19  # in log t; the error is exp(-pi^2 / (4 STEP)), about 2e-6
OUT_OF_REACH = 6.0  # in 1/|t|
_NODES, _WEIGHTS = gauss(5)
_SHAPES = np.array([_WEIGHTS, _WEIGHTS * (_NODES - 0.5)])


def gaussian_sum(kappa: complex, shortest: float) -> tuple[Array, Array]:
    """The t and the weights for lengths down to `shortest`."""
    t = np.exp(np.arange(np.log(abs(kappa) / 10), np.log(max(100 / shortest, 100 * abs(kappa))), STEP) + 1j * np.pi / 8)
    weights = STEP * t * np.exp(-((kappa / (2 * t)) ** 2)) / (2 * np.pi**1.5)
    weights[-1] /= -np.expm1(-STEP)  # the rest of the series for two current sheets, the slowest to fall
    return t, weights


def cell_moments(t: Array, cells: Array, others: Array) -> Array:
    """The integrals of exp(-t^2 (x - x')^2) times 1 or (x - middle) / length, over each two intervals.

    `cells` and `others` hold the two ends of each interval. The shape is (t, cells, 2, others, 2).
    """
    lengths = np.ptp(cells, axis=1)[:, None], np.ptp(others, axis=1)[None]
    gaps = abs(cells.mean(axis=1)[:, None] - others.mean(axis=1)) - (lengths[0] + lengths[1]) / 2
    size = abs(t)[:, None, None]
    within, smooth = size * gaps < OUT_OF_REACH, size * np.maximum(*lengths) < 1
    out = np.zeros((len(t), len(cells), 2, len(others), 2), dtype=complex)
    for chosen, integrate in ((within & smooth, _by_quadrature), (within & ~smooth, _by_antiderivatives)):
        term, i, j = np.nonzero(chosen)
        out[term, i, :, j] = integrate(t[term, None, None], cells[i], others[j])
    return out


def imaged_moments(t: Array, cells: Array, others: Array, low: float, high: float) -> tuple[Array, Array]:
    """`cell_moments` with all the images of `others` in a plate's faces: added, and with alternating signs."""
    thickness, face = high - low, high if np.isfinite(high) else low
    sums = []
    for sources, turned in ((others, 1), (2 * face - others[:, ::-1], -1)):
        total = cell_moments(t, cells, sources)
        if np.isfinite(thickness):
            wide = abs(t) * thickness < 0.5
            total[wide] = _periodic(t[wide], cells, sources, thickness)
            for count in range(1, 9):
                near = ~wide & (abs(t) * 2 * (count - 1) * thickness < OUT_OF_REACH)
                total[near] += sum(cell_moments(t[near], cells, sources + 2 * n * thickness) for n in (count, -count))
        sums.append(total * [1, turned])
    return sums[0] + sums[1], sums[0] - sums[1]


def _samples(cells: Array) -> Array:
    return cells[:, :1] + np.diff(cells) * _NODES


def _by_quadrature(t: Array, cells: Array, others: Array) -> Array:
    values = np.exp(-((t * (_samples(cells)[:, :, None] - _samples(others)[:, None])) ** 2))
    return _SHAPES @ values @ _SHAPES.T * (np.diff(cells) * np.diff(others))[:, None]


def _by_antiderivatives(t: Array, cells: Array, others: Array) -> Array:
    z = t * (cells[:, :, None] - others[:, None])
    step, bell = np.sqrt(np.pi) / 2 * erf(z), np.exp(-(z**2))
    second = (z * step + bell / 2) / t**2
    third = ((z**2 / 2 + 1 / 4) * step + z * bell / 4) / t**3
    fourth = ((z**3 / 6 + z / 4) * step + (z**2 + 1) * bell / 12) / t**4
    jump, mean, mine, theirs = np.array([-1, 1]), np.array([0.5, 0.5]), np.diff(cells)[:, 0], np.diff(others)[:, 0]
    out = np.empty((len(z), 2, 2), dtype=complex)
    out[:, 0, 0] = -jump @ second @ jump
    out[:, 1, 0] = jump @ third @ jump / mine - mean @ second @ jump
    out[:, 0, 1] = -jump @ third @ jump / theirs - jump @ second @ mean
    out[:, 1, 1] = (jump @ fourth @ jump / theirs + jump @ third @ mean) / mine
    out[:, 1, 1] -= mean @ third @ jump / theirs + mean @ second @ mean
    return out


def _periodic(t: Array, cells: Array, others: Array, thickness: float) -> Array:
    """A Gaussian wider than the plate, repeated every two thicknesses, by Poisson's summation."""
    phases = np.pi / thickness * (_samples(cells)[:, :, None, None] - _samples(others))
    waves = np.einsum("ap,mipjq,bq->miajb", _SHAPES, np.cos(np.multiply.outer(np.arange(3), phases)), _SHAPES)
    half_width = np.pi / (2 * t[:, None] * thickness)
    strengths = half_width / np.sqrt(np.pi) * np.exp(-((half_width * np.arange(3)) ** 2)) * [1, 2, 2]
    return np.tensordot(strengths, waves, axes=1) * np.diff(cells)[:, :, None, None] * np.diff(others)
