"""Fields at points, and means and fluxes over bodies."""

from typing import Literal

import numpy as np

from problem.arrangement import Arrangement
from problem.errors import InputError
from problem.outputs.base import Output
from problem.schema import Array, Direction, Points, Vector, frame_along, unit_vector
from problem.tables import require_name

ON_SURFACE = 1e-7  # in case sizes: nearer than this, rounding decides which side a point is on
FARTHEST_POINT = 1e6  # in case sizes


def require_flaws(case: Arrangement) -> None:
    if not case.flaws:
        raise InputError("needs a flaw, and the case has none", "quantity")


def require_coil(case: Arrangement, name: str) -> None:
    require_name(name, case.coils, "coil", "coil")


def require_movable(case: Arrangement, body: str, key: str) -> None:
    if not can_move(case, body):
        raise InputError(f"{body!r} is flawed or unbounded, so it cannot be part of a probe", key)


def can_move(case: Arrangement, body: str) -> bool:
    """Whether the body may be part of a probe."""
    return not case.flaws_of(body) and not case.bodies[body].solid().outer.is_unbounded


class PointOutput(Output):
    """One component of a vector at each point."""

    points: Points
    component: Direction

    @property
    def field_points(self) -> tuple[Vector, ...]:
        return self.points

    def check_against(self, case: Arrangement) -> None:
        points = np.array(self.points)
        middle, size = case.extent
        for name in case.bodies:
            states = [case.bodies[name].solid().distance(points)] if self.is_flaw_signal else []
            for distance in (case.distance(name, points), *states):
                if (near := abs(distance) < ON_SURFACE * size).any():
                    raise InputError(
                        f"lies on the surface of {name!r}, where the field jumps; move it at least "
                        f"{2 * ON_SURFACE * size:.1g} {case.length_unit} to the side you mean",
                        f"points[{near.argmax()}]",
                    )
        if (far := np.linalg.norm(points - middle, axis=1) > FARTHEST_POINT * size).any():
            raise InputError(f"is over {FARTHEST_POINT:g} times the case's size away", f"points[{far.argmax()}]")


class H(PointOutput):
    """The total field strength."""

    quantity: Literal["h"] = "h"
    si_unit = "A/m"


class B(PointOutput):
    """The total flux density."""

    quantity: Literal["b"] = "b"
    si_unit = "T"


class Leakage(PointOutput):
    """H with the flaws minus H without them."""

    quantity: Literal["leakage"] = "leakage"
    si_unit = "A/m"
    is_flaw_signal = True

    def check_against(self, case: Arrangement) -> None:
        require_flaws(case)
        super().check_against(case)


class BodyOutput(Output):
    """An integral over one bounded body."""

    body: str

    def check_against(self, case: Arrangement) -> None:
        require_name(self.body, case.bodies, "body", "body")
        if case.bodies[self.body].solid().outer.is_unbounded:
            raise InputError(f"{self.body!r} is unbounded, so it has no {self.quantity}", "body")


class MeanMagnetization(BodyOutput):
    """The volume mean of M."""

    quantity: Literal["mean_magnetization"] = "mean_magnetization"
    component: Direction
    si_unit = "A/m"


class Flux(BodyOutput):
    """The flux through the body's section through its centre."""

    quantity: Literal["flux"] = "flux"
    normal: Direction
    si_unit = "Wb"
    per_length = True

    def sections(self, case: Arrangement) -> list[tuple[Vector, Array]]:
        return [(case.bodies[self.body].center, unit_vector(self.normal))]

    def check_against(self, case: Arrangement) -> None:
        super().check_against(case)
        body, frame = case.bodies[self.body], frame_along(self.normal)
        low, high = body.solid().outer.moved(frame.T, -frame.T @ body.center).bounds()[:, 2]
        if max(low, -high) > ON_SURFACE * case.extent[1]:  # a profile may lie to one side of its centre
            raise InputError(f"the plane through the center of {self.body!r} misses it; use section_b", "normal")


class SectionB(BodyOutput):
    """The mean normal flux density over the body's section through each point."""

    quantity: Literal["section_b"] = "section_b"
    normal: Direction
    points: Points
    si_unit = "T"

    def sections(self, case: Arrangement) -> list[tuple[Vector, Array]]:
        return [(point, unit_vector(self.normal)) for point in self.points]

    def check_against(self, case: Arrangement) -> None:
        super().check_against(case)
        if (outside := case.distance(self.body, np.array(self.points)) > ON_SURFACE * case.extent[1]).any():
            raise InputError(f"lies outside {self.body!r}", f"points[{outside.argmax()}]")


class Linkage(BodyOutput):
    """The body's flux that a coil links: its turns times the mean flux in the body along its length."""

    quantity: Literal["linkage"] = "linkage"
    coil: str
    si_unit = "Wb"
    per_length = True

    def check_against(self, case: Arrangement) -> None:
        super().check_against(case)
        require_coil(case, self.coil)
        if self.coil not in case.coils_around(self.body):
            raise InputError(f"{self.coil!r} is not wound around {self.body!r}", "coil")


class FlawFlux(BodyOutput):
    """`flux` with the flaws minus without, the probe moved by each offset.

    The probe is `body`, a second core whose flux is added (`plus`: a field meter) or subtracted
    (`minus`: a gradiometer), the bodies it `carries`, and the coils around any of these.
    """

    quantity: Literal["flaw_flux"] = "flaw_flux"
    normal: Direction
    offsets: Points = ((0.0, 0.0, 0.0),)
    plus: str | None = None
    minus: str | None = None
    carries: tuple[str, ...] = ()
    si_unit = "Wb"
    per_length = True
    is_flaw_signal = True

    def sections(self, case: Arrangement) -> list[tuple[Vector, Array]]:
        return [(case.bodies[core].center, unit_vector(self.normal)) for core in self.cores]

    @property
    def cores(self) -> dict[str, float]:
        """The sign with which each core's flux counts."""
        signs = ((self.body, 1.0), (self.plus, 1.0), (self.minus, -1.0))
        return {name: sign for name, sign in signs if name is not None}

    @property
    def probe(self) -> tuple[str, ...]:
        return (*self.cores, *self.carries)

    def check_against(self, case: Arrangement) -> None:
        super().check_against(case)
        require_flaws(case)
        named = [("body", self.body), ("plus", self.plus), ("minus", self.minus)]
        seen = set()
        for key, name in [*named, *(("carries", name) for name in self.carries)]:
            if name is None:
                continue
            require_name(name, case.bodies, "body", key)
            if name in seen:
                raise InputError(f"{name!r} is already part of the probe", key)
            require_movable(case, name, key)
            seen.add(name)
        case.require_clear_path(self.probe, self.offsets)


def direction_of(output: Output) -> np.ndarray:
    """The unit vector of the output's `component` or `normal`."""
    keys = dict(output)
    return unit_vector(keys.get("component") or keys["normal"])


OUTPUTS = (H, B, Leakage, MeanMagnetization, Flux, SectionB, Linkage, FlawFlux)
