"""The interior of a linear, flawless box, solved by fast diagonalisation (Lynch, Rice and Thomas 1964).

With each cell's mean potential as a further unknown, the face-flux energy is a sum over grid lines. Three small
eigenproblems then replace a sparse factorisation, whose cost would grow as the square of the cells.
"""

from dataclasses import dataclass

import numpy as np

from meshes.mesh import Mesh
from problem.schema import Array

FEWEST_CELLS = 200  # below it a factorisation is as quick


@dataclass(frozen=True, eq=False)
class _Line:
    """Along one axis: face potentials are `response` @ fluxes + `following` @ the cells' potentials."""

    response: Array
    following: Array
    rates: Array
    shapes: Array

    @classmethod
    def of(cls, widths: Array, leaks: Array) -> "_Line":
        """`leaks` are per area, at the two ends; infinite where the potential is held at zero."""
        lower, upper = np.eye(len(widths), len(widths) + 1), np.eye(len(widths), len(widths) + 1, 1)
        slope, mean, held = upper - lower, (upper + lower) / 2, np.isinf(leaks)
        faces = slope.T / widths @ slope + 12 * mean.T / widths @ mean
        faces[[0, -1], [0, -1]] += np.where(held, 0, leaks)
        free = slice(int(held[0]), len(faces) - int(held[1]))
        response = np.zeros_like(faces)
        response[free, free] = np.linalg.inv(faces[free, free])
        following = response @ (12 * mean.T / widths)
        cells = 12 / widths[:, None] * (np.eye(len(widths)) - mean @ following)
        rates, shapes = np.linalg.eigh(cells / np.sqrt(np.outer(widths, widths)))
        if leaks.sum() * widths.sum() < 1e-3:  # the lowest rate is then a constant's, and rounding may hide it
            rates[0] = leaks.sum() / widths.sum()
        return cls(response, following, rates, shapes / np.sqrt(widths)[:, None])


class BoxInterior:
    """The inverse of the stiffness plus leaks, on the mesh's own faces."""

    def __init__(self, faces: list[Array], widths: list[Array], leaks: Array, mu_r: float) -> None:
        self._faces, self._lines = faces, [_Line.of(w, ends / mu_r) for w, ends in zip(widths, leaks, strict=True)]
        self._areas = [mu_r * _cross_sections(widths, axis) for axis in range(3)]
        x, y, z = (line.rates for line in self._lines)
        self._rates = mu_r * (x[:, None, None] + y[:, None] + z)

    @classmethod
    def of(cls, mesh: Mesh, leaks: Array, mu_r: float) -> "BoxInterior | None":
        """`leaks` has an entry for each face. None unless the mesh is a whole grid, with an even leak on each side."""
        if len(mesh.cells) < FEWEST_CELLS or mesh.cells.shape[1] != 8 or np.ptp(mesh.region):
            return None
        _, plane, row = mesh.cells[0, :3]
        shape = np.array([len(mesh.points) // plane, plane // row, row])
        if shape.prod() != len(mesh.points) or (shape - 1).prod() != len(mesh.cells):
            return None
        points, sides = mesh.points.reshape(*shape, 3), mesh.faces[1].reshape(*(shape - 1), 3, 2)
        widths = [np.linalg.norm(np.diff(np.moveaxis(points, a, 0)[:, 0, 0], axis=0), axis=1) for a in range(3)]
        faces = [np.concatenate([sides[..., a, 0], sides[..., a, 1].take([-1], a)], axis=a) for a in range(3)]
        ends = [(leaks[faces[a]] / _cross_sections(widths, a)).take([0, -1], a).swapaxes(0, a) for a in range(3)]
        if not all(np.allclose(pair, pair[:, :1, :1], rtol=1e-4, atol=0) for pair in ends):
            return None
        return cls(faces, widths, np.array([pair[:, 0, 0] for pair in ends]), mu_r)

    def __call__(self, fluxes: Array) -> Array:
        loads = [fluxes[faces] for faces in self._faces]
        cells = np.sum([_along(a, line.following.T, loads[a]) for a, line in enumerate(self._lines)], axis=0)
        for axis, line in enumerate(self._lines):
            cells = _along(axis, line.shapes.T, cells)
        cells = cells / self._rates
        for axis, line in enumerate(self._lines):
            cells = _along(axis, line.shapes, cells)
        potentials = np.empty_like(fluxes)
        for axis, line in enumerate(self._lines):
            own = _along(axis, line.response, loads[axis]) / self._areas[axis]
            potentials[self._faces[axis]] = own + _along(axis, line.following, cells)
        return potentials


def _cross_sections(widths: list[Array], axis: int) -> Array:
    return np.expand_dims(np.outer(*widths[:axis], *widths[axis + 1 :]), axis)


def _along(axis: int, matrix: Array, grid: Array) -> Array:
    return grid @ matrix.T if axis == 2 else (matrix @ grid.swapaxes(axis, 1)).swapaxes(axis, 1)
