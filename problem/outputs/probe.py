"""What is read at the terminals of a probe: its coils, and the cores and shields that move with them."""

from typing import Annotated, Literal, TypeVar

from pydantic import BeforeValidator, Field

from problem.arrangement import Arrangement
from problem.errors import InputError
from problem.lines import MAX_POINTS, expanded
from problem.outputs.base import Output
from problem.outputs.fields import can_move, require_movable
from problem.schema import Vector
from problem.tables import require_name

AnyCase = TypeVar("AnyCase", bound=Arrangement)
CARRY_IT = "if it is part of the probe, name it in carries"
IN_PLACE = ((0.0, 0.0, 0.0),)


class ProbeOutput(Output):
    """`coil` is driven, with every other source off. `pickup` is read in its place, and `minus` is subtracted.

    Each coil counts about its own +axis. These coils and all that the probe `carries` move by each of `offsets`.
    """

    coil: str
    pickup: str | None = None
    minus: str | None = None
    carries: tuple[str, ...] = ()
    offsets: Annotated[tuple[Vector, ...], Field(max_length=MAX_POINTS), BeforeValidator(expanded)] = ()
    per_length = True

    @property
    def readers(self) -> dict[str, float]:
        """The sign with which each coil's voltage counts."""
        signs = ((self.coil if self.pickup is None else self.pickup, 1.0), (self.minus, -1.0))
        return {name: sign for name, sign in signs if name is not None}

    @property
    def places(self) -> tuple[Vector, ...]:
        """The offsets; without any, the probe stays where the case has it."""
        return self.offsets or IN_PLACE

    def carried_bodies(self, case: Arrangement) -> tuple[str, ...]:
        return tuple(name for name in self.carries if name in case.bodies)

    def moving_coils(self, case: Arrangement) -> tuple[str, ...]:
        return tuple(dict.fromkeys([self.coil, *self.readers, *(name for name in self.carries if name in case.coils)]))

    def station(self, case: AnyCase, offset: Vector = IN_PLACE[0]) -> AnyCase:
        """An unchecked copy with the probe at this offset, and no sources but its driver and the coils that are read.

        The driver carries one ampere, unless something saturates.
        """
        moved = case.moved(self.carried_bodies(case), offset, self.moving_coils(case))
        currents = dict.fromkeys([self.coil, *self.readers], 0.0)
        currents[self.coil] = 1.0 if case.is_linear else case.coils[self.coil].current
        sources = {name: moved.coils[name].model_copy(update={"current": i}) for name, i in currents.items()}
        bodies = {name: body.with_magnet_scaled(0.0) for name, body in moved.bodies.items()}
        return moved.model_copy(update={"sources": sources, "bodies": bodies, "outputs": {}})

    def check_against(self, case: Arrangement) -> None:
        for key, name in (("coil", self.coil), ("pickup", self.pickup), ("minus", self.minus)):
            if name is not None:
                require_name(name, case.coils, "coil", key)
        if self.minus == (self.coil if self.pickup is None else self.pickup):
            raise InputError(f"{self.minus!r} is the coil that is read, so nothing would be left", "minus")
        for name in self.carries:
            require_name(name, {**case.bodies, **case.coils}, "body or coil", "carries")
            if self.carries.count(name) > 1:
                raise InputError(f"{name!r} is named twice", "carries")
            if name in case.bodies:
                require_movable(case, name, "carries")
        if self.offsets:
            case.require_clear_path(self.carried_bodies(case), self.offsets, self.moving_coils(case))

    def notices(self, case: Arrangement) -> list[str]:
        if not any(map(any, self.offsets)):
            return []
        return [f"{core}, which stays behind as the probe moves; {CARRY_IT}" for core in self._cores_left_out(case)]

    def _cores_left_out(self, case: Arrangement) -> list[str]:
        """Bodies that look like the probe's cores, each as the start of a notice."""
        loose = [name for name in case.bodies if name not in self.carries and can_move(case, name)]
        wound = {body: [coil for coil in case.coils_around(body) if coil in self.moving_coils(case)] for body in loose}
        return [f"{coils[0]!r} is wound around {body!r}" for body, coils in wound.items() if coils]


class Inductance(ProbeOutput):
    """The flux that is linked, per ampere of the driver. If anything saturates, at that coil's own current."""

    quantity: Literal["inductance"] = "inductance"
    si_unit = "H"

    def check_against(self, case: Arrangement) -> None:
        if case.frequency:
            raise InputError("needs a static case; at a frequency ask for impedance", "quantity")
        if case.remanence:
            raise InputError("cannot be read after remanence, which switches the coil off too", "quantity")
        super().check_against(case)
        if not case.is_linear and not case.coils[self.coil].current:
            raise InputError(
                f"{self.coil!r} needs a current: near saturating steel the inductance depends on it", "coil"
            )


OUTPUTS = (Inductance,)
