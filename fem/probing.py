"""A finite-element function at arbitrary points. scikit-fem's own `probes` fails on curved meshes."""

import hashlib

import numpy as np
from scipy.spatial import KDTree

from fem.space import Space, invert
from fluxnumerics import reuse
from fluxnumerics.deadline import require_time
from meshes.mapped import MappedMesh
from meshes.mesh import barycentric
from problem.schema import Array

CANDIDATES = (2, 8, 64, 1024)  # nearest cells to try, in turn
INSIDE = -1e-3  # in reference coordinates; a curved cell's face is only near the true surface
SETTLED, NUDGE = 1e-5, 1e-6  # Newton's last step, and that of a difference quotient, in the same
LARGEST_CORRECTION = 0.1


class Locator:
    """Finds the cell that holds a point."""

    def __init__(self, space: Space) -> None:
        self.space = space
        self._trees: dict[int, tuple[Array, KDTree]] = {}

    def sample(self, u: Array, points: Array, region: int) -> Array:
        """The function at mesh points that lie in this region."""
        space = self.space
        if not u.any():
            return np.zeros(len(points))
        cells, reference = self.locate(points, region)
        return np.einsum("pn,np->p", u[space.dofs[cells]], space.tabulate(reference)[0])

    def locate(self, points: Array, region: int) -> tuple[Array, Array]:
        """Each point's cell, and its reference coordinates there."""
        if not (mapping := self.space.mapping):
            return self._on_grid(points) if self.space.mesh.lines else self._among_simplices(points, region)
        # Every level has the same cells, and reads much the same points.
        key = Locator, mapping, region, hashlib.sha256(points.tobytes()).digest()
        cells, undrawn = reuse.reused(key, lambda: self._among_simplices(points, region), lambda _: 2 * points.nbytes)
        return cells, self._in_own_shape(mapping, cells, points, undrawn)

    def _on_grid(self, points: Array) -> tuple[Array, Array]:
        lines = self.space.mesh.lines
        index = [
            np.clip(np.searchsorted(line, x) - 1, 0, len(line) - 2) for line, x in zip(lines, points.T, strict=True)
        ]
        reference = [(x - line[i]) / np.diff(line)[i] for line, x, i in zip(lines, points.T, index, strict=True)]
        return np.ravel_multi_index(index, [len(line) - 1 for line in lines]), np.column_stack(reference)

    def _among_simplices(self, points: Array, region: int) -> tuple[Array, Array]:
        space = self.space
        if region not in self._trees:
            members = np.flatnonzero(space.mesh.region == region)
            self._trees[region] = members, KDTree(space.mesh.centres[members])
        members, tree = self._trees[region]
        cells, reference = np.zeros(len(points), dtype=int), np.zeros_like(points)
        depth = np.full(len(points), -np.inf)
        for count in CANDIDATES:
            lost = np.flatnonzero(depth < (0 if count == CANDIDATES[1] else INSIDE))  # the true cell may be third
            for chunk in np.array_split(lost, 1 + len(lost) * count // 500_000) if len(lost) else ():
                require_time()
                near = members[tree.query(points[chunk], list(range(1, min(count, len(members)) + 1)))[1]]
                flat = near.ravel()
                offsets = np.repeat(points[chunk], near.shape[1], axis=0) - space.origins(flat)
                local = np.einsum("pb,pba->pa", offsets, invert(space.spans(flat))[1])
                bent = (space.mapping or space).is_curved[flat] & (_depth(local) > -0.7)
                local[bent] = self._unbend(flat[bent], offsets[bent] + space.origins(flat[bent]), local[bent])
                best = _depth(local).reshape(near.shape).argmax(axis=1) + np.arange(len(chunk)) * near.shape[1]
                cells[chunk], reference[chunk], depth[chunk] = flat[best], local[best], _depth(local[best])
        return cells, reference

    def _in_own_shape(self, mapping: MappedMesh, cells: Array, points: Array, reference: Array) -> Array:
        """An element's shape only interpolates a curved cell's, so one of Newton's steps follows."""
        reference = mapping.before_drawing(barycentric(reference), cells)[:, 1:]
        bent = mapping.is_curved[cells]
        step = self._step(cells[bent], points[bent], reference[bent])
        reference[bent] += np.where(abs(step).max(axis=1, keepdims=True) < LARGEST_CORRECTION, step, 0)
        return reference

    def _step(self, cells: Array, points: Array, reference: Array) -> Array:
        (values, slopes), nodes = self.space.tabulate(reference), self.space.nodes[self.space.dofs[cells]]
        miss = points - np.einsum("np,pnb->pb", values, nodes)
        return np.einsum("pab,pb->pa", invert(np.einsum("pnb,npa->pba", nodes, slopes))[1], miss)

    def _unbend(self, cells: Array, points: Array, reference: Array) -> Array:
        """Newton's method on the cells' maps, before any drawing. A point that it fails on is put far outside."""
        mapping, moving = self.space.mapping, np.arange(len(cells))
        for _ in range(7):
            here = cells[moving], points[moving], reference[moving]
            step = np.nan_to_num(_undrawn_step(mapping, *here) if mapping else self._step(*here), nan=1.0)
            reference[moving] = np.clip(here[2] + step, -2, 3)
            if not len(moving := moving[abs(step).max(axis=1) > SETTLED]):
                break
        reference[moving] = -9.0
        return reference


def _undrawn_step(mapping: MappedMesh, cells: Array, points: Array, reference: Array) -> Array:
    places = mapping.undrawn_places(barycentric(reference[:, None] + NUDGE * np.eye(4)[:, 1:]), cells)
    return np.einsum("pb,pba->pa", points - places[:, 0], invert((places[:, 1:] - places[:, :1]) / NUDGE)[1])


def _depth(reference: Array) -> Array:
    """The least barycentric coordinate: negative outside the cell."""
    return np.minimum(reference.min(axis=1), 1 - reference.sum(axis=1))
