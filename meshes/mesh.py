"""Cells and their faces."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import combinations, permutations

import numpy as np

from fluxnumerics.errors import TooLarge
from problem.schema import Array

MAX_CELLS = 2_000_000  # in the bodies' own meshes

# Corner i of a brick is at the upper end of axis a when bit a of i is set. Faces: -x, +x, -y, +y, -z, +z.
BRICK_FACES = {
    2: [[0, 2], [1, 3], [0, 1], [2, 3]],
    3: [[0, 2, 6, 4], [1, 3, 7, 5], [0, 1, 5, 4], [2, 3, 7, 6], [0, 1, 3, 2], [4, 5, 7, 6]],
}


@dataclass(frozen=True, eq=False)
class Mesh:
    """Triangles, tetrahedra, rectangles or bricks, in a scene's mesh coordinates.

    `region` is each cell's index into `Scene.parts`, or `AIR`. A full tensor grid also has its `lines`;
    its points and cells are in C order. `bends` holds the curved edges: their ends, shape (n, 2), and how
    far each one's middle lies from the chord's. `overlaps` has a row for each two bricks whose faces meet but do
    not match: the lower cell, the upper one, and the axis between them.
    """

    points: Array
    cells: Array
    region: Array
    lines: tuple[Array, ...] = ()
    bends: tuple[Array, Array] = field(default=(np.zeros((0, 2), int), np.zeros((0, 3))))
    overlaps: Array = field(default_factory=lambda: np.zeros((0, 3), int))
    is_structured: bool = False  # one of a family that cuts a fixed map ever finer
    mesher: str = "gmsh"  # who made it, for the results
    opened: tuple[int, ...] = ()  # the parts that are cracks, and hold one layer of very flat cells

    @property
    def dimension(self) -> int:
        return self.points.shape[1]

    @property
    def is_simplicial(self) -> bool:
        return self.cells.shape[1] == self.dimension + 1

    @cached_property
    def centres(self) -> Array:
        return self.points[self.cells].mean(axis=1)

    @cached_property
    def faces(self) -> tuple[Array, Array]:
        """Each face's vertices, in order around it, and each cell's faces. A simplex's face i is opposite vertex i."""
        corners = range(self.dimension + 1)
        local = list(combinations(corners, self.dimension))[::-1] if self.is_simplicial else BRICK_FACES[self.dimension]
        vertices = self.cells[:, local].reshape(-1, len(local[0]))
        lowest = np.sort(vertices, axis=1)[:, :3]  # three vertices settle a face
        keys = np.ravel_multi_index(tuple(lowest.T), (len(self.points),) * lowest.shape[1])
        _, first, numbers = np.unique(keys, return_index=True, return_inverse=True)
        return vertices[first], numbers.reshape(len(self.cells), -1)

    @cached_property
    def neighbours(self) -> Array:
        """The cells on the two sides of each face; the second is -1 on the boundary, or any that it overlaps."""
        vertices, of_cells = self.faces
        owners = np.repeat(np.arange(len(self.cells)), of_cells.shape[1])
        sides = np.empty((len(vertices), 2), dtype=int)
        sides[of_cells.ravel(), 1] = owners
        sides[of_cells.ravel()[::-1], 0] = owners[::-1]
        sides[sides[:, 0] == sides[:, 1], 1] = -1
        sides[self.overlapping_faces, 1] = self.overlaps[:, 1::-1]
        return sides

    @cached_property
    def bounds_a_region(self) -> Array:
        """For each face: whether it lies between two regions, or on the boundary."""
        sides = self.neighbours
        return (sides[:, 1] < 0) | (self.region[sides[:, 0]] != self.region[sides[:, 1]])

    def lattice_keys(self, steps: Array) -> Array:
        """A key for each point (cells, points) of a lattice, equal where cells share the point.

        `steps`, of shape ([cells,] points, corners), are the points' barycentric coordinates as whole numbers.
        """
        names = np.random.default_rng(0).integers(2**56, size=len(self.points))[self.cells]
        return (steps @ names[..., None])[..., 0]

    @property
    def overlapping_faces(self) -> Array:
        """For each of `overlaps`, the lower cell's face and the upper cell's."""
        return self.faces[1][self.overlaps[:, :2], 2 * self.overlaps[:, 2:] + [1, 0]]

    def bend_of(self, edges: Array) -> Array:
        """The offset of each edge's middle from its chord's, for vertex pairs of shape (..., 2)."""
        offsets = np.zeros((*edges.shape[:-1], self.dimension))
        if len(self.bends[0]):
            known, asked = (np.sort(pairs, axis=-1) @ [len(self.points), 1] for pairs in (self.bends[0], edges))
            order = np.argsort(known)
            found = order[np.minimum(np.searchsorted(known[order], asked), len(known) - 1)]
            offsets[known[found] == asked] = self.bends[1][found[known[found] == asked]]
        return offsets

    def subset(self, keep: Array) -> "Mesh":
        """The cells where `keep` is true, with only the points they use."""
        used, cells = np.unique(self.cells[keep], return_inverse=True)
        kept_bends = np.isin(self.bends[0], used).all(axis=1)
        bends = np.searchsorted(used, self.bends[0][kept_bends]), self.bends[1][kept_bends]
        overlaps = self.overlaps[keep[self.overlaps[:, :2]].all(axis=1)]
        overlaps[:, :2] = np.cumsum(keep)[overlaps[:, :2]] - 1
        cells = cells.reshape(-1, self.cells.shape[1])
        return Mesh(self.points[used], cells, self.region[keep], bends=bends, overlaps=overlaps)

    def as_simplices(self) -> "Mesh":
        """Each brick cut into simplices along its main diagonal, so that neighbours match (Kuhn 1960)."""
        paths = [np.cumsum([0, *(1 << axis for axis in order)]) for order in permutations(range(self.dimension))]
        cells = self.cells[:, paths].reshape(-1, self.dimension + 1)
        return replace(self, cells=cells, region=np.repeat(self.region, len(paths)), lines=())


def tensor_mesh(lines: tuple[Array, ...]) -> Mesh:
    """The full grid on these lines, with every cell in region 0."""
    shape = [len(line) for line in lines]
    numbers = np.arange(np.prod(shape)).reshape(shape)
    ends = (slice(None, -1), slice(1, None))
    corners = [numbers[tuple(ends[i >> axis & 1] for axis in range(len(shape)))] for i in range(1 << len(shape))]
    cells = np.stack([corner.ravel() for corner in corners], axis=1)
    points = np.stack([axis.ravel() for axis in np.meshgrid(*lines, indexing="ij")], axis=1)
    return Mesh(points, cells, np.zeros(len(cells), dtype=int), lines, mesher="graded grid")


def require_cells(count: int) -> None:
    if count > MAX_CELLS:
        raise TooLarge(f"{count:,} cells; the limit is {MAX_CELLS:,}")


def barycentric(local: Array) -> Array:
    """From reference coordinates in a simplex, shape (..., d)."""
    return np.concatenate([1 - local.sum(axis=-1, keepdims=True), local], axis=-1)
