"""Surfaces that are really boxes, rods or balls, which the solvers mesh far better than any other shape."""

from itertools import product

import numpy as np

from problem.imported.surface import Surface
from problem.schema import Array, frame_along
from problem.shapes import Cylinder, Sphere
from problem.solids import Block, Solid, triple

MAX_BOXES = 2_000_000  # that can be drawn on the planes of a body's faces
MAX_HOLES = 40


def as_blocks(surface: Surface) -> Solid | None:
    """A box with boxes cut out of it, if every face lies on a coordinate plane."""
    corners = surface.closed.corners
    spreads = np.ptp(corners, axis=1)
    blur = max(2 * float(spreads.min(axis=1).max()), 1e-12)  # no more than the data show, lest a narrow slot close
    if blur > 4 * surface.blur:
        return None
    normal = abs(surface.closed.areas).argmax(axis=1)
    planes = [_planes(corners[normal == axis][..., axis].mean(axis=1), blur) for axis in range(3)]
    counts = np.array([len(positions) for positions in planes])
    if counts.min() < 2 or np.prod(counts * (counts - 1) / 2) > MAX_BOXES:
        return None
    middles = np.stack(np.meshgrid(*((p[1:] + p[:-1]) / 2 for p in planes), indexing="ij"), axis=-1)
    holes = _largest_empty_boxes(surface.distance(middles) < 0)
    if len(holes) > MAX_HOLES:
        return None
    # A hole overshoots the outer faces that it reaches, so that none of its own lies across its mouth.
    beyond = [np.array([2 * p[0] - p[-1], *p[1:-1], 2 * p[-1] - p[0]]) for p in planes]
    ends = ([triple([beyond[axis][end[axis]] for axis in range(3)]) for end in hole] for hole in holes)
    cut = (Block(low, high) for low, high in ends)
    return Solid(Block(triple([p[0] for p in planes]), triple([p[-1] for p in planes])), tuple(cut))


def as_round(surface: Surface, volume: float) -> Solid | None:
    """A ball, shell, rod or tube that has the exact solid's `volume`, and every vertex on its surface."""
    assert surface.exact
    faces, blur = surface.exact.faces, 10 * surface.blur
    centre = faces[:, 1:].mean(axis=0)
    points = surface.closed.vertices - centre
    radii = np.linalg.norm(points, axis=1)
    outer, inner = _radii(radii, blur)
    candidates = [(Sphere(radius=outer, inner_radius=inner).solid(), 4 / 3 * np.pi * (outer**3 - inner**3))]
    for normal in surface.closed.areas[surface.sag < blur][:1]:
        local = points @ frame_along(triple(normal))
        radii, length = np.hypot(local[:, 0], local[:, 1]), float(np.ptp(local[:, 2]))
        outer, inner = _radii(radii[surface.closed.triangles[surface.sag >= blur]], blur)
        rod = Cylinder(radius=outer, inner_radius=inner, length=length, axis=triple(normal))
        candidates.append((rod.solid(), np.pi * (outer**2 - inner**2) * length))
    for solid, expected in candidates:
        if abs(solid.distance(points)).max() < blur and abs(volume / expected - 1) < 1e-4:
            return solid.moved(np.eye(3), centre)
    return None


def _radii(distances: Array, blur: float) -> tuple[float, float]:
    outer, inner = float(distances.max(initial=blur)), float(distances.min(initial=np.inf))
    return outer, inner if blur < inner < outer - blur else 0.0


def _planes(positions: Array, blur: float) -> Array:
    """The distinct positions, made exactly symmetric if they are so within `blur`."""
    ordered = np.sort(positions)
    planes = np.array(
        [np.median(run) for run in np.split(ordered, np.flatnonzero(np.diff(ordered) > blur) + 1) if len(run)]
    )
    return (planes - planes[::-1]) / 2 if (abs(planes + planes[::-1]) <= blur).all() else planes


def _largest_empty_boxes(filled: Array) -> Array:
    """All boxes of empty cells that cannot grow, as indices of planes, shape (n, 2, 3).

    They overlap, so no face of one lies across the air; and they are as symmetric as the body.
    """
    totals = np.pad(filled.cumsum(0).cumsum(1).cumsum(2), [(1, 0)] * 3)
    spans = [np.column_stack(np.triu_indices(count, 1)) for count in totals.shape]
    inside = totals
    for axis, span in enumerate(spans):
        inside = inside.take(span[:, 1], axis) - inside.take(span[:, 0], axis)
    boxes = np.stack([span[index] for span, index in zip(spans, np.nonzero(inside == 0), strict=True)], axis=-1)

    def is_empty(boxes: Array) -> Array:
        corners = product((0, 1), repeat=3)
        terms = [(-1) ** (i + j + k) * totals[boxes[:, i, 0], boxes[:, j, 1], boxes[:, k, 2]] for i, j, k in corners]
        return np.sum(terms, axis=0) == 0

    for axis, end in product(range(3), (0, 1)):
        grown = boxes.copy()
        grown[:, end, axis] = np.clip(boxes[:, end, axis] + 2 * end - 1, 0, filled.shape[axis])
        boxes = boxes[(grown == boxes).all(axis=(1, 2)) | ~is_empty(grown)]
    return boxes
