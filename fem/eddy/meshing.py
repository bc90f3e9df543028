"""The mesh of each refinement level: graded to edges, coils and the skin depth, out to a distant boundary."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from fem.eddy.cells import CurvedCells
from fem.eddy.media import Media
from fem.space import Space
from meshes.features import output_spots
from meshes.grading import Mark, geometric
from meshes.grid import air_grid, fits_grid, grid_boxes
from meshes.layers import with_skin_layers
from meshes.mesh import Mesh
from meshes.scene import Scene
from meshes.sizing import Sizing
from meshes.unstructured import simplex_mesh
from problem.schema import Array
from problem.solids import triple

Spot = tuple[Array, float]  # a scene point, and the length over which a source's field changes there
NEAREST = 16.0  # times the reach of a 3D scene; our choice
BEYOND_SPREADING = 100.0  # our choice
EDGE_LAYERS = 1.3  # more on each level of a 2D grid: the error at iron's corners then falls as fast as a bar trusts
MESH_ATTEMPTS = 4
LOST_BEND = 1e-3  # the share of the edges' curvature that may be flattened
FARTHEST = 1e6  # in scene sizes; more stretched cells would drown in rounding


@dataclass(frozen=True)
class OpenScene(Scene):
    """A scene with a far boundary of its own choosing."""

    boundary: float = 0.0

    @property
    def far(self) -> float:
        return self.boundary

    @classmethod
    def around(cls, scene: Scene, media: Media, widening: float) -> "OpenScene":
        """In 3D, where every layer of cells counts, the first guess is a near one."""
        boundary = NEAREST * scene.reach if scene.kind == "3d" else scene.far
        for index, part in enumerate(scene.parts):
            if scene.kind == "planar" and part.is_plate:
                boundary = max(boundary, min(BEYOND_SPREADING * _spreading_length(scene, media, index), FARTHEST))
        boundary *= widening
        return cls(**{field.name: getattr(scene, field.name) for field in fields(Scene)}, boundary=boundary)


def _spreading_length(scene: Scene, media: Media, plate: int) -> float:
    """How far a plate carries flux along, or a line current's return current spreads in it."""
    thickness, mu = 2 * scene.parts[plate].solid.outer.half[2], 1 / media.reluctivity[plate]
    if skin_depth := media.skin_depths.get(plate):
        return mu * skin_depth * max(1.0, skin_depth / thickness)
    return mu * thickness if thickness < np.inf else 0.0


def level_cells(
    scene: Scene, media: Media, level: int, spots: Sequence[Spot], scanned: bool
) -> tuple[CurvedCells, int]:
    """The cells and the elements' order. Each level raises the order by one and refines the edges.

    With `scanned` the windings are one coil at several places, whose sides a grid does not follow.
    """
    flat = scene.kind != "3d"
    order = level + (2 if flat else 1)
    if fits_grid(scene):
        grading = geometric(1.6 + EDGE_LAYERS * level, 2.5) if flat else geometric(0.5 * level, 4.0)
        marks = {axis: _marks(scene, media, axis, spots, scanned) for axis in scene.mesh_axes}
        plain = replace(scene, points=(), windings=() if scanned else scene.windings)
        return CurvedCells(air_grid(plain, grading, marks)), order
    if flat:
        sizing = Sizing(edge=0.2 * 0.3**level, curve=0.4 * 0.65**level, spot=0.5, growth=0.6)
    else:
        folded = tuple((triple(scene.folded(point)), size) for point, size in spots)
        sizing = Sizing(edge=0.6 * 0.6**level, curve=0.7 * 0.85**level, spot=1.0, growth=1.0, spots=folded)
    mesh = _faithful_mesh(scene, sizing)
    return CurvedCells(mesh, with_skin_layers(scene, mesh, media.skin_depths)), order


def _faithful_mesh(scene: Scene, sizing: Sizing) -> Mesh:
    """A flat cell beside a curved face cannot follow it, and no order makes up for that: try other meshes."""
    tried = []
    for attempt in range(MESH_ATTEMPTS):
        mesh = simplex_mesh(scene, replace(sizing, curve=sizing.curve * 0.95**attempt))
        space = Space(mesh, 1, rings=False)
        wanted, given = (np.linalg.norm(bends, axis=1).sum() for bends in (mesh.bends[1], space.nodes - space.places))
        if given >= (1 - LOST_BEND) * wanted:
            return mesh
        tried.append((given / wanted, attempt, mesh))
    return max(tried)[-1]


def _marks(scene: Scene, media: Media, axis: int, spots: Sequence[Spot], scanned: bool) -> list[Mark]:
    share = 0.8 if scene.kind == "3d" else 0.5
    points, sizes = output_spots(scene)
    skin_depths = media.skin_depths
    sizes = np.minimum(sizes, [skin_depths.get(region, np.inf) for region in scene.region_of(points)])
    wanted = [*zip(points, sizes, strict=True), *((scene.folded(point), size) for point, size in spots)]
    marks = [Mark(point[axis], share * size) for point, size in wanted]
    for index, skin_depth in skin_depths.items():
        part = scene.parts[index]
        low, high = (part.host or part.solid).outer.bounds()[:, axis] + [-1e-9, 1e-9]
        boxes = np.concatenate([grid_boxes(scene, primitive) for primitive in part.primitives])
        marks += [Mark(end, skin_depth / 2) for end in boxes[..., axis].flat if low < end < high]
    for winding in scene.windings if scanned else ():
        size, is_end = np.sqrt(winding.build * winding.outline.half[:2].min()), abs(winding.axis[axis]) > 0.5
        sides = np.concatenate([prism.bounds()[:, axis] for prism in (winding.window, winding.outline)])
        marks += [Mark(end, share * size, fixed=is_end or scene.kind != "3d") for end in sides]
    return marks
