"""Netgen's mesh of a case, centred and of unit size, with no symmetry. Layers of cells shrink towards the edges."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import ngsolve as ng
import numpy as np
from netgen import occ
from netgen.meshing import BoundaryLayerParameters, NgException

from compare.external.ngsolve.shapes import shape_of
from fluxnumerics.errors import SolveError
from meshes.sampling import volume_range
from problem.case import Case
from problem.schema import MU0, Array, frame_along
from problem.solids import Block, Solid, triple

# The numbers below are our own choices.
STATIC_AIR, EDDY_AIR = 50.0, 10.0  # the air's half-width, in radii of the case
GRADING, EDDY_GRADING = 0.5, 0.8  # edge elements cost more for each cell
LAYER_RATIO = 0.25
SKIN_LAYERS = np.array([1.0, 2.5, 6.0])  # their thicknesses in skin depths
# The cells along a body's edges, over its middle side, tried in turn: Netgen cannot layer a cell that spans several.
EDGE_SHARES = (1e3, 0.7, 0.35, 0.15)
SLENDEREST = 8.0  # the length of the cells along a flaw's edge over its width
THIN_SKIN = 0.15  # of a bounded conductor's thickness; a thinner skin gets layers under every face
SLAB_CELLS = 0.6  # of a scanning coil's own scale, since its turns cut these cells
VOLUME_SLACK = 0.02


@dataclass(frozen=True, eq=False)
class Meshed:
    """`regions` has the name in the mesh of each body and flaw, by (body, flaw); `cuts` that of each section."""

    mesh: Any
    middle: Array
    size: float
    metres: float
    regions: dict[tuple[str, str | None], str]
    cuts: dict[tuple[str, int], str]
    cut_off_error: float
    has_thin_skin: bool

    def local(self, points: Any) -> Array:
        return (np.asarray(points) - self.middle) / self.size


def meshed(case: Case, layers: int, order: int) -> Meshed:
    middle, size = case.extent
    reach = max(np.linalg.norm(np.reshape(_landmarks(case), (-1, 3)) - middle, axis=1).max() / size, 0.5)
    far = reach * (EDDY_AIR if case.frequency else STATIC_AIR)
    for edge_share in EDGE_SHARES:
        builder = _Builder(case, middle, size, far, edge_share)
        try:
            geometry = occ.OCCGeometry(builder.glued())
            grading = EDDY_GRADING if case.frequency else GRADING
            mesh = ng.Mesh(geometry.GenerateMesh(grading=grading, closeedgefac=0, boundary_layers=builder.skins))
        except (NgException, RuntimeError) as error:
            raise SolveError(f"meshing failed in Netgen: {error}") from None
        if not builder.skins:  # Netgen has no layers towards edges for the prisms of a skin
            mesh.RefineHP(layers, LAYER_RATIO)
        if min(ng.Integrate(1, mesh, order=2, element_wise=True)) > 0:
            break
    else:
        raise SolveError("meshing failed in Netgen: its layers leave cells with no volume")
    mesh.Curve(max(order, 3))
    _audit(case, mesh, builder.regions)
    spreads_flat = not case.frequency and any(body.solid().outer.is_plate for body in case.bodies.values())
    cut_off = 2 * (reach / far) ** (2 if spreads_flat else 3)  # a dipole's image in the boundary
    return Meshed(mesh, middle, size, size * case.metres, builder.regions, builder.cuts, cut_off, bool(builder.skins))


def _landmarks(case: Case) -> list[Array]:
    """Output points, and the coils' corners wherever a scan takes them."""
    found = [case.extent[0], *(np.array(p) for output in case.outputs.values() for p in output.field_points)]
    for name, coil in case.coils.items():
        found += [corner + offset for offset in _visits(case, name) for corner in coil.solid().outer.bounds()]
    return found


def _visits(case: Case, coil: str) -> Array:
    offsets = [p for output in case.outputs.values() if dict(output).get("coil") == coil for p in output.positions]
    return np.unique([(0.0, 0.0, 0.0), *offsets], axis=0)


class _Builder:
    def __init__(self, case: Case, middle: Array, size: float, far: float, edge_share: float) -> None:
        self.edge_share, self.skins = edge_share, list[Any]()
        self.case, self.middle, self.size, self.far = case, middle, size, far
        self.box = occ.Box((-far,) * 3, (far,) * 3)
        self.regions: dict[tuple[str, str | None], str] = {}
        self.cuts: dict[tuple[str, int], str] = {}

    def glued(self) -> Any:
        solids = [piece for name in self.case.bodies for piece in self._body(name)]
        for air in [*self._around_coils(), self.box]:
            rest = air
            for other in solids:
                rest -= other
            solids += [piece.mat("air") for piece in rest.solids]
        whole = occ.Glue(list(occ.Glue([*solids, *self._sections()]).solids))  # Netgen fails on a face of its own
        for face in whole.faces:
            if max(abs(face.center[axis]) for axis in range(3)) > (1 - 1e-6) * self.far:
                face.name = "far"
        return whole

    def _shape(self, solid: Solid) -> Any:
        shape = shape_of(solid.moved(np.eye(3), -self.middle, 1 / self.size), 4 * self.far)
        return shape * self.box if solid.outer.is_plate else shape

    def _body(self, name: str) -> list[Any]:
        solid, pieces = self.case.bodies[name].solid(), dict[tuple[str, str | None], Any]()
        metal = self._shape(solid)
        for key, flaw in self.case.flaws_of(name).items():
            hole = self._shape(flaw.solid())
            pieces[name, key], metal = hole * metal, metal - hole
            longest = min(SLENDEREST * flaw.solid().thinnest, float(np.median(flaw.solid().outer.half))) / self.size
            for edge in pieces[name, key].edges:
                edge.maxh = longest
        between_faces = Counter(edge for face in metal.faces for edge in set(face.edges))  # a seam has only one
        for edge, faces in between_faces.items():
            if faces > 1 and max(abs(edge.center[axis]) for axis in range(3)) < self.far / 2:
                edge.hpref = 1
                edge.maxh = min(edge.maxh, self.edge_share * min(2 * np.median(solid.outer.half) / self.size, 1))
        named = {**pieces, (name, None): metal}
        self.regions |= {key: f"part{len(self.regions) + index}" for index, key in enumerate(named)}
        if (depth := self._skin_depth(name)) < THIN_SKIN * solid.thinnest and not solid.outer.is_plate:
            metal.faces.name = skin = f"skin{len(self.skins)}"
            steps = SKIN_LAYERS[np.cumsum(SKIN_LAYERS) * depth < solid.thinnest / 3] * depth / self.size
            region = self.regions[name, None]
            self.skins.append(
                BoundaryLayerParameters(
                    skin, steps.tolist(), region, region, limit_growth_vectors=True, disable_curving=False
                )
            )
        return [piece.mat(self.regions[key]) for key, shape in named.items() for piece in shape.solids]

    def _skin_depth(self, body: str) -> float:
        """In the case's unit."""
        material = self.case.material_of(body)
        rate = np.pi * (self.case.frequency or 0) * MU0 * (1 + material.initial_susceptibility) * material.conductivity
        return rate**-0.5 / self.case.metres if rate else np.inf

    def _around_coils(self) -> list[Any]:
        """A coil at rest is followed exactly. One that scans gets a slab for each height, and its turns cut cells."""
        shapes = []
        for name, coil in self.case.coils.items():
            outline, visits = coil.outline(coil.build, coil.length), _visits(self.case, name) @ coil.frame()
            cell = np.sqrt(coil.build * outline.half[:2].min()) / self.size
            if len(visits) == 1:
                shapes += [self._shape(Solid(coil.outline(0, coil.length))), self._shape(Solid(outline))]
            for height in np.unique(visits[:, 2].round(9)) if len(visits) > 1 else ():
                level = visits[abs(visits[:, 2] - height) < 1e-8]
                low, high = triple(level.min(axis=0) - outline.half), triple(level.max(axis=0) + outline.half)
                shapes.append(self._shape(Solid(Block(low, high, outline.origin, outline.axes))))
                shapes[-1].maxh = SLAB_CELLS * cell
        return shapes

    def _sections(self) -> list[Any]:
        faces: dict[tuple[object, ...], Any] = {}
        for name, output in self.case.outputs.items():
            for index, (point, normal) in enumerate(output.sections(self.case)):
                body, place = dict(output)["body"], (point - self.middle) / self.size
                plane = np.append(normal, place @ normal) * np.sign(normal[abs(normal).argmax()])
                key = body, *plane.round(9)
                if key not in faces:
                    axes = occ.Axes(triple(place), occ.Dir(*normal), occ.Dir(*frame_along(triple(normal))[:, 0]))
                    sheet = occ.WorkPlane(axes).RectangleC(8, 8).Face()
                    faces[key] = sheet * self._shape(self.case.bodies[body].solid())
                    for flaw in self.case.flaws_of(body).values():
                        faces[key] -= self._shape(flaw.solid())
                    faces[key].faces.name = f"cut{len(faces)}"
                self.cuts[name, index] = f"cut{list(faces).index(key) + 1}"
        return list(faces.values())


def _audit(case: Case, mesh: Any, regions: dict[tuple[str, str | None], str]) -> None:
    middle, size = case.extent
    for (body, flaw), region in regions.items():
        volume = size**3 * ng.Integrate(1, mesh, definedon=mesh.Materials(region))
        least, most = volume_range(case, body, flaw, (middle, size))
        is_bounded = flaw is not None or not case.bodies[body].solid().outer.is_plate
        if not volume > (1 - VOLUME_SLACK) * least or (is_bounded and volume > (1 + VOLUME_SLACK) * most):
            raise SolveError(f"Netgen's mesh has lost or misplaced {f'flaws.{flaw}' if flaw else f'bodies.{body}'}")
