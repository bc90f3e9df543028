"""One coarse mesh for elements of any order: curved, and drawn towards sharp edges inside each cell.

The field at an edge goes as a fractional power of the distance. Where that distance is nearly the square of a cell's
own coordinate, polynomials follow it well, and no layers of thin cells are needed (Henshell and Shaw 1975).
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fluxnumerics import reuse
from fluxnumerics.errors import SolveError, TooLarge
from meshes.confocal import fits_confocal
from meshes.cracks import closed, cracks_of
from meshes.extension import NEAR
from meshes.features import cusps, thickness
from meshes.layers import edges_of, halved
from meshes.mesh import Mesh, barycentric
from meshes.nested import RETRIES, CoarseMesh, on_sharp_edges
from meshes.scene import AIR, Scene
from meshes.sizing import Sizing
from problem.imported.surface import Imported
from problem.schema import Array

SLOPE_AT_EDGE = 0.05  # of the drawing; at zero, rounding could turn a curved cell over there. Our choice
MOST_PARTS, MOST_SLENDER = 16, 60.0  # past these, cells as wide as they are long would be too many; our choice
MOST_CELLS, MOST_CELLS_RETRIED = 30_000, 2_500  # more leave no room for a high order
LEAST_JACOBIAN = 0.002  # a cell with two faces on one smooth surface has none along their edge
FLATTEST = 2e-4  # six times a cell's volume over the cube of its length; our choice
NARROW_FACE = 0.35  # of its length; our choice
MOST_STRAY = 1e-3  # of a part's thickness or radius: how far a curved face may lie from the true one
TIGHT_TRUNCATION = 9e-5  # that of a tolerance under 1 %; no level reduces the straying, so it must then be far less
STRAY_EFFECT = 3.0  # on an output, in units of that share: a moment goes as the cube of the size
_IN_A_FACE = (
    np.array([[4, 1, 1], [1, 4, 1], [1, 1, 4], [2, 2, 2], [0, 1, 5], [1, 5, 0], [5, 0, 1], [0, 5, 1], [5, 1, 0]]) / 6
)
FACE_SAMPLES = _IN_A_FACE[:, None] + 1e-3 * (np.eye(3) - _IN_A_FACE[:, None])  # the corners of tiny triangles


@dataclass(frozen=True, eq=False)
class MappedMesh:
    """`mesh` has straight cells, whose vertices ascend; the `sharp` vertices have the highest numbers.

    Each cell is a piece of one of `parents` in `coarse`, and `corners` holds its vertices' barycentric places there.
    `error` is the relative error that the faces' straying may put into an output.
    """

    mesh: Mesh
    sharp: Array
    coarse: CoarseMesh
    parents: Array
    corners: Array
    error: float = 0.0

    @cached_property
    def is_curved(self) -> Array:
        return np.isin(self.parents, self.coarse.curved)

    def places(self, weights: Array, cells: Array) -> Array:
        """Of barycentric coordinates (q, 4) or (cells, q, 4), shape (cells, q, 3)."""
        return self.undrawn_places(drawn(weights, self.sharp[self.mesh.cells[cells]][:, None]), cells)

    @staticmethod
    def slopes(weights: Array, sharp: Array) -> Array:
        """How fast the distance from the `sharp` corners grows at these barycentric places; it is continuous."""
        return SLOPE_AT_EDGE + 2 * (1 - SLOPE_AT_EDGE) * np.sum(weights * ~sharp, axis=-1)

    def undrawn_places(self, weights: Array, cells: Array) -> Array:
        return self.coarse.places(weights @ self.corners[cells], self.parents[cells])

    def before_drawing(self, weights: Array, cells: Array) -> Array:
        """The coordinates (cells, 4) that the drawing carries to these."""
        sharp = self.sharp[self.mesh.cells[cells]]
        away = np.sum(weights * ~sharp, axis=1, keepdims=True).clip(0)
        slope = (SLOPE_AT_EDGE + np.sqrt(SLOPE_AT_EDGE**2 + 4 * (1 - SLOPE_AT_EDGE) * away)) / 2
        return weights / (slope + sharp * (1 - SLOPE_AT_EDGE))


def drawn(weights: Array, sharp: Array) -> Array:
    """Barycentric coordinates, drawn towards the `sharp` corners."""
    away = np.sum(weights * ~sharp, axis=-1, keepdims=True)
    return weights * ((1 - SLOPE_AT_EDGE) * away + np.where(sharp, 1, SLOPE_AT_EDGE))


def interfaces(scene: Scene, mesh: Mesh, capped: bool = False) -> tuple[Array, Array, Array]:
    """The faces between two regions: a cell at each, its corner opposite the face, and the regions.

    Where a plate is cut off there is none; nor where a pipe is, unless it is `capped`.
    """
    sides, corners = mesh.neighbours, mesh.points[mesh.faces[0]]
    regions = np.where(sides < 0, AIR, mesh.region[sides])
    on_mirror = abs(corners[..., scene.halved_axes]).max(axis=1).min(axis=1, initial=1.0) < 1e-9
    is_open = np.array([*(not (capped and part.is_pipe) for part in scene.parts), True])[regions[:, 0]]
    cut_off = is_open & (abs(corners.mean(axis=1)).max(axis=1) > 0.999999 * scene.far)
    faces = np.flatnonzero((regions[:, 0] != regions[:, 1]) & ~((sides[:, 1] < 0) & (on_mirror | cut_off)))
    cells = sides[faces, 0]
    return cells, (mesh.faces[1][cells] == faces[:, None]).argmax(axis=1), regions[faces]


def is_stout(scene: Scene) -> bool:
    """Whether a mapped mesh is worth trying: the parts are few, and none is very thin or slender.

    Facets from a file, a cusp between two bodies and a knife's rim all need many small cells too.
    """
    imported = any(isinstance(primitive, Imported) for part in scene.parts for primitive in part.primitives)
    if scene.kind != "3d" or not 0 < len(scene.parts) <= MOST_PARTS or imported:
        return False
    lengths = [2 * part.solid.outer.half.clip(max=0.5).max() / thickness(part) for part in scene.parts]
    longest = np.delete(lengths, [crack.index for crack in cracks_of(scene)]).max()
    return longest <= MOST_SLENDER and not (cusps(scene.parts) or fits_confocal(scene))


def mapped_mesh(
    scene: Scene, sizing: Sizing, members: Sequence[int] | None = None, faces_only: bool = False
) -> MappedMesh | None:
    """Of the parts `members` alone or, by default, of all parts and the air. Cracks are shut.

    None if gmsh gives no sound one. With `faces_only`, cells may fold and narrow faces stay whole.
    """

    most_stray = MOST_STRAY if scene.truncation > TIGHT_TRUNCATION else 2 * scene.truncation

    def build() -> MappedMesh | None:
        for share in RETRIES:
            try:
                coarse = CoarseMesh.of(scene, members, sizing.scaled(share), mended=not faces_only)
            except TooLarge:
                raise
            except SolveError:  # the caller's other mesher may cope, or will say why not
                return None
            if not 0 < len(coarse.mesh.cells) <= MOST_CELLS or _has_slivers(coarse):
                return None
            if faces_only or not coarse.folds(LEAST_JACOBIAN):
                mapping = _mapped(scene, members, coarse, NARROW_FACE * faces_only)
                if (stray := _stray(scene, mapping)) < most_stray:
                    return replace(mapping, error=STRAY_EFFECT * stray)
            if len(coarse.mesh.cells) > MOST_CELLS_RETRIED:
                break
        return None

    key = MappedMesh, scene, sizing, faces_only, members and tuple(members)
    return reuse.reused(key, build, lambda _: 2_000_000)


def _has_slivers(coarse: CoarseMesh) -> bool:
    """Faces that all but coincide leave cells in which a rising order converges too unevenly for an error bar."""
    corners = coarse.mesh.points[np.delete(coarse.mesh.cells, coarse.curved, axis=0)]
    corners = corners[abs(corners).max(axis=(1, 2)) < NEAR]
    longest = np.linalg.norm(np.diff(edges_of(corners), axis=2), axis=3).max(axis=(1, 2))
    return bool((abs(np.linalg.det(np.diff(corners, axis=1))) < FLATTEST * longest**3).any())


def _mapped(scene: Scene, members: Sequence[int] | None, coarse: CoarseMesh, least_split: float) -> MappedMesh:
    """An edge from one sharp edge to another is halved, if it is this share of its cell's longest."""
    whole = coarse.mesh
    edges, ends = edges_of(whole.cells), edges_of(np.arange(4)[None])[0]
    lengths = np.linalg.norm(np.diff(whole.points[edges], axis=2)[:, :, 0], axis=2)
    cells, which = np.nonzero(
        coarse.sharp[edges].all(axis=2) & (lengths >= least_split * lengths.max(1, keepdims=True))
    )
    middles = coarse.places(np.eye(4)[ends[which]].mean(axis=1, keepdims=True), cells)[:, 0]
    points, pieces, parents = halved(whole, edges[cells, which][~on_sharp_edges(scene, members, middles)])

    sharp = np.append(coarse.sharp, np.zeros(len(points) - len(whole.points), dtype=bool))
    order = np.argsort(sharp, kind="stable")
    points, pieces = points[order], np.sort(np.argsort(order)[pieces], axis=1)
    outline = whole.points[whole.cells[parents]]
    local = (points[pieces] - outline[:, :1]) @ np.linalg.inv(outline[:, 1:] - outline[:, :1])
    corners = np.round(2 * barycentric(local)) / 2
    points[pieces] = coarse.places(corners, parents)
    return MappedMesh(Mesh(points, pieces, whole.region[parents]), sharp[order], coarse, parents, corners)


def _stray(scene: Scene, mapping: MappedMesh) -> float:
    """The audit of the cells' shapes, by the parts' own distance functions."""
    cells, opposite, regions = interfaces(scene, mapping.mesh)
    in_faces = np.array([np.insert(FACE_SAMPLES, corner, 0, axis=2) for corner in range(4)])
    pieces = mapping.undrawn_places(in_faces[opposite].reshape(len(cells), -1, 4), cells).reshape(len(cells), -1, 3, 3)
    normals = np.cross(pieces[:, :, 1] - pieces[:, :, 0], pieces[:, :, 2] - pieces[:, :, 0])
    if (normals @ normals.sum(axis=1)[..., None] <= 0).any():  # a face is folded over itself
        return np.inf
    places, strays = mapping.places(in_faces[opposite, :, 0], cells), [0.0]
    for index, part in enumerate(closed(scene).parts):
        if len(own := places[(regions == index).any(axis=1)]):
            size = min(thickness(part), *(primitive.curvature_radius for primitive in part.primitives))
            strays.append(abs(part.distance(own)).mean(axis=1).max() / size)
    return float(np.max(strays))
