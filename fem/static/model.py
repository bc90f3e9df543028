"""A scene discretised for the scalar potential."""

from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import sparse

from fem.probing import Locator
from fem.space import Space
from fem.static.loading import Parity
from fem.static.thinning import needed_functions
from fem.windings import cells_near, equivalent_magnetization
from fluxnumerics import reuse
from fluxnumerics.errors import TooLarge
from meshes.cracks import cracks_of
from meshes.features import output_spots
from meshes.grading import geometric
from meshes.grid import air_grid, fits_grid
from meshes.mapped import MappedMesh, is_stout, mapped_mesh
from meshes.scene import AIR, Scene
from meshes.sizing import Sizing
from meshes.unstructured import simplex_mesh
from problem.schema import Array
from problem.solids import rows

MAX_UNKNOWNS = 1_200_000
MAPPED = Sizing(edge=1.0, curve=0.8, spot=1.0, growth=1.0, haste=1.4)  # our choice
AT_OUTPUTS = 0.3  # cells this much smaller at an output's points even out the orders' gains
FEW_OUTPUTS = 16  # points, up to which that costs little
HIGHEST_ORDER = 8
MAPPED_POWER = 3.0  # errors are trusted to fall 2.8 times with each order
# Sizes of simplices at unit spacing: our choice, so that no one of these errors dominates.
EDGE_CELLS, CURVE_CELLS, SPOT_CELLS = 0.3, 0.6, 0.7
GROWTH, GROWTH_POWER = 0.9, 0.7  # the far air needs less refining than the parts


def level_space(scene: Scene, level: int) -> tuple[Space, float, float]:
    """The elements of a refinement level, its nominal spacing, and the power of that which errors fall with.

    On a grid each level raises the order and adds a layer of cells at every edge. On one mesh of mapped
    tetrahedra it raises the order alone. Other simplices stay quadratic, and are meshed afresh.
    """
    flat, rings = scene.kind != "3d", scene.kind == "axisymmetric"
    if fits_grid(scene):
        order = level + (2 if flat else 1)
        grid = air_grid(scene, geometric(0.8 * order, 2.5 if flat else 4.0))
        return Space(grid, order, rings), 2.0**-level, 2.0 if flat else 2.5
    spacing = 0.5 ** (1 + level * 0.75) if flat else 0.5 ** (level / 2)
    if mapping := _mapping(scene):
        if (order := level + 2) > HIGHEST_ORDER:
            raise TooLarge("no finer level")
        return Space(mapping.mesh, order, rings, mapping), spacing, MAPPED_POWER
    edge, growth = (spacing**3, spacing) if flat else (EDGE_CELLS * spacing**2, GROWTH * spacing**GROWTH_POWER)
    sizing = Sizing(edge=edge, curve=CURVE_CELLS * spacing, spot=SPOT_CELLS * spacing, growth=growth)
    return Space(simplex_mesh(scene, sizing), 2, rings), spacing, 3.0 if flat else 2.0


def _mapping(scene: Scene) -> MappedMesh | None:
    """A crack's mouth and a section need cells that shrink."""
    if not is_stout(scene) or cracks_of(scene) or scene.sections:
        return None
    points, sizes = output_spots(scene)
    finer = tuple(zip(rows(points), (AT_OUTPUTS * sizes).tolist(), strict=True)) if len(points) <= FEW_OUTPUTS else ()
    return mapped_mesh(scene, replace(MAPPED, spots=finer)) or mapped_mesh(scene, MAPPED)


class PotentialModel:
    """One mesh and its elements. The samples are the quadrature points in the parts."""

    def __init__(self, scene: Scene, level: int) -> None:
        self.scene = scene
        self.space, self.spacing, self.order = level_space(scene, level)
        mesh, order = self.space.mesh, self.space.order
        if mesh.lines and mesh.dimension == 3:
            self.space.kept = needed_functions(scene, self.space)
        self.unknowns, self.locator = int(self.space.kept.sum()), Locator(self.space)
        if self.unknowns > MAX_UNKNOWNS:
            raise TooLarge(f"{self.unknowns:,} unknowns; the limit is {MAX_UNKNOWNS:,}")
        self._air_cells, parts = np.flatnonzero(mesh.region == AIR), np.flatnonzero(mesh.region != AIR)
        self.in_parts = rule = self.space.quadrature(parts, 2 * order - 2 * (order > 2 and not mesh.lines))
        self.region = np.repeat(mesh.region[parts], rule.weights.shape[1])
        self.positions, self.volumes = rule.positions.reshape(-1, mesh.dimension), rule.weights.ravel()
        self._coil_loads: dict[int, Array] = {}

    @classmethod
    def of(cls, scene: Scene, level: int) -> "PotentialModel":
        return reuse.reused((cls, scene, level), lambda: cls(scene, level), lambda model: 2500 * model.space.size)

    @cached_property
    def air(self) -> sparse.csr_array:
        """The stiffness of the air."""
        space, total = self.space, sparse.csr_array((self.space.size,) * 2)
        curved = space.is_curved[self._air_cells]
        degrees = 2 * space.order - (0 if space.mesh.lines else 2), 2 * space.order
        for cells, degree in zip((self._air_cells[~curved], self._air_cells[curved]), degrees, strict=True):
            for rule in space.quadratures(cells, degree):
                total = total + rule.stiffness(np.ones(len(rule.cells)))
        return total

    def free(self, parity: Parity) -> Array:
        """The potential is held at zero on the far boundary, and on the mirrors in which it is odd."""
        places = self.space.places
        mirrors = zip(self.scene.mirrors, parity, strict=True)
        odd = [self.scene.mesh_axes.index(mirror.axis) for mirror, sign in mirrors if sign < 0]
        inside = (abs(places).max(axis=1) < (1 - 1e-6) * self.scene.far) & (places[:, odd] > 1e-13).all(axis=1)
        return inside & self.space.kept

    def cut_off_error(self, short_circuit: float) -> float:
        """A dipole's image in the far boundary, relative to its own field. A plate or a plane spreads it in 2D.

        A pipe answers a field across it in 2D, and spreads one along it over its leak length. So does a planar plate,
        unless the `short_circuit` that its grounded ends make is known to be less.
        """
        scene, boundary = self.scene, abs(self.space.mesh.points).max()
        dimensions = 2 if scene.kind == "planar" else 3
        power = 2 if scene.has_plate or scene.has_pipe else dimensions
        leaking = min(2 * (scene.leak_length / boundary) ** dimensions, short_circuit)
        return float(max(2 * (scene.reach / boundary) ** power, leaking))

    def at_samples(self, per_region: Array) -> Array:
        """From a scene vector for each region, the mesh's components at each sample."""
        return per_region[:, self.scene.mesh_axes][self.region]

    def coils_in_parts(self, ampere_turns: Array, signs: Array | float = 1.0) -> Array:
        """T at the samples, or that of the image with these `signs` reflected onto them.

        It is even in each cell, and is read at the centre lest a curved face stray.
        """
        centres = self.scene.from_mesh(self.in_parts.positions.mean(axis=1)) * signs
        per_cell = (signs * equivalent_magnetization(self.scene, ampere_turns, centres))[:, self.scene.mesh_axes]
        return np.repeat(per_cell, self.in_parts.weights.shape[1], axis=0)

    def coils_in_air(self, ampere_turns: Array) -> Array:
        """The load of T in the air."""
        loads = (strength * self._coil_load(index) for index, strength in enumerate(ampere_turns) if strength)
        return sum(loads, np.zeros(self.space.size))

    def _coil_load(self, index: int) -> Array:
        if index not in self._coil_loads:
            scene, mesh, load = self.scene, self.space.mesh, np.zeros(self.space.size)
            near = cells_near(scene.windings[index], scene.from_mesh(mesh.points)[mesh.cells[self._air_cells]])
            # T has kinks that a grid need not follow, at rounded or mitred corners: hence the generous rule.
            for rule in self.space.quadratures(self._air_cells[near], 6 * self.space.order + 12):
                unit = equivalent_magnetization(
                    scene, np.eye(len(scene.windings))[index], scene.from_mesh(rule.positions)
                )
                load += rule.load(unit[..., scene.mesh_axes])
            self._coil_loads[index] = load
        return self._coil_loads[index]
