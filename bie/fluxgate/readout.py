"""What the circuit outputs mean: which steady states each needs, and what it reads from them."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from problem.outputs.signal import (
    HERE,
    CircuitOutput,
    FluxgateHarmonics,
    FluxgateSensitivity,
    FluxgateSignal,
    FluxgateWaveform,
)
from problem.schema import Array, Vector


class Situation(NamedTuple):
    """The probe at `offset` among the case's own sources; or, given a measured `field`, in that alone."""

    offset: Vector = HERE
    field: float | None = None


class Response(Protocol):
    """A periodic output voltage, as in `SteadyState`."""

    @property
    def coarser(self) -> "Response | None": ...

    def harmonic(self, order: int) -> complex: ...

    def amplitude(self, order: int) -> float: ...

    def averaged(self, samples: int) -> Array: ...


def situations_of(output: CircuitOutput, weak: float) -> list[Situation]:
    """A synchronous detector's reference, the response to the `weak` field, comes last."""
    if isinstance(output, FluxgateSensitivity):
        return [Situation(field=weak)]
    if not isinstance(output, FluxgateSignal):
        return [Situation()]
    entries = [Situation(field=field) for field in output.fields] or [*map(Situation, output.offsets or [HERE])]
    return entries + [Situation(field=weak)] * (output.detector == "synchronous")


def highest_order(output: CircuitOutput) -> int:
    """The highest harmonic that matters to the output."""
    if isinstance(output, FluxgateWaveform):
        return min(output.samples, 64)
    if isinstance(output, FluxgateHarmonics):
        return max(output.highest, 2)
    assert isinstance(output, FluxgateSignal | FluxgateSensitivity)
    return max(output.harmonic, 2)


def read(output: CircuitOutput, responses: Sequence[Response], weak: float) -> Array:
    """The output's values, from the response in each of its situations."""
    if isinstance(output, FluxgateWaveform):
        return responses[0].averaged(output.samples)
    if isinstance(output, FluxgateHarmonics):
        return np.array([responses[0].amplitude(order + 1) for order in range(output.highest)])
    assert isinstance(output, FluxgateSignal | FluxgateSensitivity)
    if isinstance(output, FluxgateSignal) and output.detector == "synchronous":
        *phasors, reference = (response.harmonic(output.harmonic) for response in responses)
        return in_phase_with(reference, np.array(phasors)).real
    amplitudes = np.array([response.amplitude(output.harmonic) for response in responses])
    return amplitudes / weak if isinstance(output, FluxgateSensitivity) else amplitudes


def in_phase_with(reference: complex, phasors: Array) -> Array:
    """The phasors, turned so that `reference` would be real and positive."""
    return phasors * np.exp(-1j * np.angle(reference))
