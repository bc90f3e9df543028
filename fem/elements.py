"""A hierarchical element of any order on rectangles and bricks, for scikit-fem."""

from itertools import product

import numpy as np
from numpy.polynomial import Legendre
from skfem.element import ElementH1
from skfem.refdom import RefHex, RefQuad

from problem.schema import Array


def line_basis(order: int, x: Array) -> tuple[Array, Array]:
    """Values and slopes on 0..1 of the two end functions, then of the integrated Legendre polynomials."""
    bubbles = [Legendre.basis(n, domain=[0, 1]).integ(lbnd=0) * np.sqrt(2 * n + 1) for n in range(1, order)]
    values = [1 - x, x, *(bubble(x) for bubble in bubbles)]
    slopes = [-np.ones_like(x), np.ones_like(x), *(bubble.deriv()(x) for bubble in bubbles)]
    return np.array(values), np.array(slopes)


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
        entities = [[[i] for i in range(len(corners))], self.refdom.edges or [], self.refdom.facets]
        entities.append([list(range(len(corners)))])
        groups = [[self._functions_on(corners[nodes]) for nodes in kind] for kind in entities]
        counts = [len(kind[0]) if kind else 0 for kind in groups]
        self.nodal_dofs, self.edge_dofs, self.facet_dofs, self.interior_dofs = counts
        self.dofnames = ["u"] * sum(counts)
        self.factors = np.array([function for kind in groups for entity in kind for function in entity])
        self.doflocs = np.where(self.factors < 2, self.factors, 0.5)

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
