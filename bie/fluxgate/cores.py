"""What the circuit knows of a core: the flux that one turn links, against drive and outside field."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from problem.errors import InputError
from problem.materials import Linear, Material
from problem.schema import MU0, Array

DEEP_SATURATION = 1e7  # A/m
SLOPE_STEP = 1e-6  # in knees


@dataclass(frozen=True)
class Core:
    """A core with its drive winding of `turns`.

    Its excitation is the ampere-turns on it plus `gain` times the outside field. `flux(excitation, field)`
    is in webers, rises with the excitation and is odd in the pair; the field's second appearance allows for
    its being shaped unlike the winding's. `knee` is roughly the excitation at which saturation begins.

    One A/m of uniform field is worth `length` ampere-turns, and a unit of `field` is worth `exposure` A/m.
    `crosstalk(excitation)` is the excitation added per ampere of imbalance between the two cores.
    """

    flux: Callable[[Array, Array], Array]
    turns: float
    length: float
    knee: float
    exposure: float = 1.0
    crosstalk: Callable[[Array], Array] | None = None

    def __post_init__(self) -> None:
        _require_positive(turns=self.turns, length=self.length, knee=self.knee)

    @property
    def gain(self) -> float:
        return self.length * self.exposure

    @cached_property
    def permeance(self) -> float:
        """Webers per ampere-turn before saturation."""
        weak = 1e-4 * self.knee
        return float(np.diff(self.flux(np.array([-weak, weak]), np.zeros(2)))[0] / (2 * weak))

    def linked(self, excitation: Array, field: Array, imbalance: Array) -> tuple[Array, Array, Array]:
        """The flux beside the other core, and its derivatives by the excitation and by the imbalance."""
        nudge = SLOPE_STEP * self.knee
        share, share_slope = _with_slope(self.crosstalk, excitation, nudge) if self.crosstalk else (0.0, 0.0)
        flux, slope = _with_slope(lambda at: self.flux(at, field), excitation + share * imbalance, nudge)
        return flux, slope * (1 + share_slope * imbalance), slope * share

    def in_air(self, permeance: float) -> "Core":
        """With a further path for the flux that never saturates, in webers per ampere-turn."""
        return replace(self, flux=lambda excitation, field: self.flux(excitation, field) + permeance * excitation)

    @classmethod
    def sharp(cls, *, turns: float, length: float, area: float, permeability: float, saturation: float) -> "Core":
        """B = mu0 `permeability` H up to the field `saturation` (A/m), and constant beyond."""
        _require_positive(permeability=permeability, saturation=saturation)
        return cls.of_curve(
            lambda h: MU0 * permeability * np.clip(h, -saturation, saturation), saturation, turns, length, area
        )

    @classmethod
    def arctan(cls, *, turns: float, length: float, area: float, alpha: float, beta: float) -> "Core":
        """B = alpha atan(beta H) (Artemenko 2021, above eq. 1.29)."""
        _require_positive(alpha=alpha, beta=beta)
        return cls.of_curve(lambda h: alpha * np.arctan(beta * h), 1 / beta, turns, length, area)

    @classmethod
    def sheared(
        cls, material: Material, *, turns: float, length: float, area: float, shape_permeability: float
    ) -> "Core":
        """A material behind the constant demagnetising factor 1 / m; if it is linear, Artemenko 2021, eq. 1.2."""
        from scipy.interpolate import CubicHermiteSpline

        _require_positive(shape_permeability=shape_permeability)
        if isinstance(material, Linear):
            raise InputError("is linear; a core must saturate to give a signal", "material")
        inner = np.append(0.0, np.geomspace(1e-3, 100 * DEEP_SATURATION, 1500))
        m, slope = material.curve(inner)
        outer = inner + m / shape_permeability
        b = CubicHermiteSpline(outer, MU0 * (inner + m), MU0 * (1 + slope) / (1 + slope / shape_permeability))
        knee = saturation_of(material) * (1 / shape_permeability + 1 / slope[0])
        return cls.of_curve(lambda h: np.sign(h) * b(abs(h)), knee, turns, length, area)

    @classmethod
    def of_curve(cls, b: Callable[[Array], Array], knee: float, turns: float, length: float, area: float) -> "Core":
        """A core with the flux density `b(H)`, in a winding whose field is its ampere-turns over `length`."""
        _require_positive(area=area)
        return cls(lambda excitation, _: area * b(excitation / length), turns, length, knee * length)


def saturation_of(material: Material) -> float:
    return float(material.curve(np.array([DEEP_SATURATION]))[0][0])


def _with_slope(curve: Callable[[Array], Array], at: Array, nudge: float) -> tuple[Array, Array]:
    below, above = curve(at + np.array([[-nudge], [nudge]]))
    return (above + below) / 2, (above - below) / (2 * nudge)


def _require_positive(**values: float) -> None:
    for key, value in values.items():
        if not 0 < value < np.inf:
            raise InputError(f"must be positive (got {value})", key)
