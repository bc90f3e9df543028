"""What each output means at a frequency, in SI units."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from fem.eddy import bodies
from fem.eddy.media import State
from fem.eddy.points import at_points, ball_for
from fem.eddy.routes import studies
from fem.eddy.study import Setting, Study
from fem.eddy.terminals import impedances, probe_studies
from fem.measures import cubic_metres, section_plane, square_metres
from problem.case import Case
from problem.errors import Unsupported
from problem.outputs.base import Output
from problem.outputs.eddy import CurrentDensity, ImpedanceOutput
from problem.outputs.fields import B, FlawFlux, Flux, H, Leakage, Linkage, MeanMagnetization, SectionB, direction_of
from problem.schema import MU0, Array, Vector
from problem.solver import Reading, Route

IN_PLACE = np.zeros((1, 3))


class Readout:
    """A case's outputs at one setting. `unknowns` is the size of the largest system solved so far."""

    def __init__(self, case: Case, setting: Setting) -> None:
        self.case, self.setting, self.unknowns = case, setting, 0
        self._route: Route | None = None
        self._is_flat = True  # whether the output being read has needed 2D meshes alone

    @cached_property
    def _study(self) -> Study:
        return studies(self.case, self.setting, IN_PLACE)[0]

    def read(self, output: Output) -> Reading:
        if output.quantity not in READERS:
            raise Unsupported(f"fem has no {output.quantity} at a frequency", "quantity")
        self._is_flat = True
        reading = READERS[output.quantity](self, output)
        values = reading.values if self.case.frequency else reading.values.real
        return replace(reading, values=values, route=self._route, raises_order=True, grades_corners=self._is_flat)

    def _account_for(self, study: Study) -> None:
        self.unknowns = max(self.unknowns, study.model.unknowns)
        self._is_flat &= study.scene.kind != "3d"
        self._route = Route(study.formulation, study.model.space.cells.coarse.mesher, study.scene.symmetry)

    def _impedance(self, output: ImpedanceOutput) -> Reading:
        readings = []
        for study in probe_studies(self.case, self.setting, output):
            readings.append(impedances(self.case, study, output))
            self._account_for(study)
        return Reading.joined(readings)

    def _flaw_flux(self, output: FlawFlux) -> Reading:
        """The probe is part of the mesh, so each offset has its own."""
        values, scales = [], []
        for offset in output.offsets:
            case = self.case.moved(output.probe, offset).model_copy(update={"outputs": {"signal": output}})
            study = studies(case, self.setting, IN_PLACE)[0]
            cuts = [_section(study, core, output, case.bodies[core].center) for core in output.cores]
            values.append(np.dot(list(output.cores.values()), [cut.flux for cut in cuts]))
            scales += [cut.scale for cut in cuts]
            self._account_for(study)
        return Reading(np.array(values), field_scale=max(scales))

    def _at_points(self, output: H | B | Leakage | CurrentDensity) -> Reading:
        study = self._study
        points = study.scene.to_scene(output.points)
        regions = study.scene.region_of(points)

        def quantity(state: State, a: Array, b: Array) -> Array:
            media = study.media(state)
            if isinstance(output, CurrentDensity):
                return -1j * media.conduction[regions, None] * a / study.scene.metres
            return MU0 * b if isinstance(output, B) else media.reluctivity[regions, None] * b

        states: list[State] = ["flawed", "sound"] if isinstance(output, Leakage) else ["flawed"]
        found = [quantity(state, *pair) for state, pair in zip(states, at_points(study, states, points), strict=True)]
        vectors = found[0] - sum(found[1:])
        scale = float(np.linalg.norm(vectors, axis=1).max())
        self._account_for(study)
        rule_error = ball_for(study.whole, len(points)).error * scale
        return Reading(vectors @ study.scene.turned(direction_of(output)), rule_error, scale)

    def _mean_magnetization(self, output: MeanMagnetization) -> Reading:
        scene = self._study.scene
        centre = scene.to_scene(self.case.bodies[output.body].center)
        mean, scale = bodies.mean_magnetization(self._study.field("flawed"), scene.part_of(output.body), centre)
        self._account_for(self._study)
        return Reading(np.array([mean @ scene.turned(direction_of(output))]), field_scale=scale)

    def _sections(self, output: Flux | SectionB) -> Reading:
        places = output.positions or (self.case.bodies[output.body].center,)
        cuts = [_section(self._study, output.body, output, place) for place in places]
        areas = np.array([cut.area if isinstance(output, SectionB) else 1.0 for cut in cuts])
        if not areas.all():
            raise Unsupported("the section has no area there", f"points[{areas.argmin()}]")
        self._account_for(self._study)
        scale = max(cut.scale / area for cut, area in zip(cuts, areas, strict=True))
        return Reading(np.array([cut.flux for cut in cuts]) / areas, field_scale=scale)

    def _linkage(self, output: Linkage) -> Reading:
        study = Study(self.case, self.setting, self._study.whole)
        study = self._study if self._study.scene.windings else study  # the mesh must follow the coil's ends
        turns = np.array([coil.turns * (name == output.coil) for name, coil in self.case.coils.items()])
        total, scale = bodies.linkage(study.field("flawed"), study.scene.part_of(output.body), turns)
        unit = MU0 * cubic_metres(study.scene)
        self._account_for(study)
        return Reading(np.array([unit * total]), field_scale=unit * scale)


READERS: dict[str, Callable[[Readout, Any], Reading]] = {
    **dict.fromkeys(("h", "b", "leakage", "current_density"), Readout._at_points),
    **dict.fromkeys(("impedance", "impedance_change", "flaw_impedance"), Readout._impedance),
    **dict.fromkeys(("flux", "section_b"), Readout._sections),
    "mean_magnetization": Readout._mean_magnetization,
    "linkage": Readout._linkage,
    "flaw_flux": Readout._flaw_flux,
}


def _section(study: Study, body: str, output: Flux | SectionB | FlawFlux, point: Vector) -> bodies.Section:
    """In SI. For a `FlawFlux`, what the flaws change."""
    scene, less = study.scene, study.field("sound") if isinstance(output, FlawFlux) else None
    cut = bodies.section(
        study.field("flawed"), *section_plane(study.case, scene, body, direction_of(output), point), less
    )
    unit = square_metres(scene)
    return bodies.Section(MU0 * unit * cut.flux, unit * cut.area, MU0 * unit * cut.scale)
