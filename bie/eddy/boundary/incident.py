"""A known field on the triangles."""

import numpy as np

from bie.eddy.boundary.skeleton import Skeleton
from bie.eddy.layered.background import Background
from bie.quadrature import gauss
from problem.schema import Array

NODES, WEIGHTS = gauss(3)
# The integral over a triangle of its current k times its edge function l.
PAIRING = np.array([[0, -1, 1], [1, 0, -1], [-1, 1, 0]]) / 6


class Incident:
    """The background's H and `a`, sampled along the edges of the chosen faces and zero on all others."""

    def __init__(self, skeleton: Skeleton, background: Background, faces: Array) -> None:
        self.skeleton, edges = skeleton, skeleton.edges_of(faces)
        spans = skeleton.gradient @ skeleton.points
        places = skeleton.points[skeleton.edges[edges, :1]] + NODES[:, None] * spans[edges, None]
        self.samples = np.zeros((2, len(edges), len(NODES), 3), dtype=complex)
        self.samples[:, edges] = np.reshape(background.at(places.reshape(-1, 3)), (2, -1, len(NODES), 3))
        self.along = np.einsum("feqd,ed->feq", self.samples, spans)
        self.circulations = self.along @ WEIGHTS

    def tested(self) -> tuple[Array, Array]:
        """The integrals of H and of `a` against each face's three currents, exact for linear fields.

        H is taken from its circulations and the bulge of its potential, so that a gradient drives no closed current.
        """
        skeleton, corners = self.skeleton, self.skeleton.corners
        bulge = (self.along[0] @ (WEIGHTS * (NODES - 0.5)))[skeleton.face_edges].sum(axis=1, keepdims=True) / 2
        h = (skeleton.local @ self.circulations[0]).reshape(-1, 3) @ PAIRING.T + bulge
        middles = (corners.sum(axis=1, keepdims=True) - corners) / 2
        arms, at_middles = middles[:, None] - corners[:, :, None], self.samples[1, skeleton.face_edges, 1]
        return h, np.einsum("fked,fed->fk", arms, at_middles) / 6
