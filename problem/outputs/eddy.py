"""Outputs that exist only in an alternating field."""

from typing import TYPE_CHECKING, Literal

from problem.errors import InputError
from problem.outputs.base import Output
from problem.outputs.fields import PointOutput, require_coil, require_flaws
from problem.schema import Points

if TYPE_CHECKING:
    from problem.case import Case


def _require_frequency(case: "Case") -> None:
    if case.frequency is None:
        raise InputError("needs a frequency, and the case is static", "quantity")


class ImpedanceChange(Output):
    """The coil's impedance minus that of the same coil in air."""

    quantity: Literal["impedance_change"] = "impedance_change"
    coil: str
    si_unit = "ohm"
    per_length = True

    def check_against(self, case: "Case") -> None:
        _require_frequency(case)
        require_coil(case, self.coil)


class FlawImpedance(Output):
    """The coil's impedance with the flaws minus without, the coil moved by each offset."""

    quantity: Literal["flaw_impedance"] = "flaw_impedance"
    coil: str
    offsets: Points = ((0.0, 0.0, 0.0),)
    si_unit = "ohm"
    per_length = True

    def check_against(self, case: "Case") -> None:
        _require_frequency(case)
        require_coil(case, self.coil)
        require_flaws(case)
        case.require_clear_path((), self.offsets, coils=(self.coil,))


class CurrentDensity(PointOutput):
    """The eddy-current density."""

    quantity: Literal["current_density"] = "current_density"
    si_unit = "A/m^2"

    def check_against(self, case: "Case") -> None:
        _require_frequency(case)
        super().check_against(case)


OUTPUTS = (ImpedanceChange, FlawImpedance, CurrentDensity)
