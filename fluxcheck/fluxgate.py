"""A fluxgate's circuit on its own, without a case. docs/fluxgate.md describes it."""

from bie.fluxgate.analytic import fourier_model, peak_sensitivity, taylor_model
from bie.fluxgate.cores import Core
from bie.fluxgate.instrument import Fluxgate, Unstable
from bie.fluxgate.state import SteadyState
from problem.circuit import Circuit

__all__ = [
    "Circuit",
    "Core",
    "Fluxgate",
    "SteadyState",
    "Unstable",
    "fourier_model",
    "peak_sensitivity",
    "taylor_model",
]
