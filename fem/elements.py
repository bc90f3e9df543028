"""Scalar elements of any order, for scikit-fem."""

from collections.abc import Callable, Sequence
from itertools import product
from typing import Any

import numpy as np
from skfem.element import Element, ElementH1
from skfem.refdom import RefHex, RefQuad, RefTet, RefTri

from problem.schema import Array


def line_basis(order: int, x: Array) -> tuple[Array, Array]:
    """Values and slopes on 0..1 of the two end functions, then of the integrated Legendre polynomials."""
    t = 2 * x - 1
    legendre = [np.ones_like(t), t]
    for n in range(1, order):
        legendre.append(((2 * n + 1) * t * legendre[n] - n * legendre[n - 1]) / (n + 1))
    values = [(legendre[n + 1] - legendre[n - 1]) / (2 * np.sqrt(2 * n + 1)) for n in range(1, order)]
    slopes = [legendre[n] * np.sqrt(2 * n + 1) for n in range(1, order)]
    return np.array([1 - x, x, *values]), np.array([-legendre[0], legendre[0], *slopes])


class ElementTrunk(ElementH1):
    """Products of `line_basis` functions whose bubble degrees add up to at most `order` (Szabo and Babuska 1991).

    It converges like the full tensor product with a fraction of the unknowns. In 3D the sum may be one more:
    otherwise order 3 has no face functions and gains little on order 2. Neighbouring cells must have parallel
    local axes, as they do on a tensor grid.
    """

    def __init__(self, dimension: int, order: int) -> None:
        self.order, self.maxdeg = order, order + dimension - 1
        self._degree_sum = order + dimension - 2
        self.refdom = {2: RefQuad, 3: RefHex}[dimension]
        corners = self.refdom.p.T.astype(int)
        self.factors = np.array(share_out(self, lambda nodes: self._functions_on(corners[nodes])))

    def _functions_on(self, corners: Array) -> list[tuple[int, ...]]:
        """Along each axis an entity is either at one end, or spans it and has bubbles."""
        choices = [range(2, self.order + 1) if np.ptp(column) else [column[0]] for column in corners.T]
        return [index for index in product(*choices) if sum(n for n in index if n > 1) <= self._degree_sum]

    def lbasis(self, points: Array, i: int) -> tuple[Array, Array]:
        values, slopes = self.tabulate(points)
        return values[i], slopes[i]

    def tabulate(self, points: Array) -> tuple[Array, Array]:
        """All functions at once: values (n, ...) and gradients (n, d, ...)."""
        lines = [line_basis(self.order, x) for x in points]
        values, slopes = ([line[k][index] for line, index in zip(lines, self.factors.T, strict=True)] for k in (0, 1))
        gradient = [np.prod([*values[:axis], slopes[axis], *values[axis + 1 :]], axis=0) for axis in range(len(lines))]
        return np.prod(values, axis=0), np.stack(gradient, axis=1)


class ElementLagrange(ElementH1):
    """Complete polynomials, each 1 at one point of an even lattice, on simplices whose vertices are sorted."""

    def __init__(self, dimension: int, order: int) -> None:
        self.order = self.maxdeg = order
        self.refdom = {2: RefTri, 3: RefTet}[dimension]
        powers = np.array(share_out(self, lambda nodes: bubbles(nodes, order, dimension + 1)))
        self.steps = powers * (order // powers.sum(axis=1, keepdims=True))
        self.doflocs = self.steps[:, 1:] / order

    def lbasis(self, points: Array, i: int) -> tuple[Array, Array]:
        values, slopes = self.tabulate(points)
        return values[i], slopes[i]

    def tabulate(self, points: Array) -> tuple[Array, Array]:
        """All functions at once: values (n, ...) and gradients (n, d, ...). The factors are Silvester's (1969)."""
        scaled = self.order * np.concatenate([1 - points.sum(axis=0, keepdims=True), points])
        factors, rises = np.ones((self.order + 1, *scaled.shape)), np.zeros((self.order + 1, *scaled.shape))
        for k in range(self.order):
            factors[k + 1] = factors[k] * (scaled - k) / (k + 1)
            rises[k + 1] = (rises[k] * (scaled - k) + self.order * factors[k]) / (k + 1)
        values, slopes = factors[self.steps[:, 0], 0], list[Array]()
        first = rises[self.steps[:, 0], 0]
        for corner in range(1, len(scaled)):
            factor = factors[self.steps[:, corner], corner]
            slopes = [*(slope * factor for slope in slopes), values * rises[self.steps[:, corner], corner]]
            values, first = values * factor, first * factor
        return values, np.stack(slopes, axis=1) - first[:, None]


def share_out(element: Element, functions_on: Callable[[Sequence[int]], list[Any]]) -> list[Any]:
    """Give the element the functions of each vertex, edge, face and its inside; returns them in that order."""
    corners = element.refdom.p.T
    everything = list(range(len(corners)))
    kinds = [[[i] for i in everything], element.refdom.edges or [], element.refdom.facets, [everything]]
    counts = [len(functions_on(sorted(kind[0]))) if kind else 0 for kind in kinds]
    element.nodal_dofs, element.edge_dofs, element.facet_dofs, element.interior_dofs = counts
    element.dofnames = ["u"] * sum(counts)
    found = [(nodes, function) for kind in kinds for nodes in kind for function in functions_on(sorted(nodes))]
    element.doflocs = np.array([corners[nodes].mean(axis=0) for nodes, _ in found])
    return [function for _, function in found]


def bubbles(nodes: Sequence[int], degree: int, corners: int) -> list[Array]:
    """The powers of the barycentric monomials that belong to one entity. A vertex has its hat function."""
    total = degree if len(nodes) > 1 else 1
    splits = (split for split in product(range(1, total + 1), repeat=len(nodes)) if sum(split) == total)
    return [np.array(split) @ np.eye(corners, dtype=int)[nodes] for split in splits]


def barycentric_slopes(dimension: int) -> Array:
    return np.vstack([-np.ones(dimension), np.eye(dimension)])
