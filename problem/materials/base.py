"""What the solvers ask of a material."""

from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from problem.schema import Array, NonNegative, Table

MAX_PERMEABILITY = 1e9  # past this, rounding hides the field inside the iron


class Material(Table):
    """An isotropic material: M is parallel to H until the source is removed."""

    conductivity: NonNegative = 0.0
    hysteretic: ClassVar[bool] = False

    def curve(self, h: Array) -> tuple[Array, Array]:
        """M and dM/dH on the initial curve, at field strengths `h` >= 0 in A/m."""
        raise NotImplementedError

    def return_branch(self, peak: Array, h: Array) -> tuple[Array, Array]:
        """M and dM/dH at the signed field `h`, on the way down from the field strength `peak`."""
        m, slope = self.curve(abs(h))
        return np.sign(h) * m, slope

    @property
    def initial_susceptibility(self) -> float:
        return float(self.curve(np.zeros(1))[1][0])

    def notices(self, strongest_field: float) -> list[str]:
        """What a user should know about a solution whose largest |H| here is `strongest_field`."""
        return []


class Linear(Material):
    """A constant relative permeability."""

    mu_r: Annotated[float, Field(strict=True, allow_inf_nan=False, gt=0, le=MAX_PERMEABILITY)]

    def curve(self, h: Array) -> tuple[Array, Array]:
        return (self.mu_r - 1) * h, np.full_like(h, self.mu_r - 1)
