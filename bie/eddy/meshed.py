"""What the planar and the spatial boundary equations share."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, cached_property
from typing import NamedTuple, Self

import numpy as np
from scipy.spatial import KDTree

from bie.drive import Drive
from bie.eddy.filling import Filling, parts_of
from bie.eddy.hull import Hull
from bie.eddy.interfaces import Interfaces
from bie.eddy.layered.background import Background
from bie.eddy.medium import part_media
from bie.eddy.readout import EddySolution, HarmonicField
from bie.eddy.terminals import Present, coils_solved_with, surveyed
from bie.units import unit_volume
from meshes.audit import audit_meshes
from meshes.bodies import REMESHED_ORDER, body_meshes
from meshes.mesh import Mesh
from meshes.scene import Scene, Winding, imaged_parts
from problem.case import Case
from problem.errors import Unsupported
from problem.outputs.base import Output
from problem.outputs.fields import BodyOutput, FlawFlux, PointOutput
from problem.outputs.probe import ProbeOutput
from problem.schema import MU0, Array, Vector
from problem.solver import Reading, Route

SUBDIVISIONS = (1, 2, 3, 4, 6, 8, 11, 15, 20, 27, 36, 48, 64)
THIN_SKIN = 0.2  # mu times the skin depth, over the radius of curvature; our choice


class Quality(NamedTuple):
    """How errors fall on one set of meshes."""

    order: float
    is_structured: bool
    route: Route


class MeshedField(ABC):
    """The background, plus what the sheets on the interfaces radiate into each domain."""

    def __init__(self, solution: "MeshedSolution", filling: Filling, background: Background) -> None:
        self.solution, self.filling, self.background = solution, filling, background

    @abstractmethod
    def radiated(self, domain: int, points: Array) -> tuple[Array, Array]: ...

    @abstractmethod
    def linkage(self, reader: Drive) -> complex:
        """What the sheets add to the integral of `a` over the current of `reader`."""

    @abstractmethod
    def hull(self, parts: list[int]) -> Hull: ...

    def at(self, points: Array) -> tuple[Array, Array]:
        region = self.solution.scene.region_of(points)
        domains, points = self.filling.actual[region], self.solution.off_the_facets(points)
        h, a = np.zeros((2, len(points), 3), dtype=complex)
        if (lit := domains == self.filling.background[region]).any():
            h[lit], a[lit] = self.background.at(points[lit])
        for domain in np.unique(domains):
            added_h, added_a = self.radiated(domain, points[domains == domain])
            h[domains == domain] += added_h
            a[domains == domain] += added_a
        return h, a


class MeshedSolution(EddySolution, ABC):
    """A bounded body has one mesh with and without its flaws, so the two solutions' errors largely cancel."""

    formulation = "boundary equations"
    offsets_per_mesh = 1

    def __init__(self, case: Case, level: int) -> None:
        super().__init__(case, level)
        self.subdivisions = SUBDIVISIONS[level]
        self.spacing = 1 / self.subdivisions
        self._fields: dict[bool, HarmonicField] = {}
        self._surveys: dict[tuple[object, ...], MeshedSolution] = {}
        self.mutuals = cache(self._mutuals)
        self._visits: list[Quality] = []

    @abstractmethod
    def solve(self, filling: Filling, background: Background) -> MeshedField: ...

    @property
    def order(self) -> float:
        return min(quality.order for quality in self.qualities)

    @property
    def route(self) -> Route:
        """Of the least regular meshes, and of these the last."""
        return min(reversed(self.qualities), key=lambda quality: quality.order).route

    @property
    def qualities(self) -> list[Quality]:
        """Of all the meshes that were solved on."""
        return [*self._visits, self._own_quality] if self._fields or not self._visits else self._visits

    @cached_property
    def _own_quality(self) -> Quality:
        structured = all(mesh.is_structured for mesh in self.meshes)
        order = 1.0 if self._reads_flux_at_kinks() else 2.0 if self.scene.kind != "3d" or structured else REMESHED_ORDER
        meshers = " and ".join(dict.fromkeys(mesh.mesher for mesh in self.meshes))
        return Quality(order, structured, Route(self.formulation, meshers or "none", self.scene.symmetry))

    def _reads_flux_at_kinks(self) -> bool:
        """In a thin skin a section's flux is set by the field at its rim, which the kinks between facets disturb."""
        media = part_media(self.case, self.scene, flawed=True)
        return bool(self.scene.sections) and any(
            medium.mu * medium.skin_depth < THIN_SKIN * primitive.curvature_radius < np.inf
            for medium, part in zip(media, self.scene.parts, strict=False)
            for primitive in part.primitives
        )

    def cut_off_at(self, scene: Scene, reaches: float) -> Scene:
        """The scene with its plates and pipes cut off at this many times its reach."""
        is_cut = any(part.is_unbounded for part in scene.parts)
        return replace(scene, truncation=2 / reaches**2) if is_cut else scene

    @cached_property
    def meshes(self) -> list[Mesh]:
        meshes = body_meshes(self.scene, self.subdivisions)
        audit_meshes(self.case, self.scene, meshes)
        return meshes

    @cached_property
    def interfaces(self) -> Interfaces:
        return Interfaces.of(self.scene, self.meshes)

    def field(self, flawed: bool = True) -> HarmonicField:
        if flawed not in self._fields:
            filling = Filling.of(self.case, self.scene, flawed, self.bodies_apart)
            background = self.background(self.drive())
            require_one_gauge(self.case, len(self.stack.conductors))
            self._fields[flawed] = background if filling.is_undisturbed else self.solve(filling, background)
        return self._fields[flawed]

    def solve_each(self, filling: Filling, backgrounds: Sequence[Background]) -> Sequence[MeshedField]:
        return [self.solve(filling, background) for background in backgrounds]

    def disturbances(self, output: ProbeOutput, offsets: Sequence[Vector], present: Present) -> Array:
        """Coils alone can share a mesh along a scan. A probe with bodies of its own is meshed at each offset."""
        own_bodies, coils = output.carried_bodies(self.case), coils_solved_with(self.case, output)
        if present == "probe" and not own_bodies:
            return super().disturbances(output, offsets, present)
        rows, at_once = [], 1 if own_bodies else self.offsets_per_mesh
        for start in range(0, len(offsets), at_once):
            key = coils, own_bodies, tuple(offsets[start : start + at_once])
            if key not in self._surveys:
                self._surveys[key] = self.visit(surveyed(self.case, output, coils, key[2]))
            rows.append(self._surveys[key].mutuals(len(coils), present, own_bodies))
            self.account_for(self._surveys[key])
        return np.concatenate(rows)[:, [coils.index(name) for name in output.readers]]

    def _mutuals(self, count: int, present: Present, own_bodies: tuple[str, ...]) -> Array:
        """The case's coils come in runs of `count`. What the sheets add between the first of each run and all of it."""
        drives = [self.drive(name) for name in self.case.coils]
        runs, backgrounds = np.reshape(range(len(drives)), (-1, count)), list(map(self.background, drives[::count]))
        filling = Filling.of(self.case, self.scene, flawed=present == "flawed")
        if present == "probe":
            filling = Filling.of_probe(self.case, self.scene, own_bodies)
            backgrounds = [background.in_air() for background in backgrounds]
        if filling.is_undisturbed:
            return np.zeros(runs.shape)
        fields = zip(self.solve_each(filling, backgrounds), runs, strict=True)
        linkages = np.array([[field.linkage(drives[index]) for index in run] for field, run in fields])
        return MU0 * unit_volume(self.scene) * linkages

    def account_for(self, there: Self) -> None:
        super().account_for(there)
        self._visits.append(there._own_quality)

    def evaluate(self, output: Output) -> Reading:
        """A point that must be moved by more than a skin depth reads nothing of its own field, on level after level."""
        reading = super().evaluate(output)
        if not isinstance(output, PointOutput):
            return reading
        points = self.scene.to_scene(output.points)
        skins = np.array([medium.skin_depth for medium in part_media(self.case, self.scene, flawed=True)])
        lost = np.linalg.norm(self.off_the_facets(points) - points, axis=1) > skins[self.scene.region_of(points)]
        return replace(reading, allowance=np.where(lost, np.inf, 0.0))

    def off_the_facets(self, points: Array) -> Array:
        """Points nearer to a curved face than its facets stray from it, moved clear to their own side."""
        scene, points = self.scene, points.copy()
        corners = scene.from_mesh(self.interfaces.corners)
        for index, part in enumerate(scene.parts):
            own = corners[self.interfaces.around([index]) != 0]
            if len(own) and min(primitive.curvature_radius for primitive in part.primitives) < np.inf:
                sags = abs(part.distance(np.concatenate([own, own.mean(axis=1, keepdims=True)], axis=1))).max(axis=1)
                nearest = KDTree(own.mean(axis=1)).query(scene.folded(points), k=range(1, min(len(own), 4) + 1))[1]
                distance = part.distance(points)
                short = np.maximum(2 * (sags[nearest].max(axis=1) + self.azimuthal_sag(points)) - abs(distance), 0)
                slope = part.distance(points[:, None] + 1e-9 * np.eye(3)) - distance[:, None]
                outward = slope / (np.linalg.norm(slope, axis=1, keepdims=True) + 1e-300)
                points += (np.sign(distance) * short)[:, None] * outward
        return points

    def azimuthal_sag(self, points: Array) -> Array | float:
        return 0.0

    def hull(self, body: str, flawed: bool = True) -> Hull:
        field = self.field(flawed)
        if isinstance(field, MeshedField) and (hull := field.hull(parts_of(self.scene, body, flawed))).is_closed:
            return hull
        raise Unsupported(f"{body!r} must differ in material from the air and from all that it touches", "body")

    def section(self, body: str, point: Array, normal: Array, flawed: bool) -> tuple[complex, float, float]:
        hull, axes = self.hull(body, flawed), self.scene.mesh_axes if self.case.is_planar else [0, 1, 2]
        return *hull.section(point[axes], normal[axes]), hull.typical_flux

    def linked(self, body: str, winding: Winding) -> tuple[complex, float]:
        hull = self.hull(body)
        return hull.mean_flux(self.scene, winding), hull.typical_flux

    def mean_magnetization(self, body: str) -> Array:
        return self.hull(body).mean_magnetization(self.scene, self.scene.to_scene(self.case.bodies[body].center))

    @cached_property
    def bodies_apart(self) -> list[str]:
        """Those of the outputs' bodies that some face would not bound, for want of a change of material there."""
        outputs = [output for output in self.case.outputs.values() if isinstance(output, BodyOutput)]
        named = {name for each in outputs for name in (each.cores if isinstance(each, FlawFlux) else [each.body])}
        hidden = set()
        for flawed in (True, False) if named else ():
            sides = self.interfaces.sides
            seamless = ~Filling.of(self.case, self.scene, flawed).kinds(sides)[0]
            hidden |= {
                body for body in named if self.interfaces.around(parts_of(self.scene, body, flawed))[seamless].any()
            }
        # Mirrors pair bodies, so an image stands apart too.
        twins = (imaged_parts(image, self.scene.part_of(body)) for body in hidden for image in self.scene.images)
        return sorted({self.scene.parts[int(twin)].owner for twin in twins})


def require_one_gauge(case: Case, conductors: int) -> None:
    if conductors > 1 and case.applied_field.any():
        raise Unsupported(
            "a uniform field on separate conducting plates cannot be combined with other bodies or flaws", "sources"
        )
