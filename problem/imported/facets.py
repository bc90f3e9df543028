"""The flat faces of a closed surface, however finely they are cut into triangles."""

from collections import defaultdict

import numpy as np

from problem.imported.closing import Closed
from problem.imported.triangles import components, sums, unit
from problem.schema import Array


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
    return components(count, pairs[joined & ~np.isin(labels[pairs[:, 0]], [*warped, *pinched])])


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


def _rim(surface: Closed, labels: Array) -> Array:
    """The sides that lie between two facets."""
    facets = labels[surface.twins // 3]
    return surface.twins[facets[:, 0] != facets[:, 1]].ravel()
