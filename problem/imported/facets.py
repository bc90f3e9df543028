"""The flat faces of a closed surface, however finely they are cut into triangles."""

from collections import defaultdict

import numpy as np

from problem.imported.closing import Closed
from problem.imported.triangles import components, sums, unit
from problem.schema import Array

FLAT = 1e-8  # a tenth of OpenCASCADE's tolerance


def facet_labels(surface: Closed, blur: float) -> Array:
    """For each triangle, its facet: neighbours that lie within `blur` of one plane."""
    pairs, count = surface.twins // 3, len(surface.triangles)
    areas, edges = surface.areas[pairs], np.diff(surface.vertices[surface.sides[surface.twins[:, 0]]], axis=1)[:, 0]
    # The height of the smaller triangle's tip above the larger one's plane.
    lever = np.linalg.norm(edges, axis=1) * np.linalg.norm(areas, axis=2).max(axis=1)
    fold = 2 * np.linalg.norm(np.cross(areas[:, 0], areas[:, 1]), axis=1)
    joined = (fold <= 2 * blur * lever) & (np.einsum("ed,ed->e", areas[:, 0], areas[:, 1]) >= 0)
    labels = components(count, pairs[joined])

    normals = unit(sums(labels, surface.areas))
    heights = np.einsum("tkd,td->tk", surface.corners, normals[labels])
    heights -= (np.bincount(labels, heights[:, 0]) / np.bincount(labels))[labels, None]
    warped = labels[abs(heights).max(axis=1) > 2 * blur]
    rim = _rim(surface, labels)
    starts, uses = np.unique([labels[rim // 3], surface.sides[rim, 0]], axis=1, return_counts=True)
    pinched = starts[0, uses > 1]
    return _in_triangles(labels, np.concatenate([warped, pinched]))


def flattened(surface: Closed, labels: Array, blur: float) -> tuple[Closed, Array]:
    """Undo the rounding of a centred surface of unit size, since OpenCASCADE wants its facets flat.

    The vertices on the rims and the facets' planes move as little as they can. One that all but lies on a
    coordinate plane, which may be a mirror, is put on it. A facet that stays warped falls into its triangles.
    """
    from scipy.sparse import coo_array, linalg

    rim = _rim(surface, labels)
    rim = rim[np.bincount(labels)[labels[rim // 3]] > 1]
    facet, vertex = labels[rim // 3], surface.sides[rim, 0]
    is_free = abs(surface.vertices) > blur
    vertices, normals = surface.vertices * is_free, unit(sums(labels, surface.areas))
    if not len(rim):
        return Closed(vertices, surface.triangles), labels
    arms = vertices[vertex] - sums(facet, vertices[vertex])[facet] / np.bincount(facet)[facet, None]
    heights = np.einsum("rd,rd->r", arms, normals[facet])
    arms -= heights[:, None] * normals[facet]
    arms /= np.sqrt(np.bincount(facet, np.einsum("rd,rd->r", arms, arms)))[facet, None]
    entries = np.column_stack([normals[facet] * is_free[vertex], arms, 1 / np.sqrt(np.bincount(facet))[facet]])
    columns = np.column_stack([3 * vertex[:, None] + range(3), vertices.size + 4 * facet[:, None] + range(4)])
    matrix = coo_array((entries.ravel(), (np.repeat(np.arange(len(rim)), 7), columns.ravel()))).tocsr()
    moves = linalg.lsmr(matrix, -heights, damp=1e-3, atol=1e-10, btol=1e-10, maxiter=3000)[0]
    warped = facet[abs(matrix @ moves + heights) > FLAT]
    return Closed(vertices + moves[: vertices.size].reshape(-1, 3), surface.triangles), _in_triangles(labels, warped)


def outlines(surface: Closed, labels: Array) -> list[list[list[int]]]:
    """Each facet's loops of vertices, the outer one first, without the vertices along straight edges."""
    rim = _rim(surface, labels)
    is_corner = np.bincount(surface.sides[rim, 0], minlength=len(surface.vertices)) > 2
    following: dict[int, dict[int, int]] = defaultdict(dict)
    for facet, (start, end) in zip(labels[rim // 3].tolist(), surface.sides[rim].tolist(), strict=True):
        following[facet][start] = end

    def area(loop: list[int]) -> float:
        points = surface.vertices[loop] - surface.vertices[loop[0]]
        return float(np.linalg.norm(np.cross(points, np.roll(points, -1, axis=0)).sum(axis=0)))

    found = []
    for _, steps in sorted(following.items()):
        loops = []
        while steps:
            loop = [next(iter(steps))]
            while (vertex := steps.pop(loop[-1])) != loop[0]:
                loop.append(vertex)
            loops.append([vertex for vertex in loop if is_corner[vertex]])
        found.append(sorted(filter(None, loops), key=area, reverse=True) if len(loops) > 1 else loops)
    return found


def own_frame(surface: Closed, labels: Array, blur: float) -> Array:
    """Axes across its largest facets, if they give a tighter box than the file's own."""
    areas = sums(labels, surface.areas)
    normals = unit(areas[np.argsort(-np.linalg.norm(areas, axis=1), kind="stable")])
    square = normals[abs(normals @ normals[0]) < 0.01]
    if not len(square):
        return np.eye(3)
    second = unit(square[0] - normals[0] * (square[0] @ normals[0]))
    frame = np.column_stack([normals[0], second, np.cross(normals[0], second)])
    tight, plain = np.ptp(surface.vertices @ frame, axis=0) + 2 * blur, np.ptp(surface.vertices, axis=0)
    return frame if tight.prod() < plain.prod() else np.eye(3)


def _in_triangles(labels: Array, chosen: Array) -> Array:
    """The labels after each triangle of the chosen facets has become a facet of its own."""
    own = len(labels) + np.arange(len(labels))
    return np.unique(np.where(np.isin(labels, chosen), own, labels), return_inverse=True)[1]


def _rim(surface: Closed, labels: Array) -> Array:
    """The sides that lie between two facets."""
    facets = labels[surface.twins // 3]
    return surface.twins[facets[:, 0] != facets[:, 1]].ravel()
