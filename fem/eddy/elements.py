"""Elements of any order for the vector potential, for scikit-fem.

An edge element here is split in two (Schoeberl and Zaglmayr 2005): the gradients of a scalar element, and
functions with independent curls. The gauge then amounts to leaving functions out.
"""

from collections.abc import Callable, Sequence
from itertools import combinations, product

import numpy as np
from skfem.element import ElementH1, ElementHcurl
from skfem.refdom import RefHex, RefTet, RefTri

from fem.elements import barycentric_slopes, bubbles, line_basis, share_out
from problem.schema import Array


class EdgeElement(ElementHcurl):
    """The first function of each edge is Whitney's. The vertices' gradients depend on those: see `gauge`."""

    is_gradient: Array

    def tabulate(self, points: Array) -> tuple[Array, Array]:
        """All functions at points (3, q): values and curls, each (n, 3, q)."""
        raise NotImplementedError


class ElementBrickEdge(EdgeElement):
    """Each function is one component, or all three, of the gradient of a product of `line_basis` functions.

    Values and curls are complete to degree `order` - 1, with about a third of the full tensor product's unknowns.
    """

    refdom = RefHex

    def __init__(self, order: int) -> None:
        self.order, self.maxdeg = order, order + 2
        self.factors, self.components = map(np.array, zip(*share_out(self, self._functions_on), strict=True))
        self.is_gradient = self.components.sum(axis=1) == 3

    def _functions_on(self, nodes: Sequence[int]) -> list[tuple[Array, Array]]:
        corners = self.refdom.p.T[nodes].astype(int)
        spanned, functions = np.flatnonzero(np.ptp(corners, axis=0)), []
        for degrees in product(range(1, self.order + 1), repeat=len(spanned)):
            if sum(degrees) - len(degrees) >= self.order or degrees.count(1) > 1:
                continue
            factors = corners[0].copy()
            factors[spanned] = degrees
            # A factor that is no bubble must be differentiated, or the function would leave its entity.
            masks = [np.eye(3)[spanned[degrees.index(1)]]] if 1 in degrees else [np.ones(3), *np.eye(3)[spanned[1:]]]
            functions += [(factors, mask) for mask in masks]
        return functions

    def tabulate(self, points: Array) -> tuple[Array, Array]:
        lines = [line_basis(self.order, x) for x in points]
        f, df = ([line[k][index] for line, index in zip(lines, self.factors.T, strict=True)] for k in (0, 1))
        used, cyclic = self.components.T[..., None], ((0, 1, 2), (1, 2, 0), (2, 0, 1))
        values = [used[i] * df[i] * f[j] * f[k] for i, j, k in cyclic]
        curls = [(used[k] - used[j]) * f[i] * df[j] * df[k] for i, j, k in cyclic]
        return np.stack(values, axis=1), np.stack(curls, axis=1)


class ElementTetEdge(EdgeElement):
    """Nedelec's first family. Each function is the sum over k of weight_k lambda^(powers - e_k) grad lambda_k.

    The vertices of each cell must be sorted, so that neighbours agree on what they share.
    """

    refdom = RefTet

    def __init__(self, order: int) -> None:
        self.order = self.maxdeg = order
        self.powers, self.weights = map(np.array, zip(*share_out(self, self._functions_on), strict=True))
        self.is_gradient = (self.powers == self.weights).all(axis=1)

    def _functions_on(self, nodes: Sequence[int]) -> list[tuple[Array, Array]]:
        unit = np.eye(4, dtype=int)
        whirls = [
            (powers, unit[other] - unit[nodes[0]])
            for powers in bubbles(nodes, self.order + 1 if len(nodes) > 2 else 2, 4)
            for other in nodes[1:]
            if other != nodes[-1] or powers[other] == 1  # the rest differ from these by gradients
        ]
        return whirls + [(powers, powers) for powers in bubbles(nodes, self.order, 4)]

    def tabulate(self, points: Array) -> tuple[Array, Array]:
        monomial, unit, slopes = _monomials(points, self.order), np.eye(4, dtype=int), barycentric_slopes(3)
        w, p = self.weights, self.powers
        pairs = list(combinations(range(4), 2))
        terms = [w[:, k, None] * monomial(p - unit[k]) for k in range(4)]
        turns = [(w[:, k] * p[:, j] - w[:, j] * p[:, k])[:, None] * monomial(p - unit[j] - unit[k]) for j, k in pairs]
        normals = np.array([np.cross(slopes[j], slopes[k]) for j, k in pairs])
        return slopes.T @ np.stack(terms, axis=1), normals.T @ np.stack(turns, axis=1)


class ElementTriScalar(ElementH1):
    """Complete polynomials on triangles whose vertices are sorted."""

    refdom = RefTri

    def __init__(self, order: int) -> None:
        self.order = self.maxdeg = order
        self.powers = np.array(share_out(self, lambda nodes: bubbles(nodes, order, 3)))

    def tabulate(self, points: Array) -> tuple[Array, Array]:
        """All functions at points (2, q): values (n, q) and gradients (n, 2, q)."""
        monomial, unit = _monomials(points, self.order), np.eye(3, dtype=int)
        terms = [self.powers[:, k, None] * monomial(self.powers - unit[k]) for k in range(3)]
        return monomial(self.powers), barycentric_slopes(2).T @ np.stack(terms, axis=1)


def _monomials(points: Array, degree: int) -> Callable[[Array], Array]:
    """A function from powers (n, corners) to values (n, q). A negative power always has a zero factor."""
    barycentric = np.vstack([1 - points.sum(axis=0), points])
    table = barycentric[:, None] ** np.arange(degree + 2)[:, None]
    return lambda powers: np.prod([row[np.maximum(p, 0)] for row, p in zip(table, powers.T, strict=True)], axis=0)
