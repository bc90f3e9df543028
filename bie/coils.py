"""Coil fields in closed form.

A thin layer of turns acts as the prism inside it, magnetised along its axis: H = T - grad(psi), where T is
that magnetisation and psi the potential of the two charged end faces (Artemenko 2021, eqs. 3.5-3.19, in
another form). A thick coil is a Gauss sum of layers, split at the depth of the point itself.
Everything is per ampere-turn, in scene units.
"""

import numpy as np
from scipy.special import elliprd, elliprf, elliprj

from bie.panels import polygon_field
from bie.quadrature import gauss
from fluxnumerics.jit import parallel, prange
from meshes.scene import Winding
from problem.schema import Array
from problem.solids import Rod

FAR_AWAY = 1000.0  # in coil sizes: there the end faces cancel to rounding, and a dipole is exact to 1e-6
QUADRANTS = np.array([[1, 1], [-1, 1], [-1, -1], [1, -1]])


def coil_field(winding: Winding, points: Array, layers: int = 8) -> tuple[Array, Array]:
    """The potential psi and the whole field H at scene points. The error falls quickly with `layers`."""
    local, half_length = winding.window.local(points), winding.length / 2
    local[abs(local[:, 2]) == half_length, 2] *= 1 + 1e-15  # T and the normal field both jump there
    own_depth = np.clip(winding.depth(points), 0, winding.build)
    nodes, weights = gauss(layers)
    total = np.zeros((len(points), 4))
    for end in (0.0, winding.build):
        (used,) = np.nonzero(own_depth != end)
        span = end - own_depth[used]
        for node, weight in zip(nodes, weights, strict=True):
            # Squaring crowds the layers towards the point, where the integrand is least smooth.
            depth, share = own_depth[used] + span * node**2, 2 * node * weight * abs(span) / winding.build
            for sign in (1, -1):
                face = _end_face(winding, local[used] - [0, 0, sign * half_length], depth, layers)
                total[used] += sign * share[:, None] * face
    total[:, 3] += (abs(local[:, 2]) < half_length) * (1 - own_depth / winding.build)
    total /= winding.length
    size = np.linalg.norm(winding.outline.half)
    if (far := np.linalg.norm(local, axis=1) > FAR_AWAY * size).any():
        total[far] = _dipole(winding, local[far])
    return total[:, 0], total[:, 1:] @ winding.window.rotation.T


def _end_face(winding: Winding, points: Array, depth: Array, layers: int) -> Array:
    """Potential and field of the evenly charged face that a layer encloses, in the plane z = 0."""
    window = winding.window
    if np.isinf(window.half).any():
        return _strip(points, int(window.half[:2].argmin()), window.half[:2].min() + depth)
    if isinstance(window, Rod) and window.is_cylinder:
        return _disc(points, window.rounding + depth)
    if not isinstance(window, Rod):
        return _polygons(QUADRANTS * window.half[:2], QUADRANTS.astype(float), points, depth)
    # Each rounded corner is a polygon of the arc's area, with more sides as the layers get more.
    step = np.pi / 2 / (2 * layers)
    angles = (np.arange(8 * layers) + 0.5) * step
    spokes = np.column_stack([np.cos(angles), np.sin(angles)])
    straight = np.repeat(QUADRANTS, 2 * layers, axis=0) * (window.half[:2] - window.rounding)
    spokes *= np.sqrt(step / np.sin(step))
    return _polygons(straight + window.rounding * spokes, spokes, points, depth)


@parallel
def _polygons(inner: Array, outward: Array, points: Array, depth: Array) -> Array:
    out = np.empty((len(points), 4))
    for i in prange(len(points)):
        outline = (inner + depth[i] * outward).ravel()
        out[i, 0], out[i, 1], out[i, 2], out[i, 3] = polygon_field(
            outline, len(inner), points[i, 0], points[i, 1], points[i, 2]
        )
    return out / (4 * np.pi)


def _disc(points: Array, radius: Array) -> Array:
    """In Carlson's elliptic integrals."""
    across, z = np.hypot(points[:, 0], points[:, 1]), points[:, 2]
    across = np.where(across == radius, radius * (1 + 1e-14), across)
    far, taper = np.hypot(radius + across, z), (radius - across) / (radius + across)
    complement = ((radius - across) ** 2 + z**2) / far**2
    first, deficit = elliprf(0, complement, 1), elliprd(0, complement, 1) / 3  # K, (K - E) / m
    third = first + (1 - taper**2) * elliprj(0, complement, 1, taper**2) / 3
    normal = np.sign(z) * (across < radius) / 2 - z * (first + taper * third) / (2 * np.pi * far)
    radial = radius * (2 * deficit - first) / (np.pi * far)
    potential = radius**2 * first / (np.pi * far) - across * radial - z * normal
    outward = points[:, :2] / np.maximum(across, 1e-300)[:, None]
    return np.column_stack([potential, radial[:, None] * outward, normal])


def _strip(points: Array, across: int, half_width: Array) -> Array:
    x, z = points[:, across], points[:, 2]
    out = np.zeros((len(points), 4))
    for sign in (1, -1):
        along = x + sign * half_width
        log, angle = np.log(along**2 + z**2) / 2, np.arctan(along / z)
        out[:, [0, 1 + across, 3]] += (
            sign * np.column_stack([along - along * log - z * angle, log, angle]) / (2 * np.pi)
        )
    return out


def _dipole(winding: Winding, points: Array) -> Array:
    nodes, weights = gauss(2)
    half = winding.window.half[:2] + winding.build * nodes[:, None]
    rounding = winding.window.rounding + winding.build * nodes if isinstance(winding.window, Rod) else 0.0
    moment = weights @ (4 * half.prod(axis=1) - (4 - np.pi) * np.square(rounding))
    distance = np.linalg.norm(points, axis=1, keepdims=True)
    field = 3 * points[:, 2:] * points / distance**2 - [0, 0, 1]
    return moment * np.column_stack([points[:, 2], field]) / (4 * np.pi * distance**3)
