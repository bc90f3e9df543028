"""Outputs of a fluxgate's electric circuit."""

from collections.abc import Mapping
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from problem.arrangement import Arrangement
from problem.circuit import Probe
from problem.errors import InputError
from problem.lines import expanded
from problem.materials import Linear
from problem.outputs.base import Output
from problem.outputs.fields import can_move, require_movable
from problem.schema import Number, Vector
from problem.tables import build, require_name, under

MAX_READINGS = 500  # each is a periodic steady state, solved several times over for its error bar
HIGHEST_HARMONIC = 16
Order = Annotated[int, Field(strict=True, ge=1, le=HIGHEST_HARMONIC)]
HERE = (0.0, 0.0, 0.0)


def _probe(table: object) -> object:
    return build(Probe, table) if isinstance(table, Mapping) else table


class CircuitOutput(Output):
    """Read from the `probe` described here, or from that of the output named by `probe_of`."""

    probe: Annotated[Probe | None, BeforeValidator(_probe)] = None
    probe_of: str | None = None
    si_unit = "V"
    made_from = "linkage"

    def probe_in(self, case: Arrangement) -> Probe:
        owners = {n: o.probe for n, o in case.outputs.items() if isinstance(o, CircuitOutput) and o.probe}
        if self.probe is None:
            require_name(str(self.probe_of), owners, "output with a probe", "probe_of")
        return self.probe or owners[str(self.probe_of)]

    def check_against(self, case: Arrangement) -> None:
        probe = self.probe_in(case)
        if case.frequency:
            raise InputError("needs a static case; the probe's field_frequency makes the field alternate", "quantity")
        if case.remanence:
            raise InputError("cannot be read after remanence, which switches the drive off too", "quantity")
        with under("probe" if self.probe else f"outputs.{self.probe_of}.probe"):
            _check_cores(case, probe)
            _check_surroundings(case, probe)
        case.require_clear_path(probe.bodies, list(self.positions) or [HERE])

    @model_validator(mode="after")
    def _has_one_probe(self) -> Self:
        if self.probe is None and self.probe_of is None:
            raise InputError("missing: describe the probe, or name another output's with probe_of", "probe")
        if self.probe and self.probe_of is not None:
            raise InputError("has no effect beside a probe table", "probe_of")
        return self


def _check_cores(case: Arrangement, probe: Probe) -> None:
    if probe.cores[0] == probe.cores[1]:
        raise InputError("must name two different bodies", "cores")
    windings = []
    for name in probe.cores:
        require_name(name, case.bodies, "body", "cores")
        material = case.material_of(name)
        if case.bodies[name].magnetization or not can_move(case, name):
            raise InputError(f"{name!r} is flawed, a magnet or unbounded, so it cannot be a core", "cores")
        if isinstance(material, Linear):
            raise InputError(f"{name!r} is of a linear material; a core must saturate to give a signal", "cores")
        if material.hysteretic:
            raise InputError(
                f"{name!r} needs a curve without hysteresis; give the loop as the probe's coercivity", "cores"
            )
        around = case.coils_around(name)
        if len(around) != 1 or around[0] in windings:
            raise InputError(f"{name!r} needs exactly one coil around it, its own drive winding", "cores")
        if case.coils[around[0]].current:
            raise InputError(f"the circuit drives {around[0]!r}; set that coil's current to 0", "cores")
        windings += around
    first, second = (case.coils[name].frame()[:, 2] for name in windings)
    if first @ second < 1 - 1e-9:
        raise InputError("their coils' axes must point the same way; the wiring sets the signs", "cores")


def _check_surroundings(case: Arrangement, probe: Probe) -> None:
    for name in probe.carries:
        require_name(name, case.bodies, "body", "carries")
        if probe.bodies.count(name) > 1:
            raise InputError(f"{name!r} is already part of the probe", "carries")
        require_movable(case, name, "carries")
    if case.is_planar and probe.depth is None:
        raise InputError("missing: volts in a planar case need the cores' size along the endless direction", "depth")
    if probe.depth and not case.is_planar:
        raise InputError("has no effect: the case is not planar", "depth")
    for name in case.bodies.keys() - set(probe.cores) if probe.field_frequency else ():
        if case.bodies[name].magnetization or not isinstance(case.material_of(name), Linear):
            raise InputError(f"needs linear surroundings without magnets, unlike {name!r}", "field_frequency")


class FluxgateSignal(CircuitOutput):
    """One harmonic of the output voltage, along a scan (`offsets`) or as a transfer curve (`fields`).

    Each of `fields` is a uniform field along the cores in A/m, in place of the case's own sources; for a
    gradiometer it is the difference between the cores.

    The `amplitude` detector gives its peak value. The `synchronous` one gives the signed part that is in
    phase with the response to a weak positive field.
    """

    quantity: Literal["fluxgate_signal"] = "fluxgate_signal"
    harmonic: Order = 2
    detector: Literal["amplitude", "synchronous"] = "amplitude"
    offsets: Annotated[tuple[Vector, ...], Field(max_length=MAX_READINGS), BeforeValidator(expanded)] = ()
    fields: Annotated[tuple[Number, ...], Field(max_length=MAX_READINGS)] = ()

    @property
    def count(self) -> int:
        return len(self.offsets or self.fields) or 1

    @property
    def abscissa(self) -> tuple[str, tuple[float, ...]] | None:
        return ("measured field (A/m)", self.fields) if self.fields else None

    @model_validator(mode="after")
    def _varies_one_thing(self) -> Self:
        if self.offsets and self.fields:
            raise InputError("cannot be varied together with offsets; ask for two outputs", "fields")
        if self.detector == "synchronous" and self.harmonic % 2:
            raise InputError("needs an even harmonic: the odd ones do not follow the field", "detector")
        return self


class FluxgateSensitivity(CircuitOutput):
    """The slope of the transfer curve at zero field."""

    quantity: Literal["fluxgate_sensitivity"] = "fluxgate_sensitivity"
    harmonic: Order = 2
    si_unit = "V/(A/m)"

    @model_validator(mode="after")
    def _is_even(self) -> Self:
        if self.harmonic % 2:
            raise InputError("must be even: the odd harmonics do not follow the field", "harmonic")
        return self


class FluxgateHarmonics(CircuitOutput):
    """The peak values of the output voltage's harmonics, from the first to the `highest`."""

    quantity: Literal["fluxgate_harmonics"] = "fluxgate_harmonics"
    highest: Order = 8

    @property
    def count(self) -> int:
        return self.highest

    @property
    def abscissa(self) -> tuple[str, tuple[float, ...]]:
        return "harmonic", tuple(range(1, self.highest + 1))


class FluxgateWaveform(CircuitOutput):
    """The output voltage, averaged over each of `samples` equal steps of one period."""

    quantity: Literal["fluxgate_waveform"] = "fluxgate_waveform"
    samples: Annotated[int, Field(strict=True, ge=4, le=4096)] = 32

    @property
    def count(self) -> int:
        return self.samples

    @property
    def abscissa(self) -> tuple[str, tuple[float, ...]]:
        return "time (periods)", tuple((step + 0.5) / self.samples for step in range(self.samples))


OUTPUTS = (FluxgateSignal, FluxgateSensitivity, FluxgateHarmonics, FluxgateWaveform)
