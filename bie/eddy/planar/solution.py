"""Galerkin's method for A, the vector potential along y, and q, the tangential H, on every interface.

In each domain A = mu S q - D A, with S and D the single and double layers. This and its normal derivative are
added over the domains. The unknowns are the changes from the background, continuous quadratics for A and broken
ones for q, and for each conductor of bounded section the level of A at which it carries no net current.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from bie.drive import Drive
from bie.eddy.dense import factorize, require_size
from bie.eddy.filling import Filling
from bie.eddy.hull import Hull
from bie.eddy.interfaces import normals_of
from bie.eddy.layered.background import Background
from bie.eddy.medium import VACUUM, Medium
from bie.eddy.meshed import MeshedField, MeshedSolution
from bie.eddy.planar.segments import MASS, NODES, SLOPES, layer_matrices, point_integrals, shapes
from meshes.scene import Scene
from meshes.symmetry import scene_of
from problem.schema import Array

HULL_STRIPS = 32
PLATE_REACHES = 1e5  # segments grow geometrically, so a distant cut costs little


class PlanarSolution(MeshedSolution):
    @cached_property
    def scene(self) -> Scene:
        scene = scene_of(self.case, mirrors=False)
        return self.cut_off_at(scene, max(PLATE_REACHES, scene.far / scene.reach))

    def solve(self, filling: Filling, background: Background) -> MeshedField:
        field = PlanarField(self, filling, background)
        self.unknowns = max(self.unknowns, field.unknowns)
        return field


class PlanarField(MeshedField):
    def __init__(self, solution: PlanarSolution, filling: Filling, background: Background) -> None:
        super().__init__(solution, filling, background)
        active, _, mouths = filling.kinds(solution.interfaces.sides)
        self.faces, self.active = solution.interfaces.subset(active | mouths), active[active | mouths]
        self.ends = self.faces.corners
        self.spans = self.ends[:, 1] - self.ends[:, 0]
        self.lengths = np.linalg.norm(self.spans, axis=1)
        self.tangents = self.spans / self.lengths[:, None]
        self.islands = self._islands(active | mouths)
        self.a_basis, self.q_basis = self._bases()
        self.unknowns = require_size(self.a_basis.shape[1] + self.q_basis.shape[1] + self.islands.shape[2])
        needed = filling.kinds(self.faces.sides)[1] | self.islands.any(axis=(1, 2))
        self.known = self._traces(background, needed)
        self.change, self.levels = self._solve()

    def _islands(self, kept: Array) -> Array:
        """Whether each side of each face lies in each conductor of bounded section; shape (faces, 2, conductors)."""
        faces = self.solution.interfaces
        conducts = self.filling.conducts[self.filling.actual[faces.sides]]
        joined, count = faces.pieces[conducts.all(axis=1)], faces.pieces.max() + 1
        links = sparse.coo_array((np.ones(len(joined)), joined.T), shape=(count, count))
        labels = np.where(conducts, connected_components(links, directed=False)[1][faces.pieces], -1)
        bounded = np.setdiff1d(labels, [-1, *labels[faces.rim[faces.faces].any(axis=1)].flat])
        return labels[kept][:, :, None] == bounded

    def _bases(self) -> tuple[sparse.csr_array, sparse.csr_array]:
        """From the unknowns of A, and of q, to the values at each face's nodes."""
        start, end = self.faces.faces.T
        nodes = np.column_stack([start, len(self.faces.points) + np.arange(len(start)), end]).ravel()
        (slots,) = np.nonzero(self.active.repeat(3) & ~np.isin(nodes, np.flatnonzero(self.faces.rim)))
        columns = np.unique(nodes[slots], return_inverse=True)[1]
        a_basis = sparse.csr_array((np.ones(len(slots)), (slots, columns)), shape=(len(nodes), columns.max() + 1))
        return a_basis, sparse.eye_array(len(nodes), format="csr")[:, self.active.repeat(3)]

    def _traces(self, background: Background, chosen: Array) -> Array:
        """A and q at the nodes of the chosen faces, shape (2, faces, 3)."""
        places = (self.ends[:, :1] + NODES[:, None] * self.spans[:, None])[chosen].reshape(-1, 2)
        h, a = background.at(self.solution.scene.from_mesh(places))
        traces = np.zeros((2, len(self.ends), 3), dtype=complex)
        traces[:, chosen] = (
            a[:, 1].reshape(-1, 3),
            (h[:, ::2].reshape(-1, 3, 2) * self.tangents[chosen, None]).sum(axis=2),
        )
        return traces

    def _inside(self, domain: int) -> Array:
        """Whether each face bounds each island within the domain."""
        return (self.islands & (self.filling.actual[self.faces.sides] == domain)[:, :, None]).any(axis=1)

    def _solve(self) -> tuple[Array, Array]:
        """The change of A and q at the nodes, and the islands' levels."""
        basis = sparse.block_diag([self.a_basis, self.q_basis], format="csr")
        count, mass = basis.shape[1], sparse.kron(sparse.diags_array(self.lengths), MASS)
        matrix, right = np.zeros((self.unknowns,) * 2, dtype=complex), np.zeros(self.unknowns, dtype=complex)
        for domain, medium in enumerate(self.filling.media):
            actual, background, within = (each.repeat(3) for each in self.filling.signs(self.faces.sides, domain))
            used = np.tile((actual != 0) | (background != 0), 2)
            oriented, known = sparse.diags_array(np.tile(actual, 2) * 1.0) @ basis, self.known.reshape(2, -1)
            tested = oriented[used].T @ self._operator(used[: len(actual) : 3], medium)
            inside = self._inside(domain).repeat(3, axis=0)
            levels = np.vstack([-actual[:, None] * inside, 0 * inside])
            matrix[:count, :count] += tested @ oriented[used]
            matrix[:count, count:] += tested @ levels[used] + oriented.T @ np.vstack([0 * inside, mass @ inside / 2])
            right[:count] -= tested @ ((actual - background) * known).ravel()[used]
            right[:count] -= oriented.T @ (within * known[::-1] @ mass).ravel()
        currents = (np.array([1, -1]) @ self.islands).repeat(3, axis=0).T @ mass
        matrix[count:, self.a_basis.shape[1] : count] = currents @ self.q_basis
        right[count:] = -currents @ self.known[1].ravel()
        values = factorize(matrix)(right)
        return (basis @ values[:count]).reshape(self.known.shape), values[count:]

    def _operator(self, faces: Array, medium: Medium) -> Array:
        """From A and q on these faces to the principal values of q and A that they give, tested."""
        single, double = layer_matrices(self.ends[faces], medium.kappa)
        slopes, tangents = SLOPES / self.lengths[faces, None, None], self.tangents[faces]
        hypersingular = np.einsum("iak,iajb,jbl->ikjl", slopes, single, slopes, optimize=True)
        hypersingular += medium.kappa**2 * single * (tangents @ tangents.T)[:, None, :, None]
        hypersingular, single, double = (each.reshape(3 * len(slopes), -1) for each in (hypersingular, single, double))
        return np.block([[hypersingular / medium.mu, double.T], [-double, medium.mu * single]])

    def _sheets(self, domain: int) -> Array:
        actual, background, _ = (sign[:, None] for sign in self.filling.signs(self.faces.sides, domain))
        sheets = actual * self.change + (actual - background) * self.known
        sheets[0] -= actual * (self._inside(domain) @ self.levels)[:, None]
        return sheets

    def radiated(self, domain: int, points: Array) -> tuple[Array, Array]:
        """The double layer's gradient is taken by parts, so that it stays accurate beside a face."""
        medium, (a, q) = self.filling.media[domain], self._sheets(domain)
        pairs = np.tile(self.ends, (len(points), 1, 1)), points[:, ::2].repeat(len(a), axis=0)
        integrals = point_integrals(*pairs, medium.kappa).reshape(len(points), -1, 3, 3)
        plain, gradient = integrals[:, :, 0], integrals[:, :, 1:]
        slopes, normals = a @ SLOPES.T / self.lengths[:, None], self.tangents[:, ::-1] * [1, -1]
        h = (
            np.einsum("pfkn,fn->pk", gradient, q)[:, ::-1] * [-1, 1]
            - np.einsum("pfkn,fn->pk", gradient, slopes) / medium.mu
        )
        h += medium.s * (plain * a).sum(axis=2) @ self.tangents
        potential = medium.mu * (plain * q).sum(axis=(1, 2)) + np.einsum("pfkn,fk,fn->p", gradient, normals, a)
        return self.solution.scene.from_mesh(h), np.outer(potential, [0, 1, 0])

    def linkage(self, reader: Drive) -> complex:
        a, q = self._sheets(self.filling.media.index(VACUUM))
        own_a, own_q = self._traces(replace(self.background.in_air(), drive=reader), np.ones(len(a), dtype=bool)) @ MASS
        return self.lengths @ (own_a * q - own_q * a).sum(axis=1)

    def hull(self, parts: list[int]) -> Hull:
        """Each face is cut into strips, over which A and q are as good as linear."""
        sign, cuts = self.faces.around(parts), np.linspace(0, 1, HULL_STRIPS + 1)
        own, sign = sign != 0, sign[sign != 0].repeat(HULL_STRIPS)
        a, q = (self.change + self.known)[:, own]
        places = self.ends[own, :1] + cuts[:, None] * self.spans[own, None]
        ends = np.stack([places[:, :-1], places[:, 1:]], axis=2).reshape(-1, 2, 2)
        currents = q @ shapes((cuts[:-1] + cuts[1:]) / 2).T * self.lengths[own, None] / HULL_STRIPS
        at_cuts, normals = a @ shapes(cuts).T, sign[:, None] * normals_of(ends)
        at_ends = np.stack([at_cuts[:, :-1], at_cuts[:, 1:]], axis=2).reshape(-1, 2)
        potentials = at_ends[..., None] * np.cross(self.solution.scene.from_mesh(normals), [0, 1, 0])[:, None]
        currents = np.outer(-sign * currents.ravel(), [0, 1, 0])
        return Hull(ends, normals, currents, -sign * np.diff(at_cuts).ravel(), potentials)
