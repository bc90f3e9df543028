"""The default method's panels, with one collocation point on each."""

from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from bie.coils import coil_field
from bie.drive import Mode
from bie.published.angles import flux_matrix
from bie.published.cutting import cut, piece_counts
from bie.static.cutoff import cut_off_error
from bie.static.field import ChargeField
from bie.static.media import Media
from bie.static.model import ChargeModel
from bie.surface import PAIRS_AT_ONCE, face_quadrature
from fluxnumerics import reuse
from fluxnumerics.errors import TooLarge
from fluxnumerics.sparse import factorize
from meshes.scene import Scene
from problem.errors import Unsupported
from problem.schema import Array

MAX_PANELS = 4000  # after symmetry; the matrix is dense and unsymmetric
COIL_POINTS = 2  # each way on a panel; the normal field peaks under a winding's ends


class Panels:
    """A level's charged panels, `shortened` or not. Normals point out of the region `sides[:, 0]`.

    Each panel is a face of the cells, or a piece of one: `faces` says which.
    """

    def __init__(self, scene: Scene, level: int, shortened: bool = False) -> None:
        self.model = ChargeModel.of(scene, level)
        self.scene, self.cells, self.shortened = scene, self.model.cells, shortened
        if len(self.cells.walls):
            raise Unsupported("the published schemes cannot resolve so tight a crack", "flaws")
        whole, owners = self.cells.surface, self.cells.sides[self.cells.charged, 0]
        counts = piece_counts(whole, owners, self.model.spacing) if shortened else np.ones((len(whole), 2), dtype=int)
        if (count := counts.prod(axis=1).sum()) > MAX_PANELS:
            raise TooLarge(f"{count:,} panels; the printed schemes stop at {MAX_PANELS:,}")
        self.surface, self._parents = cut(whole, counts)
        self.faces = self.cells.charged[self._parents]
        self.sides = self.cells.sides[self.faces]

    @cached_property
    def centres(self) -> Array:
        corners = self.surface.corners
        if corners.shape[1] == 2:
            return corners.mean(axis=1)
        points, weights = face_quadrature(self.scene, corners)
        return np.einsum("fq,fqd->fd", weights, points)

    @cached_property
    def normals(self) -> Array:
        spans = self.surface.corners[:, 1:3] - self.surface.corners[:, :1]
        normals = spans[:, 0, ::-1] * [1, -1] if spans.shape[1] == 1 else np.cross(spans[:, 0], spans[:, 1])
        behind = np.concatenate([mesh.centres[mesh.neighbours[:, 0]] for mesh in self.cells.meshes])[self.faces]
        normals *= np.sign(np.sum(normals * (self.centres - behind), axis=1))[:, None]
        return normals / np.linalg.norm(normals, axis=1)[:, None]

    def matrix(self, mode: Mode, normal_field: bool) -> Array:
        """The normal field, or else the potential, at each centre of a unit charge on each panel."""
        count = len(self.surface)
        picks = np.column_stack([np.full(count, float(not normal_field)), self.normals * normal_field])
        pieces = np.array_split(np.arange(count), 1 + count**2 // PAIRS_AT_ONCE)
        blocks = (self.surface.influence(mode, self.centres[rows]) @ picks[rows, :, None] for rows in pieces)
        return np.concatenate(list(blocks))[..., 0]

    def fluxes(self, mode: Mode, averaged: bool) -> Array:
        """The flux through each panel of a unit charge on each: its true mean, or from the field at the centre."""

        def build() -> Array:
            if averaged:
                return flux_matrix(self.surface, mode, self.centres, self.normals)
            return self.surface.areas[:, None] * self.matrix(mode, normal_field=True)

        key = (Panels, self.scene, self.model.level, self.shortened, mode.odd_axes, averaged)
        return reuse.reused(key, build, lambda matrix: matrix.nbytes)

    def mean_coil_field(self, mode: Mode) -> Array:
        points, weights = face_quadrature(self.scene, self.surface.corners, COIL_POINTS)
        field = self.coils(mode, points.reshape(-1, points.shape[-1]))[1]
        return np.einsum("fq,fqd->fd", weights, field.reshape(points.shape))

    def coils(self, mode: Mode, points: Array) -> tuple[Array, Array]:
        """The coils' potential and field at mesh points."""
        potential, field = np.zeros(len(points)), np.zeros_like(points)
        for winding, ampere_turns in zip(self.scene.windings, mode.drive.ampere_turns, strict=True):
            if ampere_turns:
                psi, h = coil_field(winding, self.scene.from_mesh(points), self.model.layers)
                potential += ampere_turns / self.scene.metres * psi
                field += ampere_turns / self.scene.metres * h[:, self.scene.mesh_axes]
        return potential, field

    def impressed(self, mode: Mode, media: Media) -> Array:
        """The part of H at the samples that is no gradient of a charge's potential."""
        return self.model.coil_terms(mode.drive.ampere_turns)[0] + self.model.background(media)

    def floating(self, mode: Mode, magnetic: Array) -> list[Array]:
        """The faces of each connected piece of these samples that no mirror or far boundary holds at zero."""
        links = self.cells.stiffness(magnetic.astype(float))
        labels = connected_components(sparse.csr_array(links != 0), directed=False)[1]
        free = np.setdiff1d(labels[links.diagonal() != 0], labels[self.cells.grounded(mode)])
        return [labels == label for label in free]

    def potential(self, mode: Mode, coefficient: Array, outflow: Array) -> Array:
        """Face potentials u for which `coefficient` grad u has this outflow. A piece's net outflow is dropped."""
        stiffness, outflow = self.cells.stiffness(coefficient), outflow.copy()
        free, areas = (stiffness.diagonal() != 0) & ~self.cells.grounded(mode), np.zeros(self.cells.size)
        areas[self.cells.charged] = self.cells.surface.areas
        for piece in self.floating(mode, coefficient != 0):
            outflow[piece] -= areas[piece] * outflow[piece].sum() / areas[piece].sum()
            free[(areas * piece).argmax()] = False
        u = np.zeros(self.cells.size)
        if free.any():
            u[free] = factorize(stiffness[free][:, free])(outflow[free])
        return u

    def field(self, mode: Mode, media: Media, charges: Array) -> ChargeField:
        """Inside iron, M is the field without divergence whose normal part is the charge (thesis 2.13, mended)."""
        cells, samples, charges = self.cells, self.cells.samples, np.bincount(self._parents, charges)
        impressed, chi = self.impressed(mode, media), media.permeabilities[samples.region] - 1
        plates = media.background()[1][:, self.scene.mesh_axes][samples.region]
        outflow = cells.outflow(media.magnetization(impressed, samples.region) - plates)
        outflow[cells.charged] -= charges
        h = impressed - (cells.gradient @ self.potential(mode, chi, outflow)).reshape(impressed.shape)
        if (air := chi == 0).any():
            places, background = samples.positions[air], self.model.background(media)[air]
            h[air] = background + self.coils(mode, places)[1] + cells.surface.field(mode, charges, places)[:, 1:]
        error = cut_off_error(media, samples, h)
        m = media.magnetization(h, samples.region)
        return ChargeField(self.model, mode, media, samples, charges, h, m, error, None)
