"""A scene discretised at one order."""

from collections.abc import Callable

import numpy as np

from bie.coils import coil_field
from bie.drive import Mode
from bie.static.curved.cells import CurvedCells
from bie.static.curved.surface import CurvedSurface
from bie.static.excitation import ramp_along, threads_window
from fluxnumerics import reuse
from fluxnumerics.errors import TooLarge
from fluxnumerics.sparse import factorize
from meshes.bodygrid import BodyGrid
from meshes.cracks import cracks_of
from meshes.features import clusters
from meshes.mapped import MappedMesh, interfaces, is_stout, mapped_mesh
from meshes.scene import Scene, Winding
from meshes.sizing import Sizing
from problem.schema import Array

SIZING = Sizing(edge=1.0, curve=0.8, spot=1.0, growth=1.2, haste=1.4)  # our choice
MOST_FACES = 1_000  # with more, the dense limit would come before a fourth level
HIGHEST_ORDER = 8
Ramp = tuple[Array, Array]  # whether each sample lies in a coil's window, and the potential of its T at the nodes


def needs_curved_cells(scene: Scene) -> bool:
    """Boxes do better on bricks, and thin or many parts on cells of low order."""
    return is_stout(scene) and not all(BodyGrid.of(scene, group) for group in clusters(scene))


def mapping_of(scene: Scene) -> MappedMesh | None:
    """None if there is no need, or no sound mesh. A tight crack has none."""
    if not needs_curved_cells(scene) or cracks_of(scene):
        return None
    mapping = mapped_mesh(scene, SIZING, range(len(scene.parts)))
    return mapping if mapping and len(interfaces(scene, mapping.mesh)[0]) <= MOST_FACES else None


class CurvedModel:
    """The cells and charges of one level, with their coil terms and operators."""

    def __init__(self, scene: Scene, mapping: MappedMesh, level: int) -> None:
        if (order := level + 2) > HIGHEST_ORDER:
            raise TooLarge("no finer level")
        self.scene, self.layers = scene, 4 + 2 * level
        self.cells = CurvedCells(scene, mapping, order)
        self.surface = CurvedSurface(self.cells, order)
        self._coils: dict[int, tuple[Array, Array, Array]] = {}
        self._factors: dict[tuple[int, ...], tuple[Array, Array]] = {}
        self._sweeps: dict[tuple[int, ...], Callable[[Array], Array]] = {}

    @classmethod
    def of(cls, scene: Scene, mapping: MappedMesh, level: int) -> "CurvedModel":
        def size(model: CurvedModel) -> int:
            return 8 * model.surface.size**2 + 3000 * model.cells.size

        return reuse.reused((cls, scene, level), lambda: cls(scene, mapping, level), size)

    def potential_factors(self, mode: Mode) -> tuple[Array, Array]:
        """Only the latest mode's are held."""
        if mode.odd_axes not in self._factors:
            self._factors.clear()
            self._factors[mode.odd_axes] = self.surface.potential_factors(mode)
        return self._factors[mode.odd_axes]

    def swept(self, mode: Mode) -> Callable[[Array], Array]:
        """From an outflow to that of the gradient which has the same divergence, and no potential on any face."""
        if mode.odd_axes not in self._sweeps:
            inner = self.cells.free(mode) & ~np.isin(np.arange(self.cells.size), self.surface.nodes)
            coupling = self.cells.vacuum[:, inner]
            solve = factorize(coupling[inner])
            self._sweeps[mode.odd_axes] = lambda outflow: coupling @ solve(outflow[inner])
        return self._sweeps[mode.odd_axes]

    def coil_terms(self, ampere_turns: Array) -> tuple[list[Ramp], Array]:
        """Each live coil's ramp, and their psi tested with the charges."""
        ramps, psi = [], np.zeros(self.surface.size)
        for index in np.flatnonzero(ampere_turns).tolist():
            if index not in self._coils:
                self._coils[index] = self._one_ampere_turn(self.scene.windings[index])
            inside, ramp, tested = self._coils[index]
            ramps.append((inside, ampere_turns[index] * ramp))
            psi += ampere_turns[index] * tested
        return ramps, psi

    def _one_ampere_turn(self, winding: Winding) -> tuple[Array, Array, Array]:
        """T is the gradient of the ramp's interpolant. In the window psi has the ramp's kinks, and loses them alike."""
        surface, points = self.surface, self.surface.patches.points
        inside = threads_window(self.scene, self.cells.mapping.mesh, winding)
        ramp = ramp_along(winding, self.cells.places)
        in_window = inside[surface.cell].repeat(surface.shapes.shape[1])
        lost = (ramp_along(winding, points) - surface.traces @ ramp) * in_window
        psi = coil_field(winding, points, self.layers)[0] - lost
        return self.cells.per_sample([inside]), ramp / self.scene.metres, surface.tests @ psi / self.scene.metres
