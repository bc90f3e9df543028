"""Eddy currents in edge elements: curl (curl a / mu_r) + j omega mu0 sigma a = curl T, with curl a = B / mu0."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import ngsolve as ng
import numpy as np

from compare.external.ngsolve.fields import KINKS, POSITION, Fields, all_coils, inverse_of, vector
from compare.external.ngsolve.meshing import Meshed
from problem.case import Case
from problem.schema import MU0

GAUGE = 1e-8  # a trace of conduction everywhere fixes the potential where nothing conducts


def space_for(case: Case, model: Meshed, order: int) -> Any:
    """Gradients of high order are needed only where a current can flow."""
    conductors = [region for (body, _), region in model.regions.items() if case.material_of(body).conductivity]
    with_gradients = [int(region in conductors) for region in model.mesh.GetMaterials()]
    return ng.HCurl(model.mesh, order=order, complex=True, dirichlet="far", gradientdomains=with_gradients)


def coil_load(space: Any, field: Any) -> Any:
    return ng.LinearForm(field * ng.curl(space.TestFunction()) * ng.dx(bonus_intorder=KINKS)).Assemble().vec


class EddyEquations:
    """With these `bodies` in these regions. One factorisation serves every load."""

    def __init__(self, case: Case, model: Meshed, space: Any, bodies: Mapping[str, str]) -> None:
        self.case, self.model, self.space = case, model, space
        materials = {region: case.material_of(body) for region, body in bodies.items()}
        rate = 2j * np.pi * (case.frequency or 0) * MU0 * model.metres**2
        self.reluctivity = model.mesh.MaterialCF(
            {r: 1 / (1 + m.initial_susceptibility) for r, m in materials.items()}, 1
        )
        self.conduction = model.mesh.MaterialCF({r: rate * m.conductivity for r, m in materials.items()}, 0j)

    @cached_property
    def inverse(self) -> Any:
        u, v = self.space.TnT()
        self._form = ng.BilinearForm(self.space, symmetric=True, condense=True)  # the inverse does not keep it alive
        self._form += (self.reluctivity * (ng.curl(u) * ng.curl(v) + GAUGE * u * v) + self.conduction * u * v) * ng.dx
        return inverse_of(self._form.Assemble())

    def reaction(self, load: Any) -> complex:
        """The integral of T . curl a, for the load of that T."""
        return complex(ng.InnerProduct(load, (self.inverse * load).Evaluate(), conjugate=False))

    def fields(self) -> Fields:
        """The unknown is what the bodies and coils add to the uniform field's potential."""
        v, added, h0 = self.space.TestFunction(), ng.GridFunction(self.space), vector(self.case.applied_field)
        a0 = ng.Cross(h0, POSITION) / 2
        source = (1 - self.reluctivity) * h0 * ng.curl(v) - self.conduction * a0 * v
        load = ng.LinearForm(source * ng.dx).Assemble().vec
        if self.case.coils:
            load.data += coil_load(self.space, all_coils(self.case, self.model))
        added.vec.data = self.inverse * load
        b = h0 + ng.curl(added)
        return Fields(self.reluctivity * b, b, -self.conduction * (a0 + added) / self.model.metres)
