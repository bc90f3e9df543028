"""Green's identity for each region, collocated at the Gauss nodes of its panels.

H is a known field in each region, less the gradient of a potential w. The unknowns are w and the flux density through
each face, so no region's field is the difference of far larger ones, however permeable it or its neighbour is.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from bie.quadrature import gauss
from bie.static.turned.meridian import Arcs, on_meridian
from bie.static.turned.rings import layer_weights
from fluxnumerics.errors import TooLarge
from fluxnumerics.memory import require_memory
from meshes.scene import AIR
from problem.schema import Array

MOST_NODES = 4_000  # the matrices then take 1 GB
CLOSED = 1e-3  # of the whole solid angle: how far the faces of a region may miss enclosing it
NUMBERS_AT_ONCE = 2_000_000
COMPONENTS = {0: [2], 1: [0, 1]}  # of a uniform vector, that drive each mode


@dataclass(frozen=True)
class Loads:
    """A row for each part, and a last one for the air: B / mu0 = `polarization` - `permeability` grad w.

    Far away, w is the potential of `incident`.
    """

    permeability: Array
    polarization: Array
    incident: Array


class Rings:
    """The nodes of a meridian's panels, and the integrals over its faces."""

    def __init__(self, panels: Arcs, count: int) -> None:
        self.panels, self.count, self.size = panels, count, count * len(panels)
        if self.size > MOST_NODES:
            raise TooLarge(f"{self.size:,} nodes on the meridian; the limit is {MOST_NODES:,}")
        self._shares, weights = gauss(count)
        self.places, self.normals = (each(self._shares).reshape(-1, 2) for each in (panels.places, panels.normals))
        lengths = np.linalg.norm(panels.velocities(self._shares), axis=2) * weights
        self.areas = 2 * np.pi * self.places[:, 0] * lengths.ravel()
        self.regions = panels.regions.repeat(count, axis=0)
        self._to_legendre = np.linalg.inv(np.polynomial.legendre.legvander(2 * self._shares - 1, count - 1))
        self._layers: dict[tuple[int, int], Array] = {}

    def around(self, region: int) -> tuple[Array, Array]:
        """The nodes on a region's faces, and the signs that turn their normals outwards."""
        nodes, side = np.nonzero(self.regions == region)
        return nodes, 1 - 2 * side

    def layers(self, region: int, mode: int, targets: Array | None = None) -> Array:
        """Of a region's faces, shape (2, targets, nodes): at these places in (r, z), or else at its own nodes."""
        nodes, signs = self.around(region)
        panels = self.panels[nodes[:: self.count] // self.count]
        if targets is None:
            where = self.places[nodes], np.arange(len(nodes)) // self.count, np.resize(self._shares, len(nodes))
        else:
            where = targets, np.full(len(targets), -1), np.zeros(len(targets))
        weights = layer_weights(panels, self.count, mode, *where) @ self._to_legendre
        return weights.reshape(2, -1, len(nodes)) * np.array([np.ones(len(nodes)), signs])[:, None]

    def encloses(self, region: int) -> bool:
        """Whether the region's faces fill half the view from each of their nodes, as a closed surface does."""
        return bool(abs(self.layers(region, 0)[1].sum(axis=1) + 0.5 - (region == AIR)).max() < CLOSED)

    def identity(self, region: int, mode: int) -> Array:
        """The matrices of the outward slope of w, and of w itself, that Green's identity balances."""
        if (region, mode) not in self._layers:
            single, double = self._layers[region, mode] = self.layers(region, mode)
            # A constant must meet the identity exactly: in iron it is far larger than the rest of w.
            double += np.diag(np.full(len(single), 0.5) if mode else (region == AIR) - double.sum(axis=1))
        return self._layers[region, mode]


class ModeField:
    """One mode's w on the faces. It has a column for each component that drives it."""

    def __init__(self, rings: Rings, mode: int, loads: Loads) -> None:
        self.rings, self.mode, self.loads = rings, mode, loads
        require_memory(64 * rings.size**2)
        matrix, known = np.zeros((2 * rings.size,) * 2), np.zeros((2 * rings.size, 1 + mode))
        for region in np.unique(rings.regions).tolist():
            (nodes, signs), (single, double) = rings.around(region), rings.identity(region, mode)
            rows, scaled = 2 * nodes + (signs < 0), single * signs / loads.permeability[region]
            matrix[np.ix_(rows, nodes)], matrix[np.ix_(rows, rings.size + nodes)] = double, scaled
            known[rows] = scaled @ self._polarization(region) + self._incident(region, rings.places[nodes])
        factors = linalg.lu_factor(matrix, check_finite=False)
        found = linalg.lu_solve(factors, known)
        found += linalg.lu_solve(factors, known - matrix @ found)
        self.potential, self.flux = np.split(found, 2)

    def potential_at(self, points: Array, region: int) -> Array:
        """At scene points within a region, but for a constant."""
        nodes, signs = self.rings.around(region)
        slopes = signs[:, None] * (self._polarization(region) - self.flux[nodes]) / self.loads.permeability[region]
        places = on_meridian(points)
        values = self._incident(region, places)
        for chosen in np.array_split(np.arange(len(places)), 1 + len(places) * len(nodes) // NUMBERS_AT_ONCE):
            single, double = self.rings.layers(region, self.mode, places[chosen])
            values[chosen] += single @ slopes - double @ self._levelled(nodes)
        return np.sum(values * (points[:, :2] / places[:, :1].clip(1e-300) if self.mode else 1), axis=1)

    def mean_gradient(self, region: int) -> Array:
        """Over a bounded region, by the divergence theorem."""
        (nodes, signs), rings, mean = self.rings.around(region), self.rings, np.zeros(3)
        along = signs * rings.areas[nodes] * rings.normals[nodes, 1 - self.mode] / (1 + self.mode)
        mean[COMPONENTS[self.mode]] = along @ self._levelled(nodes) / (along @ rings.places[nodes, 1 - self.mode])
        return mean

    def _levelled(self, nodes: Array) -> Array:
        """w without its constant part, which has no field and would only add rounding."""
        return self.potential[nodes] - (self.potential[nodes].mean(axis=0) if self.mode == 0 else 0)

    def _polarization(self, region: int) -> Array:
        """Its normal component on the region's faces."""
        normals = self.rings.normals[self.rings.around(region)[0], 1 - self.mode]
        return np.outer(normals, self.loads.polarization[region, COMPONENTS[self.mode]])

    def _incident(self, region: int, places: Array) -> Array:
        return -np.outer(places[:, 1 - self.mode], self.loads.incident[COMPONENTS[self.mode]]) * (region == AIR)
