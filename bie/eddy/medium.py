"""Materials in scene units.

Everything in `bie.eddy` works with H in A/m and a vector potential `a` scaled so that curl a = mu H and
curl H = -s a, lengths being in scene units. The current density is then -s a over the scene's `metres`.
"""

import cmath
import math
from typing import NamedTuple

from meshes.scene import Scene
from problem.case import Case
from problem.schema import MU0


class Medium(NamedTuple):
    """The relative permeability, and s = j omega mu0 sigma in scene units."""

    mu: float = 1.0
    s: complex = 0j

    @classmethod
    def of(cls, case: Case, scene: Scene, body: str) -> "Medium":
        material = case.material_of(body)
        s = 1j * angular_frequency(case) * MU0 * material.conductivity * scene.metres**2
        return cls(1 + material.initial_susceptibility, s)

    @property
    def kappa(self) -> complex:
        """Fields decay into the medium as exp(-kappa depth)."""
        return cmath.sqrt(self.mu * self.s)

    @property
    def skin_depth(self) -> float:
        return 1 / self.kappa.real if self.s else math.inf


VACUUM = Medium()


def angular_frequency(case: Case) -> float:
    return 2 * math.pi * (case.frequency or 0.0)


def part_media(case: Case, scene: Scene, flawed: bool) -> list[Medium]:
    """What fills each part, and last the air, so that a region index selects from it."""
    filled = ("body",) if flawed else ("body", "flaw")
    return [*(Medium.of(case, scene, part.owner) if part.role in filled else VACUUM for part in scene.parts), VACUUM]
