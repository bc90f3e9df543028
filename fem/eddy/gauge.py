"""Which functions to solve for, so that the equations have exactly one solution.

The potential is A + grad V. A has no gradient part, and V lives in the conductors only. Nothing is added to
the equations, and they stay regular as the frequency goes to zero.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components, minimum_spanning_tree

from fem.eddy.elements import EdgeElement
from fem.eddy.space import PotentialSpace
from problem.schema import Array


def unknowns(space: PotentialSpace, conducting: Array, pinned: Array) -> sparse.csr_array:
    """The matrix from the unknowns of the whole mesh to all coefficients. `pinned` coefficients are zero."""
    chosen = _selection(_independent(space, np.ones_like(conducting), conducting, pinned))
    if space.scene.kind != "planar":
        return chosen
    # An endless body carries no net current: its cells share one more unknown. A plate's returns far away.
    cells = np.flatnonzero(conducting)
    labels, floating = _conductors(space, cells, pinned)
    members = np.isin(labels, floating)
    where = space.dofs[cells[members], -1], np.searchsorted(floating, labels[members])
    return sparse.hstack(
        [chosen, sparse.csr_array((np.ones(members.sum()), where), (space.size, len(floating)))]
    ).tocsr()


def basis_on(space: PotentialSpace, cells: Array, pinned: Array) -> sparse.csr_array:
    """The same for a basis of every field on some cells, gradients included."""
    return _selection(_independent(space, cells, cells, pinned))


def _selection(free: Array) -> sparse.csr_array:
    return sparse.eye_array(len(free), format="csc")[:, np.flatnonzero(free)].tocsr()


def _independent(space: PotentialSpace, active: Array, conducting: Array, pinned: Array) -> Array:
    free, element = np.zeros(space.size, dtype=bool), space.element
    if not isinstance(element, EdgeElement):
        free[space.dofs[active, :-1]] = True
        return free & ~pinned
    free[space.dofs[active][:, ~element.is_gradient]] = True
    free[space.dofs[conducting][:, element.is_gradient]] = True
    free[_tree(space, space.dofs[active], pinned)] = False
    cells = np.flatnonzero(conducting)
    labels, floating = _conductors(space, cells, pinned)
    known, first = np.unique(labels, return_index=True)
    free[space.dofs[cells[first[np.isin(known, floating)]], 0]] = False  # V is fixed at one vertex of each
    return free & ~pinned


def _tree(space: PotentialSpace, dofs: Array, pinned: Array) -> Array:
    """The Whitney functions of a spanning tree, rooted in the pinned boundary (Albanese and Rubinacci 1988).

    It takes the shortest edges, whose functions are the stiffest: that keeps rounding small on stretched cells.
    """
    refdom, ground = space.element.refdom, len(space.mesh.points)
    whitney = dofs[:, refdom.nnodes + space.element.edge_dofs * np.arange(len(refdom.edges))]
    edges, first = np.unique(whitney, return_index=True)
    ends = dofs[:, refdom.edges].reshape(-1, 2)[first]
    order = np.argsort(np.linalg.norm(np.diff(space.mesh.points[ends], axis=1), axis=(1, 2)), kind="stable")
    ends = np.sort(np.where(pinned[ends], ground, ends), axis=1)[order]
    pairs, shortest = np.unique(ends, axis=0, return_index=True)
    graph = sparse.csr_array((shortest + 1.0, tuple(pairs.T.astype(np.int32))), shape=(ground + 1, ground + 1))
    return edges[order[minimum_spanning_tree(graph).data.astype(int) - 1]]


def _conductors(space: PotentialSpace, cells: Array, pinned: Array) -> tuple[Array, Array]:
    """A label for each cell, shared by those that are joined, and the labels that touch nothing pinned."""
    corners, count = space.mesh.cells[cells], len(space.mesh.points)
    links = np.repeat(corners[:, 0], corners.shape[1]), corners.ravel()
    graph = sparse.csr_array((np.ones(corners.size), links), shape=(count, count))
    labels = connected_components(graph, directed=False)[1][corners[:, 0]]
    return labels, np.setdiff1d(labels, labels[pinned[corners].any(axis=1)])
