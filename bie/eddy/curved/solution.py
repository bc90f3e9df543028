"""A `Solution` on curved faces, and the cases that it takes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import chain

import numpy as np

from bie.eddy.boundary.forms import Faces
from bie.eddy.curved.known import Carried
from bie.eddy.curved.layout import shell_of
from bie.eddy.curved.surface import SheetSurface
from bie.eddy.curved.survey import Response, responses
from bie.eddy.filling import Filling
from bie.eddy.layered.background import Background
from bie.eddy.meshed import require_one_gauge
from bie.eddy.readout import EddySolution, HarmonicField
from bie.eddy.terminals import Present, coils_solved_with
from bie.units import unit_volume
from fluxnumerics.errors import SolveError, TooLarge
from meshes.symmetry import scene_of
from problem.case import Case
from problem.outputs.base import Output
from problem.outputs.fields import FlawFlux
from problem.outputs.probe import ProbeOutput
from problem.schema import MU0, Array, Vector
from problem.solver import Reading, Route

QUANTITIES = {"h", "b", "leakage", "current_density", "impedance", "impedance_change", "flaw_impedance"}
HIGHEST_ORDER = 7
STILL = np.zeros((1, 3))


def fits_curved(case: Case) -> bool:
    """One sector of flat triangles is quicker on an axis, and only flat ones are read for integrals over a body."""
    if not all(output.quantity in QUANTITIES for output in case.outputs.values()):
        return False
    return is_spatial(case) and all(_is_insulated(*leg) for leg in _all_legs(case))


def is_spatial(case: Case) -> bool:
    """Whether any output needs a 3D mesh, wherever its probe goes."""
    legs = _all_legs(case)
    ends = (station.moved((), offset, coils=station.coils) for station, offsets in legs for offset in offsets[[0, -1]])
    scans = [output for output in case.outputs.values() if isinstance(output, FlawFlux)]
    visits = (case.moved(scan.probe, offset) for scan in scans for offset in (scan.offsets[0], scan.offsets[-1]))
    return any(scene_of(end).kind == "3d" for end in chain(ends, visits))


def _all_legs(case: Case) -> list[tuple[Case, Array]]:
    return [leg for output in case.outputs.values() for leg in _legs(case, output)]


def _is_insulated(case: Case, offsets: Array) -> bool:
    """Whether it has a shell, and no current crosses that: such a current's functions are all rough loops."""
    if (shell := shell_of(case, offsets)) is None:
        return False
    return not any(
        Faces.of(Filling.of(case, shell.scene, flawed), shell.sides).crossed.any() for flawed in (True, False)
    )


def _legs(case: Case, output: Output) -> Iterator[tuple[Case, Array]]:
    """Coils alone share a mesh along a scan. A probe with bodies of its own is meshed at each offset."""
    if not isinstance(output, ProbeOutput):
        yield case, STILL
        return
    coils, carries = coils_solved_with(case, output), bool(output.carried_bodies(case))
    for offset in output.places if carries else [(0.0, 0.0, 0.0)]:
        moved = {name: case.coils[name].shifted(offset) for name in coils}
        station = output.station(case, offset).model_copy(update={"sources": moved, "outputs": {}})
        yield station, STILL if carries else np.array(output.places, dtype=float)


class CurvedSolution(EddySolution):
    """Errors are trusted to fall 2.8 times with each order. Its own `scene` holds the coils, and has no mirrors."""

    formulation = "boundary equations of high order"
    takes_statics = True

    def __init__(self, case: Case, level: int, offsets: Array = STILL) -> None:
        if level >= HIGHEST_ORDER:
            raise TooLarge("no finer level")
        super().__init__(case, level)
        self.offsets, self.symmetry, self.error = offsets, "none", 0.0
        self._visits: dict[tuple[str, bytes], CurvedSolution] = {}
        self._mutuals: dict[Present, Array] = {}

    @property
    def order(self) -> float:
        return 1.5

    @property
    def route(self) -> Route:
        return Route(self.formulation, "gmsh", self.symmetry)

    @cached_property
    def surface(self) -> SheetSurface:
        if (shell := shell_of(self.case, self.offsets)) is None:
            raise SolveError("meshing failed: gmsh gives no sound curved faces")
        scene = shell.scene
        self.symmetry = scene.symmetry
        self.error = shell.mapping.error + scene.truncation * (scene.has_plate or scene.has_pipe)
        return SheetSurface(shell, self.level + 1)

    def evaluate(self, output: Output) -> Reading:
        reading = super().evaluate(output)
        return replace(reading, allowance=reading.allowance + self.error * abs(reading.values).max(), raises_order=True)

    def field(self, flawed: bool = True) -> HarmonicField:
        return self._fields[flawed]

    @cached_property
    def _fields(self) -> dict[bool, HarmonicField]:
        require_one_gauge(self.case, len(self.stack.conductors))
        states = [True, False] if any(output.quantity == "leakage" for output in self.case.outputs.values()) else [True]
        fillings = [Filling.of(self.case, self.surface.scene, flawed) for flawed in states]
        known = Carried(self.background(self.drive()), self.surface.scene, STILL)
        solved = self._responses(fillings, [known], np.zeros(1, dtype=int))
        return dict(zip(states, map(partial(CurvedField, known), fillings, solved), strict=True))

    def disturbances(self, output: ProbeOutput, offsets: Sequence[Vector], present: Present) -> Array:
        own_bodies, rows = output.carried_bodies(self.case), []
        if present == "probe" and not own_bodies:
            return super().disturbances(output, offsets, present)
        for station, places in list(_legs(self.case, output))[: len(offsets)]:
            there = self._visits.setdefault(
                (repr(station), places.tobytes()), CurvedSolution(station, self.level, places)
            )
            states: list[Present] = ["flawed", "sound"] if output.is_flaw_signal else [present]
            mutuals = there.mutuals(states, own_bodies)[states.index(present)]
            rows.append(mutuals[:, [list(station.coils).index(name) for name in output.readers]])
            self.account_for(there)
            self.symmetry, self.error = there.symmetry, max(self.error, there.error)
        return np.concatenate(rows)

    def mutuals(self, states: Sequence[Present], own_bodies: tuple[str, ...]) -> list[Array]:
        """What the sheets add between the first coil and each, shape (offsets, coils)."""
        if wanted := [state for state in states if state not in self._mutuals]:
            scene, count = self.surface.scene, len(self.offsets)
            backgrounds = [self.background(self.drive(name)) for name in self.case.coils]
            fillings = [Filling.of(self.case, scene, flawed=state == "flawed") for state in wanted]
            if wanted == ["probe"]:
                fillings = [Filling.of_probe(self.case, scene, own_bodies)]
                backgrounds = [background.in_air() for background in backgrounds]
            order, fields = self._along_the_path(backgrounds)
            for state, solved in zip(wanted, self._responses(fillings, fields, np.arange(count)), strict=True):
                reactions = sum((each.reactions for each in solved), np.zeros((len(backgrounds) * count, count)))
                same_offset = np.diagonal(reactions.reshape(-1, count, count), axis1=1, axis2=2)
                self._mutuals[state] = MU0 * unit_volume(scene) * same_offset.T[np.argsort(order)]
        return [self._mutuals[state] for state in states]

    def _along_the_path(self, backgrounds: Sequence[Background]) -> tuple[Array, list[Carried]]:
        """The offsets in order of their height above the plates, and each coil's field at each of those heights."""
        up = np.array(self.scene.axes)[:, 2] * self.scene.has_plate
        heights = np.round(self.offsets @ up / self.scene.size, 10)
        fields = []
        for background in backgrounds:
            for height in np.unique(heights):
                shift = np.array([0, 0, height])
                windings = (
                    replace(w, window=w.window.moved(np.eye(3), shift), outline=w.outline.moved(np.eye(3), shift))
                    for w in self.scene.windings
                )
                raised = replace(background, scene=replace(self.scene, windings=tuple(windings)))
                level = self.offsets[heights == height] - height * self.scene.size * up
                fields.append(Carried(raised, self.surface.scene, level))
        return np.argsort(heights, kind="stable"), fields

    def _responses(
        self, fillings: Sequence[Filling], fields: Sequence[Carried], driving: Array
    ) -> list[list[Response]]:
        solved = responses(self.surface, fillings, fields, driving)
        self.unknowns = max([self.unknowns, *(response.system.unknowns for each in solved for response in each)])
        return solved


@dataclass(frozen=True)
class CurvedField:
    """A `HarmonicField`, in the frame of the scene that holds the sources."""

    known: Carried
    filling: Filling
    responses: list[Response]

    def at(self, points: Array) -> tuple[Array, Array]:
        outer, inner = self.known.background.scene, self.known.scene
        places = inner.to_scene(outer.to_case(points))
        region, added = inner.region_of(places), np.zeros((2, len(points), 3), dtype=complex)
        domains = self.filling.actual[region]
        for domain in np.unique(domains).tolist():
            for response in self.responses:
                added[:, domains == domain] += response.radiated(domain, places[domains == domain])
        h, a = added @ outer.turned(np.array(inner.axes).T) * [[[1]], [[inner.size / outer.size]]]
        if (lit := domains == self.filling.background[region]).any():
            own_h, own_a = self.known.background.at(points[lit])
            h[lit], a[lit] = h[lit] + own_h, a[lit] + own_a
        return h, a
