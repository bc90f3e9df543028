"""The scheme, and the reading of its solution."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from bie.drive import Mode
from bie.interpolation import FEW_POINTS
from bie.static.curved.equations import TraceEquations
from bie.static.curved.model import CurvedModel, Ramp
from bie.static.cutoff import cut_off_error
from bie.static.field import ChargeField
from bie.static.iteration import Response, solution_of
from bie.static.media import Media
from bie.static.readout import StaticSolution
from meshes.mapped import MappedMesh
from meshes.scene import Scene, flips, imaged_parts
from problem.case import Case
from problem.schema import Array

CURVED_QUANTITIES = {"h", "b", "leakage", "mean_magnetization"}  # a section needs cells that shrink around it
SPHERE, SPHERE_DEGREE = 0.5, 13  # of the clearance; a harmonic H is its own mean there, to 0.5^14
QUADRATURE_ERROR = 2e-5  # relative; beyond what falls with each level


class CurvedStaticSolution(StaticSolution):
    raises_order = True

    def __init__(self, case: Case, level: int, mapping: MappedMesh) -> None:
        super().__init__(case, partial(CurvedGalerkin, level, mapping))


class CurvedGalerkin:
    """A `Discretisation`. Errors are trusted to fall 2.8 times with each order."""

    formulation, order, is_smooth = "surface charges of high order", 1.5, False

    def __init__(self, level: int, mapping: MappedMesh, scene: Scene) -> None:
        self.model = model = CurvedModel.of(scene, mapping, level)
        self.unknowns, self.spacing, self.samples = model.surface.size, 0.5**level, model.cells.samples

    def solve(self, mode: Mode, media: Media, guess: Array | None, earlier: ChargeField | None) -> ChargeField:
        model, samples = self.model, self.samples
        equations, peak = TraceEquations(model, mode, media), earlier.h if earlier else None
        x, error = solution_of(equations, Response(media, samples, peak), guess)
        h = equations.gradient(x)
        m = media.magnetization(h, samples.region, peak) + media.radial(samples.positions, samples.region)
        error += QUADRATURE_ERROR + model.cells.mapping.error + cut_off_error(media, samples, h, earlier)
        return CurvedField(model, mode, media, samples, equations.charges(x), h, m, error, earlier, x, equations.ramps)


@dataclass(eq=False)
class CurvedField(ChargeField):
    """Its charges are smooth enough to be read however near a face."""

    model: CurvedModel  # type: ignore[assignment]
    potential: Array
    ramps: list[Ramp]

    def _in_air(self, points: Array) -> Array:
        return self._with_sources(points, self.model.surface.field(self.mode, self.charges, points)[:, 1:])

    def _in_part(self, points: Array, part: int) -> Array:
        """The mean over a sphere evens out the elements' error. A map, or H that is not harmonic, goes without."""
        from scipy.integrate import lebedev_rule

        if len(points) > FEW_POINTS // 4 or not (radii := SPHERE * self._harmonic_within(points)).any():
            return self._from_elements(points, part)
        directions, weights = lebedev_rule(SPHERE_DEGREE)
        around = points[:, None] + radii[:, None, None] * directions.T
        return weights @ self._from_elements(around.reshape(-1, 3), part).reshape(around.shape) / weights.sum()

    def _from_elements(self, points: Array, part: int) -> Array:
        scene, cells, h = self.model.scene, self.model.cells, np.empty_like(points)
        mirrored = [mirror.axis for mirror in scene.mirrors]
        for image in scene.images:
            imaged = int(imaged_parts(image, part))
            here = ((points < 0) == (flips(image) < 0))[:, mirrored].all(axis=1)
            if not (cells.samples.region == imaged).any() or not here.any():
                continue
            found, weights = cells.locate(points[here] * flips(image), imaged)
            nodal = -self.potential[cells.numbers[found]]
            for inside, ramp in self.ramps:
                nodal += inside.reshape(len(cells.numbers), -1)[found, :1] * ramp[cells.numbers[found]]
            h[here] = cells.gradient_at(nodal, found, weights) * flips(image) * self.mode.sign(image)
        return h + self.media.background()[0][part]
