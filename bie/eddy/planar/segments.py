"""Integrals of K0(kappa r) / (2 pi), or of the logarithm, against quadratics on segments."""

import numpy as np
from scipy.special import kv

from bie.quadrature import gauss
from problem.schema import Array

NODES = np.array([0.0, 0.5, 1.0])  # a quadratic is held by its values here
MASS = np.array([[4, 2, -1], [2, 16, 2], [-1, 2, 4]]) / 30
SLOPES = np.array([[-3, 4, -1], [-1, 0, 1], [1, -4, 3]])  # from the values at the nodes to the slopes there
GROUND = 1e9  # the logarithm is zero at this distance, beyond any scene
REACH = 16.0  # skin depths, beyond which the kernel is taken as zero
PAIRS_AT_ONCE = 20_000


def shapes(u: Array) -> Array:
    return np.stack([(1 - u) * (1 - 2 * u), 4 * u * (1 - u), u * (2 * u - 1)], axis=-1)


def point_integrals(ends: Array, points: Array, kappa: complex) -> Array:
    """The kernel and its gradient in (x, z), over each segment from the point beside it in the arrays.

    The shape is (pairs, 3, 3 quadratics). On a segment's own line the slope across it is its principal value, zero.
    """
    pieces = np.array_split(np.arange(len(ends)), 1 + len(ends) // PAIRS_AT_ONCE)
    return np.concatenate([_point_integrals(ends[piece], points[piece], kappa) for piece in pieces])


def layer_matrices(ends: Array, kappa: complex) -> tuple[Array, Array]:
    """The Galerkin single and double layers, each of shape (segments, 3, segments, 3)."""
    spans = ends[:, 1] - ends[:, 0]
    lengths, middles = np.linalg.norm(spans, axis=1), ends.mean(axis=1)
    normals = spans[:, ::-1] * [1, -1] / lengths[:, None]
    # Gauss points go on the shorter of each two.
    rank = np.argsort(np.argsort(lengths))
    short, long = np.nonzero(rank[:, None] <= rank)
    gaps = abs(_place(ends[long], middles[short])[1]) - lengths[short] / 2
    near = (gaps < lengths[short]) | (abs(kappa) * lengths[short] > 2)
    u, w = gauss(16)
    crowded = u**3 * (10 - 15 * u + 6 * u**2), 30 * (u * (1 - u)) ** 2 * w

    single, double = np.zeros((2, len(ends), 3, len(ends), 3), dtype=complex)
    for chosen, (nodes, weights) in ((~near, gauss(5)), (near, crowded)):
        i, j = (each[chosen & (gaps * kappa.real < REACH)] for each in (short, long))
        points = (ends[i, :1] + nodes[:, None] * spans[i, None]).reshape(-1, 2)
        inner = point_integrals(ends[j].repeat(len(nodes), axis=0), points, kappa).reshape(len(i), len(nodes), 3, 3)
        both = np.einsum("p,qa,pqkb->pkab", lengths[i], shapes(nodes) * weights[:, None], inner, optimize=True)
        single[i, :, j], single[j, :, i] = both[:, 0], both[:, 0].mT
        double[i, :, j] = -np.einsum("pk,pkab->pab", normals[j], both[:, 1:])
        double[j, :, i] = np.einsum("pk,pkab->pba", normals[i], both[:, 1:])
    double[rank, :, rank] = 0
    return single, double


def _place(ends: Array, points: Array) -> tuple[Array, Array, Array]:
    """How far along each segment its nearest place lies; as complex numbers, the way from there and its span."""
    span, spoke = (vector @ np.array([1, 1j]) for vector in (ends[:, 1] - ends[:, 0], points - ends[:, 0]))
    local = spoke * abs(span) / span
    local.imag[abs(local.imag) < 1e-14 * (abs(points).max(axis=1, initial=0) + abs(spoke))] = 0
    foot = np.clip(local.real, 0, abs(span))
    return foot, local - foot, span


def _point_integrals(ends: Array, points: Array, kappa: complex) -> Array:
    feet, ways, spans = _place(ends, points)
    reach = REACH / kappa.real if kappa else np.inf
    smooth = (abs(ways) > abs(spans)) & (abs(kappa * spans) < 3)
    out = np.zeros((len(ends), 3, 3), dtype=complex)
    for near, chosen in enumerate((smooth, ~smooth)):
        chosen = chosen & (abs(ways) < reach)
        foot, way, span = (each[chosen, None] for each in (feet, ways, spans))
        steps, weights = _crowded(foot, abs(span), abs(way), reach) if near else _plain(foot, abs(span))
        r = abs(way - steps) + 1e-100
        value, slope = (kv(0, kappa * r), -kappa * kv(1, kappa * r) / r) if kappa else (np.log(GROUND / r), -1 / r**2)
        tested = shapes((foot + steps) / abs(span)) * weights[..., None] / (2 * np.pi)
        kernels = np.stack([value, slope * (way.real - steps), slope * way.imag], axis=1)
        plain, along, across = np.moveaxis(kernels @ tested, 1, 0)
        cos, sin = span.real / abs(span), span.imag / abs(span)
        out[chosen] = np.stack([plain, cos * along - sin * across, sin * along + cos * across], axis=1)
    return out


def _plain(foot: Array, length: Array) -> tuple[Array, Array]:
    nodes, weights = gauss(6)
    return length * nodes - foot, length * weights


def _crowded(foot: Array, length: Array, gap: Array, reach: float) -> tuple[Array, Array]:
    """Steps from the foot, spaced as sinh on each side of it, so that the peak is spread evenly."""
    nodes, weights = gauss(28)
    scale = np.maximum(gap, 1e-7 * np.minimum(length, reach))
    sides = [sign * np.arcsinh(np.minimum(span, reach) / scale) for sign, span in ((-1, foot), (1, length - foot))]
    steps = np.hstack([scale * np.sinh(side * nodes) for side in sides])
    return steps, np.hstack([scale * np.cosh(side * nodes) * abs(side) * weights for side in sides])
