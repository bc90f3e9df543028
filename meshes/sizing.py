"""Cell sizes for gmsh: small at edges, tight curves, gaps and output points, growing away from them."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from meshes.cracks import Crack
from meshes.features import edge_scale, output_spots, surface_spots, thickness
from meshes.imported import facet_length, is_imported_edge, tip_radius
from meshes.scene import Part, Scene
from problem.schema import Array
from problem.solids import Triple

# The numbers below are our own choices.
CORE = 0.35  # in scene sizes; far from everything, cells are as if they had grown from this far behind the centre
FACETS_IN_A_CELL = 4.0  # cells much larger than a file's facets would leave them as they are, and their error unseen
STRIP_SHARE = 0.1  # of an edge's cell size, at a conductor, whose field is more singular than an edge's
CELLS_ALONG_A_COIL = 12.0  # at most, so that a long, thin winding does not fill its window with fine cells
SIZES_IN_AN_OCTAVE = 4  # spots of nearly one size share a field of gmsh's, since each field costs time at every node
SAMPLES_IN_A_CELL = 4  # gmsh measures the distance to an entity from samples on it
MOST_SAMPLES = (4, 20_000, 150)  # along a point, a curve and each direction of a face
SLIVER_DEGREES = 1e-5  # gmsh's default takes the two faces of any wedge under 0.1 degrees for one, and gives up
ALONG_A_CRACK = 0.8  # of the cell that a round face of its size would get
FIRST_SPOT_TAG = 100_000  # clear of the geometry's own points
_PROBES = np.random.default_rng(0).standard_normal((12, 3))


@dataclass(frozen=True, kw_only=True)
class Sizing:
    """Cell sizes as multiples of the length to resolve: at an `edge`, on a `curve`d face, at a `spot`.

    Away from these, sizes rise by `growth` times the distance.
    """

    edge: float
    curve: float
    spot: float
    growth: float
    haste: float = 1.0  # beyond the outputs, each layer of cells grows by this power of the last one's ratio
    spots: tuple[tuple[Triple, float], ...] = ()  # more scene points in the meshed region, and the length to resolve

    def scaled(self, factor: float) -> "Sizing":
        edge, curve, spot, growth = (factor * size for size in (self.edge, self.curve, self.spot, self.growth))
        return replace(self, edge=edge, curve=curve, spot=spot, growth=growth)


def crack_cell(crack: Crack, sizing: Sizing) -> float:
    """The length of the cells along its edges. They are cut finer across the edges afterwards."""
    return ALONG_A_CRACK * sizing.curve * crack.scale


def set_sizes(
    gmsh: Any,
    scene: Scene,
    regions: Mapping[int, int],
    members: Sequence[int],
    sizing: Sizing,
    cracks: Sequence[Crack] = (),
) -> None:
    """Give the model its background size field."""
    dimension = len(scene.mesh_axes)
    sources: dict[tuple[int, float], list[int]] = defaultdict(list)  # (dimension, size): entities

    def want(entity: tuple[int, int], size: float) -> None:
        sources[entity[0], _rounded_down(size) if entity[0] == 0 else size].append(entity[1])

    for index in members:
        part = scene.parts[index]
        cells = [(dimension, tag) for tag, region in regions.items() if region == index]
        faces = gmsh.model.getBoundary(cells, combined=False, oriented=False)
        radius = min(primitive.curvature_radius for primitive in part.primitives)
        for face in faces:
            if radius < np.inf and gmsh.model.getType(*face) not in ("Plane", "Line"):
                want(face, sizing.curve * _curve_scale(part))
        for edge in set(gmsh.model.getBoundary(faces, combined=False, oriented=False)):
            known = is_imported_edge(part, point := _point_on(gmsh, scene, edge))
            if is_sharp(part, point) if known is None else known:
                want(edge, sizing.edge * _edge_length(scene, index, _box_around(gmsh, scene, edge)))
            elif facet_length(part) < np.inf and (point[scene.halved_axes] > 1e-7).all():
                want(edge, sizing.curve * min(_curve_scale(part), FACETS_IN_A_CELL * facet_length(part)))

    for curve in gmsh.model.getEntities(1) if cracks else ():
        for crack in cracks:
            if crack.is_on_edge(_point_on(gmsh, scene, curve)):
                want(curve, crack_cell(crack, sizing))

    points, sizes = surface_spots(scene, members) if members else output_spots(scene)
    if len(members) + len(cracks) == len(scene.parts):
        points, sizes = (np.concatenate(pair) for pair in zip((points, sizes), output_spots(scene), strict=True))
    spots = [(point, sizing.spot * size) for point, size in [*zip(points, sizes, strict=True), *sizing.spots]]
    spots += [(scene.folded(np.array(strip.center)), STRIP_SHARE * sizing.edge) for strip in scene.strips]
    for number, (spot, size) in enumerate(spots):
        place = [*np.take(spot, scene.mesh_axes), 0][:3]
        want((0, gmsh.model.geo.addPoint(*place, tag=FIRST_SPOT_TAG + number)), size)
    gmsh.model.geo.synchronize()

    fields = gmsh.model.mesh.field
    rules = [_rule(fields, f"{sizing.growth} * ({CORE} + Sqrt(x*x + y*y + z*z))")]
    for (entity_dimension, size), tags in sources.items():
        distance = fields.add("Distance")
        fields.setNumbers(distance, ("PointsList", "CurvesList", "SurfacesList")[entity_dimension], tags)
        span = max(
            np.ptp(np.reshape(gmsh.model.getBoundingBox(entity_dimension, t), (2, 3)), axis=0).max() for t in tags
        )
        samples = int(SAMPLES_IN_A_CELL * (span / size + 1))
        fields.setNumber(distance, "Sampling", min(samples, MOST_SAMPLES[entity_dimension]))
        rules.append(_ramp(fields, distance, size, sizing.growth))
    for winding in scene.windings:
        around = fields.add("Box")
        size = sizing.spot * max(
            np.sqrt(winding.build * winding.outline.half.min()), winding.length / CELLS_ALONG_A_COIL
        )
        ends = np.clip(winding.outline.bounds(), -1, 1)[:, scene.mesh_axes]
        for name, (low, high) in zip("XYZ", ends.T, strict=False):
            fields.setNumber(around, f"{name}Min", low)
            fields.setNumber(around, f"{name}Max", high)
        for name, value in (("VIn", size), ("VOut", size + 100 * sizing.growth), ("Thickness", 100)):
            fields.setNumber(around, name, value)
        rules.append(around)
    smallest = fields.add("Min")
    fields.setNumbers(smallest, "FieldsList", rules)
    fields.setAsBackgroundMesh(smallest)
    gmsh.option.setNumber("Mesh.MeshSizeExtendFromBoundary", 0)
    gmsh.option.setNumber("Mesh.MeshSizeFromPoints", 0)
    gmsh.option.setNumber(
        "Mesh.MeshSizeMin", min([sizing.curve * _least_radius(scene), *(size for _, size in sources)])
    )
    gmsh.option.setNumber("Mesh.MeshSizeFromCurvature", 2 * np.pi / sizing.curve)
    gmsh.option.setNumber("Mesh.LcIntegrationPrecision", 1e-4)
    gmsh.option.setNumber("Mesh.AngleToleranceFacetOverlap", SLIVER_DEGREES)


def _rounded_down(size: float) -> float:
    return 2 ** (np.floor(SIZES_IN_AN_OCTAVE * np.log2(size)) / SIZES_IN_AN_OCTAVE)


def _least_radius(scene: Scene) -> float:
    """Curvature has no bound at a tip, so cells must stop following it somewhere. Zero for no limit."""
    radii = [p.curvature_radius for part in scene.parts for p in part.primitives if len(p.tips)]
    return min(filter(None, [*radii, tip_radius(scene)]), default=0.0)


def _rule(fields: Any, formula: str) -> int:
    field = fields.add("MathEval")
    fields.setString(field, "F", formula)
    return field


def _ramp(fields: Any, distance: int, size: float, growth: float) -> int:
    field = fields.add("Threshold")
    settings = {"InField": distance, "DistMin": 0, "DistMax": 1e7, "SizeMin": size, "SizeMax": size + 1e7 * growth}
    for name, value in settings.items():
        fields.setNumber(field, name, value)
    return field


def _curve_scale(part: Part) -> float:
    """gmsh follows the curvature itself; this bounds the size beside the face, and keeps thin walls from crossing."""
    radius = float(np.median(np.minimum(part.solid.outer.half, 1.0)))
    return min(radius, 2 * np.sqrt(thickness(part) * radius)) if part.solid.holes else radius


def _edge_length(scene: Scene, index: int, around: Array) -> float:
    """In 3D a thin part's long edges cannot afford cells of its thickness at once; they get there by refinement."""
    scale = edge_scale(scene, index, around)
    width = float(np.median(np.minimum(2 * scene.parts[index].solid.outer.half, 1.0)))
    return np.sqrt(scale * width) if scene.kind == "3d" else scale


def _box_around(gmsh: Any, scene: Scene, entity: tuple[int, int]) -> Array:
    """With its mirror images, since a neighbour may lie on the side that is not meshed."""
    box = scene.from_mesh(np.reshape(gmsh.model.getBoundingBox(*entity), (2, 3))[:, : len(scene.mesh_axes)])
    box[0, scene.halved_axes] = -box[1, scene.halved_axes]
    return box


def _point_on(gmsh: Any, scene: Scene, entity: tuple[int, int]) -> Array:
    low, high = gmsh.model.getParametrizationBounds(*entity) if entity[0] else ([], [])
    point = gmsh.model.getValue(*entity, 0.47 * np.array(low) + 0.53 * np.array(high))
    return scene.from_mesh(np.array(point[: len(scene.mesh_axes)]))


def is_sharp(part: Part, points: Array) -> Array:
    """Across a smooth face or a seam the signed distance is linear; at an edge it has a kink.

    It has one too on the mouth of a flaw that ends flush with its body, but is alike on both sides there.
    """
    step = 1e-3 * min(thickness(part), *(primitive.curvature_radius for primitive in part.primitives))
    ahead, behind = (part.distance(points[..., None, :] + sign * step * _PROBES) for sign in (1, -1))
    is_kinked, has_sides = (abs(ahead + sign * behind).max(axis=-1) > 0.1 * step for sign in (1, -1))
    return (abs(part.distance(points)) < step) & is_kinked & has_sides
