"""Reading one period of a voltage that is sampled at equal steps."""

from dataclasses import dataclass

import numpy as np

from problem.schema import Array


@dataclass(frozen=True)
class Waveform:
    """The output voltage over one cycle of the drive sin(w t)."""

    output_voltage: Array
    coarser = None  # it has no time steps to halve

    def harmonic(self, order: int = 2) -> complex:
        """The peak phasor, against cos(order w t)."""
        return complex(phasors(self.output_voltage)[order])

    def amplitude(self, order: int = 2) -> float:
        return abs(self.harmonic(order))

    def averaged(self, samples: int) -> Array:
        return part_means(self.output_voltage, samples)


def phasors(waveform: Array) -> Array:
    """Peak phasors at each multiple of the period's own frequency."""
    return 2 * np.fft.fft(waveform) / len(waveform)


def part_means(waveform: Array, parts: int) -> Array:
    """The mean over each of so many equal parts of the period."""
    closed = np.append(waveform, waveform[0])
    integral = np.append(0.0, np.cumsum(closed[1:] + closed[:-1])) / (2 * len(waveform))
    return parts * np.diff(np.interp(np.linspace(0, 1, parts + 1), np.linspace(0, 1, len(closed)), integral))
