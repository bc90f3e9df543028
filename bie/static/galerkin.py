"""The default scheme: the integral equation on one level, solved by Galerkin's method."""

from bie.drive import Mode
from bie.static.cutoff import cut_off_error
from bie.static.equations import ChargeEquations
from bie.static.field import ChargeField
from bie.static.iteration import Response, solution_of
from bie.static.media import Media
from bie.static.model import ChargeModel
from meshes.scene import Scene
from problem.schema import Array


class Galerkin:
    """A `Discretisation`."""

    formulation = "surface charges"

    def __init__(self, level: int, scene: Scene) -> None:
        self.model = model = ChargeModel.of(scene, level)
        self.unknowns, self.spacing, self.order = model.unknowns, model.spacing, model.order
        self.is_smooth, self.samples = model.is_smooth, model.samples

    def solve(self, mode: Mode, media: Media, guess: Array | None, earlier: ChargeField | None) -> ChargeField:
        model, samples = self.model, self.samples
        impressed, psi = model.coil_terms(mode.drive.ampere_turns)
        impressed += model.background(media)
        if not self.unknowns:
            return ChargeField(model, mode, media, samples, psi, impressed, impressed, 0.0, earlier)
        operator = model.operator(mode, repeated=not media.is_linear)
        equations = ChargeEquations(model.cells, operator, mode, media, impressed, psi)
        peak = earlier.h if earlier else None
        x, error = solution_of(equations, Response(media, samples, peak), guess)
        h = equations.gradient(x)
        m = media.magnetization(h, samples.region, peak) + media.radial(samples.positions, samples.region)
        error += operator.error + cut_off_error(media, samples, h, earlier)
        return ChargeField(model, mode, media, samples, equations.split(x)[1], h, m, error, earlier)
